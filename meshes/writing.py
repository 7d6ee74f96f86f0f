"""Writing meshes for other programs, and results for ParaView."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from meshes.mesh import Array, Indices, Mesh


def write(mesh: Mesh, path: Path, axisymmetric: bool) -> None:
    if path.suffix.lower() == ".inp":
        path.write_text(abaqus_mesh(mesh, "CAX8R" if axisymmetric else "CPE8R") + "\n", "utf-8")
        return
    if path.suffix.lower() not in (".msh", ".vtu"):
        raise ValueError(f"{path}: name a .msh, .inp or .vtu file")
    names = dict.fromkeys(["rock", *mesh.zones])
    zone = np.ones(len(mesh.cells), dtype=np.int32)
    for name, cells in mesh.zones.items():
        zone[cells] = 1 + list(names).index(name)
    groups = {name: [number, 2] for number, name in enumerate(names, 1)}
    groups |= {name: [number, 1] for number, name in enumerate(mesh.boundaries, len(names) + 1)}
    blocks = [("quad8", mesh.cells), *(("line3", edges) for edges in mesh.boundaries.values())]
    tags = [
        zone,
        *(
            np.full(len(edges), groups[name][0], np.int32)
            for name, edges in mesh.boundaries.items()
        ),
    ]
    if path.suffix.lower() == ".vtu":
        meshio.vtu.write(
            path, meshio.Mesh(_in_space(mesh.points), blocks, cell_data={"group": tags})
        )
        return
    # Only tags go into the file: under numpy 2, meshio corrupts any other data in ASCII.
    data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
    meshio.gmsh.write(
        path,
        meshio.Mesh(_in_space(mesh.points), blocks, cell_data=data, field_data=groups),
        "2.2",
        binary=False,
    )


def abaqus_mesh(mesh: Mesh, element: str) -> str:
    def numbered(rows: np.ndarray) -> list[str]:
        return [
            ", ".join(f"{x:.14g}" for x in [number, *row])
            for number, row in enumerate(rows.tolist(), 1)
        ]

    lines = [
        "*NODE",
        *numbered(mesh.points),
        f"*ELEMENT, TYPE={element}",
        *numbered(mesh.cells + 1),
    ]
    for kind, sets in (
        ("NSET", {name: mesh.nodes_on(name) for name in mesh.boundaries}),
        ("ELSET", mesh.zones),
    ):
        for name, members in sets.items():
            lines.append(f"*{kind}, {kind}=" + (name if name.isidentifier() else f'"{name}"'))
            lines += [
                ", ".join(map(str, members[i : i + 12] + 1)) for i in range(0, len(members), 12)
            ]
    return "\n".join(lines)


def field_bytes(
    points: Array, cells: Indices, point_data: Mapping[str, Array], cell_data: Mapping[str, Array]
) -> bytes:
    """A VTU file. Vectors in the plane get a third component, and stresses two more shears."""

    def padded(values: Array) -> Array:
        return values if values.ndim == 1 else np.pad(values, ((0, 0), (0, values.shape[1] // 2)))

    point_data, cell_data = ({k: padded(v) for k, v in x.items()} for x in (point_data, cell_data))
    return vtu_bytes(
        points, "quad8" if cells.shape[1] == 8 else "triangle", cells, point_data, cell_data
    )


def vtu_bytes(
    points: Array,
    kind: str,
    cells: Indices,
    point_data: Mapping[str, Any],
    cell_data: Mapping[str, Any],
) -> bytes:
    of_cells = {name: [values] for name, values in cell_data.items()}
    grid = meshio.Mesh(_in_space(points), [(kind, cells)], dict(point_data), of_cells)
    with tempfile.TemporaryDirectory() as folder:
        meshio.vtu.write(Path(folder, "field.vtu"), grid)
        return Path(folder, "field.vtu").read_bytes()


def _in_space(points: Array) -> Array:
    return np.pad(points, ((0, 0), (0, 1)))
