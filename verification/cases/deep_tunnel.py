"""The deep-tunnel case: a site, and how it is dug and supported."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from meshes.stations import Stations
from verification.cases import later_work
from verification.cases.bolts import ReinforcedRing, TunnelBolts
from verification.cases.factors import Factors
from verification.cases.features import DEPARTURES, UNEVEN, F, Feature, present
from verification.cases.in_situ import stiffening_of
from verification.cases.limits import DesignChoices, Limits, SafetyBounds
from verification.cases.linings import TunnelLining
from verification.cases.loads import LiningLoad
from verification.cases.meshing import Solver, TunnelMesh
from verification.cases.parts import Division, Part
from verification.cases.stages import WHOLE, Face, Needs, Stage, Step, steps_from
from verification.cases.supported import shared_features
from verification.cases.surface import SurfaceLoad
from verification.cases.table import Point, one_or_many
from verification.cases.tunnel_site import TunnelSite


class DeepTunnelCase(TunnelSite):
    parts: Annotated[tuple[Part, ...], Field(max_length=24)] = ()
    bolts: Annotated[TunnelBolts | tuple[TunnelBolts, ...] | None, one_or_many(TunnelBolts)] = None
    reinforced_ring: ReinforcedRing | None = None
    lining: Annotated[TunnelLining | tuple[TunnelLining, ...] | None, one_or_many(TunnelLining)] = (
        None
    )
    stages: Annotated[tuple[Stage, ...], Field(max_length=50)] = ()
    face: Face | None = None
    points: Annotated[dict[str, Point], Field(max_length=50)] = Field(default_factory=dict)
    limits: Limits = Field(default_factory=Limits)
    factors: Factors = Field(default_factory=Factors)
    safety: SafetyBounds = Field(default_factory=SafetyBounds)
    design: DesignChoices = Field(default_factory=DesignChoices)
    mesh: TunnelMesh = Field(default_factory=TunnelMesh)
    solver: Solver = Field(default_factory=Solver)

    @property
    def bolt_sets(self) -> tuple[TunnelBolts, ...]:
        return (self.bolts,) if isinstance(self.bolts, TunnelBolts) else self.bolts or ()

    @property
    def discrete_bolts(self) -> list[TunnelBolts]:
        return [one for one in self.bolt_sets if one.model == "discrete"]

    @property
    def linings(self) -> tuple[TunnelLining, ...]:
        return (self.lining,) if isinstance(self.lining, TunnelLining) else self.lining or ()

    @property
    def supports(self) -> tuple[TunnelLining | TunnelBolts, ...]:
        """Linings go in first, so that they feel the pretension of bolts of the same stage."""
        return *self.linings, *self.bolt_sets

    def key_of(self, support: TunnelLining | TunnelBolts) -> str:
        key = "bolts" if isinstance(support, TunnelBolts) else "lining"
        tables = self.bolts if isinstance(support, TunnelBolts) else self.lining
        if isinstance(tables, tuple):
            return f"{key}.{[one is support for one in tables].index(True) + 1}"
        return key

    @cached_property
    def division(self) -> Division:
        return Division(self.tunnel.openings, self.parts)

    def stations_of(self, support: TunnelLining | TunnelBolts) -> Stations:
        """From the outlines, so that they are the same on every mesh."""
        if isinstance(support, TunnelLining):
            return self.division.stretch(support)
        if support.name not in self._stations:
            found = self.division.stations(support, support.arc, support.ring_spacing)
            self._stations[support.name] = found
        return self._stations[support.name]

    @cached_property
    def _stations(self) -> dict[str, Stations]:
        return {}

    def length_of(self, lining: TunnelLining) -> float:
        """Round each opening that it lines."""
        points, _, lengths = self.stations_of(lining)
        return float(lengths.sum()) / len({*self.division.opening_at(points).tolist()})

    def steps(
        self, share_behind: Callable[[float, tuple[str, ...]], float] = lambda *_: 0.0
    ) -> list[Step]:
        needs = {one.name: self._needs_of(one) for one in self.supports}
        return steps_from(self.stages, [part.name for part in self.parts], needs, share_behind)

    def _needs_of(self, support: TunnelLining | TunnelBolts) -> Needs:
        if not self.parts:
            return Needs([WHOLE])
        points, normals, _ = self.stations_of(support)
        dug = {*self.division.part_behind(points, normals).tolist()}
        if not support.against:
            return Needs(dug)
        if isinstance(support, TunnelLining):
            return Needs(dug, [support.against])
        along = np.vstack([points + x * support.length * normals for x in np.arange(1, 21) / 20])
        inside = np.any([one.contains(along) for one in self.tunnel.openings], axis=0)
        return Needs(dug, {support.against, *self.division.part_at(along[inside]).tolist()}, True)

    @property
    def is_divided(self) -> bool:
        """Whether it is dug in parts, or has a support on only a stretch of the wall."""
        return F.PARTS in self.features or F.STRETCH in self.features

    @property
    def creeps(self) -> bool:
        return F.CREEP in self.features

    @property
    def takes_time(self) -> bool:
        return any(stage.duration or stage.wait for stage in self.stages)

    @property
    def has_endless_load(self) -> bool:
        """Whether uneven weight rests on ground with no base. Its stress may then have no limit."""
        return self.is_bottomless and (F.TABLE in self.features or not self.geology.is_level)

    @property
    def round_length(self) -> float:
        return (self.face and self.face.round_length) or self.radius / 2

    @property
    def unsupported_rounds(self) -> int:
        """The whole rounds between the face and the support."""
        return math.ceil(
            (self.face.support_distance if self.face else 0) / self.round_length - 1e-9
        )

    def surface_loads_of(self, stage: int) -> list[SurfaceLoad]:
        """Those that a stage applies. Stage zero has those that are there from the start."""
        when = {name: n for n, one in enumerate(self.stages, start=1) for name in one.apply}
        return [one for one in self.surface_loads if when.get(one.name, 0) == stage]

    @property
    def has_cells_to_dig(self) -> bool:
        """Whether the stress in an opening is more than the in-situ stress when it is dug."""
        return bool(self.parts or self.surface_loads_of(0) or self.has_gravity_step)

    @property
    def is_watertight(self) -> bool:
        """From the start, so that the ground never drains."""
        if not (lining := self.watertight_lining):
            return False
        is_late = self.parts or later_work.follows_a_release(self.stages, lining.name)
        return len(self.linings) == 1 or not is_late

    @property
    def watertight_lining(self) -> TunnelLining | None:
        """The one that is named, or else the last to be placed."""
        if not (self.water and self.is_wet and self.water.watertight):
            return None
        named = [one for one in self.linings if self.water.watertight in (True, one.name)]
        named.sort(key=lambda one: later_work.placing_stage(self.stages, one.name))
        return named[-1] if named else None

    @cached_property
    def later_keys(self) -> dict[Feature, str]:
        """The features that few methods and exports model, each with the first key that has it."""
        supports = {self.key_of(one): one for one in self.supports}
        signs = [*later_work.signs_of(self.stages, supports)]
        if self.watertight_lining and len(self.linings) > 1:
            signs.append((F.DOUBLE_SHELL, "water.watertight"))
        if self.surface_loads:
            signs.append((F.SURFACE_LOAD, "surface_loads"))
        return dict(signs[::-1])

    @property
    def lining_loads(self) -> list[LiningLoad]:
        return [load for stage in self.stages for load in stage.loads.values()]

    @property
    def can_yield(self) -> bool:
        return bool(self.features & {F.YIELDING, F.HOEK_BROWN, F.BEDS, F.PLUGGED_IN})

    @property
    def softens(self) -> bool:
        return F.SOFTENING in self.features

    @property
    def ring_thickness(self) -> float:
        """How far bolts or a reinforced ring reach into the rock; zero without them."""
        if self.bolts:
            return max(one.length for one in self.bolt_sets)
        return (self.reinforced_ring.thickness or 0.0) if self.reinforced_ring else 0.0

    @cached_property
    def features(self) -> set[Feature]:
        stress, mesh, rocks = self.stress, self.mesh, [*self.rocks.values()]
        found = shared_features(rocks, self.bolt_sets, self.linings, mesh)
        found |= {*self.later_keys, *self.ground_keys}
        return found | present(
            {
                F.SHAPE: self.tunnel.shape != "circle",
                F.OPENINGS: self.tunnel.centres != ((0, 0),),
                F.UNEQUAL: np.ptp(stress.ratios[:3]) or stress.ratios[3],
                F.GRAVITY: stress.depth,
                F.LAYERS: self.layers or stress.base_depth or stiffening_of(self.rock),
                F.SURCHARGE: stress.surcharge,
                F.RIVER: self.water_above,
                F.ZONES: self.zones,
                F.PARTS: self.parts,
                F.ARC: not all(one.all_round for one in self.bolt_sets),
                F.STRETCH: not all(one.is_everywhere for one in self.supports),
                F.DRAINED: self.is_wet and not self.is_watertight,
                F.WATERTIGHT: self.is_watertight,
                F.RING: self.reinforced_ring,
                F.HEAVY: any(one.weight for one in self.linings),
                F.FACTORS: self.factors.are_given,
                F.REDUCED: any(one.segments and not one.joints for one in self.linings),
                F.STAGES: self.stages,
                F.FACE: self.face and self.supports and not self.stages,
                F.CUT_OFF: mesh.outer_boundary == "traction" and mesh.file,
            }
        )

    @property
    def is_radial(self) -> bool:
        """Whether it is a circle in uniform rock under hydrostatic stress, supported all round."""
        return not self.features & (DEPARTURES | UNEVEN)
