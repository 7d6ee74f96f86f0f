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
    from verification.catalogue.entry import entry
    from verification.catalogue.runner import verify
    from verification.methods.registry import method
    from verification.methods.solution import Solution
    from verification.workflows.compare import compare
    from verification.workflows.design import design
    from verification.workflows.draw import draw
    from verification.workflows.export import export
    from verification.workflows.fitting.running import fit
    from verification.workflows.risk.running import risk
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
    "draw",
    "entry",
    "export",
    "fit",
    "in_units",
    "load_case",
    "load_plugins",
    "method",
    "risk",
    "run",
    "sweep",
    "template",
    "verify",
]

# Cheapest first, since each is imported until the name is found.
_HOMES = (
    "cases.errors cases.templates cases.table cases.reading cases.rocks.model methods.solution "
    "methods.registry workflows.workers workflows.run workflows.compare workflows.design "
    "workflows.draw workflows.fitting.running "
    "workflows.sweeps.running catalogue.entry catalogue.runner workflows.export "
    "workflows.risk.running"
)


def __getattr__(name: str) -> Any:
    for home in _HOMES.split() if name in __all__ else ():
        if found := vars(import_module(f"{__name__}.{home}")).get(name):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
