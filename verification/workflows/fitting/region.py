"""How far the keys and the forecasts can go, among all the sets of keys that fit the readings.

From the best fit, each key and each forecast is pushed up and then down while the others make up
for it: a profile of the likelihood. Near each set that is reached on the way, a linear model gives
the sets round it. Last, the pushing goes on beyond the range that was searched, to see whether it
is the readings that end a band, or only that range.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Array
from verification.cases.errors import InputError
from verification.cases.unknowns import REACH, Unknown
from verification.judging.fitting.forecast import SIDES
from verification.judging.fitting.intervals import Optimum, Region, rows_of
from verification.workflows.fitting.search import Search

# In the search's coordinates: how far a linear model is trusted, and the first step of a climb.
NEAR, FIRST_STEP = 0.2, 1.0
# Shares of the band's own side: a gain that is not worth a step, and one that shows an open end.
SETTLED, OPENS = 0.03, 0.1
# In allowances: up to this excess of squares, a set is near enough for its linear model to count.
CLOSE = 6.0
MOST_STEPS, MOST_CORRECTORS = 25, 4
# Each forecast is pushed at so many of its points.
TARGETS = 5
# For each key, by elements. What is unfinished after so many solves is left open.
MOST_SOLVES = 100
# A key has ceased to act if a step of 1 moves the residuals by less than this, in allowances.
IDLE = 0.2

# A side, 0 for down and 1 for up, and the number of a value.
Aim = tuple[int, int]


@dataclass(frozen=True)
class Site:
    """A set of keys, and a linear model round it.

    residuals: (n,) in units in which the allowance is 1, and jacobian: (n, keys) their slopes.
    values: (m,) the keys' own coordinates, and then the rows that were not fitted; and slopes.
    """

    at: Array
    residuals: Array
    jacobian: Array
    values: Array
    slopes: Array

    @property
    def idle_keys(self) -> list[int]:
        return np.flatnonzero(np.linalg.norm(self.jacobian, axis=0) < IDLE).tolist()

    def ellipsoid(
        self, ceiling: float, radius: float, held: dict[int, float]
    ) -> tuple[Array, Array]:
        """The steps that fit are centre + axes·u, with |u| ≤ 1. No axis is longer than the radius.

        ceiling: the largest sum of squares that fits. held: the steps of keys that are not free.
        """
        free = [key for key in range(len(self.at)) if key not in held]
        centre, axes = np.zeros(len(self.at)), np.zeros((len(self.at), len(free)))
        centre[[*held]] = [*held.values()]
        residuals = self.residuals + self.jacobian @ centre
        left, sizes, right = np.linalg.svd(self.jacobian[:, free], full_matrices=False)
        stiff = np.maximum(sizes, 1 / radius)
        gain = sizes / stiff * (residuals @ left)
        slack = np.clip(ceiling - residuals @ residuals + gain @ gain, 0, 1)
        centre[free], axes[free] = -right.T @ (gain / stiff), right.T / stiff * math.sqrt(slack)
        return centre, axes

    def step(self, aim: Array, ceiling: float, radius: float, bounds: Array) -> Array:
        """The one that goes furthest along the aim (keys,), and stays within the bounds."""
        held: dict[int, float] = {}
        while True:
            step, axes = self.ellipsoid(ceiling, radius, held)
            if size := np.linalg.norm(aim @ axes):
                step += axes @ (aim @ axes) / size
            allowed = step.clip(*(bounds - self.at))
            if not (beyond := np.flatnonzero(allowed != step)).size:
                return step
            first = int(beyond[np.argmin(allowed[beyond] / step[beyond])])
            held[first] = allowed[first]


class Explorer:
    """ends: (2, m) the least and the most of each value so far, each times its side's sign."""

    def __init__(self, search: Search, best: Optimum, allowance: float) -> None:
        self.search, self.unit, self.count = search, math.sqrt(allowance), len(best.coordinates)
        self.bounds = search.trial.reach(best.coordinates)
        residuals, values = self._split(best.coordinates, best.values - search.correction)
        jacobian, slopes = self._split_slopes(best.slopes)
        self.best = Site(best.coordinates, residuals, jacobian, values, slopes)
        self.ceiling = residuals @ residuals + 1
        sizes = np.abs(best.values[search.weights == 0])
        self.noise = np.append(
            np.zeros(self.count), max(search.trial.predictor.noise, 1e-6) * sizes
        )
        self.ends = SIDES * values
        self.leaders = np.full(self.ends.shape, self.best, dtype=object)
        self.is_open = np.zeros(self.ends.shape, dtype=bool)
        self.is_linear = np.linalg.svd(jacobian, compute_uv=False).min() > 1 / NEAR
        self.solves = 0
        self._record(self.best)

    def _split(self, at: Array, found: Array) -> tuple[Array, Array]:
        search = self.search
        ahead = search.zeroed(found + search.correction - np.nan_to_num(search.readings))
        return search.residuals(found) / self.unit, np.append(at, ahead[search.weights == 0])

    def _split_slopes(self, slopes: Array) -> tuple[Array, Array]:
        search = self.search
        jacobian = np.column_stack([*map(search.weighed, slopes.T)]) / self.unit
        ahead = np.column_stack([*map(search.zeroed, slopes.T)])[search.weights == 0]
        return jacobian, np.vstack([np.eye(self.count), ahead])

    def moved(self, site: Site, step: Array) -> Site:
        """With the old slopes; and NaN where there is no answer."""
        at = (site.at + step).clip(*self.bounds)
        self.solves += 1
        residuals, values = self._split(at, self.search.values([at])[0])
        return replace(site, at=at, residuals=residuals, values=values)

    def _with_own_slopes(self, site: Site) -> Site:
        self.solves, self.is_linear = self.solves + self.count, False
        jacobian, slopes = self._split_slopes(self.search.slopes(site.at))
        return replace(site, jacobian=jacobian, slopes=slopes)

    def _excess(self, site: Site) -> float:
        """Of its squares, over the most that fits."""
        return site.residuals @ site.residuals - self.ceiling

    def _record(self, site: Site) -> Array:
        """(2, m) how far the sets round a site reach. It takes the lead where that is furthest."""
        on_edge = np.flatnonzero(np.abs(self.bounds - site.at).min(axis=0) < 0.01)
        centre, axes = site.ellipsoid(self.ceiling, NEAR, dict.fromkeys(on_edge.tolist(), 0.0))
        reach = np.full(self.ends.shape, -np.inf)
        if axes.any() and np.linalg.norm(centre) < 2 * NEAR:
            reach = SIDES * (site.values + site.slopes @ centre)
            reach += np.linalg.norm(site.slopes @ axes, axis=1)
        if self._excess(site) <= SETTLED:
            reach = np.maximum(reach, SIDES * site.values)
        self.leaders[reach > self.ends] = site
        self.ends = np.maximum(self.ends, reach)
        return reach

    def margins(self, share: float) -> Array:
        """(2, m) a change of each end that counts."""
        margins = share * (self.ends - SIDES * self.best.values) + self.noise
        margins[:, : self.count] = margins[:, : self.count].clip(max=NEAR / 2)
        return margins

    def _as_foreseen(self, site: Site, new: Site) -> bool:
        step = new.at - site.at
        astray = np.linalg.norm(new.residuals - site.residuals - site.jacobian @ step)
        errors = np.abs(new.values - site.values - site.slopes @ step)
        return bool(astray < 0.1 and (errors <= self.margins(OPENS).min(axis=0) + 1e-12).all())

    def _corrected(self, site: Site, new: Site) -> Site | None:
        """Back to the floor of a valley that bends, by Broyden's method. None if it is too far."""
        length = float(np.linalg.norm(new.at - site.at))
        for _ in range(MOST_CORRECTORS):
            if self._excess(new) <= CLOSE:
                return new
            for radius in NEAR / 3.0 ** np.arange(5, -1, -1):  # the shortest step loses least
                step = new.step(np.zeros(self.count), self.ceiling, radius, self.bounds)
                hoped = replace(new, residuals=new.residuals + new.jacobian @ step)
                if self._excess(hoped) <= 1:
                    break
            if not 0 < np.linalg.norm(step) < length or self._excess(hoped) > self._excess(new) / 2:
                return None
            after = self.moved(new, step)
            if not self._excess(after) < self._excess(new):
                return None
            change = np.outer(after.residuals - hoped.residuals, step / (step @ step))
            new = replace(after, jacobian=new.jacobian + change)
        return new if self._excess(new) <= CLOSE else None

    def adopt(self, at: Array) -> None:
        """Where another start of the search has ended."""
        if np.abs(at - self.best.at).max() > 0.01:
            site = self.moved(self.best, at - self.best.at)
            if self._excess(site) <= CLOSE:
                self._record(self._with_own_slopes(site))

    def climb(self, aim: Aim, start: Site, radius: float, must_try: bool = False) -> None:
        """Pushes one value to one side. must_try: even if the linear model sees nothing to gain."""
        (side, row), site, leader, unsolved = aim, start, start, list[Array]()
        sign, furthest = SIDES[side, 0], self._record(start)[aim]
        for _ in range(MOST_STEPS):
            step = site.step(sign * site.slopes[row], self.ceiling, radius, self.bounds)
            margin = self.margins(SETTLED)[aim]
            gain = sign * (site.values[row] + site.slopes[row] @ step) - furthest
            if gain <= margin and site is not leader:
                site = leader
                continue
            if gain <= margin and not must_try:
                if any(self._may_fit_beyond(leader, aim, at) for at in unsolved):
                    self.is_open |= SIDES * site.values > 0
                return
            if self._is_spent():
                break
            new, must_try = self.moved(site, step), False
            if np.isnan(new.residuals).any():
                landed = None
                unsolved.append(new.at)
            else:
                landed = self._landed(site, new)
            gain = self._record(landed)[aim] - furthest if landed else 0.0
            if site is leader and gain > margin / 2:
                radius *= 2
            elif site is leader:
                radius = min(radius, 1.5 * float(np.linalg.norm(step)) or NEAR) / 2
            if landed and gain > 0:
                site, leader, furthest = landed, landed, furthest + gain
            elif landed and SETTLED < self._excess(landed) < (
                math.inf if site is leader else self._excess(site) / 2
            ):
                site = landed  # it is just past the edge, and the way back is short
            else:
                site = leader
        self._leave_open(side, row)

    def cross_plateaus(self) -> None:
        """Where a key has ceased to act, its slope cannot tell that it acts again further on."""
        seen, sites = [self.best], self.leaders[:, : self.count]
        while True:
            gaps = [min(np.abs(x.at - old.at).max() for old in seen) for x in sites.flat]
            if max(gaps) < FIRST_STEP or self._is_spent():
                return
            seen.append(site := sites.flat[np.argmax(gaps)])
            for key in site.idle_keys:
                for side in (0, 1):
                    if sites[side, key] is not site and sites[1 - side, key] is not site:
                        self.climb((side, key), site, 3 * FIRST_STEP)

    def _landed(self, site: Site, new: Site) -> Site | None:
        if self._as_foreseen(site, new):
            return new
        self.is_linear, corrected = False, self._corrected(site, new)
        return corrected and self._with_own_slopes(corrected)

    def _is_spent(self) -> bool:
        return not self.search.trial.predictor.is_exact and self.solves > MOST_SOLVES * self.count

    def _leave_open(self, side: int, row: int) -> None:
        self.is_linear = False
        self.is_open[side if row >= self.count else slice(None)] = True

    def _may_fit_beyond(self, leader: Site, aim: Aim, at: Array) -> bool:
        """Of a set that has no answer. If its ground falls, nothing bounds the forecasts."""
        (side, row), step = aim, at - leader.at
        hoped = replace(leader, residuals=leader.residuals + leader.jacobian @ step)
        if SIDES[side, 0] * leader.slopes[row] @ step <= 0 or self._excess(hoped) > CLOSE:
            return False
        try:
            return bool(self.search.trial.case_at(at))
        except InputError:
            return False

    def go_beyond(self, aims: Sequence[Aim]) -> None:
        """An end is open if sets outside the searched range fit too, and go further."""
        inner, ends, margins = self.bounds, self.ends, self.margins(OPENS)
        at_edge = [
            aim for aim in aims if np.abs(inner - self.leaders[aim].at).min() < NEAR + SETTLED
        ]
        if not at_edge:
            return
        trial = replace(self.search.trial, unknowns=[*map(_widened, self.search.trial.unknowns)])
        self.search = replace(self.search, trial=trial)
        self.bounds, self.is_linear = trial.reach(self.best.at), False
        for side, row in at_edge:
            if row < self.count or not (self.ends > ends + margins)[side, row]:
                self.climb((side, row), self.leaders[side, row], 3 * FIRST_STEP)
        self.is_open |= self.ends > ends + margins
        self.bounds, self.ends = inner, ends


def _widened(one: Unknown) -> Unknown:
    if one.stride:
        return replace(one, low=one.low - 4 * one.stride, high=one.high + 4 * one.stride)
    return replace(one, low=one.low / REACH, high=one.high * REACH)


def _targets(search: Search, count: int) -> Iterator[list[int]]:
    """For each set with rows that were not fitted, some of those, as a site numbers them."""
    numbers = count - 1 + np.cumsum(search.weights == 0)
    for own in rows_of(search.trial.wanted):
        if (rows := numbers[own][search.weights[own] == 0]).size:
            yield [
                *dict.fromkeys(rows[np.linspace(len(rows) - 1, 0, TARGETS).astype(int)].tolist())
            ]


def region_of(search: Search, best: Optimum, allowance: float) -> Region | None:
    """allowance: by how much a set's sum of squares may exceed the best. None: all is linear."""
    explorer, count = Explorer(search, best, allowance), len(best.coordinates)
    for at, _ in best.rivals:
        explorer.adopt(at)
    targets = [*_targets(search, count)]
    keys = [(side, key) for key in range(count) for side in (1, 0)]
    ahead = [(side, row) for own in targets for row in own for side in (1, 0)]
    lasts = {own[0] for own in targets}
    for aim in keys:
        is_idle = aim[1] in explorer.best.idle_keys  # the best fit has most room to cross a plateau
        explorer.climb(aim, explorer.best if is_idle else explorer.leaders[aim], FIRST_STEP)
    explorer.cross_plateaus()
    for aim in ahead:
        explorer.climb(aim, explorer.leaders[aim], FIRST_STEP, must_try=aim[1] in lasts)
    explorer.go_beyond([*keys, *ahead])
    if explorer.is_linear and not explorer.is_open.any():
        return None
    widths, is_open = np.zeros((2, len(best.values))), np.zeros((2, len(best.values)), dtype=bool)
    widths[:, search.weights == 0] = (explorer.ends - SIDES * explorer.best.values)[:, count:]
    is_open[:, search.weights == 0] = explorer.is_open[:, count:]
    return Region((SIDES * explorer.ends)[:, :count], widths, is_open)
