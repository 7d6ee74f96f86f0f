"""What gauges in the tunnel would read, all through its construction."""

from dataclasses import dataclass, field

import numpy as np

from fem import Excavation
from fem.arrays import Array
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.methods.headline import name_for
from verification.methods.readings.section import movement_of, points_of
from verification.methods.readings.supports import SupportLoads


@dataclass
class Logbook:
    """on_section: whether the model is one of any section, and not of rings or a slice."""

    case: DeepTunnelCase
    on_section: bool
    rows: list[dict[str, float]] = field(default_factory=lambda: [{}])

    def enter(self, state: Excavation, stage: int, action: int) -> None:
        """stage: the case's. action: the number of the model's own stage."""
        case, loads = self.case, SupportLoads(self.case, self.on_section)
        row = {"time": state.clock.time, "stage": stage, "action": action, **loads.read(state)}
        row |= {name_for(case, *key): value for key, (value, _) in loads.peaks.items()}
        row["wall_displacement"] = state.ground.wall_displacement()
        if not state.ground.axisymmetric:
            row |= (movement_of if self.on_section else points_of)(case, state)
        self.rows.append(row)

    def columns(self) -> dict[str, Array]:
        """The first row is the ground at rest. A support that is not there yet carries nothing."""
        return {name: np.array([row.get(name, 0.0) for row in self.rows]) for name in self.rows[-1]}
