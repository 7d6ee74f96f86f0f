"""Judging the answers to a case of any kind."""

from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.loosening import LooseningCase
from verification.cases.text import listed
from verification.judging import creep, deep_tunnel, loosening, safety
from verification.judging.accuracy import wide_bands
from verification.judging.assessment import Assessment
from verification.judging.quantities import about
from verification.judging.rulings import rulings_of
from verification.judging.tangents import tangent_checks
from verification.judging.verdict import verdict_of
from verification.methods.solution import StandIn
from verification.methods.solving import Answers

UNDETERMINED = StandIn("unknown", "a fitted key is not determined", "set it, and remove [fitted]")
IN_DOUBT = StandIn("unknown", "the fit was in doubt", "mend the fit, or remove fitted.in_doubt")


def judge(answers: Answers) -> Assessment:
    found = Assessment(**vars(answers))
    for name, solution in found.methods.items():
        found.warnings += [about(name, text) for text in solution.warnings]
    if fitted := found.case.fitted:
        text = f"This case was fitted to {fitted.readings}, so agreeing with it proves nothing."
        if fitted.undetermined:
            text += f" The readings did not determine {listed(fitted.undetermined)}."
            found.stand_ins.append(UNDETERMINED)
        if fitted.in_doubt:
            text += " That fit was in doubt."
            found.stand_ins.append(IN_DOUBT)
        found.warnings.append(text)
    if found.case.uncertain:
        found.warnings.append(
            "[uncertain] and correlations are ignored here: each key has the case's own value. "
            "rockproof risk gives the chance of failure."
        )
    match found.case:
        case DeepTunnelCase() as case:
            deep_tunnel.judge(case, found)
            found.checks += tangent_checks(case, found, 0.0)
        case CreepCase() as case:
            creep.judge(case, found)
            found.checks += tangent_checks(case, found, max(case.times) / 10)
        case LooseningCase() as case:
            loosening.judge(case, found)
    found.findings += safety.findings(found)
    verdict = verdict_of(found)
    failing = {one.demand for one in verdict.rulings if one.fails}
    for name in found.methods:
        for one in rulings_of(found, [name]):
            if one.fails and one.demand not in failing:
                found.warnings.append(about(name, f"the {one.demand.title} fails: {one.figures}"))
        if name != verdict.method or verdict.accuracy != "uncertain":  # or it has said so
            found.warnings += [about(name, text) for text in wide_bands(found, name)]
    return found
