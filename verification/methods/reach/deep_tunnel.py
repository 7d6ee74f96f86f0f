"""The methods of a deep-tunnel case."""

from verification.methods.elements import face, plane
from verification.methods.elements.safety import tunnel_safety
from verification.methods.formulas import circle, reinforced, support_curves
from verification.methods.registry import Method

METHODS: dict[str, Method] = {
    "closed_form": circle.closed_form,
    "exact": circle.exact,
    "convergence_confinement": support_curves.convergence_confinement,
    "reinforced_body": reinforced.reinforced_body,
    "fem_homogenised": reinforced.fem_homogenised,
    "fem_axisymmetric": plane.fem_axisymmetric,
    "fem_plane_strain": plane.fem_plane_strain,
    "fem_face": face.fem_face,
    "fem_safety": tunnel_safety,
}
