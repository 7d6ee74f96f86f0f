"""Readings are u = σ·R·J(t)/2 by hand, with seeded scatter. The bands' ends come from a scan."""

import csv
import tomllib
from dataclasses import replace

import numpy as np
import pytest

from verification import InputError, load_case, risk, run
from verification.cases.uncertain import variables_of
from verification.cases.unknowns import unknowns_of
from verification.catalogue.cases import CAVERN, CREEP, SHOTCRETE
from verification.catalogue.entries.fitting import DAY, fit_to
from verification.catalogue.entries.forecasts import scanned_band
from verification.catalogue.records import CIRCLE, Record
from verification.judging.fitting.forecast import crossing, thresholds_of, to_forecast
from verification.methods.predictions.predictor import Prediction
from verification.methods.predictions.tunnels import predictors
from verification.readers.measurements import Against, Measurements
from verification.workflows.fitting.running import fitted
from verification.workflows.fitting.weighing import weights_of

ROCK = {"shear_modulus": "2 GPa", "kelvin_shear_modulus": "1 GPa"}
ROCK |= {"kelvin_viscosity": "1e15 Pa*s", "maxwell_viscosity": "1e20 Pa*s"}
CASE = load_case(
    CIRCLE | {"rock": CIRCLE["rock"] | ROCK},
    {"times": ["3000 d"], "limits.wall_displacement": "27 mm", "mesh.levels": 1},
)
KELVIN, MAXWELL = ["rock.kelvin_shear_modulus", "rock.kelvin_viscosity"], "rock.maxwell_viscosity"
TIMES, HORIZON = DAY * np.geomspace(2, 100, 14), 3000 * DAY


def closure(times):
    """It reaches 28.1 mm at the horizon, of which the readings show next to nothing."""
    return 16e6 * (1 / 2e9 - np.expm1(-times / 1e6) / 1e9 + times / 1e18)


VALUES = closure(TIMES) + np.random.default_rng(3).normal(0, 2e-4, len(TIMES))
MEASURED = [Measurements("wall_displacement", Against.TIME, TIMES, VALUES)]
COLUMNS = {"t (s)": TIMES, "u (m)": VALUES}
TURNS = (-1) ** np.arange(len(TIMES))


def by_formula(free, predictor=None, case=CASE):
    """Without the elements' confirmation, for speed."""
    ahead, own = to_forecast(case, MEASURED, HORIZON), predictor or predictors(case)[0]
    weights = weights_of("", MEASURED, ahead, None, len(free))
    return fitted(case, unknowns_of(case, free), MEASURED, ahead, weights, [own, own], 1)[0]


def test_the_band_holds_every_set_that_fits_and_no_more():
    record = Record(CASE, [*KELVIN, MAXWELL], MEASURED, HORIZON, closure(HORIZON))
    found, squares = record.fit()
    (forecast,), scanned = found.forecasts, scanned_band(record, squares)
    assert found.undetermined == [MAXWELL]
    assert forecast.band[:, -1] == pytest.approx(scanned, abs=0.05 * np.ptp(scanned))
    assert forecast.band[0, -1] < record.truth < forecast.band[1, -1]
    assert not forecast.is_open.any()


@pytest.mark.parametrize("span", ["1e19..1e20", "1e23..1e24"])
def test_an_end_that_only_the_range_sets_is_open(span):
    """Also where the key does nothing at all within its range."""
    (forecast,) = by_formula([*KELVIN, f"{MAXWELL}={span} Pa*s"]).forecasts
    assert forecast.is_open[1, -1]
    assert forecast.band[1, -1] < 0.027
    reached = crossing(thresholds_of(CASE)[0], forecast, True)
    assert reached.earliest is not None
    assert "cannot tell whether" in reached.text


def test_sets_that_may_fit_and_have_no_answer_leave_the_end_open():
    exact = predictors(CASE)[0]

    def falling(case, wanted) -> Prediction:
        if case.rock.maxwell_viscosity < 5e18:
            raise ArithmeticError("the ground falls")
        return exact.predict(case, wanted)

    (forecast,) = by_formula([MAXWELL], replace(exact, predict=falling)).forecasts
    assert forecast.is_open[:, -1].tolist() == [False, True]


def test_the_quick_history_of_a_lined_tunnel_is_the_exact_solution():
    lining = SHOTCRETE | {"installed_at": "5 d", "compressive_strength": "30 MPa"}
    case = load_case(CASE, {"lining": lining, "times": ["1 d", "5 d", "9 d", "3000 d"]})
    names = ["wall_displacement", "lining_thrust", "lining_utilisation"]
    wanted = [Measurements(x, Against.TIME, np.array(case.times), np.zeros(4)) for x in names]
    known = run(case, ["exact"]).methods["exact"].quantities
    for name, values in zip(names, predictors(case)[0].predict(case, wanted).values, strict=True):
        assert values == pytest.approx(known[name], rel=1e-9)


@pytest.mark.heavy
def test_an_open_end_is_said_everywhere_and_meets_no_demand(tmp_path):
    """Within the key's range, the whole band is below the limit."""
    found = fit_to(CASE, COLUMNS, [f"{MAXWELL}=1e19..3e19 Pa*s"], until="3000 d", jobs=1)
    found.save(tmp_path)
    data = found.as_json()
    forecast = data["forecast"]["wall_displacement"]
    assert forecast["high_is_open"]
    assert forecast["high"] < 0.027
    assert data["limits"][0]["is_open"]
    assert data["limits"][0]["low"] is not None
    assert "no upper end" in data["verdict"]["demands"][0]["text"]
    assert data["verdict"]["design"] == "not judged"
    assert "to at least" in repr(found)
    assert "not expected" not in repr(found)
    assert (tmp_path / "report.html").read_text("utf-8").count("at least") >= 2
    rows = [*csv.DictReader((tmp_path / "forecast.csv").read_text("utf-8").splitlines())]
    assert rows[-1]["high_is_open"] == "True"


@pytest.mark.heavy
def test_a_case_fitted_at_the_end_of_a_range_is_in_doubt():
    """The true viscosity lies below the range. It gives 28.1 mm, and the range 27.8 at most."""
    case = load_case(CASE, {MAXWELL: "2e18 Pa*s", "limits.wall_displacement": "28 mm"})
    values = closure(TIMES) + 3e-5 * TURNS
    found = fit_to(case, COLUMNS | {"u (m)": values}, [f"{MAXWELL}=1.1e18..1e20 Pa*s"], jobs=1)
    assert (found.undetermined, found.doubts) == ([], [])
    assert run(found.case, "exact").as_json()["verdict"]["design"] == "not judged"
    with pytest.raises(InputError, match=r"fitted\.in_doubt"):
        risk(found.case)


@pytest.mark.heavy
def test_a_short_forecast_does_not_narrow_the_verdicts_band():
    """The case's time is 30 times that of the readings, which leave its limit within reach."""
    case = load_case(CASE, {MAXWELL: "1e18 Pa*s", "limits.wall_displacement": "30 mm"})
    columns = COLUMNS | {"u (m)": closure(TIMES) + 5e-5 * TURNS}
    short, whole = (fit_to(case, columns, [MAXWELL], until=x, jobs=1) for x in ("100 d", "3000 d"))
    assert short.forecasts[0].wanted.at[-1] == 100 * DAY
    assert short.verdict.rulings[0].high == pytest.approx(whole.verdict.rulings[0].high, rel=0.01)
    assert short.verdict.design == whole.verdict.design == "not judged"


@pytest.mark.heavy
def test_readings_at_the_end_are_forecast_as_far_as_the_design_is_judged(tmp_path):
    """Steady creep gives 4.1 mm of each reading, and ten times that when judged. So does its error.

    The readings' mean has a 95 % interval of ±0.18 mm, by Student's t.
    """
    case = load_case(CASE, {MAXWELL: "1e18 Pa*s", "limits.wall_displacement": "66.5 mm"})
    values = closure(HORIZON) + 1e-4 * TURNS[:4]
    found = fit_to(case, {"u (m)": values}, [MAXWELL], until="30000 d", jobs=1)
    found.save(tmp_path)
    assert found.forecasts[0].widths[:, -1] == pytest.approx(1.84e-3, rel=0.2)
    assert found.verdict.design == "not judged"


@pytest.mark.heavy
def test_readings_by_place_stay_at_the_cases_end_under_a_longer_forecast():
    """Round a bare circle the movement falls as 1/r."""
    radii, case = np.array([4.0, 5, 6, 8]), load_case(CASE, {MAXWELL: "3e18 Pa*s"})
    columns = {"x (m)": radii, "y (m)": 0 * radii, "ux (m)": -closure(HORIZON) * 4 / radii}
    found = fit_to(case, columns, [MAXWELL], until="30000 d", jobs=1)
    assert found.estimates[0].value == pytest.approx(1e18, rel=0.01)
    assert found.forecasts[0].values[-1] == pytest.approx(closure(10 * HORIZON), rel=0.01)


def test_a_gauge_that_runs_away_is_not_outvoted_by_the_others():
    times, case = DAY * np.linspace(5, 100, 20), load_case(CASE, {MAXWELL: "1e18 Pa*s"})
    steady = closure(times) + 1e-4 * (-1) ** np.arange(20)
    moves = [steady + 5e-4 * (np.arange(20) - 15).clip(min=0), steady, steady, steady]
    gauges = [
        Measurements("wall_displacement", Against.TIME, times, values, gauge=name)
        for name, values in zip("ABCD", moves, strict=True)
    ]
    ahead, own = to_forecast(case, gauges, HORIZON), predictors(case)[0]
    weights = weights_of("", gauges, ahead, 4, 2)
    found = fitted(case, unknowns_of(case, KELVIN), gauges, ahead, weights, [own, own], 1)[0]
    assert found.doubts == [
        "The forecast fails its test: of 16 readings that were held back, 12 lie in its band, "
        f"and the latest of the {gauges[0].title} has left it."
    ]


@pytest.mark.heavy
def test_a_poor_fit_gives_no_forecast_and_determines_nothing(tmp_path):
    found = fit_to(CASE, COLUMNS | {"u (m)": VALUES[::-1]}, ["rock.shear_modulus"], jobs=1)
    found.save(tmp_path)
    data = found.as_json()
    assert (found.forecasts, found.crossings, data["forecast"], data["limits"]) == ([], [], {}, [])
    assert [one["use"] for one in data["verdict"]["demands"]] == [None]
    assert len((tmp_path / "forecast.csv").read_text("utf-8").splitlines()) == 1
    assert "95 % band" not in (tmp_path / "report.html").read_text("utf-8")
    assert (found.case.fitted.undetermined, found.case.uncertain) == (("rock.shear_modulus",), {})


@pytest.mark.heavy
def test_the_formula_sets_no_upper_end_once_the_bolts_can_yield():
    """The creep paper's closures, roughly. Its elastic bolt carries 1276 kN after 1e4 s."""
    case = load_case(CREEP, {"bolts.viscosity": None, "bolts.yield_strength": "4250 MPa"})
    columns = {"t (s)": [0, 100, 1000], "u (mm)": [2.7, 4.5, 22.0]}
    found = fit_to(case, columns, ["rock.maxwell_viscosity"], jobs=1)
    wall, earliest = found.forecasts[0], found.crossings[0].earliest
    assert wall.is_open[1].tolist() == (wall.wanted.at >= earliest).tolist()
    assert wall.is_open[1].any()


@pytest.mark.heavy
def test_the_fitted_case_has_the_spread_of_a_straight_line(tmp_path):
    """σ1 = σc + N·σ3 is linear, so the draws must give the textbook error of a regression."""
    around = np.linspace(0, 20, 40)
    most = 20 * 3**0.5 + 3 * around + np.tile([1, -1, -1, 1], 10)
    own = {"distribution": "normal", "deviation": "20 %"}
    uncertain = dict.fromkeys(["rock.cohesion", "rock.young_modulus", "stress.in_situ"], own)
    pairs = [["rock.young_modulus", other] for other in ("rock.cohesion", "stress.in_situ")]
    correlations = [{"keys": keys, "value": 0.3} for keys in pairs]
    case = CAVERN | {"uncertain": uncertain, "correlations": correlations}
    free = ["rock.cohesion", "rock.friction_angle", "rock.dilation_angle"]
    found = fit_to(case, {"s1 (MPa)": most, "s3 (MPa)": around}, free, jobs=1)
    text = found.page.fitted_case(found)
    written = tomllib.loads(text)
    assert written["fitted"]["undetermined"] == free[2:]
    assert [*written["uncertain"]] == ["rock.young_modulus", "stress.in_situ", *free[:2]]
    assert written["uncertain"]["stress.in_situ"] == own
    assert [one["keys"] for one in written["correlations"]] == [pairs[1], free[:2]]
    assert "varies from place to place" in text

    variables = variables_of(load_case(written))
    assert [one.distribution for one in variables.each[2:]] == ["lognormal", "normal"]
    cohesion, friction = variables.values(np.random.default_rng(0).normal(size=(4000, 4))).T[2:]
    slope = np.tan(np.pi / 4 + friction / 2) ** 2
    for at in (0, 10, 20):
        error = np.sqrt(40 / 38 * (1 / 40 + (at - 10) ** 2 / (40 * around.var())))
        assert np.std(2e-6 * cohesion * slope**0.5 + slope * at) == pytest.approx(error, rel=0.12)


@pytest.mark.heavy
@pytest.mark.parametrize(("limit", "design"), [("60 mm", "not judged"), ("10 mm", "fails")])
def test_a_value_that_is_one_of_many_fails_no_design(limit, design):
    """A late gauge cannot see the spring. It reads 14 mm, and this spring adds 1.6 m."""
    case = load_case(CASE, {"limits.wall_displacement": limit, "rock.shear_modulus": "10 MPa"})
    columns = {"t (s)": TIMES, "u (m)": VALUES - VALUES[0]}
    found = fit_to(case, columns, ["rock.shear_modulus", *KELVIN])
    assert found.undetermined == ["rock.shear_modulus"]
    assert found.verdict.design == design


def test_a_fine_gauge_that_wanders_gets_as_much_allowance_as_a_rough_one():
    """For small errors a fit is linear, so its band is in proportion to them."""
    times, widths = DAY * np.linspace(2, 100, 50), []
    errors = np.random.default_rng(0).normal(size=50).cumsum()
    case = load_case(CASE, {MAXWELL: "1e18 Pa*s"})
    for size in (2e-7, 2e-5):
        values = closure(times) + size * errors
        gauge = Measurements("wall_displacement", Against.TIME, times, values)
        found = Record(case, KELVIN, [gauge], HORIZON, closure(HORIZON)).fit()[0]
        widths.append(found.forecasts[0].widths[1, -1] / size)
    assert widths[0] == pytest.approx(widths[1], rel=0.1)


def test_holding_back_all_of_a_gauge_is_refused_by_its_name():
    late = Measurements("crown_displacement", Against.TIME, TIMES[-1:], VALUES[-1:])
    with pytest.raises(InputError, match="every reading of the crown displacement"):
        weights_of("", [*MEASURED, late], [], 2, 2)
