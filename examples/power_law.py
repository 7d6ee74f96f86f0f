"""Power-law creep, added from outside: a material, a formula and a catalogue entry.

rockproof run examples/power-law.toml --plugin examples/power_law.py
rockproof verify power-law --plugin examples/power_law.py
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fem import Elastic
from rockproof import NotApplicableError, RockModel, Solution, entry, in_units, method, run

UNIT = np.array([1.0, 1.0, 1.0, 0.0])
DEVIATOR = np.diag([1, 1, 1, 0.5]) - np.outer(UNIT, UNIT) / 3
Stress, Rate = in_units("Pa"), in_units("s^-1")


@dataclass
class Norton:
    """Creep strain rate = rate·(q/reference)^n along the deviator; q is von Mises's stress."""

    rock: "PowerLaw"

    def update(self, strain_increment, time_increment, state):
        rock, n = self.rock, self.rock.exponent
        solid = Elastic(rock.bulk_modulus, rock.shear_modulus)
        trial, tangent, _ = solid.update(strain_increment, 0, state)
        deviator = trial - trial[:, :3].mean(axis=1, keepdims=True) * UNIT
        trial_q = np.sqrt(1.5 * deviator**2 @ [1, 1, 1, 2]) + 1e-12 * rock.reference_stress

        # Backward Euler: q + creep·q^n = trial q. From above, Newton's method cannot overshoot.
        creep = 3 * rock.shear_modulus * time_increment * rock.rate / rock.reference_stress**n
        q = np.minimum(trial_q, (trial_q / creep) ** (1 / n)) if creep else trial_q
        for _ in range(12):
            slope = 1 + n * creep * q ** (n - 1)
            q = q - (q + creep * q**n - trial_q) / slope

        kept, direction = (q / trial_q)[:, None, None], deviator / trial_q[:, None]
        along = 1.5 * direction[:, :, None] * direction[:, None, :]
        softening = (1 - kept) * DEVIATOR + (kept - 1 / slope[:, None, None]) * along
        stress = trial - (1 - kept[:, 0]) * deviator
        return stress, tangent - 2 * rock.shear_modulus * softening, {"stress": stress}


class PowerLaw(RockModel, name="power-law", kind="creep"):
    bulk_modulus: Stress
    shear_modulus: Stress
    reference_stress: Stress
    rate: Rate
    exponent: float

    def material(self):
        return Norton(self)


def steady_rate(case):
    """The wall's speed in a thick cylinder, once the stress has stopped changing."""
    rock, radius, n = case.rock, case.tunnel.radius, case.rock.exponent
    thickness = 1 - (radius / (case.mesh.outer_radius or np.inf)) ** (2 / n)
    q = 3**0.5 * (case.stress.in_situ - case.tunnel.support_pressure) / (n * thickness)
    return 3**0.5 / 2 * radius * rock.rate * (q / rock.reference_stress) ** n


@method("creep", "steady_creep")
def steady_creep(case):
    if not isinstance(case.rock, PowerLaw) or case.bolts:
        raise NotApplicableError("it needs power-law rock without bolts")
    closure = [steady_rate(case) * time for time in case.times]
    return Solution({"wall_displacement": closure}, simplification="it has no transient")


@entry("power-law", source="the steady creep of a thick cylinder")
def power_law(evidence):
    """Once the transient has passed, the elements close at the steady rate."""
    result = evidence.adopt("material", run(Path(__file__).with_name("power-law.toml")))
    for name in ("fem_axisymmetric", "fem_plane_strain"):
        closure = result.methods[name].quantities["wall_displacement"]
        rate = np.diff(closure)[-1] / np.diff(result.case.times)[-1]
        evidence.close(f"{name}: closure rate (m/s)", rate, steady_rate(result.case), 1e-3)
