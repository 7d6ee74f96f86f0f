"""Designs that fail in a way which is easy to miss, and what each outcome needs."""

import math

import numpy as np
import pytest

from analytic.exact.creep import AnchoredBolts, elastic_response
from analytic.problem import Tunnel
from meshes import quarter_ring, write_mesh
from verification import InputError, Solution, design, fit, load_case, sweep
from verification.catalogue.cases import BOLTED_CAVERN, CAVERN, ELASTIC, SHOTCRETE, solve, tunnel
from verification.judging.assessment import Assessment
from verification.judging.verdict import verdict_of
from verification.methods.accuracy.convergence import Convergence
from verification.methods.demands import demands_of, not_checked
from verification.methods.formulas.creep import _worst
from verification.methods.solution import SETTLEMENT, WALL, Peak

STRONG = SHOTCRETE | {"compressive_strength": "60 MPa"}
ANCHORED = {
    "type": "end-anchored",
    "model": "smeared",
    "length": "5 m",
    "area": "400 mm2",
    "ring_spacing": "1.2 m",
    "axial_spacing": "1.5 m",
    "young_modulus": "200 GPa",
}
KELVIN = tunnel(
    "3 m",
    "6 MPa",
    bulk_modulus="4 GPa",
    shear_modulus="3 GPa",
    kelvin_shear_modulus="2 GPa",
    kelvin_viscosity="4e14 Pa*s",
) | {"kind": "creep", "times": ["2 years"]}
SOIL = tunnel("2.5 m", "", unit_weight="19 kN/m3", young_modulus="90 MPa", poisson_ratio=0.3) | {
    "stress": {"depth": "11 m"}
}
FACE = {"round_length": "3 m", "support_distance": "0.2 m"}
ROUGH = {"solver.tolerance": 0.2}


def judged(case, changes, *methods):
    """The design's word, and its demands by name."""
    verdict = solve(case, changes, *methods).as_json()["verdict"]
    return verdict["design"], {one["name"]: one for one in verdict["demands"]}


def test_demands_come_from_the_case_alone():
    sets = {"area": "30 cm2", "inertia": "900 cm4", "depth": "0.14 m", "spacing": "1 m"}
    changes = {
        "bolts": BOLTED_CAVERN["bolts"],
        "lining": STRONG | {"name": "shell", "steel_sets": sets | {"young_modulus": "200 GPa"}},
        "limits": {"surface_settlement": "9 mm", "factor_of_safety": 1.4},
    }
    case = load_case(SOIL, changes)
    names = "factor_of_safety", "surface_settlement", "bolts: bar", "shell: concrete", "standing"
    assert tuple(one.name for one in demands_of(case)) == names
    assert not_checked(case) == ["bond of the bolts", 'steel of "shell"', "ground"]
    strength = {"rock.cohesion": "50 kPa", "rock.friction_angle": "25 deg", "rock.model": None}
    assert "ground" not in not_checked(load_case(case, strength))


def test_a_limit_inside_the_band_is_too_close():
    changes = {"mesh": {"radial_cells": 6, "levels": 2}, "limits.wall_displacement": "1 m"}
    found = judged(CAVERN, changes, "fem_axisymmetric")[1]["wall_displacement"]
    low, value, high = (found[key] for key in ("low", "use", "high"))
    assert low < 0.0415 < high  # the exact solution, in m
    for limit, outcome, word in (
        (1.001 * high, "met", "holds"),
        ((value + high) / 2, "too close", "not judged"),
        ((value + low) / 2, "too close", "fails"),
        (0.999 * low, "broken", "fails"),
    ):
        tried = changes | {"limits.wall_displacement": f"{limit} m"}
        design, demands = judged(CAVERN, tried, "fem_axisymmetric")
        assert (demands["wall_displacement"]["outcome"], design) == (outcome, word)


@pytest.mark.parametrize(
    ("changes", "methods", "reason"),
    [
        ({"mesh.levels": 1}, ["fem_axisymmetric"], "mesh.levels"),
        ({}, ["closed_form"], "plastic flow"),
        ({"bolts": ANCHORED | {"model": "discrete"}}, ["fem_axisymmetric"], "smeared"),
        ({"lining": SHOTCRETE, "face": {}}, ["exact"], "fem_face"),
        (
            {**ELASTIC, "lining": SHOTCRETE, "face": FACE, "mesh.levels": 2},
            ["fem_face"],
            "whole round",
        ),
        ({"solver.steps": 3}, ["fem_axisymmetric"], "solver.steps"),
        (
            {"mesh": {"outer_radius": "40 m", "outer_boundary": "traction"}},
            ["fem_axisymmetric"],
            "ends",
        ),
    ],
)
def test_a_stand_in_shows_its_use_and_decides_nothing(changes, methods, reason):
    result = solve(CAVERN, changes | {"limits.wall_displacement": "0.5 m"}, *methods)
    (demand,) = result.as_json()["verdict"]["demands"]
    assert (demand["outcome"], result.satisfies_strict) == ("not judged", False)
    assert 0 < demand["use"] < 0.1
    assert reason in demand["text"]


def test_a_limit_that_nothing_answers_keeps_the_design_from_holding():
    changes = {"limits": {"wall_displacement": "0.5 m", "stability_coefficient": 0.4}}
    word, demands = judged(CAVERN, changes, "exact")
    assert (word, demands["wall_displacement"]["outcome"]) == ("not judged", "met")
    assert demands["stability_coefficient"]["use"] is None


@pytest.mark.parametrize("method", ["exact", "fem_axisymmetric", "fem_plane_strain"])
def test_a_support_that_carries_nothing_is_no_evidence(method):
    changes = {**ELASTIC, "lining": STRONG, "stages": [{"release": 1}, {"install": "lining"}]}
    result = solve(CAVERN, changes, method)
    verdict = result.as_json()["verdict"]
    assert (verdict["design"], verdict["demands"][0]["outcome"]) == ("not judged", "idle")
    if method == "fem_plane_strain":
        assert sum(result.methods[method].convergence["lining_moment"].parts.values()) < 0.01


def test_the_worst_stage_is_judged_and_named():
    """The ring takes k/(k + 2G/R) of what is released on it; tensioned bolts then relieve it."""
    ring, rock = 20e9 / 0.96 * 0.2 / 9, 1.5e9 / 1.3 / 3
    stress = 0.4 * 8e6 * ring / (ring + rock) * 3 / 0.2 * (1 + 0.2 / 6)
    changes = {
        **ELASTIC,
        "lining": SHOTCRETE | {"compressive_strength": f"{0.98 * stress} Pa"},
        "bolts": ANCHORED | {"pretension": "900 kN"},
        "stages": [{"release": 0.6}, {"install": "lining", "release": 0.4}, {"install": "bolts"}],
    }
    word, demands = judged(CAVERN, changes, "fem_axisymmetric")
    assert (word, demands["lining: concrete"]["stage"]) == ("fails", 2)
    assert demands["lining: concrete"]["use"] == pytest.approx(1 / 0.98, rel=1e-3)


@pytest.mark.parametrize("method", ["exact", "fem_axisymmetric"])
def test_a_peak_before_the_first_listed_time_is_judged(method):
    """At first a dashpot is rigid, so the force is that of a rigid bolt in elastic rock."""
    rigid = AnchoredBolts(5, 4e-4, 1.8, 1e20)
    force = elastic_response(Tunnel(3, 6e6), 4e9, 3e9, rigid, 1e20)[0]
    changes = {"bolts": ANCHORED | {"viscosity": "2e16 Pa*s"}, "limits.bolt_force": "400 kN"}
    result = solve(KELVIN, changes, method)
    (demand,) = result.as_json()["verdict"]["demands"]
    assert result.methods[method].quantities["bolt_force"][0] < 400e3
    assert (demand["outcome"], demand["use"]) == ("broken", pytest.approx(force / 400e3, rel=2e-3))


@pytest.mark.parametrize("constant", [3.0, 4e3, 2e7])
def test_a_formulas_peak_between_two_listed_times_is_found(constant):
    """exp(−t/2τ) − exp(−t/τ) is largest at t = 2τ·ln 2, where it is a quarter."""
    peak = _worst(
        load_case(KELVIN),
        lambda time: math.exp(-time / constant / 2) - math.exp(-time / constant),
        [constant],
    )
    assert peak.value == pytest.approx(0.25, rel=1e-5)
    assert peak.time == pytest.approx(2 * constant * math.log(2), rel=0.01)


def test_a_creep_case_and_a_staged_tunnel_judge_the_bond_alike():
    bolts = BOLTED_CAVERN["bolts"] | {"model": "smeared", "bond_strength": "20 MPa"}
    staged = {"kind": "deep-tunnel", "times": None, "bolts": bolts}
    staged["stages"] = [{"release": 1}, {"install": "bolts", "wait": "2 years"}]
    one, other = (
        judged(KELVIN, changes, "fem_axisymmetric")[1]["bolts: bond"]
        for changes in (staged, {"bolts": bolts | {"installed_at": "0 s"}})
    )
    assert (one["outcome"], one["stage"]) == (other["outcome"], other["stage"]) == ("met", 2)
    assert abs(one["use"] - other["use"]) < sum(x["high"] - x["use"] for x in (one, other))


def test_young_concrete_is_read_at_the_age_at_which_it_is_worst():
    """Of constant stiffness it takes its share evenly, and it gains strength only after 7 h."""
    ring, rock = 20e9 / 0.96 * 0.2 / 9, 1.5e9 / 1.3 / 3
    stress = 0.3 * 8e6 * ring / (ring + rock) * 3 / 0.2 * (1 + 0.2 / 6) * 7 / 96
    rows = (("0 h", 0.02), ("7 h", 0.021), ("30 h", 1))
    ages = [{"age": age, "stiffness": 1, "strength": share} for age, share in rows]
    changes = {**ELASTIC, "lining": STRONG | {"hardening": ages}}
    changes["stages"] = [{"release": 0.7}, {"install": "lining", "duration": "4 d"}]
    found = judged(CAVERN, changes, "fem_axisymmetric")[1]["lining: concrete"]
    assert (found["use"], found["time"]) == pytest.approx((stress / 1.26e6, 7 * 3600), rel=1e-3)


def test_a_bar_carries_its_pretension_before_the_rock_gives():
    changes = {**ELASTIC, "rock.young_modulus": "40 MPa", "stress.in_situ": "0.1 MPa"}
    changes |= {"bolts": ANCHORED | {"pretension": "90 kN"}, "limits.bolt_force": "80 kN"}
    changes["stages"] = [{"release": 1}, {"install": "bolts"}]
    assert judged(CAVERN, changes, "fem_axisymmetric")[1]["bolt_force"]["use"] == 90 / 80


def test_a_support_that_goes_in_after_the_last_time_is_idle():
    changes = {"lining": STRONG | {"installed_at": "3 years"}, "limits.wall_displacement": "1 m"}
    word, demands = judged(KELVIN, changes, "fem_axisymmetric")
    assert (word, demands["lining: concrete"]["outcome"]) == ("holds", "idle")


def test_a_collapse_breaks_a_limit_and_fails_its_row_of_a_sweep(tmp_path):
    case = load_case(CAVERN, {"limits.wall_displacement": "1 m"})
    found = sweep(case, {"rock.cohesion": ["0 Pa"]}, tmp_path, methods=["fem_axisymmetric"], jobs=1)
    assert [row["design"] for row in found.rows()] == ["fails"]
    assert "it collapses" in repr(solve(case, {"rock.cohesion": "0 Pa"}, "fem_axisymmetric"))


@pytest.mark.parametrize(("index", "outcome"), [(0.02, "met"), (0.4, "not judged")])
def test_an_equilibrium_that_does_not_converge_is_no_evidence_of_standing(index, outcome):
    solution = Solution({"wall_displacement": 0.004}, peaks={WALL: Peak(0.004)})
    solution.peak_bands[WALL] = Convergence((0.003, 0.004), "two meshes", index)
    found = Assessment(load_case(SOIL), {"fem_plane_strain": solution})
    assert verdict_of(found).rulings[0].outcome == outcome


def test_a_bar_near_its_limit_is_not_idle_however_high_the_rocks_stress():
    """E·A·Δu/L: the bolt's ends move by Lamé's u = σR²/(2G·r), of which half is still to come."""
    changes = {**ELASTIC, "rock.young_modulus": "60 GPa", "rock.poisson_ratio": 0.25}
    wide = {"length": "3 m", "ring_spacing": "3 m", "axial_spacing": "3 m"}
    changes |= {"stress.in_situ": "60 MPa", "bolts": ANCHORED | wide, "limits.bolt_force": "15 kN"}
    changes["stages"] = [{"release": 0.5}, {"install": "bolts"}]
    stretch = 0.5 * 60e6 * 9 / 48e9 * (1 / 3 - 1 / 6)
    force = 200e9 * 400e-6 * stretch / 3
    found = judged(CAVERN, changes, "fem_axisymmetric")[1]["bolt_force"]
    assert (found["outcome"], found["use"]) == ("broken", pytest.approx(force / 15e3, rel=2e-3))


@pytest.mark.parametrize("method", ["exact", "fem_axisymmetric"])
def test_a_thick_ring_is_judged_by_lames_stress_on_its_inner_face(method):
    changes = {**ELASTIC, "lining": STRONG | {"model": "solid", "thickness": "1.2 m"}}
    found = solve(CAVERN, changes, method)
    pressure = found.methods[method].quantities["lining_thrust"] / 3
    use = found.as_json()["verdict"]["demands"][0]["use"]
    assert use == pytest.approx(2 * pressure * 3**2 / (3**2 - 1.8**2) / 60e6, rel=1e-3)


@pytest.mark.parametrize("method", ["exact", "fem_plane_strain"])
@pytest.mark.heavy
def test_a_deep_bore_far_aside_does_not_flatten_a_shallow_ones_peck_curve(method):
    alone, both = (
        solve(SOIL, ROUGH | {"limits.surface_settlement": "1 mm", "tunnel.centres": at}, method)
        for at in ([["0 m", "0 m"]], [["0 m", "0 m"], ["90 m", "-25 m"]])
    )
    high = [one.methods[method].peaks[SETTLEMENT].ends[0] for one in (alone, both)]
    assert high[1] == pytest.approx(high[0], rel=0.05)


@pytest.mark.parametrize("method", ["fem_kinematic", "rigid_blocks"])
@pytest.mark.parametrize(("given", "outcome"), [("1 kPa", "broken"), ("9 MPa", "not judged")])
def test_a_mechanism_can_break_a_support_and_no_more(method, given, outcome):
    opening = {"shape": "rectangle", "span": "6 m", "height": "4 m", "cover": "8 m"}
    case = {"kind": "loosening", "opening": opening}
    case["layers"] = [{"unit_weight": "20 kN/m3", "cohesion": "10 kPa", "friction_angle": "30 deg"}]
    changes = {"support.pressure": given, "bounds.width": 1, "mechanism": {"m": 1, "n": 1}}
    assert judged(case, changes, method)[1]["pressure"]["outcome"] == outcome


def test_a_key_that_a_fit_left_open_meets_no_demand_later():
    fitted = {"keys": ["rock.cohesion"], "undetermined": ["rock.cohesion"], "readings": "a.csv"}
    changes = {"limits.wall_displacement": "1 m"}
    words = [judged(CAVERN, changes | more, "exact")[0] for more in ({}, {"fitted": fitted})]
    assert words == ["holds", "not judged"]


def test_the_worst_bolt_of_a_round_has_a_band_that_says_something():
    """Smeared bolts have no limit at the edge of a round, where no real bolt stands."""
    bolts = ANCHORED | {"axial_spacing": "1.5 m"}
    changes = {**ELASTIC, "bolts": bolts, "face": {"round_length": "3 m"}}
    found = judged(CAVERN, changes | {"limits.bolt_force": "1 MN"}, "fem_face")[1]["bolt_force"]
    assert found["high"] - found["low"] < found["use"]


@pytest.mark.heavy
def test_rock_that_flows_is_not_cut_short_by_the_default_mesh():
    rock = {"model": "power-law", "bulk_modulus": "20 GPa", "shear_modulus": "10 GPa"}
    rock |= {"rate": "1e-10 1/s", "reference_stress": "10 MPa", "exponent": 6}
    changes = {"rock": rock, "times": ["100 years"], "limits.wall_displacement": "1 m"}
    own, far = (
        judged(KELVIN, changes | mesh, "fem_axisymmetric")[1]["wall_displacement"]
        for mesh in ({}, {"mesh": {"outer_radius": "3 km", "radial_cells": 128}})
    )
    assert own["low"] < far["use"] < own["high"]


def test_a_model_with_a_face_does_not_answer_for_stages():
    """The bare wall moves by Lamé's 20.8 mm before its lining is there."""
    changes = {**ELASTIC, "lining": SHOTCRETE, "face": {"round_length": "3 m"}, "mesh.levels": 2}
    changes |= {
        "stages": [{"release": 1}, {"install": "lining"}],
        "limits.wall_displacement": "20 mm",
    }
    assert (
        judged(CAVERN, changes, "exact", "fem_face")[1]["wall_displacement"]["outcome"] == "broken"
    )


def test_a_few_bolts_leave_the_rest_of_the_wall_as_it_is():
    """Kirsch: the crown moves by R/(4G)·(σv + σh + (3 − 4ν)·(σv − σh))."""
    dowels = BOLTED_CAVERN["bolts"] | {"diameter": "8 mm", "ring_spacing": "3 m", "below": "-1.5 m"}
    changes = {**ELASTIC, "stress.horizontal_ratio": 0.3, "bolts": dowels, "mesh.levels": 1}
    found = solve(CAVERN, changes, "fem_plane_strain").methods["fem_plane_strain"].quantities
    crown = 3 * 2.6 / 6e9 * 8e6 * (1.3 + 1.8 * 0.7)
    for name in ("largest_wall_displacement", "crown_displacement"):
        assert found[name] == pytest.approx(crown, rel=2e-3)


def test_a_crown_settles_as_much_over_stiff_rock_as_over_a_firm_base():
    """Rock that is a thousand times stiffer is a firm base, over which nothing is taken off."""
    soft = SOIL["rock"] | {"thickness": "14.5 m"}
    stiff = {"layers": [soft], "rock.young_modulus": "90 GPa"}
    largest = [
        solve(
            SOIL, {"mesh.levels": 1, "stress.horizontal_ratio": 0.5} | changes, "fem_plane_strain"
        )
        .methods["fem_plane_strain"]
        .quantities["largest_wall_displacement"]
        for changes in (stiff, {"stress.base_depth": "14.5 m"})
    ]
    assert largest[0] == pytest.approx(largest[1], rel=0.01)


def test_a_limit_on_settlement_must_hold_for_pecks_curve_too():
    result = solve(SOIL, {"limits.surface_settlement": "1 m"}, "exact")
    own, loss = (
        result.methods["exact"].quantities[x] for x in ("surface_settlement", "volume_loss")
    )
    peck = loss * math.pi * 2.5**2 / math.sqrt(2 * math.pi) / 5.5
    assert own < peck / 2
    assert f"{1e3 * peck:.3g} mm" in result.warnings[0]
    for limit, outcome in ((0.99 * peck, "too close"), (1.01 * peck, "met")):
        found = judged(SOIL, {"limits.surface_settlement": f"{limit} m"}, "exact")[1]
        assert found["surface_settlement"]["outcome"] == outcome
    with pytest.raises(InputError, match=r"limits\.surface_settlement: it needs gravity"):
        load_case(CAVERN, {"limits.surface_settlement": "1 m"})


def test_standing_alone_makes_no_design_hold():
    result = solve(SOIL, {}, "exact")
    verdict = result.as_json()["verdict"]
    assert (verdict["design"], verdict["demands"][0]["outcome"]) == ("not judged", "met")
    assert result.satisfies_strict


@pytest.mark.parametrize(("cohesion", "word"), [("12 kPa", "fails"), ("70 kPa", "not judged")])
@pytest.mark.heavy
def test_a_long_smoothing_holds_up_neither_a_roof_nor_a_limit(cohesion, word):
    """Wilson's bounds put the first factor of safety far below 1."""
    changes = {"rock.cohesion": cohesion, "rock.friction_angle": "20 deg", **ROUGH}
    changes |= {"solver.smoothing_length": "25 m", "limits.wall_displacement": "2 m"}
    assert judged(SOIL, changes | {"stress.base_depth": "20 m"}, "fem_plane_strain")[0] == word


def test_a_thick_ring_passes_the_audit_of_its_energy():
    changes = {**ELASTIC, "stress.horizontal_ratio": 0.2, "rock.young_modulus": "80 MPa"}
    changes |= {"lining": SHOTCRETE | {"thickness": "1.1 m"}, "mesh.levels": 1}
    assert (
        solve(CAVERN, changes, "fem_plane_strain").methods["fem_plane_strain"].residuals["energy"]
        < 1e-5
    )


def test_the_terminal_opens_with_the_design_and_its_worst_demand():
    changes = {**ELASTIC, "lining": STRONG, "limits.wall_displacement": "1 m"}
    lines = [line for line in repr(solve(CAVERN, changes, "exact")).splitlines() if line]
    assert lines[1] == "Design: fails."
    assert [line.split()[0] for line in lines[4:7]] == ["Concrete", "Wall", "Accuracy:"]


def test_design_confirms_no_pattern_while_a_demand_is_not_judged():
    choices = {"lengths": ["5 m"], "spacings": ["1.2 m"], "diameters": ["25 mm"]}
    changes = {**ELASTIC, "bolts": ANCHORED, "design": choices | {"pretensions": ["0 kN"]}}
    changes |= {"limits.wall_displacement": "0.1 m", "mesh.levels": 1}
    assert design(load_case(CAVERN, changes), jobs=1).passed
    found = design(load_case(CAVERN, changes | {"solver.steps": 2}), jobs=1)
    assert (found.passed, found.as_json()["verdict"]["design"]) == (False, "not judged")


@pytest.mark.parametrize(
    ("limit", "last", "word"),
    [("8 mm", "2 years", "holds"), ("7 mm", "2 years", "fails"), ("6 mm", "1 h", "fails")],
)
def test_a_fit_judges_up_to_the_cases_last_time_or_the_last_reading(tmp_path, limit, last, word):
    """u = σR/2·(1/G0 + (1 − exp(−G1·t/η1))/G1): 6.3 mm when the readings end, and 7.5 mm later."""
    times = np.linspace(0, 2.6e5, 9)
    moved = 9e6 * (1 / 3e9 - np.expm1(-times / 2e5) / 2e9)
    rows = "".join(f"{time},{value}\n" for time, value in zip(times, moved, strict=True))
    (tmp_path / "a.csv").write_text(f"time (s),wall displacement (m)\n{rows}")
    changes = {"limits.wall_displacement": limit, "rock.shear_modulus": "4 GPa", "times": [last]}
    case = load_case(KELVIN, changes)
    found = fit(case, tmp_path / "a.csv", ["rock.shear_modulus"], jobs=1)
    assert found.as_json()["verdict"]["design"] == word
    assert repr(found).index(f"Design: {word}") < repr(found).index("The fit meets")


@pytest.mark.parametrize("rate", ["3e-7 1/year", "3e-7/a", "3e-7 / yr", "3e-7 year^-1"])
def test_a_rate_is_read_however_it_is_written(rate):
    rock = {"model": "power-law", "bulk_modulus": "2 GPa", "shear_modulus": "1 GPa"}
    rock |= {"reference_stress": "2 MPa", "exponent": 3, "rate": rate}
    assert load_case(KELVIN, {"rock": rock}).rock.rate == pytest.approx(3e-7 / 31_557_600, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "mend"),
    [
        ({**ELASTIC, "rock.gsi": 40, "rock.mi": 9, "rock.intact_strength": "40 MPa"}, "hoek-brown"),
        ({"stages": [{}] * 51}, "at most 50"),
        ({"design.lengths": []}, "at least 1"),
    ],
)
def test_a_refusal_names_the_mend(changes, mend):
    with pytest.raises(InputError, match=mend):
        load_case(CAVERN, changes)


@pytest.mark.parametrize(("thickness", "word"), [("12 mm", "not judged"), ("90 mm", "holds")])
def test_a_watertight_shell_that_could_buckle_does_not_hold(thickness, word):
    """A free ring buckles at E·t³/(4(1 − ν²)R³): 0.004 MPa, and 1.56 MPa."""
    steel = {"young_modulus": "210 GPa", "poisson_ratio": 0.3, "compressive_strength": "355 MPa"}
    changes = {**ELASTIC, "lining": steel | {"thickness": thickness}}
    changes |= {"water": {"pressure": "1 MPa", "watertight": True}}
    changes["stages"] = [{"release": 1}, {"install": "lining"}]
    assert judged(CAVERN, changes, "exact")[0] == word


def test_long_wires_that_carry_nothing_do_not_meet_a_stability_coefficient():
    wires = ANCHORED | {"name": "wires", "length": "15 m", "area": "3 mm2", "ring_spacing": "6 m"}
    changes = {"bolts": [ANCHORED | {"length": "2 m"}, wires], "mesh.levels": 2}
    found = judged(CAVERN, changes | {"limits.stability_coefficient": 0.6}, "fem_axisymmetric")[1]
    assert found["stability_coefficient"]["outcome"] == "not judged"


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"lining": SHOTCRETE | {"above": "0 m"}}, 'in y, and "lining"'),
        ({"lining": SHOTCRETE | {"left_of": "-1 m"}}, 'in x, and "lining"'),
        ({"bolts": ANCHORED | {"arc": "180 deg"}}, 'in y, and "bolts"'),
        ({"stress.horizontal_ratio": 0.5, "stress.rotation": "20 deg"}, "the in-situ stress"),
    ],
)
def test_a_quarter_mesh_is_refused_for_what_it_would_mirror(tmp_path, changes, named):
    write_mesh(quarter_ring(np.geomspace(3, 30, 9), 12), tmp_path / "quarter.msh")
    mesh = {"file": str(tmp_path / "quarter.msh"), "unit": "m", "levels": 1}
    with pytest.raises(InputError, match=f"mesh.file: .*{named}"):
        solve(CAVERN, {**ELASTIC, "mesh": mesh, **changes}, "fem_plane_strain")
