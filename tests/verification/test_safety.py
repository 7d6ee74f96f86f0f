import math

import pytest

from fem import Layer, UnifiedStrength
from fem.limit_analysis.safety import davis_share, weakened
from verification import InputError, Solution, load_case
from verification.catalogue.cases import CAVERN, SHOTCRETE, layered, solve
from verification.judging.judge import judge
from verification.judging.verdict import verdict_of
from verification.methods.solving import Answers, _wants_safety

SHALLOW = {"stress": {"depth": "12 m"}, "rock.unit_weight": "20 kN/m3"}


def judged(bounds, changes, width=0.02):
    names = ("davis_safety_lower", "davis_safety_upper", "safety_lower", "safety_upper")
    solution = Solution(dict(zip(names, bounds, strict=True)))
    solution.details = {"bracket_width": width, "reaches_edge": False, "blows_out": False}
    return verdict_of(
        judge(Answers(load_case(CAVERN, SHALLOW | changes), {"fem_safety": solution}))
    )


@pytest.mark.parametrize(
    ("bounds", "changes", "word", "reason"),
    [
        ((1.52, 1.55, 1.7, 1.73), {"limits.factor_of_safety": 1.5}, "holds", "meets its limit"),
        ((1.49, 1.52, 1.7, 1.73), {"limits.factor_of_safety": 1.5}, "fails", "not shown to reach"),
        ((1.2, 1.23, 1.7, 1.73), {"limits.factor_of_safety": 1.5}, "fails", "below its limit"),
        ((0.9, 0.92, 1.1, 1.12), {}, "fails", "the ground can fall"),
        (
            (0.9, 0.92, 1.1, 1.12),
            {"lining": SHOTCRETE, "limits.factor_of_safety": 1.5},
            "not judged",
            "leaves out the lining",
        ),
    ],
)
def test_the_design_is_judged_by_the_lower_bound_for_its_own_dilation(
    bounds, changes, word, reason
):
    verdict = judged(bounds, changes)
    assert (verdict.accuracy, verdict.design) == ("supported", word)
    assert reason in verdict.design_reasons[0]


def test_a_wide_bracket_is_uncertain():
    assert judged((1.5, 1.6, 1.7, 1.8), {}, width=0.06).accuracy == "uncertain"


def test_without_dilation_davis_leaves_the_sine_of_the_friction_angle():
    (layer,) = weakened([Layer(1, 1, UnifiedStrength(4.0, math.atan(1.2)))], 1.6, davis=True)
    assert math.tan(layer.material.friction_angle) == pytest.approx(0.6)  # tan φ = 3/4 is left
    assert layer.material.cohesion == pytest.approx(2.0)
    assert davis_share(0.6, 0.6) == pytest.approx(1)


def test_it_runs_only_for_a_limit_or_for_ground_that_gives_way():
    case = load_case(CAVERN, SHALLOW)
    still, moving = ({"fem_plane_strain": Solution({"wall_displacement": u})} for u in (0.01, 0.2))
    assert not _wants_safety(Answers(case, still))
    assert _wants_safety(Answers(case, moving))
    assert _wants_safety(Answers(case, failures={"fem_plane_strain": "no equilibrium"}))
    assert _wants_safety(Answers(load_case(case, {"limits.factor_of_safety": 2}), still))


@pytest.mark.parametrize(
    ("case", "key"),
    [(CAVERN, "limits.factor_of_safety"), (layered(8, 6, 10, 1, (20, 8, 30)), "support.pressure")],
)
def test_a_limit_that_cannot_be_judged_is_refused(case, key):
    with pytest.raises(InputError, match=key):
        load_case(case, {"limits.factor_of_safety": 1.5})


def test_the_formulas_cautions_agree_with_the_case():
    changes = {"formulas.grade": 4, "opening.surcharge": "10 kPa"}
    result = solve(layered(4, 7, 2, 1, (20, 8, 20)), changes, "fraldi_guarracino", "railway_code")
    text = " ".join(result.warnings)
    assert "reaches the surface" in text
    assert "ends below the surface" not in text
    assert "a height below 1.7 spans" in text
