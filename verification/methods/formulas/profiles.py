"""From a solution for a circular tunnel to its quantities and curves."""

import math
from collections.abc import Callable

import numpy as np

from analytic.cavity import Cavity, Fields
from analytic.exact.marching import Marching
from analytic.problem import Array
from verification.methods.solution import Solution

SNAPS_BACK = "the strength falls faster than the rock can unload, so that it snaps back"


def profile_radii(radius: float, *breaks: float) -> Array:
    """Radii out to four times the last break, with each break and a point just inside it."""
    inner = np.array([radius, *breaks])
    near = np.geomspace(radius, breaks[0], 200)
    spread = np.append(near, np.geomspace(radius, 4 * inner.max(), 500))
    return np.unique(np.concatenate([spread, inner, np.maximum(radius, inner * (1 - 1e-9))]))


def radial_profile(radii: Array, fields: Fields) -> dict[str, Array]:
    return {"radius": radii, **fields._asdict()}


def with_profile(solution: Solution, fields: Callable[[Array], Fields], radii: Array) -> Solution:
    solution.at_radii = lambda at: radial_profile(at, fields(at))
    solution.profiles["radial"] = solution.at_radii(radii)
    return solution


def solution_of(cavity: Cavity, equations: str = "") -> Solution:
    outside = [cavity.tunnel.outer_radius] if math.isfinite(cavity.tunnel.outer_radius) else []
    if cavity.tunnel.pore_pressure:
        outside.append(cavity.tunnel.water_radius)
    jumps = cavity.snap_back_radii if isinstance(cavity, Marching) else []
    radii = profile_radii(cavity.tunnel.radius, cavity.plastic_radius, *jumps, *outside)
    radii = radii[radii <= cavity.tunnel.outer_radius]
    quantities = {
        "plastic_radius": cavity.plastic_radius,
        "wall_displacement": cavity.wall_displacement,
        "wall_hoop_stress": cavity.wall_hoop_stress,
    }
    if math.isfinite(cavity.critical_pressure):
        quantities["critical_pressure"] = cavity.critical_pressure
    solution = Solution(quantities, equations)
    if jumps:
        solution.details["snap_back_radius"] = jumps[0]
        solution.warnings.append(f"{SNAPS_BACK}; the stress jumps at a radius of {jumps[0]:.4g} m")
    return with_profile(solution, cavity.fields, radii)


def reaction_curve(cavity: Cavity) -> dict[str, Array]:
    """From the in-situ stress down to this cavity's pressure.

    In dry rock the solution is self-similar, so the rock at each radius is a wall under its own σr.
    """
    if cavity.tunnel.pore_pressure:
        wall = cavity.tunnel.support_pressure
        pressures = wall + max(cavity.critical_pressure - wall, 0) * np.linspace(1, 0, 9) ** 2
        pressures = np.append(cavity.tunnel.in_situ, pressures)
        closures = [cavity.under(pressure).wall_displacement for pressure in pressures.tolist()]
        return {"support_pressure": pressures, "wall_displacement": np.array(closures)}
    radii = np.geomspace(cavity.plastic_radius, cavity.tunnel.radius, 60)
    fields = cavity.fields(radii)
    return {
        "support_pressure": np.append(cavity.tunnel.in_situ, fields.radial_stress),
        "wall_displacement": np.append(0, fields.displacement * cavity.tunnel.radius / radii),
    }
