"""The methods `closed_form` and `exact`."""

import math
from dataclasses import replace

from analytic.cavity import Cavity
from analytic.problem import Tunnel
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.cases.rocks.hoek_brown import HoekBrownModel
from verification.cases.rocks.unified import StrengthKeys
from verification.methods.formulas.profiles import reaction_curve, solution_of
from verification.methods.formulas.support_curves import exact_lined
from verification.methods.formulas.unequal_stress import exact_elastic
from verification.methods.modelling.own_mesh import traction_radius
from verification.methods.modelling.staging import (
    circle_of,
    circle_simplification,
    staging_assumptions,
)
from verification.methods.solution import CASE_EQUATIONS, FINITE_BOUNDARY, Solution

KEEPS_PEAK = "its rock keeps its peak strength"


def _unsupported(cavity: Cavity, equations: str = "") -> Solution:
    solution = solution_of(cavity, equations)
    solution.profiles["ground_reaction"] = reaction_curve(cavity)
    return solution


def equivalent_strength(case: DeepTunnelCase) -> dict[str, float]:
    """The c and φ that stand for Hoek-Brown rock in formulas that need them."""
    if not isinstance(case.host_rock, HoekBrownModel):
        return {}
    rock = case.host_rock.coulomb(case.mean_stress)
    return {"equivalent_cohesion": rock.cohesion, "equivalent_friction_angle": rock.friction_angle}


def unbolted_closed_form(case: DeepTunnelCase) -> Solution:
    if case.is_wet:
        raise NotApplicableError("it is for dry rock")
    solution = _unsupported(case.host_rock.closed_form(circle_of(case)))
    causes = circle_simplification(case) or ["it leaves out plastic flow along the tunnel's axis"]
    causes = [KEEPS_PEAK] * case.host_rock.softens + causes
    solution.quantities |= equivalent_strength(case)
    if isinstance(case.host_rock, StrengthKeys) and case.host_rock.b:
        causes.append("its m and n fix σz = ν(σr + σθ) and use one branch of the strength")
    solution.simplification = "; ".join(causes)
    solution.assumptions = [
        "A circle in infinite, uniform rock under hydrostatic stress; small strain."
    ]
    return solution


def closed_form(case: DeepTunnelCase) -> Solution:
    if case.supports or case.reinforced_ring:
        raise NotApplicableError("it knows no support but a uniform pressure")
    return unbolted_closed_form(case)


def exact(case: DeepTunnelCase) -> Solution:
    if case.ring_thickness:
        raise NotApplicableError("bolts and reinforced rings have no exact solution here")
    if case.departures():
        return exact_elastic(case)
    circle = circle_of(case)
    solution = exact_lined(case) if case.lining else _bare(case, circle)
    if case.water and case.water.permeability:
        speed = case.water.permeability / case.water.unit_weight
        solution.quantities["inflow"] = 2 * math.pi * circle.seepage * speed
    return solution


def _bare(case: DeepTunnelCase, circle: Tunnel) -> Solution:
    solution = _unsupported(case.host_rock.exact(circle), CASE_EQUATIONS)
    solution.assumptions = [
        f"Infinite {case.host_rock.name} rock, plane strain, small strain.",
        *staging_assumptions(case),
    ]
    if outer_radius := traction_radius(case):
        finite = case.host_rock.exact(replace(circle, outer_radius=outer_radius))
        solution.companion = solution_of(finite, FINITE_BOUNDARY)
        solution.details["finite_boundary"] = solution.companion.quantities
    return solution
