"""The checks, gaps and conclusions of a tunnel case."""

from collections.abc import Iterator

import numpy as np

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.quantities import percent, shown
from verification.results import Check, Result, Solution
from verification.studies.pairing import add_gaps, fullest, same_equations
from verification.studies.registry import is_elements

HEADLINE = (
    "plastic_radius",
    "wall_displacement",
    "wall_hoop_stress",
    "crown_displacement",
    "sidewall_displacement",
    "bolt_force",
    "stability_coefficient",
    "lining_thrust",
    "lining_moment",
    "factor_of_safety",
    "release_share",
)
SMALL_STRAIN = 0.05

# Tolerances on the default meshes. Stresses are relative to the in-situ stress.
DISPLACEMENT = {"fem_axisymmetric": 2e-4, "fem_homogenised": 5e-4, "fem_plane_strain": 1e-3}
PLASTIC_RADIUS, STRESS, LINING = 5e-3, 3e-3, 3e-3
ROUND_THE_WALL = 5e-3
# A mesh of the user's is held to what a sound mesh of any kind reaches. The plastic front falls
# inside its cells, so the stress error is the root mean square and not the largest.
OWN_DISPLACEMENT, OWN_PLASTIC_RADIUS, OWN_STRESS = 5e-3, 2e-2, 1e-2


def compare(result: Result) -> None:
    case = result.case
    assert isinstance(case, DeepTunnelCase)
    for name, elements, other, exact in same_equations(result):
        if exact.at_radii and "radial" in elements.profiles:
            radii = np.union1d(*(one.profiles["radial"]["radius"] for one in (exact, elements)))
            exact.profiles["radial"] = exact.at_radii(radii)
        own = not case.mesh.is_default and name != "fem_homogenised"
        for quantity, error, tolerance in _errors(case, name, elements, exact, own):
            result.checks.append(
                Check(f"{name} against {other}: {quantity}", float(error), tolerance)
            )
    add_gaps(result, ("wall_displacement", "plastic_radius", "bolt_force", "lining_thrust"))
    result.findings += _findings(case, result)
    result.warnings += _warnings(case, result)


def _errors(
    case: DeepTunnelCase, name: str, elements: Solution, exact: Solution, own: bool
) -> Iterator[tuple[str, float, float]]:
    stress, ours, true = case.mean_stress, elements.quantities, exact.quantities
    largest = max(abs(value) for key, value in true.items() if key.endswith("displacement"))
    moment = 1e-6 * stress * case.radius**2
    rules = {  # quantity: the size that its error is measured against, and the tolerance
        "wall_displacement": (0.0, OWN_DISPLACEMENT if own else DISPLACEMENT.get(name, 1e-3)),
        "plastic_radius": (0.0, OWN_PLASTIC_RADIUS if own else PLASTIC_RADIUS),
        "lining_thrust": (1e-3 * stress * case.radius, OWN_STRESS if own else LINING),
        "lining_moment": (moment, OWN_STRESS if own else LINING),
    }
    for place in ("crown", "sidewall"):
        rules[f"{place}_displacement"] = largest, ROUND_THE_WALL
        rules[f"{place}_hoop_stress"] = stress, 2 * OWN_STRESS if own else ROUND_THE_WALL
    for quantity, (floor, tolerance) in rules.items():
        if quantity in ours and quantity in true:
            yield (
                quantity,
                abs(ours[quantity] - true[quantity]) / max(abs(true[quantity]), floor),
                tolerance,
            )
    if "radial" in elements.profiles and "radial" in exact.profiles:
        errors = stress_errors(elements, exact) / stress
        if own:
            yield (
                "stresses (rms)",
                np.sqrt(np.mean(errors**2)),
                OWN_STRESS,
            )
        else:
            yield "stresses (largest)", np.abs(errors).max(), STRESS


def stress_errors(elements: Solution, exact: Solution) -> np.ndarray:
    ours, true = elements.profiles["radial"], exact.profiles["radial"]
    names = [name for name in ours if name.endswith("stress") and name in true]
    return np.array(
        [ours[name] - np.interp(ours["radius"], true["radius"], true[name]) for name in names]
    )[:, ours["radius"] <= true["radius"][-1]]


def _findings(case: DeepTunnelCase, result: Result) -> Iterator[str]:
    exact = result.methods.get("exact")
    if exact and exact.companion:
        effect = (
            exact.companion.quantities["wall_displacement"] / exact.quantities["wall_displacement"]
            - 1
        )
        yield (
            f"The mesh's finite boundary changes the wall displacement by {percent(effect, True)}. "
            "The elements are checked against the exact solution with that same boundary."
        )
    if case.bolts and case.bolts.yield_strength and (name := fullest(result)):
        force, capacity = result.methods[name].quantities["bolt_force"], case.bolts.yield_force
        state = (
            "yield"
            if abs(force) > 0.999 * capacity
            else f"stay elastic, at {force / capacity:.0%} of yield"
        )
        yield f"In {name} the bolts {state} (yield force {shown('force', capacity)})."
    for name, solution in result.methods.items():
        use = case.limits.use(solution.quantities)
        if use and max(use.values()) <= 1 and name != "fem_homogenised":
            yield f"{name} meets the limits on {', '.join(use)}."
    if face := result.methods.get("fem_face"):
        yield (
            f"A plane model matches the face model with {face.quantities['release_share']:.0%} of "
            "the stress released before support."
        )


def _warnings(case: DeepTunnelCase, result: Result) -> Iterator[str]:
    bolts, lining = case.bolts, case.lining
    if bolts and (case.limits.bolt_force or 0) > bolts.yield_force:
        yield (
            "limits.bolt_force is above the bar's yield force of "
            f"{shown('force', bolts.yield_force)}"
        )
    for name, solution in result.methods.items():
        values = solution.quantities
        for quantity, use in case.limits.use(values).items():
            if use > 1 and name != "fem_homogenised":
                limit = shown(quantity, case.limits.given()[quantity])
                yield (
                    f"{name}: {quantity} {shown(quantity, values[quantity])} breaks its limit of "
                    f"{limit}"
                )
        strengths = (
            {"bolt_force": bolts.yield_force, "bond_stress": bolts.bond_strength} if bolts else {}
        )
        for quantity, strength in strengths.items():
            if strength and abs(values.get(quantity, 0)) > 0.999 * strength:
                verb = "has reached" if is_elements(name) else "is past"
                yield (
                    f"{name}: {quantity} {verb} the "
                    f"{'bar' if quantity == 'bolt_force' else 'bond'}'s strength of "
                    f"{shown(quantity, strength)}"
                )
        if (
            lining
            and lining.compressive_strength
            and is_elements(name)
            and "lining_thrust" in values
        ):
            fibre = (
                values["lining_thrust"] / lining.thickness
                + 6 * values.get("lining_moment", 0) / lining.thickness**2
            )
            if fibre > lining.compressive_strength:
                yield (
                    f"{name}: the lining stays elastic in the model, but its stress of up to "
                    f"{shown('stress', fibre)} is past its strength"
                )
    strain = (
        max((s.quantities.get("wall_displacement", 0) for s in result.methods.values()), default=0)
        / case.radius
    )
    if strain > SMALL_STRAIN:
        yield (
            f"the wall moves {strain:.0%} of the radius, and every method here assumes small strain"
        )
