"""Times the commands that users run. Takes about eight minutes."""

import tempfile
from pathlib import Path

import numpy as np
from hole import COHESION, FRICTION, IN_SITU, POISSON_RATIO, YOUNG_MODULUS
from timing import ROCKPROOF, ROOT, compile_source, row, table, timed

from analytic import Rock, SelfSimilar, Tunnel
from verification import template

EXAMPLES = ROOT / "examples"
HOLE = EXAMPLES / "hole.toml"


def million_rows(path: Path) -> None:
    radii = np.linspace(1, 10, 1_000_000)
    fields = SelfSimilar(
        Tunnel(1, IN_SITU), Rock(YOUNG_MODULUS, POISSON_RATIO, COHESION, np.radians(FRICTION))
    ).fields(radii)
    header = "r (m),sr (MPa),st (MPa),sz (MPa),u (m)"
    np.savetxt(path, np.column_stack([radii, *fields]), "%.8g", ",", header=header, comments="")


def commands() -> dict[str, list]:
    runs = {
        f"run {path.name}": ["run", path]
        for path in sorted(EXAMPLES.glob("*.toml"))
        if "power" not in path.name
    }
    formulas = [
        "sweep",
        HOLE,
        "--method",
        "closed_form",
        "--method",
        "exact",
        "--vary",
        "rock.b=0..1:100",
    ]
    elements = ["sweep", HOLE, "--method", "fem_plane_strain", "--vary", "rock.b=0..1:60"]
    return {
        "--help": ["--help"],
        "run, formulas only": ["run", HOLE, "--method", "closed_form", "--method", "exact"],
        **runs,
        "run, the loosening template": ["run", "loosening.toml"],
        "compare, a million rows": ["compare", HOLE, "million.csv"],
        "design bolt-design.toml": ["design", EXAMPLES / "bolt-design.toml"],
        "sweep, 1,000 points of two formulas": [
            *formulas,
            "--vary",
            "rock.cohesion=2..6 MPa:10",
            "--out",
            "a",
        ],
        "sweep, 10,000 points of two formulas": [
            *formulas,
            "--vary",
            "rock.cohesion=2..6 MPa:100",
            "--out",
            "b",
        ],
        "sweep, 60 element points, one core": [*elements, "--jobs", "1", "--out", "c"],
        "sweep, 60 element points, two cores": [*elements, "--jobs", "2", "--out", "d"],
        "verify": ["verify"],
    }


if __name__ == "__main__":
    compile_source()
    table(["Command", "Seconds", "MB, largest process"])
    with tempfile.TemporaryDirectory() as scratch:
        million_rows(Path(scratch, "million.csv"))
        Path(scratch, "loosening.toml").write_text(template("loosening"), "utf-8")
        for name, arguments in commands().items():
            timing = timed(
                [ROCKPROOF, *arguments], Path(scratch), 5 if name.endswith(("help", "only")) else 1
            )
            row(
                name,
                f"{timing.seconds:.3g}" + (" (status not 0)" if not timing.succeeded else ""),
                f"{timing.megabytes:.0f}",
            )
