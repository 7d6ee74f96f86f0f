"""A mesh as another program wrote it, and its checked conversion to ours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from meshes.mesh import Array, Indices, Mask, Mesh
from meshes.outlines import Outline
from meshes.splitting import LooseCells, tangled_cells, weld, with_edge_middles

RADIUS_ALONG_X = "in an axisymmetric mesh the radius must run along x, from the axis at mesh.centre"


class MeshFileError(ValueError):
    """subject: what to mend; "file", or the argument "wall", "outer" or "zones.NAME"."""

    def __init__(self, problem: str, subject: str = "file") -> None:
        super().__init__(problem)
        self.subject = subject


@dataclass(frozen=True, eq=False)
class SourceMesh:
    """points: (n, 2 or 3). blocks: arrays (cells, 3, 4, 6 or 8) of nodes, corners first.

    node_groups: the nodes of each group. cell_groups: its cells, numbered through all blocks.
    notes: sentences on what of the file was left out.
    """

    points: Array
    blocks: list[Indices]
    node_groups: Mapping[str, Indices]
    cell_groups: Mapping[str, Indices]
    axisymmetric: bool = False
    notes: Sequence[str] = ()

    def tunnel_mesh(
        self,
        scale: float = 1.0,
        centre: tuple[float, float] = (0.0, 0.0),
        wall: str | Sequence[str] | None = None,
        outer: str | Sequence[str] | None = None,
        axisymmetric: bool = False,
        zones: Sequence[str] = (),
        openings: Sequence[Outline] = (),
    ) -> Mesh:
        """Quadratic quadrilaterals in m about the centre, with the boundaries that Ground reads.

        scale: the file's unit in m. wall, outer: group names; left out, they are the edges that
        face the centre and those that face away. Edges on the axes become rollers. If there are
        triangles, every cell is split into quadrilaterals, so that linear meshes do not lock.
        zones: names by which groups of cells are wanted. openings: any cells in them are left out.
        """
        if not self.blocks:
            raise MeshFileError("it has no triangles or quadrilaterals")
        if any(block.min() < 0 or block.max() >= len(self.points) for block in self.blocks):
            raise MeshFileError("a cell names a node that is not there")
        used = np.unique(np.concatenate(self.blocks, axis=None))
        points = in_plane(self.points, used) * scale - centre
        groups = {
            key: self._nodes_of([names] if isinstance(names, str) else names, key)
            for key, names in (("wall", wall), ("outer", outer))
            if names
        }
        cell_groups = dict(self.cell_groups)
        for name in zones:
            if (members := _group(self.cell_groups, name, f"zones.{name}")) is not None:
                cell_groups[name] = members
        batches = []
        for cells, numbers in _without_core(self._cells(points), points, openings):
            corners = _corners(cells)
            nodes = points[cells] if cells.shape[1] > 4 else with_edge_middles(points[cells])
            ends = {key: np.isin(corners, group) for key, group in groups.items()}
            sides = {key: on & np.roll(on, -1, axis=1) for key, on in ends.items()}
            inside = {name: np.isin(numbers, group) for name, group in cell_groups.items()}
            batches.append(LooseCells(nodes, sides, inside))
        if any(batch.nodes.shape[1] == 6 for batch in batches):
            batches = [batch.split() for batch in batches]
        for batch in batches:
            _refuse_tangles(batch.nodes, scale, centre)
        return _name_boundaries(weld(batches), axisymmetric)

    def _nodes_of(self, names: Sequence[str], subject: str) -> Indices:
        found = []
        for name in names:
            if (nodes := _group(self.node_groups, name, subject)) is None:
                known = ", ".join(map(repr, self.node_groups)) or "none"
                raise MeshFileError(
                    f"there is no boundary group {name!r}; the file has {known}", subject
                )
            found.append(nodes)
        return np.concatenate(found)

    def _cells(self, points: Array) -> list[tuple[Indices, Indices]]:
        """Each block turned anticlockwise, with the numbers of its cells."""
        blocks, start = [], 0
        for cells in self.blocks:
            count = _corners(cells).shape[1]
            x, y = np.moveaxis(points[cells[:, :count]], 2, 0)
            area = (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1)
            mirrored = [0, *range(count - 1, 0, -1), *range(cells.shape[1] - 1, count - 1, -1)]
            blocks.append(
                (
                    np.where(area[:, None] < 0, cells[:, mirrored], cells),
                    start + np.arange(len(cells)),
                )
            )
            start += len(cells)
        return blocks


def _corners(cells: Indices) -> Indices:
    return cells[:, : 3 if cells.shape[1] % 3 == 0 else 4]


def _group(groups: Mapping[str, Indices], name: str, subject: str) -> Indices | None:
    """In any letter case. "Rock-1.Wall" is also "Wall"; a group of no instance, "Assembly.Wall"."""
    alike = {}
    for own, members in groups.items():
        whole = own if "." in own else f"Assembly.{own}"
        if name.lower() in (whole.lower(), own.lower(), whole.partition(".")[2].lower()):
            alike[whole] = members
    if name in groups and all(whole.startswith("Assembly.") for whole in alike):
        return groups[name]
    if len({members.tobytes() for members in alike.values()}) > 1:
        choices = " or ".join(f'"{whole}"' for whole in alike)
        raise MeshFileError(f"several groups are named {name!r}; write {choices}", subject)
    return next(iter(alike.values()), None)


def _without_core(
    blocks: list[tuple[Indices, Indices]], points: Array, openings: Sequence[Outline]
) -> list[tuple[Indices, Indices]]:
    """A cell is in an opening if its centre is, and none of its corners lies out in the rock."""
    kept = []
    for cells, numbers in blocks:
        core = np.zeros(len(cells), dtype=bool)
        for opening in openings:
            inside = np.flatnonzero(opening.contains(points[cells].mean(axis=1)))
            if len(inside):
                corners = points[_corners(cells[inside])].reshape(-1, 2)
                beyond = opening.distance(corners) * ~opening.contains(corners)
                core[inside] = (
                    beyond.reshape(len(inside), -1).max(axis=1) < 1e-3 * opening.area**0.5
                )
        if not core.all():
            kept.append((cells[~core], numbers[~core]))
    if not kept:
        raise MeshFileError("it lies wholly inside the opening; check mesh.unit")
    return kept


def _flat_axis(points: Array) -> int:
    """Of points (n, 3) in a plane normal to an axis, that axis."""
    extent = np.ptp(points, axis=0)
    flat = np.flatnonzero(extent <= 1e-8 * extent.max())
    if not len(flat):
        raise MeshFileError("it is not flat; give a 2D mesh in the x-y, x-z or y-z plane")
    return int(flat[-1])


def in_plane(points: Array, used: Indices) -> Array:
    if not np.isfinite(points[used]).all():
        raise MeshFileError("a node's coordinate is not a finite number")
    return points if points.shape[1] == 2 else np.delete(points, _flat_axis(points[used]), axis=1)


def _refuse_tangles(nodes: Array, scale: float, centre: tuple[float, float]) -> None:
    tangled = tangled_cells(nodes)
    if len(tangled):
        x, y = (nodes[tangled[0]].mean(axis=0) + centre) / scale
        raise MeshFileError(
            f"the cell near ({x:.6g}, {y:.6g}) is tangled or has no area; mesh it again"
        )


def _name_boundaries(mesh: Mesh, axisymmetric: bool) -> Mesh:
    edges = mesh.edges()
    uses = np.bincount(edges[:, 2])[edges[:, 2]]
    # Two neighbours run along their edge in opposite directions, unless one is folded over.
    _, first, repeats = np.unique(edges[:, [0, 2]], axis=0, return_index=True, return_counts=True)
    if repeats.max() > 1:
        x, y = mesh.points[edges[first[repeats.argmax()], 2]]
        raise MeshFileError(
            f"cells are tangled or overlap near ({x:.6g} m, {y:.6g} m) from the centre"
        )
    edges = edges[uses == 1]
    nodes, near = mesh.points[edges], 1e-6 * np.abs(mesh.points).max()
    on_axes = np.abs(nodes).max(axis=1) < near
    if axisymmetric:  # the slice's top and bottom
        on_axes[:, 1] = np.ptp(nodes[:, :, 1], axis=1) < near
    outward = (nodes[:, 1] - nodes[:, 0])[:, ::-1] * [1, -1]
    faces_centre = (outward * nodes[:, 2] * [1, not axisymmetric]).sum(axis=1) < 0
    chosen: dict[str, Mask] = {"fixed_x": on_axes[:, 0], "fixed_y": on_axes[:, 1]}
    for name, found in (("wall", faces_centre), ("outer", ~faces_centre)):
        if name in mesh.boundaries:
            found = np.isin(edges[:, 2], mesh.boundaries[name][:, 2])
        chosen[name] = found & ~on_axes.any(axis=1)
        if not chosen[name].any():
            raise MeshFileError(
                f"no edge on the mesh's border belongs to the {name}; "
                + (RADIUS_ALONG_X if axisymmetric else "check the group and the centre"),
                name,
            )
    claims = np.sum(list(chosen.values()), axis=0)
    if (claims != 1).any():
        x, y = nodes[np.argmax(claims != 1), 2]
        raise MeshFileError(
            f"the border at ({x:.6g} m, {y:.6g} m) from the centre must be just one of wall, "
            "outside or axis of symmetry"
        )
    return Mesh(
        mesh.points,
        mesh.cells,
        {name: edges[on] for name, on in chosen.items() if on.any()},
        {name: cells for name, cells in mesh.zones.items() if len(cells)},
    )
