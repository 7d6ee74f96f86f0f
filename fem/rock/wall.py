"""Reading a section's wall: its movement, and means over a gauge length along it."""

from functools import cached_property

import numpy as np

from fem.arrays import Array, Indices
from fem.rock.continuum import edge_shapes
from fem.rock.meshed_ground import MeshedGround


class Wall:
    """Samples at the Gauss points of the wall's edges, edge after edge.

    positions, inward, displacement: (n, 2), with inward the unit normal. lengths: (n,) in m.
    """

    def __init__(self, ground: MeshedGround, points_along: int = 2, name: str = "wall") -> None:
        self._edges, self._each = ground.mesh.boundaries[name], points_along
        shapes = edge_shapes(ground.mesh.points[self._edges], points_along)
        self.positions, self.inward = shapes.positions.reshape(-1, 2), shapes.normals.reshape(-1, 2)
        self.lengths = shapes.lengths.ravel()
        self._ground, self._shapes = ground, shapes.values

    @property
    def displacement(self) -> Array:
        """As it is now, so that one wall can be read at every step."""
        return self.sampled(self._ground.node_displacements())

    def sampled(self, moved: Array) -> Array:
        """(n, 2) from a movement (nodes, 2)."""
        return (self._shapes @ moved[self._edges]).reshape(-1, 2)

    @cached_property
    def stretches(self) -> list[tuple[Indices, bool]]:
        """The samples of each unbroken stretch in their order, and whether it is a closed loop."""
        starts, ends = self._edges[:, 0].tolist(), self._edges[:, 1].tolist()
        following, found = dict(zip(starts, range(len(starts)), strict=True)), []
        for first in [*sorted(set(starts) - set(ends)), *starts]:
            node, edges = first, []
            while node in following:
                edges.append(following.pop(node))
                node = ends[edges[-1]]
            if edges:
                samples = self._each * np.array(edges)[:, None] + np.arange(self._each)
                found.append((samples.ravel(), node == first))
        return found

    def mean(self, values: Array, gauge: float, odd: bool = False) -> Array:
        """(n,) the mean of values (n,) over a length in m, centred on each sample.

        An open stretch is mirrored at its ends, as it is on a line of symmetry. odd: whether
        the values change their sign there, as a shear force does.
        """
        means = values.copy()
        if not gauge:
            return means
        for samples, closed in self.stretches:
            beyond = samples if closed else samples[::-1]
            thrice = np.concatenate([beyond, samples, beyond])
            lengths = self.lengths[thrice]
            borders = np.append(0, np.cumsum(lengths))
            signs = np.repeat([-1, 1, -1], len(samples)) if odd and not closed else 1
            total = np.append(0, np.cumsum(signs * lengths * values[thrice]))
            middles = np.split(borders[1:] - lengths / 2, 3)[1]
            low, high = (
                np.interp(middles + end, borders, total) for end in (-gauge / 2, gauge / 2)
            )
            means[samples] = (high - low) / gauge
        return means

    def at(self, values: Array, point: Array) -> float:
        """The value at a point of the wall, from a line through the two nearest samples."""
        one, other = np.argsort(np.linalg.norm(self.positions - point, axis=1))[:2]
        side = self.positions[other] - self.positions[one]
        share = (point - self.positions[one]) @ side / (side @ side)
        return float(values[one] + share * (values[other] - values[one]))
