"""The deep-tunnel study."""

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.studies.deep_tunnel import (
    comparison,
    elements,
    face,
    formulas,
    reinforced,
    support_curves,
)
from verification.studies.registry import Study


def _on_request(case: DeepTunnelCase) -> dict[str, str]:
    return {} if case.ring_thickness else {"reinforced_body": "without bolts it is closed_form"}


STUDY = Study(
    case=DeepTunnelCase,
    methods={
        "closed_form": formulas.closed_form,
        "exact": formulas.exact,
        "convergence_confinement": support_curves.convergence_confinement,
        "reinforced_body": reinforced.reinforced_body,
        "fem_homogenised": reinforced.fem_homogenised,
        "fem_axisymmetric": elements.fem_axisymmetric,
        "fem_plane_strain": elements.fem_plane_strain,
        "fem_face": face.fem_face,
    },
    compare=comparison.compare,
    headline=comparison.HEADLINE,
    on_request=_on_request,
)
