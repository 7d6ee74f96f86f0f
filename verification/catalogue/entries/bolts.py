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
    ELEMENTS,
    FLAC3D,
    PRINTED_RING,
    RECOMPUTED,
    answer,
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
    for name, found in evidence.run(
        "the paper's ring", BOLTED_CAVERN, PRINTED_RING, *methods
    ).items():
        evidence.meets(name, found, 5e-4, total_wall_displacement=47.37, plastic_radius=4.8814)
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
        evidence.run(name, BOLTED_CAVERN, changes, *methods)


@entry("bolts-smeared", RECOMPUTED)
def smeared(evidence: Evidence) -> None:
    """Smeared grouted bolts in elastic rock meet their reference values, with a steel bar and
    with a rigid one.
    """
    for method in ELEMENTS:
        for bar, modulus, force, closure in (
            ("steel", "210 GPa", 105.52, 20.718),
            ("rigid", "2e7 GPa", 163.7, 20.675),
        ):
            changes = {**ALL_ELASTIC, "bolts.model": "smeared", "bolts.young_modulus": modulus}
            found = answer(BOLTED_CAVERN, method, changes)
            evidence.meets(f"{method}, {bar}", found, 2e-3, bolt_force=force)
            evidence.meets(f"{method}, {bar}", found, 1e-4, wall_displacement=closure)


@entry("bolts-anchored", "the elastic solution for a ring of end-anchored bolts")
def anchored(evidence: Evidence) -> None:
    """Pretensioned end-anchored bolts meet their closed form, placed at once or after half of
    the release.
    """
    table = {"type": "end-anchored", "bond_stiffness": None, "pretension": "50 kN"}
    table |= {"ring_spacing": "0.7 m", "axial_spacing": "0.9 m", "model": "smeared"}
    changes = ALL_ELASTIC | {f"bolts.{key}": value for key, value in table.items()}
    bolts, shear = AnchoredBolts(2.4, np.pi * 1e-4, 0.63, 210e9, pretension=50e3), 1.5e9 / 2.6
    for before in (0.0, 0.5):
        left, stages = Tunnel(3, 8e6 * (1 - before)), [{"release": before}, {"install": "bolts"}]
        force, closure = elastic_response(left, 1.25e9, shear, bolts, 210e9)
        closure += before * 8e6 * 3 / (2 * shear)
        for method in ELEMENTS:
            found = answer(BOLTED_CAVERN, method, {**changes, "stages": stages})
            name = f"{method}, after {before:.0%}"
            evidence.meets(
                name, found, 1e-4, bolt_force=force / 1e3, wall_displacement=1e3 * closure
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
        values = f"{found['bolt_force'] / 1e3:.2f}", f"{1e3 * found['wall_displacement']:.3f}"
        rows.append([f"{spacing} m", *values, percent(errors[-1])])
    falls = np.array(errors[1:]) / errors[:-1]
    evidence.at_most("the force's gap over the one before, at most", falls.max(), 0.7)
    evidence.meets("closest spacing", found, 2e-3, bolt_force=105.52)
    evidence.meets("closest spacing", found, 1e-4, wall_displacement=20.718)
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
        square = rectangular_grid(np.arange(2.0), np.arange(2.0), {})
        ground = MeshedGround(square, Ground(Elastic(1, 1), 0.0, infinite=False))
        ground.fixed[:] = True
        head, tip, axis = np.array([[[0, 0.5]], [[0.5, 0.5]], [[1, 0]]])
        bolts = InstalledBolts(ground, bolt, Layout(head, tip, axis, np.ones(1), 0.5))
        ground.fixed[bolts.head_unknowns] = True
        pulled = np.isin(np.arange(ground.size), bolts.head_unknowns)
        apply_load(ground, 10, movement=-distance * pulled)
        return -ground.force()[bolts.head_unknowns[0]], -bolts.bond_forces()[0, 0]

    decay = np.sqrt(1.12e7 / stiffness)
    force, grip = pull(cable, 0.01)
    evidence.close(
        "force at 10 mm (N)", force, stiffness * decay * np.tanh(0.5 * decay) * 0.01, 1e-4
    )
    evidence.close("first slip (mm)", 10 * 1.75e5 / grip, 15.625, 1e-6)
    evidence.close("plateau (kN)", pull(cable, 0.025)[0] / 1e3, 87.5, 1e-6)
    # The head's own half segment of bond adds 1.75e5 × 0.0025 N to the bar's 50 kN.
    weak = replace(cable, yield_strength=50e3 / 181e-6)
    evidence.close("with a 50 kN bar (kN)", pull(weak, 0.025)[0] / 1e3, 50.4375, 1e-6)
