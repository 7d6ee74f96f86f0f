import pytest

from verification import InputError, design, load_case, run

CHOICES = {
    "lengths": ["2 m", "3 m", "4 m"],
    "spacings": ["1 m", "1.4 m"],
    "diameters": ["20 mm", "28 mm"],
    "pretensions": ["0 kN"],
}


@pytest.fixture
def case(examples):
    return load_case(examples / "bolt-design.toml", {"design": CHOICES, "mesh.levels": 1})


def test_the_winner_meets_the_limits_and_nothing_lighter_does(case):
    found = design(load_case(case, {"limits": {"stability_coefficient": 0.6}}))

    def stability(pattern):
        result = run(load_case(case, pattern.changes()), ["reinforced_body"])
        return result.methods["reinforced_body"].quantities["stability_coefficient"]

    lighter = [
        one.pattern for one in found.candidates if one.pattern.steel < found.winner.pattern.steel
    ]
    assert lighter
    assert max(map(stability, lighter)) < 0.6 <= stability(found.winner.pattern)
    assert found.check.case.bolts.length == found.winner.pattern.length
    assert found.passed


def test_a_winner_that_the_elements_reject_does_not_pass(case):
    """The formula's rigid bolt knows nothing of the face plate, which draws far more force."""
    found = design(load_case(case, {"limits": {"bolt_force": "60 kN"}}))
    assert found.winner
    assert not found.passed
    assert "do not confirm" in repr(found)


def test_with_no_winner_the_binding_limit_is_named(case, tmp_path):
    found = design(load_case(case, {"limits.wall_displacement": "2 mm"}))
    found.save(tmp_path)
    assert (found.passed, found.as_json()["winner"], found.binding) == (
        False,
        None,
        ["wall_displacement"],
    )
    assert "What binds: wall_displacement" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("missing", ["limits", "bolts"])
def test_design_needs_bolts_and_limits(case, missing):
    with pytest.raises(InputError, match=f": {missing}: "):
        design(load_case(case, {missing: None, "design": None}))
