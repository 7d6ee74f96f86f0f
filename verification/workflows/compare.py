"""The `compare` command: errors, verdict and diagnosis."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fem.arrays import Array
from meshes.files import FIELD_SUFFIXES
from verification.cases import units
from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError
from verification.cases.reading import load_case
from verification.cases.table import Case
from verification.cases.text import suggest
from verification.judging.comparison import Differences, judge_file
from verification.judging.quantities import shown_time
from verification.methods.reference import reference_for
from verification.methods.solution import FINITE_BOUNDARY
from verification.readers import cells
from verification.readers.fields import read_fields
from verification.readers.headers import Headers
from verification.readers.observations import RENAMINGS, Frame
from verification.readers.tables import read_table
from verification.report.pages import comparison as page
from verification.workflows.outcome import Outcome


class Comparison(Differences, Outcome):
    page = page


def compare(
    case: str | Path | Mapping[str, Any] | Case,
    file: str | Path,
    *,
    method: str | None = None,
    tolerance: float | str = 0.02,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str | None = None,
    radial: str | None = None,
    plane: str | None = None,
    centre: str | tuple[float, float] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    start: str | None = None,
    date_order: str | None = None,
) -> Comparison:
    """Compare a table or a field file with a case. The arguments are the command's flags."""
    case, path, limit = load_case(case), Path(file), _share(tolerance)
    if not isinstance(case, DeepTunnelCase | CreepCase):
        raise InputError(
            f"{case.origin}: kind: only deep-tunnel and creep cases have fields to compare"
        )
    for flag, value, choices in (
        ("--sign", sign, ("compression-positive", "tension-positive")),
        ("--radial", radial, ("inward", "outward")),
        ("--plane", plane, tuple(RENAMINGS)),
    ):
        if value and value not in choices:
            raise InputError(f"{flag}: {value!r} is not known; {suggest(value, choices)}")
    headers = Headers(path, columns or {}, units or {})
    notes, tension = headers.notes, sign == "tension-positive"
    outward = radial == "outward" if radial else tension
    signs = (-1 if tension else 1), (-1 if outward else 1)
    frame = Frame(
        path, case.radius, *signs, plane, _centre(centre), _start(start, date_order), notes
    )
    frame.whole_vector = isinstance(case, DeepTunnelCase) and bool(case.departures())
    if path.suffix.lower() in FIELD_SUFFIXES:
        sets = read_fields(headers)
    else:
        sets = [read_table(headers, sheet, encoding, date_order)]
    series = [one for found in sets for one in frame.series(found)]
    notes.append(
        f"{'Tension' if tension else 'Compression'} and {'outward' if outward else 'inward'} "
        "radial movement are positive; --sign and --radial set others."
    )
    for flag, given, column in (("--centre", centre, "x"), ("--start", start, "date")):
        if given and not any(column in found for found in sets):
            raise InputError(
                f"{path}: {flag} needs a column for {column}, and none is used; drop it"
            )
    if isinstance(case, DeepTunnelCase) and series[0].in_time:
        raise InputError(f"{path}: its values run against time; compare them with a creep case")
    if isinstance(case, CreepCase) and not series[0].in_time:
        notes.append(
            f"The values are taken to be at the case's last time, {shown_time(max(case.times))}."
        )
    reference = reference_for(case, series, method)
    if reference.solution.equations == FINITE_BOUNDARY:
        notes.append("The reference has the case's own finite outer boundary.")

    return Comparison(**vars(judge_file(path, series, reference, limit, notes, frame.omissions)))


def _share(tolerance: float | str) -> float:
    text = str(tolerance).strip()
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = np.nan
    if not 0 < share < 1:
        raise InputError(
            f"--tolerance: {text!r} will not do; give a share below 1, such as 0.02, or a "
            "percentage, such as 2%"
        )
    return share


def _centre(centre: str | tuple[float, float] | None) -> Array:
    parts = (
        centre.strip("() ").split(",")
        if isinstance(centre, str)
        else [str(part) for part in centre or (0, 0)]
    )
    try:
        x, y = (
            units.quantity(
                f"{part} m" if re.fullmatch(units.NUMBER, part.strip()) else part, units.LENGTH
            )
            for part in parts
        )
    except ValueError:
        raise InputError(
            f"--centre: {centre!r} will not do; give two lengths, in m or with units, such as "
            "150,-650"
        ) from None
    return np.array([x, y])


def _start(start: str | None, order: str | None) -> float | None:
    try:
        return None if start is None else cells.seconds(start, order or cells.date_order([start]))
    except ValueError:
        raise InputError(
            f"--start: {start!r} will not do; write it as 2024-03-01 or 2024-03-01T08:30"
        ) from None
