import math
import tomllib

import numpy as np
import pytest

from fem import recovery
from verification import InputError, load_case, run, template
from verification.catalogue.cases import (
    BOLTED_CAVERN,
    CAVERN,
    CREEP,
    ELASTIC,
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
    text = "\n".join(result.warnings)
    assert result.methods["fem_axisymmetric"].quantities["bond_stress"] == pytest.approx(2e6)
    for expected in (
        "limits.bolt_force is above the bar's yield",
        "breaks its limit of 200 kN",
        "is past the bar's strength",
        "has reached the bond's strength",
    ):
        assert expected in text
    assert "stability_coefficient" not in text


def test_a_loss_of_symmetry_is_said(monkeypatch):
    monkeypatch.setattr(recovery, "asymmetry", lambda _: 0.02)
    assert "lost its symmetry" in solve(CAVERN, ONE_MESH, "fem_plane_strain").warnings[0]


def test_an_in_situ_stress_beyond_the_strength_is_refused():
    with pytest.raises(InputError, match=r"stress\.horizontal_ratio"):
        solve(CAVERN, {"stress.horizontal_ratio": 0.1})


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
    assert not result.checks
    assert "circle of equal area" in result.gaps[0].cause
    assert "rectangle" in result.skipped["exact"]


def test_the_face_models_share_makes_the_plane_model_agree(examples):
    case = load_case(
        examples / "face.toml",
        {**ONE_MESH, **ELASTIC, "rock.dilation_angle": None, "face.round_length": "4 m"},
    )
    face = run(case, ["fem_face"]).methods["fem_face"].quantities
    stages = [{"release": face["release_share"]}, {"install": ["lining"]}]
    plane = run(load_case(case, {"stages": stages}), ["exact"]).methods["exact"].quantities
    assert 0.25 < face["release_share"] < 1
    assert plane["wall_displacement"] == pytest.approx(face["wall_displacement"], rel=1e-3)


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
        CREEP, {**strength, "times": ["100 s", "2e4 s"], **ONE_MESH}, "exact", "fem_axisymmetric"
    )
    assert result.passed
    assert "yield force of 202.6 kN after 1000 s" in result.findings[0]
    assert result.methods["fem_axisymmetric"].quantities["yield_time"] == pytest.approx(
        1000, rel=0.02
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


def test_joint_strengths_govern_every_method():
    joints = {"layers.1.joint_cohesion": "5 kPa", "layers.1.joint_friction_angle": "25 deg"}
    for method in ("terzaghi", "fem_static"):
        rough = {"bounds.width": 1}
        assert answer(layered(6, 5, 8, 1, (20, 900, 40)), method, joints | rough) == answer(
            layered(6, 5, 8, 1, (20, 5, 25)), method, rough
        )
