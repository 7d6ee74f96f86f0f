"""Looking for known mistakes that would explain a failed comparison.

Each guess at the model is tried with each mending of the values. The explanation is the one with
the fewest mistakes that leaves little difference.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from analytic.problem import OutOfRangeError, Tunnel
from fem.arrays import Array
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError, NotApplicableError, UnsolvedError
from verification.cases.reading import load_case
from verification.cases.rocks.unified import StrengthKeys
from verification.judging.mendings import FACTORS, Expected, Group, Mistake
from verification.methods.formulas.profiles import profile_radii, radial_profile
from verification.methods.predictions.reference import Reference, reference_for
from verification.methods.solution import Solution
from verification.readers.observations import Series

SAMPLE = 1500
# A sound model on a coarse mesh is about this far off, so a mending may leave that much.
COARSE_MESH_ERROR = 0.05
# In radians of the wall: a straight side this long changes the displacement by about 0.5 %.
COARSE_SIDE = 0.17

Guess = tuple[list[Mistake], Expected]


def diagnose(
    series: Sequence[Series], reference: Reference, tolerance: float, error: float
) -> list[Mistake]:
    """error: the largest found. What a mending leaves must be small, and a fraction of that."""
    series = [one.thinned(SAMPLE) for one in series]
    enough = min(error / 3, max(tolerance, COARSE_MESH_ERROR))
    groups = [Group(some, reference) for some in _groups(series)]
    explanations = []
    for guesses in (_other_lengths(reference), _other_models(groups, reference)):
        for mistakes, expected_of in guesses:
            # Far from the tunnel, an offset and a wrong place together would explain anything.
            mendings = [group.mend(expected_of, enough, not mistakes) for group in groups]
            left = max(rest for _, rest in mendings)
            found = mistakes + [mistake for own, _ in mendings for mistake in own]
            if found and left <= enough:
                explanations.append(
                    (len({mistake.name for mistake in found}), len(found), left, found)
                )
        if explanations and min(explanations, key=lambda e: e[:3])[2] <= min(tolerance, error / 20):
            break
    if explanations:
        return min(explanations, key=lambda e: e[:3])[3]
    return _coarse_polygon(series, reference, enough)


def _groups(series: Sequence[Series]) -> list[list[Series]]:
    """Stresses share a unit and a sign, so they are mended together."""
    kinds = dict.fromkeys(one.quantity.split("_")[-1] for one in series)
    return [[one for one in series if one.quantity.endswith(kind)] for kind in kinds]


def _coarse_polygon(series: Sequence[Series], reference: Reference, enough: float) -> list[Mistake]:
    """Few nodes on a round wall, with the rock beyond them as round the smaller opening."""
    case, first = reference.case, series[0]
    if first.in_time or (isinstance(case, DeepTunnelCase) and case.tunnel.shape != "circle"):
        return []
    x, y = first.places[np.abs(first.abscissa / case.radius - 1) < 1e-3].T
    angles = np.unique(np.arctan2(y, x).round(4))
    if len(angles) < 3 or not COARSE_SIDE < (side := float(np.median(np.diff(angles)))) < 1.6:
        return []
    far = [one.only(one.abscissa > (1 + side) * case.radius) for one in series]
    smaller = _scaled(reference, size := np.sqrt(np.sin(side) / side), size)
    for one, whole in zip(far, series, strict=True):
        if not len(one.values):
            return []
        own, true = (np.nanmax(np.abs(one.values - f(one))) for f in (smaller, reference.at))
        scale = reference.scale(whole, reference.at(whole))
        if not own <= min(enough * scale, max(true, 1e-3 * scale)):
            return []
    text = (
        f"The model's wall is a coarse polygon, of about {2 * np.pi / side:.0f} straight sides: "
        "the values away from it fit the smaller opening that it encloses. Refine the wall."
    )
    return [Mistake("coarse_polygon", text)]


def _scaled(reference: Reference, places: float, displacements: float) -> Expected:
    def expected(one: Series) -> Array:
        values = reference.at(one if one.in_time else replace(one, places=one.places / places))
        return values * (displacements if one.quantity.endswith("displacement") else 1)

    return expected


def _other_lengths(reference: Reference) -> Iterator[Guess]:
    scaled = partial(_scaled, reference)
    yield [], reference.at
    for size in (2.0, 0.5):
        text = (
            f"The model's tunnel is {size:g} times the case's: diameter and radius were mixed up."
        )
        yield [Mistake("diameter_for_radius", text)], scaled(size, size)
    text = "The positions are twice too large: they are diameters, not radii."
    yield [Mistake("diameter_for_radius", text)], scaled(2, 1)
    for factor in FACTORS[:2]:
        text = (
            f"The positions are a factor of 1000 too {'large' if factor > 1 else 'small'}: their "
            "unit is not the one read. Set --unit."
        )
        yield [Mistake("unit_factor", text)], scaled(factor, 1)


def _other_models(groups: Sequence[Group], reference: Reference) -> Iterator[Guess]:
    case, series = reference.case, [one for group in groups for one in group.series]
    if isinstance(case.rock, StrengthKeys) and case.rock.may_localise():
        friction = case.rock.friction_angle
        with suppress(InputError, UnsolvedError):
            associated = load_case(case, {"rock.dilation_angle": f"{friction!r} rad"})
            assert isinstance(associated, type(case))
            text = (
                "The model has the dilation angle equal to the friction angle (ψ = φ, associated "
                "flow), which is some programs' default."
            )
            yield (
                [Mistake("associated_flow", text)],
                reference_for(associated, series, reference.method).at,
            )
    if isinstance(case, DeepTunnelCase) and not (
        not case.is_radial or case.ring_thickness or case.lining
    ):
        for fixed in (False, True):
            with suppress(NotApplicableError, OutOfRangeError):
                yield _near_boundary(case, groups, fixed)


def _near_boundary(case: DeepTunnelCase, groups: Sequence[Group], fixed: bool) -> Guess:
    """The exact solution inside the outer radius that fits best."""

    def inside(log_radius: float) -> Expected:
        tunnel = Tunnel(
            case.radius, case.mean_stress, case.tunnel.support_pressure, np.exp(log_radius), fixed
        )
        try:
            cavity = case.rock.exact(tunnel)
        except ArithmeticError:
            return lambda one: np.full(len(one.values), np.nan)
        radii = profile_radii(case.radius, cavity.plastic_radius, tunnel.outer_radius)
        profile = radial_profile(radii, cavity.fields(radii))
        return Reference(case, "exact", Solution({}, profiles={"radial": profile})).at

    def misfit(log_radius: float) -> float:
        expected = inside(log_radius)
        return min(1e6, max(group.mend(expected, 0, False)[1] for group in groups))

    grid = np.log(case.radius * np.geomspace(1.5, 200, 18))
    best = int(np.argmin([misfit(value) for value in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = scipy.optimize.minimize_scalar(
        misfit, bounds=bounds, method="bounded", options={"xatol": 1e-3}
    ).x
    text = (
        "The model's outer boundary is too near: the values fit a "
        f"{'fixed' if fixed else 'traction'} boundary at about {np.exp(found):.3g} m. Move it "
        "farther out."
    )
    return [Mistake("near_boundary", text)], inside(found)
