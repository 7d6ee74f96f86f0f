"""Rock that softens."""

from verification.catalogue.cases import (
    ELEMENTS,
    RECOMPUTED,
    answer,
    coulomb,
    elastic,
    solve,
    tunnel,
)
from verification.catalogue.entry import Evidence, entry
from verification.report.figures.charts import Panel, chart

RESIDUAL = {"cohesion": "0.7 MPa", "friction_angle": "22 deg", "plastic_strain": 0.008}
ROCK = elastic("10 GPa", 0.45, residual=RESIDUAL) | coulomb("1 MPa", 30, 3.75)
SOFTENING = tunnel("3 m", "20 MPa", **ROCK)
SOFTENING["tunnel"]["support_pressure"] = "2 MPa"
BRITTLE = {"rock.residual.plastic_strain": 0}
CURVED = {"model": "hoek-brown", "intact_strength": "100 MPa", "mb": 2.515, "s": 0.003865, "a": 0.5}
BRITTLE_HOEK_BROWN = tunnel("1 m", "30 MPa", **elastic("10 GPa", 0.25), **CURVED)
BRITTLE_HOEK_BROWN["rock"]["residual"] = {"mb": 0.5, "s": 1e-5, "plastic_strain": 0}


@entry(
    "softening-exact", f"{RECOMPUTED}; the brittle Hoek-Brown hole is problem 3 of RS2, second-hand"
)
def exact(evidence: Evidence) -> None:
    """Gradual and brittle softening meet their check values, and a residual that is all but the
    peak gives perfect plasticity.
    """
    same = {"rock.residual.cohesion": "0.9999999 MPa", "rock.residual.friction_angle": "30 deg"}
    curves = []
    for name, changes, radius, closure in (
        ("no softening", same, 5.11897, 15.0397),
        ("gradual", {}, 6.35769, 24.4299),
        ("brittle", BRITTLE, 7.3199, 33.451),
    ):
        found = solve(SOFTENING, changes, "exact").methods["exact"]
        evidence.meets(
            name, found.quantities, 1e-4, plastic_radius=radius, wall_displacement=closure
        )
        profile = found.profiles["radial"]
        curves.append((profile["radius"], profile["hoop_stress"] / 1e6, "-", name.capitalize()))
    front = answer(BRITTLE_HOEK_BROWN, "exact")["plastic_radius"]
    evidence.close("brittle Hoek-Brown: plastic radius (m)", front, 2.1683, 1e-4)
    panel = Panel("Radius (m)", "Hoop stress (MPa)", curves, {"xlim": (3, 12)})
    evidence.blocks += chart("The hoop stress, by how fast the strength falls.", [[panel]])


@entry("softening-elements", "the exact solution")
def elements(evidence: Evidence) -> None:
    """The axisymmetric elements are within 0.2 % in gradual and in brittle rock, with flow along
    the axis too.
    """
    axial = {"rock.poisson_ratio": 0.15, "rock.b": 0.5, "rock.residual.dilation_angle": "0 deg"}
    for name, case, changes in (
        ("gradual, unified", SOFTENING, axial),
        ("brittle Hoek-Brown", BRITTLE_HOEK_BROWN, {}),
    ):
        evidence.run(name, case, changes, "exact", "fem_axisymmetric")


@entry("softening-plane", "the exact solution", full=True)
def plane(evidence: Evidence) -> None:
    """Plane strain is within 1 %: through a snap-back, behind a lining, and in rock that spalls."""
    lined = {
        "tunnel.support_pressure": None,
        "lining": {"thickness": "0.2 m", "young_modulus": "20 GPa", "poisson_ratio": 0.2},
        "stages": [{"release": 0.85}, {"install": "lining"}],
    }
    spalling = {"rock.mb": 0, "rock.s": 0.11, "rock.tensile_strength": "5 MPa"}
    spalling |= {"rock.residual": {"s": 0.06, "plastic_strain": 0.005}}
    for name, case, changes in (
        ("gradual", SOFTENING, {}),
        ("steep", SOFTENING, {"rock.residual.plastic_strain": 0.001}),
        ("brittle", SOFTENING, BRITTLE),
        ("lined", SOFTENING, lined),
        ("brittle Hoek-Brown", BRITTLE_HOEK_BROWN, {}),
        ("spalling", BRITTLE_HOEK_BROWN, spalling),
    ):
        evidence.run(name, case, changes, "exact", *ELEMENTS)
