"""The files of a comparison: the overlay report, and every row with its reference."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from verification.judging.comparison import Differences
from verification.report.document import Text
from verification.report.figures.comparison import figures
from verification.report.html import as_page
from verification.report.output import csv_lines, json_text
from verification.report.pages import common
from verification.report.summaries.comparison import as_json, summary


def files(comparison: Differences, command: str) -> Mapping[str, Any]:
    case, blocks = comparison.reference.case, summary(comparison)
    blocks += figures(comparison)
    inputs = common.inputs(case)
    blocks += [inputs[0], Text(case.title or case.origin), *inputs[1:], *common.provenance(command)]
    place = ["time"] if any(one.series.in_time for one in comparison.differences) else ["x", "y"]
    rows = csv_lines(["quantity", *place, "value", "reference", "error"], _rows(comparison))
    return {
        "report.html": as_page(blocks),
        "result.json": json_text(as_json(comparison)),
        "comparison.csv": rows,
    }


def _rows(comparison: Differences) -> Iterator[list[object]]:
    for one in comparison.differences:
        for row in np.column_stack(
            [one.series.places, one.series.values, one.expected, one.errors]
        ):
            yield [one.series.quantity, *row.tolist()]
