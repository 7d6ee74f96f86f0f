"""A case as the plane methods see it: its equivalent circle, and when each support acts."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analytic.convergence_confinement.face_profiles import vlachopoulos_diederichs
from analytic.convergence_confinement.interaction import share_released_at
from analytic.problem import OutOfRangeError, Tunnel, UnstableGroundError
from fem import Contract, Dig, Install, LoadSurface, Release, Remove, Wait
from fem.stages import Stage
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError, NotApplicableError
from verification.cases.features import F
from verification.cases.rocks.model import RockModel
from verification.cases.stages import WHOLE, Step
from verification.methods.modelling.lining_loads import in_turn
from verification.methods.registry import once_per_case
from verification.methods.solution import StandIn

NO_PROFILE = UnstableGroundError, NotApplicableError, OutOfRangeError
# Shares behind the face count as one if they differ by a tenth of what is left for the support,
# or by the first of these; and never if by more than the second.
LIKE_SHARES = 0.005, 0.05
ONE_ROCK = StandIn(
    "unknown",
    "the share behind the face is that of one rock, but others or weak beds are near the wall",
    "give that share as a stage's release",
)
LEVEL_STRESS = StandIn(
    "unknown",
    "the share behind the face is that under level ground, but the stress at rest is far from that",
    "give that share as a stage's release",
)
DRAINED = "Seepage to the drained wall is steady as soon as a part is dug, before any release."
RETURNS = (
    "Once the watertight lining is placed and the release is complete, the pore pressure returns, "
    "and that lining takes it."
)
WATERTIGHT = (
    "The pore pressure stays as it was. The lining takes it with the next release, and can come "
    "away from the rock."
)


def circle_of(case: DeepTunnelCase) -> Tunnel:
    """The circle of equal area under the mean stress at its centre.

    Behind a watertight lining the rock is as if dry, under its effective stress. A water table
    drains as a far pressure does at twice its height, which is Goodman's radius. Under a river,
    that height is the bed's.
    """
    dry = Tunnel(case.radius, case.mean_stress, case.tunnel.support_pressure)
    if not (case.water and (pore := case.pore_pressure)):
        return dry
    if case.is_watertight:
        return replace(dry, in_situ=case.mean_stress - pore)
    height = (pore - case.water_above) / case.water.unit_weight
    reach = case.water_radius or 2 * max(height, case.radius)
    return replace(dry, pore_pressure=pore, water_radius=reach)


def steps_after(case: DeepTunnelCase, share: float) -> list[Step]:
    """All support goes in after one share of the release."""
    names = tuple(one.name for one in case.supports)
    return [Step(1, (WHOLE,), release=share), Step(2, install=names, release=1 - share)]


def _share_behind(case: DeepTunnelCase, key: str, distance: float, parts: Sequence[str]) -> float:
    try:
        return _share_in(case, case.host_rock, distance, parts)
    except NO_PROFILE as reason:
        raise KeyProblemError(
            key,
            f"no profile of the bare tunnel says when this support acts ({reason}); give the "
            "share as a stage's release",
        ) from None


def _share_in(
    case: DeepTunnelCase, rock: RockModel, distance: float, parts: Sequence[str], more: float = 0.0
) -> float:
    """For the circle as large as the parts that are being dug, in one opening.

    more: in Pa, is added to its in-situ stress.
    """
    circle = circle_of(case)
    bare = rock.exact(replace(circle, in_situ=circle.in_situ + more))
    area = np.max(sum(case.division.areas[x] for x in parts)) if case.parts and parts else math.inf
    radii = np.array(distance / min(case.radius, math.sqrt(area / math.pi)))
    share = vlachopoulos_diederichs(radii, bare.plastic_radius / case.radius)
    return share_released_at(bare, float(share) * bare.wall_displacement)


@once_per_case
def steps_of(case: DeepTunnelCase) -> list[Step]:
    if case.face and case.supports and not case.stages:
        distance = case.unsupported_rounds * case.round_length
        return steps_after(case, _share_behind(case, "face", distance, ()))
    numbers = [n for n, stage in enumerate(case.stages, 1) if stage.behind_face is not None]
    key = f"stages.{min(numbers, default=1)}.behind_face"
    return case.steps(partial(_share_behind, case, key))


@once_per_case
def doubts_on_the_face(case: DeepTunnelCase) -> list[StandIn]:
    """The profile behind a face is that of one rock, with no planes of weakness."""
    if all(one.behind_face is None for one in case.stages):
        return []
    rocks = [case.host_rock, *case.rocks_nearby]
    slips = any(rock.bedding and rock.bedding.slips for rock in rocks)
    return [ONE_ROCK] if slips or _shares_differ(case, [(rock, 0.0) for rock in rocks]) else []


def doubts_on_the_stress(case: DeepTunnelCase, mean_stress: float) -> list[StandIn]:
    """mean_stress: the effective one that a gravity step left where the walls will be."""
    more = mean_stress + case.pore_pressure - case.mean_stress
    grounds = [(case.host_rock, 0.0), (case.host_rock, more)]
    return [LEVEL_STRESS] if _shares_differ(case, grounds) else []


def _shares_differ(case: DeepTunnelCase, grounds: Sequence[tuple[RockModel, float]]) -> bool:
    """grounds: each a rock, and what is added to the in-situ stress."""
    for distance in (one.behind_face for one in case.stages if one.behind_face is not None):
        try:
            shares = [_share_in(case, rock, distance, (), more) for rock, more in grounds]
        except NO_PROFILE:
            return True
        if np.ptp(shares) > np.clip((1 - min(shares)) / 10, *LIKE_SHARES):
            return True
    return False


def has_net_force(case: DeepTunnelCase) -> bool:
    """Whether, without gravity, some stage puts forces on the wall that do not balance."""
    is_pushed = (case.parts and case.tunnel.support_pressure) or F.ROCK_LOAD in case.features
    return bool(is_pushed and not case.stress.depth)


def dig_name(parts: Sequence[str]) -> str:
    """In the mesh, of some parts that are dug together. The colon keeps it apart from others."""
    return "wall" if WHOLE in parts else f"part: {', '.join(parts)}"


def stage_lists(case: DeepTunnelCase, steps: Sequence[Step]) -> list[list[Stage]]:
    """For each stage of the case, those of the tunnel model.

    Time stops at each listed age of a lining, since young concrete is often worst at one of them.
    """
    lists, time, ages = [list[Stage]() for _ in range(steps[-1].stage)], 0.0, list[float]()

    def stops(span: float) -> list[float]:
        """From now on, without those that only round-off sets apart from an end."""
        return [*sorted({x - time for x in ages if 1e-9 < (x - time) / span < 1 - 1e-9}), span]

    for step in steps:
        stages = lists[step.stage - 1]
        if step.dig:
            stages.append(Dig(dig_name(step.dig)))
        stages += map(Install, step.install)
        placed = [one for one in case.linings if one.name in step.install]
        ages += [time + row.age for one in placed for row in one.hardening]
        if step.duration:
            spans = np.diff([0, *stops(step.duration)]).tolist()
            stages += [Release(step.release * span / step.duration, span) for span in spans]
        else:
            stages.append(Release(step.release))
        if step.volume_loss:
            stages.append(Contract(step.volume_loss * area_over_wall(case)))
        stages += map(Remove, step.remove)
        stages += [load for one in step.loads for load in in_turn(case, one)]
        if step.apply:
            stages.append(LoadSurface([x.described() for x in case.surface_loads_of(step.stage)]))
        time += step.duration
        stages += [Wait(time + span) for span in stops(step.wait)] if step.wait else []
        time += step.wait
    return lists


def area_over_wall(case: DeepTunnelCase) -> float:
    """In m: the mean movement of the wall for a volume loss of one."""
    return sum(one.area for one in case.tunnel.openings) / float(case.division.wall.widths.sum())


def stops_at_ages(case: DeepTunnelCase) -> int:
    """How many releases and waits the ages of linings add to the case's own."""
    steps = steps_of(case)
    timed = sum(
        isinstance(one, Release | Wait) for some in stage_lists(case, steps) for one in some
    )
    return timed - len(steps) - sum(bool(step.wait) for step in steps)


def released_before(case: DeepTunnelCase) -> dict[str, float]:
    """For each support, the share of the release at which it is installed."""
    shares, released = dict[str, float](), 0.0
    for step in steps_of(case):
        if step.dig:
            released = 0.0
        shares.update(dict.fromkeys(step.install, released))
        released += step.release
    return shares


def staging_assumptions(case: DeepTunnelCase) -> list[str]:
    found, shares, loss = list[str](), released_before(case), 0.0
    for step in steps_of(case):
        loss = step.volume_loss or loss
        for name in step.install:
            when = f"{shares[name]:.0%} of the stress release"
            when = f"a volume loss of {100 * loss:.3g}%" if loss else when
            found.append(f"Support acts after {when}: {name}.")
    by_face = case.face and case.supports and not case.stages
    if by_face or any(stage.behind_face is not None for stage in case.stages):
        found.append("Vlachopoulos and Diederichs's profile gives the share behind the face.")
    if case.creeps and not case.is_radial:
        found.append("The rock is at rest under its in-situ stress, and creeps under the change.")
    if case.is_wet:
        found.append(
            "The rock's stresses are effective. "
            + (WATERTIGHT if case.is_watertight else DRAINED)
            + (f" {RETURNS}" if case.watertight_lining and not case.is_watertight else "")
            + " There is no consolidation."
        )
    return found
