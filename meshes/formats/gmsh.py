"""Gmsh 2.2 and 4.1, as text or binary, with groups and with data by tag."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from meshes.formats.grid import (
    CUT_OFF,
    Block,
    Grid,
    Values,
    by_tag,
    chosen_step,
    places_of,
    plain_text,
)
from meshes.formats.through_meshio import read_through_meshio
from meshes.mesh import Array, Indices
from meshes.source import MeshFileError

# The dimension and the nodes of Gmsh's element types, from 1 on.
TYPES = [
    *[(1, 2), (2, 3), (2, 4), (3, 4), (3, 8), (3, 6), (3, 5), (1, 3), (2, 6), (2, 9)],
    *[(3, 10), (3, 27), (3, 18), (3, 14), (0, 1), (2, 8), (3, 20), (3, 15), (3, 13)],
]
# A block's dimension, its rows of a tag and nodes, and the physical groups that it is in.
Cells = tuple[int, Indices, list[int]]


class _Section:
    """The numbers of one section, in turn. Some stand as lines of text even in a binary file."""

    def __init__(self, data: bytes, binary: bool) -> None:
        self._data, self._at, self.binary = data, 0, binary
        self._numbers: Array | None = None

    def line(self) -> str:
        start, self._at = self._at, self._data.index(b"\n", self._at) + 1
        return self._data[start : self._at].decode("utf-8", "replace").strip()

    def lines(self) -> list[str]:
        return [self.line() for _ in range(int(self.line()))]

    def take(self, kind: str | np.dtype, count: int) -> np.ndarray:
        if self.binary:
            values = np.frombuffer(self._data, kind, count, self._at)
            self._at += values.nbytes
            return values
        if self._numbers is None:
            self._numbers, self._at = np.array(self._data[self._at :].split(), dtype=float), 0
        self._at += count
        return self._numbers[self._at - count : self._at].reshape(count)

    def whole(self, kind: str, count: int) -> list[int]:
        return self.take(kind, count).astype(np.intp).tolist()

    def tagged(self, count: int, width: int, tags: int = 1) -> tuple[Indices, Array]:
        """Rows of some whole numbers, of which the first is a tag, and then values."""
        if self.binary:
            rows = self.take(np.dtype([("tags", "i4", (tags,)), ("values", "f8", (width,))]), count)
            return rows["tags"][:, 0], rows["values"]
        rows = self.take("f8", count * (tags + width)).reshape(count, tags + width)
        return rows[:, 0].astype(np.intp), rows[:, tags:]


def read_gmsh(path: Path, step: str | None = None) -> Grid:
    data = path.read_bytes()
    if not (binary := bool(re.match(rb"\s*\$MeshFormat\s+\S+ 1 ", data))):
        data = re.sub(r"\s*\n\s*", "\n", plain_text(data).lstrip() + "\n").encode()
    sections = defaultdict(list)
    for name, content in _sections(data):
        sections[name].append(_Section(content, binary))
    version = sections["MeshFormat"][0].line().split()[0]
    if not (version.startswith("2") or version == "4.1"):
        return read_through_meshio(path)
    if not sections["Elements"]:
        raise MeshFileError(CUT_OFF)
    tags, points = (_nodes_4 if version == "4.1" else _nodes_2)(sections["Nodes"][0])
    cells = list(_cells_4(sections) if version == "4.1" else _cells_2(sections["Elements"][0]))
    titles = (line.split(None, 2) for one in sections["PhysicalNames"] for line in one.lines())
    names = {(int(dimension), int(tag)): name.strip('"') for dimension, tag, name in titles}
    grid, start = Grid(points, []), 0
    for dimension, table, groups in cells:
        nodes, rows = places_of(table[:, 1:], tags), start + np.arange(len(table))
        if (nodes < 0).any():
            raise MeshFileError("a cell names a node that is not there")
        grid.blocks.append(Block(dimension, nodes, rows))
        for key in ((dimension, names.get((dimension, tag), str(tag))) for tag in groups if tag):
            grid.groups[key] = np.append(grid.groups.get(key, rows[:0]), rows)
        start += len(table)
    cell_tags = np.concatenate([tags[:0], *(table[:, 0] for _, table, _ in cells)])
    _add_data(grid, sections, {"NodeData": tags, "ElementData": cell_tags}, step)
    return grid


def _sections(data: bytes) -> Iterator[tuple[str, bytes]]:
    at = 0
    while match := re.compile(rb"\$(\w+)\r?\n").search(data, at):
        if (end := data.find(b"$End" + match[1], match.end())) < 0:
            raise MeshFileError(CUT_OFF)
        yield match[1].decode(), data[match.end() : end]
        at = end + 4


def _type(number: int) -> tuple[int, int]:
    if not 0 < number <= len(TYPES):
        raise MeshFileError("it has cells of a high order; give linear or quadratic ones")
    return TYPES[number - 1]


def _nodes_2(section: _Section) -> tuple[Indices, Array]:
    return section.tagged(int(section.line()), 3)


def _cells_2(section: _Section) -> Iterator[Cells]:
    left, rows = int(section.line()), defaultdict(list)
    while left > 0:
        first, second, labels = section.whole("i4", 3)
        kind, count = (first, second) if section.binary else (second, 1)
        for _ in range(count):
            tag = section.whole("i4", 1) if section.binary else [first]
            row = section.whole("i4", labels + _type(kind)[1])
            rows[kind, row[0] if labels else 0].append(tag + row[labels:])
        left -= max(count, 1)
    for (kind, group), table in rows.items():
        yield _type(kind)[0], np.array(table), [group]


def _nodes_4(section: _Section) -> tuple[Indices, Array]:
    tags, points = [], []
    for _ in range(section.whole("u8", 4)[0]):
        (dimension, _, parametric), (count,) = section.whole("i4", 3), section.whole("u8", 1)
        tags.append(section.take("u8", count).astype(np.intp))
        width = 3 + dimension * parametric
        points.append(section.take("f8", count * width).reshape(count, width)[:, :3])
    return np.concatenate(tags), np.vstack(points)


def _cells_4(sections: dict[str, list[_Section]]) -> Iterator[Cells]:
    groups, section = {}, sections["Elements"][0]
    for entities in sections["Entities"]:
        for dimension, count in enumerate(entities.whole("u8", 4)):
            for _ in range(count):
                (tag,) = entities.whole("i4", 1)
                entities.take("f8", 6 if dimension else 3)
                groups[dimension, tag] = [*map(abs, entities.whole("i4", *entities.whole("u8", 1)))]
                if dimension:
                    entities.take("i4", *entities.whole("u8", 1))
    for _ in range(section.whole("u8", 4)[0]):
        (dimension, entity, kind), (count,) = section.whole("i4", 3), section.whole("u8", 1)
        width = 1 + _type(kind)[1]
        table = section.take("u8", count * width).astype(np.intp).reshape(count, width)
        yield dimension, table, groups.get((dimension, entity), [])


def _add_data(
    grid: Grid, sections: dict[str, list[_Section]], tags: dict[str, Indices], step: str | None
) -> None:
    steps: dict[str, list[tuple[str, str, Indices, Array]]] = defaultdict(list)
    for kind in ("NodeData", "ElementData", "ElementNodeData"):
        for section in sections[kind]:
            (name, *_), times, whole = section.lines(), section.lines(), section.lines()
            width, count = int(whole[1]), int(whole[2])
            if kind == "ElementNodeData":  # as each cell's mean
                nodes = max(grid.blocks, key=lambda block: block.dimension).nodes.shape[1]
                own, values = section.tagged(count, nodes * width, 2)
                values = values.reshape(count, nodes, width).mean(axis=1)
            else:
                own, values = section.tagged(count, width)
            label = f"t={float(times[0]) if times else 0:g}, index {whole[0]}"
            steps[label].append((kind.replace("tNode", "t"), name.strip('"'), own, values))
    labels = sorted(steps, key=lambda label: int(label.split()[-1])) or [""]
    for kind, name, own, values in steps[labels[chosen_step(labels, step, grid.notes)]]:
        data = grid.point_data if kind == "NodeData" else grid.cell_data
        data[f"{name} again" if name in data else name] = Values(by_tag(values, own, tags[kind]))
        grid.has_gaps = True
