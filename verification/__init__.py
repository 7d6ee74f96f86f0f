"""rockproof in Python: all that the command does, and what a researcher needs to extend it.

Names are imported on first use, so that the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from verification.cases.errors import InputError, NotApplicableError, UnsolvedError
    from verification.cases.reading import load_case
    from verification.cases.rocks.model import RockModel
    from verification.cases.table import in_units
    from verification.cases.templates import template
    from verification.methods.registry import method
    from verification.methods.solution import Solution
    from verification.workflows.catalogue.entry import entry
    from verification.workflows.catalogue.runner import verify
    from verification.workflows.compare import compare
    from verification.workflows.design import design
    from verification.workflows.run import run
    from verification.workflows.sweeps.running import sweep
    from verification.workflows.workers import load_plugins

__all__ = [
    "InputError",
    "NotApplicableError",
    "RockModel",
    "Solution",
    "UnsolvedError",
    "compare",
    "design",
    "entry",
    "in_units",
    "load_case",
    "load_plugins",
    "method",
    "run",
    "sweep",
    "template",
    "verify",
]

_HOMES = {
    "cases.reading": ["load_case"],
    "cases.rocks.model": ["RockModel"],
    "cases.table": ["in_units"],
    "cases.templates": ["template"],
    "workflows.catalogue.entry": ["entry"],
    "workflows.catalogue.runner": ["verify"],
    "workflows.compare": ["compare"],
    "workflows.design": ["design"],
    "cases.errors": ["InputError", "NotApplicableError", "UnsolvedError"],
    "methods.solution": ["Solution"],
    "methods.registry": ["method"],
    "workflows.run": ["run"],
    "workflows.sweeps.running": ["sweep"],
    "workflows.workers": ["load_plugins"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
