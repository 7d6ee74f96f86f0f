"""rockproof in Python: all that the command does, and what a researcher needs to extend it.

Names are imported on first use, so that the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from verification.cases.reading import load_case
    from verification.cases.rocks.model import RockModel
    from verification.cases.table import in_units
    from verification.cases.templates import template
    from verification.catalogue.entry import entry
    from verification.catalogue.runner import verify
    from verification.comparing.comparison import compare
    from verification.designing.search import design
    from verification.errors import InputError, NotApplicableError, UnsolvedError
    from verification.results import Solution
    from verification.studies.registry import method
    from verification.studies.running import run
    from verification.sweeps.running import sweep
    from verification.workers import load_plugins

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
    "catalogue.entry": ["entry"],
    "catalogue.runner": ["verify"],
    "comparing.comparison": ["compare"],
    "designing.search": ["design"],
    "errors": ["InputError", "NotApplicableError", "UnsolvedError"],
    "results": ["Solution"],
    "studies.registry": ["method"],
    "studies.running": ["run"],
    "sweeps.running": ["sweep"],
    "workers": ["load_plugins"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
