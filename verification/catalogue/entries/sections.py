"""Unequal stress, linings and the face."""

import numpy as np

from analytic.exact.sphere import spherical_cavity
from analytic.problem import Rock, Tunnel
from fem import Ground, TunnelModel
from fem.rock import recovery
from meshes.rings import graded_radii, quarter_ring
from verification.catalogue.cases import (
    CAVERN,
    ELASTIC,
    FLAC3D,
    ONE_MESH,
    RECOMPUTED,
    SHOTCRETE,
    answer,
    elastic,
    solve,
    tunnel,
)
from verification.catalogue.entry import Evidence, entry
from verification.methods.modelling.tunnel import material_of
from verification.report.figures.deep_tunnel import curves, figures


@entry("section-kirsch", f"Kirsch's closed form, on the problem of {FLAC3D}")
def kirsch(evidence: Evidence) -> None:
    """A circle in elastic rock under unequal stress."""
    case = tunnel("1 m", "30 MPa", bulk_modulus="3900 MPa", shear_modulus="2800 MPa")
    methods = evidence.adopt(
        "σh = σv/2", solve(case, {"stress.horizontal_ratio": 0.5, **ONE_MESH})
    ).methods
    evidence.meets("3σv − σh", methods["exact"].quantities, 1e-12, sidewall_hoop_stress=75)
    radii, angles = np.meshgrid(np.geomspace(1.001, 8, 30), np.linspace(-1.5, 1.5, 13))
    points = np.column_stack([(radii * np.cos(angles)).ravel(), (radii * np.sin(angles)).ravel()])
    exact, elements = (methods[name].sample(points) for name in ("exact", "fem_plane_strain"))  # type: ignore[misc]
    for name in ("radial_stress", "hoop_stress"):
        evidence.close(f"{name} everywhere, over σv", elements[name], exact[name], 3e-3, 30e6)


@entry("section-ellipse", "Inglis's closed form")
def ellipse(evidence: Evidence) -> None:
    """An ellipse twice as wide as it is high, in elastic rock under unequal stress."""
    changes = {
        "tunnel": {"shape": "ellipse", "span": "8 m", "height": "4 m"},
        "stress.horizontal_ratio": 0.7,
    }
    evidence.adopt("ellipse", solve(CAVERN, {**changes, **ELASTIC, **ONE_MESH}))


@entry("section-gravity", "Kirsch's closed form, which holds in the limit of great depth")
def gravity(evidence: Evidence) -> None:
    """Under gravity and two layers, a deep circle has the stresses that the overburden at its
    centre gives.
    """
    upper = elastic("0.5 GPa", 0.3, thickness="200 m", unit_weight="20 kN/m^3")
    changes = {
        "stress": {"depth": "600 m", "horizontal_ratio": 0.6},
        "layers": [upper],
        "rock.unit_weight": "26 kN/m^3",
        "mesh.outer_radius": "600 m",
    }
    found = answer(CAVERN, "fem_plane_strain", {**changes, **ELASTIC})
    vertical = 200 * 20e3 + 400 * 26e3
    evidence.close("sidewall stress (Pa)", found["sidewall_hoop_stress"], 2.4 * vertical, 5e-3)
    mean = (found["crown_hoop_stress"] + found["invert_hoop_stress"]) / 2
    evidence.close("mean of crown and invert stress (Pa)", mean, 0.8 * vertical, 5e-3)


@entry("section-sphere", "the closed form for a spherical cavity in Mohr-Coulomb rock")
def sphere(evidence: Evidence) -> None:
    """The axisymmetric elements solve a true r-z problem, elastic and plastic."""
    for name, cohesion in (("elastic", 20e6), ("plastic", 0.6e6)):
        rock = Rock(1.5e9, 0.3, cohesion, np.radians(30), np.radians(30))
        front, closure = spherical_cavity(Tunnel(3, 8e6), rock)
        mesh = quarter_ring(graded_radii([3, 12], [48]), 16)
        ground = TunnelModel(mesh, Ground(material_of(rock), 8e6), axisymmetric=True).solve().ground
        evidence.close(f"{name}: wall displacement (m)", ground.wall_displacement(), closure, 1e-3)
    evidence.close(
        "plastic: plastic radius (m)", recovery.equal_area_plastic_radius(ground), front, 1e-2
    )


@entry(
    "lining-einstein-schwartz",
    f"{RECOMPUTED}, on the problem of {FLAC3D}, which reports 1.2 to 2 %",
)
def einstein_schwartz(evidence: Evidence) -> None:
    """A thin lining bonded to elastic ground under unequal stress."""
    case = tunnel("5 m", "0.6 MPa", young_modulus="48 MPa", poisson_ratio=0.34)
    lining = {"thickness": "0.125 m", "young_modulus": "25000 MPa", "poisson_ratio": 0.15}
    result = evidence.adopt(
        "lined", solve(case, {"stress.horizontal_ratio": 0.5, "lining": lining, **ONE_MESH})
    )
    for name, tolerance in (("exact", 1e-4), ("fem_plane_strain", 3e-3)):
        forces = result.methods[name].profiles["lining"]
        found = {"largest_thrust": forces["thrust"].max(), "least_thrust": forces["thrust"].min()}
        evidence.meets(name, found, tolerance, largest_thrust=2650.1, least_thrust=1611.2)
        amplitude = np.ptp(forces["moment"]) / 2e3
        evidence.close(f"{name}: moment's amplitude (kN·m/m)", amplitude, 14.726, tolerance)
    evidence.blocks += curves(result)[1:2]


@entry(
    "lining-sslp105",
    "Code_Aster's test SSLP105, whose own tolerances are 1 to 2 %; the geometry is inferred",
)
def sslp105(evidence: Evidence) -> None:
    """A thick lining placed after half of the stress release."""
    case = tunnel("1.5 m", "5 MPa", young_modulus="4000 MPa", poisson_ratio=0.3)
    lining = elastic("20000 MPa", 0.2, thickness="0.3 m", model="solid")
    lined = {"lining": lining, "stages": [{"release": 0.5}, {"install": ["lining"]}]}
    true = {"wall_displacement": 1.6925, "lining_pressure": 1.52821, "wall_hoop_stress": 8.47179}
    for method in ("exact", "fem_axisymmetric", "fem_plane_strain"):
        tolerance = 1e-4 if method == "exact" else 3e-3
        evidence.meets(f"{method}, bare", answer(case, method), tolerance, wall_displacement=2.4375)
        evidence.meets(f"{method}, lined", answer(case, method, lined), tolerance, **true)


@entry("lining-convergence-confinement", "the exact ground reaction curve with an elastic ring")
def convergence_confinement(evidence: Evidence) -> None:
    """In yielding rock, the elements find the point where the ground and support curves meet."""
    lining = SHOTCRETE | {"compressive_strength": "30 MPa"}
    stages = [{"release": 0.75}, {"install": ["lining"]}]
    result = evidence.adopt(
        "lined", solve(CAVERN, {"lining": lining, "stages": stages, **ONE_MESH})
    )
    thrust = result.methods["fem_plane_strain"].quantities["lining_thrust"]
    safety = result.methods["convergence_confinement"].quantities["factor_of_safety"]
    name = "factor of safety, against strength over the elements' stress"
    evidence.close(name, safety, 30e6 * 0.2 / thrust, 3e-3)
    evidence.blocks += figures(result)[-1:]


@entry("face-elastic", "Lamé's closed form; the two published profiles are fits, read second-hand")
def face(evidence: Evidence) -> None:
    """Far behind the face, the wall of a tunnel in elastic rock has moved as in plane strain."""
    result = solve(CAVERN, {"face": {"round_length": "3 m"}, **ELASTIC, **ONE_MESH}, "fem_face")
    far_behind = result.methods["fem_face"].quantities["wall_displacement"]
    evidence.close("wall displacement (m)", far_behind, 8e6 * 3 * 1.3 / 1.5e9, 0.02)
    evidence.blocks += figures(result)[-1:]
