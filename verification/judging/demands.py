"""What a solution asks of the case's limits, and of the strength of its supports."""

from collections.abc import Iterator, Mapping

import numpy as np

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.supports import Bolts, Limits, Lining
from verification.judging.assessment import Demand
from verification.judging.quantities import banded, shown, words
from verification.methods.headline import PLACES
from verification.methods.solution import Solution

# A force that has reached this share of a strength is on its plateau.
AT_STRENGTH = 0.999
# The tensile strength of plain concrete, over its compressive strength.
TENSILE_SHARE = 0.1


def limited_quantities(limits: Limits, quantities: Mapping[str, float]) -> dict[str, str]:
    """The quantity that each limit applies to. For displacement, it is the largest known."""
    names = {name: name for name in limits.given() if name in quantities}
    places = ["largest_wall"] if "largest_wall_displacement" in quantities else ["wall", *PLACES]
    moves = [name for place in places if (name := f"{place}_displacement") in quantities]
    if limits.wall_displacement and moves:
        names["wall_displacement"] = max(moves, key=lambda name: abs(quantities[name]))
    return names


def use_of_limit(name: str, limit: float, value: float) -> float:
    return limit / max(value, 1e-9) if name == "stability_coefficient" else abs(value) / limit


def demands_of(case: DeepTunnelCase, solution: Solution) -> list[Demand]:
    supports = [*_bolts(case.bolts, solution), *_lining(case.lining, solution)]
    return [
        *_limits(case.limits, solution, [one.name for one in supports if one.broken]),
        *supports,
    ]


def _limits(limits: Limits, solution: Solution, spent: list[str]) -> Iterator[Demand]:
    for name, quantity in limited_quantities(limits, solution.quantities).items():
        limit, value = limits.given()[name], solution.quantities[quantity]
        use, band = use_of_limit(name, limit, value), solution.convergence.get(quantity)
        subject = f"the {words(quantity)} of {banded(quantity, value, band, with_unit=True)}"
        capped = use <= 1 and {"bolt_force": "bar", "bond_stress": "bond"}.get(name) in spent
        outcome = "breaks" if use > 1 else "meets"
        if capped:
            outcome = "is held down only by yielding, so it does not meet"
        text = f"{subject} {outcome} its limit of {shown(name, limit)}"
        if band and not capped and abs(abs(value) - limit) < band.band_of(value):
            text += ", but by less than its error band"
        yield Demand(name, use, bool(use > 1 or capped), text)


def _bolts(bolts: Bolts | None, solution: Solution) -> Iterator[Demand]:
    if bolts is None:
        return
    for part, quantity, strength, giving_way in (
        ("bar", "bolt_force", bolts.yield_strength and bolts.yield_force, "the bolts yield"),
        ("bond", "bond_stress", bolts.bond_strength, "the bolts slip in their grout"),
    ):
        if strength and quantity in solution.quantities:
            use = abs(solution.quantities[quantity]) / strength
            capacity = f"the {part}'s strength of {shown(quantity, strength)}"
            text = f"the bolts use {100 * use:.0f} % of {capacity}"
            if use > AT_STRENGTH:
                text = f"{giving_way}: the {words(quantity)} reaches {capacity}"
            yield Demand(part, use, bool(use > AT_STRENGTH), text)


def _lining(lining: Lining | None, solution: Solution) -> Iterator[Demand]:
    """The stress on the two faces, N/t ± 6M/t², wherever round the ring it is worst."""
    values = solution.quantities
    if not (lining and lining.compressive_strength and "lining_thrust" in values):
        return
    peaks = {"thrust": values["lining_thrust"], "moment": values.get("lining_moment", 0.0)}
    forces = solution.profiles.get("lining", peaks)
    mean = forces["thrust"] / lining.thickness
    bending = 6 * np.abs(forces["moment"]) / lining.thickness**2
    tensile = lining.tensile_strength
    tensile = TENSILE_SHARE * lining.compressive_strength if tensile is None else tensile
    for sense, stress, strength in (
        ("compression", np.max(mean + bending), lining.compressive_strength),
        ("tension", np.max(bending - mean), tensile),
    ):
        if stress > 0 or sense == "compression":
            use = float(stress / max(strength, 1.0))
            state = f"uses {100 * use:.0f} % of its strength in {sense}"
            if use > AT_STRENGTH:
                times = f" {use:.1f} times" if strength and use > 1.05 else ""
                state = f"is overloaded{times} in {sense}"
            numbers = f"{shown('stress', stress, 3)} against {shown('stress', strength, 3)}"
            yield Demand(
                f"lining {sense}", use, use > AT_STRENGTH, f"the lining {state}: {numbers}"
            )
