"""Predictions beside measurements in real tunnels. Nothing here is tuned."""

from typing import NamedTuple

import numpy as np

from analytic.convergence_confinement.face_profiles import vlachopoulos_diederichs
from verification.catalogue.cases import BOLT_PAPER, BOLTED_CAVERN, RECOMPUTED, answer, tunnel
from verification.catalogue.entries.bolts_paper import SECOND_SCHEME
from verification.catalogue.entry import Evidence, entry
from verification.judging.quantities import label, unit_of
from verification.report.document import Bullets
from verification.report.figures.charts import Panel, chart

FLYSCH_PAPER = (
    "Terron-Almenara and Panthi 2025, Rock Mech. Rock Eng. 58, 8111, doi "
    "10.1007/s00603-025-04545-1, under CC BY 4.0, with its tables joined"
)


class Section(NamedTuple):
    """In m and MPa, but for the closure from wall to wall, in mm."""

    chainage: str
    gsi: float
    mi: float
    intact_strength: float
    modulus: float
    stress: float
    radius: float
    support_pressure: float
    behind_face: float
    closure: float


FLYSCH = [
    Section("7+029", 25, 10, 28, 1856, 5.7, 3.25, 2.0, 2, 34),
    Section("7+064", 25, 9, 29, 1915, 6.0, 3.2, 2.0, 1, 32),
    Section("7+092", 25, 10, 30, 1795, 6.3, 3.0, 1.6, 2.5, 30),
    Section("7+136", 35, 9, 30, 2495, 6.8, 3.0, 1.6, 1.5, 20),
    Section("7+168", 27, 8, 28, 1618, 7.0, 3.3, 1.6, 0.5, 32),
    Section("7+194", 25, 13, 35, 2095, 7.0, 3.0, 1.6, 3.0, 18),
    Section("7+218", 25, 11, 30, 2095, 7.0, 2.9, 1.6, 2.0, 24),
    Section("7+266", 35, 10, 29, 3289, 6.9, 3.0, 1.4, 1.0, 12),
    Section("7+291", 30, 9, 30, 2604, 6.9, 3.0, 2.0, 2.0, 18),
    Section("7+316", 30, 12, 35, 2848, 6.8, 3.1, 1.6, 2.0, 16),
    Section("7+342", 32, 10, 28, 2782, 6.8, 3.15, 2.0, 5.0, 16),
    Section("7+423", 35, 14, 40, 3969, 7.1, 3.25, 1.6, 2.0, 6),
    Section("7+455", 33, 13, 35, 3370, 7.1, 2.95, 1.6, 2.0, 8),
    Section("7+531", 25, 11, 29, 1795, 6.3, 3.05, 1.4, 3.0, 46),
]


def closures(one: Section, method: str = "exact") -> list[float]:
    """In mm from the station on: bare, under the published pressure, and in a closed ring."""
    rock = {"model": "hoek-brown", "gsi": one.gsi, "mi": one.mi, "poisson_ratio": 0.3}
    rock |= {"intact_strength": f"{one.intact_strength} MPa", "young_modulus": f"{one.modulus} MPa"}
    case = tunnel(f"{one.radius} m", f"{one.stress} MPa", **rock)
    bare = answer(case, method)
    radii = np.array(one.behind_face / one.radius), bare["plastic_radius"] / one.radius
    before = float(vlachopoulos_diederichs(*radii)) * bare["wall_displacement"]
    pressed = answer(case, "exact", {"tunnel.support_pressure": f"{one.support_pressure} MPa"})
    ring = {
        "lining": {"thickness": "0.25 m", "young_modulus": "30 GPa", "poisson_ratio": 0.2},
        "stages": [{"behind_face": f"{one.behind_face} m", "install": "lining"}],
    }
    ends = (bare, pressed, answer(case, "exact", ring))
    return [2e3 * (end["wall_displacement"] - before) for end in ends]


@entry("measured-flysch", f"{FLYSCH_PAPER}; the median is from {RECOMPUTED}")
def flysch(evidence: Evidence) -> None:
    """The closure of 14 sections of a tunnel in flysch is predicted from their published figures.
    The check holds only our arithmetic: a difference from a measurement is a finding.
    """
    measured = np.array([one.closure for one in FLYSCH])
    bare, pressed, ring = predicted = np.array([*map(closures, FLYSCH)]).T
    textbook = np.median([closures(one, "closed_form")[0] / one.closure for one in FLYSCH])
    evidence.close("bare over measured, by the closed form: median", textbook, 1.47, 0.005, scale=1)
    # The reference leaves out flow along the axis, as the closed form does.
    error = abs(np.median(bare / measured) - 1.47)
    evidence.target("bare over measured, by the exact solution: median's error", error, 0.005)
    given = [[x.chainage, f"{x.gsi:g}", f"{x.behind_face:g}", f"{x.closure:g}"] for x in FLYSCH]
    header = ["Chainage", "GSI", "Behind the face (m)", "Measured (mm)"]
    rows = [[*one, *(f"{x:.1f}" for x in row)] for one, row in zip(given, predicted.T, strict=True)]
    evidence.table([*header, "Bare", "Published pressure", "Closed ring"], rows)
    curves = [
        (measured, bare, "o", "Bare"),
        (measured, ring, "s", "Closed ring"),
        ([0, 50], [0, 50], "k-", "Equal"),
    ]
    evidence.blocks += chart(
        "Predicted closure from wall to wall, over the measured one.",
        [[Panel("Measured (mm)", "Predicted (mm)", curves)]],
    )
    between = int(((ring < measured) & (measured < bare)).sum())
    loose, tight = (
        "{:.2g} to {:.2g} times the reading, with a median of {:.3g}".format(
            *np.quantile(one / measured, [0, 1, 0.5])
        )
        for one in (bare, ring)
    )
    findings = [
        "Each prediction is for a circle under the vertical stress all round, with ν = 0.3 and no "
        "dilation, counted from the station by Vlachopoulos and Diederichs's profile. The ring is "
        "0.25 m of shotcrete at an assumed 30 GPa. The tunnel is a horseshoe under half that "
        "stress horizontally, with ribs and bolts.",
        f"Bare rock gives {loose}. A closed ring of mature shotcrete gives {tight}. Of the 14 "
        f"readings, {between} lie between the two. So the real support is far softer than the "
        "ring that is usually modelled, or creep and cracking add much.",
        f"Under the published support pressure, {int((pressed < 0).sum())} sections would have "
        "stopped before their station, which the table shows as a negative closure. That pressure "
        "cannot act from the start.",
        "The data cannot show whether a method is right. Their authors calibrated the rock on "
        "these same readings, a quarter to a half of each reading is creep, and the age and "
        "strength of the shotcrete are not among these figures.",
    ]
    evidence.blocks.append(Bullets(findings))


@entry("measured-cavern", f"Table 4 of {BOLT_PAPER}", full=True)
def cavern(evidence: Evidence) -> None:
    """The two bolt patterns of the first paper are set beside its monitoring. The checks hold our
    two element models to each other: a difference from a measurement is a finding.
    """
    rows, ratios = [], []
    for name, changes, monitored in (
        ("1 m, no pretension", {}, (43.78, 97.32)),
        ("1.2 m, 100 kN", SECOND_SCHEME, (43.14, 186.23)),
    ):
        formula, slice_, plane = (
            answer(BOLTED_CAVERN, method, {**changes, "bolts.model": "smeared"})
            for method in ("reinforced_body", "fem_axisymmetric", "fem_plane_strain")
        )
        for quantity, value in zip(("wall_displacement", "bolt_force"), monitored, strict=True):
            evidence.close(f"{name}: {quantity}", plane[quantity], slice_[quantity], 2e-3)
            ours = [one[quantity] / unit_of(quantity)[1] for one in (formula, plane)]
            ratios.append(ours[1] / value)
            figures = f"{value}", f"{ours[0]:.1f}", f"{ours[1]:.1f}", f"{ratios[-1]:.2f}"
            rows.append([name, label(quantity), *figures])
    evidence.table(
        ["Pattern", "Quantity", "Monitored", "Formula", "Elements", "Elements over monitored"], rows
    )
    findings = [
        f"The elements give {ratios[0]:.2f} and {ratios[2]:.2f} times the monitored displacement. "
        "Ours is all that excavation causes, and a gauge sees only what comes after it is set. So "
        "the true ratio is lower still, by a share that is not published.",
        "The monitored force of 186 kN is 1.8 times the 105 kN at which the paper's own bar "
        "yields. Either the bar or the reading is not as printed.",
        "Four numbers with no times, places or scatter cannot validate a method. The paper's "
        "agreement within 10 % counts about 8 mm that no gauge can see.",
    ]
    evidence.blocks.append(Bullets(findings))
