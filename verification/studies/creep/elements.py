"""Creep by finite elements and time stepping."""

import math
from collections.abc import Iterator

import numpy as np

from analytic.problem import UnstableGroundError
from fem import recovery
from fem.bolts import Bolts
from fem.equilibrium import apply_load
from fem.ground import Ground
from fem.materials.uniaxial import Uniaxial
from fem.time_stepping import TimeStepper
from meshes import Mesh
from meshes.rings import quarter_ring, radial_strip
from verification import progress
from verification.cases.creep import CreepCase
from verification.quantities import shown_time
from verification.results import CASE_EQUATIONS, Solution
from verification.studies import rings
from verification.studies.levels import solve_on_levels
from verification.studies.registry import once_per_case

# How much stiffer than the rock a dashpot is under a sudden load, in place of rigid.
RIGID = 1e6
AT_YIELD = 1 - 1e-4


def fem_axisymmetric(case: CreepCase) -> Solution:
    return _on_levels(case, True)


def fem_plane_strain(case: CreepCase) -> Solution:
    return _on_levels(case, False)


def _instant(case: CreepCase) -> float:
    """How long a sudden load takes: no time, unless the rock has no spring to take it."""
    viscosity, modulus = (
        getattr(case.rock, f"kelvin_{key}", None) for key in ("viscosity", "shear_modulus")
    )
    return (
        viscosity / modulus / RIGID
        if viscosity and modulus and not getattr(case.rock, "shear_modulus", 1)
        else 0.0
    )


class _Tunnel:
    """The excavated tunnel, just after excavation."""

    def __init__(self, case: CreepCase, mesh: Mesh, axisymmetric: bool, fineness: float) -> None:
        if not (case.rock.stands_unsupported() or case.bolts or case.tunnel.support_pressure):
            raise UnstableGroundError("without cohesion it needs support")
        infinite = case.mesh.outer_boundary == "infinite"
        self.case, self._fineness = case, fineness
        self.bolts: Bolts | None = None
        self.ground = ground = Ground(
            mesh,
            case.rock.material(),
            case.stress.in_situ,
            axisymmetric=axisymmetric,
            infinite=infinite,
        )
        if case.bolts and case.bolts.installed_at is None:
            self.install()
        before = ground.load
        ground.release(1, case.tunnel.support_pressure)
        self.force_scale = float(np.linalg.norm(ground.load - before))
        # Dashpots move a little in each step, so only rock that yields at once takes several.
        steps = 1 if _instant(case) else math.ceil(12 * fineness)
        self.relaxed = apply_load(ground, steps, duration=_instant(case))

    def install(self) -> None:
        table, ground = self.case.bolts, self.ground
        assert table
        bar = Uniaxial(table.young_modulus * table.bar_area, table.yield_force)
        if table.viscosity:
            shear = ground.rock.respond(np.zeros(ground.size), _instant(self.case))[1][0, 3, 3]
            sudden = RIGID * max(shear * table.wall_area, bar.stiffness)
            bar = Uniaxial(bar.stiffness, bar.strength, table.viscosity * table.bar_area, sudden)
        discrete = table.model == "discrete" and not ground.axisymmetric
        self.bolts = rings.install_bolts(
            ground, table, math.ceil(32 * self._fineness), discrete, bar
        )

    def state(self) -> dict[str, float]:
        values = {"wall_displacement": self.ground.wall_displacement()}
        if self.case.bolts:
            values["bolt_force"] = (
                float(self.bolts.forces().mean(axis=0).max()) if self.bolts else 0.0
            )
        return values

    def has_yielded(self) -> bool:
        table = self.case.bolts
        return bool(table and self.state()["bolt_force"] >= AT_YIELD * table.yield_force)

    def creep(self, stepper: TimeStepper, end: float) -> Iterator[float]:
        """Step to a time, installing the bolts on the way if they are due."""
        due = self.case.bolts.installed_at if self.case.bolts and not self.bolts else None
        if due is not None and due <= end:
            yield from stepper.march(due)
            self.install()
            apply_load(self.ground, 1, duration=_instant(self.case))
        yield from stepper.march(end, self.has_yielded)


@once_per_case
def _expected_front(case: CreepCase) -> float | None:
    if getattr(case.rock, "cohesion", None) is None:
        return None
    return rings.pilot_front(
        lambda mesh: _Tunnel(case, mesh, True, 1).ground, case.tunnel.radius, case.reach
    )


def _on_levels(case: CreepCase, axisymmetric: bool) -> Solution:
    radius, front = case.tunnel.radius, _expected_front(case)
    cells = (64 if front else 32) if axisymmetric else (32 if front else 16)

    def solve(fineness: float) -> Solution:
        radii = rings.ring_radii(case.mesh, radius, case.reach, front, cells, fineness)
        around = max(1, round(fineness * rings.ring_cells(case.mesh, radius, case.bolts)))
        mesh = radial_strip(radii) if axisymmetric else quarter_ring(radii, around)
        return _follow(
            case,
            _Tunnel(case, mesh, axisymmetric, fineness),
            case.solver.time_tolerance / fineness**2,
        )

    solution = solve_on_levels(
        solve, case.mesh.levels, {"wall_displacement": 0, "bolt_force": 1}, case.times
    )
    solution.equations = CASE_EQUATIONS
    if case.mesh.outer_boundary == "traction":
        solution.equations, solution.simplification = (
            "a finite boundary",
            "its rock ends at the outer boundary",
        )
    elif case.bolts and case.bolts.model == "discrete" and not axisymmetric:
        solution.equations, solution.simplification = (
            "discrete bolts",
            "the rock moves between its discrete bolts",
        )
    return solution


def _follow(case: CreepCase, tunnel: _Tunnel, tolerance: float) -> Solution:
    ground, stepper = tunnel.ground, TimeStepper(tunnel.ground, tunnel.force_scale, tolerance)
    yield_time = 0.0 if tunnel.has_yielded() else None
    history: list[dict[str, float]] = []
    at_times = {}
    for end in sorted(set(case.times)):
        for time in tunnel.creep(stepper, end):
            progress.note(f"{len(ground.mesh.cells):,} cells, {shown_time(time)}")
            state = {"time": time, **tunnel.state()}
            if yield_time is None and tunnel.has_yielded():
                yield_time = time
            if (
                not history or time > 1.3 * history[-1]["time"] or time == end
            ):  # a few for each decade
                history.append(state)
        wall = recovery.wall_profile(ground)
        at_times[end] = {
            **tunnel.state(),
            "wall_hoop_stress": float(np.average(wall.hoop_stress, weights=wall.length)),
        }
    rings.check_far_rock(ground)

    quantities: dict = {
        name: [at_times[time][name] for time in case.times] for name in at_times[end]
    }
    if yield_time is not None:
        quantities["yield_time"] = yield_time
    if front := recovery.plastic_front(ground):
        quantities["plastic_radius"] = front
    solution = Solution(quantities, mesh=rings.field_of(ground, tunnel.bolts))
    solution.details = {
        "cells": len(ground.mesh.cells),
        "unknowns": ground.size,
        "time_steps": stepper.steps,
    }
    solution.assumptions = [
        rings.boundary_assumption(case.mesh, ground.mesh),
        f"{stepper.steps} adaptive time steps.",
    ]
    solution.profiles["radial"] = recovery.ring_profile(ground)._asdict()
    if history:
        solution.profiles["history"] = {
            name: np.array([row[name] for row in history]) for name in history[0]
        }
    solution.warnings = (
        ["plastic flow became unstable; the result depends on the mesh"] if tunnel.relaxed else []
    )
    return solution
