"""The methods of a creep case."""

from verification.methods.elements import creep as elements
from verification.methods.formulas import creep as formulas
from verification.methods.registry import Method

METHODS: dict[str, Method] = {
    "exact": formulas.exact,
    "fem_axisymmetric": elements.fem_axisymmetric,
    "fem_plane_strain": elements.fem_plane_strain,
}
