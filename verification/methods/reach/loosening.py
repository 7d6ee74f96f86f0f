"""The methods of a loosening case."""

from verification.methods.elements import bounds
from verification.methods.formulas import loosening as formulas
from verification.methods.registry import Method

METHODS: dict[str, Method] = {
    "rigid_blocks": formulas.rigid_blocks,
    "fem_kinematic": bounds.fem_kinematic,
    "fem_static": bounds.fem_static,
    "terzaghi": formulas.terzaghi,
    "bierbaumer": formulas.bierbaumer,
    "xie_jiaxiao": formulas.xie_jiaxiao,
    "protodyakonov": formulas.protodyakonov,
    "railway_code": formulas.railway_code,
    "fraldi_guarracino": formulas.fraldi_guarracino,
    "fem_safety": bounds.fem_safety,
}
