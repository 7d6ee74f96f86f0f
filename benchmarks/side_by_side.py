"""Times rockproof, Kratos and OpenGeoSys on the same hole. Takes about twenty minutes."""

import math
import tempfile
from functools import partial
from itertools import product
from pathlib import Path

from hole import Hole, run_rockproof
from peers import run_kratos, run_ogs
from timing import compile_source, row, table

PROGRAMS = {"rockproof": run_rockproof, "Kratos": run_kratos, "OpenGeoSys": run_ogs}
ACCURACY = 1e-4


def same_mesh(folder: Path) -> None:
    table(["Cells", "ψ", *PROGRAMS, "Faster than the faster peer"])
    for (radial, ring), dilation in product([(64, 24), (144, 56)], (0, 30)):
        hole = Hole(radial, ring, dilation)
        runs = [
            run(hole, folder, 5 if name == "rockproof" else 3) for name, run in PROGRAMS.items()
        ]
        cells = [
            f"{t.seconds:.3g} s, {t.megabytes:.0f} MB, {hole.error(u):.3%}"
            if t.succeeded
            else f"fails after {t.seconds:.0f} s"
            for t, u in runs
        ]
        peer = min(timing.seconds for timing, _ in runs[1:] if timing.succeeded)
        row(f"{radial} × {ring}", f"{dilation}°", *cells, f"{peer / runs[0][0].seconds:.1f} times")


def time_to_accuracy(folder: Path) -> None:
    """The quickest of a common list of settings; OpenGeoSys also gets sharper corners."""
    programs = {**PROGRAMS, "OpenGeoSys": partial(run_ogs, transition_angle=29.9)}
    table(["ψ", *programs])
    for dilation in (0, 30):
        cells = []
        for run in programs.values():
            reached = []
            for radial, ring, steps in product((48, 64, 96, 144, 216), (4, 8), (1, 4, 10)):
                if not reached or radial == reached[0][1].radial_cells:
                    hole = Hole(radial, ring, dilation, steps)
                    timing, displacement = run(hole, folder, 1)
                    if hole.error(displacement) <= ACCURACY:
                        reached.append((timing.seconds, hole))
            seconds, best = min(reached, key=lambda pair: pair[0], default=(0, None))
            cells.append(
                f"{seconds:.2g} s ({best.radial_cells} × {best.ring_cells}, {best.steps} steps)"
                if best
                else "not reached"
            )
        row(f"{dilation}°", *cells)


def scaling(folder: Path) -> None:
    table(["ψ", "49,186 unknowns", "499,362 unknowns", "Power of time", "Power of memory"])
    for dilation in (0, 30):
        holes = Hole(144, 56, dilation), Hole(460, 180, dilation)
        (small, _), (large, _) = runs = [run_rockproof(hole, folder, 3) for hole in holes]
        cells = [
            f"{t.seconds:.3g} s, {t.megabytes:.0f} MB, {hole.error(u):.4%}"
            for hole, (t, u) in zip(holes, runs, strict=True)
        ]
        powers = (
            math.log(b / a, 499_362 / 49_186)
            for a, b in ((small.seconds, large.seconds), (small.megabytes, large.megabytes))
        )
        row(f"{dilation}°", *cells, *(f"{power:.2f}" for power in powers))


if __name__ == "__main__":
    compile_source()
    with tempfile.TemporaryDirectory() as scratch:
        for measure in (same_mesh, time_to_accuracy, scaling):
            measure(Path(scratch))
