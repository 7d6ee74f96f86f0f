"""What `risk` prints, and the files that it leaves."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from verification.cases.text import listed
from verification.judging.quantities import sentence_case
from verification.judging.risk.chances import Chance
from verification.judging.risk.cloud import LEAST_CHANCE
from verification.judging.risk.draws import CLOSING, Draw
from verification.judging.risk.findings import QUANTILES, DemandRisk, Findings
from verification.report.document import Block, Bullets, Heading, Table, Text
from verification.report.html import as_page
from verification.report.output import FORMAT, csv_lines, json_text, plain
from verification.report.pages import common

LIKELIEST = "likeliest-failure.toml"
# A key with this much of the largest share could have led, with another seed.
RIVAL = 0.8
SOLVES = {"formula": "by the exact solution", "coarse": "on a coarse mesh", "full": "in full"}


def as_json(found: Findings) -> dict[str, Any]:
    likeliest = found.likeliest and {
        "values": _values(found, found.likeliest),
        "distance": math.hypot(*found.likeliest.point),
        "demands": _broken(found, found.likeliest),
    }
    return plain(
        {
            "format": FORMAT,
            "kind": found.case.kind,
            "passed": found.passed,
            "failure": found.failure._asdict(),
            "demands": [_demand_json(found, one) for one in found.demands],
            "shares": dict(found.shares),
            "likeliest_failure": likeliest,
            "method": "formula" if found.by_formula else "elements",
            "draws": found.counts | {"resumed": found.resumed},
            "out_of_range": found.out_of_range,
            "seed": found.seed,
            "warnings": found.warnings,
        }
    )


def _demand_json(found: Findings, one: DemandRisk) -> dict[str, Any]:
    uses = None
    if one.uses is not None:
        uses = dict(zip(map(str, QUANTILES), found.quantiles(one.uses), strict=True))
    return {"name": one.demand.name, **one.chance._asdict(), "use": uses}


def _values(found: Findings, draw: Draw) -> dict[str, float]:
    variables = found.knowledge.cloud.variables
    values = variables.values(draw.point[None])[0].tolist()
    return {one.name: value for one, value in zip(variables.each, values, strict=True)}


def _broken(found: Findings, draw: Draw) -> list[str]:
    return [name for name in found.knowledge.demands if draw.of(name).use >= 1]


def _percent(chance: float, rounding: Any = round) -> str:
    """With three digits, or as many more as keep it from 100."""
    if chance <= 0 or chance >= 1:
        return f"{100 * chance:g} %"
    rounded = float(f"{100 * chance:.3g}")
    places = max(2 - math.floor(math.log10(rounded)), -math.floor(math.log10(100 - 100 * chance)))
    return f"{rounding(100 * chance * 10**places) / 10**places:.{places}f} %"


def _estimate(chance: Chance) -> str:
    if chance.probability < LEAST_CHANCE:
        return f"under {100 * LEAST_CHANCE:g} %"
    return _percent(min(chance.probability, 1 - LEAST_CHANCE))


def _interval(chance: Chance) -> str:
    """Rounded outwards."""
    low = chance.low if chance.low >= LEAST_CHANCE else 0
    high = f"{100 * LEAST_CHANCE:g} %" if chance.high <= LEAST_CHANCE else None
    return f"{_percent(low, math.floor)} to {high or _percent(chance.high, math.ceil)}"


def _opening(found: Findings) -> Text:
    chance = found.failure
    if not found.passed:
        return Text("The chance of failure could not be found; see the warnings.", "fail")
    text = (
        f"The chance of failure is {_estimate(chance)}. Its 95 % interval is {_interval(chance)}."
    )
    if found.is_wide:
        return Text(f"{text} That is wide, so go by its upper end.", "doubt")
    return Text(text, "note")


def _demands(found: Findings) -> Table:
    rows = []
    for one in found.demands:
        uses = [""] * len(QUANTILES)
        if one.uses is not None:
            uses = [
                f"{100 * x:.0f} %" if x < 10 else "over 1000 %" for x in found.quantiles(one.uses)
            ]
        chance = _estimate(one.chance), _interval(one.chance)
        rows.append([sentence_case(one.demand.title), *chance, *uses])
    header = ["Demand", "Chance", "95 % interval", "Use, lowest 5 %", "Median", "Highest 5 %"]
    return Table(header, rows)


def _keys(found: Findings) -> list[Block]:
    variables, rows = found.knowledge.cloud.variables.each, []
    values = _values(found, found.likeliest) if found.likeliest else {}
    for one in sorted(variables, key=lambda one: -found.shares.get(one.name, 0)):
        share = f"{100 * found.shares[one.name]:.0f} %" if found.shares else ""
        numbers = [one.mean, one.deviation, *([values[one.name]] if values else [])]
        written = [str(one.written(x, 4)) for x in numbers]
        rows.append([one.name, share, one.distribution, *written])
    header = ["Key", "Share", "Distribution", "Mean", "Deviation", "Likeliest failure"]
    blocks: list[Block] = [Table(header[: len(rows[0])], rows)]
    if found.shares:
        text = f"{rows[0][0]} is the most worth measuring: it has {rows[0][1]} of the variance"
        text += " at the likeliest failure."
        most = max(found.shares.values())
        if rivals := [name for name, share in found.shares.items() if share > RIVAL * most][1:]:
            text += f" Nearly as much is due to {listed(rivals)}."
        blocks.insert(0, Text(text))
    return blocks


def _work(found: Findings) -> Iterator[str]:
    counts = found.counts
    solves = [f"{counts[name]:,} {text}" for name, text in SOLVES.items() if counts[name]]
    yield (
        f"Draws that were solved: {listed(solves)}. A surrogate carries them to "
        f"{counts['points']:,} weighted points, of which {counts['out_of_range']:,} are outside "
        "some key's range."
    )
    if counts["collapsed"]:
        yield f"{counts['collapsed']:,} of the draws collapsed, which counts as failure."
    if found.resumed:
        yield f"{found.resumed:,} of the draws were solved earlier."
    if not found.likeliest:
        yield "No draw that was solved in full fails, so there is no failing case to write."
    yield (
        "The interval holds the errors of the sampling and of the surrogate, and the solver's "
        "bands. It says nothing of keys that are taken as certain, nor of a wrong distribution."
    )


def _notes(found: Findings) -> list[Block]:
    blocks: list[Block] = [Heading("Warnings"), Bullets(found.warnings)] if found.warnings else []
    return [*blocks, Heading("How it was found"), Bullets([*_work(found)])]


def summary(found: Findings) -> list[Block]:
    return [
        common.heading(found.case),
        _opening(found),
        _demands(found),
        *_keys(found),
        *_notes(found),
    ]


def files(found: Findings, command: str) -> Mapping[str, Any]:
    from verification.report.figures import risk as figures

    blocks = [
        common.heading(found.case),
        _opening(found),
        Heading("Each demand against its limit"),
        _demands(found),
        *figures.spreads(found),
        Heading("What to measure"),
        *_keys(found),
        *figures.solved_draws(found),
        *(
            [Text(f"rockproof run takes the likeliest failure as {LIKELIEST}.")]
            if found.likeliest
            else []
        ),
        *_notes(found),
        *common.inputs(found.case),
        *common.provenance(command),
    ]
    written = {
        "report.html": as_page(blocks),
        "result.json": json_text(as_json(found)),
        "draws.csv": _draws_table(found),
    }
    if found.likeliest:
        changes = found.knowledge.cloud.variables.changes(found.likeliest.point)
        comment = "Written by rockproof risk: the likeliest values at which the design fails."
        comments = [comment]
        if CLOSING in _broken(found, found.likeliest):
            comments.append("The opening closes, so `run` will judge no demand.")
        written[LIKELIEST] = common.case_file(found.case, changes, comments)
    return written


def _draws_table(found: Findings) -> Iterator[str]:
    """In SI. The draws crowd round the limits, so their share that fails is no chance."""
    demands, keys = found.knowledge.demands, found.knowledge.cloud.variables.each
    header = [*(one.name for one in keys), "solved", "status", *(f"{x} use" for x in demands)]
    rows = (
        [
            *_values(found, draw).values(),
            draw.effort,
            draw.status,
            *("" if math.isnan(draw.of(x).use) else draw.of(x).use for x in demands),
            draw.reason,
        ]
        for draw in found.draws
        if draw.effort != "read" or draw.status == "refused"
    )
    return csv_lines([*header, "reason"], rows)
