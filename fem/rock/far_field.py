"""Infinite elements: the rock beyond the outer boundary, out to infinity.

A point x on the boundary is carried outwards to x/s, with s from 1 to 0, and the displacement
is a polynomial in s. That holds the 1/r of Lamé, the 1/r² of the sphere and the 1/r³ of Kirsch
exactly, and any material can fill the elements, so the far rock also creeps.
"""

import numpy as np
from skfem.quadrature import get_quadrature_line

from fem.arrays import Array
from fem.rock.continuum import Shapes, edge_shapes

DECAY_TERMS = 3


def far_shapes(nodes: Array, centre: Array) -> Shapes:
    """One element on each boundary edge (edges, 3, 2), with 3·DECAY_TERMS shape functions.

    The first three belong to the edge's nodes and decay as s; the others vanish on the edge.
    """
    edge = edge_shapes(nodes - centre)
    (s,), s_weights = get_quadrature_line(2 * DECAY_TERMS - 1)
    decay = np.column_stack([s, s**2 - s, s**3 - s])
    decay_slope = np.column_stack([s**0, 2 * s - 1, 3 * s**2 - 1])

    # An upright boundary is the cylinder round an axisymmetric tunnel: it recedes in r alone.
    cylinder = np.ptp(nodes[..., 0]) < 1e-9 * np.abs(nodes).max()
    recedes = np.array([1, 0] if cylinder else [1, 1])
    scale = s[:, None] ** -recedes
    positions = edge.positions[:, :, None] * scale  # (edges, along, s, 2)
    by_s = -positions * recedes / s[:, None]
    jacobian = np.stack([by_s, edge.tangents[:, :, None] * scale], axis=3)

    values = np.einsum("an,sd->asdn", edge.values, decay).reshape(1, -1, 3 * DECAY_TERMS)
    along = np.einsum("ean,sd->easdn", edge.slopes, decay)
    outwards = np.broadcast_to(np.einsum("an,sd->asdn", edge.values, decay_slope), along.shape)
    slopes = np.stack([outwards, along], axis=3).reshape(len(nodes), -1, 2, 3 * DECAY_TERMS)
    areas = np.abs(np.linalg.det(jacobian)) * edge.lengths[:, :, None] * s_weights
    return Shapes(
        np.repeat(values, len(nodes), axis=0),
        np.linalg.solve(jacobian.reshape(len(nodes), -1, 2, 2), slopes),
        areas.reshape(len(nodes), -1),
        positions.reshape(len(nodes), -1, 2) + centre,
    )
