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
    """Measure every simplified method against the fullest; for a history, at its largest gap."""
    reference = fullest(result)
    if reference is None:
        return
    full = result.methods[reference]
    for name, solution in result.methods.items():
        if name == reference or (solution.equations and solution.equations == full.equations):
            continue
        for quantity in quantities:
            if quantity in solution.quantities and quantity in full.quantities:
                own, true = (np.atleast_1d(s.quantities[quantity]) for s in (solution, full))
                usable = np.abs(own) > 1e-6 * np.abs(true).max()
                if usable.any():
                    gaps = true[usable] / own[usable] - 1
                    cause = solution.simplification or "it solves other equations"
                    result.gaps.append(
                        Gap(name, reference, quantity, float(gaps[np.abs(gaps).argmax()]), cause)
                    )
