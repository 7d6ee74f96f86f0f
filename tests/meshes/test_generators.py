import math

import numpy as np
import pytest

from fem import Layer, UnifiedStrength
from fem.limit_analysis.problem import LimitProblem
from fem.rock.continuum import cell_shapes
from meshes import Section, quarter_ring, section_mesh
from meshes.openings import Box
from meshes.splitting import refine

# Areas by elementary geometry; the horseshoe's walls are arcs of 30° with a radius of 8.
SECTIONS = [
    (Section("circle", 8, 8), 16 * math.pi),
    (Section("ellipse", 8, 4), 8 * math.pi),
    (Section("rectangle", 8, 5), 40),
    (Section("d-shaped", 8, 7), 24 + 8 * math.pi),
    (Section("d-shaped", 8, 7, 2), 40 + 25 * math.asin(0.8) - 12),
    (Section("horseshoe", 8, 8), 8 * math.pi + 64 * math.pi / 6 + 16 * math.sqrt(3) - 32),
]


@pytest.mark.parametrize(("section", "area"), SECTIONS)
def test_meshes_fill_the_rock_round_each_section(section, area):
    assert math.pi * section.equivalent_radius**2 == pytest.approx(area, rel=1e-5)
    for outside, whole in ((40.0, 1600 * math.pi), (Box(9, 30, 20), 60 * 29)):
        mesh = section_mesh(section, outside, 6, 8, refine=2)
        assert 2 * cell_shapes(mesh).areas.sum() == pytest.approx(whole - area, rel=1e-5)
        assert np.abs(mesh.points[mesh.nodes_on("wall")]).max() == pytest.approx(4, rel=1e-3)


def test_refining_keeps_the_curve_and_the_boundaries():
    coarse = quarter_ring(np.array([1.0, 2.0]), 3)
    fine = refine(coarse, 2)
    assert len(fine.cells) == 48
    assert cell_shapes(fine).areas.sum() == pytest.approx(
        cell_shapes(coarse).areas.sum(), rel=1e-12
    )
    assert np.linalg.norm(fine.points[fine.nodes_on("wall")], axis=1) == pytest.approx(
        [1] * 25, rel=2e-4
    )


@pytest.mark.parametrize(("section", "area"), SECTIONS)
@pytest.mark.parametrize("cover", [0.5, 6.0, 150.0])
def test_triangles_fill_the_ground_conform_and_follow_the_layers(section, area, cover):
    levels = np.array([cover / 2, cover, cover + 1.234])
    strata = [
        Layer(thickness, 1, UnifiedStrength(1, 0))
        for thickness in [*np.diff(levels, prepend=0), math.inf]
    ]
    problem = LimitProblem.opening(section, cover, strata, 1)
    first = problem.first_mesh()
    mesh = first.refined(np.arange(0, len(first.cells), 3))
    assert mesh.areas.min() > 0
    assert problem.width * problem.depth - mesh.areas.sum() == pytest.approx(area / 2, rel=1e-3)
    heights = mesh.points[mesh.cells, 1][:, :, None] + levels
    assert not ((heights.min(axis=1) < -1e-6) & (heights.max(axis=1) > 1e-6)).any()

    def border(triangles):
        return np.linalg.norm(triangles.side_vectors, axis=2)[
            np.bincount(triangles.sides.ravel())[triangles.sides] == 1
        ].sum()

    assert border(mesh) == pytest.approx(border(first))
