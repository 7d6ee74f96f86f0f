"""A fault, and a copy of the source that has it. The plug-ins beside this file share them."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]


class Fault(NamedTuple):
    """`right` becomes `wrong` in the file. catchers: the catalogue's entries or the test to run."""

    name: str
    file: str
    right: str
    wrong: str
    catchers: str


def run_with(faults, module, *arguments):
    """Runs `python -m module` on a temporary copy of the source that has these faults."""
    with tempfile.TemporaryDirectory() as folder:
        for package in ("analytic", "meshes", "fem", "verification"):
            shutil.copytree(ROOT / package, Path(folder, package))
        for fault in faults:
            path = Path(folder, fault.file)
            source = path.read_text("utf-8")
            assert source.count(fault.right) == 1, (
                f"{fault.name}: its place in the source has moved"
            )
            path.write_text(source.replace(fault.right, fault.wrong), "utf-8")
        return subprocess.run(
            [sys.executable, "-m", module, *arguments],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": folder},
            capture_output=True,
            text=True,
        )
