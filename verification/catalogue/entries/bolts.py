"""Bolt elements, and the homogenised ring."""

from dataclasses import replace

import numpy as np

from analytic.exact.creep import AnchoredBolts, elastic_response
from analytic.problem import Tunnel
from fem import Ground
from fem.materials.elastic import Elastic
from fem.rock.meshed_ground import MeshedGround
from fem.solver.equilibrium import apply_load
from fem.supports.bolt_layout import Layout
from fem.supports.bolts import Bolts, InstalledBolts
from meshes.rings import rectangular_grid
from verification.catalogue.cases import (
    BOLTED_CAVERN,
    ELASTIC,
    FLAC3D,
    PRINTED_RING,
    RECOMPUTED,
    answer,
    solve,
)
from verification.catalogue.entry import Evidence, entry
from verification.judging.quantities import percent

ALL_ELASTIC = {**ELASTIC, "bolts.yield_strength": None}


@entry("bolts-ring", f"{RECOMPUTED}, from the paper's printed E, μ and c")
def ring(evidence: Evidence) -> None:
    """The formula and the elements agree on the homogenised ring, also beyond the range that
    the paper covers.
    """
    methods = ("reinforced_body", "fem_homogenised")
    result = evidence.adopt(
        "the paper's ring", solve(BOLTED_CAVERN, {**PRINTED_RING, "mesh.levels": 1}, *methods)
    )
    for name, solution in result.methods.items():
        evidence.close(
            f"{name}: total displacement (mm)",
            1e3 * solution.quantities["total_wall_displacement"],
            47.37,
            5e-4,
        )
        evidence.close(
            f"{name}: plastic radius (m)", solution.quantities["plastic_radius"], 4.8814, 5e-4
        )
    stiff = {"young_modulus": "2.5 GPa", "poisson_ratio": 0.28, "cohesion": "2 MPa"}
    variants: dict[str, dict] = {
        "elastic ring": {"stress.in_situ": "1.5 MPa"},
        "plastic zone past the bolts, ψ = 15°": {
            "bolts.length": "1.2 m",
            "rock.dilation_angle": "15 deg",
        },
        "rock yields behind a strong ring": {"reinforced_ring": stiff, "bolts.length": "1.3 m"},
    }
    for name, changes in variants.items():
        evidence.adopt(name, solve(BOLTED_CAVERN, {**changes, "mesh.levels": 1}, *methods))


@entry("bolts-smeared", RECOMPUTED)
def smeared(evidence: Evidence) -> None:
    """Smeared grouted bolts in elastic rock meet their reference values, with a steel bar and
    with a rigid one.
    """
    for method in ("fem_axisymmetric", "fem_plane_strain"):
        for bar, modulus, force, closure in (
            ("steel", "210 GPa", 105.52, 20.718),
            ("rigid", "2e7 GPa", 163.7, 20.675),
        ):
            found = answer(
                BOLTED_CAVERN,
                method,
                {**ALL_ELASTIC, "bolts.model": "smeared", "bolts.young_modulus": modulus},
            )
            evidence.close(
                f"{method}, {bar}: peak force (kN)", found["bolt_force"] / 1e3, force, 2e-3
            )
            evidence.close(
                f"{method}, {bar}: wall displacement (mm)",
                1e3 * found["wall_displacement"],
                closure,
                1e-4,
            )


@entry("bolts-anchored", "the elastic solution for a ring of end-anchored bolts")
def anchored(evidence: Evidence) -> None:
    """Pretensioned end-anchored bolts meet their closed form, placed at once or after half of
    the release.
    """
    changes = {
        **ALL_ELASTIC,
        "bolts.type": "end-anchored",
        "bolts.bond_stiffness": None,
        "bolts.pretension": "50 kN",
    }
    changes |= {
        "bolts.ring_spacing": "0.7 m",
        "bolts.axial_spacing": "0.9 m",
        "bolts.model": "smeared",
    }
    bolts, shear = AnchoredBolts(2.4, np.pi * 1e-4, 0.63, 210e9, pretension=50e3), 1.5e9 / 2.6
    for before in (0.0, 0.5):
        force, closure = elastic_response(
            Tunnel(3, 8e6 * (1 - before)), 1.25e9, shear, bolts, 210e9
        )
        for method in ("fem_axisymmetric", "fem_plane_strain"):
            found = answer(
                BOLTED_CAVERN,
                method,
                {**changes, "stages": [{"release": before}, {"install": ["bolts"]}]},
            )
            evidence.close(
                f"{method}, after {before:.0%}: force (N)", found["bolt_force"], force, 1e-4
            )
            evidence.close(
                f"{method}, after {before:.0%}: displacement (m)",
                found["wall_displacement"],
                closure + before * 8e6 * 3 / (2 * shear),
                1e-4,
            )


@entry("bolts-discrete", f"{RECOMPUTED}, for smeared bolts")
def discrete(evidence: Evidence) -> None:
    """Discrete bolts tend to the smeared result as they come closer, with the same steel for
    each m² of wall.
    """
    rows, errors = [], []
    for spacing in (2.0, 1.0, 0.5, 0.25):  # none of these divides the circumference
        changes = {"bolts.ring_spacing": f"{spacing} m", "bolts.axial_spacing": f"{1 / spacing} m"}
        found = answer(BOLTED_CAVERN, "fem_plane_strain", {**ALL_ELASTIC, **changes})
        errors.append(abs(found["bolt_force"] / 105.52e3 - 1))
        rows.append(
            [
                f"{spacing} m",
                f"{found['bolt_force'] / 1e3:.2f}",
                f"{1e3 * found['wall_displacement']:.3f}",
                percent(errors[-1]),
            ]
        )
    evidence.at_most(
        "the force's gap over the one before, at most",
        (np.array(errors[1:]) / errors[:-1]).max(),
        0.7,
    )
    evidence.close("closest spacing: peak force (kN)", found["bolt_force"] / 1e3, 105.52, 2e-3)
    evidence.close(
        "closest spacing: wall displacement (mm)", 1e3 * found["wall_displacement"], 20.718, 1e-4
    )
    evidence.table(
        ["Spacing round the ring", "Peak force (kN)", "Wall displacement (mm)", "Force's gap"], rows
    )


@entry("bolts-steel", "smeared bolts, which have the exact amount of steel")
def steel(evidence: Evidence) -> None:
    """Where the spacing does not divide the wall, a whole number of bolts holds it back as much
    as the pattern does.
    """
    bare = 8e6 * 3 * 1.3 / 1.5e9
    changes = {**ALL_ELASTIC, "bolts.ring_spacing": "0.45 m"}  # 10.47 bolts in a quarter
    discrete, smeared = (
        bare - answer(BOLTED_CAVERN, method, changes)["wall_displacement"]
        for method in ("fem_plane_strain", "fem_axisymmetric")
    )
    evidence.close("displacement held back (m)", discrete, smeared, 0.01)


@entry(
    "bolts-pull-test", f"the cable pull test of {FLAC3D}; the shear-lag closed form in rigid rock"
)
def pull_test(evidence: Evidence) -> None:
    """A grouted cable first slips at 15.625 mm and then slides at 87.5 kN; a weaker bar yields
    first.
    """
    diameter, stiffness = np.sqrt(4 * 181e-6 / np.pi), 98.6e9 * 181e-6
    bond = {"bond_stiffness": 1.12e7 / np.pi / diameter, "bond_strength": 1.75e5 / np.pi / diameter}
    cable = Bolts(
        0.5, 1, 1, diameter=diameter, young_modulus=98.6e9, face_plate=False, segments=100, **bond
    )

    def pull(bolt: Bolts, distance: float) -> tuple[float, float]:
        """The force at the head, and the bond's force for each metre there."""
        ground = MeshedGround(
            rectangular_grid(np.arange(2.0), np.arange(2.0), {}),
            Ground(Elastic(1, 1), 0.0, infinite=False),
        )
        ground.fixed[:] = True
        bolts = InstalledBolts(
            ground,
            bolt,
            Layout(
                np.array([[0, 0.5]]), np.array([[0.5, 0.5]]), np.array([[1.0, 0]]), np.ones(1), 0.5
            ),
        )
        ground.fixed[bolts.head_unknowns] = True
        apply_load(
            ground, 10, movement=-distance * np.isin(np.arange(ground.size), bolts.head_unknowns)
        )
        return -ground.force()[bolts.head_unknowns[0]], -bolts.bond_forces()[0, 0]

    decay = np.sqrt(1.12e7 / stiffness)
    force, grip = pull(cable, 0.01)
    evidence.close(
        "force at 10 mm (N)", force, stiffness * decay * np.tanh(0.5 * decay) * 0.01, 1e-4
    )
    evidence.close("first slip (mm)", 10 * 1.75e5 / grip, 15.625, 1e-6)
    evidence.close("plateau (kN)", pull(cable, 0.025)[0] / 1e3, 87.5, 1e-6)
    # The head's own half segment of bond adds 1.75e5 × 0.0025 N to the bar's 50 kN.
    evidence.close(
        "with a 50 kN bar (kN)",
        pull(replace(cable, yield_strength=50e3 / 181e-6), 0.025)[0] / 1e3,
        50.4375,
        1e-6,
    )
