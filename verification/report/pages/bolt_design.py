"""What `design` prints, and the files that it leaves."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from verification.judging.bolt_design import Choice
from verification.judging.demands import limited_quantities
from verification.judging.quantities import (
    banded,
    label,
    number,
    shown,
)
from verification.judging.verdict import verdict_of
from verification.report.document import Block, Bullets, Heading, Table, Text
from verification.report.html import as_page
from verification.report.output import FORMAT, csv_lines, json_text, plain
from verification.report.pages import common, opening, run


def as_json(design: Choice) -> dict[str, Any]:
    winner, check = design.winner, run.as_json(design.check) if design.check else {}
    return plain(
        {
            "format": FORMAT,
            "kind": design.case.kind,
            "verdict": check.get("verdict"),
            "passed": design.passed,
            "patterns": len(design.candidates),
            "winner": winner and {**asdict(winner.pattern), "steel": winner.pattern.steel},
            "binding_limits": design.binding,
            "methods": check.get("methods", {}),
            "checks": [one.as_json() for one in design.checks],
            "warnings": check.get("warnings", []),
        }
    )


def summary(design: Choice) -> list[Block]:
    title, limits = (
        Heading(f"Bolt design for {design.case.title or design.case.origin}", 1),
        design.case.limits.given(),
    )
    if not (design.winner and design.check):
        best = {
            name: design.candidates[np.argmin([one.use[name] for one in design.candidates])]
            for name in limits
        }
        rows = [
            [
                label(name),
                number(name, limits[name]),
                number(name, one.quantities[name]),
                str(one.pattern),
            ]
            for name, one in best.items()
        ]
        verdict = (
            f"None of {len(design.candidates):,} patterns meets every limit. What binds: "
            f"{', '.join(design.binding)}."
        )
        return [title, Text(verdict, "fail"), Table(["", "Limit", "Best reached", "By"], rows)]
    pattern, methods = design.winner.pattern, design.check.methods
    judged = [
        {
            limit: banded(name, one.quantities[name], one.convergence.get(name))
            for limit, name in limited_quantities(design.case.limits, one.quantities).items()
        }
        for one in methods.values()
    ]
    outcome = (
        "Finite elements confirm it." if design.passed else "Finite elements do not confirm it."
    )
    verdict = (
        f"The lightest pattern by {design.formula} is {pattern}: {pattern.steel:.3g} kg of "
        f"steel for each m² of wall. {outcome}"
    )
    rows = [
        [
            label(name),
            number(name, limit),
            *(values.get(name, "") for values in judged),
        ]
        for name, limit in limits.items()
    ]
    notes = [
        f"{len(design.candidates):,} patterns were tried. The tightest limit is "
        f"{design.binding[0]}, {shown(design.binding[0], limits[design.binding[0]])}."
    ]
    notes += design.check.warnings
    return [
        title,
        Text(verdict, "note" if design.passed else "fail"),
        *opening.verdict_blocks(verdict_of(design.check)),
        Table(["", "Limit", *methods], rows),
        Heading("Notes"),
        Bullets(notes),
    ]


def files(design: Choice, command: str) -> Mapping[str, Any]:
    from verification.report.figures.bolt_design import figures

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
