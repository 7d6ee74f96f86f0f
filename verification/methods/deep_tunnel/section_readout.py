"""What is read from a plane-strain model of any section, defined so that each value has a limit.

Where there are several openings or two sidewalls, a value is the largest of them.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fem import Excavation
from fem.arrays import Array
from fem.rock import recovery
from fem.rock.locating import OutsideMeshError
from fem.rock.wall import Wall
from fem.rock.yielding import yield_depth, yielded_area
from meshes.outlines import Outline
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError
from verification.methods.deep_tunnel.meshing import is_smooth_and_elastic
from verification.methods.solution import Solution

RAYS = {"crown": [(0, 1)], "sidewall": [(1, 0), (-1, 0)], "invert": [(0, -1)]}
# Without a firm base, settlement is levelled from a benchmark this many depths to the side.
BENCHMARK_DEPTHS = 2.0
# Peck's trough has its point of inflection at this share of the depth, as is usual in clay.
TROUGH_WIDTH = 0.5
# Samples on each edge of the wall. A running mean has kinks, and its peak can lie on one.
FINE_POINTS = 12
# The edge of the yielded zone is found to about this share of a cell.
FRONT_IN_CELL = 0.25

# A quantity's name, its value, and where it occurs.
Reading = tuple[str, float, Array]


def describe_circle(case: DeepTunnelCase, state: Excavation, solution: Solution) -> None:
    """On a mesh of rings, every place on the wall has the same values."""
    values = solution.quantities
    for place in RAYS:
        values[f"{place}_displacement"] = values["wall_displacement"]
        values[f"{place}_yield_depth"] = values["plastic_radius"] - case.radius
    values |= dict.fromkeys(
        ["vertical_closure", "horizontal_closure"], 2 * values["wall_displacement"]
    )
    _describe_points(case, state, solution, values["wall_displacement"])


def _describe_points(
    case: DeepTunnelCase, state: Excavation, solution: Solution, largest: float
) -> None:
    """Also sets what the bands of displacements and of depths are taken over."""
    for name, point in case.points.items():
        place = np.array([point])
        for opening in case.tunnel.openings:
            place = opening.nearest(place) if opening.contains(place)[0] else place
        try:
            moves = recovery.displacement_at(state.ground, place)[0]
        except OutsideMeshError as error:
            raise KeyProblemError(f"points.{name}", f"{error}; set mesh.outer_radius") from None
        solution.quantities |= {
            f"{name}_displacement_{x}": u for x, u in zip("xy", moves, strict=True)
        }
    endings = ("displacement", "displacement_x", "displacement_y", "closure")
    solution.scales = {name: abs(largest) for name in solution.quantities if name.endswith(endings)}
    solution.scales |= {f"{place}_yield_depth": 2 * case.radius for place in RAYS}


def describe_section(case: DeepTunnelCase, state: Excavation, solution: Solution) -> None:
    section, found = _Section(case, state), dict[str, tuple[float, Array]]()
    for name, value, place in [*section.rock(), *section.supports()]:
        if name not in found or value > found[name][0] + 1e-9 * abs(value):
            found[name] = value, place
    solution.quantities |= {name: float(value) for name, (value, _) in found.items()}
    solution.details["places"] = {name: np.round(at, 3) + 0.0 for name, (_, at) in found.items()}
    largest = abs(solution.quantities["largest_wall_displacement"])
    _describe_points(case, state, solution, largest)
    solution.profiles |= section.profiles()
    solution.resolutions, solution.details["fronts"] = (
        section.resolutions,
        np.round(section.fronts, 4),
    )
    if case.departures():
        solution.quantities["plastic_radius"] = section.plastic_radius()
    if case.stress.depth:
        _describe_surface(case, section, solution)
        solution.scales |= {"surface_settlement": largest, "volume_loss": 2 * largest / case.radius}


class _Section:
    def __init__(self, case: DeepTunnelCase, state: Excavation) -> None:
        self.case, self.state, self.ground = case, state, state.ground
        self.wall, self.fine = Wall(state.ground), Wall(state.ground, FINE_POINTS)
        bolts = state.bolts.get("bolts")
        # The wall bulges between plates, so its movement is a mean over one spacing.
        self.gauge = bolts.layout.room if bolts else 0.0
        self.moves = np.column_stack(
            [self.fine.mean(u, self.gauge) for u in self.fine.displacement.T]
        )
        self.resolutions: dict[str, float] = {}
        self.fronts: list[Array] = []
        self.copies = 2 ** self.ground.mirrors.sum()

    def rock(self) -> Iterator[Reading]:
        for opening in self.case.tunnel.openings:
            yield from self._round(opening)
        inward = (self.fine.displacement * self.fine.inward).sum(axis=1)
        if self.case.is_bottomless:  # the opening's own heave has no limit, and closes nothing
            heave = np.average(self.fine.displacement[:, 1], weights=self.fine.lengths)
            inward -= heave * self.fine.inward[:, 1]
        inward = self.fine.mean(inward, self.gauge)
        yield "largest_wall_displacement", inward.max(), self.fine.positions[inward.argmax()]

    def supports(self) -> Iterator[Reading]:
        if bolts := self.state.bolts.get("bolts"):
            forces = bolts.peak_forces()
            line = np.abs(forces).argmax()
            yield "bolt_force", forces[line], bolts.layout.heads[line]
        if self.lining:
            thrust, moment = self.lining["thrust"], np.abs(self.lining["moment"])
            yield "lining_thrust", thrust.max(), self.fine.positions[thrust.argmax()]
            yield "lining_moment", moment.max(), self.fine.positions[moment.argmax()]

    def _round(self, opening: Outline) -> Iterator[Reading]:
        closures = np.zeros(2)
        for place, rays in RAYS.items():
            for ray in np.array(rays, dtype=float):
                point = opening.toward(ray)
                (start,), (signs,) = recovery.mirrored(self.ground, point[None])
                inward = -np.array([self.fine.at(u, start) for u in self.moves.T]) @ (signs * ray)
                closures += inward * np.abs(ray)
                yield f"{place}_displacement", inward, point
                nearest = np.linalg.norm(self.wall.positions - start, axis=1).argsort()[:2]
                stress = np.clip(self.wall.at(self.hoop, start), *self._range_near(nearest))
                yield f"{place}_hoop_stress", stress, point
                depth, cell = yield_depth(
                    self.ground, start, signs * ray, self.case.radius, self._rock_along(point, ray)
                )
                name = f"{place}_yield_depth"
                self.fronts.append(point + depth * ray)
                self.resolutions[name] = max(self.resolutions.get(name, 0), FRONT_IN_CELL * cell)
                yield name, depth, point
        yield "vertical_closure", closures[1], opening.centre
        yield "horizontal_closure", closures[0], opening.centre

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
        surface = [self.case.stress.depth] if axis and self.case.stress.depth else []
        reach = (np.append(walls, surface) - point[axis]) * ray[axis]
        return float(reach[reach > 1e-6 * self.case.radius].min(initial=math.inf))

    @cached_property
    def hoop(self) -> Array:
        return recovery.wall_hoop_stress(self.ground, bearable=True)

    @cached_property
    def lining(self) -> dict[str, Array]:
        """Forces are means over the thickness. A corner or a plate gives a cusp, on a scale at
        which a beam is no longer a beam.
        """
        if not (self.case.lining and (lining := self.state.linings.get("lining"))):
            return {}
        gauge = 0.0 if is_smooth_and_elastic(self.case) else self.case.lining.thickness
        forces = lining.section_forces()
        along = (np.polynomial.legendre.leggauss(FINE_POINTS)[0] * math.sqrt(3) + 1) / 2
        return {
            name: self.fine.mean((values.reshape(-1, 2) @ [1 - along, along]).ravel(), gauge)
            for name, values in (("thrust", forces.thrust), ("moment", forces.moment))
        }

    def plastic_radius(self) -> float:
        """That of the circle as large as one opening and its share of the plastic zone."""
        area = self.copies * yielded_area(self.ground) / len(self.case.tunnel.openings)
        return math.sqrt(self.case.radius**2 + area / math.pi)

    def profiles(self) -> dict[str, dict[str, Array]]:
        """Round one opening after another, against the angle at its centre."""
        inward = (self.wall.displacement * self.wall.inward).sum(axis=1)
        found = {
            "wall": self._in_order(self.wall, {"displacement": inward, "hoop_stress": self.hoop})
        }
        return found | ({"lining": self._in_order(self.fine, self.lining)} if self.lining else {})

    def _in_order(self, wall: Wall, columns: dict[str, Array]) -> dict[str, Array]:
        openings = self.case.tunnel.openings
        number = np.argmin([one.distance(wall.positions) for one in openings], axis=0)
        x, y = (wall.positions - np.array([one.centre for one in openings])[number]).T
        angle = (np.arctan2(y, x) + np.pi / 2) % (2 * np.pi) - np.pi / 2
        table = {"angle": angle, **columns, "x": wall.positions[:, 0], "y": wall.positions[:, 1]}
        return {key: values[np.lexsort((angle, number))] for key, values in table.items()}


def _describe_surface(case: DeepTunnelCase, section: _Section, solution: Solution) -> None:
    """The settlement trough, beside Peck's Gaussian curve of the same volume."""
    assert case.stress.depth
    mesh, depth, (low, high) = section.ground.mesh, case.axis_depth, case.bounds[:, 0]
    middle, side = (low + high) / 2, mesh.points[:, 0].max() - (low + high) / 2
    reach = min(np.ptp(np.array(case.tunnel.centres)[:, 0]) / 2 + BENCHMARK_DEPTHS * depth, side)
    x = middle + reach * np.linspace(-1, 1, 401)
    surface = np.column_stack([x, np.full(len(x), case.stress.depth)])
    settlement = -recovery.displacement_at(section.ground, surface)[:, 1]
    if case.is_bottomless:
        settlement -= settlement[[0, -1]].mean()
        solution.assumptions.append(
            f"With no firm base, settlement is measured from the surface {reach:.4g} m to the side."
        )
    lost = section.copies * section.wall.lengths.sum() * solution.quantities["wall_displacement"]
    openings, width = case.tunnel.openings, TROUGH_WIDTH * depth
    bells = [np.exp(-(((x - one.centre[0]) / width) ** 2) / 2) for one in openings]
    peck = lost * np.mean(bells, axis=0) / (math.sqrt(2 * math.pi) * width)
    deepest = np.abs(settlement).argmax() if case.is_bottomless else settlement.argmax()
    solution.quantities |= {
        "surface_settlement": settlement[deepest],
        "volume_loss": lost / sum(one.area for one in openings),
        "peck_settlement": peck.max(),
    }
    solution.details["places"]["surface_settlement"] = np.round(surface[deepest], 3) + 0.0
    solution.profiles["surface"] = {"x": x, "settlement": settlement, "peck_settlement": peck}
