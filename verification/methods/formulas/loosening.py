"""The paper's mechanism and the classical formulas, as methods."""

import math

import numpy as np

from analytic.classical import loosening
from analytic.layered_ground import Layer, Opening
from analytic.rigid_blocks.fans import hyperbola, power_curve
from analytic.rigid_blocks.search import governing_mechanism
from verification.cases.errors import NotApplicableError
from verification.cases.loosening import LooseningCase
from verification.methods.readings.ends import as_too_little
from verification.methods.solution import Solution


def opening_of(case: LooseningCase) -> Opening:
    """The rectangle round the section. Ground in still water has its buoyant weight."""
    section, layers, top = case.opening.section, [], 0.0
    water = None if case.is_drained else case.water
    table, lift = (water.table_depth, water.unit_weight) if water else (math.inf, 0.0)
    for layer in case.layers:
        bottom = top + (layer.thickness or math.inf)
        for start, end, less in ((top, min(bottom, table), 0), (max(top, table), bottom, lift)):
            if start < end:
                layers.append(Layer(layer.unit_weight - less, *layer.strength, end - start))
        top = bottom
    return Opening(
        section.span,
        section.height,
        case.opening.cover,
        layers,
        case.support.wall_ratio,
        case.opening.surcharge,
    )


def rigid_blocks(case: LooseningCase) -> Solution:
    opening, given = opening_of(case), case.mechanism
    boundary = np.array(given.points) if given.points else None
    if given.a and given.b:
        boundary = (power_curve if given.curve == "open" else hyperbola)(opening, given.a, given.b)
    found = governing_mechanism(opening, boundary, given.m, given.n)
    zone = "open" if found.fans.is_open else "closed"
    solution = Solution(
        {
            "roof_pressure": found.roof_pressure,
            "wall_pressure": found.roof_pressure * opening.wall_ratio,
        },
        simplification="its few rigid blocks cannot take the worst mechanism's shape",
        assumptions=[
            f"{len(found.velocities)} blocks in each half, in a loose zone that is {zone}; its "
            f"boundary is {'optimised' if boundary is None else 'as given'}. Any mechanism "
            "underestimates the pressure."
        ],
        details={
            "zone": zone,
            "centre_depth": opening.surface - found.fans.centre,
            "blocks": found.fans.blocks(),
            "velocities": found.velocities,
            "external_power": found.external_power,
            "support_power": found.support_power,
            "dissipation": found.dissipation,
        },
    )
    return as_too_little(case, solution)


def _classical(
    case: LooseningCase, pressures: loosening.Pressures, mechanism: str, use: str
) -> Solution:
    quantities = {
        "roof_pressure": pressures.roof,
        "wall_pressure": pressures.wall,
        "wall_pressure_top": pressures.wall_top,
        "wall_pressure_bottom": pressures.wall_bottom,
    }
    if pressures.load_height:
        quantities["load_height"] = pressures.load_height
    solution = Solution(quantities, simplification=f"it assumes {mechanism}")
    solution.assumptions = [f"It assumes {mechanism}. {use}"]
    if pressures.caution:
        solution.warnings.append(f"the case is outside its range, since {pressures.caution}")
    if 0 < (pressures.load_height or 0) < case.opening.cover and case.opening.surcharge:
        solution.warnings.append("its loose zone ends below the surface, so it has no surcharge")
    return solution


def terzaghi(case: LooseningCase) -> Solution:
    pressures = loosening.terzaghi(opening_of(case), case.formulas.lateral_ratio)
    return _classical(
        case,
        pressures,
        "a column that hangs on two upright planes",
        "For soil and crushed rock, at any depth.",
    )


def bierbaumer(case: LooseningCase) -> Solution:
    pressures = loosening.bierbaumer(opening_of(case))
    return _classical(
        case, pressures, "a column with active earth pressure on its sides", "For shallow cover."
    )


def xie_jiaxiao(case: LooseningCase) -> Solution:
    pressures = loosening.xie_jiaxiao(opening_of(case), case.formulas.side_friction_share)
    return _classical(
        case, pressures, "a column between two wedges, with no cohesion", "For shallow cover."
    )


def protodyakonov(case: LooseningCase) -> Solution:
    pressures = loosening.protodyakonov(opening_of(case), case.formulas.firmness)
    return _classical(
        case, pressures, "that only the ground under a natural arch is loose", "For deep cover."
    )


def railway_code(case: LooseningCase) -> Solution:
    if case.formulas.grade is None:
        raise NotApplicableError("it needs the rock grade, formulas.grade")
    pressures = loosening.railway_code(opening_of(case), case.formulas.grade)
    return _classical(
        case, pressures, "the height of past roof falls in this grade of rock", "For deep cover."
    )


def fraldi_guarracino(case: LooseningCase) -> Solution:
    given = case.formulas.envelope
    envelope = loosening.CurvedEnvelope(**vars(given)) if given else None
    pressures = loosening.fraldi_guarracino(opening_of(case), envelope)
    return _classical(
        case, pressures, "that a block falls from the roof while the walls hold", "For deep cover."
    )


CLASSICAL = (terzaghi, bierbaumer, xie_jiaxiao, protodyakonov, railway_code, fraldi_guarracino)
