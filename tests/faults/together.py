"""Errors where two features meet, put into a copy of the source, which a named test must catch.

This file is a plug-in, like seeded.py. It needs pytest.
"""

import re
import runpy
from pathlib import Path

from verification import entry

SHARED = runpy.run_path(str(Path(__file__).with_name("mutating.py")))
Fault, run_with = SHARED["Fault"], SHARED["run_with"]
TESTS = sorted(SHARED["ROOT"].glob("tests/verification/test_features_*.py"))

SAFETY = "verification/methods/modelling/collapse.py"
SAFETY_ROCKS = "verification/methods/modelling/collapse_ground.py"
ABAQUS = "verification/report/exports/abaqus.py"
KEYWORDS = "verification/report/exports/keywords/job.py"
OPENGEOSYS = "verification/report/exports/opengeosys/rocks.py"
EXCHANGE = "verification/methods/elements/exchange.py"
STAGING = "verification/methods/modelling/staging.py"
SUPPORTS = "verification/methods/modelling/supports.py"
WATER = "verification/cases/water.py"
FAULTS = [
    Fault(
        "the factor of safety takes the peak strength",
        SAFETY_ROCKS,
        "model.weakest()",
        "model",
        "test_safety_takes_the_residual_strength_in_each_layer_that_softens",
    ),
    Fault(
        "the factor of safety ignores the water",
        SAFETY,
        "case.water.under(depth) if case.water else None",
        "None",
        "test_safety_feels_the_water",
    ),
    Fault(
        "the factor of safety gives every bolt a plate",
        SAFETY,
        "if bolts.has_plate:",
        "if True:",
        "test_safety_gives_a_plate_only_to_bolts_that_have_one",
    ),
    Fault(
        "the factor of safety drops the tensile strength",
        SAFETY_ROCKS,
        "rock.tensile_strength",
        "None",
        "test_safety_keeps_each_layers_tensile_strength",
    ),
    Fault(
        "the factor of safety takes young concrete as hard",
        SAFETY,
        "lining.strength_share(age)",
        "lining.strength_share(math.inf)",
        "test_safety_checks_each_stage_with_the_concrete_of_its_age",
    ),
    Fault(
        "the factor of safety bonds a cable's free length",
        SAFETY,
        "(bolts.free_length or 0) * axis",
        "0.1 * axis",
        "test_safety_gives_a_cable_no_bond_along_its_free_length",
    ),
    Fault(
        "the factor of safety mirrors the bolts of one side",
        SAFETY,
        "linings + bolt_sets",
        "linings",
        "test_safety_solves_both_halves_if_only_one_is_bolted",
    ),
    Fault(
        "φ for ψ, to Abaqus",
        KEYWORDS,
        "rock.dilation_angle",
        "rock.friction_angle",
        "test_abaqus_gets_each_layers_friction_and_then_its_dilation",
    ),
    Fault(
        "the cohesion for the tension cutoff, to Abaqus",
        KEYWORDS,
        "row(rock.tensile_strength",
        "row(rock.cohesion",
        "test_abaqus_gets_a_tension_cutoff_for_the_rock_that_has_one",
    ),
    Fault(
        "the horizontal ratio for the axial one, to Abaqus",
        ABAQUS,
        "ratios[2]",
        "ratios[0]",
        "test_abaqus_gets_the_axial_ratio_beside_the_horizontal_one",
    ),
    Fault(
        "φ for ψ, to OpenGeoSys",
        OPENGEOSYS,
        "rock.dilation_angle",
        "rock.friction_angle",
        "test_opengeosys_gets_each_layers_friction_and_dilation",
    ),
    Fault(
        "every layer weighs from the surface, to OpenGeoSys",
        OPENGEOSYS,
        "top -= layer.thickness",
        "top -= 0",
        "test_opengeosys_gets_the_weight_of_each_layer_down_to_a_point",
    ),
    Fault(
        "no modulus gradient, to OpenGeoSys",
        OPENGEOSYS,
        "stiffness_factors.copy()",
        "stiffness_factors**0",
        "test_opengeosys_gets_a_modulus_that_rises_from_its_layers_top",
    ),
    Fault(
        "an export releases the support pressure too",
        EXCHANGE,
        "model.support_pressure",
        "0.0",
        "test_an_export_leaves_the_support_pressure_on_the_wall",
    ),
    Fault(
        "an export does not add up the releases",
        "verification/report/exports/opengeosys/runs.py",
        "self.shares[-1] + action.release",
        "action.release",
        "test_an_export_adds_up_the_releases_of_the_stages",
    ),
    Fault(
        "an export with creep does not add up the releases",
        "verification/report/exports/opengeosys/runs.py",
        "share + release * done",
        "release * done",
        "test_an_export_with_creep_adds_up_the_releases",
    ),
    Fault(
        "the band is the mesh's alone",
        "verification/methods/accuracy/convergence.py",
        "sum(self.parts.values())",
        "self.index",
        "test_the_band_that_is_shown_has_the_mesh_the_extent_and_the_smoothing",
    ),
    Fault(
        "the printed band is the mesh's alone",
        "verification/judging/quantities.py",
        "band.band_of(value)",
        "band.index * abs(value)",
        "test_the_band_that_is_shown_has_the_mesh_the_extent_and_the_smoothing",
    ),
    Fault(
        "behind_face takes the whole section's radius for a part",
        STAGING,
        "math.sqrt(area / math.pi)",
        "math.inf",
        "test_behind_the_face_of_a_part_the_distance_is_in_that_parts_radii",
    ),
    Fault(
        "fresh water on a watertight roof",
        WATER,
        "self.unit_weight * max(",
        "9810 * max(",
        "test_waters_unit_weight_lifts_the_ground_of_the_bounds_and_loads_the_roof",
    ),
    Fault(
        "fresh water in the elements",
        WATER,
        "unit_weight=self.unit_weight",
        "unit_weight=9810",
        "test_waters_unit_weight_gives_the_stress_at_rest",
    ),
    Fault(
        "fresh water in the bounds of a loosening case",
        "verification/methods/elements/bounds.py",
        "case.water.under(0.0)",
        "replace(case.water.under(0.0), unit_weight=9810)",
        "test_waters_unit_weight_lifts_the_ground_of_the_bounds_and_loads_the_roof",
    ),
    Fault(
        "fresh water in the loosening formulas",
        "verification/methods/formulas/loosening.py",
        "water.unit_weight",
        "9810",
        "test_waters_unit_weight_lifts_the_ground_of_a_loosening_formula",
    ),
    Fault(
        "fresh water in Goodman's radius",
        STAGING,
        "case.water.unit_weight",
        "9810",
        "test_waters_unit_weight_leaves_goodmans_radius_at_twice_the_head",
    ),
    Fault(
        "fresh water in the exact inflow",
        "verification/methods/formulas/circle.py",
        "case.water.unit_weight",
        "9810",
        "test_waters_unit_weight_turns_the_pressure_into_the_head_of_the_inflow",
    ),
    Fault(
        "fresh water in the elements' inflow",
        "verification/methods/readings/tunnel.py",
        "case.water.unit_weight",
        "9810",
        "test_waters_unit_weight_turns_the_pressure_into_the_head_of_the_inflow",
    ),
    Fault(
        "fresh water in the audit",
        "verification/methods/accuracy/audited_ground.py",
        "water.unit_weight",
        "9810",
        "test_waters_unit_weight_is_the_same_in_the_audit",
    ),
    Fault(
        "fresh water in the refusal of ground that floats",
        WATER,
        "<= self.unit_weight",
        "<= 9810",
        "test_waters_unit_weight_decides_which_ground_would_float",
    ),
    Fault(
        "Peck's curve gives each twin the volume of both",
        "verification/methods/readings/movement.py",
        "lost / widths",
        "lost.sum() / widths",
        "test_pecks_curve_gives_each_of_two_tunnels_its_own_lost_volume",
    ),
    Fault(
        "steel sets gain stiffness with the concrete",
        SUPPORTS,
        "ages and one.is_concrete",
        "ages",
        "test_steel_sets_are_stiff_while_the_concrete_is_young",
    ),
    Fault(
        "steel sets gain strength with the concrete",
        "verification/methods/readings/utilisation.py",
        " if profile.is_concrete else 1.0",
        "",
        "test_steel_sets_are_strong_while_the_concrete_is_young",
    ),
    Fault(
        "a stretch's sliding joints are spread all round",
        "verification/methods/modelling/tunnel.py",
        "case.length_of(one)",
        "2 * np.pi * case.radius",
        "test_sliding_joints_on_a_stretch_spread_their_gap_over_that_stretch",
    ),
    Fault(
        "an anchor is as wide as its plate",
        SUPPORTS,
        "table.anchor_width",
        "table.plate_width",
        "test_an_anchored_bolt_keeps_its_plate_and_its_anchor_apart",
    ),
    Fault(
        "a residual gsi is undisturbed",
        "verification/cases/rocks/hoek_brown.py",
        '{"residual": None}',
        '{"residual": None, "disturbance": 0}',
        "test_a_residual_gsi_is_as_disturbed_as_the_peak",
    ),
]


def pytest_with(faults, *arguments):
    return run_with(faults, "pytest", "-q", "-p", "no:cacheprovider", *arguments, *TESTS)


def is_caught(fault):
    """Whether its test fails. An error in a fixture or at an import does not count."""
    done = pytest_with([fault], "-k", fault.catchers)
    return bool(re.search(rf"^FAILED .*::{fault.catchers}\b", done.stdout, re.MULTILINE))


@entry(
    "seeded-faults-together",
    "errors put into a copy of the source on purpose",
    full=True,
    long=True,
)
def seeded_faults_together(evidence):
    """A named test catches each of these errors where two features meet, and passes without it."""
    evidence.at_most("pytest's exit status without a fault", abs(pytest_with([]).returncode), 0)
    rows = [[one.name, one.file, one.catchers if is_caught(one) else ""] for one in FAULTS]
    evidence.at_most("faults that their test let through", sum(not row[2] for row in rows), 0)
    evidence.table(["Fault", "Put into", "Caught by"], rows)
