"""The checks, gaps and conclusions of a creep case."""

import math
from collections.abc import Iterator

import numpy as np

from verification.cases.creep import CreepCase
from verification.cases.rocks.burgers import BurgersModel
from verification.cases.rocks.power_law import PowerLawModel
from verification.judging.assessment import Assessment, Check
from verification.judging.deep_tunnel import SMALL_STRAIN
from verification.judging.pairing import add_gaps, same_equations
from verification.judging.quantities import shown, shown_time, title
from verification.methods.quantities import words
from verification.methods.solution import Solution

TOLERANCE, OWN_MESH_TOLERANCE = 1e-3, 5e-3


def judge(case: CreepCase, found: Assessment) -> None:
    tolerance = TOLERANCE if case.mesh.is_default else OWN_MESH_TOLERANCE
    for name, elements, other, exact in same_equations(found):
        for key, subject, error in _errors(case, elements, exact):
            check = f"{name} against {other}: {key}"
            found.checks.append(Check(check, error, tolerance, name, other, f"the {subject}"))
    formula = found.methods.get("exact")
    if formula and formula.quantities.get("yield_time", math.inf) <= max(case.times):
        formula.equations, formula.simplification = (
            "bolts that never yield",
            "its bolts never yield",
        )
    add_gaps(found, ("wall_displacement", "bolt_force", "lining_thrust"))
    _conclude(case, found)


def _errors(
    case: CreepCase, elements: Solution, exact: Solution
) -> Iterator[tuple[str, str, float]]:
    """Each with its name, and that in words."""
    # The elements' bolts yield and the formula's do not: the equations part at that time.
    before = np.array(case.times) < exact.quantities.get("yield_time", math.inf)
    scope = "at every time" if before.all() else "until the bolts yield"
    for name, floor in _floors(case).items():
        if name in exact.quantities and before.any():
            ours, true = (np.array(s.quantities[name])[before] for s in (elements, exact))
            error = np.abs(ours - true) / np.maximum(np.abs(true), floor)
            yield f"{name} {scope}", f"{words(name)} {scope}", float(error.max())
    time, history = elements.quantities.get("yield_time"), exact.profiles.get("history")
    if case.bolts and time and history and time >= history["time"][0]:
        force = np.interp(np.log(time), np.log(history["time"]), history["bolt_force"])
        error = abs(force / case.bolts.yield_force - 1)
        yield "bolt_force at its yield_time", "bolt force at yield", error


def _floors(case: CreepCase) -> dict[str, float]:
    """The sizes below which a value counts as zero, as Kelvin rock's first displacement does."""
    rock, stiffest = case.rock, math.inf
    if isinstance(rock, BurgersModel):
        stiffest = max(rock.shear_modulus or 0, rock.kelvin_shear_modulus or 0)
    return {
        "wall_displacement": 0.01 * case.stress.in_situ * case.tunnel.radius / stiffest or 1e-12,
        "bolt_force": 1e-4 * case.stress.in_situ * (case.bolts.wall_area if case.bolts else 1),
        "lining_thrust": 1e-4 * case.stress.in_situ * case.tunnel.radius,
        "lining_utilisation": 1.0,
    }


def _conclude(case: CreepCase, found: Assessment) -> None:
    if not found.methods:
        return
    name, first = next(iter(found.methods.items()))
    if case.bolts and case.bolts.yield_strength:
        force, time = shown("force", case.bolts.yield_force), first.quantities.get("yield_time")
        if time is None:
            span = "at any time" if name == "exact" else "within these times"
            found.findings.append(f"The bolts do not reach their yield force of {force} {span}.")
        else:
            when = f"after {shown_time(time)}" if time else "at once, on excavation"
            found.findings.append(
                f"The bolts reach their yield force of {force} {when}, in {title(name)}."
            )
    flows = isinstance(case.rock, BurgersModel) and case.rock.maxwell_viscosity
    if (
        (flows or isinstance(case.rock, PowerLawModel))
        and not case.lining
        and (not case.bolts or "yield_time" in first.quantities)
    ):
        found.findings.append("The tunnel never stops closing.")
    last = list(found.methods.values())[-1]
    strains = np.array(last.quantities["wall_displacement"]) / case.tunnel.radius
    if strains.max() > SMALL_STRAIN:
        since = shown_time(np.array(case.times)[strains > SMALL_STRAIN].min())
        found.warnings.append(
            f"Strain is no longer small: by {since} the wall has moved over {SMALL_STRAIN:.0%} of "
            "the radius, and every method here assumes small strain."
        )
