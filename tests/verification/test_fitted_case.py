"""What a fit found must still be known to whoever runs its fitted case."""

import numpy as np
import pytest

from verification import InputError, fit, risk, run
from verification.catalogue.cases import tunnel
from verification.catalogue.entries.fitting import fit_to

ROCK = {"bulk_modulus": "3 GPa", "shear_modulus": "1.5 GPa", "kelvin_viscosity": "2e15 Pa*s"}
CASE = tunnel("4 m", "8 MPa", kelvin_shear_modulus="4 GPa", **ROCK)
CASE |= {"kind": "creep", "times": ["1 year"], "mesh": {"levels": 2}}
DAYS = np.arange(5.0, 125, 5)
TURNS, KELVIN = (-1) ** np.arange(len(DAYS)), "rock.kelvin_shear_modulus"


def burgers(days, viscosity=np.inf):
    """In mm, by hand: u = p·R/2·J(t), with G1 = 2 GPa."""
    times = days * 86400
    return 16e9 * (1 / 1.5e9 + (1 - np.exp(-times / 1e6)) / 2e9 + times / viscosity)


def fitted(folder, limit, viscosity=np.inf, last=0.0, **flags):
    """last: a jump, in mm."""
    moves = burgers(DAYS, viscosity) + 0.1 * TURNS + last * (DAYS[-1] == DAYS)
    rows = [f"{day},{move}" for day, move in zip(DAYS, moves, strict=True)]
    (folder / "a.csv").write_text("\n".join(["Days,Wall displacement (mm)", *rows]))
    case, free = CASE | {"limits": {"wall_displacement": limit}}, [KELVIN]
    if np.isfinite(viscosity):
        case["rock"] = case["rock"] | {"maxwell_viscosity": f"{viscosity} Pa*s"}
    return fit(case, folder / "a.csv", free, jobs=1, **flags)


@pytest.mark.heavy
def test_it_is_judged_as_far_ahead_as_the_fit_was(tmp_path):
    """By hand: 21 mm after a year, and 69 mm after twenty."""
    found = fitted(tmp_path, "45 mm", 2e17, until="20 years")
    assert found.verdict.design == "fails"
    assert run(found.case, "exact").as_json()["verdict"]["design"] == "fails"
    later = risk(found.case, jobs=1)
    assert later.failure.low > 0.99
    assert "within 20 years" in repr(later)


@pytest.mark.parametrize("viscosity", [np.inf, 1e19])
def test_a_reading_beyond_the_limit_leaves_the_fit_and_its_case_in_doubt(tmp_path, viscosity):
    """The curve ends at 18.7 mm. With steady creep it reaches the limit, but after 46 years."""
    found = fitted(tmp_path, "21 mm", viscosity, last=3.5)
    assert "Check that reading" in " ".join(found.doubts)
    assert found.verdict.design == "not judged"
    assert run(found.case, "exact").as_json()["verdict"]["design"] == "not judged"
    with pytest.raises(InputError, match=r"fitted\.in_doubt"):
        risk(found.case)


@pytest.mark.parametrize(
    ("column", "walls"), [("Horizontal closure (mm)", 2), ("Crown displacement (mm)", 1)]
)
def test_any_gauge_on_the_wall_can_pass_its_limit(column, walls):
    moves = walls * (burgers(DAYS) + 0.1 * TURNS + 3.5 * (DAYS[-1] == DAYS))
    case = CASE | {"limits": {"wall_displacement": "21 mm"}}
    found = fit_to(case, {"Days": DAYS, column: moves}, [KELVIN], jobs=1)
    assert "Check that reading" in " ".join(found.doubts)


@pytest.mark.parametrize("row", [-1, -2])
def test_each_of_the_latest_readings_is_tested(row):
    days = np.repeat(DAYS, 2)
    moves = burgers(days) + 0.1 * np.repeat(TURNS, 2)
    moves[row] += 2
    found = fit_to(CASE, {"Days": days, "u (mm)": moves}, [KELVIN], hold_back=3, jobs=1)
    assert "has left it" in " ".join(found.doubts)


@pytest.mark.heavy
def test_a_doubt_outlasts_any_number_of_fits_of_other_keys(tmp_path):
    case = fitted(tmp_path, "21 mm", last=3.5).case
    early = {"Days": DAYS[:4], "u (mm)": burgers(DAYS[:4]) + TURNS[:4] / 2}
    for _ in range(2):
        found = fit_to(case, early, ["rock.shear_modulus"], jobs=1)
        assert not found.doubts
        case = found.case
    assert case.fitted.in_doubt


@pytest.mark.heavy
def test_readings_without_times_are_not_moved_to_a_forecasts_end(tmp_path):
    case = fitted(tmp_path, "45 mm", until="20 years").case
    with pytest.raises(InputError, match="times: an earlier fit added the last"):
        fit_to(case, {"u (mm)": [18.6, 18.7]}, [KELVIN])
