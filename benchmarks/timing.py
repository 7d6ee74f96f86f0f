"""Timing whole processes. Needs Linux or macOS."""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ROCKPROOF = Path(sys.executable).with_name("rockproof")
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
# In s: a program that takes longer is stopped, and counts as failed.
PATIENCE = 360

# A child's peak memory counts its parent's at the fork, so it is started from a small process.
LAUNCHER = """
import os, resource, subprocess, sys, time
resource.setrlimit(resource.RLIMIT_CPU, (PATIENCE, PATIENCE))
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[2:]).pid, 0)
seconds = time.perf_counter() - start
open(sys.argv[1], "w").write(f"{seconds} {sum(usage[:2])} {usage.ru_maxrss} {status}")
""".replace("PATIENCE", str(PATIENCE))


@dataclass
class Timing:
    seconds: float
    megabytes: float
    succeeded: bool
    output: str
    processor_seconds: float


def compile_source() -> None:
    """As an install does, so that no timing includes it."""
    for package in ("analytic", "meshes", "fem", "verification"):
        compileall.compile_dir(ROOT / package, quiet=1)


def timed(command: list, folder: Path, repeats: int = 1, variables: dict = ONE_THREAD) -> Timing:
    """The median time and the peak memory. A run of over half a minute is not repeated."""
    seconds, busy = [], []
    with tempfile.NamedTemporaryFile("r") as record:
        while len(seconds) < repeats and max(seconds, default=0) < 30:
            launch = [sys.executable, "-S", "-c", LAUNCHER, record.name, *map(str, command)]
            done = subprocess.run(
                launch, cwd=folder, env=os.environ | variables, capture_output=True, text=True
            )
            elapsed, processor, peak, status = map(float, Path(record.name).read_text().split())
            seconds.append(elapsed)
            busy.append(processor)
    unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    median = statistics.median
    return Timing(median(seconds), peak / unit, status == 0, done.stdout, median(busy))


def table(header: list[str]) -> None:
    print()
    row(*header)
    print("|---" * len(header) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
