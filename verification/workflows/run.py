"""The `run` command."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from verification.cases.errors import UnsolvedError
from verification.cases.reading import load_case
from verification.cases.table import Case
from verification.judging.assessment import Assessment
from verification.judging.judge import judge
from verification.judging.verdict import verdict_of
from verification.methods.solving import solve
from verification.report.pages import run as page
from verification.workflows.outcome import Outcome


class Result(Assessment, Outcome):
    page = page

    @property
    def verdict(self) -> str:
        """In a line. `as_json()["verdict"]` has its two words and their reasons."""
        return " ".join(f"{part}: {word}." for part, word, _ in verdict_of(self).parts())

    @property
    def satisfies_strict(self) -> bool:
        return verdict_of(self).satisfies_strict

    def files(self, command: str) -> Mapping[str, Any]:
        if self.failures:
            raise UnsolvedError(
                f"No answer from {', '.join(self.failures)}. Nothing was written, so earlier "
                "output is whole."
            )
        return super().files(command)


def run(
    case: str | Path | Mapping[str, Any] | Case, methods: Sequence[str] | None = None
) -> Result:
    """Solve a case by the named methods, or by all that apply, and judge their answers.

    Bad input raises InputError. A method that finds no answer is listed in the result's failures.
    """
    answers = solve(load_case(case), [methods] if isinstance(methods, str) else methods or ())
    return Result(**vars(judge(answers)))
