"""Creeping rock whose rate goes with a power of the stress."""

from typing import Annotated

from pydantic import Field

from fem.materials.at_rest import AtRest
from fem.materials.interface import Material
from fem.materials.power_law import PowerLaw
from verification.cases import units
from verification.cases.rocks.model import CreepingModel
from verification.cases.rocks.unified import StrengthKeys
from verification.cases.table import POSITIVE, Modulus, Number, measured


class PowerLawModel(StrengthKeys, CreepingModel, name="power-law"):
    bulk_modulus: Modulus
    shear_modulus: Modulus
    reference_stress: Modulus
    rate: Annotated[float, measured(units.RATE), POSITIVE]
    exponent: Annotated[Number, Field(ge=1, le=12)]

    @property
    def is_linear_far_away(self) -> bool:
        return False

    def constants(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in PowerLaw.__dataclass_fields__}

    def material(self) -> Material:
        return self.with_strength(AtRest(PowerLaw(**self.constants())))
