"""The two caverns of the loosening-pressure paper, and its Tables 3 to 5."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import scipy

from verification.catalogue.audit import Audit
from verification.catalogue.cases import LOOSENING_PAPER, answer, layered, solve
from verification.catalogue.entries.loosening import BOUNDS, INDEPENDENT, bounds_of, overlaps
from verification.catalogue.entry import Evidence, entry
from verification.report.figures.charts import Panel, chart

JIANGXI_ROAD = layered(20.6, 15.5, 12, 1, (18.5, 200, 22, 5.5), (21, 400, 31))
RATIOS = (0.4, 0.6, 0.8, 1.0, 1.2, 1.4)
UPPER_BOUND_ROWS = {
    "Table 3": ("269.41", "217.82", "179.16", "159.67", "146.31", "138.20"),
    "Table 4": ("368.97", "323.64", "284.36", "248.79", "220.56", "204.68"),
    "Table 5": ("379.56", "333.01", "294.76", "259.87", "231.51", "215.34"),
}
UNSTATED = (
    "ours uses the rock strengths of Tables 1 and 2, averaged over the cover; the paper does not "
    "say what it used"
)


def zhifang(cover: float) -> dict[str, Any]:
    return layered(14.06, 12.46, cover, 1, (17.5, 55, 20, 25), (23.5, 135, 30))


CAVERNS = {"Table 3": JIANGXI_ROAD, "Table 4": zhifang(65), "Table 5": zhifang(75)}


def _stands(
    evidence: Evidence, name: str, case: Mapping[str, Any], width: float
) -> tuple[float, float]:
    bounds = bounds_of(
        evidence.adopt(name, solve(case, {"bounds.width": width}, "rigid_blocks", *BOUNDS))
    )
    evidence.at_most(f"{name}: pressure that is enough (kPa)", bounds[1], 0)
    return bounds


@entry("loosening-jiangxi-road", f"{LOOSENING_PAPER}; {INDEPENDENT}")
def jiangxi_road(evidence: Evidence) -> None:
    """With the printed rock strengths, Jiangxi Road stands unsupported, as a rectangle and with
    an arched roof.
    """
    bounds = _stands(evidence, "rectangle", JIANGXI_ROAD, 0.03)
    overlaps(evidence, "rectangle (kPa)", bounds, (-190.9, -188.7))
    evidence.conclude(
        "With the printed rock strengths, the Jiangxi Road cavern stands without support. The roof "
        f"pressure that it needs is negative, from {bounds[0]:.0f} to {bounds[1]:.0f} kPa, where "
        f"the paper has {UPPER_BOUND_ROWS['Table 3'][RATIOS.index(1.0)]} kPa from joint strengths "
        "that it does not give."
    )
    arch = {"opening.shape": "d-shaped", "opening.rise": "6 m", "bounds.width": 0.1}
    enough = bounds_of(solve(JIANGXI_ROAD, arch, *BOUNDS))[1]
    evidence.at_most("with an assumed rise of 6 m: pressure that is enough (kPa)", enough, 0)


@entry("loosening-zhifang", f"{LOOSENING_PAPER}; {INDEPENDENT}", full=True)
def both_sections(evidence: Evidence) -> None:
    """With the printed rock strengths, both Zhifang sections stand unsupported. The second is
    70 m deep in the text and 75 m in Table 5.
    """
    overlaps(evidence, "65 m (kPa)", _stands(evidence, "65 m", zhifang(65), 0.05), (-58.3, -55.6))
    for cover in (70, 75):
        _stands(evidence, f"{cover} m", zhifang(cover), 0.2)


@entry("loosening-paper-tables", LOOSENING_PAPER)
def tables(evidence: Evidence) -> None:
    """Every row of the paper's Tables 3 to 5 is reproduced, differs for a stated reason, or
    lacks an input. Pressures are in kPa.
    """
    audit = Audit(evidence)

    def roof(case: Mapping[str, Any], method: str) -> float:
        return answer(case, method)["roof_pressure"] / 1e3

    for name, method, weighted, modified in (
        ("Terzaghi", "terzaghi", "181.80", "162.84"),
        ("Bierbäumer", "bierbaumer", "198.03", "168.37"),
        ("Xie", "xie_jiaxiao", "174.63", "153.19"),
    ):
        audit.differs(
            f"Table 3: weighted {name}, q", weighted, roof(JIANGXI_ROAD, method), UNSTATED
        )
        audit.not_computable(f"Table 3: modified {name}, q", modified, "the modified formula")
    code = answer(
        layered(14.06, 12.46, 65, 1, (22, 135, 30)), "railway_code", {"formulas.grade": 5}
    )
    for table, measured in (("Table 3", "135.65"), ("Table 4", "200.10"), ("Table 5", "210.56")):
        case = CAVERNS[table]
        if table != "Table 3":
            reason = "the paper gives no firmness f; ours is tan φ"
            audit.differs(
                f"{table}: Protodyakonov, q", "240.23", roof(case, "protodyakonov"), reason
            )
            audit.not_computable(
                f"{table}: modified Protodyakonov, q", "225.46", "the modified formula"
            )
            note = "with grade V and γ = 22 kN/m³, both inferred"
            for item, printed, key in (
                ("q", "301.91", "roof_pressure"),
                ("e1", "90.57", "wall_pressure_top"),
                ("e2", "150.96", "wall_pressure_bottom"),
                ("e0", "120.76", "wall_pressure"),
            ):
                audit.reproduced(f"{table}: railway code, {item}", printed, code[key] / 1e3, note)
            missing = "the Hoek-Brown constants; ours has Coulomb's line"
            ours = f"{roof(case, 'fraldi_guarracino'):.5g}"
            audit.not_computable(f"{table}: Fraldi, q", "310.25", missing, ours)
        audit.not_computable(f"{table}: field data, q", measured, "a measurement")
        missing = "the curve constants and the joint strengths"
        for ratio, printed in zip(RATIOS, UPPER_BOUND_ROWS[table], strict=True):
            audit.not_computable(f"{table}: upper bound at k = {ratio}, q", printed, missing)
    audit.conclude("printed pressures")
    evidence.conclude("Those include every result of its own method.")


def _reduced(case: Mapping[str, Any], factor: float, ratio: float) -> float:
    """The blocks' roof pressure in kPa, with c and tan φ divided by a factor."""
    changes: dict[str, Any] = {"support.wall_ratio": ratio}
    for number, layer in enumerate(case["layers"], start=1):
        cohesion, friction = (
            float(layer[key].split()[0]) for key in ("cohesion", "friction_angle")
        )
        changes[f"layers.{number}.joint_cohesion"] = f"{cohesion / factor} kPa"
        changes[f"layers.{number}.joint_friction_angle"] = (
            f"{math.atan(math.tan(math.radians(friction)) / factor)} rad"
        )
    return answer(case, "rigid_blocks", changes)["roof_pressure"] / 1e3


def _trend(evidence: Evidence, table: str, printed: Sequence[float]) -> tuple[Panel, list[str]]:
    case = CAVERNS[table]
    factor = scipy.optimize.brentq(
        lambda value: _reduced(case, value, 1.0) - printed[3], 1, 12, rtol=2e-3
    )
    ours = [_reduced(case, factor, ratio) for ratio in RATIOS]
    evidence.at_most(
        f"{table}: largest rise of q from one k to the next (kPa)", np.diff(ours).max(), 0
    )
    # Each mechanism makes 1/q linear in k, so the best of all makes it concave.
    inverse = 1 / np.array(ours)
    bend = np.diff(inverse, 2) / 2 / inverse[1:-1]
    evidence.at_most(
        f"{table}: largest kink that a better mechanism would remove", bend.max(), 0.01
    )
    fitted = f"blocks, strength/{factor:.2f} (inferred)"
    curves = [(RATIOS, printed, "o", "printed"), (RATIOS, ours, "-", fitted)]
    panel = Panel("Wall ratio k", "Roof pressure (kPa)", curves, {"title": table})
    return panel, [
        table,
        *(f"{x:.2f}" for x in (factor, printed[0] / printed[-1], ours[0] / ours[-1])),
    ]


@entry("loosening-paper-trend", LOOSENING_PAPER, full=True)
def trend(evidence: Evidence) -> None:
    """With a strength reduction inferred from the printed pressure at k = 1, the blocks'
    pressure falls with k, as the paper's does.
    """
    trends = [_trend(evidence, name, [*map(float, row)]) for name, row in UPPER_BOUND_ROWS.items()]
    panels, rows = zip(*trends, strict=True)
    evidence.blocks += chart("The printed pressures, and ours at the inferred strength.", [panels])
    evidence.table(
        ["", "Divisor of c and tan φ (inferred)", "Printed q at k = 0.4 over q at 1.4", "Ours"],
        rows,
    )
    evidence.say(
        "The divisor is fitted to one printed number in each table. It is not a "
        "verification, and not the paper's joint strength."
    )
