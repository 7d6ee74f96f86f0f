"""Any section: graded meshes, the extent of the model, and the smoothing of shear bands."""

import math

import numpy as np

from fem import Elastic, Ground, Layer, Plastic, TunnelModel, UnifiedStrength
from fem.limit_analysis.bracket import bracket
from fem.limit_analysis.problem import LimitProblem
from meshes import Section
from meshes.dividing import Sizes
from meshes.graded import graded_mesh
from meshes.site import Site
from verification.catalogue.cases import RECOMPUTED, answer, elastic, solve, tunnel
from verification.catalogue.entry import Evidence, entry

POTENTIALS = f"{RECOMPUTED}, by least squares on the complex potentials"
UNEQUAL = tunnel("3 m", "10 MPa", young_modulus="1000 MPa", poisson_ratio=0.25) | {
    "stress": {"in_situ": "10 MPa", "horizontal_ratio": 0.5}
}
RECTANGLE = {"shape": "rectangle", "span": "8 m", "height": "4 m"}
TWIN = {"tunnel.centres": [["-6 m", "0 m"], ["6 m", "0 m"]]}
SHALLOW = tunnel("4 m", "", **elastic("100 MPa", 0.3, unit_weight="20 kN/m3"))
SHALLOW["stress"] = {"depth": "12 m", "horizontal_ratio": 0.6}
# In mm.
OF_RECTANGLE = {"crown_displacement": 81.920, "sidewall_displacement": 12.742}
OF_SHALLOW = {"vertical_closure": 30.710, "horizontal_closure": 9.410, "surface_settlement": 4.812}
# Cohesions in Pa, on either side of what the rectangle needs under 8 m of cover.
FALLS, STANDS = 43.5e3, 48e3


def _elements(case: dict, changes: dict) -> dict[str, float]:
    return solve(case, changes, "fem_plane_strain").methods["fem_plane_strain"].quantities


@entry("section-rectangle", POTENTIALS)
def rectangle(evidence: Evidence) -> None:
    """A rectangle with sharp corners in elastic rock, within 0.1 % of its largest displacement,
    also when it is turned together with its stresses.
    """
    found = _elements(UNEQUAL, {"tunnel": RECTANGLE})
    evidence.meets("level", found, 1e-3, 81.92, **OF_RECTANGLE)
    turn = complex(math.cos(0.5), math.sin(0.5))
    *corners, crown = (
        [f"{z.real} m", f"{z.imag} m"]
        for z in turn * np.array([-4 - 2j, 4 - 2j, 4 + 2j, -4 + 2j, 2j])
    )
    turned = {"tunnel": {"shape": "outline", "outline": corners}, "stress.rotation": "0.5 rad"}
    found = _elements(UNEQUAL, turned | {"points": {"crown": crown}})
    moved = 1e3 * complex(found["crown_displacement_x"], found["crown_displacement_y"]) / turn
    both = [moved.real, moved.imag]
    evidence.close("turned: crown, across and along (mm)", both, [0, -81.92], 1e-3, 81.92)


@entry("section-twin", POTENTIALS)
def twin(evidence: Evidence) -> None:
    """Two circles side by side in elastic rock, within 0.1 % of the largest displacement."""
    points = {"pillar": ["3 m", "0 m"], "outer": ["9 m", "0 m"], "left": ["-3 m", "0 m"]}
    found = _elements(UNEQUAL, TWIN | {"points": points})
    moves = {"pillar": 9.151, "left": -9.151, "outer": -8.931}
    true = {f"{name}_displacement_x": value for name, value in moves.items()}
    true |= {"crown_displacement": 51.101, "horizontal_closure": 9.151 + 8.931}
    evidence.meets("twin", found, 1e-3, 51.101, **true)


@entry("section-shallow", f"{POTENTIALS}, with mirrored poles for the surface")
def shallow(evidence: Evidence) -> None:
    """A shallow circle with no base has its closures and its trough within 0.3 %, while the
    crown's own movement is shown to depend on the model's extent.
    """
    found = solve(SHALLOW, None, "fem_plane_strain").methods["fem_plane_strain"]
    evidence.meets("shallow", found.quantities, 3e-3, **OF_SHALLOW)
    for name in OF_SHALLOW:
        evidence.at_most(f"{name}: extent band", found.convergence[name].extent, 3e-3)
    # Under a line load W, elastic ground moves by 2·(1 − ν²)·W/(π·E) for each factor e of its size.
    heave = 2 * (1 - 0.3**2) * 20e3 * math.pi * 16 / (math.pi * 100e6) * math.log(2)
    band = found.convergence["crown_displacement"]
    change = band.extent * max(abs(band.values[-1]), band.scale)
    evidence.close(
        "the crown's change in a box twice as large, against Flamant's (m)", change, heave, 0.02
    )


@entry("smoothing-no-bias", "the same model without smoothing; the exact solution of the hole")
def no_bias(evidence: Evidence) -> None:
    """Even four times the usual smoothing leaves elastic rock as it is, and a yielding circle on
    an unstructured mesh at its exact displacement.
    """
    usual, smoothed = (
        answer(UNEQUAL, "fem_plane_strain", {"tunnel": RECTANGLE, "solver.smoothing_length": x})
        for x in ("0 m", "0.13 m")
    )
    crowns = smoothed["crown_displacement"], usual["crown_displacement"]
    evidence.close("elastic crown (m)", *crowns, 1e-6)
    circle = Section("circle", 2, 2).closed()
    mesh = graded_mesh(
        Site([circle], 12.0, half=True), Sizes(circle.polygon(60), np.full(120, 0.04), 0.1)
    )
    rock = Plastic(Elastic(3.9e9, 2.8e9), UnifiedStrength(3.45e6, math.radians(30)))
    for length in (0.01, 0.04):
        state = TunnelModel(mesh, Ground(rock, 30e6), smoothing_length=length).solve()
        closure = 1e3 * state.ground.wall_displacement()
        evidence.close(f"hole, smoothed over {length} radii (mm)", closure, 12.27161, 1e-3)


@entry(
    "smoothing-collapse",
    "our own limit analysis, which brackets the cohesion that a roof needs",
    full=True,
)
def collapse(evidence: Evidence) -> None:
    """Smoothing holds up no roof that limit analysis shows to fall, with or without dilation, and
    a roof that just stands gets its answer. Their cohesions are a tenth apart.
    """
    rock = elastic("500 MPa", 0.3, unit_weight="20 kN/m3", friction_angle="30 deg")
    case = tunnel("", "", **rock) | {
        "tunnel": RECTANGLE,
        "stress": {"depth": "10 m", "horizontal_ratio": 0.6},
    }
    rows = []
    for cohesion, falls in ((FALLS, True), (STANDS, False)):
        layers = [Layer(math.inf, 20e3, UnifiedStrength(cohesion, math.radians(30)))]
        found = bracket(
            LimitProblem.opening(Section("rectangle", 8, 4), 8, layers, 1, fixed_floor=False)
        )
        margin = found.mechanism.pressure if falls else -found.field.pressure
        name = f"c = {cohesion / 1e3:g} kPa"
        evidence.at_most(f"{name}: pressure on the wrong side of zero (Pa)", -margin, 0)
        flows = [{"rock.dilation_angle": "30 deg", "solver.smoothing_length": "0.064 m"}]
        for flow in [*flows, {"rock.dilation_angle": "0 deg"}] if falls else flows:
            result = solve(case, {"rock.cohesion": f"{cohesion} Pa", **flow}, "fem_plane_strain")
            right = bool(result.collapses) if falls else result.passed
            dilation = f"ψ = {flow['rock.dilation_angle']}"
            evidence.at_most(f"{name}, {dilation}: wrong outcomes", not right, 0)
            pressures = f"{found.mechanism.pressure / 1e3:.2f} to {found.field.pressure / 1e3:.2f}"
            rows.append([name, dilation, pressures, "falls" if result.collapses else "stands"])
    evidence.table(["Cohesion", "Dilation", "Support needed (kPa)", "With smoothing"], rows)
