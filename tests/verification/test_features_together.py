"""Where two features meet, a key can be dropped or mixed up, and the answer still look sound."""

import math
import re

import numpy as np
import pytest

from verification import InputError, load_case, run
from verification.methods.accuracy.convergence import Convergence
from verification.methods.modelling.staging import steps_of
from verification.methods.modelling.supports import bolts_of
from verification.methods.modelling.tunnel import ground_of, supports_on

# 2G = 2.4 GPa.
ELASTIC = {
    "kind": "deep-tunnel",
    "tunnel": {"radius": "4 m"},
    "stress": {"in_situ": "6 MPa"},
    "rock": {"young_modulus": "3 GPa", "poisson_ratio": 0.25},
    "mesh": {"levels": 1},
}
SHOTCRETE = {"thickness": "0.15 m", "young_modulus": "24 GPa", "poisson_ratio": 0.2}
BRINE = {"unit_weight": "12 kN/m3"}
UNDER_BRINE = {
    "stress": {"depth": "30 m"},
    "rock.unit_weight": "23 kN/m3",
    "water": BRINE | {"table_depth": "7 m"},
}
SOIL = {"unit_weight": "21 kN/m3", "cohesion": "8 kPa", "friction_angle": "27 deg"}
LOOSENING = {
    "kind": "loosening",
    "opening": {"shape": "rectangle", "span": "7 m", "height": "5 m", "cover": "9 m"},
    "layers": [SOIL | {"dilation_angle": "27 deg"}],
    "water": BRINE | {"table_depth": "2 m", "watertight": True},
    "bounds": {"width": 0.1},
}
# The same ground, dry, with 21 − 12 kN/m³ below the table.
BUOYANT = {
    "water": None,
    "layers": [
        LOOSENING["layers"][0] | {"thickness": "2 m"},
        LOOSENING["layers"][0] | {"unit_weight": "9 kN/m3"},
    ],
}


def quantities(case, changes, method):
    return run(load_case(case, changes), method).methods[method].quantities


def test_the_band_that_is_shown_has_the_mesh_the_extent_and_the_smoothing():
    """By hand: u = p·R/2G = 10 mm, and 2 + 5 + 11 % of that is 1.8 mm."""
    band = Convergence((0.0101, 0.01), "two meshes", 0.02, extent=0.05, smoothing=0.11)
    assert band.band_of(-0.01) == pytest.approx(0.0018)
    result = run(ELASTIC, "fem_axisymmetric")
    result.methods["fem_axisymmetric"].convergence["wall_displacement"] = band
    assert re.search(r"\b10\.0 ± 1\.8\b", repr(result))


def test_behind_the_face_of_a_part_the_distance_is_in_that_parts_radii():
    """Vlachopoulos and Diederichs for elastic rock: 1 − (1 − e^−0.15/3)·e^(−1.5·x/r), where r is
    that of a circle as large as the heading, 9 m by 2.5 m.
    """
    changes = {
        "tunnel": {"shape": "rectangle", "span": "9 m", "height": "7 m"},
        "parts": [{"name": "heading", "above": "1 m"}, {"name": "bench"}],
        "lining": SHOTCRETE | {"part": "heading"},
        "stages": [{"excavate": "heading", "behind_face": "1.8 m", "install": "lining"}],
    }
    steps = steps_of(load_case(ELASTIC, changes))
    before = steps[: [bool(step.install) for step in steps].index(True)]
    radius = math.sqrt(9 * 2.5 / math.pi)
    share = 1 - (1 - math.exp(-0.15) / 3) * math.exp(-1.5 * 1.8 / radius)
    assert sum(step.release for step in before) == pytest.approx(share, rel=1e-3)


def test_waters_unit_weight_gives_the_stress_at_rest():
    """By hand, at 30 m: 690 kPa in all, of which 23 m of brine bear 276. At 25 m: 575 and 216."""
    case = load_case(ELASTIC, UNDER_BRINE | {"stress": {"depth": "30 m", "horizontal_ratio": 0.6}})
    assert case.centre_stress[:2] == pytest.approx([0.6 * 414e3 + 276e3, 690e3])
    ground, point = ground_of(case, False), np.array([[8.0, 5.0]])
    assert ground.water.pressure_at(point) == pytest.approx([216e3])
    assert ground.stress_at(point)[0, :2] == pytest.approx([0.6 * 359e3, 359e3])


def test_waters_unit_weight_leaves_goodmans_radius_at_twice_the_head():
    """A table 23 m above the axis is the same as 276 kPa that are held at 46 m.

    The rock must yield: an elastic wall moves alike for any such radius.
    """
    lined = {
        "rock.cohesion": "120 kPa",
        "rock.friction_angle": "28 deg",
        "lining": SHOTCRETE,
        "stages": [{"release": 0.8}, {"install": "lining"}],
    }
    far = {"stress.in_situ": "690 kPa", "water": {"pressure": "276 kPa", "radius": "46 m"}}
    ours, same = (
        quantities(ELASTIC, lined | changes, "convergence_confinement")
        for changes in (UNDER_BRINE, far)
    )
    for name in ("wall_displacement", "lining_thrust"):
        assert ours[name] == pytest.approx(same[name])


@pytest.mark.parametrize("method", ["exact", "fem_axisymmetric"])
def test_waters_unit_weight_turns_the_pressure_into_the_head_of_the_inflow(method):
    """Thiem: Q = 2π·k·h/ln(70/4), with h = 900/12 m."""
    water = BRINE | {"pressure": "900 kPa", "radius": "70 m", "permeability": "3e-7 m/s"}
    inflow = quantities(ELASTIC, {"water": water}, method)["inflow"]
    assert inflow == pytest.approx(2 * math.pi * 3e-7 * 75 / math.log(70 / 4), rel=2e-3)


def test_waters_unit_weight_lifts_the_ground_of_a_loosening_formula():
    """Archimedes: still water gives the pressures of dry ground that is lighter by as much."""
    wet, dry = (quantities(LOOSENING, changes, "terzaghi") for changes in ({}, BUOYANT))
    assert wet["roof_pressure"] == pytest.approx(dry["roof_pressure"])
    assert wet["wall_pressure"] == pytest.approx(dry["wall_pressure"])


def test_waters_unit_weight_lifts_the_ground_of_the_bounds_and_loads_the_roof():
    """Archimedes again, so the two brackets overlap. By hand, 7 m of brine are 84 kPa."""
    methods = ["fem_kinematic", "fem_static"]
    wet, dry = (run(load_case(LOOSENING, changes), methods).methods for changes in ({}, BUOYANT))
    for name in methods:
        assert wet[name].quantities["water_pressure"] == pytest.approx(84e3)
        assert wet[name].quantities["roof_pressure"] == pytest.approx(
            dry[name].quantities["roof_pressure"], rel=0.02
        )


def test_waters_unit_weight_decides_which_ground_would_float():
    """11 kN/m³ is more than fresh water weighs, and less than this brine."""
    light = {"layers.1.unit_weight": "11 kN/m3"}
    load_case(LOOSENING, light | {"water.unit_weight": None})
    with pytest.raises(InputError, match=r"layers\.1\.unit_weight"):
        load_case(LOOSENING, light)


@pytest.fixture(scope="module")
def twins():
    tunnels = {"tunnel.centres": [["-9 m", "0 m"], ["9 m", "0 m"]], "stress.base_depth": "50 m"}
    return run(load_case(ELASTIC, UNDER_BRINE | tunnels), "fem_plane_strain")


def test_waters_unit_weight_is_the_same_in_the_audit(twins):
    """Virtual work: the stresses balance the weight and the seepage, which the audit finds anew."""
    assert twins.checks
    assert [check.name for check in twins.checks if not check.passed] == []


def test_pecks_curve_gives_each_of_two_tunnels_its_own_lost_volume(twins):
    """Peck: V/(√(2π)·i)·exp(−x²/2i²) over each tunnel, with V = 2π·R·u and i half of the depth."""
    solution = twins.methods["fem_plane_strain"]
    volume, width = 2 * math.pi * 4 * solution.quantities["wall_displacement"], 15
    surface = solution.profiles["surface"]
    bells = sum(np.exp(-((surface["x"] - centre) ** 2) / (2 * width**2)) for centre in (-9, 9))
    expected = volume / (math.sqrt(2 * math.pi) * width) * bells
    assert surface["peck_settlement"] == pytest.approx(expected, rel=1e-3)
    assert solution.quantities["peck_settlement"] == pytest.approx(expected.max(), rel=1e-3)
    assert solution.quantities["volume_loss"] == pytest.approx(volume / (16 * math.pi), rel=1e-3)


@pytest.fixture(scope="module")
def young_lining():
    """Loaded at two days, when the concrete has 0.3 of its stiffness and 0.4 of its strength.

    The concrete is given no strength, so that the steel alone is judged.
    """
    sets = {
        "area": "60 cm2",
        "inertia": "1500 cm4",
        "depth": "0.12 m",
        "spacing": "0.8 m",
        "young_modulus": "200 GPa",
        "yield_strength": "350 MPa",
    }
    hardening = [
        {"age": "1 day", "stiffness": 0.2, "strength": 0.25},
        {"age": "3 day", "stiffness": 0.4, "strength": 0.55},
    ]
    changes = {
        "lining": SHOTCRETE | {"steel_sets": sets, "hardening": hardening},
        "stages": [{"release": 0.6}, {"install": "lining", "wait": "2 day"}, {"release": 0.4}],
    }
    return quantities(ELASTIC, changes, "fem_axisymmetric")


# By hand, as springs side by side: the ring's EA in N/m, and the closure under the last 2.4 MPa.
YOUNG_RING = 0.3 * 24e9 / (1 - 0.2**2) * 0.15 + 200e9 * 60e-4 / 0.8
YOUNG_CLOSURE = 2.4e6 / (2.4e9 / 4 + YOUNG_RING / 4**2)


def test_steel_sets_are_stiff_while_the_concrete_is_young(young_lining):
    """A thin ring: N = EA·u/R."""
    assert young_lining["lining_thrust"] == pytest.approx(YOUNG_RING * YOUNG_CLOSURE / 4, rel=2e-3)


def test_steel_sets_are_strong_while_the_concrete_is_young(young_lining):
    """A thin ring's outer fibre: σ = E·u/R·(1 + d/2R), against all of the yield strength."""
    stress = 200e9 * YOUNG_CLOSURE / 4 * (1 + 0.12 / 8)
    assert young_lining["lining_utilisation"] == pytest.approx(stress / 350e6, rel=2e-3)


def test_sliding_joints_on_a_stretch_spread_their_gap_over_that_stretch():
    """By hand: the arch above half of the radius is a third of the circle, 8π/3 m."""
    joints = {"thrust": "700 kN/m", "gap": "0.3 m"}
    changes = {
        "tunnel.centres": [["-9 m", "0 m"], ["9 m", "0 m"]],
        "lining": SHOTCRETE | {"above": "2 m", "sliding_joints": joints},
    }
    lining = supports_on(load_case(ELASTIC, changes), "wall", 8)["lining"]
    assert lining.most_slip == pytest.approx(0.3 / (8 * math.pi / 3), rel=0.01)


def test_an_anchored_bolt_keeps_its_plate_and_its_anchor_apart():
    """The widths are those of the case."""
    bolts = {
        "type": "end-anchored",
        "length": "3 m",
        "diameter": "22 mm",
        "ring_spacing": "1.2 m",
        "axial_spacing": "1.5 m",
        "young_modulus": "200 GPa",
        "plate_width": "0.15 m",
        "anchor_width": "0.4 m",
    }
    found = bolts_of(load_case(ELASTIC, {"bolts": bolts}).bolts, 8)
    assert (found.plate_width, found.anchor_width) == pytest.approx((0.15, 0.4))


def test_a_residual_gsi_is_as_disturbed_as_the_peak():
    """The same rock by its constants, from the formulas of Hoek and others (2002) with D = 0.6."""

    def constants(gsi):
        return {
            "mb": 12 * math.exp((gsi - 100) / (28 - 14 * 0.6)),
            "s": math.exp((gsi - 100) / (9 - 3 * 0.6)),
            "a": 1 / 2 + (math.exp(-gsi / 15) - math.exp(-20 / 3)) / 6,
        }

    rock = ELASTIC["rock"] | {"model": "hoek-brown", "intact_strength": "40 MPa"}
    brittle = {"plastic_strain": 0}
    by_index = {"gsi": 55, "mi": 12, "disturbance": 0.6, "residual": brittle | {"gsi": 35}}
    by_constants = constants(55) | {"residual": brittle | constants(35)}
    ours, same = (
        quantities(ELASTIC, {"rock": rock | keys}, "exact") for keys in (by_index, by_constants)
    )
    for name in ("wall_displacement", "plastic_radius"):
        assert ours[name] == pytest.approx(same[name])
