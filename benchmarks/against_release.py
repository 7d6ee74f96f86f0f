"""Times this checkout against an earlier commit, on one thread and the same mesh.

python benchmarks/against_release.py [COMMIT]
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import tomli_w
from timing import ONE_THREAD, ROOT, compile_source, row, table

from meshes import write_mesh
from verification import run

METHOD = "fem_plane_strain"


def on_its_finest_mesh(example: str, folder: Path) -> int:
    """Writes case.toml, and gives the number of cells."""
    case = tomllib.loads((ROOT / "examples" / example).read_text("utf-8"))
    mesh = run(case, METHOD).methods[METHOD].mesh.source
    write_mesh(mesh, folder / "same.msh")
    case["mesh"] = {"file": "same.msh", "unit": "m", "wall": "wall", "levels": 1}
    (folder / "case.toml").write_text(tomli_w.dumps(case), "utf-8")
    return len(mesh.cells)


def solve(source: Path, folder: Path) -> tuple[float, float]:
    """The processor time of the whole process in s, and the wall displacement."""
    command = [sys.executable, "-m", "verification", "run", "case.toml", "--method", METHOD]
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": str(source)}
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run([*command, "--json"], cwd=folder, env=environment, capture_output=True)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return seconds, json.loads(done.stdout)["methods"][METHOD]["wall_displacement"]


if __name__ == "__main__":
    commit = sys.argv[1] if sys.argv[1:] else "0323204"
    compile_source()
    with tempfile.TemporaryDirectory() as scratch:
        folder, earlier = Path(scratch), Path(scratch, "earlier")
        subprocess.run(["git", "clone", "--quiet", ROOT, earlier], check=True)
        subprocess.run(["git", "-C", earlier, "checkout", "--quiet", commit], check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", earlier], check=True)
        table(["Example", "Cells", commit, "Now", "Faster by", "Difference"])
        for example in ("road.toml", "horseshoe.toml"):
            cells = on_its_finest_mesh(example, folder)
            (then, old), (now, new) = solve(earlier, folder), solve(ROOT, folder)
            times = f"{then:.1f} s", f"{now:.1f} s", f"{then / now:.1f} times"
            row(example, f"{cells:,}", *times, f"{abs(new / old - 1):.0e}")
