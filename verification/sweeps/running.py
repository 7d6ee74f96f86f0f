"""The `sweep` command."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from verification import progress
from verification.cases.reading import load_case
from verification.cases.table import Case
from verification.errors import InputError
from verification.report.document import Block, Bullets, Heading, Text
from verification.report.presentable import Presentable
from verification.results import FORMAT
from verification.studies.running import check_names
from verification.sweeps.cluster import on_cluster
from verification.sweeps.journal import Journal
from verification.sweeps.plan import Plan, in_si
from verification.sweeps.points import Point, Record, solve_point
from verification.sweeps.validity import Validity
from verification.workers import core_count, in_parallel


@dataclass(repr=False)
class Sweep(Presentable):
    """resumed: how many points an earlier run had solved already."""

    case: Case
    plan: Plan
    journal: Journal
    quantity: str
    resumed: int

    def rows(self) -> Iterator[Record]:
        """The rows of results.csv, in SI: one for each point and method."""
        for record in self.journal:
            inputs = {
                name: in_si(value) for name, value in self.plan.values(record["point"]).items()
            }
            yield from ({"point": record["point"], **inputs, **row} for row in record["rows"])

    @cached_property
    def _troubles(self) -> Counter[tuple[str, str]]:
        return Counter(
            (row["status"], row["method"])
            for record in self.journal
            for row in record["rows"]
            if row["status"] != "ok"
        )

    @cached_property
    def validity(self) -> Validity:
        return Validity(self.plan, self.journal, self.quantity)

    @property
    def passed(self) -> bool:
        return not any("failed" in status for status, _ in self._troubles)

    def as_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "kind": self.case.kind,
            "passed": self.passed,
            "points": self.plan.size,
            "resumed": self.resumed,
            "quantity": self.quantity,
            "reference": self.validity.reference,
            "validity": self.validity.shares(),
            "warnings": self._warnings(),
        }

    def _warnings(self) -> list[str]:
        return [
            f"{method}: {status} at {count} points; results.csv has the reasons"
            for (status, method), count in self._troubles.items()
        ]

    def summary(self) -> list[Block]:
        done = f"{self.plan.size:,} points" + (
            f", of which {self.resumed:,} were solved earlier" if self.resumed else ""
        )
        blocks: list[Block] = [
            Heading(f"Sweep of {self.case.title or self.case.origin}", 1),
            Text(f"{done}.", "note" if self.passed else "fail"),
        ]
        return [
            *blocks,
            *([Bullets(self._warnings())] if self._troubles else []),
            *self.validity.table(),
        ]

    def files(self, command: str) -> Mapping[str, Any]:
        from verification.sweeps.report import files

        return files(self, command)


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
    mesh_file = getattr(getattr(case, "mesh", None), "file", None)
    study = {
        "format": FORMAT,
        "case": case.source,
        "mesh_file": hashlib.sha256(mesh_file.read_bytes()).hexdigest()
        if mesh_file and mesh_file.is_file()
        else None,
        "vary": [list(vars(axis).values()) for axis in plan.axes],
        "methods": chosen,
        "samples": samples and [samples, seed],
    }
    journal, origin = Journal(Path(folder), study), str(Path(case.origin).absolute())
    resumed = len(journal)
    points = (
        Point(n, case.source, origin, plan.changes(n), chosen)
        for n in range(plan.size)
        if n not in journal
    )
    workers = max(1, min(jobs or core_count(), plan.size - resumed))

    def counted(records: Iterator[Record]) -> Iterator[Record]:
        for record in records:
            yield record
            progress.begin("sweep")
            progress.note(f"{len(journal):,} of {plan.size:,} points")

    journal.extend(
        counted(
            on_cluster(scheduler, points)
            if scheduler
            else in_parallel(solve_point, points, workers)
        )
    )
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
