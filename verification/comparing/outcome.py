"""What a comparison found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fem.arrays import Array
from verification.comparing.diagnosis import Mistake
from verification.comparing.observations import Series
from verification.comparing.reference import Reference
from verification.quantities import percent, shown, shown_time
from verification.report.document import Block, Bullets, Heading, Table, Text
from verification.report.presentable import Presentable
from verification.results import FORMAT, Check, plain


@dataclass(frozen=True, eq=False)
class Difference:
    """A series and the reference at its rows; scale is what the errors are shares of."""

    series: Series
    expected: Array
    scale: float

    @property
    def errors(self) -> Array:
        return np.abs(self.series.values - self.expected) / self.scale

    def as_json(self) -> dict[str, Any]:
        worst = int(self.errors.argmax())
        place = self.series.places[worst]
        where = (
            {"time": place}
            if self.series.in_time
            else {"radius": np.hypot(*place), "x": place[0], "y": place[1]}
        )
        return {
            "points": len(self.expected),
            "largest_error": self.errors[worst],
            "rms_error": np.sqrt(np.mean(self.errors**2)),
            "scale": self.scale,
            "at": where,
            "value": self.series.values[worst],
            "reference": self.expected[worst],
        }


@dataclass(repr=False)
class Comparison(Presentable):
    """readings: how the file was understood. omissions: what of it was not compared.

    diagnosis: known mistakes that explain a failure.
    """

    path: Path
    reference: Reference
    differences: list[Difference]
    checks: list[Check]
    readings: list[str]
    omissions: list[str]
    diagnosis: list[Mistake]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def as_json(self) -> dict[str, Any]:
        return plain(
            {
                "format": FORMAT,
                "kind": self.reference.case.kind,
                "file": str(self.path),
                "reference": self.reference.method,
                "passed": self.passed,
                "quantities": {one.series.quantity: one.as_json() for one in self.differences},
                "checks": [check.as_json() for check in self.checks],
                "diagnosis": [asdict(mistake) for mistake in self.diagnosis],
                "readings": self.readings,
                "warnings": self.omissions + self.reference.solution.warnings,
            }
        )

    def summary(self) -> list[Block]:
        tolerance, failed = (
            percent(self.checks[0].tolerance),
            [check.name for check in self.checks if not check.passed],
        )
        verdict = (
            f"Failed: {', '.join(failed)}."
            if failed
            else f"Passed: every compared value is within {tolerance}."
        )
        causes = [mistake.text for mistake in self.diagnosis] or (
            ["No known mistake explains the difference."] if failed else []
        )
        causes = [*causes, *self.omissions]
        rows = []
        for one in self.differences:
            name, found = one.series.quantity, one.as_json()
            where = (
                shown_time(found["at"]["time"])
                if one.series.in_time
                else "({x:.4g} m, {y:.4g} m)".format(**found["at"])
            )
            errors = (
                percent(found["largest_error"]),
                where,
                percent(found["rms_error"]),
                shown(name, one.scale),
            )
            rows.append(
                [name, f"{found['points']:,}", *errors, "FAIL" if name in failed else "pass"]
            )
        return [
            Heading(f"{self.path.name} against {self.reference.method}", 1),
            Text(verdict, "fail" if failed else "pass"),
            *([Bullets(causes)] if causes else []),
            Table(
                [
                    "Quantity",
                    "Points",
                    "Largest error",
                    "At",
                    "RMS error",
                    "As shares of",
                    f"Within {tolerance}",
                ],
                rows,
            ),
            Heading("How the file was read"),
            Bullets([*self.readings, *self.reference.solution.warnings]),
        ]

    def files(self, command: str) -> Mapping[str, Any]:
        from verification.comparing.report import files

        return files(self, command)
