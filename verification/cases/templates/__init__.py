"""The commented cases that `rockproof new` prints."""

from importlib import resources

from verification.errors import InputError
from verification.studies.registry import KINDS
from verification.text import suggest


def template(kind: str) -> str:
    """A commented case of this kind, as TOML."""
    if kind not in KINDS:
        raise InputError(f"there is no kind {kind!r}; {suggest(kind, KINDS)}")
    return (resources.files(__name__) / f"{kind}.toml").read_text("utf-8")
