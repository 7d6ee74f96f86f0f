"""What `sweep` prints, and the files that it leaves."""

from collections.abc import Mapping
from typing import Any

from verification.judging.quantities import about, column, percent, title
from verification.judging.study import Study
from verification.judging.validity import BANDS, Validity
from verification.methods.quantities import words
from verification.report.document import Block, Heading, Table, Text
from verification.report.html import as_page
from verification.report.output import FORMAT, csv_lines, json_text
from verification.report.pages import common
from verification.report.pages.opening import TONES, bullets

WORST_FIRST = ("failed", "fails", "uncertain", "not judged", "supported", "verified", "holds")


def as_json(study: Study) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "kind": study.case.kind,
        "verdicts": study.verdicts,
        "passed": study.passed,
        "points": study.plan.size,
        "resumed": study.resumed,
        "quantity": study.quantity,
        "reference": study.validity.reference,
        "validity": study.validity.shares(),
        "warnings": _warnings(study),
    }


def _warnings(study: Study) -> list[str]:
    return [
        about(method, f"{status} at {count} points; results.csv has the reasons")
        for (status, method), count in study.troubles.items()
    ]


def summary(study: Study) -> list[Block]:
    lines = []
    for part, counts in study.verdicts.items():
        found = sorted(counts, key=WORST_FIRST.index)
        tally = ", ".join(f"{word} at {counts[word]:,}" for word in found)
        tone = "doubt" if found[0] == "holds" and not study.satisfies_strict else TONES[found[0]]
        lines.append(Text(f"{part.capitalize()}: {tally} of {study.plan.size:,} points.", tone))
    notes = _warnings(study)
    if study.resumed:
        notes.append(f"{study.resumed:,} points were solved earlier.")
    return [
        Heading(f"Sweep of {study.case.title or study.case.origin}", 1),
        *lines[::-1],
        *bullets(notes),
        *_table(study.validity),
    ]


def _table(validity: Validity) -> list[Block]:
    rows = []
    for name, shares in validity.shares().items():
        points, *within, lowest, highest = shares.values()
        rows.append(
            [
                column(name),
                f"{points:,}",
                *(f"{share:.0%}" for share in within),
                f"{percent(lowest, True)} to {percent(highest, True)}",
            ]
        )
    header = ["Method", "Points", *(f"Within {100 * band:.0f} %" for band in BANDS), "Errors"]
    caption = Text(
        f"The error in the {words(validity.quantity)} against {title(validity.reference or '')}; "
        "positive where the method gives more."
    )
    return [caption, Table(header, rows)] if rows else []


def files(sweep: Study, command: str) -> Mapping[str, Any]:
    from verification.report.figures.validity import figures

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
