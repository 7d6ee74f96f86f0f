"""The methods of a creep case."""

from verification.methods.creep import elements, formulas
from verification.methods.registry import Method

METHODS: dict[str, Method] = {
    "exact": formulas.exact,
    "fem_axisymmetric": elements.fem_axisymmetric,
    "fem_plane_strain": elements.fem_plane_strain,
}
