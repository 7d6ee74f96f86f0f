"""The search for the lightest bolt pattern that holds in the finite elements.

Patterns are tried on one coarse mesh, in the order that the formula and the trials so far suggest.
The lightest that holds is then solved in full. That also shows how the coarse mesh errs, so every
trial is corrected and the search goes on.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from analytic.problem import UnstableGroundError
from fem.rock.locating import OutsideMeshError
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError, KeyProblemError
from verification.cases.patterns import Pattern
from verification.cases.reading import load_case
from verification.judging.assessment import Assessment
from verification.judging.bolt_design import SPENT, Candidate, Search
from verification.judging.verdict import verdict_of
from verification.methods import progress
from verification.methods.elements.plane import rough_solution
from verification.methods.registry import SAFETY
from verification.workflows.run import Result, run

ELEMENTS, MOST_FULL_SOLVES = "fem_plane_strain", 4
# More of length, steel and pretension, closer together, never makes these worse.
EASED_BY_STEEL = ("wall_displacement", "stability_coefficient")
Uses = Mapping[str, float]


def _uses(found: Assessment) -> dict[str, float]:
    """At the upper end of each band, so that a pattern which is too close does not win."""
    rulings = [one for one in verdict_of(found).rulings if one.high is not None]
    return {one.demand.name: SPENT if one.gives_way else one.high or 0.0 for one in rulings}


class PatternSearch:
    """candidates: from the lightest on. methods: those of a full solve."""

    def __init__(
        self, case: DeepTunnelCase, candidates: Sequence[Candidate], methods: Sequence[str]
    ) -> None:
        self._case, self._methods = case, methods
        self._formula = {one.pattern: one.use for one in candidates}
        self._trials: dict[Pattern, Uses] = {}
        self._checks: dict[Pattern, Result] = {}
        self._checked: dict[Pattern, Uses] = {}
        self._correction: Uses = {}

    def finish(self) -> Search:
        allowance = self._case.design.most_trials
        for _ in range(MOST_FULL_SOLVES):
            for _ in range(allowance):
                if not (waiting := self._open()):
                    break
                self._try(self._next(waiting))
            if not (best := self._lightest()) or best in self._checks:
                break
            self._check(best)
            allowance = math.ceil(self._case.design.most_trials / 4)
        winner = next(
            (one for one in self._formula if one in self._checks and self._holds(one)), None
        )
        lighter = self._lighter_than(winner)
        return Search(
            winner,
            self._checks.get(winner) if winner else None,
            {one: self._corrected(one) for one in self._trials},
            [one for one in lighter if not self._ruled_out(one)],
        )

    def _corrected(self, pattern: Pattern) -> Uses:
        if pattern in self._checks:
            return self._checked[pattern]
        return {
            name: use if use == SPENT else use * self._correction.get(name, 1)
            for name, use in self._trials[pattern].items()
        }

    def _holds(self, pattern: Pattern) -> bool:
        return max(self._corrected(pattern).values(), default=0) <= 1

    def _lightest(self) -> Pattern | None:
        return next(
            (one for one in self._formula if one in self._trials and self._holds(one)), None
        )

    def _lighter_than(self, pattern: Pattern | None) -> list[Pattern]:
        return [
            one for one in self._formula if not pattern or one.steel < pattern.steel * (1 - 1e-9)
        ]

    def _ruled_out(self, pattern: Pattern) -> bool:
        if pattern in self._trials:
            return not self._holds(pattern)
        return any(
            pattern.is_within(other)
            and any(self._corrected(other).get(name, 0) > 1 for name in EASED_BY_STEEL)
            for other in self._trials
        )

    def _open(self) -> list[Pattern]:
        return [one for one in self._lighter_than(self._lightest()) if not self._ruled_out(one)]

    def _next(self, waiting: Sequence[Pattern]) -> Pattern:
        """The lightest that is expected to hold, or else the nearest to holding."""
        if not self._trials:
            return waiting[-1]
        tried = list(self._trials)
        places = [np.array([one.features for one in some]) for some in (waiting, tried)]
        nearest = np.linalg.norm(places[0][:, None] - places[1], axis=2).argmin(axis=1)
        expected = [self._expected(one, tried[n]) for one, n in zip(waiting, nearest, strict=True)]
        if holding := [one for one, use in zip(waiting, expected, strict=True) if use <= 1]:
            # Halfway while it is far to the nearest trial, whose word then counts for little.
            return holding[len(holding) // 8]
        return waiting[int(np.argmin(expected))]

    def _expected(self, pattern: Pattern, tried: Pattern) -> float:
        own, known = self._formula[pattern], self._formula[tried]
        return max(
            (use * own[name] / known[name] if known.get(name) and name in own else use)
            for name, use in {"": 0.0, **self._corrected(tried)}.items()
        )

    def _try(self, pattern: Pattern) -> None:
        progress.begin("design")
        progress.note(f"trial {len(self._trials) + 1}: {pattern}")
        try:
            case = load_case(self._case, pattern.changes())
            assert isinstance(case, DeepTunnelCase)
            self._trials[pattern] = _uses(Assessment(case, {ELEMENTS: rough_solution(case)}))
        except (
            InputError,
            KeyProblemError,
            OutsideMeshError,
            UnstableGroundError,
            ArithmeticError,
        ):
            self._trials[pattern] = {"answer": math.inf}

    def _check(self, pattern: Pattern) -> None:
        # A verdict needs a band, and so a second mesh.
        banded = {"mesh.levels": 2} if self._case.mesh.levels == 1 else {}
        case = load_case(self._case, pattern.changes() | banded)
        check = run(case, self._methods)
        plane = check.methods.get("fem_plane_strain")
        if plane and plane.slope_may_fail and SAFETY not in self._methods:
            self._methods = [*self._methods, SAFETY]  # only it can judge the slope
            check = run(case, self._methods)
        self._checks[pattern] = check
        self._checked[pattern] = _uses(check) if check.passed else {"answer": math.inf}
        if check.passed:
            rough = self._trials[pattern]
            full = self._corrected(pattern)
            self._correction = {
                name: (1.01 if use == SPENT else use) / rough[name]
                for name, use in full.items()
                if rough.get(name) not in (None, 0, SPENT)
            }
