"""What a solution hands to the audit, in SI, and the audit's own geometry of its mesh.

Rock and lining have compression positive, and bolts tension.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytic.audit.ground import Column
from analytic.problem import Array

ROOT = 3**-0.5
NODES = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [0, -1], [1, 0], [0, 1], [-1, 0]])
POWERS = np.array([[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2], [2, 1], [1, 2]])
GAUSS_POINTS = ROOT * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])


@dataclass(frozen=True, eq=False)
class Springs:
    """Like springs through the steps, from the first in which they act.

    forces, strains: (steps, n). weights: (n,). A spring without a stiffness has its work counted
    as it is given. start: the force that is locked in when it is placed.
    """

    weights: Array
    forces: Sequence[Array] | Array
    strains: Sequence[Array] | Array
    stiffness: float = np.inf
    strength: float = 0.0
    start: float = 0.0


@dataclass(frozen=True, eq=False)
class Bars:
    """nodes: (lines, segments + 1, 2). forces: (lines, segments), times the bolts in a metre."""

    nodes: Array
    forces: Array


@dataclass(frozen=True, eq=False)
class Beams:
    """thrust, moment: (edges, 2), at the Gauss points of the wall's edges. modulus: E/(1 − ν²)."""

    thrust: Array
    moment: Array
    thickness: float
    modulus: float


@dataclass(frozen=True, eq=False)
class Solid:
    """Elastic matter beside the mesh, at points (n, 2): the far rock, or a thick lining."""

    points: Array
    areas: Array
    change: Array
    young_modulus: Array | float
    poisson_ratio: Array | float


@dataclass(frozen=True, eq=False)
class Record:
    """points, cells, wall: eight-node cells, and edges with the rock on their left.

    held: the nodes of the outside. mirrors: the x and the y of any lines of symmetry.
    shares, displacements, stresses: after each step; the stresses at four points in each cell.
    skew: (points,) at the end, the stress that works on the curl of the displacement.
    """

    column: Column
    support_pressure: float
    points: Array
    cells: NDArray[np.intp]
    wall: NDArray[np.intp]
    held: NDArray[np.intp]
    mirrors: tuple[float | None, float | None]
    shares: Sequence[float]
    displacements: Sequence[Array]
    stresses: Sequence[Array]
    skew: Array | float = 0.0
    springs: Sequence[Springs] = field(default_factory=list)
    bars: Sequence[Bars] = field(default_factory=list)
    beams: Sequence[Beams] = field(default_factory=list)
    solids: Sequence[Solid] = field(default_factory=list)

    @cached_property
    def _geometry(self) -> tuple[Array, Array, Array]:
        """The shape functions are the eight monomials, fitted to the nodes."""
        fit = np.linalg.inv(np.prod(NODES[:, None] ** POWERS, axis=2))
        terms = np.prod(GAUSS_POINTS[:, None] ** POWERS, axis=2)
        slopes = np.einsum("gm,md,gd,mn->gdn", terms, POWERS, 1 / GAUSS_POINTS, fit)
        nodes = self.points[self.cells]
        jacobians = np.einsum("gdn,cnx->cgdx", slopes, nodes)
        gradients = np.linalg.solve(jacobians, slopes[None])
        return (terms @ fit @ nodes).reshape(-1, 2), np.linalg.det(jacobians).ravel(), gradients

    @property
    def places(self) -> Array:
        return self._geometry[0]

    @property
    def areas(self) -> Array:
        return self._geometry[1]

    @cached_property
    def in_situ(self) -> Array:
        return self.column.stress(self.places[:, 1])

    def gradient(self, displacement: Array) -> Array:
        """(points, 2, 2): entry i, j is the slope of component j along axis i."""
        return (self._geometry[2] @ displacement[self.cells][:, None]).reshape(-1, 2, 2)

    def along_wall(self, local: Any) -> tuple[Array, Array, Array]:
        """At local coordinates from −1 to 1: the shapes (n, 3), places and tangents (edges, n, 2).

        A tangent's length is the edge's, for each unit of the coordinate.
        """
        s, nodes = np.asarray(local)[:, None], self.points[self.wall]
        shapes = np.hstack([s * (s - 1) / 2, s * (s + 1) / 2, 1 - s**2])
        return shapes, shapes @ nodes, np.hstack([s - 0.5, s + 0.5, -2 * s]) @ nodes

    @cached_property
    def load(self) -> Array:
        """(nodes, 2) the forces with which the whole excavation pulls on the wall."""
        local, weights = np.polynomial.legendre.leggauss(4)
        shapes, places, tangents = self.along_wall(local)
        xx, yy, _, xy = self.column.stress(places[..., 1].ravel()).T.reshape(4, len(places), -1)
        out_x, out_y = tangents[..., 1], -tangents[..., 0]
        pull = np.stack(
            [
                (xx - self.support_pressure) * out_x + xy * out_y,
                xy * out_x + (yy - self.support_pressure) * out_y,
            ],
            axis=2,
        )
        load = np.zeros_like(self.points)
        np.add.at(load, self.wall, np.einsum("g,gn,egx->enx", weights, shapes, pull))
        return load


def shortening(gradient: Array) -> Array:
    """(n, 4) the plane strain xx, yy, zz and engineering xy, with compression positive."""
    (xx, xy), (yx, yy) = np.moveaxis(gradient, 0, 2)
    return -np.column_stack([xx, yy, 0 * xx, xy + yx])
