"""The commented cases that `rockproof new` prints."""

from importlib import resources

from verification.cases.errors import InputError
from verification.cases.text import suggest


def template(kind: str) -> str:
    """A commented case of this kind, as TOML."""
    files = {
        file.name.removesuffix(".toml"): file
        for file in resources.files(__name__).iterdir()
        if file.name.endswith(".toml")
    }
    if kind not in files:
        raise InputError(f"there is no kind {kind!r}; {suggest(kind, sorted(files))}")
    return files[kind].read_text("utf-8")
