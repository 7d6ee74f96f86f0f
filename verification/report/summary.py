"""The opening of a run's report, which is also all that the terminal shows."""

from collections.abc import Sequence

from verification.quantities import label, number, percent, shown_time
from verification.report.document import Block, Bullets, Heading, Table, Text
from verification.results import Check, Result
from verification.studies.registry import study_of


def summary(result: Result) -> list[Block]:
    tone = "fail" if not result.passed else "pass" if result.checks else "note"
    blocks: list[Block] = [
        Heading(result.case.title or f"A {result.case.kind} case", 1),
        Text(result.verdict, tone),
    ]
    if (
        conclusions := [f"{name}: {reason}" for name, reason in result.failures.items()]
        + result.findings
    ):
        blocks.append(Bullets(conclusions))
    if result.methods:
        blocks += values_tables(result, study_of(result.case.kind).headline)
    if result.checks:
        blocks += [Heading("Checks: what must agree"), checks_table(result.checks)]
    if result.gaps:
        blocks += [Heading("Gaps: what a simplification costs"), Bullets(_gaps(result))]
    if result.warnings:
        blocks += [Heading("Warnings"), Bullets(result.warnings)]
    if result.skipped:
        blocks += [
            Heading("Left out"),
            Bullets([f"{name}: {reason}" for name, reason in result.skipped.items()]),
        ]
    return blocks


def checks_table(checks: Sequence[Check]) -> Table:
    rows = [
        [c.name, f"{c.error:.1e}", f"{c.tolerance:.1e}", "pass" if c.passed else "FAIL"]
        for c in checks
    ]
    return Table(["Check", "Error", "Tolerance", "Verdict"], rows)


def values_tables(result: Result, names: Sequence[str]) -> list[Block]:
    """The named quantities of every method: one table for single values, one for each history."""
    methods = {name: solution.quantities for name, solution in result.methods.items()}
    singles, tables = [], []
    for name in names:
        values = [quantities.get(name) for quantities in methods.values()]
        if any(isinstance(value, list) for value in values):
            times = result.case.json_header()["times"]
            history = [
                [shown_time(time), *(number(name, v[i]) if v else "" for v in values)]
                for i, time in enumerate(times)
            ]
            tables.append(Table([f"{label(name)} at", *methods], history))
        elif any(value is not None for value in values):
            singles.append(
                [label(name), *("" if value is None else number(name, value) for value in values)]
            )
    if singles:
        rows: list[Sequence[str]] = [
            column for column in zip(["", *methods], *singles, strict=True) if any(column[1:])
        ]
        if len(rows) <= 2 * len(singles) + 1:
            rows = list(zip(*rows, strict=True))
        tables.insert(0, Table(rows[0], rows[1:]))
    return list(tables)


def _gaps(result: Result) -> list[str]:
    lines = []
    for method in dict.fromkeys(gap.method for gap in result.gaps):
        gaps = [gap for gap in result.gaps if gap.method == method]
        sizes = ", ".join(
            f"{gap.quantity} {percent(gap.gap if abs(gap.gap) > 1e-6 else 0, True)}" for gap in gaps
        )
        lines.append(f"From {method} to {gaps[0].reference}: {sizes}. Cause: {gaps[0].cause}.")
    return lines
