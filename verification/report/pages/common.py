"""Sections that several reports have."""

import platform
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.reading import load_case
from verification.cases.table import Case
from verification.report.document import Block, Heading, Table, Text


def heading(case: Case) -> Heading:
    return Heading(case.title or f"A {case.kind} case", 1)


def inputs(case: Case) -> list[Block]:
    rows = [[key, text] for key, text in _flatten(case.source) if key != "title"]
    return [Heading("Inputs and assumptions"), Table(["Key", "As written"], rows)]


def _flatten(data: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(data, list) and data and isinstance(data[0], dict):
        data = dict(enumerate(data, start=1))
    if isinstance(data, dict):
        for key, value in data.items():
            yield from _flatten(value, f"{prefix}.{key}" if prefix else key)
    else:
        yield prefix, ", ".join(map(_text, data)) if isinstance(data, list) else str(data)


def _text(item: Any) -> str:
    return f"({', '.join(map(str, item))})" if isinstance(item, list) else str(item)


def case_file(case: Case, changes: Mapping[str, Any], comments: Sequence[str]) -> str:
    """As TOML. Files that it names get their whole path, since it is written to another folder."""
    import tomli_w

    if isinstance(case, DeepTunnelCase):
        paths = {"tunnel.drawing": case.tunnel.drawing, "mesh.file": case.mesh.file}
        whole = {key: Path(path).resolve().as_posix() for key, path in paths.items() if path}
        changes = {**changes, **whole}
    comment = "".join(f"# {' '.join(line.split())}\n" for line in comments)
    return comment + tomli_w.dumps(load_case(case, changes).source)


def provenance(command: str) -> list[Block]:
    packages = ", ".join(
        f"{name} {version(name)}"
        for name in ("rockproof", "numpy", "scipy", "scikit-fem", "clarabel")
    )
    blocks: list[Block] = [
        Heading("To repeat this"),
        Text(f"Python {platform.python_version()}, {packages}."),
    ]
    return blocks + ([Text(command, "code")] if command else [])
