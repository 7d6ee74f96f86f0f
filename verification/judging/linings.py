"""What a lining under water or a load may do, although the models take it not to."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from analytic import jointed_ring
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.linings import TunnelLining
from verification.judging.assessment import Assessment
from verification.judging.quantities import shown
from verification.methods.modelling.lining_loads import load_of
from verification.methods.quantities import NO_LOAD
from verification.methods.solution import StandIn


def left_out_of_linings(case: DeepTunnelCase, found: Assessment) -> Iterator[StandIn]:
    # Where either of two linings has joints, the inner one can come away.
    is_loose = len(case.linings) > 1 and any(one.joints for one in case.linings)
    order = [name for step in case.steps() for name in step.install]
    for lining in sorted(case.linings, key=lambda one: order.index(one.name)):
        holds_water = lining is case.watertight_lining
        is_loose = is_loose or holds_water or not lining.bonded  # and so is all that lies inside
        if holds_water and not lining.thickness:
            yield StandIn("unsafe", "steel sets alone hold back the water", "give a thickness")
        elif is_loose:
            yield from _buckling(case, lining)
        is_loaded = any(
            one.comes_from_outside for one in case.lining_loads if one.on == lining.name
        )
        if is_loaded and not (holds_water or "bonded" in lining.model_fields_set):
            text = f"the {lining.name} hangs on the rock that loads it"
            yield StandIn("unsafe", text, "give it bonded = false, or true if it does")
        if lining.segments and _may_be_pulled(case, lining, found):
            text = f"the joints of the {lining.name} carry tension"
            yield StandIn("unsafe", text, "check the bolts of those joints, or add a lining inside")


def _may_be_pulled(case: DeepTunnelCase, lining: TunnelLining, found: Assessment) -> bool:
    """Round the ring, at the end of some stage."""
    if not (plane := found.methods.get("fem_plane_strain")):
        return any(one.inner_pressure for one in case.lining_loads)
    drawn = [one for stage in plane.stages if stage.mesh for one in stage.mesh.linings]
    own = [one.forces[:, 0].sum(axis=0) for one in drawn if case.linings[one.number - 1] is lining]
    # Its own weight, with nothing else on it, pulls a little on its roof.
    slight = max(NO_LOAD * case.mean_stress, lining.weight) * case.radius
    return any(thrust.min() < -slight for thrust in own)


def _pressures(case: DeepTunnelCase, lining: TunnelLining) -> Iterator[tuple[float, float]]:
    """Each time that it is loaded: its age in s, and the most that then presses on any side."""
    age, total = 0.0, np.zeros(3)
    if lining is case.watertight_lining:
        total += case.pore_pressure
        yield age, case.pore_pressure
    for step in case.steps():
        age = (0.0 if lining.name in step.install else age) + step.duration + step.wait
        for given in (one for one in step.loads if one.on == lining.name):
            with suppress(ArithmeticError):  # a loosening load that is not found fails the run
                load = load_of(case, given)
                total += given.outer_pressure + np.array(
                    [load.vertical, load.horizontal, load.floor]
                )
                yield age, total.max()


def _buckling(case: DeepTunnelCase, lining: TunnelLining) -> Iterator[StandIn]:
    """A free ring buckles at 3EI/R³, or sooner if it has joints. The rock can only raise that."""
    radius = np.ptp(case.tunnel.openings[0].points, axis=0).max() / 2
    hardening = np.array([(row.age, row.stiffness) for row in lining.hardening] or [(0, 1)])
    for age, pressure in _pressures(case, lining):
        share = np.interp(age, *hardening.T)
        rigidity = sum(
            one.modulus * one.inertia * (share if one.is_concrete else 1)
            for one in lining.elastic_profiles
        )
        least = 3 * rigidity / radius**3
        if joints := lining.joints:
            stiffness = joints.stiffness or 0.0
            least = jointed_ring.buckling_pressure(radius, rigidity, joints.bearings, stiffness)
        if pressure and case.factors.forces * pressure >= least:
            size = shown("stress", least, 3)
            text = f"buckling is left out, and a free ring buckles under {size}"
            mend = "make it or its joints stiffer" if joints else "make it thicker"
            yield StandIn("unsafe", text, f"check it for buckling, or {mend}")
            return
