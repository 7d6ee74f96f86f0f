"""The files of a bolt design: every pattern, and the trade-off between steel and each limit."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from verification.judging.bolt_design import Choice
from verification.report.document import Heading
from verification.report.figures.bolt_design import figures
from verification.report.html import as_page
from verification.report.output import csv_lines, json_text
from verification.report.pages import common, run
from verification.report.summaries.bolt_design import as_json, summary


def files(design: Choice, command: str) -> Mapping[str, Any]:
    candidates, limits, blocks = design.candidates, design.case.limits.given(), summary(design)
    blocks += figures(design)
    if design.check:
        blocks += [
            Heading("The winner by finite elements"),
            *run.figures(design.check),
            *run.convergence(design.check),
        ]
    blocks += [*common.inputs(design.case), *common.provenance(command)]
    rows = (
        [*asdict(one.pattern).values(), one.pattern.steel, *one.quantities.values(), one.worst <= 1]
        for one in candidates
    )
    table = csv_lines([*asdict(candidates[0].pattern), "steel", *limits, "meets_limits"], rows)
    return {
        "report.html": as_page(blocks),
        "result.json": json_text(as_json(design)),
        "patterns.csv": table,
    }
