"""The entries that a run has finished, kept on disk until its report is saved."""

import hashlib
import json
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import get_args

from verification.catalogue.entry import Evidence
from verification.catalogue.finding import Finding
from verification.judging.assessment import Check
from verification.report.document import Block
from verification.workflows import fingerprints

BLOCKS = {kind.__name__: kind for kind in get_args(Block)}


class UnfinishedRun:
    """A file of JSON for each entry. Its name is a digest of the code that gave it."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._code = (
            folder / ".rockproof-unfinished",
            fingerprints.of_the_code().encode(),
        )

    def _path(self, name: str) -> Path:
        return self._folder / f"{hashlib.sha256(self._code + name.encode()).hexdigest()}.json"

    def keep(self, finding: Finding) -> None:
        """But for one that broke off, which may be the machine's fault."""
        if finding.failure:
            return
        data = asdict(finding)
        data["evidence"] |= {
            "blocks": [[type(one).__name__, asdict(one)] for one in finding.evidence.blocks],
            "targets": sorted(finding.evidence.targets),
        }
        self._folder.mkdir(parents=True, exist_ok=True)
        text = json.dumps(data, default=lambda from_numpy: from_numpy.tolist())
        self._path(finding.name).write_text(text, "utf-8")

    def recall(self, name: str) -> Finding | None:
        """None also if a kill cut its file short."""
        try:
            data = json.loads(self._path(name).read_text("utf-8"))
            kept = data["evidence"]
            kept |= {
                "checks": [Check(**fields) for fields in kept["checks"]],
                "blocks": [BLOCKS[kind](**fields) for kind, fields in kept["blocks"]],
                "targets": set(kept["targets"]),
            }
            return Finding(**data | {"evidence": Evidence(**kept)})
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def forget(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
