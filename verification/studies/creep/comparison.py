"""The checks, gaps and conclusions of a creep case."""

import math

import numpy as np

from verification.cases.creep import CreepCase
from verification.quantities import shown, shown_time
from verification.results import Check, Result
from verification.studies.pairing import add_gaps, same_equations

TOLERANCE, OWN_MESH_TOLERANCE = 1e-3, 5e-3
SMALL_STRAIN = 0.05


def compare(result: Result) -> None:
    case = result.case
    assert isinstance(case, CreepCase)
    times, tolerance = (
        np.array(case.times),
        TOLERANCE if case.mesh.is_default else OWN_MESH_TOLERANCE,
    )
    for name, elements, other, exact in same_equations(result):
        # The elements' bolts yield and the formula's do not: the equations part at that time.
        before = times < exact.quantities.get("yield_time", math.inf)
        for quantity, floor in _floors(case).items():
            if quantity in exact.quantities and before.any():
                ours, true = (np.array(s.quantities[quantity])[before] for s in (elements, exact))
                error = np.abs(ours - true) / np.maximum(np.abs(true), floor)
                scope = "at every time" if before.all() else "until the bolts yield"
                result.checks.append(
                    Check(
                        f"{name} against {other}: {quantity} {scope}", float(error.max()), tolerance
                    )
                )
        if (
            case.bolts
            and (time := elements.quantities.get("yield_time"))
            and "history" in exact.profiles
        ):
            history = exact.profiles["history"]
            force = np.interp(np.log(time), np.log(history["time"]), history["bolt_force"])
            if time >= history["time"][0]:
                check = f"{name} against {other}: bolt_force at its yield_time"
                result.checks.append(
                    Check(check, abs(force / case.bolts.yield_force - 1), tolerance)
                )
    formula = result.methods.get("exact")
    if formula and formula.quantities.get("yield_time", math.inf) <= times.max():
        formula.equations, formula.simplification = (
            "bolts that never yield",
            "its bolts never yield",
        )
    add_gaps(result, ("wall_displacement", "bolt_force"))
    _conclude(case, result)


def _floors(case: CreepCase) -> dict[str, float]:
    """The sizes below which a value counts as zero, as Kelvin rock's first displacement does."""
    moduli = [getattr(case.rock, key, None) for key in ("shear_modulus", "kelvin_shear_modulus")]
    stiffest = max((modulus for modulus in moduli if modulus), default=math.inf)
    return {
        "wall_displacement": 0.01 * case.stress.in_situ * case.tunnel.radius / stiffest or 1e-12,
        "bolt_force": 1e-4 * case.stress.in_situ * (case.bolts.wall_area if case.bolts else 1),
    }


def _conclude(case: CreepCase, result: Result) -> None:
    if not result.methods:
        return
    name, first = next(iter(result.methods.items()))
    if case.bolts and case.bolts.yield_strength:
        force, time = shown("force", case.bolts.yield_force), first.quantities.get("yield_time")
        if time is None:
            span = "at any time" if name == "exact" else "within these times"
            result.findings.append(f"The bolts do not reach their yield force of {force} {span}.")
        else:
            when = f"after {shown_time(time)}" if time else "at once, on excavation"
            result.findings.append(f"The bolts reach their yield force of {force} {when} ({name}).")
    if getattr(case.rock, "maxwell_viscosity", None) and (
        not case.bolts or "yield_time" in first.quantities
    ):
        result.findings.append("The tunnel never stops closing.")
    last = list(result.methods.values())[-1]
    strains = np.array(last.quantities["wall_displacement"]) / case.tunnel.radius
    if strains.max() > SMALL_STRAIN:
        since = shown_time(np.array(case.times)[strains > SMALL_STRAIN].min())
        result.warnings.append(
            f"strain is no longer small: by {since} the wall has moved over {SMALL_STRAIN:.0%} of "
            "the radius, and every method here assumes small strain"
        )
