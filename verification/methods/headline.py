"""The quantities that a report leads with, that a verdict covers and that a mesh is refined for."""

from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.table import Case

PLACES = ("crown", "sidewall", "invert")
CIRCLE = ("plastic_radius", "wall_displacement", "wall_hoop_stress")
SECTION = (
    *("largest_wall_displacement", "wall_displacement", "vertical_closure", "horizontal_closure"),
    *(f"{place}_displacement" for place in PLACES),
    *("surface_settlement", "volume_loss"),
    *(f"{place}_yield_depth" for place in PLACES),
)
SUPPORT = ("bolt_force", "stability_coefficient", "lining_thrust", "lining_moment")


def headline(case: Case) -> list[str]:
    if isinstance(case, CreepCase):
        return ["wall_displacement", "bolt_force"]
    if not isinstance(case, DeepTunnelCase):
        return ["roof_pressure", "wall_pressure"]
    points = [f"{name}_displacement_{axis}" for name in case.points for axis in "xy"]
    names = [*(SECTION if case.departures() else CIRCLE), *points, *SUPPORT]
    return [name for name in names if name not in without_limit(case)] + [
        "factor_of_safety",
        "release_share",
    ]


def without_limit(case: DeepTunnelCase) -> list[str]:
    """In plane strain, ground that loses weight heaves more the deeper it reaches, without end."""
    if not case.is_bottomless:
        return []
    return [
        "crown_displacement",
        "invert_displacement",
        *(f"{name}_displacement_y" for name in case.points),
    ]
