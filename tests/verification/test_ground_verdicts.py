"""Designs in uneven ground that must not be told that they hold."""

import pytest

from fem.solver.equilibrium import CollapseError
from verification import InputError, load_case
from verification.cases.unknowns import unknowns_of
from verification.methods.elements.exchange import as_exported
from verification.methods.elements.plane import rough_solution
from verification.methods.modelling.meshing import outside_of
from verification.methods.modelling.staging import (
    LEVEL_STRESS,
    doubts_on_the_face,
    doubts_on_the_stress,
    released_before,
)
from verification.methods.readings.at_rest import SLOPE_AT_REST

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


def dyke(thickness):
    band = {"through": ["0 m", "0 m"], "dip": "90 deg", "thickness": thickness}
    return {"zones.dyke": ROCK | {"band": band, "unit_weight": "29 kN/m3"}}


def test_a_thin_dyke_does_not_set_the_stress_at_the_tunnel():
    """It hangs on its neighbours, so the stress is their weight: 22 kN/m³ over 200 m."""
    assert load_case(LINED, dyke("0.1 m")).mean_stress == pytest.approx(4.4e6)


@pytest.mark.heavy
def test_a_share_behind_the_face_is_doubted_if_the_stress_is_not_that_of_the_column():
    """A dyke that is wider than the tunnel hangs on its neighbours too."""
    strength = {"cohesion": "700 kPa", "friction_angle": "30 deg", "dilation_angle": "30 deg"}
    zone = dyke("30 m")["zones.dyke"] | strength | {"unit_weight": "32 kN/m3"}
    changes = {"rock": ROCK | strength, "zones.dyke": zone, "stress.base_depth": "260 m"}
    assert LEVEL_STRESS in rough_solution(load_case(LINED, changes)).stand_ins


def test_under_water_the_columns_own_effective_stress_raises_no_doubt():
    """By hand, at 200 m: 22 kN/m³ of rock less 9.81 kN/m³ of water."""
    rock = ROCK | {"cohesion": "200 kPa", "friction_angle": "25 deg"}
    water = {"table_depth": "0 m", "permeability": "1e-7 m/s"}
    case = load_case(LINED, {"rock": rock, "water": water, "stages.1.behind_face": "3 m"})
    effective = 200 * (22e3 - 9.81e3)
    assert doubts_on_the_stress(case, effective) == []
    assert doubts_on_the_stress(case, 3 * effective) == [LEVEL_STRESS]


def test_a_seam_of_any_thickness_is_among_the_rocks_near_the_wall():
    case = load_case(LINED, seam(0.37) | {"zones.seam.band.thickness": "1 mm"})
    assert len(case.rocks_nearby) == 2


def test_level_beds_settle_the_most_beyond_two_depths():
    beds = {"dip": "0 deg", "young_modulus": "1 GPa", "poisson_ratio": 0.15}
    changes = {"water": None, "stress.horizontal_ratio": 2, "points.house": ["36 m", "10 m"]}
    changes["rock.bedding"] = beds | {"shear_modulus": "0.3 GPa"}
    found = rough_solution(load_case(SHALLOW, changes)).quantities
    assert found["surface_settlement"] >= -found["house_displacement_y"] > 0


def test_a_slope_of_rock_that_flows_is_not_taken_to_be_at_rest():
    rock = {"bulk_modulus": "2 GPa", "shear_modulus": "1 GPa", "maxwell_viscosity": "1e17 Pa s"}
    stress = {"surface": metres((-10, 7), (10, 13)), "base_depth": "40 m"}
    changes = {"rock": rock | {"unit_weight": "22 kN/m3"}, "stress": stress, "water": None}
    found = rough_solution(load_case(SHALLOW, changes | {"stages": [{"wait": "1 d"}]}))
    assert SLOPE_AT_REST in found.stand_ins


def test_the_keys_of_zones_and_layers_can_be_freed():
    layer = ROCK | {"thickness": "4 m", "dip": "5 deg", "horizontal_ratio": 0.8}
    case = load_case(SHALLOW, seam(1) | {"layers": [layer]})
    keys = ["zones.seam.young_modulus", "zones.seam.band.thickness", "layers.1.horizontal_ratio"]
    assert [one.start for one in unknowns_of(case, keys)] == pytest.approx([2e8, 0.1, 0.8])


def test_an_exported_mesh_takes_in_a_far_zone():
    far = {"outline": metres((10, -1000), (1000, -1000), (1000, 1000), (10, 1000))}
    rock = {"young_modulus": "5 GPa", "poisson_ratio": 0.25}
    changes = {"stress": {"in_situ": "5 MPa"}, "water": None, "rock": rock, "zones.far": rock | far}
    assert as_exported(load_case(SHALLOW, changes)).mesh.outer_radius > 1414
