"""From a case to the tunnel model of the finite elements."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from analytic.problem import Rock, UnstableGroundError
from fem import (
    Bedded,
    Elastic,
    Ground,
    Layer,
    Material,
    Plastic,
    Softening,
    Stepping,
    TunnelModel,
    UnifiedStrength,
    Water,
)
from fem.arrays import Array, Indices
from fem.materials.elastic import UNIT
from fem.materials.smooth_flow import SmoothFlow
from fem.materials.unyielding import Unyielding
from fem.materials.zoned import Zoned
from fem.rock.continuum import distance_from_axis, edge_shapes
from fem.strata import Strata, under_gravity
from fem.supports.bolts import Bolts
from fem.supports.linings import Lining
from meshes import Mesh
from meshes.mesh import OPENING
from meshes.stations import Stations
from verification.cases.bolts import TunnelBolts
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError
from verification.cases.parts import Placed
from verification.cases.rocks.model import RockModel
from verification.cases.rocks.unified import SmoothFlowModel
from verification.cases.stages import Step
from verification.methods.modelling.staging import dig_name, stage_lists, steps_of
from verification.methods.modelling.supports import bolts_of, lining_of, with_segments
from verification.methods.modelling.surface import check_bearing

STEPS = 20
BOLT_SEGMENTS = 64
PLATE_POINTS = 32
# In radii: the film of rock behind linings with free ends.
FILM = 0.002
# At a fineness of one: the first-order error of a time step. The result is of second order.
TIME_TOLERANCE = 1e-3
# Under gravity, rock is elastic from this many widths below the openings. It is there for its
# stiffness, and far enough down few rocks can bear a fixed ratio of their stresses.
YIELDING_DEPTH = 5.0
# But it can yield down to this many times the width of all loads on the surface, or its relief.
BEARING_DEPTH = 2.0


def material_of(rock: Rock, smooth_flow: bool = False) -> Material:
    strength = UnifiedStrength(rock.cohesion, rock.friction_angle, rock.dilation_angle, rock.b)
    solid = Elastic.from_young(rock.young_modulus, rock.poisson_ratio)
    return Plastic(solid, SmoothFlow(strength) if smooth_flow else strength)


def given_ring(case: DeepTunnelCase) -> Rock | None:
    """The rock of [reinforced_ring], which keeps the native angles and b."""
    if not (ring := case.reinforced_ring):
        return None
    rock = case.rock.coulomb(case.mean_stress)
    return Rock(
        ring.young_modulus,
        ring.poisson_ratio,
        ring.cohesion,
        rock.friction_angle,
        rock.dilation_angle,
        rock.b,
    )


def elastic_below(case: DeepTunnelCase) -> float:
    if not case.stress.depth:
        return -np.inf
    loaded = sum(np.ptp(one.edges) for one in case.surface_loads if one.edges)
    under_openings = case.bounds[0, 1] - YIELDING_DEPTH * np.ptp(case.bounds, axis=0).max()
    heights = [y for _, y in case.stress.surface or [(0, case.stress.depth)]]
    return min(under_openings, min(heights) - BEARING_DEPTH * max(loaded, np.ptp(heights)))


def _solid(material: Material) -> Material:
    return material.solid if isinstance(material, Plastic | Softening | Bedded) else material


def water_of(case: DeepTunnelCase) -> Water | None:
    if not (case.water and case.is_wet):
        return None
    water = Water(case.pore_pressure, case.water_radius or np.inf)
    if case.stress.depth:
        water = case.water.under(case.stress.depth)
    lining = case.watertight_lining
    return replace(water, watertight=case.is_watertight, sealed_by=lining.name if lining else None)


def _with_weight(case: DeepTunnelCase, law_of: Callable[[RockModel], Material]) -> Ground:
    rocks = case.strata.rocks if case.has_gravity_step else case.column
    layers = [Layer(x.thickness, x.unit_weight, law_of(x.material), x.stiffening) for x in rocks]
    ratios, water, surcharge = case.layer_ratios, water_of(case), case.stress.surcharge
    if case.has_gravity_step:
        return under_gravity(Strata(case.geology, layers), ratios, water, surcharge, case.axis[0])
    return Ground.layered(layers, case.stress.depth or 0.0, ratios, water, surcharge)


def ground_of(case: DeepTunnelCase, axisymmetric: bool) -> Ground:
    held = case.supports or case.reinforced_ring or case.tunnel.support_pressure
    if not (case.rock.stands_unsupported() or held or len(case.rocks) > 1):
        raise UnstableGroundError("without cohesion it needs support")
    zones = {name: rock.material() for name, rock in case.zones.items()}
    if case.stress.depth:
        ground = _with_weight(case, lambda rock: rock.material())

        def layered(positions: Array) -> Material:
            deep = positions[:, 1] < elastic_below(case)
            if not case.creeps:
                return Unyielding(ground.material_at(positions), deep)
            creeping = _with_weight(case, lambda rock: _solid(rock.material()))
            rocks = [ground.material_at(positions[~deep]), creeping.material_at(positions[deep])]
            return Zoned(rocks, deep.astype(np.intp))

        return replace(ground, material=layered, zones=zones)

    def material(positions: Array) -> Material:
        if case.geology.bodies:
            rocks = [one.material.material() for one in case.strata.rocks]
            return Zoned(rocks, case.geology.rock_at(positions))
        if case.bolts or not (ring := given_ring(case)):
            return case.rock.material()
        radii = distance_from_axis(positions, axisymmetric)
        inside = (radii > case.radius) & (radii < case.radius + case.ring_thickness)
        reinforced = material_of(ring, isinstance(case.rock, SmoothFlowModel))
        return Zoned([case.rock.material(), reinforced], inside.astype(np.intp))

    return Ground(
        material,
        lambda positions: np.tile(
            case.centre_stress - case.pore_pressure * UNIT, (len(positions), 1)
        ),
        case.mesh.outer_boundary == "infinite",
        zones,
        water=water_of(case),
    )


def supports_on(case: DeepTunnelCase, wall: str, segments: int) -> dict[str, Bolts | Lining]:
    """All round one boundary of the mesh."""
    linings = {
        one.name: with_segments(case, one, lining_of(one, case.length_of(one), wall))
        for one in case.linings
    }
    return {**linings, **{one.name: bolts_of(one, segments, wall) for one in case.bolt_sets}}


def bolt_stations(case: DeepTunnelCase, bolts: TunnelBolts, half: bool) -> Stations:
    """half: only those on the right."""
    every = case.stations_of(bolts)
    kept = (every.points[:, 0] > case.bounds[:, 0].mean()) | (not half)
    return Stations(*(values[kept] for values in every))


def _divided(case: DeepTunnelCase, mesh: Mesh) -> Mesh:
    """With a zone and a boundary for each dig, and a boundary for each support."""
    edges, division = mesh.boundaries["wall"], case.division
    shapes = edge_shapes(mesh.points[edges], 3)
    points, normals = shapes.positions[:, 1], -shapes.normals[:, 1]
    boundaries, zones = dict(mesh.boundaries), dict(mesh.zones)
    for one in case.supports:
        boundaries[f"support: {one.name}"] = edges[division.covers(one, points, normals)]
        if one.against:
            boundaries[f"support: {one.name}"] = _face_of(case, one, mesh)
    if case.parts:
        cells, behind = mesh.zones[OPENING], division.part_behind(points, normals)
        parts = division.part_at(mesh.centres()[cells])
        for dig in (step.dig for step in steps_of(case) if step.dig):
            boundaries[dig_name(dig)] = edges[np.isin(behind, dig)]
            zones[dig_name(dig)] = cells[np.isin(parts, dig)]
    return replace(mesh, boundaries=boundaries, zones=zones)


def _face_of(case: DeepTunnelCase, support: Placed, mesh: Mesh) -> Indices:
    """The edges of a support that is against a part, with that part on their left."""
    cells = mesh.zones[OPENING]
    edges, centres = mesh.edges().reshape(-1, 4, 3)[cells], mesh.centres()[cells]
    parts = case.division.part_at(centres)
    is_meant = support.holds(centres, case.division.opening_at(centres))
    behind = edges[(parts == support.against) & is_meant].reshape(-1, 3)
    return behind[np.isin(behind[:, 2], edges[np.isin(parts, support.part)])]


def in_quarter(mesh: Mesh) -> bool:
    return bool(mesh.points[:, 1].min() > mesh.centre[1] - 1e-9 * np.abs(mesh.points).max())


def model_of(
    case: DeepTunnelCase,
    mesh: Mesh,
    axisymmetric: bool,
    fineness: float,
    steps: Sequence[Step] = (),
) -> TunnelModel:
    """Load steps and bolt segments are refined with the mesh, so that its estimate covers them."""
    ground = ground_of(case, axisymmetric)
    _check_at_rest(case, ground, mesh)
    check_bearing(case)
    supports = supports_on(case, "wall", round(BOLT_SEGMENTS * fineness))
    if case.is_divided:
        mesh = _divided(case, mesh)
        supports = {name: replace(one, wall=f"support: {name}") for name, one in supports.items()}
    if case.has_cells_to_dig and not case.parts:
        mesh = replace(mesh, zones={**mesh.zones, "wall": mesh.zones[OPENING]})
    for table in () if axisymmetric or in_quarter(mesh) else case.bolt_sets:
        half = mesh.points[:, 0].min() > mesh.centre[0] - 1e-6 * case.radius
        bolts = supports[table.name]
        assert isinstance(bolts, Bolts)
        supports[table.name] = replace(
            bolts,
            stations=bolt_stations(case, table, half),
            centres=[opening.centre for opening in case.tunnel.openings],
            plate_points=PLATE_POINTS,
        )
    has_free_ends = any(one.part or one.lines for one in case.linings)
    return TunnelModel(
        mesh,
        ground,
        supports,
        [stage for stages in stage_lists(case, steps or steps_of(case)) for stage in stages],
        case.tunnel.support_pressure,
        axisymmetric,
        stepping=Stepping(
            (case.solver.steps or STEPS) * fineness,
            case.solver.steps is None,
            time_tolerance=TIME_TOLERANCE / fineness**2,
            by_displacement=not case.is_radial,
        ),
        film_thickness=FILM * case.radius if has_free_ends else 0.0,
        surface_loads=[one.described() for one in case.surface_loads_of(0)],
    )


def _check_at_rest(case: DeepTunnelCase, ground: Ground, mesh: Mesh) -> None:
    """A gravity step needs no check: it brings the stress within the strength."""
    if ground.gravity:
        return
    centres = mesh.centres()
    parts = [(ground.material_at(centres), centres)]
    parts += [(material, centres[mesh.zones[name]]) for name, material in ground.zones.items()]
    for material, places in parts:
        in_situ = ground.stress_at(places)
        borne = material.update(0 * in_situ, 0, {"stress": in_situ})[0]
        is_borne = np.isclose(borne, in_situ, atol=1e-9 * in_situ.max()).all(axis=1)
        if not is_borne.all():
            raise _unbearable(case, places[is_borne.argmin()])


def _unbearable(case: DeepTunnelCase, place: Array) -> KeyProblemError:
    number = case.geology.rock_at(place[None])[0]
    owner, layer = [*case.rocks][number], dict(enumerate(case.layers)).get(number)
    key = "axial_ratio" if case.stress.ratios_in(layer)[0] == 1 else "horizontal_ratio"
    table = owner if layer and getattr(layer, key) is not None else "stress"
    rock = f"the rock of {owner}" if number > len(case.layers) else "the rock"
    if (beds := case.rocks[owner].bedding) and beds.slips:
        rock += f", with the beds of [{owner}.bedding],"
    return KeyProblemError(
        f"{table}.{key}", f"{rock} cannot bear this in-situ stress; bring it nearer to 1"
    )
