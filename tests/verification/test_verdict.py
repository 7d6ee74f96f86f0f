import csv
import json
import tomllib

import pytest

from verification import Solution, design, load_case, template
from verification.catalogue.cases import (
    BOLTED_CAVERN,
    CAVERN,
    CREEP,
    ELASTIC,
    SOFT_OVER_HARD,
    solve,
)
from verification.judging.assessment import Assessment, Check
from verification.judging.quantities import banded
from verification.judging.verdict import verdict_of
from verification.methods.accuracy.convergence import Convergence, estimate

SHOTCRETE = {"thickness": "0.1 m", "young_modulus": "25 GPa", "poisson_ratio": 0.2}


def verdict(case, changes, *methods):
    return solve(case, changes, *methods).as_json()["verdict"]


@pytest.mark.parametrize("share", [0.3, 0.375, 0.39, 0.6, 0.9, 0.9999])
def test_every_support_pressure_is_solved(share):
    changes = {"tunnel.support_pressure": f"{8 * share} MPa", "rock.dilation_angle": "10 deg"}
    assert verdict(CAVERN, changes)["accuracy"] == "verified"


def test_yielding_creep_rock_under_support_starts_as_the_same_rock_without_creep():
    strength = {"rock.cohesion": "0.3 MPa", "rock.friction_angle": "5 deg"}
    common = {**strength, "tunnel.support_pressure": "1.2 MPa", "bolts": None}
    creep = solve(CREEP, {**common, "times": ["0 s", "10 s"]}, "fem_axisymmetric")
    timeless = dict.fromkeys(
        ["times", "rock.kelvin_shear_modulus", "rock.kelvin_viscosity", "rock.maxwell_viscosity"]
    )
    exact = solve(CREEP, {**common, **timeless, "kind": "deep-tunnel"}, "exact").methods["exact"]
    first = creep.methods["fem_axisymmetric"].quantities["wall_displacement"][0]
    assert first == pytest.approx(exact.quantities["wall_displacement"], rel=1e-3)


def test_a_numerical_failure_does_not_blame_the_ground():
    found = verdict(CAVERN, {"tunnel.support_pressure": "7.99999999999 MPa"}, "fem_axisymmetric")
    assert found["accuracy"] == "failed"
    assert "round-off" in found["reasons"][0]
    assert "stand" not in found["reasons"][0]


@pytest.mark.parametrize(("factor", "word"), [(0.2, "fails"), (0.99, "fails"), (1.01, "holds")])
def test_a_lining_is_judged_by_its_stress(factor, word):
    """A thin ring in elastic rock takes the share k/(k + 2G/R) of the stress.

    Its inner face is shorter than its centre line, and has 1 + t/2R times the mean stress.
    """
    ring, rock = 25e9 / 0.96 * 0.1 / 9, 1.5e9 / 1.3 / 3
    stress = 8e6 * ring / (ring + rock) * 3 / 0.1 * (1 + 0.1 / 6)
    lining = SHOTCRETE | {"compressive_strength": f"{factor * stress} Pa"}
    result = solve(CAVERN, {**ELASTIC, "lining": lining}, "exact")
    found = result.as_json()["verdict"]
    assert (found["accuracy"], found["design"], result.passed) == ("verified", word, True)
    assert result.verdict.startswith("Design: fails" if word == "fails" else "Accuracy")
    assert found["demands"][0]["use"] == pytest.approx(1 / factor, rel=1e-3)


@pytest.mark.parametrize(("tensile", "word"), [(None, "fails"), ("30 MPa", "holds")])
def test_bending_cracks_a_lining_that_thrust_does_not_crush(tensile, word):
    lining = {**SHOTCRETE, "thickness": "0.3 m", "compressive_strength": "40 MPa"}
    changes = {**ELASTIC, "stress.in_situ": "0.4 MPa", "stress.horizontal_ratio": 0.3}
    changes |= {
        "rock.young_modulus": "30 MPa",
        "lining": lining,
        "lining.tensile_strength": tensile,
    }
    found = verdict(CAVERN, changes, "exact")
    assert found["design"] == word
    assert ("broken" in found["reasons"][0] and "tension" in found["reasons"][0]) == (not tensile)


def test_checks_of_other_models_do_not_vouch_for_real_bolts_and_yield_meets_no_limit():
    methods = "reinforced_body", "fem_homogenised", "fem_axisymmetric"
    result = solve(
        BOLTED_CAVERN, {"limits.bolt_force": "200 kN", "bolts.model": "smeared"}, *methods
    )
    found = result.as_json()["verdict"]
    assert result.checks
    assert result.passed
    assert (found["method"], found["accuracy"], found["design"]) == (
        "fem_axisymmetric",
        "uncertain",
        "fails",
    )
    outcomes = [(one["name"], one["outcome"]) for one in found["demands"]]
    assert outcomes == [("bolts: bar", "broken"), ("bolt_force", "not judged")]
    assert "the bolts give way, which holds it down" in found["reasons"][1]


def test_design_does_not_confirm_a_force_limit_that_only_yielding_keeps():
    choices = {
        "lengths": ["2.4 m"],
        "spacings": ["1 m"],
        "diameters": ["20 mm"],
        "pretensions": ["0 kN"],
    }
    changes = {"limits.bolt_force": "400 kN", "design": choices, "mesh.levels": 1}
    found = design(load_case(BOLTED_CAVERN, changes), jobs=1)
    assert not found.winner
    assert not found.passed
    assert "every trial gives way" in str(found)


@pytest.mark.parametrize(
    ("case", "changes", "methods", "accuracy", "safety"),
    [
        (CAVERN, {}, ["closed_form"], "uncertain", "not judged"),
        (CAVERN, {}, ["fem_axisymmetric"], "uncertain", "not judged"),
        (CAVERN, {"limits.wall_displacement": "42 mm"}, [], "verified", "holds"),
        (CAVERN, {"limits.wall_displacement": "41 mm"}, ["exact"], "verified", "fails"),
        (CAVERN, {"rock.young_modulus": "15 MPa"}, ["exact"], "uncertain", "not judged"),
        (CAVERN, {"rock.cohesion": "0 MPa"}, [], "failed", "not judged"),
        (BOLTED_CAVERN, {}, ["reinforced_body", "fem_homogenised"], "uncertain", "fails"),
        (CREEP, {"bolts.yield_strength": "20 GPa"}, ["exact"], "verified", "holds"),
        (
            CREEP,
            {"bolts.yield_strength": "10 GPa"},
            ["exact", "fem_axisymmetric"],
            "supported",
            "fails",
        ),
        (
            CREEP,
            {"bolts.model": "discrete"},
            ["exact", "fem_axisymmetric"],
            "uncertain",
            "not judged",
        ),
        (
            SOFT_OVER_HARD,
            {"bounds.width": 0.3},
            ["fem_static", "fem_kinematic"],
            "supported",
            "not judged",
        ),
        (SOFT_OVER_HARD, {"bounds.width": 0.3}, ["fem_static"], "uncertain", "not judged"),
        (SOFT_OVER_HARD, {}, ["terzaghi"], "uncertain", "not judged"),
    ],
)
def test_the_two_words(case, changes, methods, accuracy, safety):
    found = verdict(case, changes, *methods)
    assert (found["accuracy"], found["design"]) == (accuracy, safety)


@pytest.mark.parametrize(
    ("error", "tolerance", "accuracy", "reason"),
    [
        (0, 0.04, "supported", "passes 1 check"),
        (0, 0.02, "uncertain", "could change the wall displacement by 3 %"),
        (1, 0.04, "failed", "The check of balance failed"),
    ],
)
def test_supported_needs_a_check_and_every_band(error, tolerance, accuracy, reason):
    bands = {"wall_displacement": estimate([1.01, 1])}
    solution = Solution({"wall_displacement": 1}, "the case", convergence=bands)
    found = Assessment(
        load_case(CAVERN, {"solver.tolerance": tolerance}), {"fem_plane_strain": solution}
    )
    found.checks = [Check("balance", error, 0.1, "fem_plane_strain")]
    assert verdict_of(found).accuracy == accuracy
    assert reason in verdict_of(found).accuracy_reasons[0]


@pytest.mark.parametrize(
    ("value", "index", "text"),
    [
        (0.0414796, 0.01, "41.5 ± 0.5"),
        (0.0414796, 0.003, "41.48 ± 0.13"),
        (0.0414796, 1e-8, "41.480 ± 0.001"),
        (0.8452, 0.45, "800 ± 400"),
        (-0.00001, 30, "0.0 ± 0.3"),
    ],
)
def test_a_value_has_no_more_digits_than_its_band_allows(value, index, text):
    assert banded("wall_displacement", value, Convergence((), "", index)) == text


@pytest.mark.parametrize(
    ("limit", "method", "status"),
    [("1 m", "exact", 0), ("1 mm", "exact", 1), ("1 m", "closed_form", 1)],
)
def test_only_strict_makes_the_verdict_an_exit_status(rockproof, tmp_path, limit, method, status):
    path = tmp_path / "case.toml"
    path.write_text(f'{template("deep-tunnel")}\n[limits]\nwall_displacement = "{limit}"', "utf-8")
    assert tomllib.loads(path.read_text("utf-8"))["limits"]
    for command in (
        ["run"],
        ["sweep", "--vary", "rock.b=0,1", "--jobs", 1, "--out", tmp_path / "s"],
    ):
        assert rockproof(*command, path, "--method", method)[0] == 0
        assert rockproof(*command, path, "--method", method, "--strict")[0] == status


def test_each_row_of_a_sweep_has_its_own_methods_verdict(rockproof, examples, tmp_path):
    vary = ["--vary", "limits.wall_displacement=12.2 mm,13 mm", "--jobs", 1]
    out = rockproof("sweep", examples / "hole.toml", *vary, "--out", tmp_path, "--json")[1]
    with (tmp_path / "results.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [(row["method"], row["accuracy"], row["design"]) for row in rows[:3]] == [
        ("closed_form", "uncertain", "not judged"),  # 12.17 mm, where the truth is 12.27 mm
        ("exact", "verified", "fails"),
        ("fem_axisymmetric", "verified", "fails"),
    ]
    assert 0 < float(rows[2]["wall_displacement_band"]) < 1e-3
    assert json.loads(out)["verdicts"] == {
        "accuracy": {"verified": 2},
        "design": {"fails": 1, "holds": 1},
    }


@pytest.mark.parametrize(
    ("residuals", "accuracy", "reason"),
    [
        (["elastic_twin", "strength"], "supported", "its mesh in elastic rock"),
        (["strength"], "uncertain", "its mesh is not checked"),
        (["elastic_twin"], "uncertain", "could check only the balance"),
    ],
)
def test_half_of_a_second_opinion_does_not_support(residuals, accuracy, reason):
    solution = Solution({}, "the case", convergence={"wall_displacement": estimate([1, 1])})
    solution.residuals = dict.fromkeys(residuals, 0.0)
    found = Assessment(load_case(CAVERN), {"fem_plane_strain": solution})
    found.checks = [Check("balance", 0, 0.1, "fem_plane_strain")]
    assert verdict_of(found).accuracy == accuracy
    assert reason in verdict_of(found).accuracy_reasons[0]


@pytest.mark.parametrize(("error", "failures"), [(1, {}), (0, {"exact": "no answer"})])
def test_one_failed_check_or_method_is_enough_to_fail(error, failures):
    checks = [Check("one", 0, 0.1), Check("other", error, 0.1)]
    assert not Assessment(load_case(CAVERN), failures=failures, checks=checks).passed
