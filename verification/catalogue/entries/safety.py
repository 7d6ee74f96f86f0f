"""The bracket on the factor of safety."""

from verification.catalogue.cases import SOFT_OVER_HARD, layered, solve, tunnel
from verification.catalogue.entries.loosening import INDEPENDENT, WILSON, WILSON_ROWS, overlaps
from verification.catalogue.entry import Evidence, entry
from verification.judging.assessment import Assessment
from verification.report.figures.deep_tunnel import figures

SOIL = {"young_modulus": "50 MPa", "poisson_ratio": 0.3, "unit_weight": "20 kN/m3"}


def bounds_in(result: Assessment, kind: str = "") -> tuple[float, float]:
    if result.failures:
        raise ArithmeticError(result.failures["fem_safety"])
    found = result.methods["fem_safety"].quantities
    return found[f"{kind}safety_lower"], found[f"{kind}safety_upper"]


def _holds(
    evidence: Evidence, name: str, ours: tuple[float, float], theirs: tuple[float, float]
) -> None:
    overlaps(evidence, name, ours, theirs)
    evidence.at_most(f"{name}: width", 2 * (ours[1] - ours[0]) / sum(ours), 0.03)


@entry("safety-wilson", WILSON)
def wilson(evidence: Evidence) -> None:
    """An undrained circle with 1.5 times the strength that the published bracket needs has that
    factor of safety, within 3 %.
    """
    cover, _, lower, upper = WILSON_ROWS[0]
    changes = {
        "opening": {"diameter": "1 m", "cover": f"{cover} m", "surcharge": "100 kPa"},
        "support": {"floor": "loaded", "pressure": "20 kPa"},
    }
    cohesion = 1.5 * 80 / upper
    result = solve(layered(1, 1, cover, 1, (0, cohesion, 0)), changes, "fem_safety")
    _holds(evidence, "collapse", bounds_in(result), (1.5 * lower / upper, 1.5))


@entry("safety-tunnel", WILSON, full=True)
def under_gravity(evidence: Evidence) -> None:
    """The same holds for a tunnel case under gravity, far from the origin, and for a blow-out."""
    cover, weight, lower, upper = WILSON_ROWS[3]
    needed = 20e3 * 5 / weight
    case = tunnel("2.5 m", "", **SOIL, cohesion=f"{1.5 * needed} Pa", friction_angle="0 deg")
    changes = {
        "tunnel.centres": [["30 m", "-2 m"]],
        "tunnel.support_pressure": f"{-upper * needed} Pa",
        "stress": {"depth": f"{5 * cover + 0.5} m"},
    }
    result = solve(case, changes, "fem_safety")
    # The pressure is the bracket's lower end. Its upper end is worth less in strength than this.
    _holds(evidence, "gravity", bounds_in(result), (1.5 * upper / lower, 1.5))
    evidence.blocks += figures(result)
    # Weightless, undrained ground fails alike under a pressure and under a pull.
    cover, _, lower, upper = WILSON_ROWS[0]
    changes = {
        "opening": {"diameter": "1 m", "cover": f"{cover} m"},
        "support": {"floor": "loaded", "pressure": "80 kPa"},
    }
    result = solve(layered(1, 1, cover, 1, (0, 1.5 * 80 / upper, 0)), changes, "fem_safety")
    _holds(evidence, "blow-out", bounds_in(result), (1.5 * lower / upper, 1.5))


@entry("safety-pressure", f"{INDEPENDENT}; and our own bounds on the pressure", full=True)
def pressure(evidence: Evidence) -> None:
    """Layered ground under the pressure that just holds it has a factor of one. With Davis's
    strengths the same holds at the pressure that those need.
    """
    result = solve(SOFT_OVER_HARD, {"support.pressure": "70.55 kPa"})
    _holds(evidence, "full dilation", bounds_in(result), (0.995, 1.005))
    needs = [
        result.methods[name].quantities["davis_roof_pressure"]
        for name in ("fem_kinematic", "fem_static")
    ]
    result = solve(SOFT_OVER_HARD, {"support.pressure": f"{sum(needs) / 2} Pa"}, "fem_safety")
    _holds(evidence, "no dilation", bounds_in(result, "davis_"), (0.99, 1.01))
