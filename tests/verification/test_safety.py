import math
from dataclasses import replace

import pytest

from fem import Layer, UnifiedStrength
from fem.limit_analysis.safety import davis_share, weakened
from verification import InputError, Solution, load_case
from verification.catalogue.cases import BOLTED_CAVERN, CAVERN, ELASTIC, SHOTCRETE, layered, solve
from verification.judging.judge import judge
from verification.judging.verdict import verdict_of
from verification.methods.solution import FACTOR, Peak
from verification.methods.solving import Answers, _wants_safety, methods_of

SHALLOW = {"stress": {"depth": "12 m"}, "rock.unit_weight": "20 kN/m3"}


def judged(bounds, changes, width=0.02):
    """With the method's own declaration, and given bounds in place of a solve."""
    names = ("davis_safety_lower", "davis_safety_upper", "safety_lower", "safety_upper")
    solution = Solution(dict(zip(names, bounds, strict=True)))
    solution.details = {"bracket_width": width, "reaches_edge": False, "blows_out": False}
    solution.peaks[FACTOR] = Peak(sum(bounds[:2]) / 2, ends=(bounds[0], bounds[3]))
    case = load_case(CAVERN, SHALLOW | changes)
    method = replace(methods_of("deep-tunnel")["fem_safety"], solve=lambda _: solution)
    return verdict_of(judge(Answers(case, {"fem_safety": method(case)})))


LIMIT = {"limits.factor_of_safety": 1.5}
ABOVE, BELOW = (1.52, 1.55, 1.7, 1.73), (1.2, 1.23, 1.4, 1.43)
WATERTIGHT = {"lining": SHOTCRETE, "water": {"table_depth": "2 m", "watertight": True}}
HOEK_BROWN = {**ELASTIC, "rock.model": "hoek-brown", "rock.intact_strength": "9 MPa"}
UNSAFE = [
    {"bolts": BOLTED_CAVERN["bolts"]},
    HOEK_BROWN | {"rock.gsi": 30, "rock.mi": 8},
    {"parts": [{"name": "heading", "above": "0 m"}, {"name": "bench"}]},
]


@pytest.mark.parametrize(
    ("bounds", "changes", "outcome", "word"),
    [
        (ABOVE, LIMIT, "met", "holds"),
        ((1.49, 1.52, 1.7, 1.73), LIMIT, "too close", "not judged"),
        ((1.47, 1.51, 1.7, 1.73), LIMIT, "too close", "fails"),
        (BELOW, LIMIT, "broken", "fails"),
        ((0.9, 0.92, 1.1, 1.12), {}, "too close", "fails"),
        ((0.7, 0.72, 0.9, 0.92), {}, "broken", "fails"),
        (ABOVE, {}, "met", "not judged"),
        (ABOVE, LIMIT | {"lining": SHOTCRETE}, "met", "holds"),
        (BELOW, LIMIT | {"lining": SHOTCRETE}, "not judged", "not judged"),
        (ABOVE, LIMIT | {"rock.b": 0.5}, "met", "holds"),
        (BELOW, LIMIT | {"rock.b": 0.5}, "not judged", "fails"),
    ],
)
def test_the_design_is_judged_by_the_bracket_for_its_own_dilation(bounds, changes, outcome, word):
    verdict = judged(bounds, changes)
    assert (verdict.rulings[0].outcome, verdict.design) == (outcome, word)
    assert verdict.accuracy == "supported"


@pytest.mark.parametrize("changes", [*UNSAFE, WATERTIGHT])
def test_a_factor_that_rests_on_an_unsafe_stand_in_meets_no_limit(changes):
    verdict = judged(ABOVE, LIMIT | changes)
    (factor,) = (one for one in verdict.rulings if one.demand.name == "factor_of_safety")
    assert (factor.outcome, verdict.design) == ("not judged", "not judged")
    assert factor.use == pytest.approx(1.5 / 1.535)
    assert "no bound" in verdict.accuracy_reasons[0]


@pytest.mark.parametrize("changes", UNSAFE)
def test_but_it_can_break_one(changes):
    assert judged(BELOW, LIMIT | changes).rulings[0].outcome == "broken"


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
