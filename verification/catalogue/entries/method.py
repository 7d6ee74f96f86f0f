"""The element code on its own: manufactured solutions, patch tests and Prandtl's footing."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import sympy

from fem import Ground
from fem.arrays import Array
from fem.materials.burgers import Burgers
from fem.materials.elastic import Elastic, isotropic_stiffness
from fem.materials.interface import Material
from fem.materials.plastic import Plastic
from fem.materials.unified import UnifiedStrength
from fem.rock.continuum import cell_shapes, node_unknowns
from fem.rock.meshed_ground import MeshedGround
from fem.solver.equilibrium import apply_load
from fem.solver.time_stepping import TimeStepper
from meshes import Mesh
from meshes.rings import rectangular_grid
from verification.catalogue.cases import FLAC3D
from verification.catalogue.entry import Evidence, entry

X, Y = sympy.symbols("x y")
GEOMETRIES = {"plane strain": False, "axisymmetry": True}
BULK, SHEAR = 5.0, 2.0


def _clamped_square(
    cells: int, distort: Callable[[Mesh], Array], material: Material, axisymmetric: bool
) -> MeshedGround:
    """The square from (1, 0) to (2, 1), free of stress, with its border held."""
    grid = np.linspace(0, 1, cells + 1)
    mesh = rectangular_grid(
        1 + grid, grid, dict.fromkeys(["left", "right", "bottom", "top"], "border")
    )
    ground = MeshedGround(
        replace(mesh, points=distort(mesh)),
        Ground(material, 0.0, infinite=False),
        axisymmetric=axisymmetric,
    )
    ground.fixed[node_unknowns(mesh.nodes_on("border"))] = True
    return ground


def _waved(mesh: Mesh) -> Array:
    x, y = mesh.points.T
    return mesh.points + 0.04 * np.outer(np.sin(np.pi * x) * np.sin(2 * np.pi * y), [1, -0.7])


def _manufacture(displacement: list[sympy.Expr], axisymmetric: bool) -> Callable[[Array], Array]:
    """Gives u (2), the strain (4) and the body force (2) at positions (..., 2), with tension
    positive.
    """
    u, v = displacement
    strain = [u.diff(X), v.diff(Y), u / X if axisymmetric else 0 * X, u.diff(Y) + v.diff(X)]
    xx, yy, hoop = (
        (BULK - 2 * SHEAR / 3) * sum(strain[:3]) + 2 * SHEAR * part for part in strain[:3]
    )
    xy, ring = SHEAR * strain[3], int(axisymmetric) / X
    force = [-xx.diff(X) - xy.diff(Y) - ring * (xx - hoop), -xy.diff(X) - yy.diff(Y) - ring * xy]
    evaluate = sympy.lambdify((X, Y), [*displacement, *strain, *force], cse=True)
    return lambda at: np.stack(np.broadcast_arrays(*evaluate(at[..., 0], at[..., 1])), axis=-1)


def _errors(
    ground: MeshedGround, exact: Callable[[Array], Array], creep: Callable[[MeshedGround], float]
) -> list[float]:
    """The L2 errors of displacement and strain. creep lets time pass and gives the factor of
    growth.
    """
    shapes, unknowns = cell_shapes(ground.mesh, 4), node_unknowns(ground.mesh.cells)
    weights, true = shapes.weights(ground.axisymmetric), exact(shapes.positions)
    force = np.einsum("cp,cpn,cpx->cnx", weights, shapes.values, true[..., 6:])
    ground.load = np.bincount(unknowns.ravel(), force.ravel(), ground.size)
    apply_load(ground, 1)
    growth = creep(ground)
    displacement = shapes.values @ ground.node_displacements()[ground.mesh.cells]
    strain = -np.einsum(
        "cpik,ck->cpi", shapes.strain_matrix(ground.axisymmetric), ground.displacement[unknowns]
    )
    pairs = (displacement / growth, true[..., :2]), (strain / growth, true[..., 2:6])
    return [
        math.sqrt(np.sum(weights[..., None] * (a - b) ** 2) / np.sum(weights[..., None] * b**2))
        for a, b in pairs
    ]


def _creep(ground: MeshedGround) -> float:
    """Half a second under constant stress, in steps short enough to leave the mesh's error
    alone.
    """
    stepper = TimeStepper(ground, float(np.linalg.norm(ground.load)))
    for _ in range(25):
        stepper.step(0.02)
    return 1 + SHEAR * ((1 - math.exp(-0.5 * 3 / 12)) / 3 + 0.5 / 4)


@entry(
    "method-manufactured",
    "solutions chosen freely, with the body force that they need derived by sympy",
)
def manufactured(evidence: Evidence) -> None:
    """On curved meshes, displacement converges at third order and strain at second, in elastic
    and in Burgers rock.
    """
    bubble, rows = sympy.sin(sympy.pi * X) * sympy.sin(sympy.pi * Y), []
    for geometry, axisymmetric in GEOMETRIES.items():
        # Under constant stress a Burgers body keeps its volume, so its field has no divergence.
        radius = X if axisymmetric else 1
        flow = [-(bubble**2).diff(Y) / radius, (bubble**2).diff(X) / radius]
        for rock, material, field, creep in (
            ("elastic", Elastic(BULK, SHEAR), [bubble * X, bubble * sympy.exp(Y)], lambda _: 1.0),
            ("Burgers", Burgers(BULK, SHEAR, 3, 12, 4), flow, _creep),
        ):
            exact = _manufacture(field, axisymmetric)
            squares = [_clamped_square(n, _waved, material, axisymmetric) for n in (8, 16, 32)]
            moves, strains = np.transpose([_errors(one, exact, creep) for one in squares])
            for name, theory, column in (("displacement", 3, moves), ("strain", 2, strains)):
                order, errors = math.log2(column[1] / column[2]), [f"{x:.2e}" for x in column]
                evidence.close(f"{geometry}, {rock}: order of {name}", order, theory, 0.15, 1)
                rows.append([f"{geometry}, {rock}, {name}", *errors, f"{order:.2f}"])
    evidence.table(["Relative L2 error", "8 × 8", "16 × 16", "32 × 32", "Order"], rows)


@entry("method-patch", "a uniform strain, which every convergent element must hold exactly")
def patch(evidence: Evidence) -> None:
    """Randomly distorted cells pass the patch test; in plane strain they are curved too."""
    random = np.random.default_rng(7)
    for geometry, axisymmetric in GEOMETRIES.items():

        def jolted(mesh: Mesh, straight: bool = axisymmetric) -> Array:
            points = mesh.points + random.uniform(-0.05, 0.05, mesh.points.shape)
            start, end, middle = mesh.edges().T
            bulge = random.uniform(-0.015, 0.015, (len(middle), 2))
            points[middle] = (points[start] + points[end]) / 2 + (0 if straight else bulge)
            return points

        ground = _clamped_square(4, jolted, Elastic(BULK, SHEAR), axisymmetric)
        gradient = np.array(
            [[0.3, 0.0], [0.0, -0.2]] if axisymmetric else [[0.3, 0.5], [0.1, -0.2]]
        )
        apply_load(ground, 1, movement=(ground.mesh.points @ gradient.T).ravel() * ground.fixed)
        strain = [0.3, -0.2, 0.3 if axisymmetric else 0, gradient[0, 1] + gradient[1, 0]]
        true = -isotropic_stiffness(BULK, SHEAR) @ strain
        evidence.close(f"{geometry}: stress", ground.rock.state["stress"], true, 1e-10, 1)


@entry("method-prandtl", f"Prandtl's (2 + π)·c; {FLAC3D}, is 1.72 % high")
def prandtl(evidence: Evidence) -> None:
    """A smooth rigid footing pushed into frictionless soil reaches the limit load, so plastic
    flow does not lock.
    """
    near = np.geomspace(1, 60, 13) - 1  # cells shrink towards the footing's edge at x = 1
    x = np.concatenate([1 - near[:0:-1] / 59, 1 + near / 59, [2.4, 2.8, 3.3, 4, 5]])
    y = np.concatenate([[-3, -2.2, -1.7, -1.3], -near[::-1] / 59])
    mesh = rectangular_grid(
        x, y, {"left": "fixed_x", "right": "fixed_x", "bottom": "fixed_y", "top": "surface"}
    )
    ground = MeshedGround(
        mesh, Ground(Plastic(Elastic(200e6, 100e6), UnifiedStrength(1e5, 0.0)), 0.0, infinite=False)
    )
    surface = mesh.nodes_on("surface")
    footing = 2 * surface[mesh.points[surface, 0] <= 1] + 1
    ground.fixed[footing] = True
    ground.fixed[2 * mesh.nodes_on("fixed_y")] = True  # on a smooth base it would split first
    apply_load(ground, 20, movement=-0.03 * np.isin(np.arange(ground.size), footing))
    evidence.close("pressure over c", -ground.force()[footing].sum() / 1e5, 2 + math.pi, 0.01)
