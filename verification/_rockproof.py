"""rockproof in Python: all that the command does, and what a researcher needs to extend it.

Names are imported on first use. They are those of the package `verification`.
"""

# An install copies this file to `rockproof.py`, also an editable one: see pyproject.toml.
# So it lists no name itself, and that copy does not go stale.

from typing import TYPE_CHECKING, Any

import verification

if TYPE_CHECKING:
    from verification import *  # noqa: F403

__all__ = list(verification.__all__)


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(verification, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


if __name__ == "__main__":
    from verification.command import main

    raise SystemExit(main())
