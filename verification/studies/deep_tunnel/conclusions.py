"""What the results of a tunnel case mean, in words."""

from collections.abc import Iterator

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.quantities import percent, shown
from verification.results import Result
from verification.studies.pairing import fullest
from verification.studies.registry import is_elements

SMALL_STRAIN = 0.05
# A force that has reached this share of a strength is on its plateau.
AT_STRENGTH = 0.999


def findings(case: DeepTunnelCase, result: Result) -> Iterator[str]:
    exact = result.methods.get("exact")
    if exact and exact.companion:
        finite, infinite = (one.quantities["wall_displacement"] for one in (exact.companion, exact))
        yield (
            "The mesh's finite boundary changes the wall displacement by "
            f"{percent(finite / infinite - 1, signed=True)}. The elements are checked against the "
            "exact solution with that same boundary."
        )
    if case.bolts and case.bolts.yield_strength and (name := fullest(result)):
        use = abs(result.methods[name].quantities["bolt_force"]) / case.bolts.yield_force
        state = "yield" if use > AT_STRENGTH else f"stay elastic, at {use:.0%} of yield"
        yield f"In {name} the bolts {state} (yield force {shown('force', case.bolts.yield_force)})."
    for name, values in _answers(result):
        uses = case.limits.use(values)
        if uses and max(uses.values()) <= 1:
            yield f"{name} meets the limits on {', '.join(uses)}."
    if (face := result.methods.get("fem_face")) and "release_share" in face.quantities:
        yield (
            "To stand for the face, a plane model should release "
            f"{face.quantities['release_share']:.0%} before support."
        )


def warnings(case: DeepTunnelCase, result: Result) -> Iterator[str]:
    if case.bolts and (case.limits.bolt_force or 0) > case.bolts.yield_force:
        force = shown("force", case.bolts.yield_force)
        yield f"limits.bolt_force is above the bar's yield force of {force}"
    judged = {name for _, values in _answers(result) for name in case.limits.values(values)}
    for name in (name for name in case.limits.given() if name not in judged and result.methods):
        yield f"limits.{name} is not checked, since no method here gives that quantity"
    for name, values in _answers(result):
        for text in (*_broken_limits(case, values), *_strengths(case, values, is_elements(name))):
            yield f"{name}: {text}"
    closure = max((values.get("wall_displacement", 0) for _, values in _answers(result)), default=0)
    if closure > SMALL_STRAIN * case.radius:
        yield (
            f"the wall moves {closure / case.radius:.0%} of the radius, and every method here "
            "assumes small strain"
        )


def _answers(result: Result) -> Iterator[tuple[str, dict[str, float]]]:
    """Each method's quantities, but for fem_homogenised, which only repeats its formula."""
    for name, solution in result.methods.items():
        if name != "fem_homogenised":
            yield name, solution.quantities


def _broken_limits(case: DeepTunnelCase, values: dict[str, float]) -> Iterator[str]:
    for name, use in case.limits.use(values).items():
        if use > 1:
            limit = shown(name, case.limits.given()[name])
            yield (
                f"{name} {shown(name, case.limits.values(values)[name])} breaks its limit of "
                f"{limit}"
            )


def _strengths(case: DeepTunnelCase, values: dict[str, float], by_elements: bool) -> Iterator[str]:
    if bolts := case.bolts:
        verb = "has reached" if by_elements else "is past"
        for name, part, strength in (
            ("bolt_force", "bar", bolts.yield_force),
            ("bond_stress", "bond", bolts.bond_strength),
        ):
            if strength and abs(values.get(name, 0)) > AT_STRENGTH * strength:
                yield f"{name} {verb} the {part}'s strength of {shown(name, strength)}"
    lining = case.lining
    if lining and lining.compressive_strength and by_elements and "lining_thrust" in values:
        bending = 6 * values.get("lining_moment", 0) / lining.thickness**2
        stress = values["lining_thrust"] / lining.thickness + bending
        if stress > lining.compressive_strength:
            yield (
                "the lining stays elastic in the model, but its stress of up to "
                f"{shown('stress', stress)} is past its strength"
            )
