"""Generalised Hoek-Brown rock."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from analytic.cavity import Cavity
from analytic.exact.hoek_brown import HoekBrownCavity, HoekBrownRock, hoek_brown_constants
from analytic.problem import Rock, Tunnel
from fem.materials.hoek_brown import HoekBrownStrength
from fem.materials.interface import Material
from fem.materials.plastic import Plastic
from verification.cases.rocks.model import ElasticKeys
from verification.cases.table import POSITIVE, Angle, Modulus, Number, Share


class HoekBrownModel(ElasticKeys, name="hoek-brown"):
    intact_strength: Modulus
    mb: Annotated[Number, POSITIVE] | None = None
    s: Share | None = None
    a: Annotated[Number, Field(ge=0.3, le=0.9)] | None = None
    gsi: Annotated[Number, Field(ge=0, le=100)] | None = None
    mi: Annotated[Number, POSITIVE] | None = None
    disturbance: Share = 0.0
    dilation_angle: Angle = 0.0

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.one_of(("mb", "s", "a"), ("gsi", "mi"))
        if self.mb:
            self.refuse(("disturbance",), "it acts only through gsi and mi")
        return self

    def _strength(self) -> tuple[float, float, float, float, float]:
        constants = self.mb or 0, self.s or 0, self.a or 0
        if self.gsi is not None and self.mi:
            constants = hoek_brown_constants(self.gsi, self.mi, self.disturbance)
        return self.intact_strength, *constants, self.dilation_angle

    def constants(self) -> HoekBrownRock:
        elastic = self.elasticity()
        return HoekBrownRock(elastic.young_modulus, elastic.poisson_ratio, *self._strength())

    def material(self) -> Material:
        return Plastic(self.solid(), HoekBrownStrength(*self._strength()))

    def may_localise(self) -> bool:
        return True

    def exact(self, tunnel: Tunnel) -> Cavity:
        return HoekBrownCavity(tunnel, self.constants())

    def closed_form(self, tunnel: Tunnel) -> Cavity:
        return HoekBrownCavity(tunnel, self.constants(), axial_flow=False)

    def coulomb(self, in_situ: float) -> Rock:
        return self.constants().equivalent_coulomb(in_situ)
