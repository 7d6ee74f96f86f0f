"""What is read from a plane-strain model of any section, defined so that each value has a limit.

Where there are several openings or two sidewalls, a value is the largest of them.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from fem import Excavation
from fem.arrays import Array, Mask
from fem.rock import recovery
from fem.rock.locating import OutsideMeshError
from fem.rock.wall import Wall
from fem.rock.yielding import yield_depth, yielded_round_wall
from meshes.outlines import Outline
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError
from verification.methods.quantities import lining_profile, without_limit
from verification.methods.readings.movement import (
    FINE_POINTS,
    Movement,
    peck_trough,
    surface_cuts,
    surface_points,
    under_loads,
)
from verification.methods.readings.recorder import Recorder
from verification.methods.readings.supports import lining_forces
from verification.methods.solution import WALL, Peak, Solution

# A quantity's name, its value, and where it occurs.
Reading = tuple[str, float, Array]
LEVELLED = "surface_settlement", "largest_wall_displacement"
# Far out, the surface is left out of its profile where it moves less than this share of the most.
AT_REST = 0.05
RAYS = {"crown": [(0, 1)], "sidewall": [(1, 0), (-1, 0)], "invert": [(0, -1)]}
# The edge of the yielded zone is found to about this share of a cell.
FRONT_IN_CELL = 0.25


def describe_circle(case: DeepTunnelCase, state: Excavation, solution: Solution) -> None:
    """On a mesh of rings, every place on the wall has the same values."""
    values = solution.quantities
    for place in RAYS:
        values[f"{place}_displacement"] = values["wall_displacement"]
        values[f"{place}_yield_depth"] = values["plastic_radius"] - case.radius
    values |= dict.fromkeys(
        ["vertical_closure", "horizontal_closure"], 2 * values["wall_displacement"]
    )
    values |= points_of(case, state)


def points_of(case: DeepTunnelCase, state: Excavation) -> dict[str, float]:
    values: dict[str, float] = {}
    for name, point in case.points.items():
        place = case.geology.in_the_ground(np.array(point))[None]
        for opening in case.tunnel.openings:
            place = opening.nearest(place) if opening.contains(place)[0] else place
        try:
            moves = recovery.gauge_at(state.ground, place)()[0]
        except OutsideMeshError as error:
            raise KeyProblemError(f"points.{name}", f"{error}; set mesh.outer_radius") from None
        values |= {f"{name}_displacement_{x}": u for x, u in zip("xy", moves, strict=True)}
    return values


def _largest(readings: Iterable[Reading]) -> dict[str, tuple[float, Array]]:
    found: dict[str, tuple[float, Array]] = {}
    for name, value, place in readings:
        if name not in found or value > found[name][0] + 1e-9 * abs(value):
            found[name] = value, place
    return found


def movement_of(case: DeepTunnelCase, recorder: Recorder) -> dict[str, float]:
    """At this moment: of the final wall, whether it is dug yet or not, and of the surface."""
    closures = _largest(_Section(case, recorder.state).closures())
    values = {name: value for name, (value, _) in closures.items()}
    values["largest_wall_displacement"] = recorder.now[WALL].value
    if case.stress.depth:
        values["surface_settlement"] = _deepest(case, recorder.movement).value
    values |= points_of(case, recorder.state)
    return {name: value for name, value in values.items() if name not in without_limit(case)}


def _deepest(case: DeepTunnelCase, movement: Movement) -> Peak:
    """Levelled from benchmarks, a surface that only heaves would give zero. Its heave is given."""
    settlement = movement.trough()[1]
    deepest = np.abs(settlement).argmax() if case.is_bottomless else settlement.argmax()
    return Peak(settlement[deepest], place=movement.surface[deepest])


def _areas_lost(case: DeepTunnelCase, recorder: Recorder, moved: Array) -> Array:
    """(openings,) in m², by a movement (nodes, 2)."""
    wall, ground = recorder.movement.wall, recorder.state.ground
    strips, sides = (wall.sampled(moved) * wall.inward).sum(axis=1) * wall.lengths, [wall.positions]
    if ground.mirrors[0]:
        sides.append(wall.positions * [-1, 1] + [2 * ground.mesh.centre[0], 0])
    owners = case.division.opening_at(np.vstack(sides))
    return np.bincount(owners, np.tile(strips, len(sides)), len(case.tunnel.openings))


def peck_now(case: DeepTunnelCase, recorder: Recorder) -> Array:
    """His trough for the volume that the tunnel has lost by itself, with what loads have added."""
    movement, by_loads = recorder.movement, recorder.state.moved_by_surface
    lost = _areas_lost(case, recorder, recorder.state.ground.node_displacements() - by_loads)
    return peck_trough(case, movement.surface[:, 0], lost) + movement.settlement_by(by_loads)


def _describe_surface(case: DeepTunnelCase, recorder: Recorder, solution: Solution) -> None:
    movement, ground = recorder.movement, recorder.state.ground
    x, deepest = movement.surface[:, 0], _deepest(case, movement)
    if case.is_bottomless:
        solution.assumptions.append(
            "With no firm base, settlement and the largest wall displacement are levelled from "
            f"the surface {np.ptp(x) / 2:.4g} m to the side."
        )
    if case.is_bottomless and case.has_gravity_step:  # either benchmark may be on moving ground
        apart = abs(movement.trough()[1][0])
        solution.resolutions |= dict.fromkeys(LEVELLED, apart)
    lost, peck = _areas_lost(case, recorder, ground.node_displacements()), peck_now(case, recorder)
    loss = lost.sum() / sum(one.area for one in case.tunnel.openings)
    if case.stress.surface:
        solution.assumptions.append(
            "Settlement is the vertical movement of the real surface. Peck's curve is for level "
            "ground, and takes the depth straight above each opening."
        )
    if case.surface_loads_of(0):
        solution.assumptions.append(
            "Loads that are on the surface from the start have come to rest before the digging. "
            "No displacement includes what they caused."
        )
    if recorder.state.moved_by_surface.any():
        solution.assumptions.append(
            "Peck's figure is his curve for the volume that the tunnel loses by itself, with the "
            "settlement that the model gives for the stages that load the surface."
        )
    solution.quantities |= {
        "surface_settlement": deepest.value,
        "volume_loss": loss,
        "peck_settlement": peck.max(),
    }
    solution.details["places"]["surface_settlement"] = rounded(deepest.place)
    settlement, (left, right) = movement.trough()[1], surface_points(case)[[0, -1], 0]
    moving = x[np.abs(settlement) > AT_REST * np.abs(settlement).max()]
    shown = (x >= moving.min(initial=left)) & (x <= moving.max(initial=right))
    solution.profiles["surface"] = {
        "x": x[shown],
        "settlement": settlement[shown],
        "peck_settlement": peck[shown],
    }


def rounded(place: Array | None) -> Array:
    return np.round(np.asarray(place), 3) + 0.0


def describe_section(case: DeepTunnelCase, recorder: Recorder, solution: Solution) -> None:
    section, most = _Section(case, recorder.state), recorder.peaks[WALL]
    largest = "largest_wall_displacement", most.value, np.asarray(most.place)
    found = _largest([*section.closures(), largest, *section.stress_and_yield()])
    solution.quantities |= {name: float(value) for name, (value, _) in found.items()}
    solution.details["places"] = {name: rounded(at) for name, (_, at) in found.items()}
    solution.quantities |= points_of(case, recorder.state)
    solution.profiles |= section.profiles()
    solution.resolutions = section.resolutions
    solution.details["fronts"] = np.round(section.fronts, 4)
    if not case.is_radial:
        solution.quantities["plastic_radius"] = section.plastic_radius()
    if case.limits.plastic_radius:
        solution.resolutions["plastic_radius"] = section.plastic_resolution()
    if case.stress.depth:
        _describe_surface(case, recorder, solution)


class _Section:
    def __init__(self, case: DeepTunnelCase, state: Excavation) -> None:
        self.case, self.state, self.ground = case, state, state.ground
        self.wall, self.fine = Wall(state.ground), Wall(state.ground, FINE_POINTS)
        self.resolutions: dict[str, float] = {}
        self.fronts: list[Array] = []
        self.copies = 2 ** self.ground.mirrors.sum()

    def _places(self, opening: Outline) -> Iterator[tuple[str, Array, Array, Array, Array]]:
        """Each name with its ray and its point of the wall; then those two as the mesh has them."""
        for place, rays in RAYS.items():
            for ray in np.array(rays, dtype=float):
                point = opening.toward(ray)
                (start,), (signs,) = recovery.mirrored(self.ground, point[None])
                yield place, ray, point, signs * ray, start

    def closures(self) -> Iterator[Reading]:
        moves = self.fine.displacement.T
        for opening in self.case.tunnel.openings:
            closures = np.zeros(2)
            for place, ray, point, direction, start in self._places(opening):
                means = [self.fine.mean(u, self._gauge_at(point)) for u in moves]
                inward = -np.array([self.fine.at(u, start) for u in means]) @ direction
                closures += inward * np.abs(ray)
                yield f"{place}_displacement", inward, point
            yield "vertical_closure", closures[1], opening.centre
            yield "horizontal_closure", closures[0], opening.centre

    def _gauge_at(self, point: Array) -> float:
        """The wall dips under a plate, so among plates a point is read over one spacing."""
        plated = [x for x in self.case.discrete_bolts if x.has_plate and not x.against]
        stations = [
            self.case.stations_of(x) for x in plated if x.name not in self.state.placed.removed
        ]
        near = [x.widths[np.linalg.norm(x.points - point, axis=1) < x.widths] for x in stations]
        return min(max((x.min() for x in near if len(x)), default=0.0), self.case.radius / 3)

    def stress_and_yield(self) -> Iterator[Reading]:
        for opening in self.case.tunnel.openings:
            for place, ray, point, direction, start in self._places(opening):
                nearest = np.linalg.norm(self.wall.positions - start, axis=1).argsort()[:2]
                stress = np.clip(self.wall.at(self.hoop, start), *self._range_near(nearest))
                yield f"{place}_hoop_stress", stress, point
                depth, cell = yield_depth(
                    self.ground,
                    self.yielded,
                    start,
                    direction,
                    self.case.radius,
                    self._rock_along(point, ray),
                )
                name = f"{place}_yield_depth"
                self.fronts.append(point + depth * ray)
                self.resolutions[name] = max(self.resolutions.get(name, 0), FRONT_IN_CELL * cell)
                yield name, depth, point

    def _range_near(self, samples: Array) -> tuple[float, float]:
        """Where rock yields, going beyond the samples' own values could pass its strength."""
        cells = self.ground.mesh.cells_behind("wall")[0][samples // 2]
        if self.ground.rock.plastic_strain.reshape(-1, 4)[cells].any():
            return self.hoop[samples].min(), self.hoop[samples].max()
        return -math.inf, math.inf

    def _rock_along(self, point: Array, ray: Array) -> float:
        """The distance to the next opening, or to the surface."""
        axis = int(ray[0] == 0)
        walls = np.concatenate(
            [one.cut(1 - axis, point[1 - axis]) for one in self.case.tunnel.openings]
        )
        surface = surface_cuts(self.case, point, axis)
        reach = (np.append(walls, surface) - point[axis]) * ray[axis]
        return float(reach[reach > 1e-6 * self.case.radius].min(initial=math.inf))

    @cached_property
    def hoop(self) -> Array:
        return recovery.wall_hoop_stress(self.ground, bearable=True)

    @cached_property
    def yielded(self) -> Mask:
        """Rock that its own weight has brought to its strength yields again at any distance."""
        loaded, settled = under_loads(self.case), self.state.settled
        if settled:
            loaded = np.vstack([loaded, self.ground.rock.positions.reshape(-1, 2)[settled.yielded]])
        return yielded_round_wall(self.ground, loaded)

    def plastic_radius(self) -> float:
        """That of the circle as large as one opening and its share of the plastic zone."""
        return math.sqrt(self.case.radius**2 + self._area_of(self.yielded) / math.pi)

    def plastic_resolution(self) -> float:
        """The cells that the front crosses are counted by their four points alone."""
        cells = self.yielded.reshape(-1, 4)
        crossed = np.repeat(cells.any(axis=1) & ~cells.all(axis=1), 4)
        return FRONT_IN_CELL * self._area_of(crossed) / (2 * math.pi * self.plastic_radius())

    def _area_of(self, points: Mask) -> float:
        """That of the opening which has the most. Each point belongs to the nearest."""
        rock, openings = self.ground.rock, self.case.tunnel.openings
        areas = rock.weights.ravel()[points]
        if len(openings) == 1 or not len(areas):
            return self.copies * areas.sum()
        places = rock.positions.reshape(-1, 2)[points]
        owners = np.argmin([one.distance(places) for one in openings], axis=0)
        middle, slack = self.case.bounds[:, 0].mean(), 1e-6 * self.case.radius
        copies = [self.copies if abs(one.centre[0] - middle) < slack else 1 for one in openings]
        return float((np.bincount(owners, areas, len(openings)) * copies).max())

    def profiles(self) -> dict[str, dict[str, Array]]:
        """Round one opening after another, against the angle at its centre."""
        inward = (self.wall.displacement * self.wall.inward).sum(axis=1)
        columns = {"displacement": inward, "hoop_stress": self.hoop}
        found = {"wall": self._in_order(self.wall.positions, columns)}
        for number, table in enumerate(self.case.linings, start=1):
            places, _, forces, _ = lining_forces(self.case, self.state, table.name)
            columns = dict(zip(("thrust", "moment", "shear"), forces.sum(axis=0), strict=True))
            found[lining_profile(self.case, number)] = self._in_order(places, columns)
        return found

    def _in_order(self, places: Array, columns: dict[str, Array]) -> dict[str, Array]:
        number = self.case.division.opening_at(places)
        x, y = (places - np.array([one.centre for one in self.case.tunnel.openings])[number]).T
        angle = (np.arctan2(y, x) + np.pi / 2) % (2 * np.pi) - np.pi / 2
        table = {"angle": angle, **columns, "x": places[:, 0], "y": places[:, 1]}
        return {key: values[np.lexsort((angle, number))] for key, values in table.items()}
