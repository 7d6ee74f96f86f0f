"""A case as plain data for another program: its mesh, rocks, supports and steps, in SI.

Only the mesh comes from our own solve, and the stress at rest of ground that is not level.
All names are ours, so that none of the user's text enters another program's input.
"""

from dataclasses import dataclass, replace

import numpy as np

from fem import Bolts, TunnelModel
from fem.arrays import Array, Indices
from fem.ground import SurfaceLoad
from fem.materials.elastic import UNIT
from fem.rock.gravity import settle
from fem.rock.meshed_ground import MeshedGround
from fem.rock.surface import surface_force
from fem.supports.bolt_layout import Layout, discrete, smeared
from fem.supports.contact import Contact, Footing
from meshes import Mesh
from meshes.mesh import OPENING
from verification.cases import bolts, linings
from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import UnsolvedError
from verification.cases.features import F
from verification.cases.reading import load_case
from verification.cases.rocks.model import RockModel
from verification.cases.rocks.unified import UnifiedModel
from verification.cases.stages import WHOLE, Step
from verification.methods.modelling.creep import creep_model
from verification.methods.modelling.staging import dig_name, steps_of
from verification.methods.modelling.tunnel import elastic_below, given_ring, model_of
from verification.methods.quantities import TunnelCase
from verification.methods.solving import solve

# Other programs have no infinite elements, so their rock ends this many widths away.
FAR_WIDTHS = 100.0


@dataclass(frozen=True, eq=False)
class Group:
    """Cells of one rock. elastic: whether they lie so deep that the model lets them not yield."""

    name: str
    cells: Indices
    rock: RockModel
    elastic: bool


@dataclass(frozen=True, eq=False)
class Part:
    """What is dug at once. A tunnel that is dug whole has no cells.

    relief: (nodes, 2) the change of the forces on its wall that is known beforehand: the support
    pressure, and with no cells, the loss of the in-situ forces too.
    """

    cells: Indices
    relief: Array


@dataclass(frozen=True, eq=False)
class BoltLines:
    """number: among the case's bolts, from 1. layout: its lines, and the bolts each stands for."""

    number: int
    table: bolts.Bolts
    layout: Layout

    @property
    def name(self) -> str:
        return f"bolts_{self.number}"


@dataclass(frozen=True, eq=False)
class Shell:
    """A lining. edges: (edges, 3) of the wall, as start, end and middle, with the rock on the left.

    footings: under its free ends. Each goes when its cells are dug.
    """

    number: int
    table: linings.Lining
    edges: Indices
    footings: list[Footing]

    @property
    def name(self) -> str:
        return f"lining_{self.number}"


@dataclass(frozen=True, eq=False)
class Action:
    """In this order: dig, install, release a share of the last part over a duration, and wait.

    ends_stage: whether the results after it are those of the case's stage.
    """

    stage: int
    dig: Part | None
    install: list[BoltLines | Shell]
    release: float
    duration: float
    wait: float
    ends_stage: bool


@dataclass(frozen=True, eq=False)
class Exchange:
    """mesh: its zones are the groups. held: (nodes, 2) where a node cannot move.

    vertical_stress: (nodes,) in situ; times the ratios (4,) it gives σxx, σyy, σzz and σxy.
    point_stress: (cells, 4, 4) in place of those two where they do not hold, at the Gauss points.
    stiffness_factors: (cells,). at_rest: (nodes, 2) the in-situ forces on the mesh's free sides.
    film_thickness: of the rock that joins linings to the wall; zero where they are bonded.
    """

    case: TunnelCase
    mesh: Mesh
    groups: list[Group]
    held: Array
    vertical_stress: Array
    ratios: Array
    stiffness_factors: Array
    at_rest: Array
    actions: list[Action]
    film_thickness: float
    point_stress: Array | None = None

    @property
    def has_weight(self) -> bool:
        return isinstance(self.case, DeepTunnelCase) and bool(self.case.stress.depth)

    def group_of(self, cell: int) -> Group:
        return next(group for group in self.groups if cell in group.cells)

    @property
    def bolts(self) -> list[BoltLines]:
        return [x for one in self.actions for x in one.install if isinstance(x, BoltLines)]

    @property
    def linings(self) -> list[Shell]:
        return [x for one in self.actions for x in one.install if isinstance(x, Shell)]


def exchange_of(case: TunnelCase) -> Exchange:
    """The mesh is the finest that fem_plane_strain arrives at, so the case is solved first."""
    mesh = _mesh_of(case)
    if isinstance(case, CreepCase):
        model, steps = creep_model(case, mesh, False, 1), _creep_steps(case)
        groups = [Group("rock", np.arange(len(mesh.cells)), case.rock, False)]
        ratios, factors, creeps = UNIT, np.ones(len(mesh.cells)), True
    else:
        model, steps, groups = model_of(case, mesh, False, 1), steps_of(case), _groups(case, mesh)
        factors = case.strata.stiffness_factor(mesh.centres())
        ratios, creeps = case.stress.ratios, case.creeps
    rock = replace(model.ground, infinite=False)
    ground = MeshedGround(model.mesh, rock)
    held = ground.fixed.reshape(-1, 2).copy()
    # Rock that flows would come to a stop inside a held boundary, so there the stress stays on.
    if "outer" in mesh.boundaries and case.mesh.outer_boundary == "infinite" and not creeps:
        held[mesh.nodes_on("outer")] = True
    sides = ["outer"] if OPENING in mesh.zones else ["outer", "wall"]
    at_rest, point_stress = np.zeros(mesh.points.shape), None
    if F.SURCHARGE in case.features:
        assert isinstance(case, DeepTunnelCase)
        at_rest += surface_force(ground, [SurfaceLoad(case.stress.surcharge)]).reshape(-1, 2)
    if rock.gravity or F.OWN_RATIO in case.features:
        point_stress = _stress_at_rest(model).reshape(-1, 4, 4)
    for name in mesh.boundaries.keys() & sides:
        at_rest += ground.traction(mesh.boundaries[name]).reshape(-1, 2)
    boundaries = {name: edges for name, edges in mesh.boundaries.items() if ":" not in name}
    return Exchange(
        case,
        replace(mesh, boundaries=boundaries, zones={group.name: group.cells for group in groups}),
        groups,
        held,
        rock.stress_at(mesh.points)[:, 1] / ratios[1],
        ratios,
        factors,
        at_rest,
        _actions(case, model, ground, steps),
        model.film_thickness,
        point_stress,
    )


def _stress_at_rest(model: TunnelModel) -> Array:
    """(points, 4) at the Gauss points."""
    ground = MeshedGround(model.mesh, model.ground)
    if model.ground.gravity:
        settle(ground, model.ground.gravity, model.stepping.inner_tolerance)
    return ground.rock.state["stress"]


def as_exported(case: TunnelCase) -> TunnelCase:
    """With a mesh that reaches as far as another program needs."""
    width, is_endless = 2 * case.radius, case.mesh.outer_boundary == "infinite"
    zones_reach, changes = 0.0, dict[str, object]()
    if isinstance(case, DeepTunnelCase):
        width, zones_reach = np.ptp(case.bounds, axis=0).max(), case.zones_reach
        is_endless = is_endless and not (case.stress.depth or case.mesh.file)
        changes["face"] = None  # it allows no outer radius, so its share is handed on as stages
        if F.FACE in case.features:
            before, after = steps_of(case)
            changes["stages"] = [{"release": before.release}, {"install": [*after.install]}]
    if is_endless:
        far = max(FAR_WIDTHS * width, 2 * zones_reach, case.mesh.outer_radius or 0)
        changes["mesh.outer_radius"] = f"{far} m"
    changed = load_case(case, changes)
    assert isinstance(changed, DeepTunnelCase | CreepCase)
    return changed


def _mesh_of(case: TunnelCase) -> Mesh:
    answers = solve(as_exported(case), ["fem_plane_strain"])
    if not answers.methods:
        reason = (answers.failures | answers.skipped)["fem_plane_strain"]
        raise UnsolvedError(f"{case.origin}: there is no mesh to export: {reason}")
    field = answers.methods["fem_plane_strain"].mesh
    assert field
    assert field.source
    return field.source


def _creep_steps(case: CreepCase) -> list[Step]:
    """Each of the case's times ends a step, and a support that goes in later begins a stage."""
    due = {one.name: one.installed_at for one in case.linings}
    due |= {one.name: one.installed_at for one in case.bolt_sets}
    first = tuple(name for name in due if due[name] is None)
    steps, now = [Step(1, (WHOLE,), first, release=1)], 0.0
    for time in sorted({*case.times, *case.placings}):
        stage = steps[-1].stage
        if time > now:
            steps.append(Step(stage, wait=time - now))
        if time in case.placings:
            steps.append(Step(stage + 1, install=tuple(name for name in due if due[name] == time)))
        now = time
    return steps


def _actions(
    case: TunnelCase, model: TunnelModel, ground: MeshedGround, steps: list[Step]
) -> list[Action]:
    """The ground is dug as the steps go, since a footing stands on what is left at that time."""
    contact, actions = Contact(ground, model.film_thickness), []
    tables = {one.name: (case.linings.index(one) + 1, one) for one in case.linings}
    sets = {one.name: (case.bolt_sets.index(one) + 1, one) for one in case.bolt_sets}

    def placed(name: str) -> BoltLines | Shell:
        support = model.supports[name]
        if isinstance(support, Bolts):
            return BoltLines(
                *sets[name], (smeared if support.smeared else discrete)(ground, support)
            )
        edges, before = model.mesh.boundaries[support.wall], len(contact.footings)
        if model.film_thickness:
            contact.add_film(edges)
            contact.add_footings(edges, tables[name][1].depth)
        return Shell(*tables[name], edges, contact.footings[before:])

    for step, following in zip(steps, [*steps[1:], None], strict=True):
        part = _dug(model, ground, dig_name(step.dig)) if step.dig else None
        supports = [placed(name) for name in step.install]
        release = step.release if step.release > 1e-9 else 0.0
        is_last = following is None or following.stage != step.stage
        actions.append(
            Action(step.stage, part, supports, release, step.duration, step.wait, is_last)
        )
    return actions


def _dug(model: TunnelModel, ground: MeshedGround, name: str) -> Part:
    mesh, relief = model.mesh, np.zeros(ground.size)
    if len(wall := mesh.boundaries[name]):
        relief += ground.traction(wall, model.support_pressure * UNIT)
    if name in mesh.zones:
        ground.remove(ground.rock, mesh.zones[name])
    else:
        relief -= ground.traction(wall)
    cells = mesh.zones.get(name, np.zeros(0, np.intp))
    return Part(cells, relief[: mesh.points.size].reshape(-1, 2))


def _cells_to_dig(case: DeepTunnelCase, mesh: Mesh) -> dict[str, Indices]:
    if not case.parts:
        return {OPENING: mesh.zones[OPENING]} if case.has_cells_to_dig else {}
    dug = mesh.zones[OPENING]
    parts = case.division.part_at(mesh.centres()[dug])
    return {f"part_{n}": dug[parts == part.name] for n, part in enumerate(case.parts, start=1)}


def _groups(case: DeepTunnelCase, mesh: Mesh) -> list[Group]:
    centres = mesh.centres()
    rocks = {f"layer_{n}": layer.rock for n, layer in enumerate(case.layers, 1)}
    rocks["rock"] = case.rock
    zones = {f"zones.{name}": f"zone_{n}" for n, name in enumerate(case.zone_tables, start=1)}
    rocks |= {zones[key]: rock for key, rock in case.rocks.items() if key in zones}
    names = np.array([*rocks], dtype=object)[case.geology.rock_at(centres)]
    for name in case.zones:
        names[mesh.zones[name]] = zones[f"zones.{name}"]
    if not case.bolts and (ring := given_ring(case)):
        names[np.linalg.norm(centres, axis=1) < case.radius + case.ring_thickness] = "ring"
        rocks["ring"] = UnifiedModel.model_construct(**vars(ring))
    for part, cells in _cells_to_dig(case, mesh).items():
        own = np.unique(names[cells]).tolist()
        for name in own:  # a part that crosses a border keeps both rocks
            new = part if len(own) == 1 else f"{part}_{name}"
            names[cells[names[cells] == name]], rocks[new] = new, rocks[name]
    is_deep = centres[:, 1] < elastic_below(case)
    groups = [
        Group(
            f"deep_{name}" if deep else name,
            np.flatnonzero((names == name) & (is_deep == deep)),
            rock,
            deep,
        )
        for name, rock in rocks.items()
        for deep in (False, True)
    ]
    return [group for group in groups if len(group.cells)]
