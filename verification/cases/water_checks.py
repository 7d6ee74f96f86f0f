"""What [water] asks of the rest of a deep-tunnel case."""

import numpy as np

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError
from verification.cases.text import suggest

# In m: a sloping table may stand this far above the ground, as rounded coordinates can.
PUDDLE = 0.02


def check_water(case: DeepTunnelCase) -> None:
    """Raises KeyProblemError."""
    if not (water := case.water):
        return
    if case.stress.depth:
        if water.pressure is not None:
            raise KeyProblemError("water.pressure", "under gravity, give table_depth in its place")
        if case.has_gravity_step:  # any rock may reach under the table
            for key, rock in zip(case.rocks, case.strata.rocks, strict=False):
                water.check_layers([rock], [key])
        else:
            water.check_layers(case.column, [*case.rocks][: len(case.column)])
        _open_water(case)
    else:
        water_keys = {"table_depth": water.table_depth is not None, "table": water.table}
        for key in (key for key, given in water_keys.items() if given):
            raise KeyProblemError(f"water.{key}", "a table needs gravity; give a pressure")
        stress = case.stress
        least = (stress.in_situ or 0) * min(1, stress.horizontal_ratio, stress.ratios[2])
        if case.pore_pressure >= least:
            raise KeyProblemError(
                "water.pressure",
                f"it is not below the total stress; give less than {least / 1e6:.4g} MPa",
            )
    reach = np.ptp(case.bounds, axis=0).max() + case.ring_thickness
    if water.radius and water.radius < reach:
        raise KeyProblemError("water.radius", f"give at least {reach:.4g} m")
    if case.mesh.outer_radius and case.mesh.outer_radius < case.water_radius:
        raise KeyProblemError(
            "mesh.outer_radius", "the mesh must reach water.radius; give that or more"
        )
    others = {
        "face": case.face,
        "reinforced_ring": case.reinforced_ring,
        "mesh.file": case.mesh.file,
        "mesh.outer_boundary": case.mesh.outer_boundary == "traction",
        "mesh.radial_cells": case.mesh.radial_cells and not case.is_radial,
        "mesh.ring_cells": case.mesh.ring_cells and not case.is_radial,
    }
    for key in (key for key, given in others.items() if given):
        raise KeyProblemError(key, "it is not supported together with [water]; remove one of them")
    if case.creeps:
        raise KeyProblemError(
            "water", "there is no consolidation, so rock cannot creep in it; remove it"
        )
    if water.watertight:
        _sealed(case)


def _open_water(case: DeepTunnelCase) -> None:
    if not (case.water and (table := case.water.profile) and (surface := case.geology.surface)):
        return
    xs = np.union1d(table.points[:, 0], surface.points[:, 0])
    ends = np.column_stack([xs[:-1], xs[1:]]) + np.outer(np.diff(xs), [1e-9, -1e-9])
    levels = table.height_at(ends)
    depths = (levels - surface.height_at(ends)).max(axis=1) * (np.ptp(levels, axis=1) > 0)
    if depths.max() > PUDDLE:
        left, right = ends[depths.argmax()]
        raise KeyProblemError(
            "water.table",
            f"it slopes above the ground between x = {round(left, 3):.4g} m and "
            f"{round(right, 3):.4g} m; keep it under the surface there, or make it level",
        )


def _sealed(case: DeepTunnelCase) -> None:
    assert case.water
    names, given = [one.name for one in case.linings], case.water.watertight
    if not names:
        raise KeyProblemError("water.watertight", "it needs a [lining], all round; add one")
    if isinstance(given, str) and given not in names:
        raise KeyProblemError(
            "water.watertight", f"there is no lining {given!r}; {suggest(given, names)}"
        )
    if not (lining := case.watertight_lining):
        return
    if not lining.is_everywhere:
        raise KeyProblemError(
            "water.watertight", f"{lining.name!r} does not go all round; name a lining that does"
        )
    if case.is_watertight:
        for key in ("radius", "permeability"):
            if getattr(case.water, key):
                raise KeyProblemError(
                    f"water.{key}", "no water flows to a watertight tunnel; remove it"
                )
    if case.water.pressure and not (case.is_watertight or case.water.radius):
        raise KeyProblemError(
            "water.radius",
            f"missing; the ground drains until {lining.name!r} is placed, so give it",
        )
    for number, stage in enumerate(case.stages, start=1):
        if lining.name in stage.remove:
            raise KeyProblemError(
                f"stages.{number}.remove", f"{lining.name!r} holds the water back; let it stay"
            )
    key = case.key_of(lining)
    if lining.model == "solid":
        raise KeyProblemError(f"{key}.model", 'a watertight lining is a beam; use "beam"')
    if lining.sliding_joints:
        raise KeyProblemError(f"{key}.sliding_joints", "they cannot be watertight; remove them")
    if case.tunnel.support_pressure >= case.mean_stress - case.pore_pressure:
        raise KeyProblemError(
            "tunnel.support_pressure", "give less than the effective in-situ stress"
        )
