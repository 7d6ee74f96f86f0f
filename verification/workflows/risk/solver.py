"""Sending draws to the workers, and keeping each answer so that none is solved twice."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fem.arrays import Array
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import UnsolvedError
from verification.cases.table import Case
from verification.cases.uncertain import Variables
from verification.judging.risk.draws import Draw, Effort, Reading
from verification.methods import progress
from verification.workflows.risk.one_draw import Task, solve_draw
from verification.workflows.sweeps.cluster import on_cluster
from verification.workflows.sweeps.journal import Journal
from verification.workflows.sweeps.points import Record


@dataclass
class DrawSolver:
    """context: all that an answer depends on, beside the drawn values. workers: a `map`."""

    case: Case
    variables: Variables
    context: str
    journal: Journal | None
    workers: Callable[..., Iterator[Record]]
    scheduler: str | None
    resumed: int = 0
    _records: dict[int, Record] = field(default_factory=dict)
    _counts: Counter[str] = field(default_factory=Counter)

    def __call__(self, points: Array, effort: Effort, with_bounds: bool) -> list[Draw]:
        tasks = [self._task(point, effort, with_bounds) for point in points]
        left = {one.number: one for one in tasks if one.number not in self._records}
        for number in [*left]:
            if self.journal is not None and number in self.journal:
                self._records[number] = self.journal[number]
                self.resumed += 1
                del left[number]
        records = self._noted(self._solved([*left.values()], effort) if left else ())
        if self.journal is None:
            self._records |= {one["point"]: one for one in records}
        else:
            self.journal.extend(records)
            self._records |= {number: self.journal[number] for number in left}
        return [_draw(x, self._records[one.number]) for x, one in zip(points, tasks, strict=True)]

    def _task(self, point: Array, effort: Effort, with_bounds: bool) -> Task:
        changes = self.variables.changes(point)
        work = json.dumps([self.context, changes, effort, with_bounds], sort_keys=True)
        number = int(hashlib.sha256(work.encode()).hexdigest()[:15], 16)
        origin = str(Path(self.case.origin).absolute())
        return Task(number, self.case.source, origin, changes, (), effort, with_bounds)

    def _solved(self, tasks: Sequence[Task], effort: Effort) -> Iterator[Record]:
        if self.scheduler:
            return on_cluster(self.scheduler, tasks, solve_draw)
        # A circle's formula is done before a worker has started.
        is_quick = isinstance(self.case, DeepTunnelCase) and self.case.is_radial
        return (map if is_quick and effort == "formula" else self.workers)(solve_draw, tasks)

    def _noted(self, records: Iterable[Record]) -> Iterator[Record]:
        for record in records:
            if record.get("lost"):
                raise UnsolvedError(
                    "every worker that took one draw was lost; run the same command to resume"
                )
            self._counts[record["effort"]] += 1
            progress.begin("risk")
            progress.note(", ".join(f"{n:,} {effort}" for effort, n in self._counts.items()))
            yield record


def _draw(point: Array, record: Record) -> Draw:
    readings = {
        name: Reading(use, low, high, bool(is_open))
        for name, (use, low, high, is_open) in record["readings"].items()
    }
    outcome = record.get("fails", False), record.get("reason", "")
    return Draw(point, None, record["effort"], record["status"], readings, *outcome)
