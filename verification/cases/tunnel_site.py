"""The part of a deep-tunnel case that is there before any support: its openings and its ground."""

import math
from functools import cached_property
from itertools import product
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fem import ground
from fem.arrays import Array
from fem.materials.elastic import UNIT
from fem.strata import Strata, confined_stress
from meshes import Section
from meshes.geology import Band, Geology, Profile
from meshes.regions import regions
from verification.cases.features import BEDDING, F, Feature
from verification.cases.in_situ import Layer, Stress, bottoms_of, stiffening_of
from verification.cases.openings import Tunnel
from verification.cases.rocks.bedding import Bedding
from verification.cases.rocks.model import ElasticKeys, RockModel, TunnelRock
from verification.cases.surface import SurfaceLoad
from verification.cases.table import Case
from verification.cases.water import TunnelWater
from verification.cases.zones import Zone


class TunnelSite(Case):
    kind: Literal["deep-tunnel"]
    tunnel: Tunnel
    stress: Stress
    rock: TunnelRock
    water: TunnelWater | None = None
    layers: tuple[Layer, ...] = ()
    surface_loads: Annotated[tuple[SurfaceLoad, ...], Field(max_length=20)] = ()
    zone_tables: dict[str, Zone] = Field(default_factory=dict, alias="zones")

    @property
    def rocks(self) -> dict[str, RockModel]:
        """By the key of each one's table."""
        layers = {f"layers.{n}": layer.rock for n, layer in enumerate(self.layers, 1)}
        tables = sorted(self.zone_tables.items(), key=lambda item: item[1].order or 0)
        return {**layers, "rock": self.rock, **{f"zones.{name}": one.rock for name, one in tables}}

    @property
    def zones(self) -> dict[str, RockModel]:
        """Those that are groups of a mesh file."""
        return {name: one.rock for name, one in self.zone_tables.items() if not one.body}

    @cached_property
    def geology(self) -> Geology:
        """It numbers the `rocks` in their order. A mesh file's zones are not in it."""
        borders = bottoms_of(self.layers, self.stress.profile or Profile.straight(0.0))
        tables = sorted(self.zone_tables.values(), key=lambda one: one.order or 0)
        return Geology(self.stress.profile, borders, [one.body for one in tables if one.body])

    @cached_property
    def strata(self) -> Strata[RockModel]:
        rocks = [x for key, x in self.rocks.items() if key.removeprefix("zones.") not in self.zones]
        layers = [ground.Layer(math.inf, x.unit_weight or 0, x, stiffening_of(x)) for x in rocks]
        return Strata(self.geology, layers)

    @property
    def layer_ratios(self) -> Array:
        """(layers + 1, 4) as Stress.ratios_in, with [rock] as the last."""
        return np.array([self.stress.ratios_in(one) for one in (*self.layers, None)])

    @property
    def has_slope(self) -> bool:
        return bool(self.geology.surface and not self.geology.surface.is_level)

    @property
    def has_gravity_step(self) -> bool:
        """Whether the stress at rest must be solved for, since the ground need not be level."""
        return bool(self.stress.depth and self.shaping_keys)

    @property
    def shaping_keys(self) -> list[str]:
        """Those of the `ground_keys` that draw lines in the ground, which need not be level."""
        shapeless = F.OWN_RATIO, *BEDDING
        return [key for feature, key in self.ground_keys.items() if feature not in shapeless]

    @cached_property
    def ground_keys(self) -> dict[Feature, str]:
        """How the ground departs from level layers under one stress ratio, each with its key."""
        signs = [(F.PROFILE, "stress.surface")] if self.stress.surface else []
        for number, layer in enumerate(self.layers, start=1):
            signs += [(F.DIP, f"layers.{number}.dip")] if layer.dip else []
            for key in sorted({"horizontal_ratio", "axial_ratio"} & layer.model_fields_set):
                signs.append((F.OWN_RATIO, f"layers.{number}.{key}"))
        signs += [(F.TABLE, "water.table")] if self.water and self.water.table else []
        signs += [(F.BODIES, f"zones.{name}") for name, x in self.zone_tables.items() if x.body]
        for key, beds in self.beddings.items():
            signs += [(F.ANISOTROPIC, key)] if beds.is_anisotropic else []
            signs += [(F.BEDS, key)] if beds.slips else []
        return dict(signs[::-1])

    @property
    def beddings(self) -> dict[str, Bedding]:
        """By the key of each one's table."""
        return {f"{key}.bedding": rock.bedding for key, rock in self.rocks.items() if rock.bedding}

    @property
    def has_inclined_beds(self) -> bool:
        """Then no half of the ground stands for the whole."""
        return not all(beds.is_symmetric for beds in self.beddings.values())

    @property
    def drifts(self) -> bool:
        """With no firm base, inclined beds turn a part of the endless heave sideways."""
        inclined = [one for one in self.beddings.values() if not one.is_symmetric]
        return self.is_bottomless and any(one.is_anisotropic for one in inclined)

    @property
    def section(self) -> Section:
        """Of a plain tunnel."""
        return self.tunnel.section

    @cached_property
    def bounds(self) -> Array:
        """(2, 2) the least and the greatest x and y of the openings."""
        points = np.vstack([opening.points for opening in self.tunnel.openings])
        return np.array([points.min(axis=0), points.max(axis=0)])

    @property
    def is_bottomless(self) -> bool:
        """Under gravity, with no firm base."""
        return bool(self.stress.depth and not self.stress.base_depth)

    @cached_property
    def axis(self) -> Array:
        """(2,) the mean of the openings' centres. Under a slope that could lie in the air, so it
        is the centre of the one with the most cover.
        """
        if self.tunnel.is_plain:
            return np.zeros(2)
        centres = np.array([one.centre for one in self.tunnel.openings])
        if self.has_slope and (surface := self.geology.surface):
            return centres[np.argmax(surface.height_at(centres[:, 0]) - centres[:, 1])]
        return centres.mean(axis=0)

    @property
    def axis_depth(self) -> float:
        """Below the surface straight above; zero without gravity."""
        surface = self.geology.surface
        return float(surface.height_at(self.axis[0]) - self.axis[1]) if surface else 0.0

    @cached_property
    def radius(self) -> float:
        """That of the circle as large as one opening."""
        if self.tunnel.is_plain:
            return self.section.equivalent_radius
        return math.sqrt(self.tunnel.openings[0].area / math.pi)

    @property
    def column(self) -> list[ground.Layer[RockModel]]:
        """The layers from the surface down, with [rock] as the last."""
        rocks = [*((layer.thickness, layer.rock) for layer in self.layers), (math.inf, self.rock)]
        return [
            ground.Layer(thickness, rock.unit_weight or 0, rock, stiffening_of(rock))
            for thickness, rock in rocks
        ]

    @property
    def levels(self) -> list[float]:
        """The y of each border between layers, and of a water table."""
        depths = np.cumsum([layer.thickness for layer in self.layers]).tolist()
        table = (self.water.table_depth or 0.0) if self.water else 0.0
        if table > 0 and not np.isclose(depths, table).any():
            depths.append(table)
        return [(self.stress.depth or 0) - depth for depth in sorted(depths)]

    @cached_property
    def _commonest_nearby(self) -> int:
        """That rock's number, from the walls out to twice their distance from their centres."""
        scales = np.linspace(1, 2, 21)[:, None, None]
        rings = [one.centre + scales * (one.points - one.centre) for one in self.tunnel.openings]
        places = np.hstack(rings).reshape(-1, 2)
        if surface := self.geology.surface:
            places = places[places[:, 1] <= surface.height_at(places[:, 0])]
        return int(np.bincount(self.geology.rock_at(places)).argmax())

    @property
    def rocks_nearby(self) -> list[RockModel]:
        """All within that distance, however thin."""
        frames = [2 * one.points - one.centre for one in self.tunnel.openings]
        numbers = {number for frame in frames for number in regions(self.geology, frame)}
        return [self.strata.rocks[number].material for number in sorted(numbers)]

    @property
    def host_rock(self) -> RockModel:
        """The one that formulas use: at the tunnel's centre, in level ground. In other ground that
        could be a thin seam, so it is the commonest round the wall.
        """
        number = self.geology.rock_at(self.axis[None])[0]
        if not self.geology.is_level:
            number = self._commonest_nearby
        rock = self.strata.rocks[number].material
        if isinstance(rock, ElasticKeys) and rock.modulus_gradient:
            return rock.stiffened(float(self.strata.stiffness_factor(self.axis[None])[0]))
        return rock

    @property
    def water_above(self) -> float:
        """In Pa: the weight of the water that stands on the ground above the origin."""
        if not (self.water and (top := self.stress.depth)):
            return 0.0
        return float(self.water.under(top).pressure_at(np.array([0, top])))

    def vertical_stress(self, depth: Array | float) -> Array:
        """The total one under gravity, at depths below the surface, without [[surface_loads]]."""
        return self.stress.surcharge + self.water_above + ground.overburden(self.column, depth)

    @property
    def surface_edges(self) -> list[float]:
        """The x at which loads on the surface begin or end."""
        return sorted({x for one in self.surface_loads for x in one.edges})

    @property
    def surface_reach(self) -> float:
        """How far the furthest of those is from the middle of the openings."""
        return max((abs(x - self.bounds[:, 0].mean()) for x in self.surface_edges), default=0.0)

    @property
    def profile_reach(self) -> float:
        """How far from there the surface still rises or falls."""
        xs = self.geology.surface.slopes[..., 0] if self.geology.surface else np.zeros(0)
        return float(np.abs(xs - self.bounds[:, 0].mean()).max(initial=0.0))

    @property
    def zones_reach(self) -> float:
        """From the openings' middle to an outline's furthest corner, or a band's far face."""
        middle, found = self.bounds.mean(axis=0), [0.0]
        for body in self.geology.bodies:
            if isinstance(body, Band):
                found.append(abs((body.through - middle) @ body.across) + body.thickness / 2)
            else:
                found.append(np.linalg.norm(body.polygon - middle, axis=1).max())
        return max(found)

    @cached_property
    def centre_stress(self) -> Array:
        """(4,) the total in-situ stress at the tunnel's centre, if the ground is level.

        It is the median over the opening, so that a thin seam through the centre does not set it.
        """
        if self.stress.in_situ:
            return self.stress.in_situ * self.stress.ratios
        offsets = self.radius / 4 * np.array([*product(range(-4, 5), repeat=2)])
        rows = np.median(self.level_stress(self.axis + offsets).reshape(9, 9, 4), axis=0)
        return np.median(rows, axis=0) + self.pore_pressure * UNIT

    def level_stress(self, places: Array) -> Array:
        """(n, 4) the effective stress that level ground has under the same column of rock."""
        water = self.water.under(self.stress.depth or 0) if self.water else None
        vertical = self.strata.effective_stress(places, water, self.stress.surcharge)
        ratios = self.layer_ratios[self.strata.layer_at(places)]
        if np.isnan(ratios).any():
            own = [confined_stress(one.material.material()) for one in self.strata.rocks]
            ratios = np.where(np.isnan(ratios), np.array(own)[self.geology.rock_at(places)], ratios)
        return vertical[:, None] * ratios

    @property
    def pore_pressure(self) -> float:
        """At rest, at the tunnel's centre."""
        if self.water and self.stress.depth:
            return float(self.water.under(self.stress.depth).pressure_at(self.axis))
        return (self.water.pressure or 0.0) if self.water else 0.0

    @property
    def is_wet(self) -> bool:
        return self.water is not None and self.water.pressure != 0

    @property
    def water_radius(self) -> float:
        """Of radial seepage, which a mesh must reach; zero if there is none."""
        return (self.water.radius or 0.0) if self.water and self.is_wet else 0.0

    @property
    def mean_stress(self) -> float:
        return float(self.centre_stress[:2].mean())
