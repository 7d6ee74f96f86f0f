"""The axisymmetric and the plane-strain finite-element methods."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from fem import Excavation
from fem.rock.smoothing import Smoothing
from fem.solver.equilibrium import UnstableFlowError
from meshes import Mesh
from meshes.splitting import refine
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.cases.text import listed
from verification.methods.deep_tunnel import meshing
from verification.methods.deep_tunnel.modelling import model_of
from verification.methods.deep_tunnel.readout import scales_of, solution_of
from verification.methods.levels import solve_on_levels
from verification.methods.solution import Solution

# In radii: about the least that keeps an unstructured mesh of the hole free of shear bands.
SMOOTHING_LENGTH = 0.055


def fem_axisymmetric(case: DeepTunnelCase) -> Solution:
    if case.mesh.file and meshing.own_mesh(case)[1]:
        return _on_own_mesh(case)
    if case.departures():
        raise NotApplicableError(listed(case.departures()))
    return _on_levels(
        case, lambda fineness: meshing.strip_mesh(case, fineness), True, case.mesh.levels
    )


def fem_plane_strain(case: DeepTunnelCase) -> Solution:
    if not case.mesh.file:
        return _on_levels(
            case, lambda fineness: meshing.plane_mesh(case, fineness), False, case.mesh.levels
        )
    if meshing.own_mesh(case)[1]:
        raise NotApplicableError("the mesh file is axisymmetric")
    return _on_own_mesh(case)


def _on_own_mesh(case: DeepTunnelCase) -> Solution:
    mesh, axisymmetric = meshing.own_mesh(case)
    levels = meshing.own_levels(case, mesh)

    def refined(fineness: float) -> Mesh:
        return refine(mesh, round(math.log2(fineness)) + levels - 1)

    solution = _on_levels(case, refined, axisymmetric, levels, in_rings=False)
    found = " and ".join(key for key in ("wall", "outer") if getattr(case.mesh, key) is None)
    solution.assumptions.append(
        f"The file's cells, as quadratic quadrilaterals, were split in four {levels - 1} times."
    )
    if found:
        solution.assumptions.append(f"The {found} boundary was found from the mesh's shape.")
    if levels == 1 and "levels" not in case.mesh.model_fields_set:
        solution.warnings.append(
            "the mesh is too large to refine by default, so it has no error estimate; set "
            "mesh.levels"
        )
    return solution


def _on_levels(
    case: DeepTunnelCase,
    mesh_at: Callable[[float], Mesh],
    axisymmetric: bool,
    levels: int,
    in_rings: bool = True,
) -> Solution:
    def solve(smoothing: float | None, fineness: float) -> Solution:
        """With a smoothing length of None, unstable flow raises UnstableFlowError."""
        model = model_of(case, mesh_at(fineness), axisymmetric, fineness)
        model = replace(
            model,
            smoothing=Smoothing(smoothing, case.radius) if smoothing else None,
            stepping=replace(model.stepping, may_relax=smoothing is not None),
        )
        return solution_of(case, Excavation(model), in_rings and not case.departures())

    rocks = [*case.zones.values(), *(layer.material for layer in case.column)]
    smoothing = case.solver.smoothing_length
    if axisymmetric or (smoothing is None and not any(rock.may_localise() for rock in rocks)):
        smoothing = 0.0
    if smoothing is None:
        smoothing = SMOOTHING_LENGTH * case.radius
        # On our own regular meshes bands seldom form, so first try without.
        with suppress(UnstableFlowError):
            if not case.mesh.file:
                return solve_on_levels(partial(solve, None), levels, scales_of(case))
    solution = solve_on_levels(partial(solve, smoothing), levels, scales_of(case))
    if smoothing:
        solution.warnings.append(
            "with dilation below friction the rock can form shear bands, which were smoothed "
            f'out over {smoothing:.3g} m; solver.smoothing_length = "0 m" lets them form'
        )
    return solution
