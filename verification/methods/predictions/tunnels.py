"""Readings in a tunnel: at its times, after its stages, or at places once it is built."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy

from fem.arrays import Array
from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.methods.elements.plane import rough_solution
from verification.methods.formulas.creep import quick_histories
from verification.methods.predictions.pore_water import pore_pressure
from verification.methods.predictions.predictor import Prediction, Predictor
from verification.methods.predictions.reference import Reference
from verification.methods.quantities import PLACES, without_limit
from verification.methods.registry import Method, Solve
from verification.methods.solution import CASE_EQUATIONS, FINITE_BOUNDARY, Solution
from verification.methods.solving import methods_of
from verification.readers.measurements import Against, Measurements

# The elements stop at about so many times, and the others are interpolated.
MOST_TIMES = 40
# The same for the formulas that take one time after another.
MOST_EXACT_TIMES = 200
# Round a circle under equal stresses, over the wall's displacement.
ON_A_CIRCLE = dict.fromkeys(["vertical_closure", "horizontal_closure"], 2) | {
    f"{place}_displacement": 1 for place in (*PLACES, "largest_wall")
}


def predictors(case: DeepTunnelCase | CreepCase) -> list[Predictor]:
    """From the quickest to the fullest."""
    methods = methods_of(case.kind)
    exact, strip, full = (methods[x] for x in ("exact", "fem_axisymmetric", "fem_plane_strain"))
    if isinstance(case, CreepCase):
        return [
            Predictor("exact", partial(_exact_creep, exact), is_exact=True),
            Predictor("fem_axisymmetric", partial(_creep, partial(_one_mesh, strip)), is_slow=True),
            Predictor("fem_plane_strain", partial(_creep, full)),
        ]
    strip, full = (replace(x, solve=partial(x.solve, logged=True)) for x in (strip, full))
    own = [
        Predictor("exact", partial(_deep, exact, True), case.is_radial, not case.is_radial),
        Predictor(
            "fem_axisymmetric", partial(_deep, partial(_one_mesh, strip), True), is_slow=True
        ),
    ]
    if case.mesh.geometry == "axisymmetric":
        return [*own, Predictor("fem_axisymmetric", partial(_deep, strip, False))]
    rough = partial(rough_solution, logged=True)
    return [
        *own,
        Predictor("fem_plane_strain", partial(_deep, rough, False), is_slow=True),
        Predictor("fem_plane_strain", partial(_deep, full, False)),
    ]


def _one_mesh(solve: Solve, case: DeepTunnelCase | CreepCase) -> Solution:
    return solve(case.model_copy(update={"mesh": case.mesh.model_copy(update={"levels": 1})}))


def _column(values: Mapping[str, Any], quantity: str, is_circle: bool) -> Array:
    if quantity in values:
        return np.asarray(values[quantity])
    if is_circle and quantity in ON_A_CIRCLE:
        return ON_A_CIRCLE[quantity] * np.asarray(values["wall_displacement"])
    raise NotApplicableError(
        f"it has no {quantity.replace('_', ' ')}; set that aside with --ignore {quantity}"
    )


def _times(case: CreepCase, one: Measurements) -> Array:
    return one.at if one.against is Against.TIME else np.full(len(one.at), max(case.times))


def _exact_creep(exact: Method, case: CreepCase, wanted: Sequence[Measurements]) -> Prediction:
    if any(one.series for one in wanted) or case.features - {*exact.models, *exact.stand_ins}:
        return _creep(exact, case, wanted, MOST_EXACT_TIMES)
    histories = quick_histories(case)
    return Prediction([_column(histories(_times(case, one)), one.quantity, True) for one in wanted])


def _creep(
    solve: Solve, case: CreepCase, wanted: Sequence[Measurements], most: int = MOST_TIMES
) -> Prediction:
    asked = [_times(case, one) for one in wanted]
    times = np.unique(np.concatenate(asked))
    if len(times) > most:
        spread = [way(1, len(times), most // 2) for way in (np.linspace, np.geomspace)]
        placed = [one.installed_at or 0 for one in (case.bolts, case.lining) if one]
        kinks = np.searchsorted(times, placed)[:, None] + np.arange(-1, 3)
        times = times[np.union1d(np.round(spread) - 1, kinks.clip(0, len(times) - 1)).astype(int)]
    timed = case.model_copy(update={"times": tuple(times.tolist())})
    solution, found = solve(timed), []
    # Readings by place are of the case's own end, and a solution keeps only its last field.
    goes_further = times[-1] > max(case.times) and any(one.series for one in wanted)
    at_the_end, its_solution = (case, solve(case)) if goes_further else (timed, solution)
    for one, at in zip(wanted, asked, strict=True):
        if one.series:
            found.append(Reference(at_the_end, "", its_solution).at(one.series))
        else:
            found.append(_smooth(times, _column(solution.quantities, one.quantity, True), at))
    return Prediction(found, (timed, solution))


def _smooth(times: Array, values: Array, at: Array) -> Array:
    if len(times) == 1:
        return np.full(len(at), values[0])
    return scipy.interpolate.PchipInterpolator(times, values)(at)


def _deep(
    solve: Solve, may_decline: bool, case: DeepTunnelCase, wanted: Sequence[Measurements]
) -> Prediction:
    """may_decline: whether to leave a case to a later method, if this one simplifies it."""
    for one in wanted:
        vertical = one.series and one.quantity in (
            "displacement",
            "y_displacement",
            "total_displacement",
        )
        if one.series and one.quantity == "x_displacement" and case.drifts:
            raise NotApplicableError(
                "with no firm base, inclined beds drift without limit; give stress.base_depth"
            )
        if one.quantity in without_limit(case) or (vertical and case.is_bottomless):
            raise NotApplicableError(
                "with no firm base, vertical movement has no limit; give stress.base_depth"
            )
    solution, found = solve(case), []
    solution = solution.companion or solution
    if may_decline and solution.equations not in (CASE_EQUATIONS, FINITE_BOUNDARY):
        raise NotApplicableError(solution.simplification)
    for one in wanted:
        if one.series:
            reference = Reference(case, "", solution)
            water = pore_pressure(reference, one.at) if one.is_total else 0
            found.append(reference.at(replace(one.series, values=one.values - water)) + water)
        elif solution.log:
            found.append(_from_log(solution.log, one, case.is_radial))
        elif one.against is Against.END:
            value = _column(solution.quantities, one.quantity, case.is_radial)
            found.append(np.full(len(one.at), value))
        else:
            raise NotApplicableError("it gives only the end")
    return Prediction(found, (case, solution))


def _from_log(log: Mapping[str, Array], one: Measurements, is_circle: bool) -> Array:
    """At the time of a sudden step, a reading is taken just after it."""
    values, times = _column(log, one.quantity, is_circle), log["time"]
    if one.against is Against.END:
        return np.full(len(one.at), values[-1])
    marks = log[one.against.value]
    before = np.searchsorted(marks, one.at * (1 + 1e-12), side="right") - 1
    found = values[before]
    for action in np.unique(log["action"]) if one.against is Against.TIME else ():
        rows = np.flatnonzero(log["action"] == action)
        rows = np.append(max(rows[0] - 1, 0), rows)
        rows = rows[np.append(np.diff(times[rows]) > 0, True)]
        inside = (one.at > times[rows[0]]) & (one.at * (1 + 1e-12) < times[rows[-1]])
        found[inside] = _smooth(times[rows], values[rows], one.at[inside])
    return found
