"""The axisymmetric and the plane-strain finite-element methods."""

import math
from dataclasses import replace
from functools import partial

from meshes import Mesh
from meshes.splitting import refine
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.methods.accuracy.refining import levels_of, refined
from verification.methods.accuracy.search import SMOOTHING_LENGTHS, halving, searched
from verification.methods.accuracy.solver import Budget, Solver
from verification.methods.modelling import meshing
from verification.methods.modelling.own_mesh import own_levels, own_mesh
from verification.methods.quantities import headline
from verification.methods.solution import Solution


def fem_axisymmetric(case: DeepTunnelCase, logged: bool = False) -> Solution:
    if case.mesh.file and own_mesh(case).axisymmetric:
        return _on_own_mesh(case, logged)
    if case.zones:
        raise NotApplicableError("its zones are those of a plane mesh file")
    meshes = halving(partial(meshing.strip_mesh, case), case.mesh.levels)
    return searched(Solver(case, True, True, logged=logged), meshes)


def fem_plane_strain(
    case: DeepTunnelCase, logged: bool = False, to_the_shortest: bool = False
) -> Solution:
    if case.mesh.file:
        if own_mesh(case).axisymmetric:
            raise NotApplicableError("the mesh file is axisymmetric")
        return _on_own_mesh(case, logged)
    if not meshing.refines_itself(case):
        meshes = halving(partial(meshing.plane_mesh, case), case.mesh.levels)
        solution = searched(Solver(case, False, case.is_radial, logged=logged), meshes, True)
        bands = [
            band.index for name, band in solution.convergence.items() if name in headline(case)
        ]
        plates = case.discrete_bolts and not case.mesh.model_fields_set
        if not plates or max(bands, default=0) <= case.solver.tolerance:
            return solution  # rings cannot be made finer at a plate alone
    solve = Solver(case, False, False, budget=Budget.of(case), logged=logged)
    return searched(replace(solve, to_the_shortest=to_the_shortest), refined)


def rough_solution(
    case: DeepTunnelCase, logged: bool = False, smoothing: float = SMOOTHING_LENGTHS[1]
) -> Solution:
    """Plane strain on one coarse mesh, with no bands and no checks. smoothing: in radii."""
    regular = not (case.mesh.file or meshing.refines_itself(case))
    smoothed = not regular and any(rock.may_localise() for rock in case.rocks.values())
    length = smoothing * case.radius if smoothed else 0.0
    if case.solver.smoothing_length is not None:
        length = case.solver.smoothing_length
    solve = Solver(case, False, regular and case.is_radial, length, logged=logged)
    if case.mesh.file:
        return solve(own_mesh(case).mesh, 0.5).solution
    return (
        solve(meshing.plane_mesh(case, 0.5), 0.5) if regular else next(levels_of(case, solve))
    ).solution


def _on_own_mesh(case: DeepTunnelCase, logged: bool) -> Solution:
    mesh, axisymmetric, notes, warnings = own_mesh(case)
    levels = own_levels(case, mesh)

    def split(fineness: float) -> Mesh:
        return refine(mesh, round(math.log2(fineness)) + levels - 1)

    solution = searched(
        Solver(case, axisymmetric, False, logged=logged, fewest_meshes=levels),
        halving(split, levels),
    )
    found = " and ".join(key for key in ("wall", "outer") if getattr(case.mesh, key) is None)
    solution.assumptions.append(
        f"The file's cells, as quadratic quadrilaterals, were split in four {levels - 1} times."
    )
    solution.assumptions += notes
    solution.warnings += warnings
    if found:
        solution.assumptions.append(f"The {found} boundary was found from the mesh's shape.")
    if levels == 1 and "levels" not in case.mesh.model_fields_set:
        solution.warnings.append(
            "the mesh is too large to refine by default, so it has no error estimate; set "
            "mesh.levels"
        )
    return solution
