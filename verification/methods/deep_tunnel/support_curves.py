"""A circular tunnel with support, by ground and support reaction curves."""

import math
from dataclasses import replace

import numpy as np

from analytic.convergence_confinement.interaction import Interaction, Support
from analytic.exact.lined import Ring
from analytic.problem import UnstableGroundError
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.methods.deep_tunnel.profiles import reaction_curve, solution_of
from verification.methods.deep_tunnel.staging import (
    circle_of,
    circle_simplification,
    released_before,
    staging_assumptions,
)
from verification.methods.solution import CASE_EQUATIONS, Solution


def ring_of(case: DeepTunnelCase) -> Ring:
    assert case.lining
    lining = case.lining
    return Ring(
        lining.thickness, lining.young_modulus, lining.poisson_ratio, lining.model == "beam"
    )


def _interaction(case: DeepTunnelCase, supports: list[Support]) -> Interaction:
    at_rest = replace(circle_of(case), support_pressure=case.mean_stress)
    return Interaction(case.host_rock.exact(at_rest), supports, case.tunnel.support_pressure)


def exact_lined(case: DeepTunnelCase) -> Solution:
    spring = Support(
        ring_of(case).stiffness(case.radius), released_before=released_before(case)["lining"]
    )
    ground = _interaction(case, [spring]).ground
    solution = solution_of(ground, CASE_EQUATIONS)
    pressure = ground.wall_pressure - case.tunnel.support_pressure
    solution.quantities.update(lining_pressure=pressure, lining_thrust=pressure * case.radius)
    solution.assumptions = [
        "An elastic ring on the exact ground reaction curve.",
        *staging_assumptions(case),
    ]
    return solution


def convergence_confinement(case: DeepTunnelCase) -> Solution:
    bolts, lining, shares = case.bolts, case.lining, released_before(case)
    if not shares or case.reinforced_ring or (bolts and bolts.type == "grouted"):
        raise NotApplicableError("it needs a lining or end-anchored bolts, and no reinforced rock")
    supports, causes = {}, circle_simplification(case)
    if lining:
        capacity = ring_of(case).capacity(case.radius, lining.compressive_strength or math.inf)
        supports["lining"] = Support(
            ring_of(case).stiffness(case.radius), capacity, shares["lining"]
        )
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
    solution = solution_of(balance.ground)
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
        min(closure, *balance.installed_at.values()),
        max(reaction["wall_displacement"][-1], closure),
        2000,
    )
    line = sum(
        p * (span >= min(closure, balance.installed_at[n]))
        for n, p in balance.pressures(span).items()
    ) + np.full(len(span), case.tunnel.support_pressure)
    solution.profiles["ground_reaction"] = reaction
    solution.profiles["support_reaction"] = {"support_pressure": line, "wall_displacement": span}
    return solution
