"""Handing a plane-strain solution to the audit, which is told of the ground by the case alone."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import scipy

from analytic.audit import balances
from analytic.audit.ground import Column, Stratum
from analytic.audit.record import Bars, Beams, Record, Solid, Springs
from fem import Excavation
from fem.arrays import Array
from fem.supports.linings import SolidLining
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.rocks.elastic import ElasticModel
from verification.cases.rocks.hoek_brown import HoekBrownModel
from verification.cases.rocks.model import RockModel
from verification.cases.rocks.unified import MohrCoulombModel, UnifiedModel
from verification.methods.deep_tunnel.modelling import elastic_below, given_ring


@dataclass
class History:
    """The state after each step. States are never changed in place, so little is copied."""

    shares: list[float] = field(default_factory=list)
    displacements: list[Array] = field(default_factory=list)
    stresses: list[Array] = field(default_factory=list)
    bolts: list[tuple[Array, ...]] = field(default_factory=list)
    smoothing: list[tuple[Array, ...]] = field(default_factory=list)

    def add(self, state: Excavation) -> None:
        self.shares.append(state.released)
        self.displacements.append(state.ground.node_displacements())
        self.stresses.append(state.ground.rock.state["stress"])
        if bolts := state.bolts.get("bolts"):
            self.bolts.append(
                (bolts.forces().ravel(), bolts.bond_forces().ravel(), *bolts.strains())
            )
        if state.smoothing:
            carried = state.smoothing.carried(state.applied)
            self.smoothing.append(tuple(x.ravel().astype(np.float32) for x in carried))

    def forget(self) -> None:
        for steps in vars(self).values():
            steps.clear()


def _stratum(rock: RockModel, thickness: float = math.inf) -> Stratum:
    """By its very type, since a plug-in's subclass may have any law."""
    weight = rock.unit_weight or 0.0
    if type(rock) not in (ElasticModel, HoekBrownModel, UnifiedModel, MohrCoulombModel):
        return Stratum(None, math.inf, thickness, weight)
    assert isinstance(rock, ElasticModel | HoekBrownModel | UnifiedModel)
    law, tension = rock.elasticity(), math.inf
    if isinstance(rock, HoekBrownModel):
        law = rock.constants()
    elif isinstance(rock, UnifiedModel):
        law = rock.coulomb(0)
        tension = math.inf if rock.tensile_strength is None else rock.tensile_strength
    return Stratum(law, tension, thickness, weight, rock.modulus_gradient or 0.0)


def column_of(case: DeepTunnelCase) -> Column:
    strata = [
        *(_stratum(layer.rock, layer.thickness) for layer in case.layers),
        _stratum(case.rock),
    ]
    stress = case.stress
    return Column(
        strata, stress.ratios, stress.depth, stress.in_situ or 0.0, (), elastic_below(case)
    )


def audit(case: DeepTunnelCase, state: Excavation, history: History) -> dict[str, float]:
    """Strength and energy are left out if some rock's law is not known."""
    record = _record(case, state, history)
    found = {"free_bodies": balances.free_body_imbalance(record, case.radius)}
    if all(one.rock for one in (*record.column.strata, *(one for one, _ in record.column.regions))):
        found["strength"] = balances.excess_stress(record, case.mean_stress)
        found["energy"] = balances.energy_imbalance(record, case.mean_stress)
    return found


def _record(case: DeepTunnelCase, state: Excavation, history: History) -> Record:
    ground, mesh, column = state.ground, state.ground.mesh, _with_regions(case, state)
    x, y = (line if on else None for line, on in zip(mesh.centre, ground.mirrors, strict=True))
    springs, bars = _bolts(case, state, history)
    skew: Array | float = 0.0
    if history.smoothing:
        weights, stresses, strains = zip(*history.smoothing, strict=True)
        springs.append(Springs(np.repeat(weights[0], 3), stresses, strains))
        skew = stresses[-1][::3] * weights[0] / ground.rock.weights.ravel()
    beams, solids = _lining(case, state)
    if far := ground.far_rock:
        points = far.positions.reshape(-1, 2)
        change = far.state["stress"] - column.stress(points[:, 1])
        solids.append(Solid(points, far.weights.ravel(), change, *column.elasticity(points)))
    return Record(
        column,
        case.tunnel.support_pressure,
        mesh.points,
        mesh.cells,
        mesh.boundaries["wall"],
        ground.outside_nodes(),
        (x, y),
        history.shares,
        history.displacements,
        history.stresses,
        skew,
        springs,
        bars,
        beams,
        solids,
    )


def _with_regions(case: DeepTunnelCase, state: Excavation) -> Column:
    """A point is in a zone if the nearest Gauss point is."""

    def holds(cells: Array, points: Array) -> Array:
        tree = scipy.spatial.KDTree(state.ground.rock.positions.reshape(-1, 2))
        return np.isin(tree.query(points)[1] // 4, cells)

    zones = state.ground.mesh.zones
    regions: list[tuple[Stratum, Callable]] = [
        (_stratum(rock), partial(holds, zones[name])) for name, rock in case.zones.items()
    ]
    if not case.bolts and (ring := given_ring(case)):
        regions.append(
            (Stratum(ring), lambda at: np.hypot(*at.T) < case.radius + case.ring_thickness)
        )
    return replace(column_of(case), regions=regions)


def _bolts(
    case: DeepTunnelCase, state: Excavation, history: History
) -> tuple[list[Springs], list[Bars]]:
    if not (history.bolts and (table := case.bolts)):
        return [], []
    layout, forces = state.bolts["bolts"].layout, state.bolts["bolts"].forces()
    along = np.linspace(0, table.length, forces.shape[1] + 1)
    bars = Bars(
        layout.heads[:, None] + along[:, None] * layout.axes[:, None],
        forces * layout.counts[:, None],
    )
    force, grip, strain, slip = (np.array(some) for some in zip(*history.bolts, strict=True))
    held = table.type == "grouted" and not table.face_plate
    lengths, girth = np.outer(layout.counts, np.diff(along)), math.pi * table.bar_diameter
    stiffness = table.young_modulus * table.bar_area
    springs = [
        Springs(
            lengths.ravel(),
            force,
            strain,
            stiffness,
            table.yield_force,
            0 if held else table.pretension,
        )
    ]
    if table.type == "grouted":
        shared = (np.pad(lengths, ((0, 0), (1, 0))) + np.pad(lengths, ((0, 0), (0, 1)))) / 2
        springs.append(
            Springs(
                shared.ravel(),
                grip,
                slip,
                table.bond * girth,
                (table.bond_strength or math.inf) * girth,
            )
        )
    if held:
        at_heads = slip[:, :: len(along)]
        springs.append(Springs(layout.counts, np.full_like(at_heads, table.pretension), at_heads))
    return springs, [bars]


def _lining(case: DeepTunnelCase, state: Excavation) -> tuple[list[Beams], list[Solid]]:
    if not ((table := case.lining) and (lining := state.linings.get("lining"))):
        return [], []
    if isinstance(lining, SolidLining):
        cells, elasticity = lining.cells, (table.young_modulus, table.poisson_ratio)
        return [], [
            Solid(
                cells.positions.reshape(-1, 2),
                cells.weights.ravel(),
                cells.state["stress"],
                *elasticity,
            )
        ]
    _, thrust, moment = lining.section_forces()
    modulus = table.young_modulus / (1 - table.poisson_ratio**2)
    return [Beams(thrust.reshape(-1, 2), moment.reshape(-1, 2), table.thickness, modulus)], []
