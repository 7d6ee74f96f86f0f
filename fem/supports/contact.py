"""How linings with free ends meet the rock: a film behind them, and a footing under each foot.

Such a lining hangs on the shear in the rock just behind it. That rock shears in a band of no
width, which no mesh can hold and which the smoothing of shear bands would make far too strong. So
the lining gets its own movement, and a film of the wall's own rock, with no smoothing, joins it to
the wall. The film carries only the contact stress, and does not strain along the wall.
"""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array, Indices
from fem.elements import Elements
from fem.materials.interface import Material, Response, State
from fem.materials.uniaxial import RESIDUAL_TANGENT
from fem.rock.continuum import edge_shapes, node_unknowns
from fem.rock.locating import shape_functions
from fem.rock.meshed_ground import MeshedGround
from fem.rock.seats import FILM

# Gives an edge's tangents at its start, its end and its middle, from those three nodes.
SLOPES = np.array([[-3, -1, 4], [1, 3, -4], [-1, 1, 0]])
# An end is a foot if the rock ahead of it faces it within this angle.
STEEPEST_FOOTING = math.radians(60)
FOOTING_POINTS = 96
# Of the lining's depth: how far under the floor those points lie, so that they are in the rock.
UNDER_FLOOR = 1e-3


@dataclass(frozen=True, eq=False)
class _Film:
    """A trace of its elastic tangent keeps a lining that has come away from drifting."""

    rock: Material
    elastic: Array

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        stress, tangent, new_state = self.rock.update(strain_increment, time_increment, state)
        return stress, tangent + RESIDUAL_TANGENT * self.elastic, new_state


@dataclass(frozen=True)
class _Bearing:
    """A spring that can only press."""

    stiffness: float

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        closure = state.get("closure", 0) + strain_increment
        force, tangent = self.stiffness * closure.clip(0), self.stiffness * (closure >= 0)
        return force, tangent[:, :, None], {"stress": force, "closure": closure}


@dataclass(eq=False)
class Footing:
    """places, directions: (n, 2) the foot and the points under it, and the share of the force on
    each. cells: those that it stands on. node, gap: of the foot.

    lost: in which dig they went, and the force by then.
    """

    spring: Elements
    places: Array
    directions: Array
    cells: Indices
    placed_at: Array
    node: int
    gap: int
    lost: tuple[int, float] | None = None

    def __post_init__(self) -> None:
        self.as_placed = copy.deepcopy(self.spring)

    @property
    def stiffness(self) -> float:
        assert isinstance(self.spring.material, _Bearing)
        return self.spring.material.stiffness


class Contact:
    """thickness: of the film, in m. films: each with the displacement at which it was placed.

    ever_footings: with those that went with their linings.
    """

    def __init__(self, ground: MeshedGround, thickness: float) -> None:
        self._ground, self._thickness = ground, thickness
        self.films: list[tuple[Elements, Array]] = []
        self.footings: list[Footing] = []
        self.ever_footings: list[Footing] = []
        self._lined: list[tuple[int, Indices]] = []  # each lining's gap and nodes

    def add_film(self, edges: Indices) -> None:
        """A lining inside another moves with that one."""
        ground, seats = self._ground, self._ground.seats
        if seats.innermost(edges) == FILM:
            bare = edges[seats.gap(FILM)[edges[:, 2], 0] < 0]
            seats.open(FILM, np.unique(bare))
            if len(bare):
                self.films.append((ground.add(self._film(bare)), ground.displacement))

    def add_footings(self, edges: Indices, depth: float) -> None:
        """For a lining of this depth in m, at each end that is joined to no other."""
        gap = self._ground.seats.innermost(edges)
        joined = [nodes for other, nodes in self._lined if other == gap]
        ends = np.setdiff1d(np.setxor1d(edges[:, 0], edges[:, 1]), np.concatenate([[-1], *joined]))
        self._lined.append((gap, np.unique(edges)))
        for node in ends[~self._ground.fixed[2 * ends]].tolist():
            self._add_footing(node, edges, depth, gap)

    def vacate(self, edges: Indices, gap: int) -> list[Elements]:
        """For a lining that is taken out. Gives the footings that no other lining stands on."""
        own = [x == gap and np.array_equal(nodes, np.unique(edges)) for x, nodes in self._lined]
        if any(own):
            del self._lined[own.index(True)]
        idle = [
            one
            for one in self.footings
            if not (one.lost or any(x == one.gap and one.node in at for x, at in self._lined))
        ]
        self.footings = [one for one in self.footings if one not in idle]
        return [one.spring for one in idle]

    def drop_films(self) -> list[Elements]:
        """Gives those that no lining lies on any more. What else moved with them now moves with
        the wall. If one stayed, a bolt's plate or the next lining would hang on single nodes of it.
        """
        ground, gap = self._ground, self._ground.seats.gap(FILM)
        lined = [gap[nodes].ravel() for number, nodes in self._lined if number == FILM]
        in_use = np.concatenate([np.zeros(0, np.intp), *lined])
        idle = [film for film, _ in self.films if not np.isin(film.unknowns[:, 4:], in_use).any()]
        self.films = [one for one in self.films if one[0] not in idle]
        for film in idle:
            closed = np.setdiff1d(film.unknowns, in_use)
            gap[np.isin(gap, closed)], ground.fixed[closed] = -1, True
        return idle

    def _film(self, edges: Indices) -> Elements:
        """It strains along x and y, as rock with beds must. It is integrated at the nodes, since
        Gauss points would make the contact stress swing from one to the next.
        """
        ground, nodes = self._ground, self._ground.mesh.points[edges]
        tangents = unit(SLOPES @ nodes)
        matrix = np.zeros((len(edges), 3, 4, 3, 2))
        for node in range(3):
            across = into_rock(tangents[:, node]) / self._thickness
            matrix[:, node, 0, node, 0], matrix[:, node, 1, node, 1] = across.T
            matrix[:, node, 3, node] = across[:, ::-1]
        lengths = edge_shapes(nodes).lengths.sum(axis=1)
        weights = np.outer(lengths, [1, 1, 4]) * self._thickness / 6
        behind = nodes[:, 2] + 1e-3 * lengths[:, None] * into_rock(tangents[:, 2])
        rock = ground.material_in(np.repeat(ground.locate(behind)[0], 3))
        rest = np.zeros((weights.size, 4))
        film = _Film(rock, rock.update(rest, ground.instant, {"stress": rest})[1])
        unknowns, rows = ground.seats.gap(FILM)[edges], matrix.reshape(-1, 3, 4, 6)
        return Elements(unknowns.reshape(-1, 6), rows, weights, nodes, film, {"stress": rest})

    def _add_footing(self, node: int, edges: Indices, depth: float, gap: int) -> None:
        """It presses on a strip of the floor as wide as the lining is deep, as a parabola. A step
        in the pressure would shear the rock without limit at its edge.
        """
        ground, points = self._ground, self._ground.mesh.points
        (own, side), bare = np.argwhere(edges[:, :2] == node)[0], ground.bare_edges()
        (floor,) = bare[bare[:, 1 - side] == node]
        onward = 2 * side - 1
        down = onward * unit(SLOPES[side] @ points[edges[own]])
        along = unit(SLOPES[1 - side] @ points[floor])
        if (facing := down @ into_rock(along)) < math.cos(STEEPEST_FOOTING):
            return
        offsets, weights = np.polynomial.legendre.leggauss(FOOTING_POINTS)
        weights = 1.5 * (1 - offsets**2) * weights
        strip = points[node] + np.outer((offsets + 1) / 2 * depth / facing, onward * along)
        cells, local = ground.locate(strip + UNDER_FLOOR * depth * down)
        shares = -shape_functions(local)[0] * weights[:, None] / 2
        foot = ground.seats.of(np.array([[node]])).unknowns[0]
        unknowns = np.append(foot, node_unknowns(ground.mesh.cells[cells]))
        used, slot = np.unique(unknowns, return_inverse=True)
        row = np.bincount(slot, np.outer(np.append(np.ones(len(foot) // 2), shares), down).ravel())
        rest = np.zeros((1, 4))
        modulus = ground.material_in(cells[:1]).update(rest, ground.instant, {"stress": rest})[1]
        law = _Bearing(modulus[0, 0, 0] * depth / self._thickness)
        spring = Elements(
            used[None],
            row[None, None, None],
            np.ones((1, 1)),
            strip[None, :1],
            law,
            {"stress": rest[:, :1]},
        )
        places, directions = np.vstack([points[node], strip]), np.outer([1, *-weights / 2], down)
        self.footings.append(
            Footing(ground.add(spring), places, directions, cells, ground.displacement, node, gap)
        )
        self.ever_footings.append(self.footings[-1])

    def carried(self, dig: int, released: float) -> Iterator[tuple[Elements, Array, Array]]:
        """Each film and footing with its stresses and strains. A lost footing's force fades."""
        moved_since = self._ground.moved_since
        for film, placed_at in self.films:
            yield film, film.state["stress"], film.strain(moved_since(placed_at))
        for one in self.footings:
            force = one.spring.state["stress"]
            if one.lost and one.lost[0] == dig:
                force = force + (1 - released) * one.lost[1]
            yield one.as_placed, force, one.as_placed.strain(moved_since(one.placed_at))

    def remove(self, cells: Indices, dig: int) -> Array:
        """Footings on dug cells. Holds their forces, and gives the load that frees them."""
        ground, relief = self._ground, np.zeros(self._ground.size)
        for footing in self.footings:
            if not footing.lost and np.isin(footing.cells, cells).any():
                force = footing.spring.state["stress"]
                relief += footing.spring.force(force, ground.size)
                footing.lost = dig, force.item()
                ground.remove(footing.spring, np.arange(1))
        ground.load = ground.load - relief
        return relief


def unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def into_rock(tangents: Array) -> Array:
    return tangents[..., ::-1] * [-1, 1]
