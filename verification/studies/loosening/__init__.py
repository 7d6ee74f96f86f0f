"""The loosening-pressure study."""

from verification.cases.loosening import LooseningCase
from verification.studies.loosening import bounds, comparison, formulas
from verification.studies.registry import Study

STUDY = Study(
    case=LooseningCase,
    methods={
        "rigid_blocks": formulas.rigid_blocks,
        "fem_kinematic": bounds.fem_kinematic,
        "fem_static": bounds.fem_static,
        "terzaghi": formulas.terzaghi,
        "bierbaumer": formulas.bierbaumer,
        "xie_jiaxiao": formulas.xie_jiaxiao,
        "protodyakonov": formulas.protodyakonov,
        "railway_code": formulas.railway_code,
        "fraldi_guarracino": formulas.fraldi_guarracino,
    },
    compare=comparison.compare,
    headline=("roof_pressure", "wall_pressure"),
)
