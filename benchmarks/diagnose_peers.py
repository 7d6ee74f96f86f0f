"""Gives the peers' own results to `compare`: as they are, and with each known mistake put in."""

import tempfile
from dataclasses import replace
from pathlib import Path

import meshio
from hole import IN_SITU, POISSON_RATIO, YOUNG_MODULUS, Hole
from peers import run_kratos, run_ogs
from timing import ROOT, row, table

from verification import compare

HOLE = Hole(64, 24, 0)
INITIAL_STRAIN = IN_SITU * (1 + POISSON_RATIO) * (1 - 2 * POISSON_RATIO) / YOUNG_MODULUS
RIGHT = {"sign": "tension-positive", "units": {"stress": "MPa"}}

# The diagnosis that is due: the model, the flags, and the strain that is added to the result.
TRIALS = {
    "none": (HOLE, RIGHT, 0),
    # With no flag, OpenGeoSys's file would tell its own sign.
    "tension_positive": (HOLE, RIGHT | {"sign": "compression-positive"}, 0),
    "unit_factor": (HOLE, RIGHT | {"units": {"stress": "kPa"}}, 0),
    "initial_displacement": (HOLE, RIGHT, INITIAL_STRAIN),
    "diameter_for_radius": (replace(HOLE, radius=2, outer_radius=100), RIGHT, 0),
    # Cells of the same size as out to 50 radii; OpenGeoSys does not converge on 64 of them here.
    "near_boundary": (replace(HOLE, outer_radius=5, radial_cells=26), RIGHT, 0),
    "associated_flow": (replace(HOLE, dilation=30), RIGHT, 0),
}

if __name__ == "__main__":
    table(["Peer", "Mistake", "Largest error", "Passed", "Diagnosis"])
    wrong = 0
    for peer, run in (("Kratos", run_kratos), ("OpenGeoSys", run_ogs)):
        for due, (hole, flags, strain) in TRIALS.items():
            with tempfile.TemporaryDirectory() as scratch:
                timing, _ = run(hole, Path(scratch), 1)
                if not timing.succeeded:
                    row(peer, due, "", "", "the peer did not converge")
                    wrong += 1
                    continue
                path = Path(scratch, "result.vtu")
                if strain:
                    grid = meshio.read(path)
                    moved = grid.point_data["displacement"][:, :2] - strain * grid.points[:, :2]
                    meshio.write(
                        path,
                        meshio.Mesh(
                            grid.points,
                            grid.cells,
                            {**grid.point_data, "displacement": moved},
                            grid.cell_data,
                        ),
                    )
                found = compare(ROOT / "examples" / "hole.toml", path, **flags)
            names = ", ".join(sorted({mistake.name for mistake in found.diagnosis})) or "none"
            row(peer, due, f"{max(check.error for check in found.checks):.2%}", found.passed, names)
            wrong += names != due or found.passed != (due == "none")
    raise SystemExit(wrong)
