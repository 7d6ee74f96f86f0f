"""From a creep case to the tunnel model, whose stages wait for each of the case's times."""

import math

from analytic.problem import UnstableGroundError
from fem import Bolts, Dig, Ground, Install, Lining, Release, Stepping, TunnelModel, Wait
from fem.stages import Stage
from fem.supports.bolts import RIGID
from meshes import Mesh
from verification.cases.creep import CreepCase
from verification.cases.rocks.burgers import BurgersModel
from verification.methods.modelling.supports import bolts_of, lining_of


def creep_model(case: CreepCase, mesh: Mesh, axisymmetric: bool, fineness: float) -> TunnelModel:
    rock, bolts, instant = case.rock, case.bolts, 0.0
    if not (rock.stands_unsupported() or bolts or case.lining or case.tunnel.support_pressure):
        raise UnstableGroundError("without cohesion it needs support")
    if isinstance(rock, BurgersModel) and not rock.shear_modulus:
        instant = (rock.kelvin_viscosity or 0) / (rock.kelvin_shear_modulus or 1) / RIGID
    infinite = case.mesh.outer_boundary == "infinite"
    supports: dict[str, Bolts | Lining] = {}
    if case.lining:
        supports["lining"] = lining_of(case.lining, 2 * math.pi * case.radius)
    if bolts:
        supports["bolts"] = bolts_of(bolts, math.ceil(32 * fineness))
    return TunnelModel(
        mesh,
        Ground(rock.material(), case.stress.in_situ, infinite, instant=instant),
        supports,
        [stage for stages in stage_lists(case) for stage in stages],
        case.tunnel.support_pressure,
        axisymmetric,
        stepping=Stepping(12 * fineness, False, True, case.solver.time_tolerance / fineness**2),
    )


def stage_lists(case: CreepCase) -> list[list[Stage]]:
    """For each stage of the case, those of the model. A support that goes in later begins one."""
    due = {one.name: one.installed_at for one in case.linings}
    due |= {one.name: one.installed_at for one in case.bolt_sets}
    lists: list[list[Stage]] = [[*(Install(x) for x in due if due[x] is None), Dig(), Release()]]
    for time in sorted({*case.times, *case.placings}):
        lists[-1].append(Wait(time))
        if time in case.placings:
            lists.append([*(Install(name) for name in due if due[name] == time), Wait(time)])
    return lists
