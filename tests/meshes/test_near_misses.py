"""Borders and cuts that touch, graze or just miss a wall, a corner or each other."""

import numpy as np
import pytest

from fem.rock.continuum import cell_shapes
from meshes import Section
from meshes.dividing import Sizes
from meshes.graded import graded_mesh
from meshes.mesh import OPENING
from meshes.openings import Box
from meshes.outlines import Outline
from meshes.site import Site, is_symmetric

TOP, SIDE, BASE = 9.0, 40.0, 30.0


def shape_of(random):
    kind = random.choice(["circle", "ellipse", "horseshoe", "d-shaped", "rectangle", "any", "any"])
    if kind == "any":  # with walls that bulge both ways
        count = random.integers(5, 10)
        corners = random.uniform(2.5, 5, count) * np.exp(2j * np.pi * np.arange(count) / count)
        turns = random.uniform(-0.5, 0.6, count) * (random.random(count) < 0.7)
        return Outline.of_bends(np.column_stack([corners.real, corners.imag]), turns)
    shape = Section(kind, 8, 8 if kind == "circle" else random.uniform(6, 7.9)).closed()
    return shape.rounded(10 ** random.uniform(-2, 0)) if random.random() < 0.3 else shape


def hair(random):
    return random.choice([-1, 0, 1], p=[0.45, 0.1, 0.45]) * 10 ** random.uniform(-7, -0.5)


def site_of(seed):
    random = np.random.default_rng(seed)
    openings = [shape_of(random)]
    if random.random() < 0.2:  # a twin behind a thin pillar
        apart = np.ptp(openings[0].points[:, 0]) + 10 ** random.uniform(-2, 0.5)
        openings.append(openings[0].at((apart, random.choice([0, hair(random)]))))
    points = np.vstack([one.points for one in openings])
    places = [[*points.min(axis=0)], [*points.max(axis=0)], [0, 0], *openings[0].polygon(1)]
    for piece in openings[0].pieces:
        along = piece(np.linspace(0, 1, 999))
        places += [along.min(axis=0), along.max(axis=0)]

    def line(axis):
        place = np.array(places[random.integers(len(places))]) + hair(random)
        places.extend([place] * 3)
        return axis, place[axis]

    levels = [line(1)[1] for _ in range(random.integers(4))]
    cuts = [line(random.integers(2)) for _ in range(random.integers(4))]
    half, filled = is_symmetric(openings) and random.random() < 0.6, random.random() < 0.6
    site = Site(openings, Box(TOP, SIDE, BASE), half, levels, cuts, filled)
    walls = np.vstack([one.polygon(24) for one in openings])
    return site, Sizes(walls, np.full(len(walls), random.uniform(0.25, 0.8)), 0.35)


@pytest.mark.parametrize("seed", range(40))
def test_they_mesh_without_gaps_and_the_cells_keep_to_their_part(seed):
    site, sizes = site_of(seed)
    mesh, share = graded_mesh(site, sizes), 0.5 if site.half else 1
    areas, dug = cell_shapes(mesh).areas, np.zeros(len(mesh.cells), bool)
    dug[mesh.zones.get(OPENING, [])] = True
    assert areas.min() > 0
    opening = 2 * SIDE * (TOP + BASE) - areas[~dug].sum() / share
    assert opening == pytest.approx(sum(one.area for one in site.openings), rel=2e-4)

    middles = mesh.edges()[:, 2]
    named = {name: edges[:, 2] for name, edges in mesh.boundaries.items()}
    if site.filled:
        del named["wall"]
    assert {*np.flatnonzero(np.bincount(middles) == 1)} == {*np.concatenate([*named.values()])}

    for axis, level in site.cuts if site.filled else []:
        low = np.array([site.centre[0] if site.half else -np.inf, -np.inf])
        low[axis] = max(low[axis], level)
        beyond = sum(one.area_within(low, np.full(2, np.inf)) for one in site.openings)
        found = areas[dug & (mesh.centres()[:, axis] > level)].sum()
        assert found == pytest.approx(beyond, abs=1e-3 * opening)
