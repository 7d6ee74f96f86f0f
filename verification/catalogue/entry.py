"""An entry is one claim, with its source and tolerances, for both pytest and the report."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from verification.catalogue.cases import ONE_MESH, solve
from verification.judging.assessment import Assessment, Check
from verification.judging.quantities import unit_of
from verification.methods.quantities import words
from verification.methods.solution import Solution
from verification.report.document import Block, Table, Text


@dataclass
class Evidence:
    """What an entry gathers: checks, and any tables or pictures for the report.

    targets: the names of checks that are known to be missed. They are shown so, and fail no run.
    conclusions: what it found about a paper, for the opening of the report.
    """

    checks: list[Check] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    values: dict[str, tuple[str, str]] = field(default_factory=dict)
    targets: set[str] = field(default_factory=set)
    conclusions: list[str] = field(default_factory=list)

    def close(
        self, name: str, ours: Any, expected: Any, tolerance: float, scale: float = 0.0
    ) -> None:
        """Check a value, or the worst of several, relative to the expected one or to a scale."""
        errors = np.abs(np.subtract(ours, expected)) / (scale or np.abs(expected))
        self.checks.append(Check(name, float(np.max(errors)), tolerance))
        if np.ndim(errors) == 0:
            self.values[name] = f"{float(ours):.7g}", f"{float(expected):.7g}"

    def meets(
        self, name: str, found: Mapping[str, Any], tolerance: float, scale: float = 0.0, **true: Any
    ) -> None:
        """Check some quantities against values in the units of a report, such as mm and kN."""
        for key, value in true.items():
            unit, size = unit_of(key)
            subject = f"{name}: {words(key)} ({unit})".removesuffix(" ()")
            self.close(subject, np.divide(found[key], size), value, tolerance, scale)

    def at_most(self, name: str, value: float, limit: float) -> None:
        self.checks.append(Check(name, float(value), limit))

    def target(self, name: str, value: float, limit: float) -> None:
        """As at_most, for an aim that is not yet met."""
        self.at_most(name, value, limit)
        self.targets.add(name)

    def alike(self, name: str, keys: Sequence[str], one: Solution, other: Solution) -> None:
        """Check that two solutions differ by no more than their error bands."""
        for key in keys:
            bands = sum(x.convergence[key].band_of(x.quantities[key]) for x in (one, other))
            gap = abs(one.quantities[key] - other.quantities[key])
            self.at_most(f"{name}: the change of the {words(key)} over its bands", gap / bands, 1)

    def adopt(self, name: str, result: Assessment) -> Assessment:
        """Take over the checks of a run. A run that fails, or checks nothing, fails the entry."""
        if result.failures or not result.checks:
            raise ArithmeticError(
                f"{name}: {' '.join(result.failures.values()) or 'nothing was checked'}"
            )
        self.checks += [
            Check(f"{name}: {check.name}", check.error, check.tolerance) for check in result.checks
        ]
        return result

    def run(
        self, name: str, case: Mapping[str, Any], changes: Mapping[str, Any], *methods: str
    ) -> dict[str, dict[str, Any]]:
        """Adopt a run on one mesh, unless the changes set more. Gives each method's quantities."""
        result = self.adopt(name, solve(case, ONE_MESH | {**changes}, *methods))
        return {method: solution.quantities for method, solution in result.methods.items()}

    def adopt_worst(self, name: str, results: Sequence[Assessment]) -> None:
        """Take over the worst of each check that several runs share."""
        every = Evidence()
        for result in results:
            every.adopt(name, result)
        for check_name in dict.fromkeys(check.name for check in every.checks):
            alike = [check for check in every.checks if check.name == check_name]
            self.checks.append(max(alike, key=lambda check: (not check.passed, check.error)))

    def conclude(self, text: str) -> None:
        self.conclusions.append(text)

    def say(self, text: str) -> None:
        self.blocks.append(Text(text))

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self.blocks.append(Table(header, rows))


@dataclass(frozen=True)
class Entry:
    name: str
    claim: str
    source: str
    full: bool
    gather: Callable[[Evidence], None]
    long: bool = False


ENTRIES: dict[str, Entry] = {}


def entry(
    name: str, source: str, full: bool = False, long: bool = False
) -> Callable[[Callable[[Evidence], None]], Callable[[Evidence], None]]:
    """A decorator that adds an entry. The function's docstring is the claim.

    source: where the expected values come from. full: whether it is left to `verify --full`.
    long: whether it is among the longest, which start first so that no core waits at the end.
    """

    def register(gather: Callable[[Evidence], None]) -> Callable[[Evidence], None]:
        claim = " ".join((inspect.getdoc(gather) or name).split())
        ENTRIES[name] = Entry(name, claim, source, full, gather, long)
        return gather

    return register
