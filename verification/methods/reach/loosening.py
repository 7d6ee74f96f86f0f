"""The methods of a loosening case, and what each one models."""

from verification.cases.features import F
from verification.methods.elements import bounds
from verification.methods.formulas import loosening as formulas
from verification.methods.registry import Method
from verification.methods.solution import StandIn

ANY = {F.CURVED, F.LOADED_FLOOR, F.DRAINED, F.WATERTIGHT}
FIRM = {F.LOADED_FLOOR: StandIn("unsafe", "its floor cannot heave")}
CLASSICAL = FIRM | {
    F.CURVED: StandIn("unknown", "it takes the rectangle round the section"),
    F.DRAINED: StandIn("unknown", "it takes the ground's whole weight in place of the seepage"),
}

METHODS = {
    "rigid_blocks": Method(formulas.rigid_blocks, {F.WATERTIGHT}, FIRM),
    "fem_kinematic": Method(bounds.fem_kinematic, ANY),
    "fem_static": Method(bounds.fem_static, ANY),
    **{x.__name__: Method(x, {F.WATERTIGHT}, CLASSICAL) for x in formulas.CLASSICAL},
    "fem_safety": Method(bounds.fem_safety, ANY),
}
