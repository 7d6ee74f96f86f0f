"""The method `exact` for a circle whose linings bend, or are loaded, unbonded or removed."""

from collections.abc import Iterator
from dataclasses import astuple, replace

import numpy as np

from analytic.exact.hoek_brown import HoekBrownRock
from analytic.exact.lined import ThinRing
from analytic.exact.staged_rings import StagedRings, check_rebound
from analytic.problem import Rock
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.cases.features import DEPARTURES, UNEVEN, F, named
from verification.cases.rocks.elastic import ElasticModel
from verification.cases.rocks.hoek_brown import HoekBrownModel
from verification.cases.rocks.model import ElasticKeys
from verification.cases.rocks.unified import UnifiedModel
from verification.cases.stages import Step
from verification.methods.formulas.ring_readings import RingRecord
from verification.methods.modelling.staging import circle_of, staging_assumptions, steps_of
from verification.methods.modelling.supports import rings_of
from verification.methods.solution import CASE_EQUATIONS, Solution

ONLY_BY_RINGS = {F.VOLUME_LOSS, F.REMOVAL, F.UNBONDED, F.PRESSURE, F.ROCK_LOAD}
MODES = 240
# Contact changes while a load comes on, so the worst may lie between the ends of a step.
SHARES_IN_CONTACT = np.linspace(0, 1, 9)[1:].tolist()
RINGS = "Thin elastic rings on a circle in endless rock, by a Fourier series round the wall."
CONTACT = "A lining that is not bonded has contact without friction or tension."
NET_FORCE = (
    "A net force moves endless rock without limit, so there are closures and forces, and no "
    "movement of the crown or the invert."
)


def exact_rings(case: DeepTunnelCase) -> Solution:
    state, record = _at_rest(case), RingRecord(case)
    for step in steps_of(case):
        for later in _states_in(case, step, state):
            state = later
            if not isinstance(case.rock, ElasticModel) and (cavity := state.cavity):
                check_rebound(cavity, _least_strength(case))
            record.read(state, step.stage)
        if step.volume_loss:
            record.values["release_share"] = state.released
    solution = record.solution(state)
    solution.equations, solution.assumptions = CASE_EQUATIONS, [RINGS]
    if F.UNBONDED in case.features:
        solution.assumptions.append(CONTACT)
    if record.has_net_force:
        solution.assumptions.append(NET_FORCE)
    solution.assumptions += staging_assumptions(case)
    return solution


def _at_rest(case: DeepTunnelCase) -> StagedRings:
    rock, pressure = case.rock, case.tunnel.support_pressure
    if not case.is_radial and (not isinstance(rock, ElasticModel) or case.is_wet):
        others = named(case.features & (DEPARTURES | UNEVEN))
        raise NotApplicableError(f"with {others}, one is known only for dry, elastic rock")
    if case.is_wet or not isinstance(rock, ElasticKeys):
        raise NotApplicableError(
            f"with {named(case.later_keys)}, one is known only for dry rock that does not creep"
        )
    if case.beddings:
        others = named(case.features & {F.LINING, *ONLY_BY_RINGS})
        raise NotApplicableError(f"with {others}, one is known only without beds")
    is_plain = not (case.features & DEPARTURES - {F.UNEQUAL} or case.stress.rotation)
    if not is_plain or any(one.model != "beam" for one in case.linings):
        raise NotApplicableError(
            "it needs a deep circle under upright stresses, with linings that are elastic beams"
        )
    horizontal, vertical = case.centre_stress[:2] - pressure
    state = StagedRings(case.radius, rock.elasticity(), vertical, horizontal, MODES)
    if not case.is_radial:
        return state
    circle = circle_of(case)
    ground = rock.exact(replace(circle, support_pressure=circle.in_situ))
    return replace(state, modes=1, ground=ground)


def _least_strength(case: DeepTunnelCase) -> Rock | HoekBrownRock | None:
    rock = case.rock.weakest()
    if rock.is_plugged_in:
        return None
    if isinstance(rock, HoekBrownModel):
        return rock.constants()
    return rock.coulomb(case.mean_stress) if isinstance(rock, UnifiedModel) else None


def _states_in(case: DeepTunnelCase, step: Step, state: StagedRings) -> Iterator[StagedRings]:
    """In their order, and the last is the step's end."""
    shares = SHARES_IN_CONTACT if F.UNBONDED in case.features and not case.is_radial else [1.0]
    for lining in (one for one in case.linings if one.name in step.install):
        ring = ThinRing(*np.sum([astuple(member) for member in rings_of(lining)], axis=0))
        state = state.with_ring(lining.name, ring, lining.bonded)
    yield state
    released = min(state.released + step.release, 1.0)
    if step.volume_loss:
        released = state.share_for(step.volume_loss * case.radius / 2)
    start = state
    if released > start.released:
        for share in shares:
            state = start.released_to(start.released + share * (released - start.released))
            yield state
    for name in step.remove:
        start = state
        for share in shares:
            state = start.without(name, share)
            yield state
    for load in step.loads:
        start, all_round = state, load.outer_pressure - load.inner_pressure
        pressures = all_round + np.array([load.vertical, load.floor, load.horizontal])
        for share in shares:
            state = start.loaded(load.on, *(share * pressures))
            yield state
