"""From a case to the tunnel model of the finite elements."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.problem import Rock, UnstableGroundError
from fem import (
    Dig,
    Elastic,
    Ground,
    Install,
    Layer,
    Material,
    Plastic,
    Release,
    Stepping,
    TunnelModel,
    UnifiedStrength,
)
from fem.arrays import Array
from fem.materials.unyielding import Unyielding
from fem.materials.zoned import Zoned
from fem.rock.continuum import distance_from_axis
from fem.stages import Stage
from fem.supports.bolts import Bolts
from fem.supports.linings import Lining
from meshes import Mesh
from meshes.stations import Stations, stations_round
from verification.cases import supports
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError
from verification.methods.deep_tunnel.staging import stages_of, supports_of
from verification.methods.supports import bolts_of, lining_of

STEPS = 20
BOLT_SEGMENTS = 64
PLATE_POINTS = 32
# Under gravity, rock is elastic from this many widths below the openings. It is there for its
# stiffness, and far enough down few rocks can bear a fixed ratio of their stresses.
YIELDING_DEPTH = 5.0


def material_of(rock: Rock) -> Material:
    strength = UnifiedStrength(rock.cohesion, rock.friction_angle, rock.dilation_angle, rock.b)
    return Plastic(Elastic.from_young(rock.young_modulus, rock.poisson_ratio), strength)


def given_ring(case: DeepTunnelCase) -> Rock | None:
    """The rock of [reinforced_ring], which keeps the native angles and b."""
    if not (ring := case.reinforced_ring):
        return None
    rock = case.rock.coulomb(case.mean_stress)
    return Rock(
        ring.young_modulus,
        ring.poisson_ratio,
        ring.cohesion,
        rock.friction_angle,
        rock.dilation_angle,
        rock.b,
    )


def elastic_below(case: DeepTunnelCase) -> float:
    if not case.stress.depth:
        return -np.inf
    return case.bounds[0, 1] - YIELDING_DEPTH * np.ptp(case.bounds, axis=0).max()


def ground_of(case: DeepTunnelCase, axisymmetric: bool) -> Ground:
    held = supports_of(case) or case.reinforced_ring or case.tunnel.support_pressure
    if not (case.rock.stands_unsupported() or held or case.layers or case.zones):
        raise UnstableGroundError("without cohesion it needs support")
    zones = {name: rock.material() for name, rock in case.zones.items()}
    if case.stress.depth:
        layers = [
            Layer(x.thickness, x.unit_weight, x.material.material(), x.stiffening)
            for x in case.column
        ]
        ground = Ground.layered(layers, case.stress.depth, case.stress.ratios)
        lowest = elastic_below(case)
        return replace(
            ground,
            material=lambda at: Unyielding(ground.material_at(at), at[:, 1] < lowest),
            zones=zones,
        )

    def material(positions: Array) -> Material:
        if case.bolts or not (ring := given_ring(case)):
            return case.rock.material()
        radii = distance_from_axis(positions, axisymmetric)
        inside = (radii > case.radius) & (radii < case.radius + case.ring_thickness)
        return Zoned([case.rock.material(), material_of(ring)], inside.astype(np.intp))

    return Ground(
        material,
        lambda positions: np.tile(case.centre_stress, (len(positions), 1)),
        case.mesh.outer_boundary == "infinite",
        zones,
    )


def supports_on(case: DeepTunnelCase, wall: str, segments: int) -> dict[str, Bolts | Lining]:
    bolts = {"bolts": bolts_of(case.bolts, segments, wall)} if case.bolts else {}
    return {**bolts, **({"lining": lining_of(case.lining, wall)} if case.lining else {})}


def bolt_stations(case: DeepTunnelCase, half: bool) -> Stations:
    """From the outlines, so that they are the same on every mesh. half: only those on the right."""
    assert case.bolts
    pattern = case.bolts.arc, case.bolts.ring_spacing
    every = Stations.joined(stations_round(one, *pattern) for one in case.tunnel.openings)
    kept = (every.points[:, 0] > case.bounds[:, 0].mean()) | (not half)
    return Stations(*(values[kept] for values in every))


def in_quarter(mesh: Mesh) -> bool:
    return bool(mesh.points[:, 1].min() > mesh.centre[1] - 1e-9 * np.abs(mesh.points).max())


def model_of(
    case: DeepTunnelCase,
    mesh: Mesh,
    axisymmetric: bool,
    fineness: float,
    stages: Sequence[supports.Stage] = (),
) -> TunnelModel:
    """Load steps and bolt segments are refined with the mesh, so that its estimate covers them."""
    ground, sequence = ground_of(case, axisymmetric), list[Stage]([Dig()])
    _check_at_rest(case, ground, mesh)
    for stage in stages or stages_of(case):
        # The lining goes first, so that it feels the pretension of bolts of the same stage.
        sequence += [Install(name) for name in supports_of(case)[::-1] if name in stage.install]
        sequence.append(Release(stage.release))
    installed = supports_on(case, "wall", round(BOLT_SEGMENTS * fineness))
    if isinstance(bolts := installed.get("bolts"), Bolts) and not (
        axisymmetric or in_quarter(mesh)
    ):
        centres = [opening.centre for opening in case.tunnel.openings]
        half = mesh.points[:, 0].min() > mesh.centre[0] - 1e-6 * case.radius
        installed["bolts"] = replace(
            bolts, stations=bolt_stations(case, half), centres=centres, plate_points=PLATE_POINTS
        )
    return TunnelModel(
        mesh,
        ground,
        installed,
        sequence,
        case.tunnel.support_pressure,
        axisymmetric,
        stepping=Stepping((case.solver.steps or STEPS) * fineness, case.solver.steps is None),
    )


def _check_at_rest(case: DeepTunnelCase, ground: Ground, mesh: Mesh) -> None:
    centres = mesh.centres()
    in_situ = ground.stress_at(centres)
    parts = [(ground.material_at(centres), in_situ)]
    parts += [(material, in_situ[mesh.zones[name]]) for name, material in ground.zones.items()]
    for material, in_situ in parts:
        borne = material.update(0 * in_situ, 0, {"stress": in_situ})[0]
        if not np.allclose(borne, in_situ, atol=1e-9 * in_situ.max()):
            key = "axial_ratio" if case.stress.horizontal_ratio == 1 else "horizontal_ratio"
            raise KeyProblemError(
                f"stress.{key}", "the rock cannot bear this in-situ stress; bring it nearer to 1"
            )
