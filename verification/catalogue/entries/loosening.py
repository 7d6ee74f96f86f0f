"""Loosening pressure: the bounds, the blocks and the classical formulas."""

import math
from typing import Any

import numpy as np

from analytic.classical.loosening import deep_cover
from fem import Layer, UnifiedStrength
from fem.limit_analysis.bracket import bracket
from fem.limit_analysis.problem import LimitProblem
from verification.catalogue.cases import SOFT_OVER_HARD, answer, layered, solve
from verification.catalogue.entry import Evidence, entry
from verification.judging.assessment import Assessment
from verification.report.figures.loosening import figures

BOUNDS = ("fem_kinematic", "fem_static")
INDEPENDENT = "an independent finite-element limit analysis on about 5,500 triangles"
WILSON = "Wilson, Abbo, Sloan and Lyamin 2011, second-hand"
# Cover over diameter, γD/cu, and their bounds on N = (surcharge − tunnel pressure)/cu.
WILSON_ROWS = [(1, 0, 2.43, 2.45), (3, 0, 4.12, 4.16), (2, 1, 1.17, 1.20), (3, 2, -2.62, -2.57)]


def bounds_of(result: Assessment) -> tuple[float, float]:
    """In kPa."""
    low, high = (result.methods[name].quantities["roof_pressure"] / 1e3 for name in BOUNDS)
    return low, high


def overlaps(
    evidence: Evidence, name: str, ours: tuple[float, float], theirs: tuple[float, float]
) -> None:
    name = f"{name}: distance between the brackets"
    evidence.at_most(name, max(ours[0] - theirs[1], theirs[0] - ours[1], 0), 0)
    evidence.values[name] = f"{ours[0]:.4g} to {ours[1]:.4g}", f"{theirs[0]:.4g} to {theirs[1]:.4g}"


@entry("loosening-bracket", INDEPENDENT)
def soft_over_hard(evidence: Evidence) -> None:
    """In soft ground over hard, the default bracket is within 3 %, overlaps the reference, and
    lies above the blocks.
    """
    result = evidence.adopt("order", solve(SOFT_OVER_HARD))
    low, high = bounds_of(result)
    overlaps(evidence, "roof pressure (kPa)", (low, high), (69.9, 71.2))
    evidence.at_most("width over the midpoint", 2 * (high - low) / (high + low), 0.03)
    evidence.blocks += figures(result)[:4]


@entry("loosening-tight", INDEPENDENT, full=True)
def tight(evidence: Evidence) -> None:
    """Asked for 1 %, the bracket reaches it."""
    low, high = bounds_of(solve(SOFT_OVER_HARD, {"bounds.width": 0.01}, *BOUNDS))
    overlaps(evidence, "roof pressure (kPa)", (low, high), (69.9, 71.2))
    evidence.at_most("width over the midpoint", 2 * (high - low) / (high + low), 0.01)


@entry(
    "loosening-prandtl",
    "Prandtl's bearing capacity, (2 + π)·c and c·cot φ·(e^(π·tan φ)·tan²(45° + φ/2) − 1)",
)
def prandtl(evidence: Evidence) -> None:
    """A strip load on weightless soil is bracketed: within 1 % without friction, and within 5 %
    at φ = 20°.
    """
    friction = math.radians(20)
    frictional = (
        math.exp(math.pi * math.tan(friction)) * math.tan(math.pi / 4 + friction / 2) ** 2 - 1
    ) / math.tan(friction)
    for angle, factor, width in ((0.0, 2 + math.pi, 0.01), (friction, frictional, 0.05)):
        soil, name = (
            Layer(math.inf, 0, UnifiedStrength(1, angle)),
            f"φ = {math.degrees(angle):.0f}°",
        )
        found = bracket(LimitProblem.footing(1.0, [soil]), width)
        overlaps(
            evidence, name, (-found.field.pressure, -found.mechanism.pressure), (factor, factor)
        )
        evidence.at_most(f"{name}: width", found.width, width)


def _wilson(
    evidence: Evidence, cover: float, weight: float, lower: float, upper: float, width: float
) -> float:
    case = layered(1, 1, cover, 1, (weight, 1, 0))
    changes = {
        "opening": {"diameter": "1 m", "cover": f"{cover} m"},
        "support.floor": "loaded",
        "bounds.width": width,
    }
    low, high = bounds_of(solve(case, changes, *BOUNDS))
    overlaps(evidence, f"C/D = {cover}, γD/cu = {weight}", (-high, -low), (lower, upper))
    return high - low


@entry("loosening-circle", WILSON)
def circle(evidence: Evidence) -> None:
    """The default bracket of an undrained circular tunnel overlaps the published one."""
    _wilson(evidence, *WILSON_ROWS[0], 0.03)


@entry("loosening-wilson", WILSON, full=True)
def wilson(evidence: Evidence) -> None:
    """All four published brackets of the undrained circular tunnel are overlapped, and ours are
    no wider.
    """
    for cover, weight, lower, upper in WILSON_ROWS:
        width = _wilson(evidence, cover, weight, lower, upper, 0.9 * (upper - lower) / abs(upper))
        evidence.at_most(f"C/D = {cover}, γD/cu = {weight}: width", width, upper - lower)


@entry(
    "loosening-blocks",
    "Coulomb's wedge and Rankine's pressure, which the blocks contain as special cases",
)
def blocks(evidence: Evidence) -> None:
    """The blocks reach the mechanisms that can be solved by hand, and a given boundary never
    beats the optimised one.
    """
    # Under a high wall ratio only the roof can fall: a wedge of half-angle φ, so q = γ·h/2 − c·cot
    # φ.
    slope = math.tan(math.radians(35))
    roof = answer(layered(8, 2, 30, 5, (20, 5, 35)), "rigid_blocks")["roof_pressure"]
    evidence.close("roof wedge (Pa)", roof, (20e3 * 2 - 5e3) / slope, 1e-4)
    # A high wall under almost no cover fails by Rankine's wedge; the roof's share of the power is
    # slight.
    wall = answer(layered(1, 10, 0.02, 10, (20, 0, 30)), "rigid_blocks")["wall_pressure"]
    evidence.close("mean active pressure (Pa)", wall, 20e3 * (10 / 2 + 0.02) / 3, 0.02)
    best = answer(SOFT_OVER_HARD, "rigid_blocks")["roof_pressure"]
    given = [{"curve": "open", "a": 1.5, "b": 1.5}, {"curve": "closed", "a": 0.055, "b": 0.008}]
    pressures = [
        answer(SOFT_OVER_HARD, "rigid_blocks", {"mechanism": curve})["roof_pressure"]
        for curve in given
    ]
    evidence.at_most("a given curve's pressure over the optimised one", max(pressures) / best, 1)


@entry(
    "loosening-formulas",
    "two textbook exercises, second-hand; the equilibrium of each formula's own model, solved "
    "numerically",
)
def formulas(evidence: Evidence) -> None:
    """The classical formulas meet two published exercises, and the balance of forces that each
    rests on.
    """
    code = answer(layered(8, 10, 18, 1, (22, 0, 30)), "railway_code", {"formulas.grade": 4})
    height = code["load_height"]
    evidence.close("tunnel code: load height (m)", height, 4.68, 1e-3)
    evidence.close("tunnel code: deep beyond (m)", deep_cover(height, 4), 11.7, 1e-3)
    arch = answer(layered(6, 5, 50, 1, (22, 0, 40)), "protodyakonov")
    evidence.close("Protodyakonov: arch height (m)", arch["load_height"], 6.35, 1e-3)
    evidence.close(
        "Protodyakonov: wall thrust (kN/m)", 5 * arch["wall_pressure"] / 1e3, 212, 2.5e-3
    )

    case, friction = layered(8, 6, 10, 1, (20, 8, 30)), math.tan(math.radians(30))
    half, depths = 4 + 6 * math.tan(math.radians(30)), np.linspace(0, 10, 100_001)

    def check(name: str, method: str, true: Any, tolerance: float, **changes: object) -> None:
        evidence.meets(name, answer(case, method, changes), tolerance, roof_pressure=true / 1e3)

    stress = 0.0
    for _ in depths[1:]:
        stress += 1e-4 * (20e3 - (8e3 + stress * friction) / half)
    check("Terzaghi, by slices", "terzaghi", stress, 1e-5)
    active = 20e3 * depths / 3 - 2 * 8e3 / math.sqrt(3)
    held = np.trapezoid(8e3 + active * friction, depths) / half
    check("Bierbäumer, by integration", "bierbaumer", 200e3 - held, 1e-9)
    # Xie's wedge is held by its base at φ and by the column at θ; its steepest thrust governs.
    side, slopes = math.radians(18), np.radians(np.linspace(30, 90, 100_001))
    weights, beyond = 20e3 * 100 / 2 / np.tan(slopes), slopes - math.radians(30)
    thrust = (weights * np.sin(beyond) / np.cos(beyond + side)).max()
    check("Xie, by trial wedges", "xie_jiaxiao", 200e3 - 2 * thrust * math.sin(side) / 8, 1e-8)
    # Fraldi and Guarracino's block, against the best of the curves h·(1 − (x/L)^p).
    strengths = {"compressive_strength": "2 MPa", "tensile_strength": "5 kPa"}
    given = {"envelope": {"coefficient": 0.6, "exponent": 0.7, **strengths}}
    heights, powers = np.meshgrid(np.linspace(0.5, 6, 1101), np.linspace(1, 2, 201))
    curved = 2e6 * (1 / 0.7 - 1) * (0.42 * heights * powers / 4) ** (1 / 0.3)
    best = (20e3 * heights * powers / (powers + 1) - 5e3 - curved / ((powers - 1) / 0.3 + 1)).max()
    check("Fraldi and Guarracino, by trial curves", "fraldi_guarracino", best, 1e-4, formulas=given)
