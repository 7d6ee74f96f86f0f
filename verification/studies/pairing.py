"""Which solutions are checked against each other, and which differ by a gap."""

from collections.abc import Iterator, Sequence

import numpy as np

from verification.results import CASE_EQUATIONS, Gap, Result, Solution
from verification.studies.registry import is_elements


def same_equations(result: Result) -> Iterator[tuple[str, Solution, str, Solution]]:
    """Each finite-element solution with each formula that solves the same equations."""
    for name, elements in result.methods.items():
        for other, formula in result.methods.items():
            if is_elements(name) and not is_elements(other):
                for exact in (formula, formula.companion):
                    if exact and exact.equations and exact.equations == elements.equations:
                        yield name, elements, other, exact


def fullest(result: Result) -> str | None:
    """The method that comes nearest to the case as it is written."""
    whole = [
        name for name, solution in result.methods.items() if solution.equations == CASE_EQUATIONS
    ]
    formulas = [name for name in whole if not is_elements(name)]
    elements = [name for name in ("fem_plane_strain", "fem_axisymmetric") if name in result.methods]
    return next(iter(formulas or whole[::-1] or elements), None)


def add_gaps(result: Result, quantities: Sequence[str]) -> None:
    """Measure every simplified method against the fullest, and that against a model with a face."""
    reference = fullest(result)
    if reference is None:
        return
    for name, solution in result.methods.items():
        alike = solution.equations and solution.equations == result.methods[reference].equations
        if name == "fem_face":
            cause = "a plane model has no face, and releases an assumed share of the stress instead"
            result.gaps += _gaps(result, reference, name, quantities, cause)
        elif name != reference and not alike:
            cause = solution.simplification or "it solves other equations"
            result.gaps += _gaps(result, name, reference, quantities, cause)


def _gaps(
    result: Result, name: str, reference: str, quantities: Sequence[str], cause: str
) -> list[Gap]:
    """A history has its largest gap."""
    simple, full = (result.methods[method].quantities for method in (name, reference))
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
