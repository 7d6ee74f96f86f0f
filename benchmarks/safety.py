"""Times the bracket on the factor of safety for random tunnels in weak ground, two at once."""

import argparse
import json
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import tomli_w
from hole import ROCKPROOF
from timing import compile_source, row, table, timed

from verification.catalogue.weak_ground import WeakGround

METHOD = "fem_safety"


def solve(case: dict) -> tuple[float, float, dict]:
    """Seconds, megabytes and the method's details."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(tomli_w.dumps(case), "utf-8")
        command = [ROCKPROOF, "run", "case.toml", "--method", METHOD, "--json"]
        timing = timed(command, Path(folder), 1)
    return timing.seconds, timing.megabytes, json.loads(timing.output)["details"].get(METHOD, {})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--width", type=float, default=0.02)
    options = parser.parse_args()
    asked = {"safety": {"width": options.width}}
    cases = [WeakGround(number, options.seed).case | asked for number in range(options.count)]
    compile_source()
    table(["Case", "Seconds", "MB", "Width", "Why it is wide"])
    found = []
    with ThreadPoolExecutor(2) as pool:
        for number, (seconds, megabytes, details) in enumerate(pool.map(solve, cases)):
            width, why = details.get("bracket_width", 2), details.get("why_wide", "")
            row(str(number), f"{seconds:.0f}", f"{megabytes:.0f}", f"{width:.1%}", why[:60])
            found.append((seconds, megabytes, width))
    seconds, megabytes, widths = zip(*found, strict=True)
    print(
        f"{sum(width <= options.width for width in widths)} of {len(cases)} are as narrow as was "
        f"asked; median {statistics.median(seconds):.0f} s, slowest {max(seconds):.0f} s, "
        f"{max(megabytes):.0f} MB"
    )


if __name__ == "__main__":
    main()
