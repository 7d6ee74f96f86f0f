"""The formulas and exact solutions for a tunnel, as methods."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analytic.cavity import Cavity, Fields
from analytic.convergence_confinement.interaction import Interaction, Support
from analytic.exact.elastic import inglis, kirsch
from analytic.exact.lined import Ring, einstein_schwartz
from analytic.problem import Array, ElasticRock, UnstableGroundError
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.rocks.elastic import ElasticModel
from verification.errors import NotApplicableError
from verification.results import CASE_EQUATIONS, Solution
from verification.studies.deep_tunnel.staging import (
    circle_of,
    released_before,
    staging_assumptions,
    supports_of,
)
from verification.text import listed

FINITE_BOUNDARY = "the case inside a finite boundary"


def profile_radii(radius: float, *breaks: float) -> Array:
    """Radii out to four times the last break, with each break and a point just inside it."""
    inner = np.array([radius, *breaks])
    near = np.geomspace(radius, breaks[0], 200)
    spread = np.append(near, np.geomspace(radius, 4 * inner.max(), 500))
    return np.unique(np.concatenate([spread, inner, np.maximum(radius, inner * (1 - 1e-9))]))


def radial_profile(radii: Array, fields: Fields) -> dict[str, Array]:
    return {"radius": radii, **fields._asdict()}


def with_profile(solution: Solution, fields: Callable[[Array], Fields], radii: Array) -> Solution:
    solution.at_radii = lambda at: radial_profile(at, fields(at))
    solution.profiles["radial"] = solution.at_radii(radii)
    return solution


def circle_simplification(case: DeepTunnelCase) -> list[str]:
    departures = listed(case.departures())
    return (
        [f"it takes the circle of equal area under the mean stress, but {departures}"]
        if departures
        else []
    )


def _of_cavity(cavity: Cavity, equations: str = "") -> Solution:
    outside = [cavity.tunnel.outer_radius] if math.isfinite(cavity.tunnel.outer_radius) else []
    radii = profile_radii(cavity.tunnel.radius, cavity.plastic_radius, *outside)
    radii = radii[radii <= cavity.tunnel.outer_radius]
    quantities = {
        "plastic_radius": cavity.plastic_radius,
        "wall_displacement": cavity.wall_displacement,
        "wall_hoop_stress": cavity.wall_hoop_stress,
    }
    if math.isfinite(cavity.critical_pressure):
        quantities["critical_pressure"] = cavity.critical_pressure
    return with_profile(Solution(quantities, equations), cavity.fields, radii)


def reaction_curve(cavity: Cavity) -> dict[str, Array]:
    """From the in-situ stress down to this cavity's pressure.

    The solution is self-similar, so the rock at each radius is a wall under its own σr.
    """
    radii = np.geomspace(cavity.plastic_radius, cavity.tunnel.radius, 60)
    fields = cavity.fields(radii)
    return {
        "support_pressure": np.append(cavity.tunnel.in_situ, fields.radial_stress),
        "wall_displacement": np.append(0, fields.displacement * cavity.tunnel.radius / radii),
    }


def _unsupported(cavity: Cavity, equations: str = "") -> Solution:
    solution = _of_cavity(cavity, equations)
    solution.profiles["ground_reaction"] = reaction_curve(cavity)
    return solution


def unbolted_closed_form(case: DeepTunnelCase) -> Solution:
    solution = _unsupported(case.rock.closed_form(circle_of(case)))
    causes = circle_simplification(case) or ["it leaves out plastic flow along the tunnel's axis"]
    if getattr(case.rock, "b", 0):
        causes.append("its m and n fix σz = ν(σr + σθ) and use one branch of the strength")
    solution.simplification = "; ".join(causes)
    solution.assumptions = [
        "A circle in infinite, uniform rock under hydrostatic stress; small strain."
    ]
    return solution


def closed_form(case: DeepTunnelCase) -> Solution:
    if supports_of(case) or case.reinforced_ring:
        raise NotApplicableError("it knows no support but a uniform pressure")
    return unbolted_closed_form(case)


def exact(case: DeepTunnelCase) -> Solution:
    if case.ring_thickness:
        raise NotApplicableError("bolts and reinforced rings have no exact solution here")
    if case.departures():
        return _exact_elastic(case)
    if case.lining:
        return _exact_lined(case)
    circle = circle_of(case)
    solution = _unsupported(case.rock.exact(circle), CASE_EQUATIONS)
    solution.assumptions = [f"Infinite {case.rock.name} rock, plane strain, small strain."]
    if case.mesh.outer_boundary == "traction" and case.mesh.outer_radius:
        finite = case.rock.exact(replace(circle, outer_radius=case.mesh.outer_radius))
        solution.companion = _of_cavity(finite, FINITE_BOUNDARY)
        solution.details["finite_boundary"] = solution.companion.quantities
    return solution


def _ring(case: DeepTunnelCase) -> Ring:
    assert case.lining
    lining = case.lining
    return Ring(
        lining.thickness, lining.young_modulus, lining.poisson_ratio, lining.model == "beam"
    )


def _interaction(case: DeepTunnelCase, supports: list[Support]) -> Interaction:
    at_rest = replace(circle_of(case), support_pressure=case.mean_stress)
    return Interaction(case.rock.exact(at_rest), supports, case.tunnel.support_pressure)


def _exact_lined(case: DeepTunnelCase) -> Solution:
    spring = Support(
        _ring(case).stiffness(case.radius), released_before=released_before(case)["lining"]
    )
    ground = _interaction(case, [spring]).ground
    solution = _of_cavity(ground, CASE_EQUATIONS)
    pressure = ground.tunnel.support_pressure - case.tunnel.support_pressure
    solution.quantities.update(lining_pressure=pressure, lining_thrust=pressure * case.radius)
    solution.assumptions = [
        "An elastic ring on the exact ground reaction curve.",
        *staging_assumptions(case),
    ]
    return solution


def _exact_elastic(case: DeepTunnelCase) -> Solution:
    """Kirsch, Inglis, or Einstein and Schwartz."""
    section, rock, lining = case.section, case.rock, case.lining
    plain = isinstance(rock, ElasticModel) and not (case.stress.depth or case.zones)
    bare = not lining and not case.tunnel.support_pressure
    if not plain or not (section.shape == "circle" or (section.shape == "ellipse" and bare)):
        raise NotApplicableError(f"none is known when {listed(case.departures())}")
    if lining and (lining.model != "beam" or case.tunnel.support_pressure):
        raise NotApplicableError("in unequal stress it needs a beam lining and no support pressure")
    assert isinstance(rock, ElasticModel)
    horizontal, vertical = case.centre_stress[:2]
    if section.shape == "ellipse":
        wall = inglis(section.span, section.height, vertical, horizontal, rock.elasticity())
        return Solution(
            wall._asdict(), CASE_EQUATIONS, assumptions=["Inglis's ellipse in elastic rock."]
        )
    return (_einstein_schwartz if lining else _kirsch)(
        case, vertical, horizontal, rock.elasticity()
    )


def _round_the_wall(name: str, values: Array) -> dict[str, float]:
    """From values at angles that run from the invert through the sidewall to the crown."""
    return {f"sidewall_{name}": values[len(values) // 2], f"crown_{name}": values[-1]}


ANGLES = np.linspace(-np.pi / 2, np.pi / 2, 181)


def _kirsch(
    case: DeepTunnelCase, vertical: float, horizontal: float, rock: ElasticRock
) -> Solution:
    radius, pressure = case.radius, case.tunnel.support_pressure
    wall = kirsch(radius, vertical, horizontal, rock, np.array(radius), ANGLES, pressure)
    quantities = {
        "wall_displacement": wall.displacement[:-1].mean(),
        **_round_the_wall("displacement", wall.displacement),
        **_round_the_wall("hoop_stress", wall.hoop_stress),
    }
    profile = {"angle": ANGLES, "displacement": wall.displacement, "hoop_stress": wall.hoop_stress}

    def sample(points: Array) -> dict[str, Array]:
        radii, angles = np.linalg.norm(points, axis=1), np.arctan2(points[:, 1], points[:, 0])
        radii = np.where(radii < 0.99 * radius, np.nan, radii)
        return kirsch(radius, vertical, horizontal, rock, radii, angles, pressure)._asdict()

    assumptions = ["Kirsch's circle in elastic rock."]
    return Solution(
        quantities,
        CASE_EQUATIONS,
        assumptions=assumptions,
        profiles={"wall": profile},
        sample=sample,
    )


def _einstein_schwartz(
    case: DeepTunnelCase, vertical: float, horizontal: float, rock: ElasticRock
) -> Solution:
    share = released_before(case)["lining"]
    wall = einstein_schwartz(case.radius, vertical, horizontal, rock, _ring(case), ANGLES, share)
    quantities = {
        "wall_displacement": wall.displacement[:-1].mean(),
        **_round_the_wall("displacement", wall.displacement),
        "lining_thrust": wall.thrust.max(),
        "lining_moment": np.abs(wall.moment).max(),
    }
    profiles = {
        "wall": {"angle": ANGLES, "displacement": wall.displacement},
        "lining": {"angle": ANGLES, "thrust": wall.thrust, "moment": wall.moment},
    }
    assumptions = [
        "Einstein and Schwartz's thin ring in elastic rock, with no slip.",
        *staging_assumptions(case),
    ]
    return Solution(quantities, CASE_EQUATIONS, assumptions=assumptions, profiles=profiles)


def convergence_confinement(case: DeepTunnelCase) -> Solution:
    bolts, lining, shares = case.bolts, case.lining, released_before(case)
    if not shares or case.reinforced_ring or (bolts and bolts.type == "grouted"):
        raise NotApplicableError("it needs a lining or end-anchored bolts, and no reinforced rock")
    supports, causes = {}, circle_simplification(case)
    if lining:
        capacity = _ring(case).capacity(case.radius, lining.compressive_strength or math.inf)
        supports["lining"] = Support(_ring(case).stiffness(case.radius), capacity, shares["lining"])
    if bolts:
        forces = np.array(
            [
                bolts.young_modulus * bolts.bar_area / bolts.length,
                bolts.yield_force,
                bolts.pretension,
            ]
        )
        stiffness, capacity, prestress = forces / bolts.wall_area
        supports["bolts"] = Support(stiffness, capacity, shares["bolts"], prestress)
        causes.append(
            "its bolts are springs on the wall whose anchors neither move nor load the rock"
        )
    balance = _interaction(case, list(supports.values()))
    solution = _of_cavity(balance.ground)
    closure = balance.ground.wall_displacement
    carried = dict(
        zip(supports, (balance.pressures(closure)[n] for n in range(len(supports))), strict=True)
    )
    solution.quantities["support_pressure"] = balance.support_pressure(closure)
    if lining:
        solution.quantities["lining_thrust"] = float(carried["lining"]) * case.radius
    if bolts:
        solution.quantities["bolt_force"] = float(carried["bolts"]) * bolts.wall_area
    if math.isfinite(balance.factor_of_safety):
        solution.quantities["factor_of_safety"] = balance.factor_of_safety
    for name, support in supports.items():
        if carried[name] >= support.capacity:
            solution.warnings.append(f"[{name}] has reached its capacity")
            if name == "lining":
                causes.append("its lining yields, while the elements' stays elastic")
    solution.simplification = "; ".join(causes)
    solution.assumptions = [
        "Each support is an elastic, perfectly plastic spring.",
        *staging_assumptions(case),
    ]

    try:
        reaction = reaction_curve(balance.ground.under(case.tunnel.support_pressure))
    except UnstableGroundError:
        reaction = reaction_curve(balance.ground.under(balance.ground.tunnel.support_pressure / 3))
    span = np.linspace(
        min(balance.installed_at.values()), max(reaction["wall_displacement"][-1], closure), 2000
    )
    line = sum(balance.pressures(span).values()) + np.full(len(span), case.tunnel.support_pressure)
    solution.profiles["ground_reaction"] = reaction
    solution.profiles["support_reaction"] = {"support_pressure": line, "wall_displacement": span}
    return solution
