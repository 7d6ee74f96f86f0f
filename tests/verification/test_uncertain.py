"""Uncertain keys as a case gives them, and the limit on the plastic radius."""

import math

import numpy as np
import pytest
from scipy import stats

from meshes import quarter_ring, write_mesh
from verification import InputError, load_case, risk, run
from verification.cases.uncertain import variables_of
from verification.catalogue.cases import (
    CAVERN,
    CREEP,
    ELASTIC,
    SHOTCRETE,
    SOFT_OVER_HARD,
    coulomb,
    elastic,
    solve,
    tunnel,
)
from verification.catalogue.entries.risk import WEAK, plastic_radius
from verification.methods.elements.plane import rough_solution
from verification.methods.solution import PLASTIC

COHESION, FRICTION, MODULUS = WEAK["uncertain"]
POINTS = stats.norm.ppf(stats.qmc.Sobol(2, rng=1).random_base2(16))


def normal(deviation):
    return {"distribution": "normal", "deviation": deviation}


def tied(*values):
    pairs = (COHESION, FRICTION), (COHESION, MODULUS), (FRICTION, MODULUS)
    return [{"keys": keys, "value": value} for keys, value in zip(pairs, values, strict=False)]


@pytest.mark.parametrize(
    ("uncertain", "message"),
    [
        ({COHESION: normal("-68 kPa")}, '"rock.cohesion".deviation: it is below zero'),
        ({COHESION: normal("-5 %")}, '"rock.cohesion".deviation: it is below zero'),
        ({COHESION: normal(0.3)}, '"rock.cohesion".deviation: 0.3 has no unit'),
        ({COHESION: normal("3 m")}, "\"rock.cohesion\".deviation: 'm' is not a unit of stress"),
        ({"rock.poisson_ratio": normal(math.nan)}, '"rock.poisson_ratio".deviation: nan will not'),
        ({"rock.cohesoin": normal("1 %")}, '"rock.cohesoin": unknown key; did you mean cohesion'),
        ({"rock": normal("1 %")}, '"rock": it is not a number'),
        ({"tunnel.shape": normal("1 %")}, '"tunnel.shape": it is not a number'),
        ({"solver.tolerance": normal("1 %")}, '"solver.tolerance": it is a setting'),
        ({"stress.depth": normal("1 m")}, '"stress.depth": the case gives it no value'),
        ({"rock.dilation_angle": normal("5 %")}, "deviation: a share of a mean of zero"),
        ({f"{COHESION}+{FRICTION}": normal("1 %")}, "need the same unit"),
        ({f"{COHESION}+{MODULUS}": normal("1 %")}, "unlike values"),
        ({COHESION: normal("1 %"), "Rock.Cohesion": normal("1 %")}, "named twice"),
        ({COHESION: {"distribution": "beta"}}, '"rock.cohesion".distribution: '),
        ({COHESION: {"distribution": "normal"}}, '"rock.cohesion".deviation: missing'),
        ({COHESION: normal("1 %") | {"low": "1 Pa"}}, "low: only a uniform"),
        ({COHESION: {"distribution": "uniform", "low": "1 MPa", "high": "0 MPa"}}, "not above low"),
        ({COHESION: {"distribution": "uniform", "low": "1 MPa", "high": "2 MPa"}}, "case's own"),
        ({COHESION: "30 %"}, '"rock.cohesion": '),
        ([COHESION], "uncertain: write it as a table"),
    ],
)
def test_a_bad_distribution_is_refused_with_its_key(uncertain, message):
    with pytest.raises(InputError) as error:
        load_case(WEAK | {"uncertain": uncertain, "correlations": []})
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("correlations", "message"),
    [
        (tied(0.9, 0.9, -0.9), f"correlations: those of {COHESION}, {FRICTION} and {MODULUS}"),
        (tied(1.0), "correlations.1.value: rock.cohesion and rock.friction_angle cannot have it"),
        (tied(1.5), "correlations.1.value: "),
        (tied(0.1) * 2, "correlations.2.keys: this pair is given twice"),
        ([{"keys": [COHESION] * 2, "value": 0.1}], "the same variable"),
        ([{"keys": [COHESION, "rock.b"], "value": 0.1}], "'rock.b' is not in [uncertain]"),
    ],
)
def test_correlations_that_cannot_exist_are_refused(correlations, message):
    with pytest.raises(InputError) as error:
        load_case(WEAK | {"correlations": correlations})
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (WEAK | {"uncertain": {}, "correlations": []}, "uncertain: no key varies"),
        (WEAK | {"limits": {}}, "limits: the case has nothing that can fail"),
        (SOFT_OVER_HARD | {"uncertain": {"opening.cover": normal("1 m")}}, "support.pressure"),
        (
            WEAK | {"fitted": {"keys": ["rock.b"], "undetermined": ["rock.b"], "readings": "a"}},
            '"rock.b": missing; the fit did not determine',
        ),
    ],
)
def test_risk_refuses_what_has_no_chance(case, message):
    with pytest.raises(InputError, match=message):
        risk(case)


@pytest.mark.parametrize("first", ["normal", "lognormal", "uniform"])
@pytest.mark.parametrize("second", ["lognormal", "uniform"])
def test_the_values_have_the_given_means_deviations_and_correlation(first, second):
    uncertain = {
        COHESION: {"distribution": first, "deviation": "50 %"},
        FRICTION: {"distribution": second, "deviation": "6 deg"},
    }
    case = load_case(WEAK | {"uncertain": uncertain, "correlations": tied(-0.7)})
    values = variables_of(case).values(POINTS) / [1e3, math.radians(1)]
    assert values.mean(axis=0) == pytest.approx([230, 22.85], rel=1e-3)
    assert values.std(axis=0) == pytest.approx([115, 6], rel=3e-3)
    assert np.corrcoef(values.T)[0, 1] == pytest.approx(-0.7, abs=3e-3)


@pytest.mark.parametrize(
    ("case", "key", "deviation", "written"),
    [
        (WEAK, "limits.plastic_radius", "10 cm", "3.1 m"),
        (WEAK, "rock.b", 0.25, 0.25),
        (CREEP, "times.2", "10 %", "110 s"),
        (CREEP, "bolts.ring_spacing+bolts.axial_spacing", "5 %", "1.05 m"),
        (SOFT_OVER_HARD, "layers.2.cohesion", "0.005 MPa", "30 kPa"),
        (CAVERN | {"points": {"A": ["5 m", "0 m"]}}, "points.A.1", "1 m", "6 m"),
        (CAVERN | {"stages": [{"volume_loss": "1 %"}]}, "stages.1.volume_loss", "0.2 %", "1.2 %"),
    ],
)
def test_any_key_with_a_number_can_vary(case, key, deviation, written):
    if "stages" in case:
        case = case | {"lining": SHOTCRETE, "stages": [*case["stages"], {"install": "lining"}]}
    case = load_case(case | {"uncertain": {key: normal(deviation)}, "correlations": []})
    changes = variables_of(case).changes(np.ones(1))
    assert {changes[one] for one in key.split("+")} == {written}
    assert not load_case(case, changes).uncertain


def test_a_dotted_key_needs_no_quotes():
    case = load_case(
        WEAK | {"uncertain": {"rock": {"cohesion": normal("1 %")}}, "correlations": []}
    )
    assert [*case.uncertain] == [COHESION]


def test_run_takes_the_means_and_says_so():
    found = run(WEAK, ["exact", "fem_axisymmetric"]).as_json()
    (demand,) = found["verdict"]["demands"]
    assert demand["use"] == pytest.approx(plastic_radius(0.23, 22.85, 2.5, 0) / 3)
    assert any("[uncertain] and correlations are ignored" in one for one in found["warnings"])


@pytest.mark.parametrize("method", ["exact", "fem_axisymmetric", "fem_plane_strain"])
@pytest.mark.parametrize(("share", "outcome"), [(0.97, "broken"), (1.03, "met")])
def test_a_limit_on_the_plastic_radius_is_judged(method, share, outcome):
    limit = f"{share * 3 * plastic_radius(1, 30, 8, 0)} m"
    found = solve(CAVERN, {"limits.plastic_radius": limit, "rock.dilation_angle": "30 deg"}, method)
    assert found.as_json()["verdict"]["demands"][0]["outcome"] == outcome


@pytest.mark.heavy
def test_on_any_section_its_band_holds_the_circles_own():
    """A ratio this near to 1 leaves the textbook radius, but takes the mesh of any section."""
    changes = {"stress.horizontal_ratio": 1.0001, "rock.dilation_angle": "30 deg", "mesh.levels": 3}
    true = 3 * plastic_radius(1, 30, 8, 0)
    found = solve(CAVERN, changes | {"limits.plastic_radius": f"{true} m"}, "fem_plane_strain")
    (demand,) = found.as_json()["verdict"]["demands"]
    assert 0.97 < demand["low"] < 1 < demand["high"] < 1.03


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"limits.plastic_radius": "2 m"}, "more than 3 m"), (ELASTIC, "no rock of the case can")],
)
def test_a_limit_on_the_plastic_radius_that_says_nothing_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        load_case(CAVERN, {"limits.plastic_radius": "5 m"} | changes)


def test_of_two_tubes_the_one_with_more_yielded_rock_is_judged():
    """The other is elastic. The textbook's radius is for endless weak rock, and this is a band."""
    weak = elastic("2 GPa", 0.3, **coulomb("0.7 MPa", 30, 30))
    weak["band"] = {"through": ["20 m", "0 m"], "dip": "90 deg", "thickness": "24 m"}
    case = tunnel("3 m", "6 MPa", **elastic("2 GPa", 0.3)) | {"zones": {"weak": weak}}
    case["tunnel"]["centres"] = [["-20 m", "0 m"], ["20 m", "0 m"]]
    found = rough_solution(load_case(case, {"limits.plastic_radius": "4.9 m"}))
    assert found.peaks[PLASTIC].value == pytest.approx(3 * plastic_radius(0.7, 30, 6, 0), rel=0.04)


def on_a_mesh_file(folder, key, changes=None):
    write_mesh(quarter_ring(np.geomspace(1, 6, 9), ring_cells=4), folder / "ring.msh")
    case = tunnel("1 m", "30 MPa", **elastic("7 GPa", 0.2)) | {
        "mesh": {"file": str(folder / "ring.msh"), "unit": "m"},
        "limits": {"wall_displacement": "3.6 mm"},
        "uncertain": {key: normal("10 %")},
    }
    return load_case(case, {"tunnel.support_pressure": "10 MPa", **(changes or {})})


@pytest.mark.parametrize(
    ("key", "changes", "message"),
    [
        ("tunnel.radius", {}, 'uncertain."tunnel.radius": the mesh file fixes it'),
        (MODULUS, {"mesh.unit": "mm"}, "mesh.file: ring.msh: it lies wholly inside the opening"),
        (MODULUS, {"mesh.file": "absent.msh"}, "mesh.file: absent.msh"),
    ],
)
def test_a_mesh_file_that_does_not_fit_every_draw_is_refused(tmp_path, key, changes, message):
    with pytest.raises(InputError, match=message):
        risk(on_a_mesh_file(tmp_path, key, changes), jobs=1)


def test_a_stress_that_may_turn_is_refused_on_a_mirrored_mesh(tmp_path):
    changes = {"stress.horizontal_ratio": 0.5, "stress.rotation": "0 deg"}
    changes["uncertain"] = {"stress.rotation": normal("10 deg")}
    with pytest.raises(InputError, match=r"mesh\.file: once the keys vary, it is mirrored"):
        risk(on_a_mesh_file(tmp_path, MODULUS, changes), jobs=1)


def test_the_pressure_on_the_wall_of_a_mesh_file_may_vary(tmp_path):
    """By Lamé, u = (1 + ν)(p0 − p)R/E, which is 3.6 mm at p = 9 MPa."""
    _, low, high = risk(on_a_mesh_file(tmp_path, "tunnel.support_pressure"), jobs=1).failure
    assert low < stats.norm.cdf(-1) < high
