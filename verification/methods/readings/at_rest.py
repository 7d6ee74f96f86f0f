"""What a solution says of the gravity step that it started from."""

from functools import partial

import numpy as np

from fem import Excavation
from fem.arrays import Array, Mask
from fem.rock import recovery
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.rocks.burgers import BurgersModel
from verification.cases.rocks.model import CreepingModel, RockModel
from verification.methods.modelling.staging import doubts_on_the_stress
from verification.methods.solution import Solution, StandIn

# In widths of the openings: yield at rest this near to them is worth a warning.
NEAR = 5.0
STEP = "The stress at rest comes from a gravity step. No result includes what that step moved."
OWN_WEIGHT = " The horizontal stress is only what the rock's weight gives it."
NO_BASE = (
    "with no firm base, the stress at rest of uneven ground depends on how far the model reaches, "
    "so the band for its extent is taken five times; give stress.base_depth"
)
ONE_PERMEABILITY = "All rocks are equally permeable, so no zone leads or dams the water."
SLOPE_AT_REST = StandIn(
    "unsafe",
    "the slope is taken to be at rest, though rock that flows would creep down it",
    "give that rock a Kelvin unit alone, which comes to rest",
)


def describe_rest(case: DeepTunnelCase, state: Excavation, solution: Solution) -> None:
    if case.geology.bodies and state.seepage:
        solution.assumptions.append(ONE_PERMEABILITY)
    if not (settled := state.settled):
        return
    is_left_out = np.isnan(case.layer_ratios[:, 0]).all()
    solution.assumptions.append(STEP + OWN_WEIGHT if is_left_out else STEP)
    solution.stress_at_rest = partial(recovery.stress_at_rest, state.ground)
    centres = np.array([one.centre for one in case.tunnel.openings])
    solution.details["stress_at_rest"] = solution.stress_at_rest(centres)
    on_walls = solution.stress_at_rest(np.vstack([one.points for one in case.tunnel.openings]))
    solution.stand_ins += doubts_on_the_stress(case, float(on_walls[:, :2].mean()))
    if case.has_slope and case.takes_time and any(map(_flows, case.rocks.values())):
        solution.stand_ins.append(SLOPE_AT_REST)
    if case.has_endless_load:
        solution.warnings.append(NO_BASE)
    places = state.ground.rock.positions.reshape(-1, 2)[settled.yielded]
    distances, in_slope = np.linalg.norm(places - case.axis, axis=1), _are_in_slope(case, places)
    solution.slope_may_fail = bool(in_slope.any() or (case.has_slope and case.surface_edges))
    if not len(places):
        return
    x, y = places[distances.argmin()].round(1) + 0
    text = f"some ground is at its strength before the digging, the nearest at ({x:g}, {y:g}) m"
    if in_slope.any() or distances.min() < NEAR * np.ptp(case.bounds, axis=0).max():
        solution.warnings.append(text)
    else:
        solution.assumptions.append(f"Far from the tunnel, {text}.")


def _flows(rock: RockModel) -> bool:
    """Whether it may creep without end under a constant stress."""
    if isinstance(rock, BurgersModel):
        return bool(rock.maxwell_viscosity)
    return isinstance(rock, CreepingModel)


def _are_in_slope(case: DeepTunnelCase, places: Array) -> Mask:
    """Less deep than the slope is high. A slide that yields only below that is large enough for
    any mesh.
    """
    surface = case.geology.surface
    assert surface
    return surface.height_at(places[:, 0]) - places[:, 1] < np.ptp(surface.points[:, 1])
