"""How much of its capacity a lining uses."""

from collections.abc import Iterable, Sequence

import numpy as np

from fem.arrays import Array
from fem.supports.linings import BeamLining, SolidLining
from verification.cases.linings import Lining
from verification.methods.solution import LiningStress

# In Pa: what stands for a strength of zero.
NO_STRENGTH = 1.0


def lining_stresses(
    table: Lining,
    forces: Array,
    places: Array | None = None,
    age: float = np.inf,
    yielded: Sequence[Array] = (),
) -> list[LiningStress]:
    """The worst of each way to fail, for each member that has a strength.

    forces: (members, 3, n) thrust, moment and shear, at places (n, 2).
    yielded: for each member, the places (k, 2) where it has.
    """
    found = []
    for number, profile in enumerate(table.profiles):
        if np.isinf(profile.compressive_strength):
            continue
        member = "concrete" if profile.is_concrete else "steel"
        rows = np.array([(row.age, row.strength) for row in table.hardening] or [(0, 1)])
        share = float(np.interp(age, *rows.T)) if profile.is_concrete else 1.0
        for way, stress, strength in profile.stresses(*forces[number]):
            worst, strength = int(stress.argmax()), share * strength
            use = max(stress[worst], 0) / max(strength, NO_STRENGTH)
            if table.yields and way != "shear":  # a mean over a gauge cannot pass it either
                use = min(use, 1.0)
            place = None if places is None else places[worst]
            found.append(LiningStress(member, way, use, stress[worst], strength, place))
        if yielded and len(hinges := yielded[number]):
            strength = share * profile.compressive_strength
            found.append(LiningStress(member, "yield", 1.0, strength, strength, hinges[0]))
    return worst_of(found)


def worst_of(stresses: Iterable[LiningStress]) -> list[LiningStress]:
    """One for each member and way, with the worst first."""
    ranked = sorted(stresses, key=lambda one: (one.use, one.way == "yield"))
    kept = {(one.member, one.way): one for one in ranked}
    return [one for one in ranked[::-1] if kept[one.member, one.way] is one]


def installed_stresses(
    table: Lining,
    lining: BeamLining | SolidLining,
    forces: Array | None = None,
    places: Array | None = None,
) -> list[LiningStress]:
    """From given forces at some places, or else from those at its Gauss points."""
    forces = lining.member_forces() if forces is None else forces
    if isinstance(lining, SolidLining):
        return lining_stresses(table, forces, places)
    return lining_stresses(table, forces, places, lining.age, lining.hinges())


def shared(
    table: Lining, thrust: Array | float, moment: Array | float, shear: Array | float
) -> Array:
    """(members, 3, n) from an elastic section's forces: thrust by EA, and the others by EI."""
    stiffness = np.array(
        [one.modulus * np.array([one.area, one.inertia, one.inertia]) for one in table.profiles]
    )
    forces = np.array(np.broadcast_arrays(np.atleast_1d(thrust), moment, shear))
    return (stiffness / stiffness.sum(axis=0))[:, :, None] * forces
