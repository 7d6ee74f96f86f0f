"""Ground with water."""

import math

from verification.cases.reading import load_case
from verification.catalogue.cases import RECOMPUTED, answer, layered, solve, tunnel
from verification.catalogue.entries.loosening import overlaps
from verification.catalogue.entry import Evidence, entry
from verification.methods.elements.plane import rough_solution

ELASTIC = {"young_modulus": "2 GPa", "poisson_ratio": 0.25}
SEEPAGE = tunnel("5 m", "10 MPa", **ELASTIC, cohesion="1.5 MPa", friction_angle="30 deg") | {
    "tunnel": {"radius": "5 m", "support_pressure": "1 MPa"},
    "water": {"pressure": "3 MPa", "radius": "100 m", "permeability": "1e-7 m/s"},
}
METHODS = "exact", "fem_axisymmetric", "fem_plane_strain"
# The axis's depth under the table over the radius, and the inflow over k·r.
INFLOWS = {2: 8.2636, 5: 13.4273, 10: 20.8862}


@entry("water-seepage", RECOMPUTED)
def seepage(evidence: Evidence) -> None:
    """A drained circle under radial seepage meets its check values, and the elements meet it."""
    result = evidence.adopt("seepage", solve(SEEPAGE, {"mesh.levels": 1}, *METHODS))
    found = result.methods["exact"].quantities
    evidence.close("plastic radius (m)", found["plastic_radius"], 6.48567, 1e-5)
    evidence.close("wall (mm)", 1e3 * found["wall_displacement"], 35.1429, 1e-5)
    evidence.close(
        "inflow (m²/s)", found["inflow"], 2e-7 * math.pi * 3e6 / 9810 / math.log(20), 1e-9
    )


@entry("water-watertight", "the exact solution, and a free ring under water by hand")
def watertight(evidence: Evidence) -> None:
    """A watertight lining carries the water and the rock. If it is placed late, the water lifts it
    off the rock, and its thrust is the water's pressure times the radius.
    """
    for share in (0.3, 1.0):
        changes = {
            "mesh.levels": 1,
            "water": {"pressure": "3 MPa", "watertight": True},
            "lining": {"thickness": "0.5 m", "young_modulus": "30 GPa", "poisson_ratio": 0.2},
            "stages": [{"release": share}, {"install": "lining"}],
        }
        result = evidence.adopt(f"at {share:.0%}", solve(SEEPAGE, changes, *METHODS))
    thrust = result.methods["fem_plane_strain"].quantities["lining_thrust"]
    evidence.close("thrust when late (MN/m)", thrust / 1e6, 15, 1e-4)


def under_a_table(ratio: float, **more: object) -> dict[str, object]:
    rock = ELASTIC | {"unit_weight": "22 kN/m3"}
    water = {"table_depth": "3 m", "permeability": "1e-6 m/s"}
    return tunnel("2 m", "", **rock) | {
        "stress": {"depth": f"{3 + 2 * ratio} m"},
        "water": water,
        **more,
    }


@entry("water-table", f"{RECOMPUTED}, by conformal mapping", full=True)
def table(evidence: Evidence) -> None:
    """The inflow to a drained circle under a fixed water table is within 0.5 %."""
    for ratio, inflow in INFLOWS.items():
        result = evidence.adopt(
            f"h/r = {ratio}", solve(under_a_table(ratio), None, "fem_plane_strain")
        )
        ours = result.methods["fem_plane_strain"].quantities["inflow"] / 2e-6
        evidence.close(f"h/r = {ratio}: Q/(k·r)", ours, inflow, 5e-3)


@entry("water-parts", "elastic rock forgets the order of digging")
def parts(evidence: Evidence) -> None:
    """A drained tunnel that is dug in parts ends where one that is dug at once does."""
    whole = load_case(under_a_table(5), {"stress.base_depth": "30 m"})
    divided = load_case(whole, {"parts": [{"name": "top", "above": "0.5 m"}, {"name": "rest"}]})
    ends = [rough_solution(case).quantities for case in (whole, divided)]  # type: ignore[arg-type]
    for name in ("vertical_closure", "horizontal_closure", "surface_settlement"):
        evidence.close(name, ends[1][name], ends[0][name], 2e-3, ends[0]["vertical_closure"])
    evidence.close("inflow", ends[1]["inflow"], ends[0]["inflow"], 5e-3)


@entry(
    "water-loosening",
    "dry ground of the buoyant weight, and undrained strength, by reasoning",
    full=True,
)
def loosening(evidence: Evidence) -> None:
    """Behind a watertight lining, ground needs what dry ground of its buoyant weight needs. With
    no friction, seepage to a drained opening needs what dry ground of the whole weight needs, since
    the pore pressure then changes no strength.
    """

    def bracket(case: dict[str, object], water: dict[str, object] | None) -> tuple[float, float]:
        methods = solve(case, {"water": water}, "fem_kinematic", "fem_static").methods
        low, high = (one.quantities["roof_pressure"] / 1e3 for one in methods.values())
        return low, high

    wet, light = (
        layered(10, 8, 12, 0.6, (20, 10, 28)),
        layered(10, 8, 12, 0.6, (20, 10, 28, 4), (10.19, 10, 28)),
    )
    still = {"table_depth": "4 m", "watertight": True}
    overlaps(evidence, "watertight (kPa)", bracket(wet, still), bracket(light, None))
    blocks = answer(wet, "rigid_blocks", {"water": still}), answer(light, "rigid_blocks")
    evidence.close(
        "watertight, by blocks", blocks[0]["roof_pressure"], blocks[1]["roof_pressure"], 1e-3
    )
    clay = layered(10, 8, 12, 1, (20, 60, 0))
    overlaps(
        evidence, "drained, φ = 0 (kPa)", bracket(clay, {"table_depth": "4 m"}), bracket(clay, None)
    )
