import math
import tomllib

import numpy as np
import pytest

from fem.rock import recovery
from verification import InputError, load_case, run, template
from verification.catalogue.cases import (
    BOLTED_CAVERN,
    CAVERN,
    CREEP,
    ELASTIC,
    SOFT_OVER_HARD,
    answer,
    layered,
    solve,
)

ONE_MESH = {"mesh.levels": 1}


def test_without_bolts_the_reinforced_body_is_the_closed_form():
    assert answer(CAVERN, "reinforced_body") == answer(CAVERN, "closed_form")


def test_an_empty_stage_changes_nothing():
    stages = [{"release": 0.5}, {"install": ["bolts"]}]
    plain = answer(BOLTED_CAVERN, "fem_axisymmetric", {"stages": stages})
    assert (
        answer(BOLTED_CAVERN, "fem_axisymmetric", {"stages": [{}, stages[0], {}, stages[1], {}]})
        == plain
    )


def test_bolts_placed_after_all_of_the_release_carry_nothing():
    found = answer(
        BOLTED_CAVERN, "fem_axisymmetric", {"stages": [{"release": 1}, {"install": ["bolts"]}]}
    )
    assert (found["bolt_force"], found["wall_displacement"]) == (
        0,
        pytest.approx(41.4796e-3, rel=2e-4),
    )


def test_a_stiffly_bonded_bolt_with_a_plate_strains_with_the_rock():
    """So slight a bar does not hold the rock back: at the wall its strain is Lamé's p/(2G)."""
    changes = {
        "bolts.face_plate": True,
        "bolts.young_modulus": "0.1 GPa",
        "bolts.bond_stiffness": "100 GPa/m",
        "bolts.pretension": "0.1 kN",
    }
    force = answer(BOLTED_CAVERN, "fem_axisymmetric", {**ELASTIC, **changes})["bolt_force"]
    first_segment = 3 / (3 + 2.4 / 64)
    assert force == pytest.approx(
        1e2 + 1e8 * math.pi * 1e-4 * 8e6 * 1.3 / 1.5e9 * first_segment, rel=1e-3
    )


def test_a_bolted_report_warns_of_strengths_and_limits():
    limits = {"bolt_force": "200 kN", "stability_coefficient": 0.1}
    result = solve(
        BOLTED_CAVERN,
        {"limits": limits, "bolts.bond_strength": "2 MPa", **ONE_MESH},
        "reinforced_body",
        "fem_axisymmetric",
    )
    text = "\n".join(result.warnings + result.as_json()["verdict"]["reasons"])
    assert result.methods["fem_axisymmetric"].quantities["bond_stress"] == pytest.approx(2e6)
    for expected in (
        "The limit on the bolt force is above the bar's yield",
        "The reinforcement-body method: the bolt force fails",
        "2 MPa against 2 MPa",
    ):
        assert expected in text
    uses = {one["name"]: one["use"] for one in result.as_json()["verdict"]["demands"]}
    assert uses["bolts: bond"] == 1
    assert uses["stability_coefficient"] < 1


def test_a_loss_of_symmetry_is_said(monkeypatch):
    monkeypatch.setattr(recovery, "asymmetry", lambda _: 0.02)
    assert "lost its symmetry" in solve(CAVERN, ONE_MESH, "fem_plane_strain").warnings[0]


@pytest.mark.parametrize("key", ["stress.horizontal_ratio", "stress.axial_ratio"])
def test_an_in_situ_stress_beyond_the_strength_is_refused(key):
    with pytest.raises(InputError, match=key):
        solve(CAVERN, {key: 0.1})


def test_a_square_gets_the_equivalent_circle_as_a_gap():
    square = {
        "tunnel": {"shape": "rectangle", "span": "4 m", "height": "4 m"},
        **ELASTIC,
        **ONE_MESH,
    }
    result = solve(CAVERN, square)
    assert result.methods["closed_form"].quantities["wall_displacement"] == pytest.approx(
        8e6 * 1.3 / 1.5e9 * 4 / math.sqrt(math.pi)
    )
    assert result.passed
    assert "circle of equal area" in result.gaps[0].cause
    assert result.gaps[0].reference == "exact"


@pytest.mark.parametrize(
    ("support", "load"),
    [({}, "lining_thrust"), ({"lining": None, "bolts": BOLTED_CAVERN["bolts"]}, "bolt_force")],
)
def test_the_face_models_share_gives_a_plane_model_the_same_load(examples, support, load):
    elastic = {**ONE_MESH, **ELASTIC, "rock.dilation_angle": None, "face.round_length": "4 m"}
    case = load_case(examples / "face.toml", elastic | support)
    face = run(case, ["fem_face"]).methods["fem_face"].quantities
    stages = [{"release": face["release_share"]}, {"install": ["bolts" if support else "lining"]}]
    plane = answer(case.source, "fem_axisymmetric", {"stages": stages})
    assert 0.8 < face["release_share"] < 1  # Panet's fit has 0.86 one radius behind the face
    assert plane[load] == pytest.approx(face[load], rel=0.01)


def test_formulas_take_the_layer_that_the_tunnel_lies_in():
    soft = {
        "thickness": "200 m",
        "unit_weight": "20 kN/m3",
        "young_modulus": "0.4 GPa",
        "poisson_ratio": 0.25,
    }
    changes = {"stress": {"depth": "100 m"}, "layers": [soft], "rock.unit_weight": "25 kN/m3"}
    assert answer(CAVERN, "closed_form", changes)["wall_displacement"] == pytest.approx(
        2e6 * 3 * 1.25 / 0.4e9
    )


def test_pretension_after_the_release_pushes_the_wall_back_elastically():
    bolts = {key: value for key, value in CREEP["bolts"].items() if key != "viscosity"}
    found = answer(
        CAVERN,
        "convergence_confinement",
        {"bolts": bolts, "stages": [{"release": 1}, {"install": ["bolts"]}]},
    )
    rock, bolt = 1.5e9 / 1.3 / 3, 200e9 * 3e-4 / 4  # two springs side by side, in N/m for each m²
    assert found["bolt_force"] == pytest.approx(40e3 * rock / (rock + bolt))
    assert found["wall_displacement"] == pytest.approx(41.4796e-3 - 40e3 / (rock + bolt), rel=1e-5)


def test_the_limit_on_displacement_holds_for_the_crown():
    changes = {
        **ELASTIC,
        "stress.horizontal_ratio": 0.5,
        "limits": {"wall_displacement": "20 mm", "bolt_force": "1 kN"},
    }
    result = solve(CAVERN, changes, "exact")
    assert result.methods["exact"].quantities["wall_displacement"] < 0.02
    crown, unjudged, _ = result.as_json()["verdict"]["reasons"]
    # Kirsch: R/(4G)·(σv + σh + (3 − 4ν)·(σv − σh))
    assert "wall displacement is broken: 24.96 mm against 20 mm" in crown
    assert "bolt force is not judged" in unjudged


def test_creep_times_come_back_in_the_order_given():
    result = solve(
        CREEP,
        {"times": ["1000 s", "0 h", "100 s", "1000 s"], **ONE_MESH},
        "exact",
        "fem_axisymmetric",
    )
    for solution in result.methods.values():
        assert solution.quantities["bolt_force"] == pytest.approx(
            [3687.678e3, 1931.034e3, 2297.205e3, 3687.678e3], rel=1e-3
        )


def test_creep_says_when_the_bolts_yield_and_when_strain_is_large():
    strength = {
        "bolts.viscosity": None,
        "bolts.yield_strength": f"{202.6296 / 0.3} MPa",
    }  # the force at 1000 s
    result = solve(
        CREEP, {**strength, "times": ["100 s", "1e8 s"], **ONE_MESH}, "exact", "fem_axisymmetric"
    )
    assert result.passed
    assert "yield force of 202.6 kN after 1000 s" in result.findings[0]
    assert result.methods["fem_axisymmetric"].quantities["yield_time"] == pytest.approx(
        1000, rel=1e-3
    )
    assert result.gaps[0].cause == "its bolts never yield"
    assert "no longer small" in result.warnings[0]


def test_discrete_bolts_in_creep_are_a_gap_and_not_a_check():
    case = tomllib.loads(template("creep"))
    result = solve(
        case,
        {"bolts.model": "discrete", "times": ["30 d"], **ONE_MESH},
        "exact",
        "fem_plane_strain",
    )
    assert not result.checks
    assert 1e-4 < np.abs([gap.gap for gap in result.gaps]).max() < 0.1


@pytest.mark.parametrize(
    ("ratio", "layer", "words"),
    [
        (1, (20, 400, 35), "stands unsupported"),
        (0, (20, 0, 25), "No pressure holds"),
        (0.7, (20, 5, 30), "unsafe side"),
    ],
)
def test_the_loosening_verdict_is_put_in_words(ratio, layer, words):
    assert words in " ".join(
        solve(
            layered(6, 5, 8, ratio, layer),
            {"bounds.width": 0.2},
            "fem_kinematic",
            "fem_static",
            "fraldi_guarracino",
        ).findings
    )


def test_a_formula_with_too_little_on_the_walls_is_not_called_safe():
    result = solve(
        SOFT_OVER_HARD,
        {"formulas.grade": 4, "bounds.width": 0.2},
        "fem_kinematic",
        "fem_static",
        "railway_code",
    )
    assert (
        result.findings[-1]
        == "On the unsafe side for the walls, though not for the roof: the railway code's formula."
    )


def test_joint_strengths_govern_every_method():
    joints = {"layers.1.joint_cohesion": "5 kPa", "layers.1.joint_friction_angle": "25 deg"}
    for method in ("terzaghi", "fem_static"):
        rough = {"bounds.width": 1}
        assert answer(layered(6, 5, 8, 1, (20, 900, 40)), method, joints | rough) == answer(
            layered(6, 5, 8, 1, (20, 5, 25)), method, rough
        )
