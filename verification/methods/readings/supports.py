"""What the bolts and linings of a tunnel model carry."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fem import Excavation
from fem.arrays import Array
from fem.rock.wall import Wall
from fem.supports.bolts import InstalledBolts
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.linings import TunnelLining
from verification.methods.headline import name_for
from verification.methods.modelling.meshing import is_smooth_and_elastic
from verification.methods.readings.utilisation import installed_stresses, worst_of
from verification.methods.solution import DrawnLining, LiningStress, Solution

# Samples on each edge of the wall. A running mean has kinks, and its peak can lie on one.
FINE_POINTS = 12

# A quantity's name, its value, and where it occurs.
Reading = tuple[str, float, Array]


def lining_forces(case: DeepTunnelCase, state: Excavation, table: TunnelLining) -> DrawnLining:
    """In plane strain, as means over the lining's depth. A corner or a plate gives a cusp, on a
    scale at which a beam is no longer a beam.
    """
    lining = state.linings[table.name]
    wall = Wall(state.ground, FINE_POINTS, lining.description.wall)
    gauge = 0.0 if is_smooth_and_elastic(case) else table.depth
    along = (np.polynomial.legendre.leggauss(FINE_POINTS)[0] * math.sqrt(3) + 1) / 2
    forces = lining.member_forces()
    fine = (forces.reshape(-1, 2) @ [1 - along, along]).reshape(3 * len(forces), -1)
    means = [wall.mean(values, gauge, odd=row % 3 == 2) for row, values in enumerate(fine)]
    return DrawnLining(wall.positions, wall.inward, np.reshape(means, (len(forces), 3, -1)))


@dataclass
class SupportLoads:
    """The most that each support has carried, whenever `read` was called.

    on_section: whether the model is one of any section, and not of rings or a slice.
    """

    case: DeepTunnelCase
    on_section: bool
    peaks: dict[tuple[str, str], tuple[float, Array]] = field(default_factory=dict)
    stresses: dict[str, list[LiningStress]] = field(default_factory=dict)

    def read(self, state: Excavation) -> dict[str, float]:
        """Gives the largest of each quantity at this moment."""
        now: dict[str, float] = {}
        for support, (name, value, place) in self._readings(state):
            if abs(value) >= abs(self.peaks.get((support, name), (0, place))[0]) * (1 - 1e-9):
                self.peaks[support, name] = value, place
            now[name] = max(value, now.get(name, 0.0), key=abs)
        return now

    def _readings(self, state: Excavation) -> Iterator[tuple[str, Reading]]:
        for name, bolts in state.bolts.items():
            yield from ((name, reading) for reading in self._bolts(bolts))
        for table in (table for table in self.case.linings if table.name in state.linings):
            yield from ((table.name, reading) for reading in self._lining(state, table))

    def _bolts(self, bolts: InstalledBolts) -> Iterator[Reading]:
        heads, forces = bolts.layout.heads, bolts.forces()
        forces = bolts.peak_forces()[:, None] if self.on_section else forces
        line = np.abs(forces).max(axis=1).argmax()
        yield "bolt_force", max(forces[line], key=abs), heads[line]
        if bolts.bond:
            bond = np.abs(bolts.bond_forces()).max(axis=1) / (math.pi * bolts.description.diameter)
            yield "bond_stress", bond.max(), heads[bond.argmax()]

    def _lining(self, state: Excavation, table: TunnelLining) -> Iterator[Reading]:
        lining = state.linings[table.name]
        places, forces = lining.section_forces().positions, lining.member_forces()
        if self.on_section:
            places, _, forces = lining_forces(self.case, state, table)
        thrust, moment, _ = forces.sum(axis=0)
        yield "lining_thrust", thrust.max(), places[thrust.argmax()]
        yield "lining_moment", np.abs(moment).max(), places[np.abs(moment).argmax()]
        if found := installed_stresses(table, lining, forces, places):
            self.stresses[table.name] = worst_of([*self.stresses.get(table.name, []), *found])
            assert found[0].place is not None
            yield "lining_utilisation", found[0].use, found[0].place

    def add_to(self, solution: Solution) -> None:
        """The largest of all, and where there are several of a kind, each one's own."""
        ranked = sorted(self.peaks.items(), key=lambda item: abs(item[1][0]))
        for (support, quantity), (value, place) in ranked:
            for name in {quantity, name_for(self.case, support, quantity)}:
                solution.quantities[name] = float(value)
                if self.on_section:
                    solution.details["places"][name] = np.round(place, 3) + 0.0
        solution.lining_stresses = self.stresses


def bolt_profile(state: Excavation) -> dict[str, Array]:
    """Along the bolt that carries the most."""
    bolts = max(state.bolts.values(), key=lambda one: np.abs(one.forces()).max())
    forces, nodes = bolts.forces(), bolts.along
    line = np.abs(forces).max(axis=1).argmax()
    if not bolts.bond:
        return {"distance": nodes, "force": np.repeat(forces[line], 2)}
    bond = bolts.bond_forces()[line] / (math.pi * bolts.description.diameter)
    bonded = nodes[:-1] >= bolts.description.free_length
    return {
        "distance": (nodes[1:] + nodes[:-1]) / 2,
        "force": forces[line],
        "bond_stress": (bond[1:] + bond[:-1]) / 2 * bonded,
    }
