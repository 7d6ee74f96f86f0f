"""The mesh of an Abaqus input file: parts, instances, sets and surfaces."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import scipy

from meshes.formats.abaqus_syntax import Keyword, keywords_in, number
from meshes.formats.grid import USED_NODES
from meshes.source import MeshFileError, SourceMesh

PLANE = re.compile(r"(?:CPEG?|CPS|CG?AX|M3D|DC2D|S|STRI)([34689])[A-Z]*5?")
# Beams, trusses and the like. They are no rock, but a set of them can name a boundary.
LINE = re.compile(r"(?:T[23]D|B[23]|R2D|RB2D|PIPE[23]|SAX|RAX|MAX)\d\w*")
SOLID = re.compile(r"D?C3D|SC\d")
GENERATORS = ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "system", "parameter")

# An instance's name in lower case, and a number. What is in no instance has the name "".
Key = tuple[str, int]


@dataclass
class _Scope:
    """A part, an instance or the whole model. Sets go by their names in lower case."""

    nodes: dict[Key, list[float]] = field(default_factory=dict)
    elements: dict[Key, tuple[str, list[Key]]] = field(default_factory=dict)
    sets: dict[str, dict[str, list[Key]]] = field(default_factory=lambda: {"nset": {}, "elset": {}})
    spellings: dict[str, str] = field(default_factory=dict)

    def take(self, keyword: Keyword) -> None:
        name, options = keyword.name, keyword.options
        if name in GENERATORS and keyword.lines:
            raise MeshFileError(f"*{name.upper()} is not read; write every node and element out")
        if name == "node":
            self._extend("nset", options.get("nset"), [*self._add_nodes(keyword)])
        elif name == "element":
            self._extend("elset", options.get("elset"), [*self._add_elements(keyword)])
        elif name == "nset" and "elset" in options:
            cells = self._members("elset", [options["elset"]], options.get("instance", ""))
            nodes = [node for cell in cells for node in self.elements[cell][1]]
            self._extend(name, options[name], nodes)
        elif name in self.sets:
            self._extend(name, options[name], [*self._set(keyword)])
        elif name == "surface" and "combine" not in options:
            self._extend("nset", options["name"], [*self._surface(keyword)])

    def _extend(self, kind: str, name: str | None, members: list[Key]) -> None:
        if name:
            self.spellings.setdefault(name.lower(), name)
            self.sets[kind].setdefault(name.lower(), []).extend(members)

    def _add_nodes(self, keyword: Keyword) -> Iterator[Key]:
        for label, *fields in keyword.rows():
            x, y, z = [*map(number, fields[:3]), 0.0, 0.0][:3]
            if keyword.options.get("system", "r").lower() != "r":
                x, y = x * np.cos(np.radians(y)), x * np.sin(np.radians(y))
            self.nodes["", int(label)] = [x, y, z]
            yield "", int(label)

    def _add_elements(self, keyword: Keyword) -> Iterator[Key]:
        kind = keyword.options["type"].upper()
        if SOLID.match(kind):
            raise MeshFileError(f"element type {kind} is not a plane one; use CPE, CPS or CAX")
        plane, row = PLANE.fullmatch(kind), list[str]()
        for fields in keyword.rows():
            row += fields
            if not plane or len(row) > int(plane[1]):
                count = int(plane[1]) if plane else (3 if LINE.fullmatch(kind) else 0)
                self.elements["", int(row[0])] = kind, [_key(one) for one in row[1 : 1 + count]]
                yield "", int(row[0])
                row = []
        if row:
            raise MeshFileError(f"it is cut off in element {row[0]}; export it again")

    def _set(self, keyword: Keyword) -> Iterator[Key]:
        instance = keyword.options.get("instance", "").lower()
        known = self.nodes if keyword.name == "nset" else self.elements
        for row in keyword.rows():
            if "generate" not in keyword.options:
                yield from self._members(keyword.name, row, instance)
                continue
            first, last, step = [*map(int, row), 1][:3]
            span = range(first, last + 1, step)
            numbers = span if len(span) < len(known) else [n for _, n in known if n in span]
            yield from ((instance, n) for n in numbers if (instance, n) in known)

    def _members(self, kind: str, items: list[str], instance: str = "") -> list[Key]:
        members = []
        for item in (f"{instance}.{one}" if instance else one for one in items if one):
            if item.rpartition(".")[2].isdigit() and item.lower() not in self.sets[kind]:
                members.append(_key(item))
            elif item.lower() in self.sets[kind]:
                members += self.sets[kind][item.lower()]
            else:
                raise MeshFileError(f"it uses the set {item!r} before it defines it")
        return members

    def _surface(self, keyword: Keyword) -> Iterator[Key]:
        kind = keyword.options.get("type", "element").lower()
        for name, *face in keyword.rows():
            if kind == "node":
                yield from self._members("nset", [name])
            elif kind == "element" and face and re.fullmatch("[SE][1-4]", face[0].upper()):
                for _, nodes in (self.elements[key] for key in self._members("elset", [name])):
                    corners = nodes[: 3 if len(nodes) in (3, 6) else 4] * 2
                    yield from corners[int(face[0][1]) - 1 : int(face[0][1]) + 1]

    def adopt(self, other: "_Scope", instance: Keyword) -> None:
        """An instance is moved by its first line, and then turned about the axis in its second."""
        name, rows = instance.options["name"], [[*map(number, row)] for row in instance.rows()]
        points = np.reshape([*other.nodes.values()], (-1, 3))
        if rows:
            points = points + [*rows[0], 0, 0][:3]
        if rows[1:]:
            start, axis = np.array(rows[1][:3]), np.subtract(rows[1][3:6], rows[1][:3])
            turn = np.radians(rows[1][6]) * axis / np.linalg.norm(axis)
            points = start + scipy.spatial.transform.Rotation.from_rotvec(turn).apply(
                points - start
            )

        def own(keys: list[Key]) -> list[Key]:
            return [(name.lower(), label) for _, label in keys]

        self.nodes.update(zip(own([*other.nodes]), points.tolist(), strict=True))
        cells = [(kind, own(nodes)) for kind, nodes in other.elements.values()]
        self.elements.update(zip(own([*other.elements]), cells, strict=True))
        self._extend("elset", name, own([*other.elements]))
        for kind, sets in other.sets.items():
            for key, members in sets.items():
                self._extend(kind, f"{name}.{other.spellings[key]}", own(members))


def _key(item: str) -> Key:
    instance, _, label = item.rpartition(".")
    return instance.lower(), int(label)


def read_abaqus(path: Path) -> SourceMesh:
    model, parts, instance = _Scope(), defaultdict[str, _Scope](_Scope), None
    keywords = [*keywords_in(path)]
    scope, assembled = model, any(keyword.name == "instance" for keyword in keywords)
    if not assembled and sum(keyword.name == "part" for keyword in keywords) > 1:
        raise MeshFileError("it has several parts and no instances; write the assembly too")
    for keyword in keywords:
        if keyword.name == "part" and assembled:
            scope = parts[keyword.options["name"].lower()]
        elif keyword.name == "instance":
            scope, instance = deepcopy(parts[keyword.options["part"].lower()]), keyword
        elif keyword.name in ("endpart", "endinstance"):
            if instance:
                model.adopt(scope, instance)
            scope, instance = model, None
        else:
            scope.take(keyword)
    return _source_of(model)


def _source_of(model: _Scope) -> SourceMesh:
    place = {key: index for index, key in enumerate(model.nodes)}
    rock = {key: cell for key, cell in model.elements.items() if PLANE.fullmatch(cell[0])}
    if any(node not in place for _, nodes in rock.values() for node in nodes):
        raise MeshFileError("an element names a node that is not there")
    by_size = defaultdict(list)
    for key, (_, nodes) in rock.items():
        by_size[USED_NODES[len(nodes)]].append(key)
    order = {key: n for n, key in enumerate(key for keys in by_size.values() for key in keys)}
    node_sets = dict(model.sets["nset"])
    others = {key: cell for key, cell in model.elements.items() if key not in rock}
    for name, members in model.sets["elset"].items():
        lines = (others[key][1] for key in members if key in others)
        node_sets[name] = node_sets.get(name, []) + [node for nodes in lines for node in nodes]

    def groups(sets: dict[str, list[Key]], numbers: dict[Key, int]) -> dict[str, np.ndarray]:
        found = {
            name: [numbers[key] for key in keys if key in numbers] for name, keys in sets.items()
        }
        return {model.spellings[name]: np.unique(own) for name, own in found.items() if own}

    return SourceMesh(
        np.reshape([*model.nodes.values()], (-1, 3)),
        [
            np.array([[place[node] for node in rock[key][1][:size]] for key in keys])
            for size, keys in by_size.items()
        ],
        groups(node_sets, place),
        groups(model.sets["elset"], order),
        axisymmetric=any("AX" in kind for kind, _ in rock.values()),
        notes=[
            f"The file's {count:,} elements of type {kind} are not rock, and are left out."
            for kind, count in Counter(kind for kind, _ in others.values()).items()
        ],
    )
