"""Zones of other rock, and the mesh that follows them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fem.arrays import Array
from verification.catalogue.cases import answer, coulomb, elastic, solve, tunnel
from verification.catalogue.entry import Evidence, entry
from verification.methods.solution import Solution

METHOD = "fem_plane_strain"
SIDES = 40
RINGS = "Lamé's solution for bonded rings of rock, derived in the entry"


def metres(points: Any) -> list[list[str]]:
    return [[f"{x} m", f"{y} m"] for x, y in points]


def band(x: float, y: float, dip: float, thickness: float) -> dict[str, Any]:
    """In m and degrees."""
    return {"through": metres([(x, y)])[0], "dip": f"{dip} deg", "thickness": f"{thickness} m"}


def wall_movement(radii: Sequence[float], rocks: Sequence[tuple[float, float]]) -> float:
    """In m for each Pa that a circle loses, in bonded rings of rock. The last has no end.

    radii: the inner one of each ring. rocks: its E in Pa, and ν.
    In each, the inward u = A·r + B/r, and the radial stress falls by −2(λ + G)·A + 2G·B/r².
    Both are continuous, and A = 0 in the last.
    """

    def of_constants(ring: int, r: float) -> Array:
        young, nu = rocks[ring]
        twice_shear = young / (1 + nu)
        return np.array([[r, 1 / r], [-twice_shear / (1 - 2 * nu), twice_shear / r**2]])

    state = of_constants(-1, radii[-1])[:, 1]
    for ring in reversed(range(len(rocks) - 1)):
        constants = np.linalg.solve(of_constants(ring, radii[ring + 1]), state)
        state = of_constants(ring, radii[ring]) @ constants
    return float(state[0] / state[1])


def _round(radius: float) -> list[list[str]]:
    """A polygon with the area of that circle."""
    turn = 2 * math.pi / SIDES
    corners = radius * math.sqrt(turn / math.sin(turn)) * np.exp(1j * turn * np.arange(SIDES))
    return metres(zip(corners.real, corners.imag, strict=True))


def _closes(evidence: Evidence, zones: Mapping[str, Any], movement: float) -> None:
    ring = elastic("400 MPa", 0.35, outline=_round(5), order=1)
    case = tunnel("3 m", "5 MPa", **elastic("2 GPa", 0.2))
    found, true = answer(case, METHOD, {"zones": {"ring": ring, **zones}}), 1e3 * 2 * 5e6 * movement
    evidence.meets("rings", found, 1e-3, vertical_closure=true, horizontal_closure=true)


@entry("zones-ring", RINGS)
def ring(evidence: Evidence) -> None:
    """A circle in a ring of softer rock, drawn as an outline of 40 sides, closes within 0.1 % of
    the exact solution.
    """
    _closes(evidence, {}, wall_movement([3, 5], [(400e6, 0.35), (2e9, 0.2)]))


@entry("zones-seam", RINGS, full=True)
def seam(evidence: Evidence) -> None:
    """With a soft seam of 2 cm round a ring of softer rock, a circle closes within 0.1 % of the
    exact solution.
    """
    true = wall_movement([3, 5, 5.02], [(400e6, 0.35), (20e6, 0.3), (2e9, 0.2)])
    _closes(evidence, {"seam": elastic("20 MPa", 0.3, outline=_round(5.02))}, true)


ROCK = elastic("1.5 GPa", 0.28, **coulomb("500 kPa", 32, 32))
SUPPORTED = {
    "kind": "deep-tunnel",
    "tunnel": {"radius": "4 m"},
    "stress": {"in_situ": "2.5 MPa", "horizontal_ratio": 0.7},
    "rock": ROCK,
    "lining": elastic("15 GPa", 0.2, thickness="0.2 m"),
    "bolts": {
        **{"type": "grouted", "length": "3 m", "diameter": "25 mm", "young_modulus": "200 GPa"},
        **{"ring_spacing": "2 m", "axial_spacing": "1.5 m", "bond_stiffness": "1 GPa/m"},
    },
    "stages": [{"release": 0.6}, {"install": ["lining", "bolts"]}],
}
COMPARED = "vertical_closure", "horizontal_closure", "lining_thrust", "lining_moment", "bolt_force"


def _solved(evidence: Evidence, name: str, changes: Mapping[str, Any]) -> Solution:
    return evidence.adopt(name, solve(SUPPORTED, changes, METHOD)).methods[METHOD]


@entry("zones-host", "the same case without the zones", full=True)
def host(evidence: Evidence) -> None:
    """Zones of the host rock change nothing beyond the bands: a band of 1 cm that grazes the
    wall, and an outline that the lining and the bolts pass through.
    """
    zones = {
        "seam": ROCK | {"band": band(0, 4.001 / math.cos(math.radians(30)), 30, 0.01)},
        "block": ROCK | {"outline": metres([(2, -6), (9, -2), (3, 1)])},
    }
    zoned = _solved(evidence, "zones", {"zones": zones})
    evidence.alike("host rock", COMPARED, zoned, _solved(evidence, "no zones", {}))


@entry("zones-mirror", "symmetry", full=True)
def mirror(evidence: Evidence) -> None:
    """A hillside with a cover, a layer that dips and a fault through the opening gives the mirror
    image of its answer when it is mirrored.
    """
    weight = {"unit_weight": "23 kN/m3"}
    soft = elastic("400 MPa", 0.3, **weight, **coulomb("250 kPa", 30, 30))

    def ground(side: int) -> dict[str, Any]:
        return {
            "stress": {
                "surface": metres([(-30 * side, 12), (30 * side, 36)]),
                "base_depth": "60 m",
            },
            "rock": ROCK | weight,
            "layers": [
                soft | {"thickness": "3 m", "follows_surface": True},
                ROCK | weight | {"thickness": "9 m", "dip": f"{-10 * side} deg"},
            ],
            "zones.fault": soft | {"band": band(2 * side, 0, 60 * side, 1.2)},
            "points.beside": metres([(6 * side, 3)])[0],
        }

    one, other = (_solved(evidence, f"side {side:+}", ground(side)) for side in (1, -1))
    evidence.alike("mirrored", COMPARED, one, other)
    for axis, sign in (("x", -1), ("y", 1)):
        ours, image = (1e3 * x.quantities[f"beside_displacement_{axis}"] for x in (one, other))
        evidence.close(f"a point's movement in {axis} (mm)", ours, sign * image, 0.01)
