"""The creep study."""

from verification.cases.creep import CreepCase
from verification.studies.creep import comparison, elements, formulas
from verification.studies.registry import Study

STUDY = Study(
    case=CreepCase,
    methods={
        "exact": formulas.exact,
        "fem_axisymmetric": elements.fem_axisymmetric,
        "fem_plane_strain": elements.fem_plane_strain,
    },
    compare=comparison.compare,
    headline=("wall_displacement", "bolt_force"),
)
