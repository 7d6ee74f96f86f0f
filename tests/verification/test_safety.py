from dataclasses import replace

import pytest

from fem.limit_analysis.davis import with_davis
from fem.limit_analysis.safety import Search
from verification import InputError, Solution, load_case
from verification.catalogue.cases import (
    BOLTED_CAVERN,
    CAVERN,
    SHOTCRETE,
    coulomb,
    layered,
    solve,
    tunnel,
)
from verification.catalogue.entries.safety import SOIL, bounds_in
from verification.catalogue.weak_ground import WeakGround
from verification.judging.judge import judge
from verification.judging.verdict import verdict_of
from verification.methods.elements.safety import _checked, without_strength
from verification.methods.solution import FACTOR, Peak
from verification.methods.solving import Answers, _wants_safety, methods_of

SHALLOW = {"stress": {"depth": "12 m"}, "rock.unit_weight": "20 kN/m3"}


def judged(bounds, changes):
    """With the method's own stand-ins, and given bounds in place of a solve."""
    names = ("davis_safety_lower", "davis_safety_upper", "safety_lower", "safety_upper")
    solution = Solution(dict(zip(names, bounds, strict=True)))
    solution.details = {"mechanism": "collapse", "stages": []}
    solution.peaks[FACTOR] = Peak(sum(bounds[:2]) / 2, ends=(bounds[0], bounds[3]))
    case = load_case(CAVERN, SHALLOW | changes)
    solution.stand_ins += without_strength(case)
    method = replace(methods_of("deep-tunnel")["fem_safety"], solve=lambda _: solution)
    return verdict_of(judge(Answers(case, {"fem_safety": method(case)})))


LIMIT = {"limits.factor_of_safety": 1.5}
ABOVE, BELOW = (1.52, 1.55, 1.7, 1.73), (1.2, 1.23, 1.4, 1.43)
WATERTIGHT = {"lining": SHOTCRETE, "water": {"table_depth": "2 m", "watertight": True}}
UNSAFE = [{"bolts": BOLTED_CAVERN["bolts"]}]


@pytest.mark.parametrize(
    ("bounds", "changes", "outcome", "word"),
    [
        (ABOVE, LIMIT, "met", "holds"),
        ((1.49, 1.52, 1.7, 1.73), LIMIT, "too close", "not judged"),
        ((1.47, 1.51, 1.7, 1.73), LIMIT, "too close", "fails"),
        (BELOW, LIMIT, "broken", "fails"),
        ((0.9, 0.92, 1.1, 1.12), {}, "too close", "fails"),
        ((0.7, 0.72, 0.9, 0.92), {}, "broken", "fails"),
        ((0.0, 0.1, 2.99, 3.05), LIMIT, "not judged", "not judged"),
        ((0.0, 0.1, 1.3, 1.33), LIMIT, "broken", "fails"),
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


def test_an_upper_figure_that_rests_on_a_safe_stand_in_is_not_called_a_bound():
    assert "upper figure is no bound" in judged(ABOVE, {"rock.b": 0.5}).accuracy_reasons[0]


def test_a_budget_that_ends_first_gives_a_wider_bracket_round_the_narrow_one():
    case = tunnel("3 m", "", **SOIL, **coulomb("40 kPa", 25, 25)) | {"stress": {"depth": "11 m"}}
    narrow, wide = (
        solve(case, {"safety.most_triangles": most}, "fem_safety") for most in (20_000, 500)
    )
    assert sorted([*bounds_in(narrow), *bounds_in(wide)])[::3] == [*bounds_in(wide)]
    assert [verdict_of(one).accuracy for one in (narrow, wide)] == ["supported", "uncertain"]


def test_a_bare_roof_needs_only_a_little_tensile_strength():
    """Without any, the lens under the arch behind each chord falls at every factor."""
    case = tunnel("3 m", "", **SOIL, **coulomb("60 kPa", 30, 30)) | {"stress": {"depth": "11 m"}}
    rough = {"safety.width": 0.1, "safety.most_triangles": 1500}
    none, little = (
        solve(case, rough | {"rock.tensile_strength": given}, "fem_safety")
        for given in ("0 kPa", "1 kPa")
    )
    assert bounds_in(none)[0] == 0
    assert "tensile_strength of 1 kPa" in " ".join(verdict_of(none).accuracy_reasons)
    assert verdict_of(little).accuracy == "supported"


def test_a_great_factor_is_narrowed_like_any_other():
    """A search that starts near a factor of 30 must not overshoot it and jam."""
    result = solve(WeakGround(2, 5).case, {"safety.width": 0.08}, "fem_safety")
    lower, upper = bounds_in(result)
    assert 20 < lower < upper < 1.09 * lower
    assert result.methods["fem_safety"].quantities["davis_safety_lower"] > 0.99 * lower


@pytest.mark.parametrize("water", [{}, {"water.table_depth": "8 m"}])
def test_a_wall_that_slides_under_the_unreleased_stress_breaks_no_demand(water):
    case = tunnel("3 m", "", **SOIL, **coulomb("40 kPa", 30, 30)) | {
        "stress": {"depth": "15 m", "horizontal_ratio": 0.3},
        "lining": SHOTCRETE | {"compressive_strength": "30 MPa"},
        "stages": [{"release": 0.1}, {"install": "lining"}],
    }
    result = solve(
        case, {"limits.factor_of_safety": 2.5, "safety.width": 0.1} | water, "fem_safety"
    )
    assert result.methods["fem_safety"].details["mechanism"] == "sliding"
    assert verdict_of(result).design == "not judged"


def test_a_later_stage_does_not_change_the_estimate_of_an_earlier_one():
    """Hoek-Brown rock has steeper friction at a heading's floor than at the bench's."""
    rock = {"model": "hoek-brown", "intact_strength": "4 MPa", "gsi": 45, "mi": 5}
    case = tunnel("5 m", "", **SOIL, **rock) | {
        "stress": {"depth": "20 m"},
        "parts": [{"name": "heading", "above": "1.5 m"}, {"name": "bench"}],
        "stages": [{"excavate": "heading", "release": 1.0}, {"excavate": "bench"}],
    }
    searches = [
        Search(state.problem, None, lower=factor, upper=factor)
        for state, factor in zip(_checked(load_case(case)), (1.5, 3.0), strict=True)
    ]
    assert with_davis(searches, 0.02, 500, print) == with_davis(searches[:1], 0.02, 500, print)


def test_the_worst_stage_is_named():
    """A heading that is left bare is far worse than the closed, strong ring at the end."""
    lining = SHOTCRETE | {"compressive_strength": "30 MPa"}
    case = tunnel("3 m", "", **SOIL, **coulomb("40 kPa", 25, 25)) | {"stress": {"depth": "11 m"}}
    stages = [{"release": 0.2}, {"release": 0.7}, {"install": "lining"}]
    result = solve(case, {"lining": lining, "stages": stages, "safety.width": 0.2}, "fem_safety")
    details = result.methods["fem_safety"].details
    assert details["worst_stage"] == 2
    assert details["stages"][-1]["lower"] > details["stages"][0]["upper"]


def test_a_linings_weight_rests_on_the_ground():
    """The audit is told of that weight by the case, and must find the balance."""
    case = tunnel("3 m", "", **SOIL) | {"stress": {"depth": "11 m", "base_depth": "25 m"}}
    light, heavy = (
        solve(case, {"lining": SHOTCRETE | own, "mesh.levels": 2}, "fem_plane_strain")
        for own in ({}, {"unit_weight": "250 kN/m3"})
    )
    assert heavy.passed
    assert "free_bodies" in heavy.methods["fem_plane_strain"].residuals
    sinking = [
        x.methods["fem_plane_strain"].quantities["crown_displacement"] for x in (light, heavy)
    ]
    assert sinking[1] > sinking[0] + 1e-3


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
