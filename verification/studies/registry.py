"""The kinds of case, and the methods of each."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from verification.cases.table import Case
    from verification.results import Result, Solution

# Each package has a STUDY, and a module `report`. They are imported only when a case needs them.
KINDS = {
    "deep-tunnel": "verification.studies.deep_tunnel",
    "creep": "verification.studies.creep",
    "loosening": "verification.studies.loosening",
}

T = TypeVar("T")


@dataclass
class Study:
    """compare fills in a result's checks, gaps, findings and warnings.

    on_request: gives the methods that a case leaves out unless they are named, with the reason.
    """

    case: type[Case]
    methods: dict[str, Callable[[Any], Solution]]
    compare: Callable[[Result], None]
    headline: tuple[str, ...]
    on_request: Callable[[Any], dict[str, str]] = field(default=lambda _: {})


def study_of(kind: str) -> Study:
    return import_module(KINDS[kind]).STUDY


def method(
    kind: str, name: str
) -> Callable[[Callable[[Any], Solution]], Callable[[Any], Solution]]:
    """A decorator that adds a method, a function from a case to a Solution, to a kind of case."""

    def register(solve: Callable[[Any], Solution]) -> Callable[[Any], Solution]:
        study_of(kind).methods[name] = solve
        return solve

    return register


def is_elements(name: str) -> bool:
    return name.startswith("fem_")


def once_per_case(work: Callable[[Any], T]) -> Callable[[Any], T]:
    """Lets the methods of one case share a piece of work, or its failure."""
    latest: list[tuple[Any, Any]] = [(None, None)]

    @wraps(work)
    def shared(case: Any) -> T:
        owner, outcome = latest[0]
        if owner is not case:
            try:
                outcome = work(case)
            except ArithmeticError as error:
                outcome = error
            latest[0] = case, outcome
        if isinstance(outcome, ArithmeticError):
            raise outcome
        return outcome

    return shared
