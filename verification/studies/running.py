"""Solving a case by each of its methods."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from analytic.problem import OutOfRangeError, UnstableGroundError
from verification import progress
from verification.cases.reading import input_error, load_case
from verification.cases.table import Case
from verification.errors import InputError, KeyProblemError, NotApplicableError
from verification.results import Result
from verification.studies.registry import study_of
from verification.studies.tangents import tangent_checks
from verification.text import suggest


def run(
    case: str | Path | Mapping[str, Any] | Case, methods: Sequence[str] | None = None
) -> Result:
    """Solve a case by the named methods, or by all that apply, and compare their answers.

    Bad input raises InputError. A method that finds no answer is listed in the result's failures.
    """
    case = load_case(case)
    study, result = study_of(case.kind), Result(case)
    methods = [methods] if isinstance(methods, str) else methods
    check_names(case, methods or ())
    left_out = {} if methods else study.on_request(case)
    for name, solve in study.methods.items():
        if methods and name not in methods:
            continue
        progress.begin(name)
        try:
            if name in left_out:
                raise NotApplicableError(left_out[name])
            solution = solve(case)
            if not all(np.isfinite(value).all() for value in solution.quantities.values()):
                raise ArithmeticError("the answer is not a finite number")
        except (NotApplicableError, OutOfRangeError) as reason:
            result.skipped[name] = str(reason)
        except UnstableGroundError as reason:
            result.failures[name] = f"the ground cannot stand: {reason}"
        except (ArithmeticError, np.linalg.LinAlgError) as reason:
            result.failures[name] = str(reason)
        except KeyProblemError as error:
            raise input_error(case.origin, error) from None
        else:
            result.methods[name] = solution
            result.warnings += [f"{name}: {warning}" for warning in solution.warnings]
    progress.begin("")
    study.compare(result)
    result.checks += tangent_checks(result)
    return result


def check_names(case: Case, methods: Sequence[str]) -> None:
    known = study_of(case.kind).methods
    for name in methods:
        if name not in known:
            raise InputError(
                f"{case.origin}: --method: a {case.kind} case has no method {name!r}; "
                f"{suggest(name, known)}"
            )
