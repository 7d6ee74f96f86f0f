"""The supports that are in place, with their joints and loads."""

import numpy as np

from fem.arrays import Indices
from fem.elements import Elements
from fem.ground import Water
from fem.rock.meshed_ground import MeshedGround
from fem.rock.seats import Seat
from fem.stages import LoadLining
from fem.supports import loads
from fem.supports.bolts import Bolts, InstalledBolts
from fem.supports.contact import Contact
from fem.supports.linings import BeamLining, Lining, SolidLining
from fem.supports.membrane import FRICTION, Membrane


class Placed:
    """Whatever changes here is left out of balance. film_thickness: as for TunnelModel.

    bolts, linings: by name. ever_bolts, ever_linings: with those that are gone, which keep what
        they carried at the last.
    loads: those that act, or are being shed.
    """

    def __init__(self, ground: MeshedGround, film_thickness: float) -> None:
        self._ground, self._film_thickness = ground, film_thickness
        self.contact = Contact(ground, film_thickness)
        self.bolts: dict[str, InstalledBolts] = {}
        self.linings: dict[str, BeamLining | SolidLining] = {}
        self.ever_bolts: dict[str, InstalledBolts] = {}
        self.ever_linings: dict[str, BeamLining | SolidLining] = {}
        self.removed: set[str] = set()
        self.membranes: dict[str, Membrane] = {}
        self.loads: list[loads.Load | loads.Shed] = []
        self._weightless: list[str] = []
        self._seats: dict[str, Seat] = {}
        self._gaps: dict[str, int] = {}
        self._loads_on: dict[str, list[loads.Load]] = {}

    def add_bolts(self, name: str, bolts: Bolts) -> None:
        self.bolts[name] = self.ever_bolts[name] = bolts.install(self._ground)

    def add_lining(self, name: str, lining: Lining, holds_water: bool) -> None:
        """It has no weight until add_weights."""
        ground, seats = self._ground, self._ground.seats
        edges, depth = ground.mesh.boundaries[lining.wall], max(x.depth for x in lining.members)
        if holds_water or not lining.bonded or self._would_lock_joints(lining):
            friction = FRICTION if lining.bonded else 0.0
            axial = sum(one.young_modulus * one.area for one in lining.members)
            self.membranes[name] = Membrane(ground, lining.wall, friction, axial)
        elif self._film_thickness:
            self.contact.add_film(edges)
        if self._film_thickness:
            self.contact.add_footings(edges, depth)
        self._seats[name], self._loads_on[name] = seats.of(edges), []
        self._gaps[name] = seats.innermost(edges)
        self.linings[name] = self.ever_linings[name] = lining.install(ground)
        if lining.weight:
            self._weightless.append(name)

    def add_weights(self) -> bool:
        """Whether any lining was still without its own."""
        waiting = [name for name in self._weightless if name in self.linings]
        for name in waiting:
            self._load(name, loads.weight(self.linings[name].description.weight))
        self._weightless = []
        return bool(waiting)

    def _would_lock_joints(self, lining: Lining) -> bool:
        """A beam that moves with a jointed ring could not follow its kinks, and would stop them.
        So the two only press and rub on each other.
        """
        edges = self._ground.mesh.boundaries[lining.wall]
        return any(
            self._gaps[name] == self._ground.seats.innermost(edges)
            and np.isin(edges[:, 2], self._edges(name)).any()
            for name, other in self.linings.items()
            if lining.joints or other.description.joints
        )

    def _edges(self, name: str) -> Indices:
        return self._ground.mesh.boundaries[self.linings[name].description.wall]

    def _load(self, name: str, traction: loads.Traction) -> None:
        load = loads.Load(self._ground, self._edges(name), self._seats[name], traction)
        self._loads_on[name].append(load)
        self.loads.append(load)

    def load(self, load: LoadLining) -> None:
        if not isinstance(self.linings.get(load.lining), BeamLining):
            raise ValueError(
                f"{load.lining!r} is loaded, but is no lining of beams that is in place"
            )
        self._load(load.lining, loads.on_lining(load))

    def flood(self, name: str, water: Water, on_wall_too: bool) -> None:
        """on_wall_too: whether the wall has been drained, and gets its water back."""
        self._load(name, loads.pressure(water.pressure_at))
        if on_wall_too:
            ground, edges = self._ground, self._edges(name)
            outwards = loads.pressure(lambda places: -water.pressure_at(places))
            self.loads.append(loads.Load(ground, edges, ground.seats.wall(edges), outwards))

    def remove(self, name: str) -> None:
        if name in self.bolts:
            batches = self.bolts.pop(name).batches
        elif name in self.linings:
            batches = self._taken_with(name)
            del self.linings[name]
        else:
            raise ValueError(f"{name!r} is removed, but is not in place")
        films = self.contact.drop_films()
        self.loads.append(loads.Shed(self._ground, [*batches, *films]))
        self.removed.add(name)

    def _in_use(self) -> Indices:
        """The unknowns by which the supports that are in place move."""
        used = [one.unknowns.ravel() for one in self._seats.values()]
        used += [one.unknowns.ravel() for bolts in self.bolts.values() for one in bolts.batches]
        return np.concatenate([np.zeros(0, np.intp), *used])

    def _taken_with(self, name: str) -> list[Elements]:
        """Its own elements and loads; and its joint and footings, if no other needs them."""
        own, edges = self._loads_on.pop(name), self._edges(name)
        self.loads = [one for one in self.loads if one not in own]
        batches = [*self.linings[name].batches, *(one.elements for one in own)]
        del self._seats[name]
        batches += self.contact.vacate(edges, self._gaps.pop(name))
        if (membrane := self.membranes.get(name)) and membrane.close_unless(self._in_use()):
            batches.append(self.membranes.pop(name).joint)
        return batches
