"""The checked reader of mesh and field files."""

import contextlib
import io
import re
import tempfile
import warnings
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import meshio
import numpy as np

from meshes.abaqus import read_abaqus
from meshes.mesh import Array, Indices
from meshes.source import MeshFileError, SourceMesh, flat_axis

MOST_BYTES = 200_000_000
NODES = {"triangle": 3, "quad": 4, "triangle6": 6, "quad8": 8, "quad9": 8}
FIELD_SUFFIXES = (".vtu", ".vtk", ".msh", ".xdmf", ".med", ".e", ".exo")


def read_mesh_file(path: str | Path) -> SourceMesh:
    """Read Gmsh 2.2 or 4.1 (.msh), Abaqus (.inp) or VTU. Raises MeshFileError."""
    path = Path(path)
    if path.suffix.lower() not in (".msh", ".inp", ".vtu"):
        raise MeshFileError("give a .msh, .inp or .vtu file")
    data = _bytes_of(path)
    if path.suffix.lower() != ".inp":
        return _source_of(_through_meshio(path, data))
    try:
        return read_abaqus(_as_utf8(data).decode("utf-8", "replace"))
    except MeshFileError:
        raise
    except (ValueError, LookupError):
        raise MeshFileError(
            "it is cut off, or is not an Abaqus input file; export it again"
        ) from None


def _bytes_of(path: Path) -> bytes:
    try:
        if not path.is_file() or not 0 < path.stat().st_size <= MOST_BYTES:
            raise MeshFileError(
                f"it is missing, empty or above the limit of {MOST_BYTES / 1e6:g} MB"
            )
        return path.read_bytes()
    except OSError as error:
        raise MeshFileError(f"it cannot be read ({error.strerror})") from None


def _as_utf8(data: bytes) -> bytes:
    """Text as Windows editors save it, made plain."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        data = data.decode("utf-16", "replace").encode()
    return data.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _through_meshio(path: Path, data: bytes) -> meshio.Mesh:
    suffix = path.suffix.lower()
    if suffix == ".msh" and not re.match(rb"\s*\$MeshFormat\s+\S+ 1 ", data):
        data = _tag_every_entity(re.sub(rb"\s*\n\s*", b"\n", _as_utf8(data).lstrip()) + b"\n")
    # meshio prints, warns and even exits on a bad file.
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        try:
            if suffix != ".msh":
                return meshio.read(path)
            if b"$EndElements" not in data:
                raise ValueError
            Path(folder, "mesh.msh").write_bytes(data)
            return meshio.gmsh.read(Path(folder, "mesh.msh"))
        except ImportError as error:
            raise MeshFileError(
                f"this format needs the package {error.name}; install it, or export VTU"
            ) from None
        except (Exception, SystemExit):
            mend = "save it again as text" if suffix == ".msh" else "export it again"
            raise MeshFileError(
                f"it is cut off, or is not a {suffix} file that can be read; {mend}"
            ) from None


def _tag_every_entity(data: bytes) -> bytes:
    """Give entities without a group the tag 0; meshio fails if only some have one (SaveAll)."""
    match = re.search(rb"\$Entities\n(\d+) [\d ]+\n(.*?)\n\$EndEntities", data, re.S)
    if not match or not re.match(rb"\$MeshFormat\n4\.1", data):
        return data
    lines = [line.split() for line in match[2].split(b"\n")]
    for number, words in enumerate(lines):
        at = 4 if number < int(match[1]) else 7
        if words[at : at + 1] == [b"0"]:
            words[at] = b"1 0"
    return data[: match.start(2)] + b"\n".join(map(b" ".join, lines)) + data[match.end(2) :]


def _source_of(mesh: meshio.Mesh) -> SourceMesh:
    blocks: dict[int, list[Indices]] = defaultdict(list)
    node_groups: dict[str, list[Indices]] = defaultdict(list)
    corners: dict[str, list[Indices]] = defaultdict(list)
    for number, block in enumerate(mesh.cells):
        if block.dim > 1 and block.type not in NODES:
            raise MeshFileError(f"it has {block.type} cells; give linear or quadratic ones in 2D")
        if block.dim == 2:
            blocks[NODES[block.type]].append(block.data[:, : NODES[block.type]])
        for name, members in _groups_in(mesh, number).items():
            if block.dim == 1:
                node_groups[name].append(block.data[members].ravel())
            elif block.dim == 2:
                corners[name].append(_keys(block.data[members], len(mesh.points)))
    # Gmsh 2.2 repeats a cell for each of its groups.
    unique = [np.unique(np.vstack(parts).astype(np.intp), axis=0) for parts in blocks.values()]
    keys = np.concatenate(
        [_keys(cells, len(mesh.points)) for cells in unique] or [np.zeros(0, np.intp)]
    )
    return SourceMesh(
        mesh.points.astype(float),
        unique,
        {name: np.concatenate(parts) for name, parts in node_groups.items()},
        {
            name: np.flatnonzero(np.isin(keys, np.concatenate(parts)))
            for name, parts in corners.items()
        },
    )


def _keys(cells: Indices, nodes: int) -> Indices:
    """One number for each cell, from its first three corners."""
    return cells[:, :3].astype(np.int64) @ np.array([nodes**2, nodes, 1], dtype=np.int64)


def _groups_in(mesh: meshio.Mesh, number: int) -> dict[str, Indices]:
    """The members of each group in one block. A group without a name goes by its number."""
    block = mesh.cells[number]
    groups = {
        name: np.asarray(parts[number], dtype=np.intp)
        for name, parts in mesh.cell_sets.items()
        if not name.startswith("gmsh:") and parts[number] is not None and len(parts[number])
    }
    # A line and a surface may share a tag, so the dimension is part of the name's key.
    names = {tuple(key): name for name, key in mesh.field_data.items() if np.shape(key) == (2,)}
    labels = [
        name
        for name, parts in mesh.cell_data.items()
        if parts[number].dtype.kind in "iu"
        and re.search("physical|group|material|zone|region|entity", name, re.I)
    ]
    for label in labels[:1]:
        tags = mesh.cell_data[label][number].ravel()
        for tag in np.unique(tags).tolist():
            if tag or label != "gmsh:physical":
                groups.setdefault(
                    names.get((tag, block.dim), str(tag)), np.flatnonzero(tags == tag)
                )
    return groups


@dataclass(frozen=True, eq=False)
class FieldFile:
    """Another program's results. Both positions are (n, 3); normal is the axis across the plane."""

    points: Array
    point_data: dict[str, Array]
    cell_centres: Array
    cell_data: dict[str, Array]
    normal: int


def read_field_file(path: Path) -> FieldFile:
    """Raises MeshFileError."""
    mesh = _through_meshio(path, _bytes_of(path))
    points = np.pad(mesh.points.astype(float), ((0, 0), (0, 3 - mesh.points.shape[1])))
    if not len(points) or any(block.data.max(initial=0) >= len(points) for block in mesh.cells):
        raise MeshFileError("it has no points, or a cell names one that is not there")
    top = max((block.dim for block in mesh.cells), default=0)
    kept = [number for number, block in enumerate(mesh.cells) if block.dim == top]
    centres = np.vstack([points[mesh.cells[n].data].mean(axis=1) for n in kept] or [points[:0]])
    cell_data = {
        name: np.concatenate([parts[n] for n in kept]) for name, parts in mesh.cell_data.items()
    }
    return FieldFile(points, dict(mesh.point_data), centres, cell_data, flat_axis(points))
