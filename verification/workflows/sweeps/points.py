"""Solving one point, in whichever process it is sent to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from verification.cases.creep import CreepCase
from verification.cases.errors import InputError, InstallationError
from verification.cases.reading import case_from
from verification.judging.assessment import Assessment
from verification.judging.validity import Record
from verification.judging.verdict import verdict_of, verdict_on
from verification.methods.solving import methods_of
from verification.report.output import plain
from verification.workflows.run import run


@dataclass(frozen=True)
class Point:
    number: int
    source: Mapping[str, Any]
    origin: str
    changes: Mapping[str, Any]
    methods: Sequence[str]


FAILED = {"accuracy": "failed", "design": "not judged"}


def solve_point(point: Point) -> Record:
    """Plain data, with one row for each method. Only a fault of the machine stops the sweep."""
    try:
        result = run(case_from(point.source, point.origin, point.changes), point.methods)
    except InputError as error:
        return unsolved(point, "refused", str(error).removeprefix(f"{point.origin}: "))
    except InstallationError:
        raise
    except MemoryError:
        return lost(point, "the worker ran out of memory")
    except Exception as error:
        return unsolved(point, "failed", f"{type(error).__name__}: {error}")
    rows, verdict = [_row(result, name) for name in result.methods], verdict_of(result)
    falls = {one.method: {"design": "fails"} for one in verdict.rulings if one.fails}
    rows += [
        {"method": name, "status": "failed", "reason": reason, **FAILED, **falls.get(name, {})}
        for name, reason in result.failures.items()
    ]
    if point.methods:
        rows += [
            {"method": name, "status": "skipped", "reason": reason}
            for name, reason in result.skipped.items()
        ]
    words = {"accuracy": verdict.accuracy, "design": verdict.design, "decided": verdict.is_decided}
    return plain({"point": point.number, "verdict": words, "rows": rows})


def unsolved(point: Point, status: str, reason: str) -> Record:
    methods = point.methods or methods_of(point.source["kind"])
    verdict = FAILED if status == "failed" else {}
    rows = [{"method": name, "status": status, "reason": reason, **verdict} for name in methods]
    return {"point": point.number, "rows": rows} | ({"verdict": verdict} if verdict else {})


def lost(point: Point, reason: str) -> Record:
    """It is no result, so the next run of the sweep tries the point again."""
    return unsolved(point, "failed", f"{reason}; run the sweep again to retry") | {"lost": True}


def _row(result: Assessment, method: str) -> Record:
    """Its verdict is about this method alone."""
    failed = [check.name for check in result.checks if check.method == method and not check.passed]
    solution, verdict = result.methods[method], verdict_on(result, method).as_json()
    row: Record = {
        "method": method,
        "status": "check failed" if failed else "ok",
        "reason": "; ".join(failed or solution.warnings),
        "accuracy": verdict["accuracy"],
        "design": verdict["design"],
        "verdict_reasons": " ".join(verdict["reasons"]),
    }
    for name, value in solution.quantities.items():
        row[name] = value
        if isinstance(value, list) and isinstance(result.case, CreepCase):
            at_times = dict(sorted(zip(result.case.times, value, strict=True)))
            row[name] = at_times[max(at_times)]
            row |= {f"{name}@{time:.10g}s": own for time, own in at_times.items()}
        if band := solution.convergence.get(name):
            row[f"{name}_band"] = sum(band.parts.values())
    return row
