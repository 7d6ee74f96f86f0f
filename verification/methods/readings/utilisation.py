"""How much of its capacity a lining uses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analytic.lining_capacity import Profile
from fem.arrays import Array
from verification.cases.linings import Lining
from verification.methods.solution import Gauge, LiningStress, Peak

# In Pa: what stands for a strength of zero.
NO_STRENGTH = 1.0


def lining_stresses(
    table: Lining,
    radius: float,
    forces: Array,
    places: Array | None = None,
    age: float = np.inf,
    yielded: Sequence[Array] = (),
) -> list[LiningStress]:
    """For each member that has a strength. radius: the tunnel's.

    forces: (members, 3, n) thrust, moment and shear, at places (n, 2).
    yielded: for each member, the places (k, 2) where it has.
    """
    found, outer_radius = [], radius if table.model == "solid" else np.inf
    for number, profile in enumerate(table.profiles):
        if np.isinf(profile.compressive_strength):
            continue
        rows = np.array([(row.age, row.strength) for row in table.hardening] or [(0, 1)])
        share = float(np.interp(age, *rows.T)) if profile.is_concrete else 1.0
        member, ways = member_name(profile), []
        if yielded and len(hinges := yielded[number]):
            strength = share * profile.compressive_strength
            ways.append(LiningStress(member, "yield", 1.0, strength, strength, hinges[0]))
        thrust, moment, shear = forces[number]
        for way, stress, strength in profile.stresses(thrust, moment, shear, outer_radius):
            worst, strength = int(stress.argmax()), share * strength
            use = max(stress[worst], 0) / max(strength, NO_STRENGTH)
            if table.yields and way != "shear":  # a mean over a gauge cannot pass it either
                use = min(use, 1.0)
            place = None if places is None else places[worst]
            ways.append(LiningStress(member, way, use, stress[worst], strength, place))
        most = max(one.use for one in ways)
        # Where thrust is all, the check of shear only repeats that of the faces.
        named = max(ways, key=lambda one: one.use / 1.01 if one.way == "shear" else one.use)
        found.append(replace(named, use=most))
    return found


def member_name(profile: Profile) -> str:
    return "concrete" if profile.is_concrete else "steel"


def utilisations(name: str, stresses: Sequence[LiningStress]) -> Iterator[tuple[Gauge, Peak]]:
    for one in stresses:
        peak = Peak(one.use, place=one.place, stress=one)
        yield Gauge("lining_utilisation", name, one.member), peak


def shared(
    table: Lining, thrust: Array | float, moment: Array | float, shear: Array | float
) -> Array:
    """(members, 3, n) from an elastic section's forces: thrust by EA, and the others by EI."""
    stiffness = np.array(
        [one.modulus * np.array([one.area, one.inertia, one.inertia]) for one in table.profiles]
    )
    forces = np.array(np.broadcast_arrays(np.atleast_1d(thrust), moment, shear))
    return (stiffness / stiffness.sum(axis=0))[:, :, None] * forces
