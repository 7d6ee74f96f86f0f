"""What the tables of a deep-tunnel case ask of each other."""

import re

import numpy as np

from verification.cases.bolts import TunnelBolts
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError
from verification.cases.features import DEPARTURES, UNEVEN, named
from verification.cases.ground_checks import check_ground, is_underground, reach_the_surface
from verification.cases.in_situ import stiffening_of
from verification.cases.linings import TunnelLining
from verification.cases.loosened_ground import check_loosening
from verification.cases.parts import Region
from verification.cases.rocks.burgers import BurgersModel
from verification.cases.rocks.elastic import ElasticModel
from verification.cases.rocks.model import CreepingModel
from verification.cases.surface_checks import check_surface_loads
from verification.cases.table import as_label
from verification.cases.text import suggest
from verification.cases.water_checks import check_water

MOST_BOLTS_IN_A_RING = 400
# In radii: a named point this near the wall is taken to be on it.
WALL_SLACK = 0.005
# Of an opening's area: a part that is smaller counts as having none.
LEAST_PART = 1e-3


def check_consistency(case: DeepTunnelCase) -> None:
    """Raises KeyProblemError."""
    for check in (_ground, check_water, _parts, _supports, _ring, _time, _face, _mesh, _points):
        check(case)
    check_surface_loads(case)
    case.steps()
    _later_work(case)
    check_loosening(case)
    _plastic_radius(case)


def _plastic_radius(case: DeepTunnelCase) -> None:
    key, limit = "limits.plastic_radius", case.limits.plastic_radius
    if limit and not case.can_yield:
        raise KeyProblemError(key, "no rock of the case can yield; give it a strength")
    if limit and limit <= case.radius:
        raise KeyProblemError(
            key, f"it counts from the tunnel's centre, so give more than {case.radius:.4g} m"
        )


def _ground(case: DeepTunnelCase) -> None:
    if case.stress.depth is None:
        case.refuse(("layers",), "layers need gravity, from stress.depth")
        case.refuse(("safety",), "a factor of safety needs gravity, from stress.depth")
        for lining in (one for one in case.linings if one.weight):
            key = f"{case.key_of(lining)}.unit_weight"
            raise KeyProblemError(key, "it acts only with stress.depth; remove it")
        for key in ("factor_of_safety", "surface_settlement"):
            if getattr(case.limits, key):
                raise KeyProblemError(f"limits.{key}", "it needs gravity; give stress.depth")
    check_ground(case)
    for key, rock in case.rocks.items():
        is_a_group = key in (f"zones.{name}" for name in case.zones)
        if case.stress.depth and not (rock.unit_weight or is_a_group):
            raise KeyProblemError(
                f"{key}.unit_weight", 'stress.depth needs it, such as "22 kN/m^3"'
            )
    for key, rock in case.rocks.items():
        if rock.unit_weight is not None and not case.stress.depth:
            raise KeyProblemError(f"{key}.unit_weight", "it acts only with stress.depth; remove it")
        if stiffening_of(rock) and (not case.stress.depth or key.startswith("zones.")):
            raise KeyProblemError(
                f"{key}.modulus_gradient", "it acts only in layers under stress.depth; remove it"
            )
    for key, rock in case.rocks.items():
        if isinstance(rock, BurgersModel) and not rock.shear_modulus:
            raise KeyProblemError(f"{key}.shear_modulus", "missing; staged rock needs a spring")
    if case.tunnel.support_pressure >= case.mean_stress:
        raise KeyProblemError("tunnel.support_pressure", "give less than the in-situ stress")


def _parts(case: DeepTunnelCase) -> None:
    if not case.parts:
        return
    names = [part.name for part in case.parts]
    areas = {name: each.sum() for name, each in case.division.areas.items()}
    least = LEAST_PART * case.tunnel.openings[0].area
    for number, part in enumerate(case.parts, start=1):
        _region(case, part, f"parts.{number}")
        if names.index(part.name) < number - 1:
            raise KeyProblemError(f"parts.{number}.name", "another part has it; give each its own")
        if areas[part.name] < least:
            (left, low), (right, high) = case.bounds
            raise KeyProblemError(
                f"parts.{number}",
                f"{part.name!r} has no area that the parts before it leave; move its limits. The "
                f"section runs from ({left:.4g} m, {low:.4g} m) to ({right:.4g} m, {high:.4g} m)",
            )
    if areas[""] > 1e-6 * least:
        raise KeyProblemError(
            "parts", f"they leave {areas['']:.3g} m² undug; end with a part that has only a name"
        )


def _region(case: DeepTunnelCase, region: Region, key: str) -> None:
    if (region.opening or 0) > (count := len(case.tunnel.centres)):
        raise KeyProblemError(f"{key}.opening", f"tunnel.centres has {count}; give at most that")


def _supports(case: DeepTunnelCase) -> None:
    if not case.bolts:
        case.refuse(("design",), "there are no [bolts] to design")
    names, parts = set[str](), [part.name for part in case.parts]
    for support in case.supports:
        key, name = case.key_of(support), as_label(support.name)
        if name in names:
            raise KeyProblemError(f"{key}.name", "another support has it; give each its own name")
        names.add(name)
        _region(case, support, key)
        for part in (part for part in support.part if part not in parts):
            mend = suggest(part, parts) if parts else "remove it, or add [[parts]]"
            raise KeyProblemError(f"{key}.part", f"there is no part {part!r}; {mend}")
        if support.against:
            _against(case, support, key)
        if not (support.is_everywhere or len(case.stations_of(support).points)):
            raise KeyProblemError(
                key, f"{support.name!r} covers none of the wall; widen its limits"
            )
        if isinstance(support, TunnelBolts):
            _bolts(case, support, key)
        else:
            _lining(case, support, key)


def _against(case: DeepTunnelCase, support: TunnelLining | TunnelBolts, key: str) -> None:
    parts = [part.name for part in case.parts]
    if support.against not in parts:
        mend = suggest(support.against or "", parts) if parts else "remove it, or add [[parts]]"
        raise KeyProblemError(f"{key}.against", f"there is no part {support.against!r}; {mend}")
    if not support.part:
        raise KeyProblemError(f"{key}.part", "missing; give the part that it is placed from")
    if not case.division.faces(support):
        raise KeyProblemError(
            f"{key}.against", f"{support.against!r} has no face there; name a part beside its own"
        )
    if isinstance(support, TunnelBolts) and not support.all_round:
        raise KeyProblemError(f"{key}.arc", "it is measured on the final wall; remove it")
    if isinstance(support, TunnelLining) and not support.bonded:
        raise KeyProblemError(f"{key}.bonded", "a lining on a face is sprayed on it; remove it")


def _later_work(case: DeepTunnelCase) -> None:
    beams = [one.name for one in case.linings if one.model == "beam"]
    for number, stage in enumerate(case.stages, start=1):
        for key, load in stage.loads.items():
            if load.on not in beams:
                raise KeyProblemError(
                    f"stages.{number}.{key}.on", 'give a lining with model = "beam"'
                )


def _bolts(case: DeepTunnelCase, bolts: TunnelBolts, key: str) -> None:
    if (
        bolts.model == "discrete"
        and 2 * np.pi * case.radius / bolts.ring_spacing > MOST_BOLTS_IN_A_RING
    ):
        raise KeyProblemError(
            f"{key}.ring_spacing",
            f'over {MOST_BOLTS_IN_A_RING} bolts in a ring; set model = "smeared"',
        )
    if case.is_radial:
        return
    heads, axes, _ = (some[:: 1 + len(some) // 500] for some in case.stations_of(bolts))
    points = np.vstack([heads + share * bolts.length * axes for share in (0.25, 0.5, 0.75, 1)])
    if reach_the_surface(case, np.stack([heads, heads + bolts.length * axes], axis=1)):
        raise KeyProblemError(f"{key}.length", "the bolts pass the ground surface; shorten them")
    for opening in () if case.tunnel.is_plain or bolts.against else case.tunnel.openings:
        for x, y in points[opening.contains(points)]:
            raise KeyProblemError(
                f"{key}.length", f"a bolt enters an opening at ({x:.3g} m, {y:.3g} m); shorten them"
            )


def _lining(case: DeepTunnelCase, lining: TunnelLining, key: str) -> None:
    lining.check_fits(
        key, np.ptp(case.tunnel.openings[0].points, axis=0).min(), case.length_of(lining)
    )
    circle = case.tunnel.is_plain and case.tunnel.shape == "circle" and not case.is_divided
    if lining.model == "solid" and not (circle and len(case.linings) == 1):
        raise KeyProblemError(
            f"{key}.model", 'a solid lining must be the only one, round a whole circle; use "beam"'
        )
    if lining.model == "solid" and not lining.bonded:
        raise KeyProblemError(f"{key}.bonded", 'it needs model = "beam"; remove it')
    if lining.hardening and not case.takes_time:
        raise KeyProblemError(f"{key}.hardening", "no stage takes time; give one a duration")
    if lining.segments:
        _segments(case, lining, key)


def _segments(case: DeepTunnelCase, lining: TunnelLining, key: str) -> None:
    wall = case.division.wall
    covered = case.division.covers(lining, wall.points, wall.normals)
    openings = case.division.opening_at(wall.points)
    if lining.against or np.isin(openings[~covered], openings[covered]).any():
        raise KeyProblemError(f"{key}.segments", "they form a closed ring; let it go all round")
    if lining.joints:
        for other in ("file", "radial_cells", "ring_cells"):
            if getattr(case.mesh, other):
                raise KeyProblemError(
                    f"mesh.{other}", f"the mesh must follow the joints of {key}.segments; remove it"
                )


def _time(case: DeepTunnelCase) -> None:
    for key, rock in case.rocks.items():
        if isinstance(rock, CreepingModel) and not case.takes_time:
            raise KeyProblemError(
                "stages", f'[{key}] creeps; give a stage a wait, such as "1 year"'
            )
    plugged_in = any(rock.is_plugged_in for rock in case.rocks.values())
    if case.creeps or plugged_in or any(lining.hardening for lining in case.linings):
        return
    for number, stage in enumerate(case.stages, start=1):
        for key in (key for key in ("duration", "wait") if getattr(stage, key)):
            raise KeyProblemError(f"stages.{number}.{key}", "nothing creeps or hardens; remove it")


def _ring(case: DeepTunnelCase) -> None:
    if ring := case.reinforced_ring:
        if (ring.thickness is None) == (case.bolts is None):
            raise KeyProblemError(
                "reinforced_ring.thickness", "give it without bolts, and only then"
            )
        if case.softens:
            raise KeyProblemError(
                "reinforced_ring", "the ring has no residual strength; remove one"
            )
        if not case.is_radial or isinstance(case.rock, ElasticModel):
            raise KeyProblemError(
                "reinforced_ring",
                "it needs a circle in uniform, yielding rock under hydrostatic stress",
            )


def _face(case: DeepTunnelCase) -> None:
    if not case.face:
        return
    if others := named(case.features & (DEPARTURES | UNEVEN)):
        raise KeyProblemError("face", f"its model is axisymmetric, without {others}; remove it")
    if case.softens:
        raise KeyProblemError("face", "the face model has no softening; use a stage's behind_face")
    if case.takes_time:
        raise KeyProblemError("face", "the face model has no time; use a stage's behind_face")
    if not 1 / 8 <= case.round_length / case.radius <= 2:
        raise KeyProblemError(
            "face.round_length", "give from an eighth of the radius to twice the radius"
        )
    if case.unsupported_rounds * case.round_length > 4.001 * case.radius:
        raise KeyProblemError("face.support_distance", "give at most four radii, in whole rounds")
    for key in {"file", "outer_boundary", "outer_radius"} & case.mesh.model_fields_set:
        raise KeyProblemError(f"mesh.{key}", "the face model is in infinite rock; remove it")


def _mesh(case: DeepTunnelCase) -> None:
    reach = max(
        np.linalg.norm(one.points - case.bounds.mean(axis=0), axis=1).max()
        for one in case.tunnel.openings
    )
    reach += case.ring_thickness
    if case.mesh.outer_radius and case.mesh.outer_radius < 1.2 * reach:
        raise KeyProblemError("mesh.outer_radius", f"give at least {1.2 * reach:.4g} m")
    if not case.tunnel.is_plain or case.stress.rotation or case.is_divided or case.beddings:
        for key in {"radial_cells", "ring_cells"} & case.mesh.model_fields_set:
            raise KeyProblemError(
                f"mesh.{key}", "this section's mesh refines itself; set solver.tolerance instead"
            )
    if case.parts and case.mesh.file:
        raise KeyProblemError("parts", "they need a mesh that follows them; remove mesh.file")
    if case.zones and not case.mesh.file:
        name = next(iter(case.zones))
        raise KeyProblemError(
            "zones", f"{name!r} has no shape; give it a band or an outline, or give mesh.file"
        )
    if case.stress.depth:
        for key in {"outer_boundary"} & case.mesh.model_fields_set:
            raise KeyProblemError(
                f"mesh.{key}", "with stress.depth the model is a box on rollers; remove it"
            )


def _points(case: DeepTunnelCase) -> None:
    for name, point in case.points.items():
        key, place = f"points.{name}", np.array([point])
        if not re.fullmatch(r"[^\W\d][\w-]{0,39}", name):
            raise KeyProblemError(key, "use up to 40 letters, digits, - and _, a letter first")
        for one in case.tunnel.openings:
            if one.contains(place)[0] and one.distance(place)[0] > WALL_SLACK * case.radius:
                x, y = one.nearest(place)[0]
                raise KeyProblemError(
                    key, f"it lies in the opening; the wall is at ({x:.4g} m, {y:.4g} m)"
                )
        if not is_underground(case, place[0], WALL_SLACK * case.radius):
            raise KeyProblemError(key, "it lies outside the ground; y runs up from the origin")
