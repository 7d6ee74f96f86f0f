"""What a fit found must still be known to whoever runs its fitted case."""

import numpy as np
import pytest

from verification import InputError, fit, risk, run
from verification.catalogue.cases import tunnel

ROCK = {"bulk_modulus": "3 GPa", "shear_modulus": "1.5 GPa", "kelvin_viscosity": "2e15 Pa*s"}
CASE = tunnel("4 m", "8 MPa", kelvin_shear_modulus="4 GPa", **ROCK)
CASE |= {"kind": "creep", "times": ["1 year"], "mesh": {"levels": 2}}
DAYS = np.arange(5.0, 125, 5)


def fitted(folder, limit, viscosity=np.inf, last=0.0, **flags):
    """To a Burgers curve by hand, u = p·R/2·J(t), with G1 = 2 GPa. last: a jump, in mm."""
    times = DAYS * 86400
    moves = 16e9 * (1 / 1.5e9 + (1 - np.exp(-times / 1e6)) / 2e9 + times / viscosity)
    moves += 0.1 * (-1) ** np.arange(len(DAYS)) + last * (DAYS[-1] == DAYS)
    rows = [f"{day},{move}" for day, move in zip(DAYS, moves, strict=True)]
    (folder / "a.csv").write_text("\n".join(["Days,Wall displacement (mm)", *rows]))
    case, free = CASE | {"limits": {"wall_displacement": limit}}, ["rock.kelvin_shear_modulus"]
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
