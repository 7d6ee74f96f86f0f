"""Mesh generators, and the checked reader and writer. Lengths in metres."""

from meshes.mesh import Mesh
from meshes.sections import Section

__all__ = ["Mesh", "Section"]
