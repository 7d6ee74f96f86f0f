"""Mistakes in a file's values that can be undone: a sign, a factor, and an offset."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fem.arrays import Array
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.rocks.burgers import BurgersModel
from verification.cases.rocks.model import ElasticKeys
from verification.methods.predictions.derived import State
from verification.methods.predictions.reference import Reference, closest
from verification.readers.conventions import UNSIGNED
from verification.readers.observations import Series

FACTORS = (1e3, 1e-3, 1e6, 1e-6)
PARTNERS = {"major_stress": "minor_stress", "minor_stress": "major_stress"}

Expected = Callable[[Series], Array]


@dataclass(frozen=True)
class Mistake:
    name: str
    text: str


class Group:
    """Series of one kind, which share a unit and a sign."""

    def __init__(self, series: Sequence[Series], reference: Reference) -> None:
        self.series, self._reference = series, reference
        self._kind = series[0].quantity.split("_")[-1]
        expected = [*map(reference.at, series)]
        self._scales = np.array([*map(reference.scale, series, expected)])
        self._size = self._size_of(expected)

    def _size_of(self, expected: Sequence[Array]) -> float:
        """But for stress, errors are shares of the values, and so shrink with a guess's."""
        sizes = (np.nanmax(np.abs(values), initial=1e-30) for values in expected)
        return 1.0 if self._kind == "stress" else max(sizes)

    def mend(
        self, expected_of: Expected, enough: float, may_shift: bool
    ) -> tuple[list[Mistake], float]:
        """The simplest mending that is enough, or else the best; and the error that it leaves."""
        tried = []
        for signed, series in self._signs():
            guesses: list[tuple[list[Mistake], Expected]] = [([], expected_of)]
            guesses += self._shifts() if may_shift else []
            expected = [(mistakes, [*map(guess, series)]) for mistakes, guess in guesses]
            if any(np.isnan(values).mean() > 0.5 for values in expected[0][1]):
                return [], np.inf
            for (scaled, factor), (shifted, trues) in product(self._factors(), expected):
                scales = self._scales * min(self._size_of(trues) / self._size, 1)
                left = max(
                    np.nanmax(np.abs(one.values / factor - true)) / scale
                    for one, true, scale in zip(series, trues, scales, strict=True)
                )
                tried.append(([*signed, *scaled, *shifted], float(left)))
        return min(tried, key=lambda one: (len(one[0]) if one[1] <= enough else np.inf, one[1]))

    def _signs(self) -> Iterator[tuple[list[Mistake], Sequence[Series]]]:
        yield [], self.series
        text = {
            "stress": "The stress has the opposite sign. Check --sign.",
            "thrust": "The thrust has the opposite sign. Check --sign.",
            "force": "The force has the opposite sign. Give --negate bolt_force.",
        }.get(
            self._kind,
            "The wall moves the opposite way. If the file counts outward movement as positive, "
            "give --radial outward; otherwise check the model's loads.",
        )
        yield (
            [Mistake("tension_positive", text)],
            [
                one
                if one.quantity in (*UNSIGNED, "total_displacement")
                else replace(
                    one, quantity=PARTNERS.get(one.quantity, one.quantity), values=-one.values
                )
                for one in self.series
            ],
        )

    def _factors(self) -> Iterator[tuple[list[Mistake], float]]:
        yield [], 1.0
        for factor in FACTORS:
            size = f"{max(factor, 1 / factor):.0f} too {'large' if factor > 1 else 'small'}"
            text = (
                f"The {self._kind} is a factor of {size}: its unit is not the one read. Set --unit."
            )
            yield [Mistake("unit_factor", text)], factor
        if self._kind == "displacement":
            text = (
                "The displacement is twice too large: it is the closure of the diameter, not of "
                "the radius. Use --column diameter_closure=HEADER."
            )
            yield [Mistake("diameter_for_radius", text)], 2.0

    def _shifts(self) -> Iterator[tuple[list[Mistake], Expected]]:
        reference = self._reference

        def shifted(change: Callable[[State], State], in_time: float) -> Expected:
            def expected(one: Series) -> Array:
                if one.in_time:
                    return reference.at(one) + in_time
                return closest(change(reference.state(one)).values(one.quantity), one)

            return expected

        def less_in_situ(state: State) -> State:
            return state._replace(stress=state.stress - _in_situ(reference, state.places))

        if self._kind == "stress":
            text = "The stress is the change caused by excavation, without the in-situ stress."
            yield [Mistake("stress_change", text)], shifted(less_in_situ, -reference.in_situ)
            if isinstance(rock := reference.case.rock, ElasticKeys):
                text = (
                    "The axial in-situ stress is ν·(σx + σy), as in a plane model that is loaded "
                    "from zero. Give the model its initial stress, or set stress.axial_ratio."
                )

                def loaded_from_zero(state: State) -> State:
                    xx, yy, zz, _ = _in_situ(reference, state.places).T
                    change = rock.elasticity().poisson_ratio * (xx + yy) - zz
                    return state._replace(stress=state.stress + np.outer(change, [0, 0, 1, 0]))

                yield [Mistake("axial_in_situ", text)], shifted(loaded_from_zero, 0.0)
        text = (
            "The displacement includes the movement before excavation, under the in-situ stress. "
            "Reset displacements before excavating."
        )
        if self._kind == "displacement":
            for before in _movements_before(reference):

                def moved(state: State, before: Callable[[Array], Array] = before) -> State:
                    return state._replace(moves=state.moves + before(state.places))

                at_wall = -before(np.array([[reference.case.radius, 0]]))[0, 0]
                yield [Mistake("initial_displacement", text)], shifted(moved, at_wall)


def _in_situ(reference: Reference, places: Array) -> Array:
    """(n, 4)"""
    case = reference.case
    if not isinstance(case, DeepTunnelCase):
        return np.tile(reference.in_situ * np.array([1, 1, 1, 0]), (len(places), 1))
    if not case.stress.depth:
        return np.tile(case.centre_stress, (len(places), 1))
    if reference.solution.stress_at_rest:
        return reference.solution.stress_at_rest(places)
    return case.level_stress(places)


def _movements_before(reference: Reference) -> Iterator[Callable[[Array], Array]]:
    """How loading from zero moves places (n, 2): in space, in plane strain, or under gravity."""
    case, rock = reference.case, reference.case.rock
    if isinstance(rock, BurgersModel):
        yield lambda places: -places * reference.in_situ / (3 * rock.bulk_modulus)
    if not isinstance(rock, ElasticKeys):
        return
    young, nu = vars(rock.elasticity()).values()
    if isinstance(case, DeepTunnelCase) and (depth := case.stress.depth):
        if (base := case.stress.base_depth) and not (case.layers or case.has_gravity_step):
            rate = (rock.unit_weight or 0) * (1 + nu) * (1 - 2 * nu) / (2 * young * (1 - nu))
            more = case.stress.surcharge / (rock.unit_weight or 1)  # as so much more cover
            base, depth = base + more, depth + more
            yield lambda places: np.outer(rate * (base**2 - (depth - places[:, 1]) ** 2), [0, -1])
        return
    xx, yy, zz, xy = _in_situ(reference, np.zeros((1, 2)))[0]
    for axial in (zz, nu * (xx + yy)):
        strain = (1 + nu) * np.array([[xx, xy], [xy, yy]]) - nu * (xx + yy + axial) * np.eye(2)
        yield (-strain / young).__rmatmul__
