"""The [limits] that a design must meet, and the [design] choices that are tried."""

from typing import Annotated

from pydantic import Field

from verification.cases.table import POSITIVE, Count, Force, Length, Modulus, Number, Share, Table


class Bounds(Table):
    width: Annotated[Number, Field(ge=1e-3, le=1)] = 0.03
    most_triangles: Annotated[Count, Field(ge=500, le=100_000)] = 20_000


class SafetyBounds(Bounds):
    width: Annotated[Number, Field(ge=1e-3, le=1)] = 0.02


class SafetyLimit(Table):
    factor_of_safety: Annotated[Number, Field(ge=1, le=100)] | None = None


class CreepLimits(Table):
    wall_displacement: Length | None = None
    bolt_force: Annotated[Force, POSITIVE] | None = None

    def given(self) -> dict[str, float]:
        """Those on the quantities of a displacement solve."""
        return {
            name: value
            for name, value in vars(self).items()
            if value is not None and name != "factor_of_safety"
        }


class Limits(SafetyLimit, CreepLimits):
    bond_stress: Modulus | None = None
    stability_coefficient: Share | None = None
    surface_settlement: Length | None = None
    plastic_radius: Length | None = None


Choices = Field(min_length=1, max_length=40)


class DesignChoices(Table):
    most_trials: Annotated[Count, Field(le=10_000)] = 60
    lengths: Annotated[tuple[Length, ...], Choices] | None = None
    spacings: Annotated[tuple[Length, ...], Choices] = (0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0)
    diameters: Annotated[tuple[Length, ...], Choices] = (
        0.016,
        0.018,
        0.02,
        0.022,
        0.025,
        0.028,
        0.032,
    )
    pretensions: Annotated[tuple[Force, ...], Choices] = (0.0, 50e3, 100e3)
