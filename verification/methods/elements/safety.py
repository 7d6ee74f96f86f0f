"""The method `fem_safety`, for a loosening case and for a tunnel under gravity."""

import math
from functools import partial

import numpy as np
import scipy

from fem import Layer, UnifiedStrength
from fem.arrays import Array
from fem.ground import overburden
from fem.limit_analysis.bracket import Problem
from fem.limit_analysis.kinematic import Mechanism
from fem.limit_analysis.problem import FLOW_REACH
from fem.limit_analysis.safety import NoCollapseError, safety, with_davis
from fem.limit_analysis.site_problem import CHORD_ANGLE, SiteProblem
from meshes.openings import Box
from meshes.site import Site, is_symmetric
from meshes.triangles import Triangles
from verification.cases.bolts import TunnelBolts
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.cases.limits import Bounds
from verification.cases.rocks.elastic import ElasticModel
from verification.cases.rocks.hoek_brown import HoekBrownModel
from verification.cases.rocks.unified import StrengthKeys
from verification.methods import progress
from verification.methods.solution import FACTOR, Field, Peak, Solution, StandIn

# The cohesion that stands for elastic rock, over the stress at the tunnel.
UNBREAKABLE = 1e3
MOST_TRIANGLES = 12_000
AT_THE_EDGE = StandIn("unsafe", "its mechanism reaches the edge of the model", "use a wider model")


def mechanism_field(mesh: Triangles, mechanism: Mechanism, problem: Problem, shift: float) -> Field:
    """shift: is added to y."""
    axis: float | None = 0.0
    if isinstance(problem, SiteProblem):
        axis = problem.site.centre[0] if problem.site.half else None
    velocity = np.zeros_like(mesh.points)
    velocity[mesh.cells] = mechanism.velocity[:, :3]
    fastest = np.linalg.norm(velocity, axis=1).max() or 1
    shear = np.linalg.norm(mechanism.rates[:, :, 1:], axis=2).mean(axis=1)
    return Field(
        mesh.points + np.array([0, shift]),
        mesh.cells,
        {"velocity": velocity / fastest},
        {"relative_shear_rate": shear / shear.max()},
        mirrors=(axis, None),
    )


def bracketed(problem: Problem, pressure: float, bounds: Bounds, shift: float = 0.0) -> Solution:
    search = partial(safety, pressure=pressure, width=bounds.width, progress=progress.note)
    try:
        found = search(problem, most_triangles=bounds.most_triangles)
    except NoCollapseError as reason:
        raise NotApplicableError(str(reason)) from None
    if not (davis := with_davis(found)):
        other = search(problem, most_triangles=bounds.most_triangles, davis=True)
        davis = other.lower, other.upper
    names = ("safety_lower", "safety_upper", "davis_safety_lower", "davis_safety_upper")
    solution = Solution(dict(zip(names, (found.lower, found.upper, *davis), strict=True)))
    solution.details = {
        "triangles": len(found.mesh.cells),
        "bracket_width": max(2 * (b - a) / (b + a) for a, b in ((found.lower, found.upper), davis)),
        "reaches_edge": found.reaches_edge,
        "blows_out": found.blows_out,
    }
    solution.assumptions = [
        f"Limit analysis on {len(found.mesh.cells):,} triangles, with c and tan φ divided by the "
        "factor. The first pair of bounds is for full dilation. Davis's strengths stand for the "
        "case's own, and are a cautious estimate."
    ]
    # Davis's strengths are an estimate. Only the mechanism of full dilation bounds it from above.
    solution.peaks[FACTOR] = Peak(sum(davis) / 2, ends=(davis[0], found.upper))
    if found.reaches_edge:
        solution.stand_ins.append(AT_THE_EDGE)
    if found.mechanism:
        solution.mesh = mechanism_field(found.mesh, found.mechanism, problem, shift)
    return solution


def tunnel_safety(case: DeepTunnelCase) -> Solution:
    if not case.stress.depth:
        raise NotApplicableError("it needs gravity, from stress.depth")
    if any(math.isinf(min(one.yield_force, one.grip)) for one in case.bolt_sets):
        raise NotApplicableError("bolts need a yield_strength or a bond_strength")
    bounds = Bounds(most_triangles=MOST_TRIANGLES)
    solution = bracketed(site_problem(case), case.tunnel.support_pressure, bounds)
    solution.assumptions.append(
        f"Curved walls are chords that turn by {math.degrees(CHORD_ANGLE):g}°. Rock that has no "
        "strength in the case is far too strong to fail."
    )
    return solution


def site_problem(case: DeepTunnelCase) -> SiteProblem:
    depth, layers = case.stress.depth or 0, _layers(case)
    openings, floor = case.tunnel.openings, depth - case.bounds[0, 1]
    size, base = np.ptp(case.bounds, axis=0).max(), case.stress.base_depth
    below = floor + max(size, 0.6 * floor)
    reach = FLOW_REACH if case.is_wet and not case.is_watertight else 1
    side, below = reach * (size + 1.5 * floor), reach * below
    box = Box(depth, side, min(base or below, below) - depth, bool(base and base <= below))
    half = is_symmetric(openings) and case.division.is_symmetric([], case.bolt_sets)
    bolts = [partial(_reinforcement, case, one) for one in case.bolt_sets]
    water = case.water.under(depth) if case.water else None
    return SiteProblem(Site(openings, box, half, case.levels), layers, bolts, water=water)


def _layers(case: DeepTunnelCase) -> list[Layer[UnifiedStrength]]:
    if all(_is_unbreakable(layer.material) for layer in case.column):
        raise NotApplicableError("it needs rock with a strength")
    layers, top = [], 0.0
    for layer in case.column:
        rock = layer.material.weakest()
        if _is_unbreakable(rock):
            strength = UnifiedStrength(UNBREAKABLE * case.mean_stress, 0.0)
        elif isinstance(rock, StrengthKeys):
            angles = rock.friction_angle or 0, rock.dilation_angle
            strength = UnifiedStrength(rock.cohesion or 0, *angles, 0, rock.tensile_strength)
        else:
            # At the stress of the layer's point that is nearest to the tunnel.
            depth = float(np.clip(case.axis_depth, top, top + layer.thickness))
            pore = case.water.pressure_at_depth(depth) if case.water else 0
            line = rock.coulomb(float(overburden(case.column, depth)) - pore)
            tension = _tension(rock) if isinstance(rock, HoekBrownModel) else None
            strength = UnifiedStrength(
                line.cohesion, line.friction_angle, line.dilation_angle, 0, tension
            )
        layers.append(Layer(layer.thickness, layer.unit_weight, strength))
        top += layer.thickness
    return layers


def _tension(rock: HoekBrownModel) -> float | None:
    law = rock.strength()
    limits = [law.s * law.intact_strength / law.mb if law.mb else None, law.tensile_strength]
    return min((limit for limit in limits if limit is not None), default=None)


def _is_unbreakable(rock: object) -> bool:
    return isinstance(rock, ElasticModel) or (
        isinstance(rock, StrengthKeys) and rock.cohesion is None
    )


def _reinforcement(case: DeepTunnelCase, bolts: TunnelBolts, points: Array) -> tuple[Array, Array]:
    """Each point takes the nearest bolt's direction, and its force over the room that it has there.

    That force is the least of the bar's strength and the bond towards either end.
    """
    heads, axes, widths = case.division.stations(bolts, bolts.arc, bolts.ring_spacing / 8)
    along = (np.arange(24) + 0.5) / 24 * bolts.length
    marks = (heads[:, None] + along[:, None] * axes[:, None]).reshape(-1, 2)
    line = scipy.spatial.KDTree(marks).query(points)[1] // len(along)
    offsets = ((points - heads[line]) @ [1, 1j]) / (axes[line] @ [1, 1j])
    depth, (gap, neighbour) = offsets.real, scipy.spatial.KDTree(heads).query(heads, [2])
    turn = np.linalg.norm(axes - axes[neighbour[:, 0]], axis=1) / gap[:, 0].clip(1e-9)
    spread = 1 + depth.clip(0) * turn[line].clip(0, 2 / case.radius)
    bonded = (bolts.length - depth).clip(0, bolts.bonded_length)
    bonded = bonded if bolts.has_plate else np.minimum(bonded, depth.clip(0))
    force = np.minimum(bolts.yield_force, bolts.grip * bonded.clip(1e-9) / bolts.bonded_length)
    inside = (depth < bolts.length) & (np.abs(offsets.imag) < widths[line] * spread)
    return inside * force / (bolts.wall_area * spread), axes[line]
