"""Telling whether what was kept from earlier work still holds."""

import hashlib
import sys
from importlib.metadata import distributions
from pathlib import Path

from verification.workflows.workers import plugin_files

ROOT = Path(__file__).parents[2]
PACKAGES = ("analytic", "meshes", "fem", "verification")


def of_file(path: Path | None) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path and path.is_file() else None


def of_the_code() -> str:
    """Of our source, the plug-in files, and the versions of Python and of all that is installed."""
    versions = sorted(f"{one.name} {one.version}" for one in distributions())
    digest = hashlib.sha256(repr([sys.version, versions]).encode())
    own = sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*"))
    for path in [*own, *map(Path, plugin_files())]:
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.read_bytes())
    return digest.hexdigest()
