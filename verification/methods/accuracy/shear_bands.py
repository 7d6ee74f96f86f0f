"""What the width of shear bands does to the answer: its limit as they grow thin, or its range."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from fem import ConvergenceError
from fem.solver.equilibrium import CollapseError
from fem.solver.system import BudgetSpentError
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.methods import progress
from verification.methods.accuracy.convergence import Convergence
from verification.methods.accuracy.solver import MOST_CELLS, Level, Meshes, Solver
from verification.methods.accuracy.standing import NOT_SETTLED, THINNEST, doubts_without_smoothing
from verification.methods.demands import undecided
from verification.methods.quantities import PLACES, headline
from verification.methods.solution import Gauge, Solution, StandIn

# In radii: the lengths that are physical. A band is some ten lengths wide. With less, it is thinner
# than the blocks that make rock a continuum; with more, it is as wide as the tunnel.
SHORTEST, LONGEST = 0.0025, 0.1
# The widest mesh band of values that have a limit.
SETTLED = 0.01
# Three meshes can agree just before bands break out.
MESHES_FOR_A_LIMIT = 4
# Factors on the change that three meshes show: where the flow stayed stable, and where bands broke
# out, of which coarse meshes show only the start. benchmarks/README.md has how often they hold.
SAFETY, UNSTABLE_SAFETY = 1.25, 2.0
# Sums over the wall, which settle first if anything does.
CLOSURES = ("wall_displacement", "vertical_closure", "horizontal_closure")
# Chance decides where a band breaks out, so each of these groups shares its largest change.
MOVEMENTS = (*CLOSURES, "largest_wall_displacement", *(f"{x}_displacement" for x in PLACES))
GROUPS = dict.fromkeys((*MOVEMENTS, "volume_loss"), "movements")
GROUPS |= {f"{x}_yield_depth": "depths of yield" for x in PLACES}
NOT_SOLVED = (
    "Thin shear bands could not be solved within the budget of work, so no error band covers "
    "them: the movement can be much larger."
)


@dataclass(frozen=True)
class ThinEnd:
    """The meshes that were solved with the thinnest bands, and whether their values settled."""

    solve: Solver
    levels: list[Level]
    is_limit: bool

    def doubts_on_standing(self) -> list[str]:
        """It uses up the state of the second graded mesh, or of the finest of any others."""
        if not self.solve.case.stress.depth:
            return []
        levels = self.levels[:2] if self.solve.budget else self.levels
        return doubts_without_smoothing(levels[-1]) if levels else [NOT_SETTLED]


def thin_end(solve: Solver, meshes: Meshes) -> ThinEnd:
    """Bands shrink with the cells, so meshes that converge show the limit of no length."""
    case, levels = solve.case, list[Level]()
    thin = replace(solve.with_length(THINNEST * case.radius), fewest_meshes=MESHES_FOR_A_LIMIT)
    if thin.budget:  # unstable flow takes more solves, and a small budget must not hide it
        thin.budget.left *= 2 * max(MOST_CELLS / thin.budget.most_cells, 1)
    for level in _while_solved(thin.each_of(meshes)):
        levels.append(level)
        leading = CLOSURES if len(levels) < MESHES_FOR_A_LIMIT else headline(case)
        if len(levels) >= 3 and not _have_settled(levels, leading):
            break
    # Other meshes are split in four, so three of them span more than four graded ones.
    fewest = MESHES_FOR_A_LIMIT if thin.budget and any(one.yields for one in levels) else 3
    is_limit = len(levels) >= fewest and _have_settled(levels, headline(case))
    return ThinEnd(thin, levels, is_limit)


def _while_solved(levels: Iterator[Level]) -> Iterator[Level]:
    """Thin bands may defeat the solver where the ground stands. A collapse is still raised."""
    try:
        yield from levels
    except CollapseError:
        raise
    except (ConvergenceError, BudgetSpentError):
        return


def _have_settled(levels: Sequence[Level], names: Iterable[str]) -> bool:
    bands = levels[-1].solution.convergence
    if any(level.state.relaxed for level in levels):
        return False
    return all(bands[name].index <= SETTLED for name in names if name in bands)


def add_range(levels: Sequence[Level], thin: ThinEnd, meshes: Meshes) -> None:
    """Gives the finest of some stable levels its smoothing bands, down to the shortest length."""
    solution, case = levels[-1].solution, thin.solve.case
    note_length(solution)
    if not (solution.convergence and levels[-1].yields):
        return
    shortest = SHORTEST * case.radius
    if len(thin.levels) < min(len(levels), 3):
        solution.doubts.append(NOT_SOLVED)
        solution.gives_way = not case.lining
    else:
        solution.details["shortest_smoothing_length"] = shortest
        solution.assumptions.append(f"The error bands are for lengths down to {shortest:.2g} m.")
    # Like meshes are compared, so that most of their own error cancels.
    pairs = [(_nearest(levels, one.fineness).solution, one.solution) for one in thin.levels]
    is_stable = len(pairs) >= 3 and not any(level.state.relaxed for level in thin.levels)
    add_estimate(solution, pairs[1:][-2:] or pairs, SAFETY if is_stable else UNSTABLE_SAFETY)
    solution.details["thin_smoothing_length"] = thin.solve.smoothing_length
    is_wanted = thin.solve.to_the_shortest or undecided(case, solution)
    if is_wanted and NOT_SOLVED not in solution.doubts:
        _add_shortest(solution, thin.solve.with_length(shortest), meshes)


def _nearest(levels: Sequence[Level], fineness: float) -> Level:
    return min(levels, key=lambda level: abs(level.fineness - fineness))


def add_estimate(
    solution: Solution, pairs: Sequence[tuple[Solution, Solution]], factor: float = UNSTABLE_SAFETY
) -> None:
    """pairs: of solutions on like meshes, with the solution's own length and with the thinnest."""
    bands, values = solution.convergence | solution.peak_bands, solution.values
    changes = {}
    for key, band in bands.items():
        known = [
            (a.values[key], b.values[key]) for a, b in pairs if key in a.values and key in b.values
        ]
        if known:
            usual, thin = known[-1]
            solution.bands_like(key)[key] = replace(band, thin=values[key] + thin - usual)
            changes[key] = max(abs(b - a) for a, b in known) / band.size_of(values[key])
    for key, change in changes.items():
        group = GROUPS.get(key.quantity if isinstance(key, Gauge) else key)
        alike = [changes.get(name, 0.0) for name in GROUPS if GROUPS[name] == group]
        band = solution.bands_like(key)[key]
        solution.bands_like(key)[key] = replace(band, smoothing=factor * max([change, *alike]))


def _add_shortest(solution: Solution, solve: Solver, meshes: Meshes) -> None:
    """Where a decision hangs on the estimate, the end of the range is itself solved."""
    progress.note("solving with the shortest smoothing length")
    case, estimates = solve.case, solution.convergence | solution.peak_bands
    for count, level in enumerate(_while_solved(solve.each_of(meshes)), start=1):
        if solve.budget and count < 3:
            continue
        solution.details["thin_smoothing_length"] = solve.smoothing_length
        for key, band in estimates.items():
            if own := level.solution.bands_like(key).get(key):
                solution.bands_like(key)[key] = _down_to(band, own, count >= MESHES_FOR_A_LIMIT)
        if solve.to_the_shortest and count < MESHES_FOR_A_LIMIT:
            continue
        if not undecided(case, solution):
            return


def _down_to(estimate: Convergence, shortest: Convergence, may_narrow: bool) -> Convergence:
    """The band that reaches the value with the shortest length, and that value's own band."""
    value, thin = estimate.values[-1], shortest.values[-1]
    change = abs(thin - value) / estimate.size_of(value)
    width = change + shortest.band_of(thin) / estimate.size_of(value)
    step = abs(thin - shortest.values[-2]) / estimate.size_of(value)
    if change + step < estimate.smoothing:  # the estimate is borne out, with a mesh to spare
        width = min(width, estimate.smoothing)
    if not may_narrow:
        width = max(width, estimate.smoothing)
    return replace(estimate, smoothing=width, thin=thin, shortest=shortest.values[-2:])


def note_limit(solution: Solution) -> None:
    if "smoothing_length" in solution.details:
        solution.assumptions.append(
            "This rock can form shear bands. The values are their limit as the bands grow thin."
        )


def note_length(solution: Solution) -> None:
    if length := solution.details.get("smoothing_length"):
        solution.assumptions.append(
            "Rock that softens, or dilates less than its friction, can form shear bands. They are "
            f"given a width by a smoothing length of {length:.3g} m."
        )


def note_stated_length(case: DeepTunnelCase, solution: Solution) -> None:
    if not (length := solution.details.get("smoothing_length")):
        return
    solution.warnings.append(
        f"the stated smoothing length of {length:.3g} m is part of this rock model, so no error "
        "band covers other widths of shear bands"
    )
    if length > 1.001 * LONGEST * case.radius:
        text = "its shear bands are as wide as the tunnel, which stiffens the rock"
        solution.stand_ins.append(StandIn("unknown", text, "remove solver.smoothing_length"))
