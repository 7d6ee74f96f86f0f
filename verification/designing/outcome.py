"""What a bolt design found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.designing.patterns import Pattern
from verification.quantities import label, number, shown
from verification.report.document import Block, Bullets, Heading, Table, Text
from verification.report.presentable import Presentable
from verification.results import FORMAT, Check, Result, plain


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
        judged = [self.case.limits.values(one.quantities) for one in methods.values()]
        outcome = (
            "Finite elements confirm it." if self.passed else "Finite elements do not confirm it."
        )
        if any("bolts yield" in finding for finding in self.check.findings):
            outcome += " Its bars yield."
        verdict = (
            f"The lightest pattern by {self.formula} is {pattern}: {pattern.steel:.3g} kg of "
            f"steel for each m² of wall. {outcome}"
        )
        rows = [
            [
                label(name),
                number(name, limit),
                *(number(name, values[name]) if name in values else "" for values in judged),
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
