"""The effective stresses on a specimen, from whichever columns a laboratory gives."""

import re
import shlex

import numpy as np

from fem.arrays import Array
from verification.readers.headers import Columns, ignoring
from verification.readers.measured.rows import Rows
from verification.readers.names import is_effective

AXIAL = ("stress_1", "major_stress", "greatest_stress", "axial_stress")
MIDDLE = ("stress_2", "intermediate_stress")
AROUND = ("stress_3", "minor_stress", "least_stress", "confining_pressure", "radial_stress")
WATER = ("pore_pressure", "back_pressure")
DEVIATOR, UNCONFINED = "differential_stress", "unconfined_strength"
STRESSES = (*AXIAL, *MIDDLE, *AROUND, *WATER, DEVIATOR, UNCONFINED)
# Of the largest stress: two columns that say the same may differ so much by rounding.
ROUNDING = 0.01
CONFINED = re.compile(r"(?i)(confin|cell.?pres|σ_?3|sigma.?3|围压)\D*[0.,]*[1-9]")


def lacks_confinement(columns: Columns) -> bool:
    is_implied = DEVIATOR in columns and columns.keys() & set(AXIAL)
    return not (is_implied or columns.keys() & {*AROUND, UNCONFINED})


def stresses_of(rows: Rows, sign: int) -> Array:
    """(n, 3) the axial stress, the confinement, and the middle stress; NaN for a blank.

    sign: the one that makes compression positive.
    """
    headers, normal = rows.headers, _effective(rows, sign)
    if not rows.columns.keys() & {*AXIAL, DEVIATOR, UNCONFINED}:
        raise headers.error(
            "no column gives the load; name it with --column axial_stress=N or --column "
            "differential_stress=N, or add one"
        )
    axial, middle, around = (_agreed(rows, normal, names) for names in (AXIAL, MIDDLE, AROUND))
    if lacks_confinement(rows.columns):
        for title in filter(CONFINED.search, headers.titles):
            raise headers.error(
                f"{title!r:.60} stands above the header; give the confining pressure as a column"
            )
        headers.cautions.append("No column gives a confining pressure, so there is none.")
        around = np.zeros(len(rows))
    if DEVIATOR in rows.columns:
        deviator = _unsigned(rows, DEVIATOR, sign)
        around = np.where(np.isnan(around), axial - deviator, around)
        axial = _agreed(rows, normal | {DEVIATOR: around + deviator}, (*AXIAL, DEVIATOR))
    if UNCONFINED in rows.columns:
        axial, around = _with_unconfined(rows, axial, around)
    return np.column_stack([axial, around, np.where(np.isnan(middle), around, middle)])


def _unsigned(rows: Rows, name: str, sign: int) -> Array:
    """--sign does not reverse these, since most programs keep them positive."""
    values = rows.columns[name]
    if sign < 0 and np.nansum(values) < 0:
        raise rows.headers.error(
            f"{rows.header(name)!r} is negative, and --sign does not reverse it; "
            f"{rows.reversal(name)}"
        )
    return values


def _effective(rows: Rows, sign: int) -> Columns:
    """The normal stresses. One whose header says that it is effective stays as it is."""
    headers, columns = rows.headers, rows.columns
    found = {name: sign * columns[name] for name in (*AXIAL, *MIDDLE, *AROUND) if name in columns}
    primed = [name for name in found if is_effective(rows.header(name))]
    total = [name for name in found if name not in primed]
    if water := next((name for name in WATER if name in columns), None):
        if lacks_confinement(columns) and np.nansum(columns[water]):
            raise headers.error(
                f"{rows.header(water)!r} needs a confining pressure; name that with --column "
                f"confining_pressure=N, or give {ignoring([rows.header(water)])}"
            )
        pore = _unsigned(rows, water, sign)
        for name in set(AROUND) & found.keys():  # an unconfined test has none to give
            pore = np.where(np.isnan(pore) & (found[name] == 0), 0, pore)
        taken = " and ".join(repr(rows.header(name)) for name in total)
        headers.notes.append(
            f"{rows.header(water)!r} is taken off {taken}."
            if total
            else f"The stresses are effective already, so {rows.header(water)!r} is not taken off."
        )
        return found | {name: found[name] - pore for name in total}
    if not primed:
        return found
    for name in total:
        if not any(name in role and set(primed) & set(role) for role in (AXIAL, MIDDLE, AROUND)):
            raise headers.error(
                f"{rows.header(primed[0])!r} is effective, {rows.header(name)!r} is not, and no "
                "column gives the pore pressure; add one, or put the word effective in both headers"
            )
        headers.notes.append(f"Not used, since it is a total stress: {rows.header(name)!r}.")
        del found[name]
    return found


def _agreed(rows: Rows, found: Columns, names: tuple[str, ...]) -> Array:
    """(n,) from all the columns that give one stress."""
    given, values = [name for name in names if name in found], np.full(len(rows), np.nan)
    largest = max((np.nanmax(np.abs(own), initial=0) for own in found.values()), default=0)
    for name in given:
        if (differs := np.abs(values - found[name]) > ROUNDING * largest).any():
            first, second = rows.header(given[0]), rows.header(name)
            raise rows.headers.error(
                f"line {rows.lines[differs][0]}: {first!r} and {second!r} give different stresses; "
                f"set the wrong one aside with {ignoring([first])} or {ignoring([second])}"
            )
        values = np.where(np.isnan(values), found[name], values)
    return values


def _with_unconfined(rows: Rows, axial: Array, around: Array) -> tuple[Array, Array]:
    """A column of unconfined strengths fills the rows that are no triaxial test."""
    strengths, header = np.abs(rows.columns[UNCONFINED]), rows.header(UNCONFINED)
    given = np.isfinite(strengths)
    clash = given & ((np.abs(around) > 0) | (np.abs(axial - strengths) > ROUNDING * strengths))
    if clash.any():
        mend = f"set it aside with {ignoring([header])}"
        if np.isnan(axial).all():
            mend = f"if it is σ1, give --column axial_stress={shlex.quote(header)}"
        raise rows.headers.error(
            f"line {rows.lines[clash][0]}: {header!r} stands beside another test's stress; {mend}"
        )
    return np.where(given, strengths, axial), np.where(given, 0.0, around)
