"""The checks, gaps and conclusions of a loosening case."""

from verification.cases.loosening import LooseningCase
from verification.cases.text import listed
from verification.judging.assessment import Assessment, Check, Gap
from verification.judging.quantities import shown, title
from verification.methods.registry import is_elements

# The theorems allow no excess at all; this is the cone solver's accuracy.
SOLVER_ACCURACY = 1e-4


def judge(case: LooseningCase, found: Assessment) -> None:
    roofs = {
        name: solution.quantities["roof_pressure"]
        for name, solution in found.methods.items()
        if "roof_pressure" in solution.quantities
    }
    if found.collapses:
        found.findings.append(
            f"No pressure holds this ground at a wall ratio of {case.support.wall_ratio:g}: some "
            "mechanism gains more from the support than it loses. Bring support.wall_ratio "
            "nearer to 1."
        )
    if (water := case.water) and water.watertight:
        depths = case.opening.cover, case.opening.cover + case.opening.section.height
        roof, floor = (shown("water_pressure", water.pressure_at_depth(depth)) for depth in depths)
        found.findings.append(
            "The pressures here are those of the ground alone. A watertight lining also carries "
            f"the water: {roof} at the roof and {floor} at the floor."
        )
    low, high = roofs.get("fem_kinematic"), roofs.get("fem_static")
    if high is not None:
        scale = max(abs(high), case.overburden) or 1.0
        for name in ("rigid_blocks", "fem_kinematic"):
            if name in roofs:
                excess = max(roofs[name] - high, 0) / scale
                check = f"{name} is not above fem_static", excess, SOLVER_ACCURACY
                found.checks.append(Check(*check, name, "fem_static", "the roof pressure"))
    if low is None or high is None:
        return
    between = f"between {shown('roof_pressure', low)} and {shown('roof_pressure', high)}"
    if high <= 0:
        found.findings.append(
            "Ground that dilates fully stands unsupported: it would take a pull on the roof, "
            f"{between}, to bring it down."
        )
    else:
        doubt = " It may stand unsupported, but only just." if low <= 0 else ""
        found.findings.append(
            f"The least roof pressure that holds ground which dilates fully lies {between}.{doubt}"
        )
    needed = _with_own_dilation(found) or high
    others = {name: value for name, value in roofs.items() if not is_elements(name)}
    sides: dict[str, list[str]] = {}
    for name in others:
        side = _side(found.methods[name].quantities, low, high, needed, case)
        sides.setdefault(side, []).append(name)
    found.findings += [f"{side}: {listed([*map(title, names)])}." for side, names in sides.items()]
    for name, value in others.items():
        if value * (low + high) > 0:
            gap, cause = (low + high) / 2 / value - 1, found.methods[name].simplification
            found.gaps.append(Gap(name, "the bracket's middle", "roof_pressure", gap, cause))


def _with_own_dilation(found: Assessment) -> float | None:
    """Adds its finding, and gives the static pressure."""
    low, high = (
        found.methods[name].quantities.get("davis_roof_pressure")
        for name in ("fem_kinematic", "fem_static")
    )
    if low is None or high is None:
        return None
    between = f"between {shown('roof_pressure', low)} and {shown('roof_pressure', high)}"
    outcome = f"it needs {between}" if high > 0 else "it stands unsupported too"
    found.findings.append(
        f"With the case's own dilation {outcome}. That is an estimate by Davis's strengths, "
        "and no bound."
    )
    return high


def _side(
    pressures: dict[str, float], low: float, high: float, needed: float, case: LooseningCase
) -> str:
    """Where a method stands. A negative pressure means no support at all."""
    roof, wall = (max(pressures.get(name, 0), 0) for name in ("roof_pressure", "wall_pressure"))
    least = min(roof, wall / case.support.wall_ratio) if case.support.wall_ratio else roof
    if roof < low:
        return "On the unsafe side, below the bracket"
    if least < low:
        return "On the unsafe side for the walls, though not for the roof"
    if least < high:
        return "Inside the bracket"
    if least < needed:
        return "Above the bracket, but too little with the case's own dilation"
    if roof > max(case.overburden, needed):
        return "More than all of the ground above the roof weighs, and so no guide to the load"
    return "Above the bracket"
