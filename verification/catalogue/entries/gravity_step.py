"""The stress at rest of ground that is not level."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from verification.catalogue.cases import ONE_MESH, coulomb, elastic, solve
from verification.catalogue.entry import Evidence, entry
from verification.judging.verdict import verdict_of
from verification.methods.solution import Solution

PLANE = "fem_plane_strain"
COMPARED = (
    "wall_displacement",
    "vertical_closure",
    "horizontal_closure",
    "surface_settlement",
    "lining_thrust",
    "lining_moment",
)


def line(*points: tuple[float, float]) -> list[list[str]]:
    """In m."""
    return [[f"{x} m", f"{y} m"] for x, y in points]


def fault(x: float, dip: float) -> dict[str, Any]:
    return {"through": line((x, 0))[0], "dip": f"{dip} deg", "thickness": "1.5 m"}


ROCK = elastic("2 GPa", 0.28, unit_weight="24 kN/m3") | coulomb("400 kPa", 36)
GOUGE = elastic("300 MPa", 0.33, unit_weight="22 kN/m3") | coulomb("60 kPa", 28)
HILLSIDE = {
    "kind": "deep-tunnel",
    "tunnel": {"shape": "horseshoe", "span": "10 m", "height": "9 m", "corner_radius": "1.5 m"},
    "stress": {"surface": line((-40, 8), (50, 45)), "base_depth": "90 m"},
    "rock": ROCK,
    "zones": {"fault": {"band": fault(8, 65), **GOUGE}},
    "lining": elastic("15 GPa", 0.2, thickness="0.25 m"),
    "stages": [{"release": 0.6}, {"install": "lining"}],
}
# A cover of 5 m on a slope of 1 in 2 and 400 m long, on rock that is all but rigid.
ANGLE, COVER, WEIGHT = math.atan(0.5), 5.0, 20e3
LONG_SLOPE = {
    "kind": "deep-tunnel",
    "tunnel": {"radius": "3 m"},
    "stress": {"surface": line((-200, -70), (200, 130)), "base_depth": "120 m"},
    "layers": [
        elastic("1 MPa", 0.3, unit_weight="20 kN/m3", thickness="5 m", follows_surface=True)
    ],
    "rock": elastic("100 GPa", 0.25, unit_weight="25 kN/m3"),
}


def _plane(evidence: Evidence, name: str, case: Mapping[str, Any], changes: Any) -> Solution:
    return evidence.adopt(name, solve(case, changes, PLANE)).methods[PLANE]


def _at_rest(solution: Solution, places: Any) -> Any:
    assert solution.stress_at_rest
    return solution.stress_at_rest(np.array(places, dtype=float))


@entry("gravity-slope", "the infinite slope on a rigid base, by hand")
def infinite_slope(evidence: Evidence) -> None:
    """In the cover of a long slope, a plane along the slope at the depth z bears γz·cos²β, with a
    shear of γz·sin β·cos β. Along the slope, the stress is ν/(1 − ν) of that pressure. Each is
    a mean over 40 m.
    """
    found = _plane(evidence, "slope", LONG_SLOPE, ONE_MESH)
    depths = np.array([1.0, 2.5, 4.0])
    # Skewed cells cannot hold a quadratic displacement, so single points scatter by up to 1 %.
    rows = [[(x, 30 + x / 2 - z) for x in np.linspace(-20, 20, 81)] for z in depths]
    xx, yy, zz, xy = np.transpose([_at_rest(found, row).mean(axis=0) for row in rows])
    turned = ((xx - yy) / 2 + 1j * xy) * np.exp(-2j * ANGLE)
    pressure = WEIGHT * depths * math.cos(ANGLE) ** 2
    for name, ours, true in (
        ("pressure", (xx + yy) / 2 - turned.real, pressure),
        ("shear", turned.imag, pressure * math.tan(ANGLE)),
        ("stress along the slope", (xx + yy) / 2 + turned.real, 0.3 / 0.7 * pressure),
        ("stress along the tunnel", zz, 0.3 / 0.7 * pressure),
    ):
        evidence.close(name, ours, true, 2e-3, WEIGHT * COVER)


@entry("gravity-ratios", "the weight of a level column, by hand")
def ratios(evidence: Evidence) -> None:
    """Under a level profile, the gravity step leaves each layer its own ratios of the effective
    stress, and ν/(1 − ν) where none is given.
    """
    top = elastic("50 MPa", 0.35, unit_weight="18 kN/m3", thickness="6 m", horizontal_ratio=1.4)
    case = {
        "kind": "deep-tunnel",
        "tunnel": {"radius": "3 m"},
        "stress": {"surface": line((-9, 20), (9, 20)), "base_depth": "50 m", "surcharge": "30 kPa"},
        "layers": [top | {"axial_ratio": 0.9}],
        "rock": elastic("400 MPa", 0.2, unit_weight="22 kN/m3"),
        "water": {"table_depth": "8 m", "unit_weight": "10 kN/m3"},
    }
    upper, lower = _at_rest(_plane(evidence, "level", case, ONE_MESH), [[4, 17], [0, 0]]) / 1e3
    for name, ours, vertical, shares in (
        ("in the layer", upper, 30 + 18 * 3, [1.4, 1, 0.9, 0]),
        ("at the tunnel", lower, 30 + 18 * 6 + 22 * 14 - 10 * 12, [0.25, 1, 0.25, 0]),
    ):
        evidence.close(name, ours / vertical, shares, 2e-3, 1.0)


@entry("gravity-audit", "the audit's own weights, shapes and Hooke's law", full=True)
def audited(evidence: Evidence) -> None:
    """A hillside with a dipping layer, a fault that yields at rest, a surcharge and a sloping water
    table passes the audit and the elastic twin.
    """
    soil = elastic("80 MPa", 0.3, unit_weight="19 kN/m3", modulus_gradient="4 MPa/m")
    changes = ONE_MESH | {
        "stress.horizontal_ratio": 0.6,
        "stress.surcharge": "20 kPa",
        "layers": [soil | {"thickness": "6 m", "dip": "15 deg", "horizontal_ratio": 0.8}],
        "zones.fault.cohesion": "5 kPa",
        "zones.fault.friction_angle": "15 deg",
        "water": {"table": line((-40, 6), (0, 15), (50, 30))},
    }
    found = _plane(evidence, "hillside", HILLSIDE, changes)
    evidence.at_most("no ground yields at rest", not found.slope_may_fail, 0)


@entry("gravity-unchanged", "the same ground, described in the plain way", full=True)
def unchanged(evidence: Evidence) -> None:
    """A level profile, a level water table through points, and a zone of the host rock each
    change nothing beyond the bands.
    """
    stress = {"base_depth": "90 m", "horizontal_ratio": 0.7}
    level = {"stress": stress | {"depth": "25 m"}, "zones": {}, "water": {"table_depth": "10 m"}}
    plain = _plane(evidence, "plain", HILLSIDE, level)
    others: dict[str, dict[str, Any]] = {
        "profile": {"stress": stress | {"surface": line((-40, 25), (50, 25))}},
        "table": {"water": {"table": line((-40, 15), (50, 15))}},
        "zone": {"zones": {"same": {"band": fault(3, 65), **ROCK}}},
    }
    for name, changes in others.items():
        evidence.alike(name, COMPARED, plain, _plane(evidence, name, HILLSIDE, level | changes))


@entry("gravity-mirror", "symmetry", full=True)
def mirrored(evidence: Evidence) -> None:
    """A mirrored hillside, with its fault and its water table, gives the mirrored answer."""
    one, other = (
        _plane(
            evidence,
            f"rising to the {name}",
            HILLSIDE,
            {
                "stress.surface": line(*sorted([(-40 * side, 8), (50 * side, 45)])),
                "zones.fault.band": fault(8 * side, 65 * side),
                "water": {"table": line(*sorted([(-40 * side, 4), (50 * side, 25)]))},
                "points": {"spot": line((-12 * side, 10))[0]},
            },
        )
        for name, side in (("right", 1), ("left", -1))
    )
    evidence.alike("mirrored", COMPARED, one, other)
    moves = [[x.quantities[f"spot_displacement_{axis}"] for axis in "xy"] for x in (one, other)]
    largest = one.quantities["largest_wall_displacement"]
    evidence.close("a point's movement", np.multiply(moves[1], [-1, 1]), moves[0], 5e-3, largest)
    ours, theirs = (_at_rest(x, [[0, 0]])[0] for x in (one, other))
    evidence.close("the stress at rest", theirs * [1, 1, 1, -1], ours, 2e-3, ours[1])


@entry("gravity-too-steep", "the infinite slope's limit, by hand", full=True)
def too_steep(evidence: Evidence) -> None:
    """The cover of a long slope needs c = γz·cos²β·(tan β − tan φ). With a tenth more it stands.
    With a fifth less, the run says that the slope does not stand, and the design fails.
    """
    needed = WEIGHT * COVER * math.cos(ANGLE) ** 2 * (0.5 - math.tan(math.radians(15)))
    for share, falls in ((1.1, False), (0.8, True)):
        strength = coulomb(f"{share * needed} Pa", 15, 15)
        changes = ONE_MESH | {f"layers.1.{key}": value for key, value in strength.items()}
        result = solve(LONG_SLOPE, changes, PLANE)
        is_right = result.slope_falls == falls and (PLANE in result.methods) != falls
        is_right = is_right and (verdict_of(result).design == "fails") == falls
        evidence.at_most(f"wrong verdicts with {share} of that cohesion", not is_right, 0)
