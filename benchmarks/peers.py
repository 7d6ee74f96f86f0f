"""Installing and running Kratos GeoMechanics and OpenGeoSys. Writing their input is not timed."""

import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
from hole import COHESION, FRICTION, IN_SITU, POISSON_RATIO, YOUNG_MODULUS, Hole
from timing import Timing, timed

HERE = Path(__file__).resolve().parent
PACKAGES = {
    "kratos": [
        "numpy",
        *(
            f"Kratos{name}==10.4.4"
            for name in ("Multiphysics", "GeoMechanicsApplication", "LinearSolversApplication")
        ),
    ],
    "ogs": ["ogs==6.5.9"],
    "pardiso": ["pypardiso"],
}


def installed(peer: str) -> Path:
    """The bin folder of the peer's own environment."""
    home = HERE / ".peers" / peer
    if not (home / "complete").exists():
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
        subprocess.run([home / "bin" / "pip", "install", "--quiet", *PACKAGES[peer]], check=True)
        (home / "complete").touch()
    return home / "bin"


def _wall_displacement(hole: Hole, displacement: np.ndarray) -> float:
    return float(np.linalg.norm(displacement[hole.mesh().nodes_on("wall")], axis=1).mean())


def run_kratos(hole: Hole, folder: Path, repeats: int) -> tuple[Timing, float]:
    """The timing and the wall displacement; the fields are left in result.vtu."""
    mesh = hole.mesh()
    rock = {
        "YOUNG_MODULUS": YOUNG_MODULUS,
        "POISSON_RATIO": POISSON_RATIO,
        "GEO_COHESION": COHESION,
    }
    rock |= {"GEO_FRICTION_ANGLE": FRICTION, "GEO_DILATANCY_ANGLE": hole.dilation}
    np.savez(
        folder / "input.npz",
        points=mesh.points,
        cells=mesh.cells,
        in_situ=IN_SITU,
        steps=hole.steps,
        **mesh.boundaries,
        **rock,
    )
    timing = timed([installed("kratos") / "python", HERE / "kratos_hole.py"], folder, repeats)
    if not timing.succeeded:
        return timing, np.nan
    found = np.load(folder / "output.npz")
    points = np.pad(mesh.points, ((0, 0), (0, 1)))
    meshio.write(
        folder / "result.vtu",
        meshio.Mesh(
            points,
            [("quad8", mesh.cells)],
            {"displacement": found["displacement"]},
            {"stress": [found["stress"]]},
        ),
    )
    return timing, _wall_displacement(hole, found["displacement"])


def run_ogs(
    hole: Hole, folder: Path, repeats: int, transition_angle: float = 29
) -> tuple[Timing, float]:
    """As run_kratos. OpenGeoSys rounds Mohr-Coulomb's corners from the transition angle on."""
    mesh = hole.mesh()
    points = np.pad(mesh.points, ((0, 0), (0, 1)))
    meshio.write(folder / "rock.vtu", meshio.Mesh(points, [("quad8", mesh.cells)]))
    for name, edges in mesh.boundaries.items():
        nodes, local = np.unique(edges, return_inverse=True)
        numbers = (
            {"bulk_node_ids": nodes.astype(np.uint64)},
            {"bulk_element_ids": [mesh.cells_behind(name)[0].astype(np.uint64)]},
        )
        meshio.write(
            folder / f"{name}.vtu",
            meshio.Mesh(points[nodes], [("line3", local.reshape(edges.shape))], *numbers),
        )
    values = {
        "E": YOUNG_MODULUS,
        "nu": POISSON_RATIO,
        "c": COHESION,
        "phi": FRICTION,
        "psi": hole.dilation,
        "p": IN_SITU,
    }
    project = (
        (HERE / "ogs_hole.prj")
        .read_text()
        .format(**values, transition=transition_angle, steps=hole.steps, step=1 / hole.steps)
    )
    (folder / "hole.prj").write_text(project)
    timing = timed([installed("ogs") / "ogs", "hole.prj"], folder, repeats)
    if not timing.succeeded:
        return timing, np.nan
    (folder / f"out_{hole.steps}.vtu").replace(folder / "result.vtu")
    return timing, _wall_displacement(
        hole, meshio.read(folder / "result.vtu").point_data["displacement"]
    )
