"""COMSOL's spreadsheet export, in which each step has columns of its own."""

import re
from dataclasses import dataclass

from meshes.formats.grid import chosen_step
from meshes.source import MeshFileError
from verification.readers.programs.program import Program
from verification.readers.sheets import Sheet

# An expression, its unit, and the values of the parameters.
COLUMN = re.compile(
    r'([^\s,;"]+)(?: \(((?:[^()]|\([^()]*\))*)\))?'
    r'(?: @ (?:\d+: )?(\w+=[^\s,;"]+(?:, \w+=[^\s,;"]+)*))?'
)
NAMES = {"disp": "total displacement", "sphi": "hoop stress", "sphiphi": "hoop stress"}


@dataclass(frozen=True)
class Comsol(Program):
    name: str = "COMSOL"
    mark: str = r"^% Version[:,;\s]+\"?COMSOL"
    tension_positive: bool | None = True
    first_principal: str | None = "minor"

    def sheets(self, text: str, step: str | None, notes: list[str]) -> list[Sheet]:
        if re.search(r"^% (Coordinates|Grid)\s*$", text, re.M):
            raise MeshFileError("it is in sections; export it with the data format Spreadsheet")
        lines = text.split("\n")
        count = next((n for n, line in enumerate(lines) if not line.startswith("%")), len(lines))
        columns = COLUMN.findall(lines[count - 1][1:])
        rows = [
            (number, re.split(r"\s*[,;]\s*|\s+", line.strip()))
            for number, line in enumerate(lines[count:], start=count + 1)
            if line.strip()
        ]
        if not rows or len(rows[0][1]) != len(columns):
            return []
        steps = list(dict.fromkeys(label for _, _, label in columns if label)) or [""]
        chosen = steps[chosen_step(steps, step, notes)]
        length = re.search(r"^% Length unit[:,;\s]+(\S+)", text, re.M)
        sheet = Sheet.of([f"{name} ({unit})" if unit else name for name, unit, _ in columns], rows)
        for name, unit, label in columns:
            name = re.sub(r"^(\w+\.)+|(?<=s)Gp|Gp$", "", name)
            unit = unit or (length[1] if length and name.lower() in tuple("xyzr") else "")
            sheet.plain.append(f"{NAMES.get(name, name)} ({unit})" if label in ("", chosen) else "")
        return [sheet]
