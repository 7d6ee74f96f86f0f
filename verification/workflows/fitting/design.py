"""The verdict on the design at the fitted values, with the fit's own doubts in it."""

import math
from dataclasses import replace

import numpy as np

from verification.cases.creep import CreepCase
from verification.cases.reading import load_case
from verification.cases.table import Case
from verification.judging.fitting.findings import Findings
from verification.judging.fitting.forecast import judged_end, thresholds_of
from verification.judging.judge import judge
from verification.judging.quantities import shown_time
from verification.judging.rulings import Ruling
from verification.judging.verdict import Verdict, verdict_of
from verification.methods.demands import demands_of
from verification.methods.solution import Solution, StandIn
from verification.methods.solving import Answers, solve

IN_DOUBT = StandIn("unknown", "the fit is in doubt", "mend the fit")
NOT_DETERMINED = StandIn(
    "unknown", "a key is not determined", "measure for longer, or set that key"
)
NO_UPPER_END = StandIn("unknown", "the forecast has no upper end", "widen any range that was given")


def verdict_at_the_fit(
    found: Findings, method: str, case: Case, solution: Solution, until: float | None
) -> Verdict:
    """The widest band of any forecast, as far as the design is judged, widens each demand's."""
    answers, end = Answers(case, solve(case, ["exact"]).methods | {method: solution}), math.inf
    if isinstance(found.case, CreepCase):
        end = judged_end(found.case, [one.measured for one in found.matches], until)
        if demands_of(found.case) and not found.is_poor:
            answers = solve(load_case(found.case, {"times": [f"{end!r} s"]}), ["exact", method])
            found.judged_until = end
            found.notes.append(f"The design is judged up to {shown_time(end)}.")
    assessed = judge(answers)
    if found.is_poor:  # a demand's use would be a forecast too
        verdict = verdict_of(assessed)
        reason = " The fit is poor. To decide it, mend the fit."
        rulings = [Ruling(one.demand, "not judged", reason=reason) for one in verdict.rulings]
        return replace(verdict, rulings=rulings)
    forecasts = [one.until(end) for one in found.forecasts]
    for one in forecasts:
        if size := np.abs(one.values).max():
            assessed.spread = max(assessed.spread, one.widths.max() / size)
    if found.doubts or not found.passed:
        assessed.stand_ins.append(IN_DOUBT)
    if found.undetermined:
        assessed.stand_ins.append(NOT_DETERMINED)
    if not any(np.isinf(one.sizes()).any() for one in forecasts):
        return verdict_of(assessed)
    # The best values are then one set of many, so only the band's low end can show a failure.
    least = {one.wanted.quantity: one.sizes()[0].max() for one in forecasts}
    is_past = any(least.get(one.quantity, 0) >= one.value for one in thresholds_of(found.case))
    assessed.stand_ins.append(
        replace(NO_UPPER_END, is_crude=bool(found.undetermined) and not is_past)
    )
    verdict = verdict_of(assessed)
    rulings = [x if x.high is None else replace(x, high=math.inf) for x in verdict.rulings]
    return replace(verdict, rulings=rulings)
