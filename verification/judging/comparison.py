"""What a comparison found."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fem.arrays import Mask
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError
from verification.judging.assessment import Check
from verification.judging.diagnosis import Mistake, diagnose
from verification.judging.difference import PATCH_ROWS, Difference
from verification.judging.quantities import title
from verification.methods.modelling.staging import has_net_force, steps_of
from verification.methods.predictions.reference import Reference
from verification.methods.quantities import TunnelCase, name_at, name_for, words
from verification.readers.choices import LARGE_SHARE, ROWS
from verification.readers.observations import Series
from verification.readers.reading import Reading

FAR_DEPTHS = 8.0
# In radii: the most that a patch of rows may reach.
PATCH_REACH = 0.2
LEVELLED = (
    "With no firm base, heave has no limit, so vertical movement is counted from its mean near the "
    "opening."
)
SHIFTED = (
    "A net force moves endless rock without limit, so movement is counted from its mean near the "
    "opening."
)


@dataclass(repr=False)
class Differences:
    """readings: how the file was understood. omissions: what of it was not compared.

    unjudged: the omissions that forbid a pass, each with its mend.
    diagnosis: known mistakes that explain a failure. program: the one that wrote the file.
    by_our_law: if the reference has that program's law of yielding, the differences from ours.
    """

    path: Path
    reference: Reference
    differences: list[Difference]
    checks: list[Check]
    readings: list[str]
    omissions: list[str]
    unjudged: list[str]
    diagnosis: list[Mistake]
    program: str
    by_our_law: list[Difference] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.unjudged and all(check.passed for check in self.checks)


@dataclass
class _Omissions:
    """ignored: what the user has set aside."""

    ignored: Collection[str]
    unjudged: list[str]
    told: list[str] = field(default_factory=list)

    def add(self, text: str, flag: str, forbids: bool = True) -> None:
        if forbids and flag not in self.ignored:
            self.unjudged.append(f"{text}; set that aside with --ignore {flag}.")
        else:
            self.told.append(f"{text}.")


def judge_file(
    reading: Reading, series: list[Series], reference: Reference, limit: float
) -> Differences:
    """limit: the largest error that passes."""
    path, notes = reading.headers.path, [*reading.headers.notes]
    omissions = _Omissions(reading.headers.ignored, [*reading.headers.unjudged])
    series = [one for one in series if _is_known(one, reference, omissions)]
    if not series:
        raise InputError(
            f"{path}: {reference.method} gives none of its quantities; check --column and --method"
        )
    differences = [found for one in series if (found := _difference(one, reference, omissions))]
    nowhere = len(differences) < len(series)
    differences = [
        one
        for stage in dict.fromkeys(one.series.stage for one in differences)
        for one in _as_one_vector(
            [own for own in differences if own.series.stage == stage], reference, notes
        )
    ]
    if any(patches := [one.patch for one in differences]):
        notes.append(
            "Stresses and forces are judged by their mean over each row and its nearest "
            f"neighbours: up to {PATCH_ROWS} rows within {max(patches):.2g} m."
        )
    if any(one.band.any() for one in differences):
        notes.append("The reference's own error band is taken off each difference.")
    if reference.shares_mesh:
        notes.append("The file has our own mesh, so this says nothing of that mesh's error.")
    checks = [Check(one.name, float(one.errors.max()), limit) for one in differences]
    if nowhere:
        checks.append(Check("no row lies in the rock", 1.0 + limit, limit))
    if sideways := max(
        (one.sideways for one in series if not reference.has_fields(one)), default=0
    ):
        checks.append(Check("tangential displacement", sideways, limit))
    return Differences(
        path,
        reference,
        differences,
        checks,
        list(dict.fromkeys(notes)),
        list(dict.fromkeys(omissions.told)),
        list(dict.fromkeys(omissions.unjudged)),
        [],
        reading.program.name,
    )


def diagnosed(found: Differences, series: list[Series]) -> Differences:
    """With the mistakes that explain a failure, at the first stage that has one."""
    worst, limit = max(check.error for check in found.checks), found.checks[0].tolerance
    if worst <= limit:
        return found
    failed = (one.series.stage for one in found.differences if one.errors.max() > limit)
    stage, judged = (
        next(failed, series[0].stage),
        {one.series.quantity for one in found.differences},
    )
    own = [one for one in series if one.stage == stage and (one.quantity in judged or not judged)]
    return replace(found, diagnosis=diagnose(own, found.reference, limit, worst))


def _as_one_vector(
    differences: list[Difference], reference: Reference, notes: list[str]
) -> list[Difference]:
    """Where ground without end takes a net force, only differences of movement have a limit."""
    named = {one.name if one.series.support else one.series.quantity: one for one in differences}
    if not {"x_displacement", "y_displacement"} <= named.keys():
        return differences
    case = reference.case
    if isinstance(case, DeepTunnelCase) and (case.is_bottomless or has_net_force(case)):
        for name in (
            ["y_displacement"]
            if case.is_bottomless and not case.drifts
            else ["x_displacement", "y_displacement"]
        ):
            named[name] = _levelled(case, named[name])
        for name in ("displacement", "total_displacement"):  # the two components hold these
            named.pop(name, None)
        notes.append(LEVELLED if case.is_bottomless else SHIFTED)
    longest = max(float(np.abs(named[f"{x}_displacement"].expected).max()) for x in "xy")
    longest = max(longest, reference.least_scale(named["x_displacement"].series))
    return [
        replace(one, scale=longest) if name[1:] == "_displacement" else one
        for name, one in named.items()
    ]


def _levelled(case: DeepTunnelCase, moves: Difference) -> Difference:
    walls = [one.distance(moves.series.places) for one in case.tunnel.openings]
    near = np.min(walls, axis=0) <= np.min(walls) + case.radius
    own, true = (values - values[near].mean() for values in (moves.series.values, moves.expected))
    return replace(moves, series=replace(moves.series, values=own), expected=true)


def _is_known(series: Series, reference: Reference, omissions: _Omissions) -> bool:
    name = words(series.quantity)
    if series.quantity in omissions.ignored:
        return False
    if not len(series.values):
        omissions.add(
            f"The {name} has no values, as when a workbook's formulas were never worked out",
            series.quantity,
        )
        return False
    radii = reference.case.radius * np.array([1, 1.5, 5, 11])
    probe = (
        np.zeros(1) if series.in_time else np.vstack([np.outer(radii, [1, 0]), series.places[:20]])
    )
    if np.isnan(reference.at(replace(series, values=np.zeros(len(probe)), places=probe))).all():
        omissions.add(
            f"The {name} is not compared, since {title(reference.method)} does not give it there",
            series.quantity,
        )
        return False
    return True


def _difference(series: Series, reference: Reference, omissions: _Omissions) -> Difference | None:
    expected, rows = reference.at(series), len(series.values) + series.missing
    known = ~np.isnan(expected)
    if not known.any():
        return None
    many = rows - known.sum() > LARGE_SHARE * rows
    if series.missing:
        text = f"{series.missing:,} of {rows:,} rows have no {words(series.quantity)}"
        omissions.add(text, ROWS, many)
    if not known.all():
        text = f"{np.sum(~known):,} of {rows:,} rows lie in the opening or outside the model"
        omissions.add(f"{text}, and were passed over", ROWS, many)
    rocks = _rocks_at(reference.case, series, known)
    for text, doubtful in _doubtful_rows(series, reference):
        if 0 < (count := np.sum(known & doubtful)) < known.sum():
            known &= ~doubtful
            few_left = known.sum() < LARGE_SHARE * rows
            omissions.add(
                f"{text}; {count:,} of {rows:,} rows are there, and not judged", ROWS, few_left
            )
    for key in sorted(rocks - _rocks_at(reference.case, series, known)):
        omissions.add(f"No stress in {key} is judged, since it is too thin", ROWS)
    band = reference.band(series, expected)[known]
    scale = reference.scale(series, np.where(known, expected, np.nan))
    is_smooth = series.in_time or series.quantity.endswith(("displacement", "closure"))
    patch = 0.0 if is_smooth else PATCH_REACH * reference.case.radius
    name = _name_of(series, reference.case)
    return Difference(name, series.only(known), expected[known], scale, band, patch)


def _rocks_at(case: TunnelCase, series: Series, rows: Mask) -> set[str]:
    """The keys of those near the wall in which some rows of a stress lie."""
    is_field = series.quantity.endswith("stress") and not (series.in_time or series.support)
    if not (is_field and isinstance(case, DeepTunnelCase)):
        return set()
    numbers, nearby = set(case.geology.rock_at(series.places[rows])), case.rocks_nearby
    rocks = enumerate(case.rocks.items())
    return {key for number, (key, rock) in rocks if number in numbers and rock in nearby}


def _name_of(series: Series, case: TunnelCase) -> str:
    """Those of the last stage have the plain names."""
    name = series.quantity
    if series.support:
        supports = case.linings if name.startswith("lining") else case.bolt_sets
        name = name_for(case, supports[series.support - 1].name, name)
    if (
        series.stage
        and isinstance(case, DeepTunnelCase)
        and series.stage < steps_of(case)[-1].stage
    ):
        return name_at(series.stage, name)
    return name


def _doubtful_rows(series: Series, reference: Reference) -> Iterator[tuple[str, Mask]]:
    """Where no two models need agree, and why."""
    case = reference.case
    if (
        isinstance(case, DeepTunnelCase)
        and case.is_bottomless
        and not _shares_box(series, reference)
    ):
        reach = FAR_DEPTHS * (case.axis_depth + case.radius)
        yield (
            f"With no firm base, movement beyond {reach:.4g} m is that of each model's own box",
            np.linalg.norm(series.places - case.bounds.mean(axis=0), axis=1) > reach,
        )
    if isinstance(case, DeepTunnelCase) and has_net_force(case) and not series.in_time:
        reach = FAR_DEPTHS * np.ptp(case.bounds, axis=0).max()
        yield (
            f"Under a net force, the rock beyond {reach:.4g} m follows each model's own edge",
            np.linalg.norm(series.places - case.bounds.mean(axis=0), axis=1) > reach,
        )
    if series.in_time or series.support:  # an export's plates are as wide as ours
        return
    if series.quantity.endswith("displacement"):
        yield (
            "Rock that yields flows round a sharp corner or a footing as its mesh lets it",
            reference.flows_round_a_corner(series),
        )
    if series.quantity.endswith(("stress", "moment", "shear")):
        yield (
            "Stresses are singular or jump near corners, bolts' ends and borders between rocks",
            reference.is_singular(series),
        )
    if series.quantity.endswith("stress"):
        yield (
            "Cells wider than a radius give the stress at rest of this ground only roughly",
            reference.is_roughly_at_rest(series),
        )


def _shares_box(series: Series, reference: Reference) -> bool:
    """Whether the file is as wide and as deep as our own model, as an export is."""
    if not (field := reference.solution.mesh):
        return False
    own, ours = ((x[:, 0].max(), x[:, 1].min()) for x in (series.places, field.points))
    return np.allclose(own, ours, rtol=1e-3)
