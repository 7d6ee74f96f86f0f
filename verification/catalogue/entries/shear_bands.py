"""A measure of an answer that has no limit as shear bands grow thin."""

from pathlib import Path

from verification.cases.reading import load_case
from verification.catalogue.entry import Evidence, entry
from verification.judging.quantities import label, number
from verification.methods.quantities import words
from verification.workflows.run import run

METHOD = "fem_plane_strain"
SHOWN = ("wall_displacement", "horizontal_closure", "bolt_force", "lining_thrust")


@entry("smoothing-no-limit", "the same model with ever shorter lengths", full=True)
def no_limit(evidence: Evidence) -> None:
    """In examples/highway.toml the rock slips round the foot of the arch, and the nearest bolt's
    force has no limit in sight: each halving of the smoothing length adds over 5 % to it, far more
    than its mesh band. The bands of the usual run hold the values of each physical length.
    """
    path = Path(__file__).with_name("highway.toml")
    usual = run(path, METHOD).methods[METHOD]
    shortest, rows, before = usual.details["shortest_smoothing_length"], [], 0.0
    for length in (4 * shortest, 2 * shortest, shortest, shortest / 2):
        stated, name = {"solver.smoothing_length": f"{length} m"}, f"{1e3 * length:.0f} mm"
        found = run(load_case(path, stated), METHOD).methods[METHOD]
        force, band = found.quantities["bolt_force"], found.convergence["bolt_force"]
        if before:
            least = before * (1.05 + band.index)
            evidence.at_most(f"{name}: the least force that is claimed, over it", least / force, 1)
        before = force
        if length >= shortest:
            for key in SHOWN:
                value = usual.quantities[key]
                change = abs(found.quantities[key] - value) / usual.convergence[key].band_of(value)
                evidence.at_most(f"{name}: change of the {words(key)}, over its band", change, 1)
        rows.append([name, *(number(key, found.quantities[key], 4) for key in SHOWN)])
    evidence.table(["Smoothing length", *map(label, SHOWN)], rows)
