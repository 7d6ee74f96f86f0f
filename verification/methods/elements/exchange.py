"""A case as plain data for another program: its mesh, rocks, in-situ stress and loads."""

from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Array, Indices
from fem.ground import layer_at, stiffness_factor
from fem.rock.meshed_ground import MeshedGround
from meshes import Mesh
from meshes.mesh import OPENING
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import UnsolvedError
from verification.cases.reading import load_case
from verification.cases.rocks.model import RockModel
from verification.cases.table import Case
from verification.methods.modelling.staging import steps_of
from verification.methods.modelling.tunnel import elastic_below, ground_of
from verification.methods.solving import solve

# Other programs have no infinite elements, so their rock ends this many widths away, and is held.
FAR_WIDTHS = 100.0


@dataclass(frozen=True, eq=False)
class Group:
    """Cells of one rock. elastic: whether they lie so deep that the model lets them not yield."""

    name: str
    cells: Indices
    rock: RockModel
    elastic: bool


@dataclass(frozen=True, eq=False)
class Exchange:
    """mesh: its zones are the groups. held: (nodes, 2) in SI, as are all others.

    vertical_stress: (nodes,) in situ; times the case's ratios it gives the whole stress.
    stiffness_factors: (cells,). at_rest: (nodes, 2) the in-situ forces on the wall and the outside.
    relief: (nodes, 2) their change in the whole excavation.
    shares: of that relief, at the end of each stage.
    """

    case: DeepTunnelCase
    mesh: Mesh
    groups: list[Group]
    held: Array
    vertical_stress: Array
    stiffness_factors: Array
    at_rest: Array
    relief: Array
    shares: list[float]


def exchange_of(case: DeepTunnelCase) -> Exchange:
    """The mesh is the finest that fem_plane_strain arrives at, so the case is solved first."""
    finite: Case = case
    if not (case.stress.depth or case.mesh.file or case.mesh.outer_radius):
        far = FAR_WIDTHS * np.ptp(case.bounds, axis=0).max()
        finite = load_case(case, {"mesh.outer_radius": f"{far} m", "face": None})
    answers = solve(finite, ["fem_plane_strain"])
    if not answers.methods:
        reason = (answers.failures | answers.skipped)["fem_plane_strain"]
        raise UnsolvedError(f"{case.origin}: there is no mesh to export: {reason}")
    field = answers.methods["fem_plane_strain"].mesh
    assert field
    assert field.source
    mesh, rock = field.source, replace(ground_of(case, False), infinite=False)
    ground = MeshedGround(mesh, rock)
    held = ground.fixed.reshape(-1, 2).copy()
    if "outer" in mesh.boundaries and case.mesh.outer_boundary == "infinite":
        held[mesh.nodes_on("outer")] = True
    groups, depths = _groups(case, mesh), (case.stress.depth or 0) - mesh.centres()[:, 1]
    loaded = [edges for name, edges in mesh.boundaries.items() if name in ("wall", "outer")]
    shares = np.cumsum([step.release for step in steps_of(case) if step.release > 1e-9])
    return Exchange(
        case,
        replace(mesh, zones={group.name: group.cells for group in groups}),
        groups,
        held,
        rock.stress_at(mesh.points)[:, 1] / case.stress.ratios[1],
        stiffness_factor(case.column, depths),
        ground.traction(np.vstack(loaded)).reshape(-1, 2),
        ground.dig("wall", case.tunnel.support_pressure).reshape(-1, 2),
        (shares / shares[-1]).tolist(),
    )


def _groups(case: DeepTunnelCase, mesh: Mesh) -> list[Group]:
    """Their names are ours, so that none of the user's text enters another program's input."""
    y = mesh.centres()[:, 1]
    number = layer_at(case.column, (case.stress.depth or 0) - y)
    rocks = {f"layer_{n}": layer.rock for n, layer in enumerate(case.layers, 1)} | {
        "rock": case.rock
    }
    for n, (name, rock) in enumerate(case.zones.items(), start=1):
        number[mesh.zones[name]], rocks[f"zone_{n}"] = len(rocks), rock
    if case.parts:
        dug = mesh.zones[OPENING]
        names = case.division.part_at(mesh.centres()[dug])
        for n, part in enumerate(case.parts, start=1):
            number[dug[names == part.name]], rocks[f"part_{n}"] = len(rocks), case.host_rock
    groups = [
        Group(
            f"deep_{name}" if deep else name,
            np.flatnonzero((number == n) & ((y < elastic_below(case)) == deep)),
            rock,
            deep,
        )
        for n, (name, rock) in enumerate(rocks.items())
        for deep in (False, True)
    ]
    return [group for group in groups if len(group.cells)]
