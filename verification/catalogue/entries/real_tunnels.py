"""How often random tunnels get narrow bands, and a decision."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fem.compiled.threads import core_count
from verification.catalogue.cases import solve
from verification.catalogue.entry import Evidence, entry
from verification.catalogue.ground_jobs import GroundJob
from verification.catalogue.jobs import DesignedJob
from verification.catalogue.lined_jobs import LinedJob
from verification.catalogue.populations import BuiltTunnel, Draw, RealTunnel, WeakenedTunnel
from verification.judging.quantities import percent
from verification.judging.verdict import verdict_of
from verification.methods.quantities import headline, words
from verification.workflows.run import run
from verification.workflows.workers import in_parallel

SOURCE = "the error bands, which the other entries hold to true errors"
# The widest mesh band that counts as met. The moment is a small difference of large stresses.
BANDS = {f"{place}_displacement": 0.01 for place in ("wall", "crown", "sidewall")}
BANDS |= {"bolt_force": 0.01, "lining_thrust": 0.01, "inflow": 0.01, "lining_moment": 0.03}
JOB_BANDS = {"vertical_closure": 0.01, "horizontal_closure": 0.01, "bolt_force": 0.02}
JOB_BANDS |= {"lining_thrust": 0.02, "lining_moment": 0.05, "lining_utilisation": 0.03}
# How a figure is held to its bound: as a check, or as a target.
Aim = Callable[[str, float, float], None]


class Trial(NamedTuple):
    """decided: the design holds, or a demand is broken.

    row: the cells, and the widest bands of the mesh and of the smoothing.
    """

    number: int
    accuracy: str
    design: str
    within: bool
    decided: bool
    collapses: bool
    row: list[str]


def bands_for(draw: type[Draw]) -> dict[str, float]:
    return JOB_BANDS if issubclass(draw, DesignedJob) else BANDS


def trial(draw: type[Draw], number: int) -> Trial:
    result = solve(draw(number).case, None, "fem_plane_strain")
    verdict = verdict_of(result)
    decided = verdict.design == "holds" or any(one.outcome == "broken" for one in verdict.rulings)
    opening = number, verdict.accuracy, verdict.design
    if not (solution := result.methods.get("fem_plane_strain")):
        reason = result.failures["fem_plane_strain"]
        return Trial(*opening, False, decided, bool(result.collapses), [reason, "", ""])
    bands = solution.convergence
    leading = [bands[name] for name in headline(result.case) if name in bands]
    within = all(bands[x].index <= most for x, most in bands_for(draw).items() if x in bands)
    widest = [percent(max(band.parts[part] for band in leading)) for part in ("mesh", "smoothing")]
    return Trial(*opening, within, decided, False, [f"{solution.details['cells']:,}", *widest])


@entry("real-tunnels", SOURCE, full=True, long=True)
def real_tunnels(evidence: Evidence) -> None:
    """Of 40 seeded random tunnels, 95 % have their displacements and support forces within a
    mesh band of 1 %, or 3 % for the moment, and 90 % are supported. Every other one is uncertain,
    or a named collapse.
    """
    trials = _population(evidence, RealTunnel, 40, evidence.at_most)
    outside = sum(not one.within for one in trials)
    evidence.target("share outside their bands, against the aim", outside / len(trials), 0.05)
    others = sum(one.accuracy != "supported" for one in trials)
    evidence.target("share that is not supported", others / len(trials), 0.1)


@entry("designed-jobs", SOURCE, full=True, long=True)
def designed_jobs(evidence: Evidence) -> None:
    """Of 36 seeded jobs as they are designed, 90 % have mesh bands within 1 % for closures, 2 %
    for bolts and thrust, 3 % for utilisation and 5 % for the moment. In 85 % the design holds, or
    a demand is broken.
    """
    _jobs(evidence, DesignedJob, 36, evidence.at_most)


@entry("lined-jobs", SOURCE, full=True, long=True)
def lined_jobs(evidence: Evidence) -> None:
    """Of 18 seeded jobs with reinforced final linings, segments, removed supports and later loads,
    as many are within their bands, and decided, as of the other jobs.
    """
    _jobs(evidence, LinedJob, 18, evidence.target)


@entry("ground-jobs", SOURCE, full=True, long=True)
def ground_jobs(evidence: Evidence) -> None:
    """Of 12 seeded jobs on hillsides, beside faults and in bedded rock, with parts, water and later
    loads, as many are within their bands, and decided, as of the other jobs.
    """
    _jobs(evidence, GroundJob, 12, evidence.target)


def _jobs(evidence: Evidence, draw: type[Draw], count: int, aim: Aim) -> None:
    trials = _population(evidence, draw, count, aim)
    others = sum(not one.decided for one in trials)
    evidence.target("share that is not decided", others / count, 0.15)


@entry("built-tunnels", SOURCE, full=True, long=True)
def built_tunnels(evidence: Evidence) -> None:
    """Of 30 seeded random tunnels that are dug in parts, with cables, steel sets, linings that
    yield, slide or harden, and creep, 90 % are within the bands that plain ones meet.
    """
    _population(evidence, BuiltTunnel, 30, evidence.target)


@entry("weakened-tunnels", SOURCE, full=True, long=True)
def weakened_tunnels(evidence: Evidence) -> None:
    """Of 12 seeded random tunnels in rock that softens, in water, or both, 90 % are within the
    bands that plain ones meet.
    """
    _population(evidence, WeakenedTunnel, 12, evidence.target)


def _population(evidence: Evidence, draw: type[Draw], count: int, aim: Aim) -> list[Trial]:
    trials = sorted(in_parallel(partial(trial, draw), range(count), core_count()))
    outside = [one for one in trials if not one.within]
    silent = [one for one in outside if one.accuracy not in ("uncertain", "failed")]
    evidence.at_most("cases outside their bands that do not say so", len(silent), 0)
    failed = [one for one in trials if one.accuracy == "failed" and not one.collapses]
    aim("cases with a failed check, or no answer and no named collapse", len(failed), 0)
    aim("share outside their bands", len(outside) / count, 0.1)
    supported = sum(one.accuracy == "supported" for one in trials)
    evidence.say(
        f"{count - len(outside)} of {count} are within their bands, {supported} are supported, and "
        f"{sum(one.decided for one in trials)} are decided."
    )
    evidence.table(
        ["Case", "Accuracy", "Design", "Cells", "Widest mesh band", "Widest smoothing band"],
        [[str(one.number), one.accuracy, one.design, *one.row] for one in trials],
    )
    return trials


@entry("built-highway", SOURCE, full=True)
def highway(evidence: Evidence) -> None:
    """A road tunnel that is dug as a heading and a bench, with bolts, steel sets and shotcrete
    (examples/highway.toml), is supported: every main band is within 1 %.
    """
    result = evidence.adopt("highway", run(Path(__file__).with_name("highway.toml")))
    bands = result.methods["fem_plane_strain"].convergence
    parts = [max(bands[x].parts.values()) for x in headline(result.case) if x in bands]
    meshes = [bands[x].index for x in headline(result.case) if x in bands]
    evidence.at_most("widest main mesh band", max(meshes), 0.01)
    evidence.target("widest main band", max(parts), 0.01)
    evidence.target("verdicts other than supported", verdict_of(result).accuracy != "supported", 0)


@entry("lined-final", SOURCE, full=True)
def final_lining(evidence: Evidence) -> None:
    """A reinforced final lining that takes over from the shotcrete, under a building
    (examples/final-lining.toml), has every demand answered, and is supported.
    """
    result = evidence.adopt("final lining", run(Path(__file__).with_name("final-lining.toml")))
    verdict, bands = verdict_of(result), result.methods["fem_plane_strain"].convergence
    main = {name: bands[name] for name in headline(result.case) if name in bands}
    evidence.at_most("demands that are open", sum(one.is_open for one in verdict.rulings), 0)
    evidence.at_most("widest main mesh band", max(one.index for one in main.values()), 0.01)
    widest = max(main, key=lambda name: max(main[name].parts.values()))
    evidence.target(f"widest main band: {words(widest)}", max(main[widest].parts.values()), 0.01)
    evidence.target("verdicts other than supported", verdict.accuracy != "supported", 0)
