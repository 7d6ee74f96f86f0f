"""From a file or a dictionary to a validated case, or to one message that says what to mend."""

import copy
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from verification.cases.consistency import check_consistency
from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError, KeyProblemError
from verification.cases.loosening import LooseningCase
from verification.cases.table import Case
from verification.cases.text import read_text, suggest

KINDS: dict[str, type[Case]] = {
    "deep-tunnel": DeepTunnelCase,
    "creep": CreepCase,
    "loosening": LooseningCase,
}
MOST_BYTES = 1_000_000
# They tell a file's code page.
SYMBOLS = [*(f"{digit}°" for digit in range(10)), "m²", "m³", "a·s"]
CHOICES = {
    "against",
    "apply",
    "curve",
    "distribution",
    "excavate",
    "floor",
    "geometry",
    "install",
    "kind",
    "model",
    "on",
    "remove",
    "watertight",
    "name",
    "outer_boundary",
    "part",
    "rock_type",
    "shape",
    "type",
}


def load_case(
    source: str | Path | Mapping[str, Any] | Case, changes: Mapping[str, Any] | None = None
) -> Case:
    """Read a case from a TOML file or from a dictionary of the same shape.

    changes: values by dotted key, such as {"bolts.length": "3 m"}. None removes a key, and the
    tables of a list count from 1: "layers.1.cohesion".
    """
    if isinstance(source, Case):
        if not changes:
            return source
        data, origin = source.source, source.origin
    elif isinstance(source, Mapping):
        data, origin = dict(source), "case"
    else:
        data, origin = _read_toml(Path(source)), str(source)
    return case_from(data, origin, changes or {})


def case_from(data: Mapping[str, Any], origin: str, changes: Mapping[str, Any]) -> Case:
    """origin: the file that messages name, and beside which a mesh file is looked for."""
    try:
        case = _validate(_in_lower_case(_changed(_in_lower_case(data), changes)), origin)
        # A sweep or a fit may move a key out of its distribution, which only `risk` would use.
        if (case.uncertain or case.correlations) and not changes:
            from verification.cases.uncertain import variables_of

            variables_of(case)
        return case
    except KeyProblemError as error:
        raise input_error(origin, error) from None


def input_error(origin: str, error: KeyProblemError) -> InputError:
    return InputError(f"{origin}: {error.key}: {error.problem}")


def _read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, MOST_BYTES, words=SYMBOLS)[0]
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        mend = 'a value with a unit needs straight quotes, as in radius = "3 m"'
        if re.search("escape|hex", str(error)):
            mend = "write a path with / in place of \\"
        raise InputError(f"{path}: not valid TOML: {error}; {mend}") from None


def _changed(data: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The data itself, with the changes made in it."""
    for key, value in changes.items():
        place: Any = data
        *path, last = (key if key.startswith(("zones.", "points.")) else key.lower()).split(".")
        for name in path:
            slot = _slot(place, name, key)
            place = place[slot] if isinstance(place, list) else place.setdefault(slot, {})
        if value is not None:
            place[_slot(place, last, key)] = (
                value.item() if isinstance(value, np.generic) else copy.deepcopy(value)
            )
        elif isinstance(place, list) or last in place:
            del place[_slot(place, last, key)]
    return data


def _in_lower_case(data: Any, key: str = "") -> Any:
    """Keys, choices and names may have capitals. Titles, paths and a mesh's groups keep theirs."""
    if isinstance(data, list | tuple):
        return [_in_lower_case(item, key) for item in data]
    if not isinstance(data, Mapping):
        return data.strip().lower() if key in CHOICES and isinstance(data, str) else data
    table = {}
    for name, value in data.items():
        plain = name if key in ("zones", "points", "uncertain") else str(name).lower()
        if plain in table:
            raise KeyProblemError(plain, "given twice, in different letter case; keep one")
        table[plain] = _in_lower_case(value, plain)
    return table


def _slot(place: Any, name: str, key: str) -> Any:
    if isinstance(place, dict):
        return name
    if not isinstance(place, list):
        raise KeyProblemError(key, f"the key before {name!r} is not a table; drop that part")
    if not (name.isdecimal() and 1 <= int(name) <= len(place)):
        raise KeyProblemError(key, f"{name!r} is in a list; use a number from 1 to {len(place)}")
    return int(name) - 1


def _validate(data: dict[str, Any], origin: str) -> Case:
    kind = data.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        problem = "missing" if kind is None else f"there is no kind {kind!r}"
        raise KeyProblemError("kind", f"{problem}; {suggest(str(kind), KINDS)}")
    try:
        case = KINDS[kind].model_validate(data, context={"folder": Path(origin).parent})
    except ValidationError as error:
        raise _first_problem(error) from None
    if isinstance(case, DeepTunnelCase):
        check_consistency(case)
    case._source, case._origin = data, origin
    return case


def _first_problem(error: ValidationError) -> KeyProblemError:
    first = error.errors()[0]
    path = [str(part + 1 if isinstance(part, int) else part) for part in first["loc"]]
    context = first.get("ctx", {})
    cause = context.get("error")
    if path[:1] in (["layers"], ["zones"]) and path[2:3] == ["rock"]:  # its keys stand in these
        del path[2]
    if path[:1] == ["uncertain"] and path[1:]:
        path[1] = f'"{path[1]}"'
    if isinstance(cause, KeyProblemError):
        return KeyProblemError(".".join([*path, cause.key]), cause.problem)
    wanted = {
        "model_type": "write it as a table, under a heading in [brackets]",
        "tuple_type": "write it as a list, or as tables under [[double brackets]]",
        "float_type": "write a plain number, with no quotes and no unit",
        "too_short": f"give at least {context.get('min_length')} values",
        "too_long": f"give at most {context.get('max_length')} values",
        "int_type": "write a whole number, with no quotes",
    }.get(first["type"], first["msg"].replace("Input should", "it must"))
    return KeyProblemError(
        ".".join(path), str(cause or f"{first['input']!r:.60} will not do; {wanted}")
    )
