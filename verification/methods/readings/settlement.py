"""The settlement trough, beside Peck's Gaussian curve of the same volume."""

import math

import numpy as np

from fem import Excavation
from fem.arrays import Array
from fem.rock import recovery
from fem.rock.wall import Wall
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.methods.solution import Solution

# Without a firm base, settlement is levelled from a benchmark this many depths to the side.
BENCHMARK_DEPTHS = 2.0
# Peck's trough has its point of inflection at this share of the depth, as is usual in clay.
TROUGH_WIDTH = 0.5


def surface_points(case: DeepTunnelCase, end: float = math.inf) -> Array:
    """(n, 2) from one benchmark to the other, but not beyond an x."""
    middle, spread = case.bounds[:, 0].mean(), np.ptp(np.array(case.tunnel.centres)[:, 0])
    reach = min(spread / 2 + BENCHMARK_DEPTHS * case.axis_depth, end - middle)
    x = middle + reach * np.linspace(-1, 1, 401)
    return np.column_stack([x, np.full(len(x), case.stress.depth)])


def trough_of(case: DeepTunnelCase, state: Excavation) -> tuple[Array, Array]:
    """Points of the surface, and their settlement."""
    surface = surface_points(case, state.ground.mesh.points[:, 0].max())
    settlement = -recovery.displacement_at(state.ground, surface)[:, 1]
    return surface, settlement - settlement[[0, -1]].mean() * case.is_bottomless


def deepest_point(case: DeepTunnelCase, surface: Array, settlement: Array) -> tuple[float, Array]:
    deepest = np.abs(settlement).argmax() if case.is_bottomless else settlement.argmax()
    return settlement[deepest], surface[deepest]


def describe_surface(case: DeepTunnelCase, state: Excavation, solution: Solution) -> None:
    surface, settlement = trough_of(case, state)
    x, (most, place) = surface[:, 0], deepest_point(case, surface, settlement)
    if case.is_bottomless:
        solution.assumptions.append(
            "With no firm base, settlement is measured from the surface "
            f"{np.ptp(x) / 2:.4g} m to the side."
        )
    perimeter = 2 ** state.ground.mirrors.sum() * Wall(state.ground).lengths.sum()
    lost = perimeter * solution.quantities["wall_displacement"]
    openings, width = case.tunnel.openings, TROUGH_WIDTH * case.axis_depth
    bells = [np.exp(-(((x - one.centre[0]) / width) ** 2) / 2) for one in openings]
    peck = lost * np.mean(bells, axis=0) / (math.sqrt(2 * math.pi) * width)
    solution.quantities |= {
        "surface_settlement": most,
        "volume_loss": lost / sum(one.area for one in openings),
        "peck_settlement": peck.max(),
    }
    solution.details["places"]["surface_settlement"] = np.round(place, 3) + 0.0
    solution.profiles["surface"] = {"x": x, "settlement": settlement, "peck_settlement": peck}
