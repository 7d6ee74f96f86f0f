"""The peaks of a formula that gives only the end of the work."""

from dataclasses import replace

import numpy as np

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.methods.quantities import PLACES, TunnelCase, name_for
from verification.methods.readings.utilisation import utilisations
from verification.methods.solution import SETTLEMENT, WALL, Gauge, Peak, Solution


def peaks_at_the_end(case: TunnelCase, solution: Solution) -> dict[Gauge, Peak]:
    """A plug-in's history gives the worst of its listed times."""
    moves = [f"{place}_displacement" for place in ("largest_wall", "wall", *PLACES)]
    names = {WALL: moves} | {x: [x.quantity] for x in (SETTLEMENT, Gauge("stability_coefficient"))}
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
    stage = max(step.stage for step in case.steps() if step.release)
    return {gauge: replace(peak, stage=stage) for gauge, peak in peaks.items()}
