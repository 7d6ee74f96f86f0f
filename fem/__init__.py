"""Finite elements. SI units, compression positive.

The public names are the materials, from which a researcher can build a new one. Models are
solved through `verification.run`.
"""

from fem.materials.burgers import Burgers
from fem.materials.driver import tangent_error
from fem.materials.elastic import Elastic
from fem.materials.hoek_brown import HoekBrownStrength
from fem.materials.interface import Material
from fem.materials.plastic import Plastic
from fem.materials.unified import UnifiedStrength

__all__ = [
    "Burgers",
    "Elastic",
    "HoekBrownStrength",
    "Material",
    "Plastic",
    "UnifiedStrength",
    "tangent_error",
]
