"""The checks and gaps of a tunnel case."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.results import Check, Result, Solution
from verification.studies.deep_tunnel.conclusions import findings, warnings
from verification.studies.pairing import add_gaps, same_equations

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


@dataclass(frozen=True)
class Tolerances:
    """Relative errors; those of stresses are shares of the in-situ stress."""

    wall_displacement: float = 1e-3
    plastic_radius: float = 5e-3
    stress_field: float = 3e-3
    lining: float = 3e-3
    local_displacement: float = 5e-3
    local_stress: float = 5e-3


DEFAULT_MESH = Tolerances()
# A mesh of the user's is held to what a sound mesh of any kind reaches. The plastic front falls
# inside its cells, so its stress error is the root mean square and not the largest.
OWN_MESH = Tolerances(
    wall_displacement=5e-3, plastic_radius=2e-2, stress_field=1e-2, lining=1e-2, local_stress=2e-2
)


def compare(result: Result) -> None:
    case = result.case
    assert isinstance(case, DeepTunnelCase)
    for name, elements, other, exact in same_equations(result):
        allowed = _tolerances(case, name)
        checks = [*_value_checks(case, elements, exact, allowed)]
        if "radial" in elements.profiles and "radial" in exact.profiles:
            checks.append(_stress_check(case, elements, exact, allowed))
        result.checks += [
            replace(one, name=f"{name} against {other}: {one.name}") for one in checks
        ]
    add_gaps(result, ("wall_displacement", "plastic_radius", "bolt_force", "lining_thrust"))
    result.findings += findings(case, result)
    result.warnings += warnings(case, result)


def _tolerances(case: DeepTunnelCase, method: str) -> Tolerances:
    if method == "fem_homogenised":
        return replace(DEFAULT_MESH, wall_displacement=5e-4)
    if not case.mesh.is_default:
        return OWN_MESH
    if method == "fem_axisymmetric":
        return replace(DEFAULT_MESH, wall_displacement=2e-4)
    return DEFAULT_MESH


def _value_checks(
    case: DeepTunnelCase, elements: Solution, exact: Solution, allowed: Tolerances
) -> Iterator[Check]:
    stress, ours, true = case.mean_stress, elements.quantities, exact.quantities
    largest = max(abs(value) for key, value in true.items() if key.endswith("displacement"))
    rules = {  # the least size that an error is measured against, and the tolerance
        "wall_displacement": (0.0, allowed.wall_displacement),
        "plastic_radius": (0.0, allowed.plastic_radius),
        "lining_thrust": (1e-3 * stress * case.radius, allowed.lining),
        "lining_moment": (1e-6 * stress * case.radius**2, allowed.lining),
    }
    for place in ("crown", "sidewall"):
        rules[f"{place}_displacement"] = largest, allowed.local_displacement
        rules[f"{place}_hoop_stress"] = stress, allowed.local_stress
    for name, (floor, tolerance) in rules.items():
        if name in ours and name in true:
            error = abs(ours[name] - true[name]) / max(abs(true[name]), floor)
            yield Check(name, float(error), tolerance)


def _stress_check(
    case: DeepTunnelCase, elements: Solution, exact: Solution, allowed: Tolerances
) -> Check:
    ours, true = elements.profiles["radial"], exact.profiles["radial"]
    if exact.at_radii:  # the report draws this profile too, so its differences are the true ones
        true = exact.profiles["radial"] = exact.at_radii(np.union1d(true["radius"], ours["radius"]))
    covered = ours["radius"] <= true["radius"][-1]
    names = [name for name in ours if name.endswith("stress") and name in true]
    errors = [ours[name] - np.interp(ours["radius"], true["radius"], true[name]) for name in names]
    shares = np.abs(errors)[:, covered] / case.mean_stress
    if allowed is OWN_MESH:
        return Check("stresses (rms)", float(np.sqrt(np.mean(shares**2))), allowed.stress_field)
    return Check("stresses (largest)", float(shares.max()), allowed.stress_field)
