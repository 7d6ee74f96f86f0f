"""Reading the mesh of an Abaqus input file; meshio lacks most of its 2D element types."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from meshes.source import MeshFileError, SourceMesh


def read_abaqus(text: str) -> SourceMesh:
    """Nodes, elements, node sets, element sets and surfaces of a single part."""
    nodes: dict[int, list[float]] = {}
    elements: dict[int, list[int]] = {}
    lines: dict[int, list[int]] = {}
    sets: dict[str, dict[str, list[int]]] = {"nset": defaultdict(list), "elset": defaultdict(list)}
    families = set()
    for keyword, options, rows in _sections(text):
        if keyword == "node":
            added = {int(row[0]): [*map(float, row[1:4]), 0.0][:3] for row in rows}
            if added.keys() & nodes.keys():
                raise MeshFileError("it has several parts; write the mesh as one")
            nodes |= added
            sets["nset"][options.get("nset", "")] += added
        elif keyword == "element":
            kind = re.match(r"(CPE|CPS|CAX|T[23]D)(\d)", options["type"].upper())
            if not kind or (kind[1][0] == "C" and kind[2] not in "3468"):
                raise MeshFileError(
                    f"element type {options['type']} is not a plane one; use CPE, CPS or CAX"
                )
            table = np.array([int(item) for row in rows for item in row]).reshape(
                -1, 1 + int(kind[2])
            )
            (elements if kind[1][0] == "C" else lines).update(
                (row[0], row[1:]) for row in table.tolist()
            )
            sets["elset"][options.get("elset", "")] += table[:, 0].tolist()
            families.add(kind[1])
        elif keyword in sets:
            sets[keyword][options[keyword]] += _members(rows, "generate" in options, sets[keyword])
        elif keyword == "surface" and options.get("type", "element").lower() == "element":
            for name, face in (row for row in rows if len(row) == 2):
                for cell in (
                    elements[number] for number in _members([[name]], False, sets["elset"])
                ):
                    corners = cell[: 3 if len(cell) % 3 == 0 else 4] * 2
                    sets["nset"][options["name"]] += corners[int(face[1]) - 1 : int(face[1]) + 1]
        elif keyword == "include" or (keyword == "instance" and rows):
            raise MeshFileError(
                f"*{keyword} moves or adds nodes elsewhere; write the mesh flat into one file"
            )

    place = {number: index for index, number in enumerate(nodes)}
    order = {
        number: index
        for index, number in enumerate(sorted(elements, key=lambda n: len(elements[n])))
    }
    blocks = [
        [[place[n] for n in elements[e]] for e in order if len(elements[e]) == size]
        for size in (3, 4, 6, 8)
    ]
    for name, members in sets["elset"].items():
        sets["nset"][name] += [node for number in members for node in lines.get(number, ())]
    cell_groups = {
        name: [order[n] for n in members if n in order] for name, members in sets["elset"].items()
    }
    return SourceMesh(
        np.array(list(nodes.values())),
        [np.array(block) for block in blocks if block],
        {
            name: np.array([place[n] for n in group])
            for name, group in sets["nset"].items()
            if name and group
        },
        {name: np.array(group) for name, group in cell_groups.items() if name and group},
        axisymmetric="CAX" in families,
    )


def _sections(text: str) -> Iterator[tuple[str, dict[str, str], list[list[str]]]]:
    for section in re.split(r"^\s*\*", re.sub(r"(?m)^\s*\*\*.*$", "", text), flags=re.M)[1:]:
        head, *rows = (
            [item.strip().strip('"') for item in line.split(",") if item.strip()]
            for line in section.splitlines()
        )
        pairs = (item.partition("=") for item in head[1:])
        options = {key.strip().lower(): value.strip().strip('"') for key, _, value in pairs}
        yield head[0].lower(), options, [row for row in rows if row]


def _members(rows: list[list[str]], generate: bool, known: dict[str, list[int]]) -> list[int]:
    if generate:
        spans = [[*map(int, row), 1][:3] for row in rows]
        if any(last - first > 5_000_000 for first, last, _ in spans):
            raise MeshFileError("a generated set is larger than any mesh that can be solved")
        return [number for first, last, step in spans for number in range(first, last + 1, step)]
    named = {name.lower(): members for name, members in known.items()}
    items = (item.split(".")[-1] for row in rows for item in row)
    return [
        number
        for item in items
        for number in ([int(item)] if item.isdigit() else named[item.lower()])
    ]
