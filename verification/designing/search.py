"""The `design` command: the bolt pattern with the least steel that meets the case's limits."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from verification import progress
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.reading import load_case
from verification.cases.table import Case
from verification.errors import InputError
from verification.quantities import label, number, shown
from verification.report.document import Block, Bullets, Heading, Table, Text
from verification.report.presentable import Presentable
from verification.results import FORMAT, Check, Result, plain
from verification.studies.running import run
from verification.sweeps.points import Point, solve_point
from verification.workers import core_count, in_parallel

STEEL_DENSITY = 7850.0
MOST_PATTERNS = 20_000
# The reinforcement-body paper's rule against falls of rock between the bolts.
SPACINGS_IN_A_LENGTH = 2.0
# A bar tensioned beyond this share of its yield force has little left for the rock.
MOST_PRETENSION = 0.7


@dataclass(frozen=True)
class Pattern:
    """A square pattern, in m and N."""

    length: float
    spacing: float
    diameter: float
    pretension: float

    @property
    def steel(self) -> float:
        """In kg for each m² of wall."""
        return STEEL_DENSITY * math.pi * self.diameter**2 / 4 * self.length / self.spacing**2

    def changes(self) -> dict[str, Any]:
        lengths = {
            "length": self.length,
            "diameter": self.diameter,
            "ring_spacing": self.spacing,
            "axial_spacing": self.spacing,
        }
        return {f"bolts.{key}": f"{value!r} m" for key, value in lengths.items()} | {
            "bolts.area": None,
            "bolts.pretension": f"{self.pretension!r} N",
        }

    def __str__(self) -> str:
        return (
            f"{self.length:g} m long, {1e3 * self.diameter:g} mm thick, {self.spacing:g} m apart, "
            f"tensioned to {self.pretension / 1e3:g} kN"
        )


@dataclass(frozen=True)
class Candidate:
    """use: the share of each limit that the formula says it uses up."""

    pattern: Pattern
    quantities: dict[str, float]
    use: dict[str, float]

    @property
    def worst(self) -> float:
        return max(self.use.values())


@dataclass(repr=False)
class Design(Presentable):
    """candidates: from the lightest on. check: the winner by the formula and by finite elements."""

    case: DeepTunnelCase
    formula: str
    candidates: list[Candidate]
    winner: Candidate | None
    check: Result | None

    @property
    def checks(self) -> list[Check]:
        elements = self.check.methods.get("fem_plane_strain") if self.check else None
        use = self.case.limits.use(elements.quantities) if elements else {}
        return [
            Check(f"fem_plane_strain: share of the limit on {name}", float(share), 1.0)
            for name, share in use.items()
        ]

    @property
    def passed(self) -> bool:
        return bool(self.checks) and all(check.passed for check in self.checks)

    @property
    def binding(self) -> list[str]:
        """The winner's tightest limit; or else those that nothing meets, or that conflict."""
        if self.winner:
            return [max(self.winner.use, key=self.winner.use.__getitem__)]
        never = [
            name
            for name in self.case.limits.given()
            if all(one.use[name] > 1 for one in self.candidates)
        ]
        nearest = min(self.candidates, key=lambda one: one.worst)
        return never or [name for name, share in nearest.use.items() if share > 1]

    def as_json(self) -> dict[str, Any]:
        winner, check = self.winner, self.check.as_json() if self.check else {}
        return plain(
            {
                "format": FORMAT,
                "kind": self.case.kind,
                "passed": self.passed,
                "patterns": len(self.candidates),
                "winner": winner and {**asdict(winner.pattern), "steel": winner.pattern.steel},
                "binding_limits": self.binding,
                "methods": check.get("methods", {}),
                "checks": [one.as_json() for one in self.checks],
                "warnings": check.get("warnings", []),
            }
        )

    def summary(self) -> list[Block]:
        title, limits = (
            Heading(f"Bolt design for {self.case.title or self.case.origin}", 1),
            self.case.limits.given(),
        )
        if not (self.winner and self.check):
            best = {
                name: self.candidates[np.argmin([one.use[name] for one in self.candidates])]
                for name in limits
            }
            rows = [
                [
                    label(name),
                    number(name, limits[name]),
                    number(name, one.quantities[name]),
                    str(one.pattern),
                ]
                for name, one in best.items()
            ]
            verdict = (
                f"None of {len(self.candidates):,} patterns meets every limit. What binds: "
                f"{', '.join(self.binding)}."
            )
            return [title, Text(verdict, "fail"), Table(["", "Limit", "Best reached", "By"], rows)]
        pattern, methods = self.winner.pattern, self.check.methods
        outcome = (
            "Finite elements confirm it." if self.passed else "Finite elements do not confirm it."
        )
        verdict = (
            f"The lightest pattern by {self.formula} is {pattern}: {pattern.steel:.3g} kg of "
            f"steel for each m² of wall. {outcome}"
        )
        rows = [
            [
                label(name),
                number(name, limit),
                *(
                    number(name, s.quantities[name]) if name in s.quantities else ""
                    for s in methods.values()
                ),
            ]
            for name, limit in limits.items()
        ]
        notes = [
            f"{len(self.candidates):,} patterns were tried. The tightest limit is "
            f"{self.binding[0]}, {shown(self.binding[0], limits[self.binding[0]])}."
        ]
        notes += [
            f"{name}: {reason}" for name, reason in self.check.failures.items()
        ] + self.check.warnings
        return [
            title,
            Text(verdict, "pass" if self.passed else "fail"),
            Table(["", "Limit", *methods], rows),
            Heading("Notes"),
            Bullets(notes),
        ]

    def files(self, command: str) -> Mapping[str, Any]:
        from verification.designing.report import files

        return files(self, command)


def design(case: str | Path | Mapping[str, Any] | Case, jobs: int | None = None) -> Design:
    """Try every pattern of the case's [design] table by formula, and the winner by elements."""
    case = load_case(case)
    if not isinstance(case, DeepTunnelCase) or case.bolts is None:
        raise InputError(
            f"{case.origin}: bolts: design needs a deep-tunnel case with a [bolts] table; add one"
        )
    if not (limits := case.limits.given()):
        raise InputError(
            f"{case.origin}: limits: design needs something to meet, such as wall_displacement = "
            '"40 mm"'
        )
    if case.reinforced_ring:
        raise InputError(
            f"{case.origin}: reinforced_ring: a given ring does not depend on the bolts; remove it"
        )
    formula = "reinforced_body" if case.bolts.type == "grouted" else "convergence_confinement"
    patterns = _patterns(case)
    points = (
        Point(n, case.source, case.origin, pattern.changes(), [formula])
        for n, pattern in enumerate(patterns)
    )
    rows = {}
    for record in in_parallel(
        solve_point, points, min(jobs or core_count(), 1 + len(patterns) // 300)
    ):
        rows[record["point"]] = record["rows"][0]
        progress.begin("design")
        progress.note(f"{len(rows):,} of {len(patterns):,} patterns")
    solved = [(patterns[n], row) for n, row in sorted(rows.items()) if row["status"] == "ok"]
    if not solved:
        raise InputError(
            f"{case.origin}: design: {formula} solves no pattern ({rows[0]['reason']})"
        )
    for name in limits.keys() - solved[0][1].keys():
        raise InputError(f"{case.origin}: limits.{name}: {formula} does not give it; remove it")
    candidates = [
        Candidate(pattern, {name: row[name] for name in limits}, case.limits.use(row))
        for pattern, row in solved
    ]
    winner = min(
        (one for one in candidates if one.worst <= 1),
        key=lambda one: (round(one.pattern.steel, 9), one.worst),
        default=None,
    )
    check = (
        run(load_case(case, winner.pattern.changes()), [formula, "fem_plane_strain"])
        if winner
        else None
    )
    return Design(case, formula, candidates, winner, check)


def _patterns(case: DeepTunnelCase) -> list[Pattern]:
    choices = case.design
    lengths = choices.lengths or sorted(
        {float(f"{value:.2g}") for value in case.radius * np.arange(0.4, 2.01, 0.1)}
    )
    every = product(lengths, choices.spacings, choices.diameters, choices.pretensions)
    patterns = [
        Pattern(*values) for values in every if values[0] >= SPACINGS_IN_A_LENGTH * values[1] - 1e-9
    ]
    strength = MOST_PRETENSION * ((case.bolts and case.bolts.yield_strength) or math.inf)
    patterns = [
        one for one in patterns if one.pretension <= strength * math.pi * one.diameter**2 / 4
    ]
    if not 0 < len(patterns) <= MOST_PATTERNS:
        raise InputError(
            f"{case.origin}: design: it gives {len(patterns):,} patterns with a length of at "
            f"least twice the spacing; give from 1 to {MOST_PATTERNS:,}"
        )
    return sorted(patterns, key=lambda pattern: pattern.steel)
