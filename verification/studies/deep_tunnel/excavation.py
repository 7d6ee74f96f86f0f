"""Building a case's finite-element model on a mesh, and taking it through the stages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from analytic.problem import Rock, UnstableGroundError
from fem.arrays import Array, Indices
from fem.bolts import Bolts
from fem.continuum import distance_from_axis
from fem.equilibrium import apply_load
from fem.ground import Ground
from fem.linings import BeamLining, Shell, SolidLining
from fem.materials.elastic import Elastic
from fem.materials.interface import Material
from fem.materials.plastic import Plastic
from fem.materials.unified import UnifiedStrength
from fem.materials.zoned import Zoned
from meshes import Mesh
from verification import progress
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.supports import Stage
from verification.errors import KeyProblemError
from verification.studies.deep_tunnel.staging import stages_of, supports_of
from verification.studies.rings import check_far_rock, install_bolts

STEPS = 20
BOLT_SEGMENTS = 64


@dataclass
class Excavation:
    """reaction: the share released and the wall displacement, after each step."""

    ground: Ground
    bolts: Bolts | None = None
    lining: BeamLining | SolidLining | None = None
    relaxed: bool = False
    reaction: list[tuple[float, float]] = field(default_factory=lambda: [(0.0, 0.0)])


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


def rock_at(case: DeepTunnelCase, positions: Array, axisymmetric: bool) -> Material:
    """The material for points (points, 2)."""
    if case.layers:
        rocks = [*(layer.rock for layer in case.layers), case.rock]
        return Zoned([rock.material() for rock in rocks], case.layer_at(positions[:, 1]))
    if not case.bolts and (ring := given_ring(case)):
        radii = distance_from_axis(positions, axisymmetric)
        inside = (radii > case.radius) & (radii < case.radius + case.ring_thickness)
        return Zoned([case.rock.material(), material_of(ring)], inside.astype(np.intp))
    return case.rock.material()


def undisturbed(case: DeepTunnelCase, mesh: Mesh, axisymmetric: bool) -> Ground:
    if not (
        case.rock.stands_unsupported()
        or supports_of(case)
        or case.reinforced_ring
        or case.tunnel.support_pressure
        or case.layers
        or case.zones
    ):
        raise UnstableGroundError("without cohesion it needs support")
    ground = Ground(
        mesh,
        lambda positions: rock_at(case, positions, axisymmetric),
        lambda positions: np.outer(case.vertical_stress(positions[:, 1]), case.stress.ratios),
        axisymmetric=axisymmetric,
        infinite="outer" in mesh.boundaries and case.mesh.outer_boundary == "infinite",
        zones={name: rock.material() for name, rock in case.zones.items()},
    )
    in_situ = ground.rock.state["stress"]
    if not np.allclose(
        ground.rock.respond(np.zeros(ground.size), 0)[0], in_situ, atol=1e-9 * in_situ.max()
    ):
        key = "axial_ratio" if case.stress.horizontal_ratio == 1 else "horizontal_ratio"
        raise KeyProblemError(
            f"stress.{key}",
            "the rock cannot bear this in-situ stress; bring it nearer to 1",
        )
    return ground


def install_lining(
    ground: Ground, case: DeepTunnelCase, edges: Indices | None = None
) -> BeamLining | SolidLining:
    assert case.lining
    shell = Shell(case.lining.thickness, case.lining.young_modulus, case.lining.poisson_ratio)
    return (BeamLining if case.lining.model == "beam" else SolidLining)(ground, shell, edges)


def excavate(
    case: DeepTunnelCase,
    ground: Ground,
    fineness: float = 1.0,
    stages: Sequence[Stage] | None = None,
    may_relax: bool = True,
) -> Excavation:
    """Load steps and bolt segments are refined with the mesh, so that its estimate covers them."""
    state, released = Excavation(ground), 0.0
    steps = (case.solver.steps or STEPS) * fineness
    for stage in stages or stages_of(case):
        if case.bolts and "bolts" in stage.install:
            discrete = case.bolts.model == "discrete" and not ground.axisymmetric
            state.bolts = install_bolts(
                ground, case.bolts, round(BOLT_SEGMENTS * fineness), discrete
            )
        if "lining" in stage.install:
            state.lining = install_lining(ground, case)
        if case.bolts and "bolts" in stage.install and case.bolts.pretension:
            state.relaxed |= apply_load(ground, 1)
        if not stage.release:
            continue

        def record(share: float, start: float = released, size: float = stage.release) -> None:
            check_far_rock(ground)
            state.reaction.append((start + share * size, ground.wall_displacement()))
            progress.note(f"{len(ground.mesh.cells):,} cells, {start + share * size:.0%} released")

        ground.release(stage.release, case.tunnel.support_pressure)
        count = math.ceil(steps * stage.release - 1e-9) or 1
        state.relaxed |= apply_load(
            ground, count, record, adaptive=case.solver.steps is None, may_relax=may_relax
        )
        released += stage.release
    return state
