"""The tables of bolts and linings, and of the order in which they are installed."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from analytic.reinforced_body.bolt import ROCK_SHEAR_STIFFNESS, bond_stiffness
from verification.cases import units
from verification.cases.errors import KeyProblemError
from verification.cases.table import (
    POSITIVE,
    Coordinate,
    Force,
    Length,
    Modulus,
    PoissonRatio,
    Pressure,
    Share,
    Table,
    measured,
)
from verification.cases.text import suggest

BOND_KEYS = (
    "bond_stiffness",
    "rock_shear_stiffness",
    "rock_type",
    "grout_shear_modulus",
    "grout_thickness",
)


class Bolts(Table):
    type: Literal["grouted", "end-anchored"]
    length: Length
    diameter: Length | None = None
    area: Annotated[float, measured(units.AREA), POSITIVE] | None = None
    ring_spacing: Length
    axial_spacing: Length
    young_modulus: Modulus
    yield_strength: Modulus | None = None
    pretension: Force = 0.0
    face_plate: StrictBool | None = None
    plate_width: Length = 0.2
    anchor_width: Length = 0.2
    bond_stiffness: Annotated[float, measured(units.STIFFNESS), POSITIVE] | None = None
    rock_shear_stiffness: Modulus | None = None
    rock_type: str | None = None
    grout_shear_modulus: Modulus | None = None
    grout_thickness: Length | None = None
    bond_strength: Modulus | None = None
    model: Literal["discrete", "smeared"] = "discrete"

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.one_of(("diameter",), ("area",))
        for key in ("ring_spacing", "axial_spacing"):
            if getattr(self, key) <= self.bar_diameter:
                raise KeyProblemError(
                    key, f"give more than the bar's diameter, {self.bar_diameter:.3g} m"
                )
        if self.pretension > self.yield_force:
            raise KeyProblemError(
                "pretension", f"give at most the yield force, {self.yield_force / 1e3:.4g} kN"
            )
        if self.type == "end-anchored":
            self.refuse((*BOND_KEYS, "bond_strength"), "an end-anchored bolt has no bond")
            if self.face_plate is False:
                raise KeyProblemError(
                    "face_plate", "an end-anchored bolt needs its plate; remove this"
                )
            return self
        self.refuse(("anchor_width",), "a grouted bolt has no anchor")
        rock = "rock_type" if self.rock_type else "rock_shear_stiffness"
        self.one_of(("bond_stiffness",), (rock, "grout_shear_modulus", "grout_thickness"))
        if self.rock_type:
            self.refuse(("rock_shear_stiffness",), "rock_type gives it already")
            if self.rock_type not in ROCK_SHEAR_STIFFNESS:
                raise KeyProblemError(
                    "rock_type", f"unknown; {suggest(self.rock_type, ROCK_SHEAR_STIFFNESS)}"
                )
        grip = (self.bond_strength or math.inf) * math.pi * self.bar_diameter * self.length
        if self.pretension >= grip:
            raise KeyProblemError(
                "pretension", f"give less than the bond holds, {grip / 1e3:.4g} kN"
            )
        return self

    @property
    def bar_diameter(self) -> float:
        return self.diameter or math.sqrt(4 * (self.area or 0) / math.pi)

    @property
    def bar_area(self) -> float:
        return math.pi * self.bar_diameter**2 / 4

    @property
    def wall_area(self) -> float:
        return self.ring_spacing * self.axial_spacing

    @property
    def yield_force(self) -> float:
        return (self.yield_strength or math.inf) * self.bar_area

    @property
    def bond(self) -> float:
        """The bond stiffness in Pa/m. A rock type stands for the middle of its range."""
        if not (self.grout_shear_modulus and self.grout_thickness):
            return self.bond_stiffness or 0.0
        rock = self.rock_shear_stiffness or sum(ROCK_SHEAR_STIFFNESS[self.rock_type or ""]) / 2
        return bond_stiffness(
            rock, self.grout_shear_modulus, self.grout_thickness, self.bar_diameter
        )


class TunnelBolts(Bolts):
    arc: Annotated[float, measured(units.ANGLE)] = 2 * math.pi

    @model_validator(mode="after")
    def _sound_arc(self) -> Self:
        if not math.radians(10) <= self.arc <= 2 * math.pi + 1e-6:
            raise KeyProblemError("arc", "give an angle from 10 to 360 deg")
        return self

    @property
    def all_round(self) -> bool:
        return self.arc > 2 * math.pi - 1e-6


class ReinforcedRing(Table):
    thickness: Length | None = None
    young_modulus: Modulus
    poisson_ratio: PoissonRatio
    cohesion: Pressure


class Lining(Table):
    thickness: Length
    young_modulus: Modulus
    poisson_ratio: PoissonRatio
    compressive_strength: Modulus | None = None
    tensile_strength: Pressure | None = None
    model: Literal["beam", "solid"] = "beam"

    @model_validator(mode="after")
    def _both_strengths(self) -> Self:
        if not self.compressive_strength:
            self.refuse(("tensile_strength",), "it is judged only with compressive_strength")
        return self


class Stage(Table):
    install: tuple[Literal["bolts", "lining"], ...] = ()
    release: Share = 0.0


class Face(Table):
    round_length: Length | None = None
    support_distance: Annotated[Coordinate, Field(ge=0)] = 0.0


class Limits(Table):
    wall_displacement: Length | None = None
    bolt_force: Annotated[Force, POSITIVE] | None = None
    bond_stress: Modulus | None = None
    stability_coefficient: Share | None = None

    def given(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}


Choices = Field(min_length=1, max_length=40)


class DesignChoices(Table):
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
