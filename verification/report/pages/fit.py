"""What `fit` prints, and the files that it leaves."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from verification.cases.text import listed, printable
from verification.judging.fitting.findings import Estimate, Findings
from verification.judging.fitting.forecast import Forecast
from verification.judging.quantities import (
    label,
    number,
    percent,
    sentence_case,
    shown,
    shown_time,
    title,
)
from verification.methods.quantities import words
from verification.readers.measurements import Against
from verification.report.document import Block, Bullets, Heading, Table, Text
from verification.report.html import as_page
from verification.report.output import FORMAT, csv_lines, json_text, plain
from verification.report.pages import common, opening

OPEN_END = (
    'Where a band says "at least" or "or less", the readings set it no end. That number is only '
    "the furthest that the search found."
)


def as_json(found: Findings) -> dict[str, Any]:
    inside = np.concatenate([one.inside for one in found.matches])
    return plain(
        {
            "format": FORMAT,
            "kind": found.case.kind,
            "passed": found.passed,
            "warnings": found.doubts + found.notes,
            "parameters": {
                one.unknown.name: {"value": one.value, "low": one.low, "high": one.high}
                for one in found.estimates
            },
            "undetermined": found.undetermined,
            "misfit": found.misfit,
            "method": found.method,
            "checks": [found.confirmation.as_json()] if found.confirmation else [],
            "verdict": found.verdict and found.verdict.as_json(),
            "missed": {one.measured.quantity: one.missed for one in found.matches if one.missed},
            "gauges": [
                {"name": one.measured.gauge, "quantity": one.measured.quantity}
                | {"readings": len(one.fitted), "missed": one.missed, "residual": one.scatter}
                for one in found.matches
                if one.measured.gauge
            ],
            "held_back": {"readings": len(inside), "inside": 0 if found.is_poor else inside.sum()},
            "limits": [
                {"quantity": one.threshold.quantity, "limit": one.threshold.value}
                | {"against": one.against.value, "value": one.expected}
                | {"low": one.earliest, "high": one.latest, "is_open": one.is_open}
                for one in found.crossings
            ],
            "forecast": {
                one.wanted.quantity: {"at": one.wanted.at[-1], **_last(one)}
                for one in found.forecasts
                if one.wanted.against is not Against.CONFINEMENT
            },
            "readings": found.readings,
        }
    )


def _last(forecast: Forecast) -> dict[str, float]:
    (low, high), (low_is_open, high_is_open) = forecast.band[:, -1], forecast.is_open[:, -1]
    ends = {"low": low, "high": high, "low_is_open": low_is_open, "high_is_open": high_is_open}
    return {"value": forecast.values[-1], **ends}


def _digits(value: float, width: float) -> int:
    """So many that the interval's width keeps two or three."""
    return int(np.clip(math.ceil(math.log10(abs(value) / width + 1)) + 2, 2, 5)) if width else 5


def _row(one: Estimate) -> list[str]:
    unknown, digits = one.unknown, _digits(one.value, one.high - one.low)
    start = str(unknown.written(unknown.start, 4))
    if not one.is_determined:
        return [unknown.name, "not determined", "", start]
    low = f"{one.low / unknown.unit_size:.{digits}g}"
    interval = f"{low} to {unknown.written(one.high, digits)}"
    return [unknown.name, str(unknown.written(one.value, digits)), interval, start]


def _cautions(found: Findings) -> Iterator[str]:
    for one in found.estimates:
        name = one.unknown.name
        if one.partners:
            partners = listed(one.partners)
            yield f"The readings fix {name} only in combination with {partners}; set one of them."
        elif not one.is_determined:
            yield f"The readings cannot determine {name}: widely different values fit as well."
        elif one.is_at_an_end:
            yield f"The best value of {name} is at the end of its range or of what the case allows."


def _forecast_row(one: Forecast) -> list[str]:
    name, value, (low, high) = one.wanted.quantity, one.values[-1], one.band[:, -1]
    digits = min(_digits(value, high - low), 4)
    lowest, highest = (number(name, end, digits) for end in (low, high))
    if one.is_open[0, -1]:
        lowest = f"{lowest} or less"
    if one.is_open[1, -1]:
        highest = f"at least {highest}"
    shown_value = number(name, value, digits) if one.is_determined else "not determined"
    return [label(name), shown_value, f"{lowest} to {highest}"]


def _forecast(found: Findings) -> list[Block]:
    if not found.forecasts or found.matches[0].measured.against is Against.CONFINEMENT:
        return []
    against, end = found.forecasts[0].wanted.against, found.forecasts[0].wanted.at[-1]
    when = f"After {shown_time(end)}" if against is Against.TIME else "At the end"
    sentences, by_name = (
        [one.text for one in found.crossings],
        {one.wanted.quantity: one for one in found.forecasts},
    )
    if len(inside := np.concatenate([one.inside for one in found.matches])):
        sentences.append(
            f"Of {len(inside)} readings that were held back, {inside.sum()} lie in the band."
        )
    sentences += [
        f"The first reading of the {one.measured.title} missed about "
        f"{shown(one.measured.quantity, one.missed, 2)}, which the forecast includes."
        for one in found.matches
        if one.missed and by_name[one.measured.quantity].is_determined
    ]
    if any(one.is_open[:, -1].any() for one in found.forecasts):
        sentences.append(OPEN_END)
    table = Table(["", when, "95 % band"], [*map(_forecast_row, found.forecasts)])
    return [Heading("Forecast"), *([Bullets(sentences)] if sentences else []), table]


def _gauges(found: Findings) -> list[Block]:
    rows = [
        [
            own.gauge,
            words(own.quantity),
            f"{len(own.values):,}",
            shown(own.quantity, one.scatter, 2),
        ]
        for one in found.matches
        if (own := one.measured).gauge
    ]
    header = ["Gauge", "Reads", "Readings", "Residual, root mean square"]
    return [Heading("Gauges"), Table(header, rows)] if len(rows) > 1 else []


def summary(found: Findings) -> list[Block]:
    count, check = sum(one.used.sum() for one in found.matches), found.confirmation
    cautions, doubts = [*_cautions(found), *found.notes], list(found.doubts)
    blocks: list[Block] = [
        Heading(f"{found.case.title or found.case.origin}, fitted to {found.file}", 1),
        Text(
            f"The fit meets {count:,} readings within {percent(found.misfit)} of their size, as a "
            "root mean square.",
            "note" if doubts or found.undetermined or not found.passed else "pass",
        ),
        Table(["Key", "Fitted", "95 % interval", "Start"], [*map(_row, found.estimates)]),
    ]
    if cautions:
        blocks += [Heading("Notes"), Bullets(cautions)]
    blocks += [*_gauges(found), *_forecast(found)]
    if check:
        is_rough = check.method == check.reference == "fem_plane_strain"
        rough, full = (" on a coarse mesh", " in full") if is_rough else ("", "")
        text = (
            f"The search used {title(found.method)}{rough}. At the fitted values, "
            f"{title(check.reference)}{full} differs from the fit by {percent(check.error)}, where "
            f"{percent(check.tolerance)} is allowed."
        )
        if not check.passed:
            doubts.append(f"The fit is not confirmed. {text}")
        blocks += [Heading("Confirmation"), Text(text)]
    if found.verdict and found.verdict.rulings:  # the decision comes first
        blocks[1:1] = [*opening.verdict_blocks(found.verdict), Heading("The fit")]
    elif found.verdict:
        blocks += [Heading("The fitted case"), *opening.verdict_blocks(found.verdict)]
    return [
        *(Text(sentence_case(text), "doubt" if found.passed else "fail") for text in doubts),
        *blocks,
        Heading("How the file was read"),
        Bullets(found.readings),
    ]


def fitted_case(found: Findings) -> str:
    case = found.case
    lines = ["Written by rockproof fit. These keys are fitted, with these 95 % intervals:"]
    lines += [
        f"  {name}: {interval or value}" for name, value, interval, _ in map(_row, found.estimates)
    ]
    lines += map(printable, found.doubts)
    if any(one.unknown.name in case.uncertain for one in found.estimates):
        lines += [
            "For these keys, [uncertain] says how well the readings fix one value for all rock.",
            "It does not say how the rock varies from place to place: widen it for that.",
        ]
    return common.case_file(case, {}, lines)


def files(found: Findings, command: str) -> Mapping[str, Any]:
    from verification.report.figures.fit import figures

    blocks = summary(found)
    at = next(n for n, block in enumerate(blocks) if isinstance(block, Table)) + 1
    blocks[at:at] = figures(found)
    blocks += [*common.inputs(found.case), *common.provenance(command)]
    place = {Against.PLACE: ["x", "y"], Against.CONFINEMENT: ["sigma_2", "sigma_3"]}
    measured = found.matches[0].measured.against
    ahead = found.forecasts[0].wanted.against if found.forecasts else measured
    residuals = (
        [one.measured.quantity, *row, not used, one.measured.gauge]
        for one in found.matches
        for row, used in zip(
            np.column_stack(
                [one.measured.at, one.measured.values, one.fitted, one.residuals]
            ).tolist(),
            one.used,
            strict=True,
        )
    )
    forecast = (
        [one.wanted.quantity, *row, *is_open]
        for one in found.forecasts
        for row, is_open in zip(
            np.column_stack([one.wanted.at, one.values, *one.band]).tolist(),
            one.is_open.T.tolist(),
            strict=True,
        )
    )
    band = ["value", "low", "high", "low_is_open", "high_is_open"]
    header = ["quantity", *place.get(measured, [measured.value]), "value", "fitted", "residual"]
    return {
        "report.html": as_page(blocks),
        "result.json": json_text(as_json(found)),
        "fitted.toml": fitted_case(found),
        "residuals.csv": csv_lines([*header, "held_back", "gauge"], residuals),
        "forecast.csv": csv_lines(["quantity", *place.get(ahead, [ahead.value]), *band], forecast),
    }
