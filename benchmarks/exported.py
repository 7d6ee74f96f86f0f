"""Runs exported models in OpenGeoSys and CalculiX, and times the same mesh side by side.

CalculiX must be on the PATH as `ccx`.
"""

import json
import tempfile
from pathlib import Path

import meshio
import numpy as np
from hole import ROCKPROOF
from peers import HERE, installed
from real_tunnels import toml
from timing import Timing, compile_source, row, table, timed

from meshes import write_mesh
from verification import compare, export, load_case
from verification.workflows.catalogue.entries.second_opinion import TWO_LAYERS

ROCK = {"young_modulus": "2 GPa", "poisson_ratio": 0.3}
STRENGTH = {"cohesion": "1.2 MPa", "friction_angle": "30 deg", "dilation_angle": "30 deg"}
DEEP = {"kind": "deep-tunnel", "stress": {"in_situ": "6 MPa"}, "rock": ROCK | STRENGTH}
SIZES = {"span": "8 m", "height": "7 m"}
YIELDING = {
    "horseshoe": DEEP | {"tunnel": {"shape": "horseshoe", **SIZES}},
    "horseshoe, rounded": DEEP
    | {"tunnel": {"shape": "horseshoe", **SIZES, "corner_radius": "1 m"}},
    "D-shape, rounded": DEEP | {"tunnel": {"shape": "d-shaped", **SIZES, "corner_radius": "1 m"}},
    "two layers, gravity": TWO_LAYERS,
}
TILTED = {"in_situ": "6 MPa", "horizontal_ratio": 0.5, "rotation": "20 deg"}
STEPS = 10


def ours(case: dict, model, folder: Path) -> tuple[Timing, dict]:
    """One mesh and equal steps, as the peers have; with the twin and the audit."""
    write_mesh(model.mesh, folder / "same.msh")
    case = case | {"mesh": {"file": "same.msh", "unit": "m", "wall": "wall", "levels": 1}}
    text = "".join(f"{k} = {toml(v)}\n" for k, v in (case | {"solver": {"steps": STEPS}}).items())
    (folder / "same.toml").write_text(text, "utf-8")
    timing = timed(
        [ROCKPROOF, "run", "same.toml", "--method", "fem_plane_strain", "--json"], folder
    )
    return timing, json.loads(timing.output)["methods"]["fem_plane_strain"]


def kratos(model, folder: Path) -> Timing | None:
    """Its script takes one rock under equal stresses."""
    if model.case.stress.depth:
        return None
    rock, mesh = model.case.rock, model.mesh
    np.savez(
        folder / "input.npz",
        points=mesh.points,
        cells=mesh.cells,
        in_situ=model.case.stress.in_situ,
        steps=STEPS,
        wall=mesh.boundaries["wall"],
        outer=mesh.boundaries["outer"],
        fixed_x=np.flatnonzero(model.held[:, 0]),
        fixed_y=np.flatnonzero(model.held[:, 1]),
        YOUNG_MODULUS=rock.young_modulus,
        POISSON_RATIO=rock.poisson_ratio,
        GEO_COHESION=rock.cohesion,
        GEO_FRICTION_ANGLE=np.degrees(rock.friction_angle),
        GEO_DILATANCY_ANGLE=np.degrees(rock.dilation_angle),
    )
    return timed([installed("kratos") / "python", HERE / "kratos_hole.py"], folder)


def at_places(model, displacement: np.ndarray) -> dict[str, float]:
    """From the three nodes of the wall's edge that passes each place."""
    opening, edges, found = model.case.tunnel.openings[0], model.mesh.boundaries["wall"], {}
    for place, ray in (("crown", (0, 1.0)), ("sidewall", (1.0, 0)), ("invert", (0, -1.0))):
        offsets = model.mesh.points[edges] - opening.toward(np.array(ray))
        edge = np.linalg.norm(offsets[:, 2], axis=1).argmin()
        across, inward = offsets[edge] @ ray[::-1], -displacement[edges[edge], :2] @ ray
        found[f"{place}_displacement"] = np.polyfit(across, inward, 2)[-1]
    return found


def opengeosys(name: str, case: dict, folder: Path) -> None:
    exported = export(case | {"mesh": {"levels": 1}, "solver": {"steps": STEPS}}, "opengeosys")
    exported.save(folder)
    model = exported.model
    own, values = ours(case, model, folder)
    peers = [timed([installed("ogs") / "ogs", "model.prj"], folder), kratos(model, folder)]
    places = difference = faster = ""
    if peers[0].succeeded:
        last = meshio.read(folder / "result_t_1.000000.vtu")
        theirs = at_places(model, last.point_data["displacement"])
        worst = max(abs(values[key] - value) for key, value in theirs.items())
        places = ", ".join(f"{1e3 * value:.3f}" for value in theirs.values())
        difference = f"{100 * worst / max(theirs.values()):.2f} %"
    if finished := [peer.seconds for peer in peers if peer and peer.succeeded]:
        faster = f"{min(finished) / own.seconds:.1f} times"
    times = [
        f"{'' if peer.succeeded else 'fails after '}{peer.seconds:.0f} s" if peer else ""
        for peer in peers
    ]
    cells = f"{len(model.mesh.cells):,}"
    row(name, cells, places, difference, f"{own.seconds:.1f} s", *times, faster)


def calculix(folder: Path) -> None:
    case = load_case(YIELDING["horseshoe"] | {"rock": ROCK, "stress": TILTED})
    exported = export(case, "abaqus")
    exported.save(folder)
    assert timed(["ccx", "model"], folder).succeeded
    last = (folder / "model.dat").read_text().split("displacements")[-1].splitlines()[1:]
    rows = np.hstack([exported.model.mesh.points, np.loadtxt(last)[:, 1:3]])
    np.savetxt(folder / "results.csv", rows, delimiter=",", header="x,y,ux,uy", comments="")
    print(f"\nCalculiX: {compare(case, folder / 'results.csv', sign='tension-positive')!r}")


if __name__ == "__main__":
    compile_source()
    table(
        [
            "Section",
            "Cells",
            "OpenGeoSys's crown, sidewall, invert (mm)",
            "Difference",
            "rockproof",
            "OpenGeoSys",
            "Kratos",
            "Faster by",
        ]
    )
    for name, case in YIELDING.items():
        with tempfile.TemporaryDirectory() as scratch:
            opengeosys(name, case, Path(scratch))
    with tempfile.TemporaryDirectory() as scratch:
        calculix(Path(scratch))
