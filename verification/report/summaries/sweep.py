"""What `sweep` prints."""

from typing import Any

from verification.judging.quantities import (
    percent,
)
from verification.judging.study import Study
from verification.judging.validity import BANDS, Validity
from verification.report.document import Block, Bullets, Heading, Table, Text
from verification.report.output import FORMAT
from verification.report.summaries.run import TONES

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
        f"{method}: {status} at {count} points; results.csv has the reasons"
        for (status, method), count in study.troubles.items()
    ]


def summary(study: Study) -> list[Block]:
    lines = []
    for part, counts in study.verdicts.items():
        words = sorted(counts, key=WORST_FIRST.index)
        tally = ", ".join(f"{word} at {counts[word]:,}" for word in words)
        tone = "doubt" if words[0] == "holds" and not study.satisfies_strict else TONES[words[0]]
        text = Text(f"{part.capitalize()}: {tally} of {study.plan.size:,} points.", tone)
        lines.append((WORST_FIRST.index(words[0]), text))
    notes = _warnings(study) + [f"{study.resumed:,} points were solved earlier."] * bool(
        study.resumed
    )
    return [
        Heading(f"Sweep of {study.case.title or study.case.origin}", 1),
        *(text for _, text in sorted(lines, key=lambda line: line[0])),
        *([Bullets(notes)] if notes else []),
        *_table(study.validity),
    ]


def _table(validity: Validity) -> list[Block]:
    rows = []
    for name, found in validity.shares().items():
        points, *within, lowest, highest = found.values()
        rows.append(
            [
                name,
                f"{points:,}",
                *(f"{share:.0%}" for share in within),
                f"{percent(lowest, True)} to {percent(highest, True)}",
            ]
        )
    header = ["Method", "Points", *(f"Within {100 * band:.0f} %" for band in BANDS), "Errors"]
    caption = Text(
        f"The error in {validity.quantity} against {validity.reference}; positive where the method "
        "gives more."
    )
    return [caption, Table(header, rows)] if rows else []
