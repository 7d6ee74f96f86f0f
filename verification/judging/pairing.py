"""Which solutions are checked against each other, and which differ by a gap."""

from collections.abc import Iterator, Sequence

import numpy as np

from verification.judging.assessment import Assessment, Gap
from verification.methods.registry import is_elements
from verification.methods.solution import CASE_EQUATIONS, Solution


def same_equations(found: Assessment) -> Iterator[tuple[str, Solution, str, Solution]]:
    """Each finite-element solution with each formula that solves the same equations."""
    for name, elements in found.methods.items():
        for other, formula in found.methods.items():
            if is_elements(name) and not is_elements(other):
                for exact in (formula, formula.companion):
                    if exact and exact.equations and exact.equations == elements.equations:
                        yield name, elements, other, exact


def solving_alike(found: Assessment, method: str) -> list[str]:
    """The method, and all that solve its equations."""
    own = found.methods[method].equations
    return [
        name
        for name, other in found.methods.items()
        if name == method
        or (own and own in (other.equations, (other.companion or other).equations))
    ]


def fullest(found: Assessment) -> str | None:
    """The plane method that comes nearest to the case as it is written."""
    whole = [
        name for name, solution in found.methods.items() if solution.equations == CASE_EQUATIONS
    ]
    formulas = [name for name in whole if not is_elements(name)]
    elements = [name for name in ("fem_plane_strain", "fem_axisymmetric") if name in found.methods]
    return next(iter(formulas or whole[::-1] or elements), None)


def add_gaps(found: Assessment, quantities: Sequence[str]) -> None:
    """Measure every simplified method against the fullest, and that against a model with a face."""
    reference = fullest(found)
    if reference is None:
        return
    for name, solution in found.methods.items():
        alike = solution.equations and solution.equations == found.methods[reference].equations
        if name == "fem_face":
            cause = "a plane model has no face, and releases an assumed share of the stress instead"
            found.gaps += _gaps(found, reference, name, quantities, cause)
        elif name != reference and not alike:
            cause = solution.simplification or "it solves other equations"
            found.gaps += _gaps(found, name, reference, quantities, cause)


def _gaps(
    found: Assessment, name: str, reference: str, quantities: Sequence[str], cause: str
) -> list[Gap]:
    """A history has its largest gap."""
    simple, full = (found.methods[method].quantities for method in (name, reference))
    gaps = []
    for quantity in (
        quantity for quantity in quantities if quantity in simple and quantity in full
    ):
        own, true = np.atleast_1d(simple[quantity], full[quantity])
        usable = np.abs(own) > 1e-6 * np.abs(true).max()
        if usable.any():
            shares = true[usable] / own[usable] - 1
            gaps.append(
                Gap(name, reference, quantity, float(shares[np.abs(shares).argmax()]), cause)
            )
    return gaps if any(abs(gap.gap) > 1e-6 for gap in gaps) else []
