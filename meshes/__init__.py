"""Mesh generators, and the checked reader and writer. Lengths in metres."""

from pathlib import Path

from meshes.mesh import Mesh
from meshes.openings import section_mesh
from meshes.rings import quarter_ring
from meshes.sections import Section

__all__ = ["Mesh", "Section", "quarter_ring", "section_mesh", "write_mesh"]


def write_mesh(mesh: Mesh, path: str | Path, axisymmetric: bool = False) -> None:
    """Write Gmsh 2.2 (.msh), Abaqus (.inp) or VTU (.vtu), with the boundaries and zones.

    VTU has no names: its cell data "group" numbers the zones and then the boundaries, from one.
    """
    from meshes.writing import write  # meshio is slow to import

    write(mesh, Path(path), axisymmetric)
