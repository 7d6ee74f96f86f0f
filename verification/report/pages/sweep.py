"""The files of a sweep: results.csv, and the report with its validity maps."""

from collections.abc import Mapping
from typing import Any

from verification.judging.study import Study
from verification.report.document import Heading, Table
from verification.report.figures.validity import figures
from verification.report.html import as_page
from verification.report.output import csv_lines, json_text
from verification.report.pages import common
from verification.report.summaries.sweep import as_json, summary


def files(sweep: Study, command: str) -> Mapping[str, Any]:
    header = list(dict.fromkeys(name for row in sweep.rows() for name in row))
    table = csv_lines(header, ([row.get(name, "") for name in header] for row in sweep.rows()))
    varied = Table(
        ["Varied", "From", "To"],
        [[axis.name, str(axis.at(0)), str(axis.at(1))] for axis in sweep.plan.axes],
    )
    blocks = [
        *summary(sweep),
        Heading("Maps and curves"),
        *figures(sweep),
        *common.inputs(sweep.case),
        varied,
        *common.provenance(command),
    ]
    return {
        "results.csv": table,
        "result.json": json_text(as_json(sweep)),
        "report.html": as_page(blocks),
    }
