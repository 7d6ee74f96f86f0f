"""The movements that have limits: the largest of the wall, and the settlement of the surface."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from fem.arrays import Array
from fem.rock import recovery
from fem.rock.meshed_ground import MeshedGround
from fem.rock.wall import Wall
from fem.supports.membrane import Membrane
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.methods.quantities import TunnelCase
from verification.methods.solution import SETTLEMENT, WALL, Gauge, Peak

# Samples on each edge of the wall. A running mean has kinks, and its peak can lie on one.
FINE_POINTS = 12
# Without a firm base, movement is levelled from benchmarks this many depths to either side.
BENCHMARK_DEPTHS = 2.0
# Peck's trough has its point of inflection at this share of the depth, as is usual in clay.
TROUGH_WIDTH = 0.5


def _on_surface(case: DeepTunnelCase, x: Array) -> Array:
    surface = case.geology.surface
    return np.column_stack([x, surface.height_at(x) if surface else 0 * x])


def surface_cuts(case: DeepTunnelCase, point: Array, axis: int) -> Array:
    """(n,) the coordinates along an axis at which a line through a point meets the surface."""
    if not (surface := case.geology.surface):
        return np.zeros(0)
    if axis:
        return np.array([surface.height_at(point[0])])
    x, above = (surface.points - [0, point[1]]).T
    cut = np.flatnonzero(np.diff(above > 0))
    return x[cut] - above[cut] * np.diff(x)[cut] / np.diff(above)[cut]


def under_loads(case: DeepTunnelCase) -> Array:
    """(n, 2) close places under the loads on the surface that have edges."""
    spans = [one.edges for one in case.surface_loads if one.edges]
    x = np.ravel([np.linspace(left, right, 101) for left, right in spans])
    return _on_surface(case, x)


def surface_points(case: DeepTunnelCase, end: float = math.inf) -> Array:
    """(n, 2) from one benchmark to the other, but not beyond an x.

    On a firm base they also cover each load on the surface. Without one, a level means nothing
    beyond the benchmarks.
    """
    middle, spread = case.bounds[:, 0].mean(), np.ptp(np.array(case.tunnel.centres)[:, 0])
    reach = min(spread / 2 + BENCHMARK_DEPTHS * case.axis_depth, end - middle)
    x = middle + reach * np.linspace(-1, 1, 401)
    if not case.is_bottomless:
        x = np.union1d(x, under_loads(case)[:, 0])
    return _on_surface(case, x)


def _with_all_nodes(case: DeepTunnelCase, ground: MeshedGround, places: Array) -> Array:
    """Soft ground, beds or a high horizontal stress can put the most settlement far away."""
    x = ground.mesh.points[ground.mesh.nodes_on("surface"), 0]
    if ground.mirrors[0]:
        x = np.append(x, 2 * ground.mesh.centre[0] - x)
    return _on_surface(case, np.union1d(places[:, 0], x))


def levelled(case: DeepTunnelCase, rise: Array) -> tuple[float, Array]:
    """From the rise of the surface points: that of the benchmarks, and the settlement."""
    datum = float(rise[[0, -1]].mean()) if case.is_bottomless else 0.0
    return datum, datum - rise


def drift_of(case: DeepTunnelCase, sideways: Array) -> float:
    """From the movement of the surface points along x: the benchmarks', if it has no limit."""
    return float(sideways[[0, -1]].mean()) if case.drifts else 0.0


def peck_trough(case: DeepTunnelCase, x: Array, lost: Array) -> Array:
    """The sum of Peck's Gaussian curves. lost: the area that each opening loses."""
    middles, heights = np.array([one.centre for one in case.tunnel.openings]).T
    widths = TROUGH_WIDTH * (_on_surface(case, middles)[:, 1] - heights)
    bells = np.exp(-(((x[:, None] - middles) / widths) ** 2) / 2)
    return bells @ (lost / widths) / math.sqrt(2 * math.pi)


def largest_of(values: Array, places: Array) -> Peak:
    worst = np.abs(values).argmax()
    return Peak(float(values[worst]), place=places[worst])


def settlement_of(settlement: Array, surface: Array) -> Peak:
    """Heave is no settlement."""
    return largest_of(settlement.clip(0), surface)


class Movement:
    """Of the final wall, whether it is dug yet or not. surface: (n, 2), under gravity."""

    def __init__(self, case: TunnelCase, ground: MeshedGround, wall: str) -> None:
        self.wall, self.surface = Wall(ground, FINE_POINTS, wall), np.zeros((0, 2))
        if isinstance(case, DeepTunnelCase) and case.stress.depth:
            self._case, self.surface = case, surface_points(case, ground.mesh.points[:, 0].max())
            if not case.is_bottomless and "surface" in ground.mesh.boundaries:
                self.surface = _with_all_nodes(case, ground, self.surface)
            self._gauge = recovery.gauge_at(ground, self.surface)

    def trough(self) -> tuple[float, Array]:
        return levelled(self._case, self._gauge()[:, 1])

    def drift(self) -> float:
        return drift_of(self._case, self._gauge()[:, 0])

    def settlement_by(self, moved: Array) -> Array:
        """That of a part (nodes, 2) of the displacement, on a firm base."""
        return -self._gauge(moved)[:, 1]

    def readings(self, loose: Mapping[str, Membrane]) -> Iterator[tuple[Gauge, Peak]]:
        """loose: the joints of linings whose own movement counts too."""
        drift = datum = 0.0
        if len(self.surface):
            drift, (datum, settlement) = self.drift(), self.trough()
            yield SETTLEMENT, settlement_of(settlement, self.surface)
        inward = ((self.wall.displacement - [drift, datum]) * self.wall.inward).sum(axis=1)
        for name, membrane in loose.items():
            places, moved, normals = membrane.lining_movement()
            own = ((moved - [drift, datum]) * normals).sum(axis=1)
            yield Gauge("lining_displacement", name), largest_of(own, places)
        yield WALL, largest_of(inward, self.wall.positions)
