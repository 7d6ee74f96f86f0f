"""The unsupported circular tunnel."""

from itertools import product

from verification.catalogue.cases import (
    CAVERN,
    ELASTIC,
    FLAC3D,
    HOLE,
    RECOMPUTED,
    answer,
    coulomb,
    elastic,
    solve,
    tunnel,
)
from verification.catalogue.entry import Evidence, entry
from verification.judging.quantities import percent
from verification.report.figures.deep_tunnel import curves


def _flow(dilation: float, b: float = 0) -> dict[str, object]:
    return {"rock.dilation_angle": f"{dilation} deg", "rock.b": b}


@entry("tunnel-exact", f"{RECOMPUTED}; Kratos and OpenGeoSys confirm the hole")
def exact(evidence: Evidence) -> None:
    """The exact solution and the closed form meet their reference values."""
    for name, case, dilation, b, radius, closure, textbook in (
        ("hole", HOLE, 0, 0, 1.734998, 12.27161, 12.16712),
        ("hole", HOLE, 30, 0, 1.734998, 28.5727, 28.10346),
        ("cavern", CAVERN, 0, 0, 5.028380, 41.4796, 41.44105),
        ("cavern", CAVERN, 0, 0.5, 4.31054, 32.5134, None),
        ("cavern", CAVERN, 30, 1, 3.98720, 46.0562, None),
    ):
        name, found = f"{name}, ψ = {dilation}°, b = {b}", answer(case, "exact", _flow(dilation, b))
        evidence.meets(name, found, 1e-5, plastic_radius=radius, wall_displacement=closure)
        if textbook:
            found = answer(case, "closed_form", _flow(dilation))
            evidence.meets(f"{name}, closed form", found, 1e-5, wall_displacement=textbook)


@entry(
    "tunnel-hole", f"the exact solution; {FLAC3D}, reports errors of 2.1 to 4.6 % on this problem"
)
def hole(evidence: Evidence) -> None:
    """On the Mohr-Coulomb hole the elements converge to the exact solution, and the closed form
    does not.
    """
    rows = []
    for dilation in (30, 0):
        result = evidence.adopt(f"ψ = {dilation}°", solve(HOLE, _flow(dilation)))
        values = [f"{1e3 * s.quantities['wall_displacement']:.5f}" for s in result.methods.values()]
        rows.append([f"{dilation}°", *values, percent(result.gaps[0].gap, True)])
    evidence.table(["Wall displacement (mm) at ψ", *result.methods, "The closed form's gap"], rows)
    evidence.blocks += curves(result)[:1] + curves(result)[-1:]


@entry("tunnel-elements", "the exact solution")
def elements(evidence: Evidence) -> None:
    """Both element models meet the exact solution for ψ from 0 to φ and b from 0 to 1, with and
    without support.
    """
    variants = [
        {**_flow(dilation, b), "tunnel.support_pressure": pressure, "mesh.levels": 1}
        for dilation, b, pressure in product((0, 30), (0, 0.5, 1), ("0 MPa", "0.5 MPa"))
    ]
    evidence.adopt_worst(
        f"worst of {len(variants)}", [solve(CAVERN, changes) for changes in variants]
    )


@entry("tunnel-limits", "the exact solution")
def limits(evidence: Evidence) -> None:
    """The elements also meet it in elastic, frictionless, cohesionless and nearly
    incompressible rock.
    """
    variants: dict[str, dict] = {
        "elastic": ELASTIC,
        "φ = 0": {"rock.friction_angle": "0 deg", "rock.cohesion": "3 MPa"},
        "c = 0": {"rock.cohesion": "0 MPa", "tunnel.support_pressure": "1 MPa"},
        "ν = 0.4999": {"rock.poisson_ratio": 0.4999},
        "ν = 0.4999, elastic": {"rock.poisson_ratio": 0.4999, **ELASTIC},
    }
    for name, changes in variants.items():
        evidence.run(name, CAVERN, changes)


@entry("tunnel-fine-mesh", f"{RECOMPUTED}, with traction at 50 m")
def fine_mesh(evidence: Evidence) -> None:
    """With ψ = 0 and 49,000 unknowns, where the flow can localise, the solve finishes and stays
    symmetric.
    """
    mesh = {
        "radial_cells": 144,
        "ring_cells": 56,
        "outer_radius": "50 m",
        "outer_boundary": "traction",
        "levels": 1,
    }
    methods = solve(HOLE, {"mesh": mesh, "solver.steps": 10}, "exact", "fem_plane_strain").methods
    finite, plane = methods["exact"].details["finite_boundary"], methods["fem_plane_strain"]
    evidence.meets("exact", finite, 1e-5, wall_displacement=12.29002)
    evidence.meets("elements", plane.quantities, 2e-4, wall_displacement=12.29002)
    evidence.at_most("spread round the wall", plane.details["asymmetry"], 1e-3)


@entry(
    "tunnel-textbooks",
    "Hoek's Practical Rock Engineering and RocSupport's first tutorial, both second-hand",
)
def textbooks(evidence: Evidence) -> None:
    """Two published examples are met to their printed digits, by the formula that they use."""
    hoek = tunnel("3 m", "2 MPa", **elastic("749.9 MPa", 0.3), **coulomb("0.222 MPa", 24.72))
    strength = coulomb("0.147645 MPa", 25.6394)  # c follows from the tutorial's σc = 0.46927 MPa
    tutorial = tunnel("6 m", "1.62 MPa", **elastic("352.817 MPa", 0.3), **strength)
    first, second = answer(hoek, "closed_form"), answer(tutorial, "closed_form")
    for name, ours, printed, digit in (
        ("Hoek: critical pressure (MPa)", first["critical_pressure"] / 1e6, 0.96, 0.01),
        ("Hoek: plastic radius (m)", first["plastic_radius"], 6.43, 0.01),
        ("Hoek: wall displacement (mm)", 1e3 * first["wall_displacement"], 30.6, 0.1),
        ("RocSupport: plastic radius (m)", second["plastic_radius"], 13.77, 0.01),
        ("RocSupport: convergence (%)", 100 * second["wall_displacement"] / 6, 2.03, 0.01),
    ):
        evidence.close(name, ours, printed, digit / printed)
    evidence.adopt_worst(
        "worse of the two", [solve(case, {"mesh.levels": 1}) for case in (hoek, tutorial)]
    )


@entry("tunnel-hoek-brown", f"{FLAC3D}; {RECOMPUTED}")
def hoek_brown(evidence: Evidence) -> None:
    """The hole in Hoek-Brown rock meets its reference values, and the elements meet the exact
    solution.
    """
    rock = {"model": "hoek-brown", "intact_strength": "30 MPa", "mb": 1.7, "s": 0.0039, "a": 0.5}
    case = tunnel("2 m", "30 MPa", bulk_modulus="3667 MPa", shear_modulus="2200 MPa", **rock)
    held = {"tunnel.support_pressure": "5 MPa", "mesh.levels": 1}
    found = evidence.adopt("the manual's hole", solve(case, held)).methods["exact"].quantities
    evidence.close("critical pressure (MPa)", found["critical_pressure"] / 1e6, 15.7833, 1e-5)
    evidence.close("plastic radius (m)", found["plastic_radius"], 3.2468, 2e-5)
    evidence.close("wall displacement (mm)", 1e3 * found["wall_displacement"], 19.864, 5e-5)
    general = {"rock.a": 0.55, "rock.dilation_angle": "12 deg", "mesh.levels": 1}
    evidence.adopt("a = 0.55, ψ = 12°, unsupported", solve(case, general))
