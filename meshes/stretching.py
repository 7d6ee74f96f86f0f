"""Moving a mesh's outer boundary away, with the cells near the opening left as they are."""

from dataclasses import replace

import numpy as np

from meshes.mesh import Array, Mesh


def _doubled(distance: Array, start: float) -> Array:
    """By a power of the distance beyond `start`, so that graded cells keep their shape."""
    end = distance.max()
    return distance * np.maximum(distance / start, 1) ** (np.log(2) / np.log(end / start))


def twice_as_far(mesh: Mesh, kept: float, kept_below: float | None) -> Mesh:
    """kept: within this distance from the centre nothing moves.

    kept_below: in a box, the same for the distance downwards; None leaves the base where it is.
    """
    offsets = mesh.points - mesh.centre
    if "outer" in mesh.boundaries:
        radii = np.linalg.norm(offsets, axis=1, keepdims=True).clip(kept)
        offsets *= _doubled(radii, kept) / radii
    else:
        offsets[:, 0] = np.sign(offsets[:, 0]) * _doubled(np.abs(offsets[:, 0]), kept)
        if kept_below:
            offsets[:, 1] = -_doubled(-offsets[:, 1], kept_below)
    points, (start, end, middle) = offsets + mesh.centre, mesh.edges().T
    if "outer" not in mesh.boundaries:  # straight edges stay straight, with central middles
        bows = mesh.points[middle] - (mesh.points[start] + mesh.points[end]) / 2
        points[middle] = (points[start] + points[end]) / 2 + bows
    return replace(mesh, points=points)
