"""Creep: the exact solution, the elements and the time stepping."""

import math
from collections.abc import Callable

import mpmath
import numpy as np

from analytic.exact.creep import elastic_response
from fem import Ground
from fem.materials.burgers import Burgers
from fem.materials.elastic import UNIT
from fem.rock.meshed_ground import MeshedGround
from fem.solver.equilibrium import apply_load
from fem.solver.time_stepping import TimeStepper
from meshes.rings import rectangular_grid
from verification.cases.reading import load_case
from verification.catalogue.cases import CREEP, CREEP_PAPER, ELEMENTS, RECOMPUTED, answer, solve
from verification.catalogue.entry import Evidence, entry
from verification.judging.quantities import percent
from verification.methods.formulas.creep import creep_solution
from verification.report.figures.creep import figures

PAPER_CASES = [
    {},
    {"rock.kelvin_viscosity": "3e10 Pa*s"},
    {"rock.kelvin_viscosity": "7e10 Pa*s"},
    {"rock.maxwell_viscosity": "4e11 Pa*s"},
    {"rock.maxwell_viscosity": "6e11 Pa*s"},
    {"bolts.pretension": "50 kN"},
    {"bolts.pretension": "55 kN"},
    {"stress.in_situ": "3 MPa"},
]
TO_THE_END = {"times": ["0 s", *(f"1e{power} s" for power in range(-1, 12))], "mesh.levels": 1}
A_CENTURY = {
    "times": ["0 s", "1 h", "1 d", "30 d", "1 year", "10 years", "100 years"],
    "mesh.levels": 1,
}
NO_KELVIN = {"rock.kelvin_shear_modulus": None, "rock.kelvin_viscosity": None}
ELASTIC_BOLT = {"bolts.viscosity": None}


@entry("creep-exact", f"{RECOMPUTED}; Talbot's numerical inversion")
def exact(evidence: Evidence) -> None:
    """The exact inversion meets its reference values from 0+ to the final state, and a
    numerical inversion.
    """
    kelvin = [1931.034, 2297.205, 3687.678, 3999.930], [1.379310, 2.100585, 4.839674, 5.457872]
    elastic = [59.38494, 74.35977, 202.6296, 1276.473], [2.627077, 4.648966, 21.93657, 166.5870]
    for bolt, changes, (forces, closures) in (
        ("Kelvin", {}, kelvin),
        ("elastic", ELASTIC_BOLT, elastic),
    ):
        found, name = answer(CREEP, "exact", changes), f"{bolt} bolt"
        evidence.meets(name, found, 1e-6, bolt_force=forces, wall_displacement=closures)
        evidence.meets(name, found, 1e-6, final_bolt_force=4000, final_wall_displacement=533.4545)

    creep = creep_solution(load_case(CREEP))  # type: ignore[arg-type]

    def transform(s: complex) -> complex:
        shear = 1 / (1 / 1.5e9 + 1 / (60e9 + 5e10 * s) + 1 / (2e11 * s))
        return elastic_response(creep.tunnel, 2.2e9, shear, creep.bolts, 200e9 + 3e20 * s)[1] / s

    times = [10.0**power for power in range(-2, 12)]
    with mpmath.workdps(30):
        numerical = _inverse(transform, times)
    ours = [creep.wall_displacement(time) for time in times]
    evidence.close("displacement from 0.01 s to 1e11 s", ours, numerical, 1e-9)


@entry("creep-elements", f"the exact solution, for the first case of {CREEP_PAPER}")
def elements(evidence: Evidence) -> None:
    """Both element models meet the exact solution from 0+ to the final state, when the rock is
    a fluid.
    """
    result = evidence.adopt("Kelvin bolt", solve(CREEP, TO_THE_END))
    evidence.adopt("elastic bolt", solve(CREEP, {**TO_THE_END, **ELASTIC_BOLT}))
    evidence.blocks += figures(result)[:1]
    worst = max(check.error for check in evidence.checks)
    evidence.conclude(
        "With loads that stay, our exact solution and two finite-element models agree within "
        f"{percent(worst)}, from the first instant to the final state."
    )


@entry("creep-paper-cases", f"the exact solution, for Table 1 of {CREEP_PAPER}", full=True)
def paper_cases(evidence: Evidence) -> None:
    """Both element models meet the exact solution at every time, in all eight of the paper's
    cases.
    """
    evidence.adopt_worst(
        "worst of 8", [solve(CREEP, {**TO_THE_END, **changes}) for changes in PAPER_CASES]
    )


@entry("creep-realistic", "the exact solution")
def realistic(evidence: Evidence) -> None:
    """They also meet it over a century with viscosities of 1e15 to 1e19 Pa·s, and in Maxwell,
    Kelvin and standard rock.
    """
    slow = {
        **A_CENTURY,
        **ELASTIC_BOLT,
        "rock.kelvin_shear_modulus": "3 GPa",
        "rock.kelvin_viscosity": "1e15 Pa*s",
        "rock.maxwell_viscosity": "1e19 Pa*s",
    }
    variants: dict[str, dict] = {
        "Burgers": {"bolts.ring_spacing": "0.8 m"},
        "Maxwell": {**NO_KELVIN, "rock.maxwell_viscosity": "1e17 Pa*s"},
        "standard solid, no bolts": {"rock.maxwell_viscosity": None, "bolts": None},
        "Kelvin": {"rock.maxwell_viscosity": None, "rock.shear_modulus": None},
    }
    for name, changes in variants.items():
        evidence.adopt(name, solve(CREEP, {**slow, **changes}))


def _one_element(fixed_sides: bool = False) -> MeshedGround:
    """A unit square of Burgers rock with K = 5, G0 = 2, G1 = 3, η1 = 3 and η2 = 8."""
    sides = {
        "left": "fixed_x",
        "bottom": "fixed_y",
        "top": "top",
        "right": "fixed_x" if fixed_sides else "side",
    }
    return MeshedGround(
        rectangular_grid(np.arange(2.0), np.arange(2.0), sides),
        Ground(Burgers(5, 2, 3, 3, 8), 0.0, infinite=False),
    )


def _history(ground: MeshedGround, times: list[float], read: Callable[[], float]) -> list[float]:
    stepper, values = TimeStepper(ground, 1.0, 1e-5), []
    for time in times:
        list(stepper.march(time))
        values.append(read())
    return values


def _inverse(transform: Callable[[complex], complex], times: list[float]) -> list[float]:
    return [float(mpmath.invertlaplace(transform, time, method="talbot")) for time in times]


def _shear(s: complex) -> complex:
    return 1 / (1 / 2 + 1 / (3 + 3 * s) + 1 / (8 * s))


def _pure_shear() -> tuple[MeshedGround, Callable[[], float]]:
    ground = _one_element()
    ground.load = ground.traction(
        np.vstack([ground.mesh.boundaries[name] for name in ("top", "side")]),
        np.array([-1.0, 1, 0, 0]),
    )
    apply_load(ground, 1)
    return ground, lambda: -ground.node_displacements()[-1, 1]


def _creep_compliance(time: float) -> float:
    return (1 / 2 + (1 - math.exp(-time)) / 3 + time / 8) / 2


@entry(
    "creep-one-element",
    "the Burgers body's creep function, and its transform inverted by Talbot's method",
)
def one_element(evidence: Evidence) -> None:
    """One element meets the creep, relaxation and oedometer tests, for output steps of 0.1, 1
    and 10 time constants.
    """
    for step in (0.1, 1.0, 10.0):
        times = [step, 2 * step, 3 * step]
        ground, settlement = _pure_shear()
        true = [_creep_compliance(time) for time in times]
        evidence.close(f"creep, every {step:g}", _history(ground, times, settlement), true, 1e-4)

        held = _one_element()
        held.fixed[:] = True
        held.accept(held.attempt((held.mesh.points * [1, -1]).ravel(), 0))
        stresses = _history(held, times, lambda g=held: g.rock.state["stress"][0, 1])  # type: ignore[misc]
        true = _inverse(lambda s: 2 * _shear(s) / s, times)
        evidence.close(f"relaxation, every {step:g}", stresses, true, 1e-4, 4)

        confined = _one_element(fixed_sides=True)
        confined.load = confined.traction(confined.mesh.boundaries["top"], UNIT)
        apply_load(confined, 1)
        strains = _history(confined, times, lambda g=confined: -g.node_displacements()[-1, 1])  # type: ignore[misc]
        true = _inverse(lambda s: 1 / (5 + 4 * _shear(s) / 3) / s, times)
        evidence.close(f"oedometer, every {step:g}", strains, true, 1e-4)


@entry("creep-time-order", "the Burgers body's creep function")
def time_order(evidence: Evidence) -> None:
    """Time stepping is of second order, and one step a million time constants long is still
    accurate.
    """

    def error(steps: int, end: float) -> float:
        ground, settlement = _pure_shear()
        stepper = TimeStepper(ground, 1.0)
        for _ in range(steps):
            stepper.step(end / steps)
        return abs(settlement() / _creep_compliance(end) - 1)

    errors = [error(steps, 2.0) for steps in (16, 32, 64)]
    evidence.close("observed order", math.log2(errors[1] / errors[2]), 2, 0.15, 1)
    evidence.at_most("error of one very long step", error(1, 1e6), 1e-6)
    evidence.table(
        ["Steps", "16", "32", "64"], [["Relative error", *(f"{value:.2e}" for value in errors)]]
    )


@entry("creep-beyond", "closed forms for the limits described")
def beyond(evidence: Evidence) -> None:
    """Creep with plastic rock, with bolts that yield, and with bolts placed late each meet a
    closed form.
    """
    maxwell = {**NO_KELVIN, **ELASTIC_BOLT, "times": ["500 s", "1000 s", "3000 s"]}
    times, incompressible = np.array([500, 1000, 3000]), {"rock.bulk_modulus": "1e5 GPa"}
    for method in ELEMENTS:
        # With no change of volume the stresses stay, and the plastic ring rides on the creep.
        tresca = {"bolts": None, "rock.cohesion": "1 MPa", "rock.friction_angle": "0 deg"}
        found = answer(CREEP, method, {**maxwell, **incompressible, **tresca})
        true = 4e3 * math.e * 1e6 / 2 * (1 / 1.5e9 + times / 2e11)
        evidence.meets(f"{method}, Tresca rock", found, 1e-3, wall_displacement=true)

        # Yielded bolts give a constant pressure, half of which the anchors take back.
        found = answer(CREEP, method, {**maxwell, "bolts.yield_strength": "300 MPa"})
        rate = np.diff(found["wall_displacement"])[1] / 2000
        evidence.close(f"{method}: rate after yield (m/s)", rate, (2e6 - 45e3) * 4 / 4e11, 1e-3)

        # From zero at 400 s, the force tends to 4 MN, as bolt and rock in series do.
        late = {"bolts.installed_at": "400 s", "bolts.pretension": "0 kN"}
        found = answer(CREEP, method, {**maxwell, **incompressible, **late})
        true = -4e3 * np.expm1(-(times - 400) / (2e11 * (1 / (1.5e7 * 0.5) + 1 / 1.5e9)))
        evidence.meets(f"{method}, placed after 400 s", found, 1e-3, bolt_force=true)
