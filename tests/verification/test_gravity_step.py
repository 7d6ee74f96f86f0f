"""The displacement model in ground that is not level, and what checks it."""

import numpy as np
import pytest

from verification import InputError, load_case, run
from verification.catalogue.cases import ONE_MESH, coulomb, elastic, solve
from verification.catalogue.entries.gravity_step import HILLSIDE, PLANE, fault, line
from verification.judging.deep_tunnel import SECOND_OPINION
from verification.judging.verdict import verdict_of
from verification.methods.accuracy.auditing import audit
from verification.methods.accuracy.refining import levels_of
from verification.methods.accuracy.solver import Solver
from verification.methods.modelling.tunnel import ground_of

LAYER = elastic("80 MPa", 0.3, unit_weight="19 kN/m3", thickness="6 m")
WEAK = {"zones.fault.cohesion": "5 kPa", "zones.fault.friction_angle": "15 deg"}
GIVEN = WEAK | {"stress.horizontal_ratio": 0.6}
DEEP = {"stress": {"in_situ": "1 MPa"}, "rock.unit_weight": None, "zones.fault.unit_weight": None}


def first_level(changes):
    case = load_case(HILLSIDE, changes)
    return next(levels_of(case, Solver(case, False, False, smoothing_length=0.1)))


def failed(level, changes):
    found = audit(load_case(HILLSIDE, changes), level.state, level.history)
    return {name for name, error in found.items() if not error <= SECOND_OPINION[name][1]}


@pytest.fixture(scope="module")
def level():
    return first_level(GIVEN)


@pytest.mark.parametrize(
    ("change", "checks"),
    [
        ({"rock.unit_weight": "24.1 kN/m3"}, {"at_rest"}),
        ({"zones.fault.unit_weight": "22.5 kN/m3"}, {"at_rest"}),
        ({"stress.surcharge": "1 kPa"}, {"at_rest"}),
        ({"stress.horizontal_ratio": 0.61}, {"gravity_step"}),
        ({"stress.axial_ratio": 0.61}, {"gravity_step"}),
        ({"zones.fault.band": fault(8.5, 65)}, {"at_rest", "gravity_step"}),
        ({"zones.fault.friction_angle": "14 deg"}, {"strength"}),
        ({"zones.fault.friction_angle": "16 deg"}, {"gravity_step"}),
        ({"stress.surface": line((-40, 8), (50, 45.1))}, {"surface"}),
    ],
)
def test_the_audit_fails_if_the_ground_is_not_the_cases(level, change, checks):
    assert checks <= failed(level, GIVEN | change)


def test_the_audit_passes_the_cases_own_ground(level):
    assert not failed(level, GIVEN)


def test_yield_at_rest_is_not_the_tunnels(level):
    assert level.state.settled.yielded.any()
    assert "plastic_strain" not in level.state.at_rest
    assert any("at its strength before" in text for text in level.solution.warnings)


def test_settlement_is_read_on_the_real_surface(level):
    x, y = level.solution.details["places"]["surface_settlement"]
    assert y == pytest.approx(8 + 37 * (x + 40) / 90, abs=2e-3)


@pytest.mark.heavy
def test_without_gravity_the_audit_finds_a_zone_in_the_wrong_place():
    level = first_level(DEEP)
    assert not failed(level, DEEP)
    assert "energy" in failed(level, DEEP | {"zones.fault.band": fault(9, 65)})


@pytest.mark.heavy
def test_a_soft_zone_of_the_same_weight_leaves_a_given_ratio_alone():
    stress = {"depth": "25 m", "base_depth": "90 m", "horizontal_ratio": 0.7}
    level = first_level({"stress": stress, "zones.fault.unit_weight": "24 kN/m3"})
    found = level.solution.stress_at_rest(np.array([[0.0, 0.0], [8, 0]]))
    assert found == pytest.approx(np.tile([420e3, 600e3, 420e3, 0], (2, 1)), abs=100)


@pytest.mark.heavy
def test_creeping_rock_stays_at_rest_under_a_hillside():
    creep = {"bulk_modulus": "2 GPa", "shear_modulus": "1 GPa", "maxwell_viscosity": "1e16 Pa*s"}
    changes = {"rock": creep | {"unit_weight": "24 kN/m3"}, "zones": {}}
    closures = [
        first_level(
            changes | {"stages": [{"release": share, "wait": "1 year"}, {"install": "lining"}]}
        ).solution.quantities["stage_1_vertical_closure"]
        for share in (0.005, 0.5)
    ]
    # The rock is linear, so only creep under its own weight could spoil the proportion.
    assert 100 * closures[0] == pytest.approx(closures[1], rel=5e-3)


@pytest.mark.heavy
def test_a_slope_that_yields_at_rest_is_not_said_to_stand_by_the_tunnels_mesh():
    dilating = {"rock.dilation_angle": "36 deg", "zones.fault.dilation_angle": "15 deg"}
    (ruling,) = verdict_of(solve(HILLSIDE, WEAK | dilating | {"mesh.levels": 2}, PLANE)).rulings
    assert ruling.outcome == "not judged"
    assert "slide of the slope" in ruling.text


@pytest.mark.heavy
def test_a_slope_that_slides_by_fits_and_starts_is_named():
    # Culmann's plane through the toe of this face, 20 m high at 63°, needs a cohesion of 20.3 kPa.
    soil = elastic("50 MPa", 0.3, unit_weight="19 kN/m3") | coulomb("19 kPa", 30)
    changes = {"rock": soil, "zones": {}, "stress.surface": line((-25, 0), (-15, 20))}
    result = solve(HILLSIDE, changes, PLANE)
    assert "the slope does not stand" in result.failures[PLANE]
    (ruling,) = verdict_of(result).rulings
    assert (ruling.outcome, "before the tunnel is dug" in ruling.text) == ("broken", True)


def test_level_layers_have_their_own_ratios_with_no_gravity_step():
    changes = {"stress": {"depth": "20 m", "horizontal_ratio": 0.8}, "zones": {}}
    ground = ground_of(
        load_case(HILLSIDE, changes | {"layers": [LAYER | {"horizontal_ratio": 0.5}]}), False
    )
    assert not ground.gravity
    upper, lower = ground.stress_at(np.array([[0.0, 15], [0, 0]])) / 1e3
    assert upper == pytest.approx(np.array([0.5, 1, 0.5, 0]) * 19 * 5)
    assert lower == pytest.approx(np.array([0.8, 1, 0.8, 0]) * (19 * 6 + 24 * 14))


def test_formulas_take_the_column_at_the_centre_and_decide_nothing():
    changes = {"lining": None, "stages": [], "limits": {"wall_displacement": "1 m"}}
    case = load_case(HILLSIDE, changes | {"zones.fault.band": fault(0, 60)})
    # The fault is 3 m thick straight down, and the centre is in its middle.
    vertical = 24e3 * (8 + 37 * 40 / 90 - 1.5) + 22e3 * 1.5
    assert case.centre_stress[1] == pytest.approx(vertical)
    # Most of the opening is in the host rock, so its ν/(1 − ν) counts, and not the fault's 0.49.
    assert case.centre_stress[0] / vertical == pytest.approx(0.28 / 0.72, abs=0.02)
    result = run(case, ["closed_form", "exact"])
    assert "a surface with a profile" in result.skipped["exact"]
    assert "level, uniform ground" in result.methods["closed_form"].simplification
    assert {one.outcome for one in verdict_of(result).rulings} == {"not judged"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"water": {"table": line((-40, 12), (50, 30))}}, r"water\.table: it slopes above"),
        ({"water": {"table": line((5, 2), (5, 3))}}, r"water\.table: .*left to right"),
        (DEEP | {"water": {"table": line((0, 2), (5, 3))}}, r"water\.table: .*needs gravity"),
        (
            {"water": {"table_depth": "5 m"}, "zones.fault.unit_weight": "9 kN/m3"},
            r"zones\.fault\.unit_weight",
        ),
        (
            DEEP | WEAK | {"stress.horizontal_ratio": 0.5},
            r"stress\.horizontal_ratio: the rock of zones\.fault cannot bear",
        ),
        (
            {
                "stress": {"depth": "20 m"},
                "zones": {},
                "layers": [LAYER | coulomb("1 kPa", 20) | {"horizontal_ratio": 0.2}],
            },
            r"layers\.1\.horizontal_ratio: the rock cannot bear",
        ),
    ],
)
def test_refusals_name_the_key(changes, message):
    with pytest.raises(InputError, match=message):
        solve(HILLSIDE, ONE_MESH | changes, PLANE)
