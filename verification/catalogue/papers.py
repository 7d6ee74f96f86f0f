"""The three papers with which the report opens. What we found is in their entries' conclusions."""

from collections.abc import Callable
from dataclasses import dataclass

from verification.report.document import Block
from verification.report.figures import problems


@dataclass(frozen=True)
class Paper:
    title: str
    citation: str
    claim: str
    sketch: Callable[[], list[Block]]
    entries: tuple[str, ...]


PAPERS = (
    Paper(
        "The reinforcement-body method",
        "Advances in Civil Engineering 2018, article 4185070.",
        "Bolts and the rock between them act as one ring. A closed form for that ring gives the "
        "wall's displacement, the bolt force and a stability coefficient, and agrees with "
        "monitoring within 10 %.",
        problems.reinforced_body,
        ("bolts-paper-numbers", "bolts-table-4", "validity-reinforced-body"),
    ),
    Paper(
        "Bolted creep",
        "“Time-Dependent Behavior of a Circular Symmetrical Tunnel Supported with Rockbolts”, "
        "Symmetry 2018, 10(9), 381.",
        "A viscoelastic solution gives the bolt force, the stresses and the displacement over "
        "time. The final support is governed by the viscosity η2. More pretension supports "
        "better, but only up to a point.",
        problems.bolted_creep,
        ("creep-paper-claims", "creep-paper-impulse", "creep-elements", "validity-bolted-creep"),
    ),
    Paper(
        "Loosening pressure",
        "“Calculation Method of Underground Cavern Loosening Pressure Based on Limit Analysis "
        "Using Upper-Bound Theory and Its Engineering Application”, Mathematical Problems in "
        "Engineering.",
        "A mechanism of rigid blocks gives the pressure of loose ground on the roof and the walls, "
        "in soft ground over hard. It is applied to two caverns, and set beside the classical "
        "formulas and field data.",
        problems.loosening,
        ("loosening-paper-tables", "loosening-jiangxi-road", "validity-rigid-blocks"),
    ),
)
