"""The checks, gaps and conclusions of a loosening case."""

from verification.cases.loosening import LooseningCase
from verification.judging.assessment import Assessment, Check, Gap
from verification.judging.quantities import shown
from verification.methods.registry import is_elements

# The theorems allow no excess at all; this is the cone solver's accuracy.
SOLVER_ACCURACY = 1e-4


def judge(case: LooseningCase, found: Assessment) -> None:
    roofs = {name: solution.quantities["roof_pressure"] for name, solution in found.methods.items()}
    if found.collapses:
        found.findings.append(
            f"No pressure holds this ground at a wall ratio of {case.support.wall_ratio:g}: some "
            "mechanism gains more from the support than it loses. Bring support.wall_ratio "
            "nearer to 1."
        )
    low, high = roofs.get("fem_kinematic"), roofs.get("fem_static")
    if high is not None:
        scale = max(abs(high), case.overburden) or 1.0
        for name in ("rigid_blocks", "fem_kinematic"):
            if name in roofs:
                excess = max(roofs[name] - high, 0) / scale
                found.checks.append(
                    Check(
                        f"{name} is not above fem_static",
                        excess,
                        SOLVER_ACCURACY,
                        name,
                        "fem_static",
                    )
                )
    if low is None or high is None:
        return
    between = f"between {shown('roof_pressure', low)} and {shown('roof_pressure', high)}"
    if high <= 0:
        found.findings.append(
            f"The ground stands unsupported: it would take a pull on the roof, {between}, to "
            "bring it down."
        )
    else:
        doubt = " It may stand unsupported, but only just." if low <= 0 else ""
        found.findings.append(
            f"The least roof pressure that holds the ground lies {between}.{doubt}"
        )
    others = {name: value for name, value in roofs.items() if not is_elements(name)}
    sides: dict[str, list[str]] = {}
    for name in others:
        side = _side(found.methods[name].quantities, low, high, case.support.wall_ratio)
        sides.setdefault(side, []).append(name)
    found.findings += [f"{side}: {', '.join(names)}." for side, names in sides.items()]
    for name, value in others.items():
        if value * (low + high) > 0:
            cause = found.methods[name].simplification
            found.gaps.append(
                Gap(
                    name,
                    "the bracket's middle",
                    "roof_pressure",
                    (low + high) / 2 / value - 1,
                    cause,
                )
            )


def _side(pressures: dict[str, float], low: float, high: float, wall_ratio: float) -> str:
    """Where a method stands. A negative pressure means no support at all."""
    roof, wall = (max(pressures.get(name, 0), 0) for name in ("roof_pressure", "wall_pressure"))
    if roof < low:
        return "On the unsafe side, below the bracket"
    if wall < wall_ratio * low:
        return "On the unsafe side for the walls, though not for the roof"
    if roof < high or wall < wall_ratio * high:
        return "Inside the bracket"
    return "On the safe side"
