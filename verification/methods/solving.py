"""Solving a case by each of its methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analytic.problem import OutOfRangeError, UnstableGroundError
from fem.compiled.threads import one_blas_thread
from fem.rock.gravity import SlopeError
from fem.rock.locating import OutsideMeshError
from fem.solver.equilibrium import CollapseError
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError, KeyProblemError, NotApplicableError
from verification.cases.loosening import LooseningCase
from verification.cases.reading import input_error
from verification.cases.table import Case
from verification.cases.text import suggest
from verification.methods import progress
from verification.methods.registry import ADDED, SAFETY, Method, Solve
from verification.methods.solution import Solution

# A wall that moves by this share of the radius may be falling.
FALLING = 0.05


@dataclass(repr=False)
class Answers:
    """skipped, failures: the reason, for each method that does not apply or found no answer.

    collapses: those of the failures that showed that the ground cannot stand.
    slope_falls: whether it cannot do so even with no tunnel.
    """

    case: Case
    methods: dict[str, Solution] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    collapses: list[str] = field(default_factory=list)
    slope_falls: bool = False


def methods_of(kind: str) -> dict[str, Method]:
    """They are imported only when a case needs them, so that the command starts fast."""
    if kind == "creep":
        from verification.methods.reach.creep import METHODS
    elif kind == "loosening":
        from verification.methods.reach.loosening import METHODS
    else:
        from verification.methods.reach.deep_tunnel import METHODS
    return METHODS | ADDED[kind]


def solve(
    case: Case, methods: Sequence[str] = (), instead: Mapping[str, Solve] | None = None
) -> Answers:
    """By the named methods, or by all that apply. instead: quicker ways to solve some of them."""
    check_names(case, methods)
    answers, unbolted = Answers(case), isinstance(case, DeepTunnelCase) and not case.ring_thickness
    for name, method in methods_of(case.kind).items():
        if methods and name not in methods:
            continue
        if name == SAFETY and not (methods or _wants_safety(answers)):
            continue
        progress.begin(name)
        if instead and name in instead:
            method = replace(method, solve=instead[name])
        try:
            if name == "reinforced_body" and unbolted and not methods:
                raise NotApplicableError("without bolts it is the closed form")
            with one_blas_thread():
                solution = method(case)
            if not all(np.isfinite(value).all() for value in solution.quantities.values()):
                raise ArithmeticError("the answer is not a finite number")
        except (NotApplicableError, OutOfRangeError) as reason:
            answers.skipped[name] = str(reason)
        except (UnstableGroundError, CollapseError) as reason:
            answers.failures[name] = f"the ground cannot stand: {reason}"
            answers.collapses.append(name)
            answers.slope_falls |= isinstance(reason, SlopeError)
        except (ArithmeticError, np.linalg.LinAlgError) as reason:
            answers.failures[name] = str(reason)
        except OutsideMeshError as error:  # named points have been checked; bolts have not
            raise InputError(f"{case.origin}: bolts.length: {error}; shorten the bolts") from None
        except KeyProblemError as error:
            raise input_error(case.origin, error) from None
        else:
            answers.methods[name] = solution
            if name == SAFETY and isinstance(case, DeepTunnelCase):
                solution.details["stand_ins"] = [one.text for one in solution.stand_ins]
    progress.begin("")
    return answers


def _wants_safety(answers: Answers) -> bool:
    """It takes a minute, so it runs only if the case asks or the ground seems to give way."""
    case, plane = answers.case, answers.methods.get("fem_plane_strain")
    if isinstance(case, LooseningCase):
        return case.support.pressure is not None
    if not (isinstance(case, DeepTunnelCase) and case.stress.depth):
        return False
    gives_way = "fem_plane_strain" in answers.failures or bool(
        plane and (plane.gives_way or plane.quantities["wall_displacement"] > FALLING * case.radius)
    )
    return gives_way or bool(case.limits.factor_of_safety or (plane and plane.slope_may_fail))


def check_names(case: Case, methods: Sequence[str]) -> None:
    known = methods_of(case.kind)
    for name in methods:
        if name not in known:
            raise InputError(
                f"{case.origin}: --method: a {case.kind} case has no method {name!r}; "
                f"{suggest(name, known)}"
            )
