"""Designs in uneven ground that must not be told that they hold."""

import pytest

from fem.solver.equilibrium import CollapseError
from verification import InputError, load_case
from verification.methods.elements.plane import rough_solution
from verification.methods.modelling.meshing import outside_of
from verification.methods.modelling.staging import doubts_on_the_face, released_before

ROCK = {"unit_weight": "22 kN/m3", "young_modulus": "2 GPa", "poisson_ratio": 0.28}
SOFT = ROCK | {"young_modulus": "4 MPa"}
GOUGE = SOFT | {"young_modulus": "200 MPa", "cohesion": "100 kPa", "friction_angle": "25 deg"}
SHALLOW = {
    "kind": "deep-tunnel",
    "tunnel": {"radius": "3 m"},
    "stress": {"depth": "10 m", "base_depth": "40 m"},
    "rock": ROCK,
    "water": {"table_depth": "1 m"},
}
LINED = {
    "kind": "deep-tunnel",
    "tunnel": {"radius": "4 m"},
    "stress": {"depth": "200 m"},
    "rock": ROCK,
    "lining": {"thickness": "0.2 m", "young_modulus": "20 GPa", "poisson_ratio": 0.2},
    "stages": [{"behind_face": "0.5 m", "install": "lining"}],
}


def metres(*points):
    return [[f"{x} m", f"{y} m"] for x, y in points]


def channel(left):
    outline = metres((left, 11), (left + 2, -8), (40, -8), (44, 11))
    return {"zones.channel": SOFT | {"outline": outline}}


def seam(x):
    band = {"through": [f"{x} m", "0 m"], "dip": "90 deg", "thickness": "0.1 m"}
    return {"zones.seam": GOUGE | {"band": band}}


def test_no_point_of_the_surface_settles_more_than_the_largest_settlement():
    house = {"points.house": ["30 m", "10 m"]}
    found = rough_solution(load_case(SHALLOW, channel(22) | house))
    assert found.quantities["surface_settlement"] >= -found.quantities["house_displacement_y"] > 0
    assert found.profiles["surface"]["x"].max() > 40


def test_a_benchmark_on_sinking_ground_widens_the_band():
    """Levelled from the other benchmark alone, the wall's movement differs by so much."""
    marks = {"points.left": ["-20 m", "10 m"], "points.right": ["20 m", "10 m"]}
    found = rough_solution(load_case(SHALLOW, channel(12) | marks | {"stress.base_depth": None}))
    left, right = (found.quantities[f"{x}_displacement_y"] for x in ("left", "right"))
    assert found.resolutions["largest_wall_displacement"] == pytest.approx((left - right) / 2)


def test_a_limit_on_settlement_in_uneven_ground_needs_a_base():
    changes = {"stress.base_depth": None, "limits.surface_settlement": "10 mm"}
    with pytest.raises(InputError, match=r": stress\.base_depth: missing"):
        load_case(SHALLOW, channel(22) | changes)


def test_the_mesh_never_ends_short_of_a_zone():
    band = {"through": ["35 m", "0 m"], "dip": "90 deg", "thickness": "10 m"}
    rock = {"young_modulus": "5 GPa", "poisson_ratio": 0.25}
    changes = {"stress": {"in_situ": "5 MPa"}, "water": {"pressure": "1 MPa", "radius": "12 m"}}
    case = load_case(SHALLOW, changes | {"rock": rock, "zones.fault": rock | {"band": band}})
    assert outside_of(case) > 40
    with pytest.raises(InputError, match="every zone"):
        load_case(case, {"mesh.outer_radius": "20 m"})


def test_a_low_cut_beside_a_high_hill_falls():
    """Culmann's wedge falls from 4c/γ·tan(45° + φ/2) = 1.73 m, and this cut is 2 m high."""
    fill = {"cohesion": "5 kPa", "friction_angle": "30 deg", "dilation_angle": "30 deg"}
    fill |= {"unit_weight": "20 kN/m3", "young_modulus": "10 MPa", "poisson_ratio": 0.4}
    outline = (-260, 20), (-130, 13), (-95, 13), (-20, 20), (-20, 25), (-260, 25)
    surface = metres((-100, 18), (-100, 20), (-20, 20), (300, 220))
    changes = {"stress": {"surface": surface, "base_depth": "80 m"}, "water": None}
    case = load_case(SHALLOW, changes | {"zones.fill": fill | {"outline": metres(*outline)}})
    with pytest.raises(CollapseError, match="slope does not stand"):
        rough_solution(case)


def test_a_seam_through_the_centre_does_not_unload_the_lining():
    assert released_before(load_case(LINED, seam(0))) == released_before(load_case(LINED))


@pytest.mark.parametrize(
    ("changes", "is_doubted"),
    [
        ({}, False),
        (seam(30), False),
        (seam(0), True),
        (seam(6), True),
        ({"layers": [ROCK | {"thickness": "199.9 m"}, GOUGE | {"thickness": "0.2 m"}]}, True),
        ({"layers": [SOFT | {"thickness": "199 m"}]}, False),
        ({"rock.bedding": {"dip": "0 deg", "cohesion": "1 MPa", "friction_angle": "30 deg"}}, True),
    ],
)
def test_the_share_behind_the_face_is_evidence_only_in_one_rock(changes, is_doubted):
    """Elastic rock has the same share at any stiffness."""
    assert bool(doubts_on_the_face(load_case(LINED, changes))) == is_doubted
