"""The command `risk`, and its search against made-up solvers whose true chance is known."""

import json
import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.stats import norm

from verification import load_case, risk, run
from verification.cases.uncertain import Variable, Variables, variables_of
from verification.catalogue.cases import CREEP, coulomb, elastic, tunnel
from verification.catalogue.entries.risk import LINED, SPREADS, WEAK, by_quadrature
from verification.judging.risk.chances import tally
from verification.judging.risk.cloud import Cloud
from verification.judging.risk.draws import WEAKNESS, Draw, Reading
from verification.workflows.risk.one_draw import Task, solve_draw
from verification.workflows.risk.search import Search

heavy = pytest.mark.heavy
TENTH = {"distribution": "lognormal", "deviation": "10 %"}


def test_the_command_gives_the_chance_a_case_that_fails_and_resumes(rockproof, examples, tmp_path):
    command = "risk", examples / "uncertain.toml", "--json", "--out", tmp_path
    status, out, _ = rockproof(*command)
    found, true = json.loads(out), by_quadrature(0.1)[1]
    assert status == 0
    assert found["failure"]["probability"] == pytest.approx(true, rel=0.05)
    assert found["failure"]["low"] < true < found["failure"]["high"]
    # The textbook radius has no modulus. By its slopes at the likeliest failure, c has 89 %.
    assert found["shares"]["rock.cohesion"] == pytest.approx(0.89, abs=0.03)
    assert found["shares"]["rock.young_modulus"] < 1e-3
    assert found["likeliest_failure"]["distance"] == pytest.approx(-norm.ppf(true), rel=0.02)
    failing = run(tmp_path / "likeliest-failure.toml", "exact")
    assert failing.as_json()["verdict"]["design"] == "fails"
    assert not failing.warnings

    journal = tmp_path / "points.jsonl"
    lines = journal.read_bytes().splitlines(keepends=True)
    journal.write_bytes(b"".join(lines[:31]) + lines[31][:20])
    again = risk(examples / "uncertain.toml", tmp_path).as_json()
    assert again["draws"]["resumed"] == 30
    assert again["failure"] == found["failure"]
    assert journal.read_bytes() == b"".join(lines)


def test_equal_shares_have_poissons_interval():
    found = tally(np.full(3, 0.01))
    assert found.least == pytest.approx(0.01 * stats.chi2.ppf(0.025, 6) / 2)
    assert found.most == pytest.approx(0.01 * stats.chi2.ppf(0.975, 8) / 2)


def searched(draw_at, demands=("a",), keys=3, seed=0):
    """draw_at(point, is_full) gives a status, or the readings by name."""
    standard = Variable("x", "normal", 0, 1, -math.inf, math.inf, "", 1)

    def solve(points, effort, _):
        draws = []
        for point in points:
            found = draw_at(point, effort == "full")
            status, readings = (found, {}) if isinstance(found, str) else ("solved", found)
            fails = status == "collapses" or any(one.use >= 1 for one in readings.values())
            draws.append(Draw(point, None, effort, status, readings, fails))
        return draws

    random = np.random.default_rng(seed)
    search = Search(
        Cloud(Variables([standard] * keys, np.eye(keys)), random), demands, solve, random
    )
    search.start(has_formula=False)
    search.finish()
    return search.known.chance(demands)


def reading(score, band=0.0):
    """It fails where the score passes 0."""
    use = math.exp(0.2 * score)
    return Reading(use, use * (1 - band), use * (1 + band))


def test_a_coarse_mesh_that_errs_is_corrected_and_the_bands_are_in_the_interval():
    def draw_at(point, is_full):
        if is_full:
            return {"a": reading(point[0] - 2, band=0.03)}
        return {"a": reading(point[0] - 3 + 0.2 * point[1])}

    chance, low, high = searched(draw_at, keys=2)
    assert chance == pytest.approx(norm.sf(2), rel=0.25)
    assert low < norm.sf(2 - 5 * math.log(0.97)) < norm.sf(2 - 5 * math.log(1.03)) < high < 3 * low


@heavy
@pytest.mark.parametrize("seed", range(3))
class TestMadeUpSolvers:
    def test_a_collapse_that_no_demand_foretells_is_a_failure(self, seed):
        def draw_at(point, _):
            return "collapses" if point[1] > 1.5 else {"a": reading(point[0] - 3)}

        chance, low, high = searched(draw_at, seed=seed)
        assert norm.sf(3) * 5 < low < 1 - norm.cdf(3) * norm.cdf(1.5) < high < 4 * chance

    @pytest.mark.parametrize("status", ["no answer", "refused"])
    def test_a_draw_without_an_answer_takes_both_outcomes(self, seed, status):
        def draw_at(point, _):
            return status if point[1] > 1.5 else {"a": reading(point[0] - 2)}

        _, low, high = searched(draw_at, seed=seed)
        assert low < norm.sf(2) * norm.cdf(1.5)
        assert 1 - norm.cdf(2) * norm.cdf(1.5) < high < 0.8

    def test_what_no_full_solve_judges_has_no_interval(self, seed):
        def draw_at(point, is_full):
            return {"a": reading(point[0] - 2)._replace(is_open=is_full)}

        assert searched(draw_at, seed=seed)[1:] == (0, 1)

    def test_what_is_not_judged_in_weak_rock_reaches_as_far_as_that_rock(self, seed):
        def draw_at(point, is_full):
            return {"a": reading(point[0] - 2.5)._replace(is_open=is_full and point[0] > 1)}

        assert searched(draw_at, seed=seed).high > norm.sf(1)

    def test_a_coarse_mesh_that_errs_only_near_the_limit(self, seed):
        def draw_at(point, is_full):
            return {"a": reading((1 if is_full else 0.7) * point[0] - 2)}

        _, low, high = searched(draw_at, seed=seed)
        assert low < norm.sf(2) < high < 2 * low

    def test_a_use_that_is_flat_just_below_its_limit(self, seed):
        def draw_at(point, is_full):
            return {"a": reading(max(point[0] - (2.6 if is_full else 2.7), -0.3))}

        _, low, high = searched(draw_at, seed=seed)
        assert low < norm.sf(2.6) < high < 0.1

    def test_a_use_that_is_flat_until_a_gap_closes(self, seed):
        def draw_at(point, _):
            return {"a": reading(max(point[0] + 0.3 * point[1] ** 2 - 4, -0.4) * 2.5)}

        true = integrate.quad(lambda y: norm.pdf(y) * norm.sf(4 - 0.3 * y**2), -9, 9)[0]
        chance, low, high = searched(draw_at, keys=4, seed=seed)
        assert low < true < high < 0.1
        assert chance == pytest.approx(true, rel=0.5)

    def test_a_demand_may_fail_on_two_sides_beside_another(self, seed):
        def draw_at(point, _):
            either = max(point[0] - 2.2, -2 * point[0] - 4.8)
            return {"a": reading(either), "b": reading(point[1] - 2.3)}

        _, low, high = searched(draw_at, ("a", "b"), seed=seed)
        assert low < 1 - (norm.cdf(2.2) - norm.cdf(-2.4)) * norm.cdf(2.3) < high < 1.5 * low

    def test_ground_that_falls_only_on_a_fine_mesh_is_found_without_bounds(self, seed):
        def draw_at(point, is_full):
            if is_full and point[0] > 2:
                return "collapses"
            return {"standing": Reading(), WEAKNESS: reading(point[0] - 30)}

        _, low, high = searched(draw_at, ("standing",), seed=seed)
        assert low < norm.sf(2) < high < 3 * low

    def test_a_design_far_from_its_limit_has_a_small_chance(self, seed):
        assert searched(lambda point, _: {"a": reading(point[0] - 9)}, seed=seed).high < 2e-6


@heavy
def test_values_that_no_case_may_have_together_are_counted():
    """The dilation passes the friction with the chance that a normal difference gives."""
    uncertain = WEAK["uncertain"] | {
        "rock.dilation_angle": {"distribution": "normal", "deviation": "3 deg"}
    }
    changes = {"rock.dilation_angle": "17 deg", "tunnel.support_pressure": "0.2 MPa"}
    found = risk(load_case(WEAK | {"uncertain": uncertain}, changes))
    refused = norm.sf((22.85 - 17) / math.hypot(1.31, 3))
    assert found.counts["refused"]
    assert refused < found.failure.high - by_quadrature(0.2)[0] < 2 * refused
    assert "no case may have together" in repr(found)


@heavy
def test_the_elements_give_the_formulas_chance(monkeypatch):
    start = Search.start
    monkeypatch.setattr(Search, "start", lambda search, _: start(search, False))
    found = risk(load_case(WEAK, {"tunnel.support_pressure": "0.2 MPa"}))
    assert not found.by_formula
    assert found.failure.low < by_quadrature(0.2)[1] < found.failure.high < 1.5 * found.failure.low


@heavy
def test_a_cluster_and_two_workers_give_the_answer_of_one(tmp_path):
    """The movement is in proportion to the stress, in linear rock with passive bolts."""
    distributed = pytest.importorskip("distributed")
    case = load_case(CREEP, {"bolts.pretension": None, "times": ["1e4 s"]})
    moves = run(case, "exact").methods["exact"].quantities["wall_displacement"][0]
    case = case.source | {"limits": {"wall_displacement": f"{1.3 * moves} m"}}
    case["uncertain"] = {"stress.in_situ": {"distribution": "normal", "deviation": "15 %"}}
    found = risk(case, jobs=1)
    alone = found.failure
    assert found.shares == {"stress.in_situ": 1}
    assert alone.low < norm.sf(2) < alone.high
    assert risk(case, jobs=2).failure == alone
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        assert risk(case, tmp_path, scheduler=cluster.scheduler_address).failure == alone


def lognormal(deviation):
    return {"distribution": "lognormal", "deviation": deviation}


def chance_below(value, mean, spread):
    deviation = math.sqrt(math.log1p(spread**2))
    return norm.cdf(math.log(value / mean) / deviation + deviation / 2)


@heavy
@pytest.mark.parametrize("seed", [3, 5, 12, 18, 39, 41])
def test_rock_that_seldom_yields_at_all(seed):
    """With no support and φ = 30°, Rp/R = √((p0·tan φ/c + 1)/2)."""
    case = tunnel("4 m", "6 MPa", **elastic("10 GPa", 0.25), **coulomb("7 MPa", 30))
    case["limits"] = {"plastic_radius": "4.2 m"}
    case["uncertain"] = {
        "rock.cohesion": lognormal("30 %"),
        "rock.young_modulus": lognormal("20 %"),
    }
    found = risk(case, seed=seed)
    true = chance_below(6 / math.sqrt(3) / (2 * 1.05**2 - 1), 7, 0.3)
    assert found.failure.low < true < found.failure.high < 1.5 * found.failure.low
    assert found.shares["rock.young_modulus"] < 0.02


@heavy
@pytest.mark.parametrize("score", [-4, -0.8, 2])
def test_bolts_that_yield_have_the_chance_that_elastic_ones_reach_their_strength(score):
    """In elastic rock their force is in proportion to the stress."""
    bolts = {"type": "end-anchored", "model": "smeared", "length": "4 m", "area": "300 mm2"}
    bolts |= {"ring_spacing": "1.5 m", "axial_spacing": "1.5 m", "young_modulus": "200 GPa"}
    case = tunnel("4 m", "6 MPa", **elastic("1.2 GPa", 0.3)) | {"bolts": bolts}
    case["stages"] = [{"release": 0.5}, {"install": "bolts"}]
    force = run(case, "fem_axisymmetric").methods["fem_axisymmetric"].quantities["bolt_force"]
    bolts["yield_strength"] = f"{force / 300e-6 * (1 + 0.15 * score)} Pa"
    case["uncertain"] = {"stress.in_situ": {"distribution": "normal", "deviation": "15 %"}}
    chance, low, high = risk(case, jobs=1).failure
    assert low <= norm.sf(score) <= high
    assert chance == pytest.approx(norm.sf(score), rel=0.05)


@heavy
def test_an_opening_that_closes_is_a_failure_of_its_own():
    """The movement is in inverse proportion to the modulus, and the plastic radius ignores it."""
    case = tunnel("4 m", "6 MPa", **elastic("0.2 GPa", 0.3), **coulomb("0.4 MPa", 25, 15))
    moves = run(case, "exact").methods["exact"].quantities["wall_displacement"]
    case["limits"] = {"plastic_radius": "30 m"}
    case["uncertain"] = {"rock.young_modulus": lognormal("50 %")}
    found = risk(case)
    closing, _ = found.demands
    assert closing.demand.name == "closing"
    assert found.failure.low < chance_below(moves / 4, 1, 0.5) < found.failure.high
    assert found.demands[1].chance.probability < 1e-6


@heavy
def test_without_friction_the_factor_of_safety_is_in_proportion_to_the_cohesion():
    rock = elastic("200 MPa", 0.4, unit_weight="20 kN/m3", **coulomb("120 kPa", 0))
    case = tunnel("3 m", "", **rock) | {
        "stress": {"depth": "9 m", "base_depth": "20 m"},
        "solver": {"tolerance": 0.1, "most_cells": 1500},
        "limits": {"factor_of_safety": 1.3},
        "uncertain": {"rock.cohesion": lognormal("25 %")},
    }
    bounds = run(case, "fem_safety").methods["fem_safety"].quantities
    least, most = (chance_below(1.3, bounds[f"safety_{end}"], 0.25) for end in ("upper", "lower"))
    _, low, high = risk(case | {"safety": {"width": 0.1, "most_triangles": 1000}}, jobs=1).failure
    assert low < least < most < high < 2 * low


@pytest.mark.parametrize("is_lined", [False, True])
def test_bounds_that_leave_out_a_lining_are_no_margin_on_standing(is_lined):
    """They are the bare tunnel's, whose limit a lining with no strength would never reach."""
    rock = elastic("200 MPa", 0.3, unit_weight="20 kN/m3", **coulomb("120 kPa", 0))
    case = tunnel("3 m", "", **rock) | {"stress": {"depth": "9 m", "base_depth": "20 m"}}
    if is_lined:
        case["lining"] = {"thickness": "0.3 m", "young_modulus": "30 GPa", "poisson_ratio": 0.2}
    record = solve_draw(Task(1, case, "case", {}, (), "coarse", with_bounds=True))
    assert (record["status"], record["fails"]) == ("solved", False)
    assert math.isnan(record["readings"]["standing"][0]) == is_lined
    assert WEAKNESS in record["readings"]


def test_a_rare_event_in_twelve_keys_is_summed_within_an_eighth():
    """The scaled sum of standard normal scores is one too."""
    variables = variables_of(load_case(LINED | {"uncertain": dict.fromkeys(SPREADS, TENTH)}))
    cloud = Cloud(variables, np.random.default_rng(0))
    happens, true = 1.0 * (cloud.points.sum(axis=1) > 3 * math.sqrt(12)), norm.sf(3)
    assert abs(cloud.chance(happens) - true) < cloud.error(happens) < true / 8
