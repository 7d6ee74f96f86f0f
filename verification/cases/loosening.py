"""The loosening-pressure case."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fem import UnifiedStrength, ground
from verification.cases.errors import KeyProblemError
from verification.cases.features import F, Feature, present
from verification.cases.limits import Bounds, SafetyLimit
from verification.cases.section import SectionKeys
from verification.cases.table import (
    POSITIVE,
    Angle,
    Case,
    Coordinate,
    Count,
    Length,
    Modulus,
    Number,
    Pressure,
    Table,
    UnitWeight,
)
from verification.cases.water import WaterTable

Positive = Annotated[Number, POSITIVE]


class Opening(SectionKeys):
    cover: Length
    surcharge: Pressure = 0.0


class Support(Table):
    wall_ratio: Annotated[Number, Field(ge=0, le=10)] = 1.0
    floor: Literal["fixed", "loaded"] = "fixed"
    pressure: Pressure | None = None


class Layer(Table):
    thickness: Length | None = None
    unit_weight: UnitWeight
    cohesion: Pressure
    friction_angle: Angle
    dilation_angle: Angle = 0.0
    joint_cohesion: Pressure | None = None
    joint_friction_angle: Angle | None = None

    @property
    def strength(self) -> tuple[float, float]:
        """Joints are taken to run in every direction, so where given, they govern."""
        cohesion, friction = self.joint_cohesion, self.joint_friction_angle
        return (
            self.cohesion if cohesion is None else cohesion,
            self.friction_angle if friction is None else friction,
        )

    @model_validator(mode="after")
    def _sound_strength(self) -> Self:
        for key, joint in zip(("cohesion", "friction_angle"), self.strength, strict=True):
            if joint > getattr(self, key):
                raise KeyProblemError(f"joint_{key}", f"give at most the layer's own {key}")
        if self.dilation_angle > self.strength[1] * (1 + 1e-6):
            raise KeyProblemError("dilation_angle", "give at most the friction angle")
        if not any(self.strength):
            raise KeyProblemError(
                "cohesion", "the layer has no strength; give cohesion or friction"
            )
        return self


class Mechanism(Table):
    m: Annotated[Count, Field(le=30)] = 5
    n: Annotated[Count, Field(le=30)] = 5
    curve: Literal["open", "closed"] | None = None
    a: Positive | None = None
    b: Positive | None = None
    points: (
        Annotated[tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=2, max_length=1000)]
        | None
    ) = None

    @model_validator(mode="after")
    def _one_boundary(self) -> Self:
        if self.curve or self.a or self.b or self.points:
            self.one_of(("curve", "a", "b"), ("points",))
        return self


class Envelope(Table):
    coefficient: Positive
    exponent: Annotated[Number, Field(ge=0.2, le=1)]
    compressive_strength: Modulus
    tensile_strength: Pressure


class Formulas(Table):
    grade: Annotated[Count, Field(le=6)] | None = None
    lateral_ratio: Positive = 1.0
    side_friction_share: Annotated[Number, Field(ge=0, lt=1)] = 0.6
    firmness: Positive | None = None
    envelope: Envelope | None = None


class LooseningCase(Case):
    kind: Literal["loosening"]
    opening: Opening
    support: Support = Field(default_factory=Support)
    layers: tuple[Layer, ...]
    water: WaterTable | None = None
    mechanism: Mechanism = Field(default_factory=Mechanism)
    formulas: Formulas = Field(default_factory=Formulas)
    limits: SafetyLimit = Field(default_factory=SafetyLimit)
    bounds: Bounds = Field(default_factory=Bounds)

    @property
    def features(self) -> set[Feature]:
        return present(
            {
                F.CURVED: self.opening.shape != "rectangle",
                F.LOADED_FLOOR: self.support.floor == "loaded",
                F.DRAINED: self.is_drained,
                F.WATERTIGHT: self.water and self.water.watertight,
            }
        )

    @property
    def column(self) -> list[ground.Layer[UnifiedStrength]]:
        return [
            ground.Layer(
                one.thickness or np.inf,
                one.unit_weight,
                UnifiedStrength(*one.strength, one.dilation_angle),
            )
            for one in self.layers
        ]

    @property
    def overburden(self) -> float:
        """The vertical stress at the crown, in Pa."""
        return self.opening.surcharge + float(ground.overburden(self.column, self.opening.cover))

    @property
    def water_on_roof(self) -> float:
        """In Pa, of a watertight lining."""
        is_held = self.water and self.water.watertight
        return self.water.pressure_at_depth(self.opening.cover) if self.water and is_held else 0.0

    @property
    def is_drained(self) -> bool:
        """Whether water seeps to the opening."""
        floor = self.opening.cover + self.opening.section.height
        return bool(
            self.water and not self.water.watertight and self.water.pressure_at_depth(floor)
        )

    @model_validator(mode="after")
    def _sound_layers(self) -> Self:
        if not 1 <= len(self.layers) <= 50:
            raise KeyProblemError("layers", "give from 1 to 50 tables under [[layers]]")
        for number, layer in enumerate(self.layers, 1):
            last = number == len(self.layers)
            if last != (layer.thickness is None):
                problem = "the last layer has no end; remove it" if last else "missing; add it"
                raise KeyProblemError(f"layers.{number}.thickness", problem)
        if self.water:
            self.water.check_layers(
                self.column, [f"layers.{n + 1}" for n in range(len(self.layers))]
            )
        if self.limits.factor_of_safety and self.support.pressure is None:
            raise KeyProblemError(
                "support.pressure", 'missing; a factor of safety needs it, if only "0 kPa"'
            )
        if not 0.02 <= self.opening.cover / self.opening.section.span <= 200:
            raise KeyProblemError("opening.cover", "give from a fiftieth of the span to 200 spans")
        return self

    @model_validator(mode="after")
    def _sound_boundary(self) -> Self:
        section, mechanism = self.opening.section, self.mechanism
        half, roof, surface = section.span / 2, section.height, section.height + self.opening.cover
        if mechanism.curve == "closed" and mechanism.a and mechanism.b:
            if not roof < 1 / mechanism.a <= surface:
                raise KeyProblemError(
                    "mechanism.a",
                    f"the apex 1/a must lie between the roof and the surface, {roof:g} to "
                    f"{surface:g} m",
                )
            if 1 / (mechanism.a + mechanism.b * half) <= roof:
                raise KeyProblemError("mechanism.b", "the boundary cuts the opening; lower it")
        if (
            mechanism.curve == "open"
            and mechanism.a
            and mechanism.b
            and abs(np.log(surface / mechanism.a) / mechanism.b) > 12
        ):
            raise KeyProblemError(
                "mechanism.b", "with this a, the boundary has no sensible width; raise it"
            )
        if mechanism.points:
            points = np.array(mechanism.points)
            along = np.linspace(0, 1, 400, endpoint=False)[:, None, None]
            x, y = (points[:-1] + along * np.diff(points, axis=0)).reshape(-1, 2).T
            starts_well = np.isclose(y[0], surface) or (x[0] == 0 and roof < y[0] < surface)
            if ((x <= half) & (y <= roof)).any():
                raise KeyProblemError(
                    "mechanism.points", "the boundary cuts the opening; move it out"
                )
            if (
                not starts_well
                or not np.allclose(points[-1], [half, 0])
                or x.min() < 0
                or y.max() > surface * (1 + 1e-9)
            ):
                raise KeyProblemError(
                    "mechanism.points",
                    f"run from the surface (y = {surface:g} m) or the axis, through the ground, "
                    f"to the wall's foot ({half:g} m, 0 m)",
                )
        return self
