"""Every key of a case must reach the limit analysis, and the files for other programs."""

import math
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from verification import InputError, export, load_case, run
from verification.catalogue.cases import tunnel
from verification.methods.accuracy.refining import site_of
from verification.methods.modelling.collapse import site_problem
from verification.methods.modelling.states import states_of

COVER = {
    "thickness": "6 m",
    "unit_weight": "18 kN/m3",
    "young_modulus": "0.4 GPa",
    "poisson_ratio": 0.3,
    "cohesion": "300 kPa",
    "friction_angle": "26 deg",
    "dilation_angle": "4 deg",
}
SITE = {
    "kind": "deep-tunnel",
    "tunnel": {"radius": "3 m"},
    "stress": {"depth": "20 m"},
    "layers": [COVER],
    "rock": {
        "unit_weight": "24 kN/m3",
        "young_modulus": "2 GPa",
        "poisson_ratio": 0.25,
        "cohesion": "900 kPa",
        "friction_angle": "37 deg",
        "dilation_angle": "11 deg",
    },
}
BRINE = {"table_depth": "8 m", "unit_weight": "12 kN/m3"}
# The bar holds 245 kN, and each metre of the bond 0.8 MPa·π·25 mm = 62.8 kN.
BOLTS = {
    "type": "grouted",
    "length": "4 m",
    "diameter": "25 mm",
    "ring_spacing": "1.2 m",
    "axial_spacing": "1.5 m",
    "young_modulus": "200 GPa",
    "yield_strength": "500 MPa",
    "bond_stiffness": "0.7 GPa/m",
    "bond_strength": "0.8 MPa",
}
BAR, BOND = 500e6 * math.pi * 0.025**2 / 4, 0.8e6 * math.pi * 0.025


def problem_of(changes):
    """What the factor of safety is found for."""
    case = load_case(SITE, changes)
    return site_problem(case, states_of(case)[-1])


def strength_of(layer):
    """c, φ and ψ, in Pa and degrees."""
    rock = layer.material
    return rock.cohesion, math.degrees(rock.friction_angle), math.degrees(rock.dilation_angle)


def bar_of(bolts):
    """One over a flat roof at y = 2.5 m, where each bolt has 1.2 m by 1.5 m."""
    roof = {"shape": "rectangle", "span": "12 m", "height": "5 m"}
    return problem_of({"tunnel": roof, "bolts": bolts | {"above": "2.4 m"}}).support.bars[1]


def test_safety_takes_the_residual_strength_in_each_layer_that_softens():
    """The strengths are the case's residual ones, and the peak's where it gives none."""
    residual = {"cohesion": "350 kPa", "friction_angle": "31 deg", "dilation_angle": "6 deg"}
    changes = {
        "layers.1.residual": {"cohesion": "70 kPa", "plastic_strain": 0.03},
        "rock.residual": residual | {"plastic_strain": 0.02},
    }
    cover, rock = problem_of(changes).terrain.rocks
    assert strength_of(cover) == pytest.approx((70e3, 26, 4))
    assert strength_of(rock) == pytest.approx((350e3, 31, 6))


def test_safety_keeps_each_layers_tensile_strength():
    """The strengths are those of the case."""
    changes = {"layers.1.tensile_strength": "0 kPa", "rock.tensile_strength": "130 kPa"}
    assert [layer.material.tensile_strength for layer in problem_of(changes).terrain.rocks] == [
        0,
        130e3,
    ]


def test_safety_feels_the_water():
    """Archimedes: in still water the ground weighs 12 kN/m³ less from 8 m down, which is y = 12."""
    lining = {"thickness": "0.3 m", "young_modulus": "30 GPa", "poisson_ratio": 0.2}
    problem = problem_of({"water": BRINE | {"watertight": True}, "lining": lining})
    mesh = problem.first_mesh()
    discrete, (_, y) = problem.discretise(mesh), mesh.points[mesh.cells].mean(axis=1).T
    weight = -discrete.body_force[:, 1]
    expected = np.select([y > 14, y > 12], [18e3, 24e3], 12e3)
    assert weight == pytest.approx(expected)


def test_safety_checks_each_stage_with_the_concrete_of_its_age():
    """By hand: 12 h lie half way through the table, so the concrete has 0.6 of its 30 MPa."""
    ages = [
        {"age": f"{age} h", "stiffness": share, "strength": share}
        for age, share in ((0, 0.2), (24, 1))
    ]
    lining = {"thickness": "0.2 m", "young_modulus": "20 GPa", "poisson_ratio": 0.2}
    lining |= {"compressive_strength": "30 MPa", "hardening": ages}
    stages = [{"release": 0.3}, {"install": "lining"}, {"wait": "12 h"}, {"release": 0.7}]
    case = load_case(SITE, {"lining": lining, "stages": stages})
    bare, lined = (site_problem(case, one).support.shells for one in states_of(case))
    assert not bare
    assert lined[0].members[0].compressive_strength == pytest.approx(18e6)


def test_safety_gives_a_plate_only_to_bolts_that_have_one():
    """The strengths are those of one bolt, for each 1.5 m of tunnel. Ten share the 12.2 m that
    the pattern covers.
    """
    plain, plated = bar_of(BOLTS), bar_of(BOLTS | {"face_plate": True, "plate_width": "0.3 m"})
    assert (plain.strength, plain.bond) == pytest.approx(
        np.array([BAR, BOND]) / 1.5 * 1.22 / 1.2, rel=1e-3
    )
    assert plain.plate is None
    assert np.ptp(plated.plate.path[:, 0]) == pytest.approx(0.3)


def test_safety_gives_a_cable_no_bond_along_its_free_length():
    cable = bar_of(BOLTS | {"type": "cable", "free_length": "2.5 m"})
    assert cable.bonded.path[:, 1] == pytest.approx([5, 6.5])


def test_safety_solves_both_halves_if_only_one_is_bolted():
    """A mirror would give the bare side bolts too."""
    assert problem_of({"bolts": BOLTS | {"ring_spacing": "1.178 m"}}).half
    assert not problem_of({"bolts": BOLTS | {"right_of": "0.5 m"}}).half


@pytest.mark.parametrize("side", [{"right_of": "-2 m"}, {"left_of": "2 m"}])
def test_a_lining_that_leaves_one_upright_wall_bare_is_not_mirrored(side):
    lining = {"thickness": "0.3 m", "young_modulus": "30 GPa", "poisson_ratio": 0.2} | side
    box = {"shape": "rectangle", "span": "4 m", "height": "6 m"}
    changes = {"tunnel": box, "lining": lining | {"compressive_strength": "30 MPa"}}
    assert not problem_of(changes).half
    assert not site_of(load_case(SITE, changes)).half


def test_safety_leaves_a_share_of_the_total_stress_on_a_drained_wall():
    """By hand: at the axis, 6 m at 18 kN/m³ and 14 m at 24 weigh 444 kPa, and a quarter is left."""
    case = load_case(
        SITE, {"water": BRINE, "stages": [{"release": 0.75}, {"install": "bolts"}], "bolts": BOLTS}
    )
    stress = site_problem(case, states_of(case)[0]).wall_stress(np.array([[3.0, 0.0]]))
    assert stress[0] == pytest.approx(111e3 * np.eye(2))


def test_safety_floods_a_lining_when_the_displacement_model_does():
    """With the next release, by when this concrete is hard."""
    ages = [{"age": f"{n} h", "stiffness": x, "strength": x} for n, x in ((0, 0.01), (9, 1))]
    lining = {"thickness": "0.3 m", "young_modulus": "30 GPa", "poisson_ratio": 0.2}
    stages = [{"release": 0.3}, {"install": "lining", "wait": "9 h"}, {"release": 0.7}]
    changes = {"water": BRINE | {"watertight": True}, "lining": lining | {"hardening": ages}}
    states = states_of(load_case(SITE, changes | {"stages": stages}))
    assert [one.ages for one in states if one.is_flooded] == [(("lining", 9 * 3600),)]


def test_safety_refuses_bolts_below_the_base():
    with pytest.raises(InputError, match=r"stress\.base_depth"):
        run(load_case(SITE, {"bolts": BOLTS, "stress.base_depth": "25 m"}), "fem_safety")


def exported(tmp_path_factory, target, changes):
    """The folder of the files, for a case in which no two numbers are alike."""
    shared = {
        "stress": {"depth": "20 m", "horizontal_ratio": 0.7, "axial_ratio": 0.45},
        "tunnel.support_pressure": "50 kPa",
        "stages": [{"release": 0.25}, {"release": 0.4}, {"release": 0.35}],
        "mesh.levels": 1,
        "solver": {"steps": 2, "smoothing_length": "0 m"},
    }
    folder = tmp_path_factory.mktemp(target)
    export(load_case(SITE, shared | changes), target).save(folder)
    return folder


@pytest.fixture(scope="module")
def abaqus(tmp_path_factory):
    """Each keyword's line, with the lines of data under it."""
    folder = exported(tmp_path_factory, "abaqus", {"rock.tensile_strength": "600 kPa"})
    cards = ("\n" + (folder / "model.inp").read_text("utf-8")).split("\n*")[1:]
    return [(card.splitlines()[0], card.splitlines()[1:]) for card in cards]


@pytest.fixture(scope="module")
def opengeosys(tmp_path_factory):
    return exported(tmp_path_factory, "opengeosys", {"rock.modulus_gradient": "30 MPa/m"})


def numbers_under(cards, keyword):
    """A table for each time that the keyword is given."""
    return [np.loadtxt(lines, delimiter=",", ndmin=2) for name, lines in cards if name == keyword]


def test_abaqus_gets_each_layers_friction_and_then_its_dilation(abaqus):
    """The angles of the case, in the order of the keyword's data line."""
    angles = np.vstack(numbers_under(abaqus, "MOHR COULOMB"))
    assert angles == pytest.approx(np.array([[26, 4], [37, 11]]))


def test_abaqus_gets_a_tension_cutoff_for_the_rock_that_has_one(abaqus):
    """The strength is that of the case."""
    assert [table[0, 0] for table in numbers_under(abaqus, "TENSION CUTOFF")] == [600e3]


def test_abaqus_gets_the_axial_ratio_beside_the_horizontal_one(abaqus):
    """The ratios of the case, as the last two numbers of each geostatic line."""
    (table,) = numbers_under(abaqus, "INITIAL CONDITIONS, TYPE=STRESS, GEOSTATIC")
    assert np.unique(table[:, 5:], axis=0) == pytest.approx(np.array([[0.7, 0.45]]))


def test_opengeosys_gets_each_layers_friction_and_dilation(opengeosys):
    """The angles are those of the case."""
    project = ElementTree.parse(opengeosys / "model.prj")

    def angles(key):
        names = [one.get("parameter") for one in project.iterfind(f".//*[@name='{key}']")]
        return [float(project.findtext(f"parameters/*[name='{name}']/values")) for name in names]

    assert angles("FrictionAngle") == pytest.approx([26, 37])
    assert angles("DilatancyAngle") == pytest.approx([4, 11])


def test_opengeosys_gets_the_weight_of_each_layer_down_to_a_point(opengeosys):
    """By hand, at y = 3: 6 m of 18 kN/m³ and 11 m of 24, times each ratio, tension positive."""
    formulas = ElementTree.parse(opengeosys / "model.prj").iterfind(
        ".//*[name='in_situ']/expression"
    )
    names = {"y": 3, "clamp": lambda least, value, most: min(max(value, least), most)}
    stress = [eval(formula.text, names) for formula in formulas]
    assert stress == pytest.approx([-0.7 * 372e3, -372e3, -0.45 * 372e3, 0])


def test_opengeosys_gets_a_modulus_that_rises_from_its_layers_top(opengeosys):
    """By hand: 0.4 GPa above y = 14, and then 2 GPa and 30 MPa more for each metre."""
    rock = meshio.read(opengeosys / "rock.vtu")
    y = rock.points[rock.cells[0].data, 1].mean(axis=1)
    expected = np.where(y > 14, 0.4e9, 2e9 + 30e6 * (14 - y))
    assert rock.cell_data["young"][0].ravel() == pytest.approx(expected, rel=2e-3)


def test_an_export_leaves_the_support_pressure_on_the_wall(opengeosys):
    """By hand: over the 6 m of its height, one side loses 0.7·444 kPa less the 50 that stay."""
    wall = meshio.read(opengeosys / "wall.vtu")
    push = wall.point_data["relief_x"].ravel()[wall.points[:, 0] >= 0].sum()
    assert push == pytest.approx(-6 * (0.7 * 444e3 - 50e3), rel=1e-3)


def test_an_export_adds_up_the_releases_of_the_stages(opengeosys):
    """By hand: 0.25, then 0.4 more, and then the rest."""
    times = ElementTree.parse(opengeosys / "model.prj").findtext(".//fixed_output_times")
    assert [float(time) for time in times.split()] == pytest.approx([0.25, 0.65, 1])


def test_an_export_with_creep_adds_up_the_releases(tmp_path):
    """By hand: 0.25 is held through the wait, and the rest brings it to 1."""
    rock = {"bulk_modulus": "3 GPa", "shear_modulus": "2 GPa", "kelvin_shear_modulus": "1 GPa"}
    rock |= {"model": "burgers", "kelvin_viscosity": "1e15 Pa*s", "maxwell_viscosity": "1e18 Pa*s"}
    stages = [{"release": 0.25}, {"wait": "2 d"}, {"release": 0.75}]
    case = tunnel("3 m", "5 MPa", **rock) | {"stages": stages, "mesh": {"levels": 1}}
    export(case, "opengeosys").save(tmp_path)
    curve = ElementTree.parse(tmp_path / "model.prj").findtext(".//curve[name='release']/values")
    assert np.unique(np.array(curve.split(), float)) == pytest.approx([0, 0.25, 1])
