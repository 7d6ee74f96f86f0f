"""Solving one point, in whichever process it is sent to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from verification.cases.reading import case_from
from verification.errors import InputError
from verification.results import Result, plain
from verification.studies.registry import study_of
from verification.studies.running import run
from verification.workers import prepare_worker

Record = dict[str, Any]


@dataclass(frozen=True)
class Point:
    """plugins: the files that a worker on a cluster must import; None for a local one."""

    number: int
    source: Mapping[str, Any]
    origin: str
    changes: Mapping[str, Any]
    methods: Sequence[str]
    plugins: tuple[str, ...] | None = None


_prepare_once = cache(prepare_worker)


def solve_point(point: Point) -> Record:
    """Plain data, with one row for each method. Nothing that a point does stops the sweep."""
    try:
        if point.plugins is not None:
            _prepare_once(point.plugins)
        result = run(case_from(point.source, point.origin, point.changes), point.methods)
    except InputError as error:
        return unsolved(point, "refused", str(error).removeprefix(f"{point.origin}: "))
    except Exception as error:
        return unsolved(point, "failed", f"{type(error).__name__}: {error}")
    rows = [_row(result, name) for name in result.methods]
    rows += [
        {"method": name, "status": "failed", "reason": reason}
        for name, reason in result.failures.items()
    ]
    if point.methods:
        rows += [
            {"method": name, "status": "skipped", "reason": reason}
            for name, reason in result.skipped.items()
        ]
    return plain({"point": point.number, "rows": rows})


def unsolved(point: Point, status: str, reason: str) -> Record:
    methods = point.methods or study_of(point.source["kind"]).methods
    return {
        "point": point.number,
        "rows": [{"method": name, "status": status, "reason": reason} for name in methods],
    }


def _row(result: Result, method: str) -> Record:
    failed = [
        check.name
        for check in result.checks
        if check.name.startswith(f"{method} ") and not check.passed
    ]
    solution = result.methods[method]
    row: Record = {
        "method": method,
        "status": "check failed" if failed else "ok",
        "reason": "; ".join(failed or solution.warnings),
    }
    for name, value in solution.quantities.items():
        if isinstance(value, list):  # a history: its latest value, and one column for each time
            at_times = dict(sorted(zip(result.case.json_header()["times"], value, strict=True)))
            row[name] = at_times[max(at_times)]
            row |= {f"{name}@{time:.10g}s": own for time, own in at_times.items()}
        else:
            row[name] = value
    return row
