"""A study's record on disk: one line for each point, added as it ends."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from verification.cases.errors import InputError
from verification.judging.validity import Record
from verification.report.output import check_folder

NAME = "points.jsonl"
# Faults of a machine, in records that do not mark them as such.
LOST_IN_FORMAT_1 = re.compile(rb'"reason": "(--plugin |every worker that took|MemoryError)')


@contextmanager
def alone_in(folder: Path, work: str = "sweep") -> Iterator[None]:
    """The lock is the system's, so it ends with its process even after a kill."""
    import filelock

    check_folder(folder)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        held = filelock.FileLock(folder / ".rockproof-lock").acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(
            f"--out {folder}: another {work} is writing there; wait, or choose another folder"
        ) from None
    with held:
        yield


class Journal:
    """The first line describes the study, so that another one cannot resume into the folder."""

    def __init__(self, folder: Path, study: dict[str, Any]) -> None:
        self.path, self._offsets = folder / NAME, dict[int, int]()
        first = json.dumps(study, sort_keys=True).encode() + b"\n"
        if not self.path.exists():
            if any(
                (folder / name).exists() for name in ("results.csv", "result.json", "report.html")
            ):
                raise InputError(
                    f"--out {folder}: it holds the results of other work; choose another folder"
                )
            self.path.with_suffix(".new").write_bytes(first)
            self.path.with_suffix(".new").replace(self.path)
        with self.path.open("r+b") as file:
            if file.readline() != first:
                raise InputError(
                    f"--out {folder}: it holds another study, with a different case, range or "
                    "methods; choose another folder"
                )
            start = file.tell()
            while (line := file.readline()).endswith(b"\n"):
                try:
                    record = json.loads(line)
                    if not (record.get("lost") or LOST_IN_FORMAT_1.search(line)):
                        self._offsets[record["point"]] = start
                except (ValueError, LookupError, TypeError, AttributeError):
                    raise InputError(
                        f"{self.path}: the line at byte {start} is damaged; delete that line"
                    ) from None
                start = file.tell()
            file.truncate(start)  # a line that a kill cut short

    def __contains__(self, number: int) -> bool:
        return number in self._offsets

    def __getitem__(self, number: int) -> Record:
        with self.path.open("rb") as file:
            file.seek(self._offsets[number])
            return json.loads(file.readline())

    def __len__(self) -> int:
        return len(self._offsets)

    def extend(self, records: Iterable[Record]) -> None:
        with self.path.open("ab") as file:
            for record in records:
                self._offsets[record["point"]] = file.tell()
                file.write(json.dumps(record).encode() + b"\n")
                file.flush()
            os.fsync(file.fileno())

    def __iter__(self) -> Iterator[Record]:
        """In the order of the points."""
        with self.path.open("rb") as file:
            for number in sorted(self._offsets):
                file.seek(self._offsets[number])
                yield json.loads(file.readline())
