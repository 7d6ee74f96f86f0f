import math

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg

from fem import Elastic, Ground, Plastic, UnifiedStrength
from fem.rock import recovery
from fem.rock.continuum import cell_shapes, node_unknowns
from fem.rock.locating import search, shape_functions
from fem.rock.meshed_ground import MeshedGround
from fem.solver.equilibrium import apply_load
from fem.solver.substructures import Substructures
from fem.solver.system import ConvergenceError
from fem.supports.bolt_layout import Pattern, discrete, smeared
from meshes import Section, quarter_ring, section_mesh
from meshes.openings import Box
from meshes.rings import graded_radii, radial_strip

SOLID = Elastic.from_young(1e9, 0.3)
ROCK = Plastic(SOLID, UnifiedStrength(1e6, math.radians(30)))


def ring(outer=8.0):
    return quarter_ring(graded_radii([1, outer], [24]), 8)


def test_partial_refactorisation_equals_a_fresh_sparse_solve():
    mesh, random = ring(), np.random.default_rng(0)
    size = mesh.points.size
    unknowns = [node_unknowns(mesh.cells), random.integers(size, size=(9, 3))]
    matrices = [
        random.normal(size=(*u.shape, u.shape[1])) + 12 * np.eye(u.shape[1]) for u in unknowns
    ]
    free, force = random.random(size) > 0.1, random.normal(size=size)
    solver = Substructures(unknowns, [mesh.centres(), random.random((9, 2))], free)
    changed = [np.arange(len(u)) for u in unknowns]
    for _ in range(4):
        for own, given in zip(solver.matrices, matrices, strict=True):
            own[:] = given
        solver.factorise(changed)
        parts = [
            (m.ravel(), np.repeat(u, u.shape[1], axis=1).ravel(), np.tile(u, u.shape[1]).ravel())
            for m, u in zip(matrices, unknowns, strict=True)
        ]
        values, rows, columns = np.hstack(parts)
        whole = scipy.sparse.csc_array((values, (rows.astype(int), columns.astype(int))))
        expected = np.zeros(size)
        expected[free] = scipy.sparse.linalg.spsolve(whole[free][:, free], force[free])
        np.testing.assert_allclose(solver.solve(force), expected, atol=1e-12)
        changed = [random.choice(len(u), 2) for u in unknowns]
        for matrix, chosen in zip(matrices, changed, strict=True):
            matrix[chosen] *= 1.7


@pytest.mark.parametrize("axisymmetric", [False, True])
def test_a_nearly_incompressible_thick_cylinder_does_not_lock(axisymmetric):
    radii = graded_radii([1, 2], [6])
    mesh = radial_strip(radii) if axisymmetric else quarter_ring(radii, 6)
    ground = MeshedGround(
        mesh,
        Ground(Elastic.from_young(1e9, 0.4999), 1e6, infinite=False),
        axisymmetric=axisymmetric,
    )
    ground.load = ground.load + ground.dig("wall")
    apply_load(ground, 1)
    assert ground.wall_displacement() == pytest.approx(
        1e6 * 1.4999 / 1e9 * (4 + 0.0002) / 3, rel=1e-4
    )


def test_without_excavation_nothing_moves():
    ground = MeshedGround(ring(), Ground(ROCK, 8e6))
    apply_load(ground)
    assert not ground.displacement.any()


def test_the_in_situ_stress_under_gravity_balances_the_rocks_weight():
    mesh = section_mesh(Section("rectangle", 4, 3), Box(10, 20, 15), 16, 16)
    ground = MeshedGround(
        mesh,
        Ground(
            SOLID, lambda at: np.outer(25e3 * (10 - at[:, 1]), [0.5, 1, 0.5, 0]), infinite=False
        ),
    )
    shapes = cell_shapes(mesh, 3)
    weight = (
        np.bincount(
            mesh.cells.ravel(), np.einsum("cp,cpn->cn", shapes.areas, shapes.values).ravel()
        )
        * 25e3
    )
    inner = np.setdiff1d(mesh.cells, np.vstack(list(mesh.boundaries.values())))
    np.testing.assert_allclose(
        ground.force().reshape(-1, 2)[inner],
        np.outer(weight[inner], [0, -1]),
        atol=2e-3 * weight.max(),
    )


def test_a_load_past_collapse_fails_and_one_just_below_does_not():
    def load(share):  # a Tresca cylinder holds 2c·ln(b/a)
        mesh = radial_strip(graded_radii([1, math.e], [30]))
        ground = MeshedGround(
            mesh,
            Ground(Plastic(SOLID, UnifiedStrength(1e6, 0)), 2e6 * share, infinite=False),
            axisymmetric=True,
        )
        ground.load = ground.load + ground.dig("wall")
        apply_load(ground)

    load(0.99)
    with pytest.raises(ConvergenceError):
        load(1.01)


def test_unstable_flow_is_relaxed_to_a_true_equilibrium():
    mesh = quarter_ring(graded_radii([1, 5], [20]), 20)
    ground = MeshedGround(
        mesh,
        Ground(
            Plastic(SOLID, UnifiedStrength(8e4, math.radians(45))),
            lambda at: np.tile([5e6, 1e7, 5e6, 0], (len(at), 1)),
        ),
    )
    before = ground.load
    ground.load = ground.load + ground.dig("wall")
    assert apply_load(ground)
    assert np.linalg.norm((ground.load - ground.force())[ground.free()]) < 1e-6 * np.linalg.norm(
        ground.load - before
    )
    assert recovery.asymmetry(ground) > 0.01


def test_points_are_found_in_curved_cells():
    mesh, random = ring(), np.random.default_rng(2)
    radii, angles = random.uniform(1, 8, 200), random.uniform(0, np.pi / 2, 200)
    points = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
    cells, local = search(mesh, points)
    np.testing.assert_allclose(
        np.einsum("pn,pnx->px", shape_functions(local)[0], mesh.points[mesh.cells[cells]]), points
    )
    assert np.abs(local - 0.5).max() < 0.501
    assert search(mesh, np.array([[0.5, 0.5]]))[0] == -1


def test_bolts_over_an_arc_keep_their_steel_and_their_place():
    ground = MeshedGround(section_mesh(Section("circle", 6, 6), 30.0, 8, 12), Ground(SOLID, 1e6))
    for place in (discrete, smeared):
        layout = place(ground, Pattern(2, 0.7, 1.5, math.pi))
        assert layout.counts.sum() == pytest.approx(1.5 * math.pi / 1.05, rel=1e-4)
        assert layout.heads[:, 1].min() > 0
