"""The `design` command: the bolt pattern with the least steel that meets the case's limits."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from verification import progress
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.reading import load_case
from verification.cases.table import Case
from verification.designing.outcome import Candidate, Design
from verification.designing.patterns import patterns_of
from verification.errors import InputError
from verification.studies.running import run
from verification.sweeps.points import Point, solve_point
from verification.workers import core_count, in_parallel


def design(case: str | Path | Mapping[str, Any] | Case, *, jobs: int | None = None) -> Design:
    """Try every pattern of the case's [design] table by formula, and the winner by elements."""
    case = load_case(case)
    if not isinstance(case, DeepTunnelCase) or case.bolts is None:
        raise InputError(
            f"{case.origin}: bolts: design needs a deep-tunnel case with a [bolts] table; add one"
        )
    if not (limits := case.limits.given()):
        raise InputError(
            f"{case.origin}: limits: design needs something to meet, such as wall_displacement = "
            '"40 mm"'
        )
    if case.reinforced_ring:
        raise InputError(
            f"{case.origin}: reinforced_ring: a given ring does not depend on the bolts; remove it"
        )
    formula = "reinforced_body" if case.bolts.type == "grouted" else "convergence_confinement"
    patterns = patterns_of(case)
    points = (
        Point(n, case.source, case.origin, pattern.changes(), [formula])
        for n, pattern in enumerate(patterns)
    )
    rows = {}
    for record in in_parallel(
        solve_point, points, min(jobs or core_count(), 1 + len(patterns) // 300)
    ):
        rows[record["point"]] = record["rows"][0]
        progress.begin("design")
        progress.note(f"{len(rows):,} of {len(patterns):,} patterns")
    solved = [(patterns[n], row) for n, row in sorted(rows.items()) if row["status"] == "ok"]
    if not solved:
        raise InputError(
            f"{case.origin}: design: {formula} solves no pattern ({rows[0]['reason']})"
        )
    for name in limits.keys() - solved[0][1].keys():
        raise InputError(f"{case.origin}: limits.{name}: {formula} does not give it; remove it")
    candidates = [
        Candidate(pattern, {name: row[name] for name in limits}, case.limits.use(row))
        for pattern, row in solved
    ]
    winner = min(
        (one for one in candidates if one.worst <= 1),
        key=lambda one: (round(one.pattern.steel, 9), one.worst),
        default=None,
    )
    check = (
        run(load_case(case, winner.pattern.changes()), [formula, "fem_plane_strain"])
        if winner
        else None
    )
    return Design(case, formula, candidates, winner, check)
