"""Looking for known mistakes that would explain a failed comparison.

Each guess at the model is tried with each mending of the values. The explanation is the one with
the fewest mistakes that leaves little difference.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import scipy

from analytic.problem import OutOfRangeError, Tunnel
from fem.arrays import Array
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError, NotApplicableError, UnsolvedError
from verification.cases.reading import load_case
from verification.cases.rocks.burgers import BurgersModel
from verification.cases.rocks.model import ElasticKeys
from verification.cases.rocks.unified import StrengthKeys
from verification.methods.deep_tunnel.profiles import profile_radii, radial_profile
from verification.methods.reference import Reference, along_radius, reference_for
from verification.readers.observations import Series

SAMPLE = 1500
# A sound model on a coarse mesh is about this far off, so a mending may leave that much.
COARSE_MESH_ERROR = 0.05
FACTORS = (1e3, 1e-3, 1e6, 1e-6)


@dataclass(frozen=True)
class Mistake:
    name: str
    text: str


Guess = tuple[list[Mistake], Callable[[Series], Array]]


def error_scale(quantity: str, expected: Array, in_situ: float) -> float:
    """Stress errors are shares of the in-situ stress; others, of the largest reference value."""
    return (
        in_situ
        if quantity.endswith("stress")
        else float(np.nanmax(np.abs(expected), initial=1e-30))
    )


def diagnose(
    series: Sequence[Series], reference: Reference, tolerance: float, error: float
) -> list[Mistake]:
    """error: the largest found. What a mending leaves must be small, and a fraction of that."""
    series = [one.thinned(SAMPLE) for one in series]
    enough = min(error / 3, max(tolerance, COARSE_MESH_ERROR))
    explanations = []
    for guesses in (_other_lengths(reference), _other_models(series, reference)):
        for mistakes, expected_of in guesses:
            mendings = [
                _mend(group, [expected_of(one) for one in group], reference, enough)
                for group in _groups(series)
            ]
            left = max(rest for _, rest in mendings)
            found = mistakes + [mistake for own, _ in mendings for mistake in own]
            # Far from the tunnel, an offset and a wrong place together would explain anything.
            offset = mistakes and {"stress_change", "initial_displacement"} & {
                one.name for one in found
            }
            if found and left <= enough and not offset:
                explanations.append(
                    (len({mistake.name for mistake in found}), len(found), left, found)
                )
        if explanations and min(explanations, key=lambda e: e[:3])[2] <= min(tolerance, error / 20):
            break
    return min(explanations, key=lambda e: e[:3])[3] if explanations else []


def _groups(series: Sequence[Series]) -> list[list[Series]]:
    """Stresses share a unit and a sign, so they are mended together."""
    kinds = dict.fromkeys(one.quantity.split("_")[-1] for one in series)
    return [[one for one in series if one.quantity.endswith(kind)] for kind in kinds]


def _mend(
    group: list[Series], expected: list[Array], reference: Reference, enough: float
) -> tuple[list[Mistake], float]:
    """The simplest mending that is enough, or else the best; and the error that it leaves."""
    kind, tried = group[0].quantity.split("_")[-1], []
    if any(np.isnan(values).mean() > 0.5 for values in expected):
        return [], np.inf
    for (signed, sign), (scaled, factor), (shifted, shift) in product(
        _signs(kind), _factors(kind), _shifts(kind, reference)
    ):
        left = max(
            np.nanmax(np.abs(one.values * sign / factor - shift(one) - true))
            / error_scale(one.quantity, true, reference.in_situ)
            for one, true in zip(group, expected, strict=True)
        )
        tried.append(([*signed, *scaled, *shifted], float(left)))
    return min(
        tried, key=lambda mending: (len(mending[0]) if mending[1] <= enough else np.inf, mending[1])
    )


def _signs(kind: str) -> list[tuple[list[Mistake], int]]:
    meaning = (
        "counts outward movement as positive" if kind == "displacement" else "has the opposite sign"
    )
    text = f"The {kind} {meaning}, as where tension is positive. Check --sign and --radial."
    return [([], 1), ([Mistake("tension_positive", text)], -1)]


def _factors(kind: str) -> Iterator[tuple[list[Mistake], float]]:
    yield [], 1.0
    for factor in FACTORS:
        size = f"a factor of {max(factor, 1 / factor):.0f} too {'large' if factor > 1 else 'small'}"
        text = f"The {kind} is {size}: its unit is not the one read. Set --unit."
        yield [Mistake("unit_factor", text)], factor
    if kind == "displacement":
        text = (
            "The displacement is twice too large: it is the closure of the diameter, not of the "
            "radius. Use --column diameter_closure=HEADER."
        )
        yield [Mistake("diameter_for_radius", text)], 2.0


def _shifts(
    kind: str, reference: Reference
) -> Iterator[tuple[list[Mistake], Callable[[Series], Array | float]]]:
    yield [], lambda _: 0.0
    rock, in_situ = reference.case.rock, reference.in_situ
    if kind == "stress":
        text = "The stress is the change caused by excavation, without the in-situ stress."
        yield [Mistake("stress_change", text)], lambda _: -in_situ
    if kind != "displacement":
        return
    text = (
        "The displacement includes the movement before excavation, under the in-situ stress. "
        "Reset displacements before excavating."
    )
    stiffnesses = [3 * rock.bulk_modulus] if isinstance(rock, BurgersModel) else []
    if isinstance(rock, ElasticKeys):
        stiffnesses = [3 * rock.solid().bulk_modulus, 2 * rock.elasticity().plane_bulk_modulus]
    for stiffness in stiffnesses:

        def before(one: Series, strain: float = in_situ / stiffness) -> Array | float:
            return strain * (reference.case.radius if one.in_time else one.abscissa)

        yield [Mistake("initial_displacement", text)], before


def _other_lengths(reference: Reference) -> Iterator[Guess]:
    def scaled(places: float, displacements: float) -> Callable[[Series], Array]:
        def expected(one: Series) -> Array:
            values = reference.at(one if one.in_time else replace(one, places=one.places / places))
            return values * (displacements if one.quantity.endswith("displacement") else 1)

        return expected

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


def _other_models(series: Sequence[Series], reference: Reference) -> Iterator[Guess]:
    case = reference.case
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
        case.departures() or case.ring_thickness or case.lining
    ):
        for fixed in (False, True):
            with suppress(NotApplicableError, OutOfRangeError):
                yield _near_boundary(case, series, reference, fixed)


def _near_boundary(
    case: DeepTunnelCase, series: Sequence[Series], reference: Reference, fixed: bool
) -> Guess:
    """The exact solution inside the outer radius that fits best."""

    def inside(log_radius: float) -> Callable[[Series], Array]:
        tunnel = Tunnel(
            case.radius, case.mean_stress, case.tunnel.support_pressure, np.exp(log_radius), fixed
        )
        try:
            cavity = case.rock.exact(tunnel)
        except ArithmeticError:
            return lambda one: np.full(len(one.values), np.nan)
        radii = profile_radii(case.radius, cavity.plastic_radius, tunnel.outer_radius)
        profile = radial_profile(radii, cavity.fields(radii))
        return lambda one: along_radius(profile, one, case.radius, case.mean_stress)

    def misfit(log_radius: float) -> float:
        expected = inside(log_radius)
        return min(
            1e6,
            max(
                _mend(group, [expected(one) for one in group], reference, 0)[1]
                for group in _groups(series)
            ),
        )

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
