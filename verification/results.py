"""What the methods and their comparison give. Reports draw this and compute nothing."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from verification.errors import UnsolvedError
from verification.report.document import Block
from verification.report.presentable import Presentable

if TYPE_CHECKING:
    from fem.arrays import Array
    from verification.cases.table import Case
    from verification.convergence import Convergence

FORMAT = 1

# The equations of the case as it is written, in infinite rock.
CASE_EQUATIONS = "the case"
FINITE_BOUNDARY = "the case inside a finite boundary"


@dataclass
class Field:
    """Results on a mesh. cells: (cells, 8) quadrilaterals or (cells, 3) triangles.

    lines: (lines, 2, 2) the ends of bolts.
    """

    points: Array
    cells: Array
    point_data: dict[str, Array]
    cell_data: dict[str, Array]
    lines: Array | None = None


@dataclass
class Solution:
    """One method's answer, in SI.

    quantities: a number each; in a creep case, a list with one number for each time.
    equations: a name for the equations solved. Finite elements are checked, pass or fail,
        against a formula that gives the same name. Otherwise the difference is a gap.
    simplification: what this method leaves out, which is given as the cause of its gap.
    profiles: tables, each a dictionary of columns.
    details: anything else, as plain data for JSON.
    companion: the same method for the finite boundary that the mesh has.
    at_radii: gives a formula's radial profile at any radii, so that checks need not interpolate.
    sample: without circular symmetry, gives the polar fields at points (n, 2); NaN outside.
    """

    quantities: dict[str, Any]
    equations: str = ""
    simplification: str = ""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    profiles: dict[str, dict[str, Array]] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    convergence: dict[str, Convergence] = field(default_factory=dict)
    mesh: Field | None = None
    companion: Solution | None = None
    at_radii: Callable[[Array], dict[str, Array]] | None = None
    sample: Callable[[Array], dict[str, Array]] | None = None


@dataclass(frozen=True)
class Check:
    """A pass or a fail. The error is relative, unless the name says otherwise."""

    name: str
    error: float
    tolerance: float

    @property
    def passed(self) -> bool:
        return bool(self.error <= self.tolerance)

    def as_json(self) -> dict[str, Any]:
        return {**asdict(self), "passed": self.passed}


@dataclass(frozen=True)
class Gap:
    """The cost of a simplification: the reference is the method's value times 1 + gap."""

    method: str
    reference: str
    quantity: str
    gap: float
    cause: str


@dataclass(repr=False)
class Result(Presentable):
    """A case with all that was found.

    skipped, failures: the reason, for each method that does not apply or found no answer.
    findings: conclusions in words.
    """

    case: Case
    methods: dict[str, Solution] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.failures and all(check.passed for check in self.checks)

    @property
    def verdict(self) -> str:
        failed = sum(not check.passed for check in self.checks)
        if self.failures:
            return f"No answer from {', '.join(self.failures)}."
        if failed:
            return f"Failed: {failed} of {len(self.checks)} checks."
        if self.checks:
            return f"Passed: {len(self.checks)} of {len(self.checks)} checks."
        return "Solved, but not checked: no two of these methods solve the same equations."

    def as_json(self) -> dict[str, Any]:
        solutions = self.methods.items()
        return plain(
            {
                "format": FORMAT,
                "kind": self.case.kind,
                "title": self.case.title,
                **self.case.json_header(),
                "passed": self.passed,
                "methods": {name: solution.quantities for name, solution in solutions},
                "checks": [check.as_json() for check in self.checks],
                "gaps": [asdict(gap) for gap in self.gaps],
                "convergence": {
                    name: {key: asdict(value) for key, value in solution.convergence.items()}
                    for name, solution in solutions
                    if solution.convergence
                },
                "details": {name: s.details for name, s in solutions if s.details},
                "assumptions": {name: s.assumptions for name, s in solutions if s.assumptions},
                "skipped": self.skipped,
                "failures": self.failures,
                "findings": self.findings,
                "warnings": self.warnings,
                "case": self.case.source,
            }
        )

    def summary(self) -> list[Block]:
        from verification.report.summary import summary

        return summary(self)

    def files(self, command: str) -> Mapping[str, Any]:
        from verification.report.run_report import files

        if self.failures:
            raise UnsolvedError(f"{self.verdict} Nothing was written, so earlier output is whole.")
        return files(self, command)


def plain(value: Any) -> Any:
    """Data as JSON can hold it: no numpy types, and null for what is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not abs(value) < float("inf") else value
