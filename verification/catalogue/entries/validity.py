"""Where each paper's method holds: its error against fuller finite elements, over two inputs."""

import tempfile
import tomllib
from collections.abc import Mapping
from typing import Any

import numpy as np

from fem.arrays import Array
from verification.cases.limits import Bounds
from verification.cases.reading import load_case
from verification.cases.templates import template
from verification.catalogue.cases import BOLTED_CAVERN, answer, layered, spaced
from verification.catalogue.entry import Evidence, entry
from verification.judging.quantities import percent
from verification.report.figures.validity import figures
from verification.workflows.sweeps.running import sweep

SOURCE = "our own finite elements, which the other entries verify"
SPACING = "bolts.ring_spacing+bolts.axial_spacing"


def _map(evidence: Evidence, case: Any, vary: Mapping[str, str], *methods: str) -> Array:
    """Adds the map, and gives the first method's errors as (first input, second input)."""
    with tempfile.TemporaryDirectory() as folder:
        found = sweep(case, vary, folder, methods=methods, jobs=1)
        evidence.blocks += figures(found, values_too=False)
        errors = found.validity.errors[methods[0]]
    return errors.reshape([axis.count for axis in found.plan.axes])


@entry("validity-reinforced-body", SOURCE, full=True)
def reinforced_body(evidence: Evidence) -> None:
    """The reinforcement-body method gives less wall displacement than bolted elements do, by 1
    to 12 % in these maps.
    """
    case = load_case(BOLTED_CAVERN, {"mesh.levels": 1})
    methods = "reinforced_body", "fem_plane_strain"
    by_stress = _map(
        evidence, case, {"stress.in_situ": "3 MPa..15 MPa:5", SPACING: "0.6 m..1.4 m:5"}, *methods
    )
    by_length = _map(
        evidence,
        case,
        {"bolts.length": "1.6 m..4.8 m:5", "rock.dilation_angle": "0 deg..30 deg:4"},
        *methods,
    )
    errors = np.append(by_stress, by_length)
    evidence.at_most("highest error", errors.max(), 0)
    evidence.at_most("largest shortfall", -errors.min(), 0.12)
    evidence.conclude(
        f"In {errors.size} variants of its cavern, the method gives {percent(-errors.max())} to "
        f"{percent(-errors.min())} less displacement than real bolts do. That is the unsafe side."
    )
    corner = {"stress.in_situ": "7 MPa", "rock.dilation_angle": "10 deg", **spaced(0.8)}
    formula, elements = (
        answer(BOLTED_CAVERN, method, corner)["wall_displacement"] for method in methods
    )
    evidence.at_most("shortfall at the corner of the range below", 1 - formula / elements, 0.05)
    evidence.say(
        "Both maps vary the paper's cavern, and their effects add up. Trust the method's "
        "displacement to 5 % where the bolts are a modest help: a stress up to 7 times the "
        "cohesion, dilation up to 10°, a spacing of 0.8 m or more, and bolts up to 0.8 radii "
        "long. It errs on the unsafe side, and more so the more it expects from the bolts, "
        "since it credits them with a shear strength that trusses do not have and with an "
        "axial force above their yield force. Do not size the bar from its bolt force."
    )


@entry("validity-softening", SOURCE, full=True)
def softening(evidence: Evidence) -> None:
    """The reinforcement-body method keeps the peak strength, so in rock that softens it gives too
    little displacement, and the more so the lower the residual and the sooner it is reached.
    """
    residual = {"cohesion": "1 MPa", "plastic_strain": 0.01}
    changes = {"mesh.levels": 1, "rock.residual": residual, "bolts.model": "smeared"}
    vary = {
        "rock.residual.cohesion": "0.4 MPa..1 MPa:4",
        "rock.residual.plastic_strain": "0.005,0.02,0.05,0.1",
    }
    errors = _map(
        evidence, load_case(BOLTED_CAVERN, changes), vary, "reinforced_body", "fem_axisymmetric"
    )
    evidence.at_most("highest error", errors.max(), 0)
    rises = max(-np.diff(errors, axis=axis).min() for axis in (0, 1))
    evidence.at_most("largest step against that trend", rises, 1e-3)
    evidence.say(
        "The map varies the paper's cavern, whose peak cohesion is 1 MPa. The method falls "
        f"short by {-errors[-1].mean():.0%} without softening, by {-errors[2, 0]:.0%} if a "
        "fifth of the cohesion is lost within 0.5 % of strain, and by up to "
        f"{-errors.min():.0%} here. Do not use it with the peak strength of rock that softens."
    )


@entry("validity-bolted-creep", SOURCE, full=True)
def bolted_creep(evidence: Evidence) -> None:
    """The viscoelastic solution is exact until the bolts yield, and gives too little
    displacement afterwards.
    """
    changes = {"mesh.levels": 1, "times": ["100 years"], "bolts.yield_strength": "500 MPa"}
    viscosities = ",".join(f"{value} Pa*s" for value in ("1e17", "3e17", "1e18", "3e18", "1e19"))
    case = load_case(tomllib.loads(template("creep")), changes)
    errors = _map(
        evidence,
        case,
        {"rock.maxwell_viscosity": viscosities, SPACING: "0.6 m..1.4 m:5"},
        "exact",
        "fem_axisymmetric",
    )
    evidence.at_most("highest error", errors.max(), 1e-3)
    evidence.at_most("largest error at 1e19 Pa·s", np.abs(errors[-1]).max(), 1e-3)
    evidence.at_most("shortfall from 1e18 Pa·s", -errors[2:].min(), 0.05)
    evidence.conclude(
        f"Once real bolts yield, that solution is on the unsafe side. In {errors.size} cases it "
        f"gives up to {percent(-errors.min())} too little displacement after 100 years."
    )
    evidence.say(
        "The map varies the creep template, after 100 years, with bolts that yield at 500 "
        "MPa. Trust the solution, with both loads as steps, up to the time at which the "
        "bolts yield; every run states that time. It stays within 5 % while the steady creep "
        "σ0·t/(2·η2) is below about 1 % of the radius. Beyond that it leans on a force that "
        "the bolts cannot carry."
    )


@entry("validity-rigid-blocks", SOURCE, full=True)
def rigid_blocks(evidence: Evidence) -> None:
    """In weak, uniform ground the optimised blocks give less than the true roof pressure, by up
    to a sixth, and that share changes by less than 5 points between neighbours on the map.
    """
    vary = {"opening.cover": "5 m,10 m,20 m,40 m", "layers.1.friction_angle": "15 deg..39 deg:4"}
    errors = _map(
        evidence,
        layered(10, 8, 12, 0.6, (20, 10, 28)),
        vary,
        "rigid_blocks",
        "terzaghi",
        "fem_kinematic",
        "fem_static",
    )
    # The reference is the bracket's middle, and a plug over the roof can be exact.
    evidence.at_most("highest error", errors.max(), Bounds().width / 2)
    evidence.at_most("largest shortfall", -errors.min(), 1 / 6)
    evidence.conclude(
        f"In {errors.size} cases of weak, uniform ground, even the best blocks that we find give "
        f"up to {percent(-errors.min())} less than the true roof pressure. That is the unsafe side."
    )
    steps = max(np.abs(np.diff(errors, axis=axis)).max() for axis in (0, 1))
    evidence.target("largest step from one place of the map to the next", steps, 0.05)
    evidence.say(
        "The opening is 10 m by 8 m, with c = 10 kPa, γ = 20 kN/m³ and k = 0.6. The blocks "
        "are on the unsafe side by construction. With an optimised boundary they are a good "
        "first estimate in weak, uniform ground; add a fifth before any factor of safety. "
        "They can be far lower with a given boundary, and in layers of very different friction. "
        "The step in the map is where the loose zone closes below the surface. More blocks or more "
        "starts do not mend it: two fans of rigid blocks cannot form a tall, closed zone well. "
        "Terzaghi's formula is mapped for comparison."
    )
