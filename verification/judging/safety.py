"""What the bracket on the factor of safety says."""

from collections.abc import Iterator, Sequence

from verification.cases.limits import Bounds
from verification.cases.loosening import LooseningCase
from verification.cases.text import listed
from verification.judging.assessment import Assessment
from verification.judging.quantities import number, percent
from verification.methods.quantities import SAFETY_BOUNDS
from verification.methods.registry import SAFETY
from verification.methods.solution import Solution


def between(solution: Solution, names: Sequence[str]) -> str:
    low, high = (number(name, solution.quantities[name]) for name in names)
    return f"between {low} and {high}" if float(low) else f"below {high}"


def findings(found: Assessment) -> Iterator[str]:
    if not (solution := found.methods.get(SAFETY)):
        return
    full, own = between(solution, SAFETY_BOUNDS[:2]), between(solution, SAFETY_BOUNDS[2:])
    failure = "a blow-out" if solution.details["blows_out"] else "collapse"
    sentence = f"The factor of safety against {failure} is {full}"
    if own != full:
        sentence += f" for rock that dilates fully, and {own} with the case's own dilation"
    yield f"{sentence}."
    for side, meaning in (("unsafe", "The true one may be lower"), ("safe", "On the safe side")):
        if texts := [one.text for one in solution.stand_ins if one.side == side]:
            yield f"{meaning}: in that factor, {'; '.join(texts)}."


def doubts_on(case: object, solution: Solution) -> list[str]:
    wanted = case.bounds.width if isinstance(case, LooseningCase) else Bounds().width
    doubts = []
    if texts := [one.text for one in solution.stand_ins if one.side != "safe"]:
        doubts.append(f"The lower factor of safety is no bound, since {listed(texts)}.")
    # A factor far below 1 is a collapse, however wide its bracket.
    width = solution.details["bracket_width"]
    if width > wanted and solution.quantities["safety_upper"] > 0.5:
        doubts.append(
            f"The bracket on the factor of safety is {percent(width)} wide, where "
            f"{percent(wanted)} was asked for."
        )
    return doubts
