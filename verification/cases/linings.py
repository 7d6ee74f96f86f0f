"""The [lining] table: concrete, steel sets, or both."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from analytic.lining_capacity import Profile
from analytic.reinforced_concrete.section import STRONGEST, ReinforcedSection
from verification.cases import units
from verification.cases.errors import KeyProblemError
from verification.cases.factors import NO_FACTORS, Factors
from verification.cases.parts import Placed
from verification.cases.reinforcement import Fibres, Reinforcement
from verification.cases.segments import Segments
from verification.cases.table import (
    POSITIVE,
    Length,
    Modulus,
    Name,
    PoissonRatio,
    Pressure,
    Share,
    Table,
    Time,
    UnitWeight,
    measured,
)

# The tensile strength of plain concrete, over its compressive strength.
TENSILE_SHARE = 0.1
CONCRETE = ("thickness", "young_modulus", "poisson_ratio")


class SteelSets(Table):
    area: Annotated[float, measured(units.AREA), POSITIVE]
    inertia: Annotated[float, measured(units.INERTIA), POSITIVE]
    depth: Length
    spacing: Length
    young_modulus: Modulus
    yield_strength: Modulus | None = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.inertia > (most := self.area * self.depth**2 / 4):
            raise KeyProblemError(
                "inertia", f"no section of this area and depth has over {1e8 * most:.4g} cm^4"
            )
        return self


class SlidingJoints(Table):
    thrust: Annotated[float, measured(units.THRUST), POSITIVE]
    gap: Length


class Age(Table):
    age: Time
    stiffness: Annotated[Share, Field(ge=1e-3)]
    strength: Annotated[Share, Field(ge=1e-3)]


class Lining(Table):
    thickness: Length | None = None
    young_modulus: Modulus | None = None
    poisson_ratio: PoissonRatio | None = None
    compressive_strength: Modulus | None = None
    tensile_strength: Pressure | None = None
    model: Literal["beam", "solid"] = "beam"
    yields: StrictBool = False
    reinforcement: Reinforcement | None = None
    fibres: Fibres | None = None
    steel_sets: SteelSets | None = None
    sliding_joints: SlidingJoints | None = None
    hardening: Annotated[tuple[Age, ...], Field(max_length=50)] = ()

    @model_validator(mode="after")
    def _sound_section(self) -> Self:
        if self.steel_sets and not self.model_fields_set & {*CONCRETE}:
            of_concrete = ("compressive_strength", "hardening", "reinforcement", "fibres")
            self.refuse(of_concrete, "steel sets alone have no concrete")
        else:
            self.one_of(CONCRETE)
        if self.is_reinforced:
            self._check_reinforced()
        if not self.compressive_strength:
            self.refuse(("tensile_strength",), "it is judged only with compressive_strength")
        if self.model == "solid":
            keys = ("steel_sets", "sliding_joints", "hardening", "yields")
            self.refuse(tuple(key for key in keys if getattr(self, key)), 'it needs model = "beam"')
        if self.yields:
            for one in self.profiles:
                if math.isinf(one.compressive_strength):
                    key = "compressive_strength" if one.is_concrete else "steel_sets.yield_strength"
                    raise KeyProblemError(key, "missing; a lining that yields needs it")
        for number, (before, row) in enumerate(pairwise(self.hardening), start=2):
            for key, value in vars(row).items():
                if value < vars(before)[key] or row.age == before.age:
                    raise KeyProblemError(
                        f"hardening.{number}.{key}", "give more than in the row before"
                    )
        return self

    def _check_reinforced(self) -> None:
        if not (strength := self.compressive_strength):
            raise KeyProblemError("compressive_strength", "missing; bars and fibres need it")
        if strength > STRONGEST:
            raise KeyProblemError(
                "compressive_strength",
                f"the rules for bars and fibres end at {STRONGEST / 1e6:.0f} MPa; give no more",
            )
        self.refuse(("tensile_strength",), "concrete with bars or fibres is taken as cracked")
        if self.yields:
            self.refuse(("yields",), "a lining with bars or fibres is solved as elastic")
        if self.model == "solid":
            self.refuse(("model",), "a lining with bars or fibres is a beam")
        if self.reinforcement and self.thickness:
            self.reinforcement.check_fits(self.thickness)
        if self.fibres:
            self.fibres.check_fits(strength)

    @property
    def is_reinforced(self) -> bool:
        return bool(self.reinforcement or self.fibres)

    def strength_share(self, age: float) -> float:
        """Of its concrete, at an age in s."""
        rows = np.array([(row.age, row.strength) for row in self.hardening] or [(0, 1)])
        return float(np.interp(age, *rows.T))

    def concrete_section(self, factors: Factors, age: float) -> ReinforcedSection:
        """With any bars and fibres. The fibres' hold grows as the concrete hardens."""
        assert self.thickness
        assert self.compressive_strength
        share = self.strength_share(age)
        section = ReinforcedSection(
            self.thickness,
            share * self.compressive_strength,
            residual_strength=share * self.fibres.residual_strength if self.fibres else 0.0,
            concrete_factor=factors.concrete,
            steel_factor=factors.steel,
        )
        if not (steel := self.reinforcement):
            return section
        return replace(
            section,
            inner=steel.bars("inner"),
            outer=steel.bars("outer"),
            yield_strength=steel.yield_strength,
            steel_modulus=steel.young_modulus,
            link_area=steel.link_area or 0.0,
        )

    def reinforced(
        self, factors: Factors = NO_FACTORS, age: float = math.inf
    ) -> ReinforcedSection | None:
        """Its concrete, if that has bars or fibres. This then gives its strength, and `profiles`
        only its stiffness.
        """
        return self.concrete_section(factors, age) if self.is_reinforced else None

    @property
    def profiles(self) -> list[Profile]:
        """For each metre of tunnel, when fully hard. A strength that is not given is infinite."""
        found = []
        if self.thickness and self.young_modulus:
            strength, tension = self.compressive_strength or math.inf, self.tensile_strength
            found.append(
                Profile(
                    self.thickness,
                    self.thickness**3 / 12,
                    self.thickness,
                    self.young_modulus / (1 - (self.poisson_ratio or 0) ** 2),
                    strength,
                    TENSILE_SHARE * strength if tension is None else tension,
                    is_concrete=True,
                )
            )
        if sets := self.steel_sets:
            area, inertia = sets.area / sets.spacing, sets.inertia / sets.spacing
            strength = sets.yield_strength or math.inf
            found.append(Profile(area, inertia, sets.depth, sets.young_modulus, strength, strength))
        return found

    @property
    def elastic_profiles(self) -> list[Profile]:
        """With the inertia that gives their stiffness. Stresses are those of `profiles`."""
        return self.profiles

    @property
    def depth(self) -> float:
        return max(one.depth for one in self.profiles)

    @property
    def is_judged(self) -> bool:
        return any(math.isfinite(one.compressive_strength) for one in self.profiles)

    @property
    def is_linear(self) -> bool:
        return not (self.yields or self.sliding_joints or self.hardening)

    def check_fits(self, key: str, width: float, length: float) -> None:
        """width: of the opening. length: of the lining round it."""
        if self.depth >= width / 4 * (1 - 1e-9):
            deepest = "thickness" if self.depth == self.thickness else "steel_sets.depth"
            raise KeyProblemError(
                f"{key}.{deepest}", "give less than a quarter of the opening's width"
            )
        if self.sliding_joints and self.sliding_joints.gap > length / 4:
            raise KeyProblemError(
                f"{key}.sliding_joints.gap",
                f"give at most a quarter of the lining's length, {length / 4:.3g} m",
            )


class TunnelLining(Placed, Lining):
    name: Name = "lining"
    unit_weight: UnitWeight = 0.0
    bonded: StrictBool = True
    segments: Segments | None = None

    @model_validator(mode="after")
    def _sound_segments(self) -> Self:
        if not self.segments:
            return self
        if self.model == "solid":
            self.refuse(("segments",), 'it needs model = "beam"')
        if self.joints:
            return self
        for key in (key for key in ("yields", "steel_sets") if getattr(self, key)):
            raise KeyProblemError(
                key,
                "Muir Wood's formula is for an elastic ring of concrete; remove it, or give "
                "segments.stiffness",
            )
        if (self.segments.joint_thickness or 0) > self.depth:
            raise KeyProblemError("segments.joint_thickness", "give at most the lining's thickness")
        return self

    @property
    def joints(self) -> Segments | None:
        """Its segments, if each joint is modelled."""
        return self.segments if self.segments and self.segments.has_joints else None

    @property
    def elastic_profiles(self) -> list[Profile]:
        if not self.segments or self.joints:
            return self.profiles
        return [replace(one, inertia=self.segments.reduced(one.inertia)) for one in self.profiles]

    @property
    def weight(self) -> float:
        """In N for each m² of wall: that of its concrete, or of steel sets that stand alone."""
        return self.unit_weight * self.profiles[0].area
