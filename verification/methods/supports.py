"""A case's bolts and lining, as the tunnel model takes them."""

import math

import fem
from verification.cases import supports
from verification.cases.creep import CreepBolts


def bolts_of(table: supports.Bolts, segments: int, wall: str = "wall") -> fem.Bolts:
    return fem.Bolts(
        table.length,
        table.ring_spacing,
        table.axial_spacing,
        table.arc if isinstance(table, supports.TunnelBolts) else 2 * math.pi,
        wall,
        diameter=table.bar_diameter,
        young_modulus=table.young_modulus,
        yield_strength=table.yield_strength or math.inf,
        bond_stiffness=table.bond,
        bond_strength=table.bond_strength or math.inf,
        pretension=table.pretension,
        face_plate=bool(table.face_plate),
        plate_width=table.plate_width,
        anchor_width=table.anchor_width,
        viscosity=(table.viscosity or 0.0) if isinstance(table, CreepBolts) else 0.0,
        smeared=table.model == "smeared",
        segments=segments,
    )


def lining_of(table: supports.Lining, wall: str = "wall") -> fem.Lining:
    solid = table.model == "solid"
    return fem.Lining(table.thickness, table.young_modulus, table.poisson_ratio, solid, wall)
