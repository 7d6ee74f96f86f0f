"""The peaks of a formula that gives only the end of the work."""

from dataclasses import replace

import numpy as np

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.loosening import LooseningCase
from verification.methods.quantities import PLACES, TunnelCase, name_for
from verification.methods.readings.utilisation import utilisations
from verification.methods.solution import (
    NEEDED,
    PLASTIC,
    SETTLEMENT,
    WALL,
    Gauge,
    Peak,
    Solution,
    StandIn,
)


def peaks_at_the_end(case: TunnelCase, solution: Solution) -> dict[Gauge, Peak]:
    """A plug-in's history gives the worst of its listed times."""
    moves = [f"{place}_displacement" for place in ("largest_wall", "wall", *PLACES)]
    names = {WALL: moves} | {x: [x.quantity] for x in (SETTLEMENT, Gauge("stability_coefficient"))}
    if isinstance(case, DeepTunnelCase) and case.limits.plastic_radius:
        names[PLASTIC] = [PLASTIC.quantity]
    for one in case.bolt_sets:
        for kind in ("bolt_force", "bond_stress"):
            names[Gauge(kind, one.name)] = [name_for(case, one.name, kind)]
    peaks = {}
    for gauge, some in names.items():
        if values := [x for name in some for x in np.ravel(solution.quantities.get(name, []))]:
            peaks[gauge] = Peak(float(max(values, key=abs)))
    for name, stresses in solution.lining_stresses.items():
        peaks |= dict(utilisations(name, stresses))
    if not isinstance(case, DeepTunnelCase):
        return peaks
    for gauge, peak in peaks.items():
        loading = [one for one in case.steps() if one.release or gauge.support in one.install]
        peaks[gauge] = replace(peak, stage=loading[-1].stage)
    return peaks


def as_too_little(case: LooseningCase, solution: Solution) -> Solution:
    """The pressure that a mechanism needs can show that a support fails, and no more."""
    needed = max(solution.quantities["roof_pressure"], 0) + case.water_on_roof
    solution.peaks[NEEDED] = Peak(needed)
    solution.stand_ins.append(StandIn("unsafe", "a mechanism is a lower bound", "run fem_static"))
    return solution
