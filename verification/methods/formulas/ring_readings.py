"""What is read from the exact rings, with the definitions that the elements' quantities have."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analytic.exact.staged_rings import StagedRings
from analytic.problem import Array
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.linings import TunnelLining
from verification.methods.formulas.profiles import solution_of
from verification.methods.modelling.meshing import is_smooth_and_elastic
from verification.methods.quantities import lining_profile, name_at, quantity
from verification.methods.readings.movement import largest_of
from verification.methods.readings.recorder import STEADY, loads_of
from verification.methods.readings.utilisation import lining_stresses, shared, utilisations
from verification.methods.solution import PLASTIC, WALL, Gauge, Peak, Solution

# From the invert through the sidewall to the crown.
ANGLES = np.linspace(-np.pi / 2, np.pi / 2, 361)


class RingRecord:
    """peaks: the worst so far. values: at the end of each stage so far."""

    def __init__(self, case: DeepTunnelCase) -> None:
        self.case = case
        self.places = case.radius * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
        self.has_net_force = any(one.vertical != one.floor for one in case.lining_loads)
        self.peaks: dict[Gauge, Peak] = {}
        self.values: dict[str, float] = {}
        self._profiles: dict[str, dict[str, Array]] = {}

    def read(self, state: StagedRings, stage: int) -> None:
        now = dict(self._readings(state))
        for gauge, reading in now.items():
            worst = self.peaks.setdefault(gauge, replace(reading, stage=stage))
            if abs(reading.value) > abs(worst.value) * (1 + STEADY):
                self.peaks[gauge] = replace(reading, stage=stage)
            elif abs(reading.value) >= abs(worst.value):
                self.peaks[gauge] = replace(reading, stage=worst.stage)
        if not self.case.later_keys:
            return
        values = {x: y for x, y in loads_of(self.case, now).items() if quantity(x).name == x}
        values |= {"wall_displacement": state.closure} if self.case.is_radial else _closures(state)
        prefix = name_at(stage, "")
        self.values = {x: y for x, y in self.values.items() if not x.startswith(prefix)}
        self.values |= {name_at(stage, name): value for name, value in values.items()}

    def _readings(self, state: StagedRings) -> Iterator[tuple[Gauge, Peak]]:
        if not self.has_net_force:
            yield WALL, largest_of(state.displacement(ANGLES), self.places)
        if self.case.limits.plastic_radius and (cavity := state.cavity):
            yield PLASTIC, Peak(cavity.plastic_radius)
        for number, table in enumerate(self.case.linings, start=1):
            if table.name in state.rings:
                yield from self._lining_readings(state, table, number)

    def _lining_readings(
        self, state: StagedRings, table: TunnelLining, number: int
    ) -> Iterator[tuple[Gauge, Peak]]:
        case, places = self.case, self.places
        gauge = 0.0 if is_smooth_and_elastic(case) else table.depth
        forces = state.forces(table.name, ANGLES, gauge)
        self._profiles[lining_profile(case, number)] = {"angle": ANGLES, **forces._asdict()}
        most = Peak(forces.thrust.max(), place=places[forces.thrust.argmax()])
        if any(one.inner_pressure for one in case.lining_loads):
            most = largest_of(forces.thrust, places)
        yield Gauge("lining_thrust", table.name), most
        yield Gauge("lining_moment", table.name), largest_of(np.abs(forces.moment), places)
        stresses = lining_stresses(
            table, case.radius, shared(table, *forces), places, factors=case.factors
        )
        yield from utilisations(table.name, stresses)

    def solution(self, state: StagedRings) -> Solution:
        """state: the last."""
        solution = solution_of(cavity) if (cavity := state.cavity) else self._of_section(state)
        if cavity and state.rings:
            thrust = sum(state.forces(name, ANGLES).thrust[0] for name in state.rings)
            solution.quantities["lining_pressure"] = thrust / state.radius
        solution.quantities |= loads_of(self.case, self.peaks) | self.values
        solution.peaks = self.peaks
        return solution

    def _of_section(self, state: StagedRings) -> Solution:
        wall = state.displacement(ANGLES)
        values = {"wall_displacement": state.closure, **_closures(state)}
        values["sidewall_displacement"] = values["horizontal_closure"] / 2
        if self.has_net_force:
            return Solution(values, profiles=self._profiles)
        values |= {"crown_displacement": wall[-1], "invert_displacement": wall[0]}
        if self.case.later_keys:
            values["largest_wall_displacement"] = self.peaks[WALL].value
        profile = {"angle": ANGLES, "displacement": wall}
        return Solution(values, profiles={"wall": profile, **self._profiles})


def _closures(state: StagedRings) -> dict[str, float]:
    invert, sidewall, crown = state.displacement(np.array([-np.pi / 2, 0, np.pi / 2]))
    return {"vertical_closure": crown + invert, "horizontal_closure": 2 * sidewall}
