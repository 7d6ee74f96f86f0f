"""Times this checkout against commit 0323204: on fixed meshes, and on whole jobs.

python benchmarks/against_release.py [CASE ...]    # the jobs; by default, some examples
"""

import json
import statistics
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import tomli_w
from hole import Hole
from timing import ONE_THREAD, ROOT, Timing, compile_source, row, table, timed

from meshes import write_mesh
from meshes.splitting import refine
from verification import run

COMMIT, METHOD = "0323204", "fem_plane_strain"
JOBS = ["drained", "highway", "horseshoe", "metro", "road", "softening", "twin"]
BANDS = ["vertical_closure", "horizontal_closure", "bolt_force", "lining_thrust", "lining_moment"]


def solve(source: Path, case: Path, repeats: int = 1, threads: dict = ONE_THREAD) -> Timing:
    python = sys.executable if source == ROOT else source / ".venv" / "bin" / "python"
    command = [python, "-m", "verification", "run", case, "--method", METHOD, "--json"]
    return timed(command, case.parent, repeats, threads | {"PYTHONPATH": str(source)})


def fixed_meshes(earlier: Path, folder: Path) -> None:
    """Processor time on one thread. The mesh is the example's finest, or that split in four."""
    table(["Example", "Cells", COMMIT, "Now", "Faster by", "Difference"])
    for example, splits in (("road.toml", 0), ("road.toml", 1), ("horseshoe.toml", 0)):
        case = tomllib.loads((ROOT / "examples" / example).read_text("utf-8"))
        mesh = refine(run(case, METHOD).methods[METHOD].mesh.source, splits)
        write_mesh(mesh, folder / "same.msh")
        case["mesh"] = {"file": "same.msh", "unit": "m", "wall": "wall", "levels": 1}
        (folder / "case.toml").write_text(tomli_w.dumps(case), "utf-8")
        both = [solve(source, folder / "case.toml", 3) for source in (earlier, ROOT)]
        then, now = (one.processor_seconds for one in both)
        old, new = (json.loads(one.output)["methods"][METHOD]["wall_displacement"] for one in both)
        times = f"{then:.1f} s", f"{now:.1f} s", f"{then / now:.1f} times"
        row(example, f"{len(mesh.cells):,}", *times, f"{abs(new / old - 1):.0e}")


def holes(earlier: Path, folder: Path) -> None:
    """Those that Kratos is timed on."""
    table(["Hole", COMMIT, "Now", "Faster by"])
    for hole in (Hole(64, 8, 0, 1), Hole(64, 24, 0), Hole(144, 56, 0)):
        (folder / "hole.toml").write_text(hole.case(), "utf-8")
        then, now = (solve(source, folder / "hole.toml", 9).seconds for source in (earlier, ROOT))
        times = f"{then:.2f} s", f"{now:.2f} s", f"{then / now:.2f} times"
        row(f"{hole.radial_cells} × {hole.ring_cells}", *times)


def described(timing: Timing) -> str:
    result = json.loads(timing.output)
    bands = result["bands"][METHOD]
    widest = max(bands[name]["mesh"] for name in BANDS if name in bands)
    design = result["verdict"]["design"]
    return f"{timing.seconds:.1f} s, {timing.megabytes:.0f} MB, {widest:.1%}, {design}"


def whole_jobs(earlier: Path, cases: list[Path]) -> None:
    """On every core: the time, the memory, the widest mesh band, and the design's word."""
    table(["Job", COMMIT, "Now", "Faster by"])
    times = []
    for case in cases:
        then, now = (solve(source, case, threads={}) for source in (earlier, ROOT))
        times.append((then.seconds, now.seconds))
        row(case.name, described(then), described(now), f"{then.seconds / now.seconds:.1f} times")
    old, new = map(statistics.median, zip(*times, strict=True))
    row("Median", f"{old:.1f} s", f"{new:.1f} s", f"{old / new:.1f} times")


if __name__ == "__main__":
    compile_source()
    with tempfile.TemporaryDirectory() as scratch:
        earlier = Path(scratch, "earlier")
        subprocess.run(["git", "clone", "--quiet", ROOT, earlier], check=True)
        subprocess.run(["git", "-C", earlier, "checkout", "--quiet", COMMIT], check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", earlier], check=True)
        subprocess.run([sys.executable, "-m", "venv", earlier / ".venv"], check=True)
        subprocess.run([earlier / ".venv/bin/pip", "install", "-q", "-e", earlier], check=True)
        given = [Path(name).resolve() for name in sys.argv[1:]]
        if not given:
            fixed_meshes(earlier, Path(scratch))
            holes(earlier, Path(scratch))
        whole_jobs(earlier, given or [ROOT / "examples" / f"{name}.toml" for name in JOBS])
