"""The deep-tunnel case."""

import math
import re
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fem import ground
from fem.arrays import Array
from meshes import Section
from verification.cases import units
from verification.cases.errors import KeyProblemError
from verification.cases.meshing import Solver, TunnelMesh
from verification.cases.openings import OWN_KEYS, Tunnel
from verification.cases.rocks.elastic import ElasticModel
from verification.cases.rocks.model import ElasticKeys, RockModel, TunnelRock
from verification.cases.supports import (
    DesignChoices,
    Face,
    Limits,
    Lining,
    ReinforcedRing,
    Stage,
    TunnelBolts,
)
from verification.cases.table import (
    POSITIVE,
    Case,
    Length,
    Modulus,
    Number,
    Point,
    Table,
    measured,
)

MOST_BOLTS_IN_A_RING = 400
# In radii: a named point this near the wall is taken to be on it.
WALL_SLACK = 0.005
SHAPES = {
    "circle": "a circle",
    "ellipse": "an ellipse",
    "rectangle": "a rectangle",
    "d-shaped": "D-shaped",
    "horseshoe": "a horseshoe",
} | dict.fromkeys(OWN_KEYS, "not a circle")


class Stress(Table):
    in_situ: Modulus | None = None
    depth: Length | None = None
    horizontal_ratio: Annotated[Number, Field(ge=0, le=10)] = 1.0
    axial_ratio: Annotated[Number, POSITIVE] | None = None
    rotation: Annotated[float, measured(units.ANGLE), Field(ge=-3.1416, le=3.1416)] = 0.0
    base_depth: Length | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.one_of(("in_situ",), ("depth",))
        if self.depth:
            self.refuse(("rotation",), "under gravity the stresses are vertical and horizontal")
        else:
            self.refuse(("base_depth",), "a base needs gravity, from stress.depth")
        return self

    @property
    def ratios(self) -> Array:
        """σxx, σyy, σzz and σxy over the vertical stress."""
        ratio, turn = self.horizontal_ratio, self.rotation
        shift, shear = (ratio - 1) * math.sin(turn) ** 2, (ratio - 1) * math.sin(2 * turn) / 2
        return np.array([ratio - shift, 1 + shift, self.axial_ratio or ratio, shear])


class Layer(Table):
    thickness: Length
    rock: TunnelRock

    @model_validator(mode="before")
    @classmethod
    def _rock_keys_inline(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        own = {key: value for key, value in data.items() if key == "thickness"}
        return {**own, "rock": {key: value for key, value in data.items() if key not in own}}


def _stiffening(rock: RockModel) -> float:
    if isinstance(rock, ElasticKeys) and rock.modulus_gradient:
        return rock.modulus_gradient / rock.elasticity().young_modulus
    return 0.0


class DeepTunnelCase(Case):
    kind: Literal["deep-tunnel"]
    tunnel: Tunnel
    stress: Stress
    rock: TunnelRock
    layers: tuple[Layer, ...] = ()
    zones: dict[str, TunnelRock] = Field(default_factory=dict)
    bolts: TunnelBolts | None = None
    reinforced_ring: ReinforcedRing | None = None
    lining: Lining | None = None
    stages: Annotated[tuple[Stage, ...], Field(max_length=50)] = ()
    face: Face | None = None
    points: Annotated[dict[str, Point], Field(max_length=50)] = Field(default_factory=dict)
    limits: Limits = Field(default_factory=Limits)
    design: DesignChoices = Field(default_factory=DesignChoices)
    mesh: TunnelMesh = Field(default_factory=TunnelMesh)
    solver: Solver = Field(default_factory=Solver)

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

    @property
    def axis_depth(self) -> float:
        """Of the openings' centres below the surface; zero without gravity."""
        if not self.stress.depth or self.tunnel.is_plain:
            return self.stress.depth or 0.0
        return self.stress.depth - float(np.mean([one.centre[1] for one in self.tunnel.openings]))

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
            ground.Layer(thickness, rock.unit_weight or 0, rock, _stiffening(rock))
            for thickness, rock in rocks
        ]

    @property
    def host_rock(self) -> RockModel:
        """The rock at the tunnel's centre, which is the one that formulas use."""
        depth = np.array(self.axis_depth)
        rock = self.column[ground.layer_at(self.column, depth)].material
        if isinstance(rock, ElasticKeys) and rock.modulus_gradient:
            return rock.stiffened(float(ground.stiffness_factor(self.column, depth)))
        return rock

    @property
    def round_length(self) -> float:
        return (self.face and self.face.round_length) or self.radius / 2

    @property
    def unsupported_rounds(self) -> int:
        """The whole rounds between the face and the support."""
        return math.ceil(
            (self.face.support_distance if self.face else 0) / self.round_length - 1e-9
        )

    @cached_property
    def centre_stress(self) -> Array:
        """(4,) the in-situ stress at the tunnel's centre."""
        vertical = self.stress.in_situ or ground.overburden(self.column, self.axis_depth)
        return vertical * self.stress.ratios

    @property
    def mean_stress(self) -> float:
        return float(self.centre_stress[:2].mean())

    @property
    def ring_thickness(self) -> float:
        """How far bolts or a reinforced ring reach into the rock; zero without them."""
        if self.bolts:
            return self.bolts.length
        return (self.reinforced_ring.thickness or 0.0) if self.reinforced_ring else 0.0

    def departures(self, but_for_zones: bool = False) -> list[str]:
        """The ways in which this is not a circle in uniform rock under hydrostatic stress."""
        found = {
            f"the section is {SHAPES[self.tunnel.shape]}": self.tunnel.shape != "circle",
            "there are several openings": len(self.tunnel.centres) > 1,
            "the opening is off the origin": len(self.tunnel.centres) == 1
            and any(self.tunnel.centres[0]),
            "the in-situ stresses are unequal": bool(
                np.ptp(self.stress.ratios[:3]) or self.stress.ratios[3]
            ),
            "gravity acts": self.stress.depth is not None,
            "the rock is not uniform": bool(self.layers or (self.zones and not but_for_zones)),
            "the bolts cover only an arc": bool(self.bolts and not self.bolts.all_round),
        }
        return [text for text, applies in found.items() if applies]

    @model_validator(mode="after")
    def _sound_ground(self) -> Self:
        rocks = {f"layers.{n}": layer.rock for n, layer in enumerate(self.layers, 1)} | {
            "rock": self.rock
        }
        if self.stress.depth is None:
            self.refuse(("layers",), "layers need gravity, from stress.depth")
        elif self.stress.depth <= self.bounds[1, 1] + 0.05 * np.ptp(self.bounds[:, 1]):
            raise KeyProblemError("stress.depth", "it is measured to the origin; give more cover")
        elif self.stress.base_depth:
            floor = self.stress.depth - self.bounds[0, 1] + 0.05 * np.ptp(self.bounds[:, 1])
            if self.stress.base_depth <= floor:
                raise KeyProblemError(
                    "stress.base_depth", f"it is measured from the surface; give over {floor:.4g} m"
                )
        for key, rock in rocks.items():
            if self.stress.depth and not rock.unit_weight:
                raise KeyProblemError(
                    f"{key}.unit_weight", 'stress.depth needs it, such as "22 kN/m^3"'
                )
        for key, rock in {
            **rocks,
            **{f"zones.{name}": zone for name, zone in self.zones.items()},
        }.items():
            if rock.unit_weight is not None and not self.stress.depth:
                raise KeyProblemError(
                    f"{key}.unit_weight", "it acts only with stress.depth; remove it"
                )
            if _stiffening(rock) and (not self.stress.depth or key not in rocks):
                raise KeyProblemError(
                    f"{key}.modulus_gradient",
                    "it acts only in layers under stress.depth; remove it",
                )
        if self.tunnel.support_pressure >= self.mean_stress:
            raise KeyProblemError("tunnel.support_pressure", "give less than the in-situ stress")
        return self

    @model_validator(mode="after")
    def _sound_supports(self) -> Self:
        if sum(stage.release for stage in self.stages) > 1 + 1e-9:
            raise KeyProblemError("stages", "their releases add up to more than 1; lower one")
        if not self.bolts:
            self.refuse(("design",), "there are no [bolts] to design")
        installed: list[str] = []
        for number, stage in enumerate(self.stages, 1):
            for name in stage.install:
                if name in installed or getattr(self, name) is None:
                    problem = "installed twice" if name in installed else "not described in a table"
                    raise KeyProblemError(
                        f"stages.{number}.install", f"[{name}] is {problem}; remove it"
                    )
                installed.append(name)
        if (
            self.bolts
            and 2 * np.pi * self.radius / self.bolts.ring_spacing > MOST_BOLTS_IN_A_RING
            and self.bolts.model == "discrete"
        ):
            raise KeyProblemError(
                "bolts.ring_spacing",
                f'over {MOST_BOLTS_IN_A_RING} bolts in a ring; set model = "smeared"',
            )
        if self.lining and self.lining.thickness >= np.ptp(
            self.tunnel.openings[0].points, axis=0
        ).min() / 4 * (1 - 1e-9):
            raise KeyProblemError(
                "lining.thickness", "give less than a quarter of the opening's width"
            )
        if (
            self.lining
            and self.lining.model == "solid"
            and not (self.tunnel.is_plain and self.tunnel.shape == "circle")
        ):
            raise KeyProblemError("lining.model", 'a solid lining needs a circle; use "beam"')
        if ring := self.reinforced_ring:
            if (ring.thickness is None) == (self.bolts is None):
                raise KeyProblemError(
                    "reinforced_ring.thickness", "give it without bolts, and only then"
                )
            if self.departures() or isinstance(self.rock, ElasticModel):
                raise KeyProblemError(
                    "reinforced_ring",
                    "it needs a circle in uniform, yielding rock under hydrostatic stress",
                )
        return self

    @model_validator(mode="after")
    def _sound_face(self) -> Self:
        if not self.face:
            return self
        if reasons := self.departures():
            raise KeyProblemError(
                "face", f"the face model is axisymmetric, but {reasons[0]}; remove it"
            )
        if not 1 / 8 <= self.round_length / self.radius <= 2:
            raise KeyProblemError(
                "face.round_length", "give from an eighth of the radius to twice the radius"
            )
        if self.unsupported_rounds * self.round_length > 4.001 * self.radius:
            raise KeyProblemError(
                "face.support_distance", "give at most four radii, in whole rounds"
            )
        for key in {"file", "outer_boundary", "outer_radius"} & self.mesh.model_fields_set:
            raise KeyProblemError(f"mesh.{key}", "the face model is in infinite rock; remove it")
        return self

    @model_validator(mode="after")
    def _sound_mesh(self) -> Self:
        reach = max(
            np.linalg.norm(one.points - self.bounds.mean(axis=0), axis=1).max()
            for one in self.tunnel.openings
        )
        reach += self.ring_thickness
        if self.mesh.outer_radius and self.mesh.outer_radius < 1.2 * reach:
            raise KeyProblemError("mesh.outer_radius", f"give at least {1.2 * reach:.4g} m")
        if not self.tunnel.is_plain or self.stress.rotation:
            for key in {"radial_cells", "ring_cells"} & self.mesh.model_fields_set:
                raise KeyProblemError(
                    f"mesh.{key}",
                    "this section's mesh refines itself; set solver.tolerance instead",
                )
        if self.zones and not self.mesh.file:
            raise KeyProblemError("zones", "zones are groups of a mesh file; give mesh.file")
        if self.stress.depth:
            for key in {"outer_boundary"} & self.mesh.model_fields_set:
                raise KeyProblemError(
                    f"mesh.{key}", "with stress.depth the model is a box on rollers; remove it"
                )
            if self.stress.depth <= self.bounds[1, 1] + self.ring_thickness:
                raise KeyProblemError(
                    "bolts.length", "the bolts pass the ground surface; shorten them"
                )
        return self

    @model_validator(mode="after")
    def _sound_points(self) -> Self:
        for name, point in self.points.items():
            key, place = f"points.{name}", np.array([point])
            if not re.fullmatch(r"[^\W\d][\w-]{0,39}", name):
                raise KeyProblemError(key, "use up to 40 letters, digits, - and _, a letter first")
            for one in self.tunnel.openings:
                if one.contains(place)[0] and one.distance(place)[0] > WALL_SLACK * self.radius:
                    x, y = one.nearest(place)[0]
                    raise KeyProblemError(
                        key, f"it lies in the opening; the wall is at ({x:.4g} m, {y:.4g} m)"
                    )
            if self.stress.depth and not (
                0 <= self.stress.depth - point[1] <= (self.stress.base_depth or math.inf)
            ):
                raise KeyProblemError(key, "it lies outside the ground; y runs up from the origin")
        return self
