"""The `sweep` command."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fem.compiled.threads import core_count
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError
from verification.cases.plan import Plan
from verification.cases.reading import load_case
from verification.cases.table import Case
from verification.judging.study import Study
from verification.methods import progress
from verification.methods.solving import check_names
from verification.report.output import FORMAT
from verification.report.pages import sweep as page
from verification.workflows import fingerprints
from verification.workflows.outcome import Outcome
from verification.workflows.sweeps.cluster import on_cluster
from verification.workflows.sweeps.journal import Journal, alone_in
from verification.workflows.sweeps.points import Point, Record, solve_point
from verification.workflows.workers import in_parallel


class Sweep(Study, Outcome):
    page = page


def sweep(
    case: str | Path | Mapping[str, Any] | Case,
    vary: Mapping[str, str | Sequence[Any]],
    folder: str | Path,
    *,
    methods: Sequence[str] | None = None,
    samples: int | None = None,
    seed: int = 0,
    quantity: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Sweep:
    """Solve a case at every point, keeping each in the folder; run again to resume.

    vary: for each dotted key, a range such as "1.6 m..4.4 m:8", or a list of values.
    """
    methods = [methods] if isinstance(methods, str) else methods
    case, plan, chosen = load_case(case), Plan(vary, samples, seed), sorted(set(methods or ()))
    check_names(case, chosen)
    _check_some_point(case, plan)
    tunnel = case if isinstance(case, DeepTunnelCase) else None
    drawing = fingerprints.of_file(tunnel.tunnel.drawing if tunnel else None)
    study = {
        "format": FORMAT,
        "case": case.source,
        "mesh_file": fingerprints.of_file(tunnel.mesh.file if tunnel else None),
        **({"drawing": drawing} if drawing else {}),
        "vary": [list(vars(axis).values()) for axis in plan.axes],
        "methods": chosen,
        "samples": samples and [samples, seed],
    }
    with alone_in(Path(folder)):
        journal = Journal(Path(folder), study)
        resumed = len(journal)
        journal.extend(_solved(case, plan, chosen, journal, jobs, scheduler))
    found = Sweep(
        case,
        plan,
        journal,
        quantity or ("roof_pressure" if case.kind == "loosening" else "wall_displacement"),
        resumed,
    )
    if quantity and not found.validity.values:
        raise InputError(
            f"--quantity: no method gave {quantity!r}; choose another and run again, which solves "
            "nothing twice"
        )
    return found


def _solved(
    case: Case,
    plan: Plan,
    methods: Sequence[str],
    journal: Journal,
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[Record]:
    """The points that the journal lacks."""
    origin = str(Path(case.origin).absolute())
    points = (
        Point(n, case.source, origin, plan.changes(n), methods)
        for n in range(plan.size)
        if n not in journal
    )
    workers = max(1, min(jobs or core_count(), plan.size - len(journal)))
    for record in (
        on_cluster(scheduler, points) if scheduler else in_parallel(solve_point, points, workers)
    ):
        yield record
        progress.begin("sweep")
        progress.note(f"{len(journal):,} of {plan.size:,} points")


def _check_some_point(case: Case, plan: Plan) -> None:
    """A wrong key or unit spoils every point, so refuse it before the sweep starts."""
    errors = []
    for number in np.unique(np.linspace(0, plan.size - 1, 50).astype(int)).tolist():
        try:
            load_case(case, plan.changes(number))
        except InputError as error:
            errors.append(error)
        else:
            return
    raise errors[0]
