"""The reinforcement-body method, and the same homogenised ring by finite elements."""

from dataclasses import dataclass

import numpy as np

from analytic.problem import Array, Rock
from analytic.reinforced_body.bolt import GroutedBolts, RigidBolt
from analytic.reinforced_body.homogenisation import Homogenisation
from analytic.reinforced_body.ring import ReinforcedRing
from fem import Excavation, Ground, Stepping, TunnelModel
from fem.materials.interface import Material
from fem.materials.zoned import Zoned
from meshes.rings import radial_strip
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.methods.accuracy.levels import solve_on_levels
from verification.methods.formulas import circle
from verification.methods.formulas.profiles import profile_radii, with_profile
from verification.methods.modelling.rings import banded_radii
from verification.methods.modelling.staging import circle_of
from verification.methods.modelling.tunnel import STEPS, given_ring, material_of
from verification.methods.readings.tunnel import solution_of
from verification.methods.solution import Solution

HOMOGENISED = "the homogenised ring"


@dataclass(frozen=True)
class _Body:
    rock: Rock
    ring: Rock
    bolts: GroutedBolts | None
    homogenisation: Homogenisation | None


def _body(case: DeepTunnelCase) -> _Body:
    table, ring = next(iter(case.bolt_sets), None), given_ring(case)
    if case.bolt_sets[1:] or (table and table.type != "grouted"):
        raise NotApplicableError("it is for one set of fully grouted bolts alone")
    rock = case.host_rock.coulomb(case.mean_stress)
    if table is None:
        if ring is None:
            raise NotApplicableError("there are no bolts")
        return _Body(rock, ring, None, None)
    if not (ring or table.yield_strength):
        raise NotApplicableError("the ring's cohesion needs bolts.yield_strength")
    bolts = GroutedBolts(
        table.length,
        table.bar_diameter,
        table.wall_area,
        table.bond,
        table.yield_strength or 0,
        table.pretension,
    )
    if ring:
        return _Body(rock, ring, bolts, None)
    homogenisation = Homogenisation(circle_of(case), rock, bolts)
    return _Body(rock, homogenisation.ring, bolts, homogenisation)


def reinforced_body(case: DeepTunnelCase) -> Solution:
    if not case.ring_thickness:
        return circle.closed_form(case)
    body, radius = _body(case), case.radius
    ring = ReinforcedRing(circle_of(case), body.rock, body.ring, case.ring_thickness)
    wall, radii = (
        ring.fields(radius),
        profile_radii(radius, ring.front, ring.outer_radius, ring.plastic_radius),
    )
    solution = Solution(
        {
            "plastic_radius": ring.plastic_radius,
            "wall_displacement": wall.displacement[0],
            "total_wall_displacement": ring.total_displacement(radius)[0],
            "wall_hoop_stress": wall.hoop_stress[0],
            "stability_coefficient": ring.stability_coefficient,
            "ring_young_modulus": body.ring.young_modulus,
            "ring_poisson_ratio": body.ring.poisson_ratio,
            "ring_cohesion": body.ring.cohesion,
        },
        HOMOGENISED if ring.solves_mohr_coulomb else "",
        assumptions=[
            "Its total displacement includes the movement under the in-situ stress, before "
            "excavation."
        ],
    )
    with_profile(solution, ring.fields, radii)
    if body.bolts:
        bolt = RigidBolt(body.bolts, radius, ring.total_displacement)
        solution.quantities.update(
            bolt_force=bolt.peak_force,
            bond_stress=bolt.peak_bond_stress,
            neutral_radius=bolt.neutral_radius,
        )
        solution.profiles["bolt"] = {
            "distance": bolt.radii[::10] - radius,
            "force": bolt.force[::10],
            "bond_stress": bolt.bond_stress[::10],
        }
        solution.assumptions.append(
            "Bolt force and bond stress are those of a rigid bolt in the total displacement (eq. "
            "40, 41)."
        )
    if body.homogenisation:
        elastic = body.homogenisation.bolt
        solution.quantities.update(
            elastic_bolt_force=elastic.peak_force, elastic_bond_stress=elastic.peak_bond_stress
        )
        solution.assumptions.append(
            "The ring follows from a rigid bolt in the unbolted elastic displacement, which "
            "gives the elastic bolt force and bond stress."
        )
    solution.quantities |= circle.equivalent_strength(case)
    if ring.rock_behind_yields:
        solution.warnings.append("the rock behind the bolts yields, which the paper does not cover")
    return solution


def fem_homogenised(case: DeepTunnelCase) -> Solution:
    """The paper's own problem, in which ring and rock are both loaded from zero stress.

    The elastic part of that path makes no difference, so the model starts from the plane strain
    of the native rock under the far stress. Its displacement is then that of excavation.
    """
    body, radius, in_situ = _body(case), case.radius, case.mean_stress
    outer = radius + case.ring_thickness
    formula = ReinforcedRing(circle_of(case), body.rock, body.ring, case.ring_thickness)
    if not formula.solves_mohr_coulomb:
        raise NotApplicableError(
            "the paper's equations are a material's only for b = 0, with σz the middle stress"
        )

    def material(positions: Array) -> Material:
        return Zoned(
            [material_of(body.rock), material_of(body.ring)],
            (positions[:, 0] < outer).astype(np.intp),
        )

    def stress_in(rock: Rock) -> Array:
        pressure = in_situ * rock.plane_bulk_modulus / body.rock.plane_bulk_modulus
        return pressure * np.array([1, 2 * rock.poisson_ratio, 1, 0])

    def solve(fineness: float) -> Solution:
        busy = max(outer, formula.plastic_radius)
        mesh = radial_strip(
            banded_radii([radius, formula.front, outer, busy, 3 * busy], 256, fineness, busy)
        )
        ground = Ground(material, lambda at: np.tile(stress_in(body.rock), (len(at), 1)))
        state = Excavation(
            TunnelModel(
                mesh,
                ground,
                support_pressure=case.tunnel.support_pressure,
                axisymmetric=True,
                stepping=Stepping(max(1, round(STEPS * fineness)), adaptive=False),
            )
        )
        rock = state.ground.rock
        inside = rock.positions.reshape(-1, 2)[:, :1] < outer
        rock.state = {"stress": np.where(inside, stress_in(body.ring), stress_in(body.rock))}
        return solution_of(case, state, True)

    solution = solve_on_levels(solve, case.mesh.levels)
    before = in_situ * radius / (2 * body.rock.plane_bulk_modulus)
    solution.quantities["total_wall_displacement"] = (
        solution.quantities["wall_displacement"] + before
    )
    solution.equations = HOMOGENISED
    solution.assumptions = ["The paper's ring as a zone of its own material, in infinite rock."]
    for columns in solution.profiles.values():
        columns.pop("axial_stress", None)
    solution.profiles.pop("ground_reaction", None)
    return solution
