"""Which readings a fit uses, and how much each counts."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fem.arrays import Array
from verification.cases.errors import InputError
from verification.judging.quantities import unit_of
from verification.methods.quantities import words
from verification.readers.measurements import Against, Measurements

MOST_READINGS = 200_000


def weights_of(
    path: Path,
    measured: Sequence[Measurements],
    ahead: Sequence[Measurements],
    hold_back: int | str | None,
    unknowns: int,
) -> Array:
    """(n,) one over the largest reading of each kind; zero for what is held back or forecast."""
    last = _last_used(measured, str(hold_back or 0))
    used = [np.ones(len(one.at), bool) if math.isinf(last) else one.at <= last for one in measured]
    count = sum(rows.sum() - one.since_first for one, rows in zip(measured, used, strict=True))
    if count < unknowns:
        late = ", beside the one that sets the zero" if any(x.since_first for x in measured) else ""
        raise InputError(
            f"{path}: there are fewer readings than keys: {max(count, 0)} to fit{late}, for "
            f"{unknowns}; {'hold fewer back' if hold_back else 'free fewer keys'}, or give more"
        )
    for one in (one for one, rows in zip(measured, used, strict=True) if not rows.any()):
        raise InputError(f"--hold-back: it takes every reading of the {one.title}; hold fewer back")
    if count > MOST_READINGS:
        raise InputError(
            f"{path}: {count:,} readings are above the limit of {MOST_READINGS:,}; thin them"
        )
    sizes: dict[str, float] = {}
    for one, rows in zip(measured, used, strict=True):
        kind = unit_of(one.quantity)[0]
        sizes[kind] = max(sizes.get(kind, 0), np.abs(one.values[rows]).max())
    for one in (one for one in measured if not sizes[unit_of(one.quantity)[0]]):
        raise InputError(
            f"{path}: the {words(one.quantity)} is zero in every fitted row; "
            f"give --ignore {one.quantity}"
        )
    weights = [
        rows / sizes[unit_of(one.quantity)[0]] for one, rows in zip(measured, used, strict=True)
    ]
    return np.concatenate([*weights, *(np.zeros(len(one.at)) for one in ahead)])


def _last_used(measured: Sequence[Measurements], hold_back: str) -> float:
    number = hold_back.strip().removesuffix("%").strip()
    if not number.isdecimal():
        raise InputError(
            f"--hold-back: {hold_back!r} will not do; give a count, or a percentage such as 20%"
        )
    if not int(number):
        return math.inf
    if measured[0].against not in (Against.TIME, Against.STAGE):
        raise InputError("--hold-back: it needs readings against time or stage; drop it")
    marks = np.unique(np.concatenate([one.at for one in measured]))
    count = math.ceil(int(number) * len(marks) / 100) if "%" in hold_back else int(number)
    return float(marks[-count - 1]) if count < len(marks) else -1.0
