"""The exact viscoelastic solution, as a method."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from analytic.exact.creep import AnchoredBolts, BurgersRock, CreepSolution
from analytic.exact.lined_creep import LinedCreep
from analytic.problem import Array, Tunnel
from verification.cases.creep import CreepCase, CreepLining
from verification.cases.errors import NotApplicableError
from verification.cases.rocks.burgers import BurgersModel
from verification.methods.modelling.supports import rings_of
from verification.methods.readings.utilisation import lining_stresses, utilisations
from verification.methods.solution import (
    CASE_EQUATIONS,
    SMEARED_BOLTS,
    WALL,
    Gauge,
    LiningStress,
    Peak,
    Solution,
)


def _linear_rock(case: CreepCase) -> BurgersRock:
    if not isinstance(case.rock, BurgersModel) or case.rock.cohesion is not None:
        raise NotApplicableError("it needs linear Burgers rock, with no strength")
    return BurgersRock(**case.rock.constants())


def quick_histories(case: CreepCase) -> Callable[[Array], dict[str, Array]]:
    """Only the wall's displacement and the load on any support, at many times, and quickly."""
    if case.lining:
        return _lined_histories(case, case.lining)
    if case.bolts:
        history = creep_solution(case).history
        return lambda times: dict(
            zip(("wall_displacement", "bolt_force"), history(times), strict=True)
        )
    rock, relief = _linear_rock(case), case.stress.in_situ - case.tunnel.support_pressure
    return lambda times: {
        "wall_displacement": relief * case.radius / 2 * rock.creep_compliance(times)
    }


def creep_solution(case: CreepCase) -> CreepSolution:
    rock, table, bolts = _linear_rock(case), case.bolts, None
    if table:
        if table.type != "end-anchored" or table.installed_at is not None:
            raise NotApplicableError(
                "it needs end-anchored bolts that act from the instant of excavation"
            )
        steel = table.young_modulus, table.viscosity or 0.0
        bolts = AnchoredBolts(
            table.length, table.bar_area, table.wall_area, *steel, table.pretension
        )
    tunnel = Tunnel(case.tunnel.radius, case.stress.in_situ, case.tunnel.support_pressure)
    return CreepSolution(tunnel, rock, bolts)


def _history_times(case: CreepCase, count: int) -> Array:
    last = max(case.times)
    return np.geomspace(min([last / 1e3, *(time / 10 for time in case.times if time)]), last, count)


def _worst(case: CreepCase, at: Callable[[float], float], constants: Sequence[float]) -> Peak:
    """Over all time up to the last listed one. It is a sum of exponentials from each placing."""
    last, starts = max(case.times), [0.0, *case.placings]
    since = np.geomspace(min([*constants, last or 1]) / 100, last or 1, 80)
    times = np.unique(np.add.outer(starts, [0, *since]).clip(max=last))
    row = int(np.argmax([abs(at(time)) for time in times.tolist()]))
    time = float(times[row])
    if 0 < row < len(times) - 1:
        between = np.linspace(times[row - 1], times[row + 1], 41).tolist()
        time = max([time, *between], key=lambda time: abs(at(time)))
    return Peak(at(time), sum(time >= start for start in starts), time)


def _lined_creep(
    case: CreepCase, lining: CreepLining
) -> tuple[LinedCreep, Callable[[float], list[LiningStress]]]:
    """The solution, and the lining's stresses under a pressure."""
    bare = creep_solution(case)
    if case.bolts:
        raise NotApplicableError("it takes bolts or a lining, but not both")
    radius, rings = case.radius, rings_of(lining)
    stiffness = sum(ring.stiffness(radius) for ring in rings)

    def stresses(pressure: float) -> list[LiningStress]:
        loads = [(ring, ring.stiffness(radius) * pressure / stiffness) for ring in rings]
        forces = [[load * radius, ring.moment(radius, load), 0] for ring, load in loads]
        return lining_stresses(lining, radius, np.array(forces)[..., None], factors=case.factors)

    return LinedCreep(bare.tunnel, bare.rock, stiffness, lining.installed_at), stresses


def _lined_histories(case: CreepCase, lining: CreepLining) -> Callable[[Array], dict[str, Array]]:
    """The ring is elastic, so its utilisation is in proportion to its pressure."""
    creep, stresses = _lined_creep(case, lining)
    per_pressure = {"lining_thrust": case.radius}
    if lining.is_judged:
        use = max(one.use for one in stresses(case.mean_stress))
        per_pressure["lining_utilisation"] = use / case.mean_stress

    def histories(times: Array) -> dict[str, Array]:
        wall, pressure = creep.history(times)
        loads = {name: size * pressure for name, size in per_pressure.items()}
        return {"wall_displacement": wall, **loads}

    return histories


def _lined(case: CreepCase, lining: CreepLining) -> Solution:
    (creep, under), radius = _lined_creep(case, lining), case.radius

    def stresses(time: float) -> list[LiningStress]:
        return under(creep.pressure(time))

    histories: dict[str, Callable[[float], float]] = {
        "wall_displacement": creep.wall_displacement,
        "lining_thrust": lambda time: creep.pressure(time) * radius,
    }
    solution = Solution({}, CASE_EQUATIONS, details={"time_constants": creep.time_constants})
    solution.assumptions = ["Linear viscoelasticity in infinite rock, with an elastic ring."]
    for name, at in histories.items():
        solution.quantities |= {f"initial_{name}": at(0), f"final_{name}": at(math.inf)}
    if last := max(case.times):
        times = np.union1d(_history_times(case, 300), min(lining.installed_at or last, last))
        columns = {name: np.array([*map(at, times.tolist())]) for name, at in histories.items()}
        solution.profiles["history"] = {"time": times, **columns}
    histories["wall_hoop_stress"] = lambda t: creep.fields(np.array([radius]), t).hoop_stress[0]
    if lining.is_judged:
        histories["lining_utilisation"] = lambda time: max(one.use for one in stresses(time))
    solution.quantities |= {name: [*map(at, case.times)] for name, at in histories.items()}
    solution.peaks[WALL] = _worst(case, creep.wall_displacement, creep.time_constants)
    most = _worst(case, creep.pressure, creep.time_constants)
    for gauge, peak in utilisations(lining.name, stresses(most.time)):
        solution.peaks[gauge] = replace(peak, stage=most.stage, time=most.time)
    radii = np.geomspace(radius, 3 * radius, 300)
    solution.profiles["radial"] = {"radius": radii, **creep.fields(radii, last)._asdict()}
    return solution


def _bolted_peaks(case: CreepCase, creep: CreepSolution, yield_time: float) -> dict[Gauge, Peak]:
    """Once the bolts have yielded, this solution no longer says how far the wall moves."""
    force = Gauge("bolt_force", "bolts")
    if case.bolts and yield_time <= max(case.times):
        return {force: Peak(case.bolts.yield_force, 1, yield_time)}
    histories = {WALL: creep.wall_displacement, force: creep.bolt_force}
    return {gauge: _worst(case, at, creep.time_constants) for gauge, at in histories.items()}


def exact(case: CreepCase) -> Solution:
    if case.lining:
        return _lined(case, case.lining)
    creep, radius = creep_solution(case), case.tunnel.radius
    histories = {
        "wall_displacement": creep.wall_displacement,
        "wall_hoop_stress": lambda time: float(
            creep.fields(np.array([radius]), time).hoop_stress[0]
        ),
    }
    if case.bolts:
        histories |= {
            "bolt_force": creep.bolt_force,
            "support_pressure": creep.bolt_pressure,
            "anchor_stress_jump": creep.stress_jump,
        }
    solution = Solution(
        {name: [at(time) for time in case.times] for name, at in histories.items()}, CASE_EQUATIONS
    )
    if case.bolts and case.bolts.model == "discrete":
        solution.equations = SMEARED_BOLTS
    solution.assumptions = [
        "Linear viscoelasticity in infinite rock, both loads applied as steps, smeared bolts "
        "that never yield."
    ]
    solution.details["time_constants"] = creep.time_constants
    main: list[str] = [name for name in ("wall_displacement", "bolt_force") if name in histories]
    for name in main:
        solution.quantities[f"initial_{name}"] = histories[name](0)
        if math.isfinite(final := histories[name](math.inf)):
            solution.quantities[f"final_{name}"] = final
    if (
        case.bolts
        and case.bolts.yield_strength
        and math.isfinite(time := creep.time_to_reach(case.bolts.yield_force))
    ):
        solution.quantities["yield_time"] = time
        for name in main:  # the final state is that of bolts which never yield
            del solution.quantities[f"final_{name}"]
    solution.peaks = _bolted_peaks(case, creep, solution.quantities.get("yield_time", math.inf))

    if last := max(case.times):
        times = _history_times(case, 800)
        columns = dict(zip(main, creep.history(times), strict=False))
        solution.profiles["history"] = {"time": times, **columns}
    radii = np.unique(
        np.append(np.geomspace(radius, 3 * case.reach, 300), [case.reach, case.reach * (1 + 1e-9)])
    )
    solution.profiles["radial"] = {"radius": radii, **creep.fields(radii, last)._asdict()}
    return solution
