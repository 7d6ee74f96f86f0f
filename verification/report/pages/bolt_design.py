"""What `design` prints, and the files that it leaves."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from verification.cases.text import listed
from verification.judging.bolt_design import Choice
from verification.judging.quantities import about, label, number, percent
from verification.judging.verdict import verdict_of
from verification.methods.quantities import words
from verification.report.document import Block, Bullets, Heading, Table, Text
from verification.report.html import as_page
from verification.report.output import FORMAT, csv_lines, json_text, plain
from verification.report.pages import common, opening, run

ELEMENTS = "fem_plane_strain"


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
            "trials": len(design.search.trials),
            "undecided": len(design.search.undecided),
            "binding_limits": design.binding,
            "methods": check.get("methods", {}),
            "checks": [one.as_json() for one in design.checks],
            "warnings": check.get("warnings", []),
        }
    )


def _outcome(design: Choice) -> str:
    search = design.search
    work = (
        f"The finite elements tried {len(search.trials):,} of {len(design.candidates):,} patterns"
    )
    if search.undecided:
        which = "lighter ones" if search.winner else "of them"
        return (
            f"{work}. The budget ended with {len(search.undecided):,} {which} undecided; "
            "design.most_trials sets a larger one."
        )
    which = "every lighter one" if search.winner else "each"
    fate = "fails or is too close, or is weaker than such a one"
    return f"{work}, and the search is complete: {which} {fate}."


def _best(design: Choice, limit: str) -> tuple[str, str]:
    """The least share of a limit that any trial uses, and that trial."""
    shares = {one: design.search.share(one, limit) for one in design.search.trials}
    if known := [one for one, share in shares.items() if math.isfinite(share)]:
        best = min(known, key=shares.__getitem__)
        return percent(shares[best]), str(best)
    return "", "every trial gives way"


def summary(design: Choice) -> list[Block]:
    limits = design.case.limits.given()
    heading = Heading(f"Bolts for: {design.case.title or design.case.origin}", 1)
    binding = listed([f"the {words(name.rpartition(': ')[2])}" for name in design.binding])
    if not (design.winner and design.check):
        rows = [[label(name), number(name, limits[name]), *_best(design, name)] for name in limits]
        cause = "No trial has an answer" if "answer" in design.binding else f"What binds: {binding}"
        return [
            heading,
            Text(f"No pattern was found that holds. {cause}.", "fail"),
            Text(_outcome(design)),
            Table(["", "Limit", "Least share used", "By"], rows),
        ]
    pattern = design.winner.pattern
    found = "The lightest pattern found" if design.search.undecided else "The lightest pattern"
    found += " that holds" if design.passed else " that breaks no demand"
    warnings = [about(ELEMENTS, text) for text in design.check.methods[ELEMENTS].warnings]
    return [
        heading,
        Text(f"{found} is {pattern}: {pattern.steel:.3g} kg of steel per m² of wall.", "note"),
        *opening.verdict_blocks(verdict_of(design.check)),
        Heading("Notes"),
        Bullets([_outcome(design), f"The tightest limit is that on {binding}.", *warnings]),
    ]


def files(design: Choice, command: str) -> Mapping[str, Any]:
    from verification.report.figures.bolt_design import figures

    candidates, limits, blocks = design.candidates, design.case.limits.given(), summary(design)
    blocks += figures(design)
    if design.check:
        blocks += [
            Heading("The winner by finite elements"),
            *run.drawing(design.check.case),
            *run.figures(design.check),
            *run.convergence(design.check),
        ]
    blocks += [*common.inputs(design.case), *common.provenance(command)]
    trials = design.search.trials
    rows = (
        [
            *asdict(one.pattern).values(),
            one.pattern.steel,
            *(one.quantities.get(name, "") for name in limits),
            max(one.use.values()) <= 1 if one.use else "",
            max(trials[one.pattern].values()) <= 1 if one.pattern in trials else "",
        ]
        for one in candidates
    )
    header = [*asdict(candidates[0].pattern), "steel", *limits, "meets_limits", "holds_in_elements"]
    table = csv_lines(header, rows)
    return {
        "report.html": as_page(blocks),
        "result.json": json_text(as_json(design)),
        "patterns.csv": table,
    }
