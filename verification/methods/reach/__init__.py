"""The methods of each kind of case, and what in a case each one models."""

from verification.methods.solution import StandIn

SMEARED = StandIn(
    "unknown",
    "its bolts are smeared round the tunnel",
    'run fem_plane_strain, or give the bolts model = "smeared"',
)
CUT_OFF = StandIn("unknown", "its rock ends at the outer boundary", "remove it from [mesh]")
