"""From bolts to an equivalent ring of stronger rock; eq. 6 to 22."""

import math
from dataclasses import replace

import numpy as np

from analytic.problem import OutOfRangeError, Rock, Tunnel
from analytic.reinforced_body.bolt import GroutedBolts, RigidBolt


class Homogenisation:
    """The ring's properties, from a rigid bolt in the unbolted elastic displacement field.

    body_force_integral: the paper's Q, in Pa. dowel_cohesion, clamping_cohesion: the gains in
    cohesion from the bar's shear strength and from its axial force, in Pa.
    """

    def __init__(self, tunnel: Tunnel, rock: Rock, bolts: GroutedBolts) -> None:
        self._tunnel, self._rock = tunnel, rock
        closure = (
            (tunnel.in_situ - tunnel.support_pressure) * tunnel.radius**2 / (2 * rock.shear_modulus)
        )
        self._closure = closure
        self.bolt = RigidBolt(bolts, tunnel.radius, lambda radii: closure / radii)
        radii = self.bolt.radii
        density = tunnel.radius / (radii * bolts.wall_area)  # bolts per m² at each radius
        self._body_force = math.pi * bolts.diameter * self.bolt.bond_stress * density
        self.body_force_integral = float(np.trapezoid(self._body_force, radii))

        def mean(values: np.ndarray) -> float:
            return float(np.trapezoid(values, radii)) / bolts.length

        cosine = math.cos(math.pi / 4 - rock.friction_angle / 2)
        shear_capacity = bolts.yield_strength * math.pi * bolts.diameter**2 / (4 * math.sqrt(3))
        self.dowel_cohesion = shear_capacity * mean(density) / cosine
        self.clamping_cohesion = (
            mean(self.bolt.force * density) * cosine * math.tan(rock.friction_angle)
        )
        young_modulus, poisson_ratio = self._elasticity()
        cohesion = rock.cohesion + self.dowel_cohesion + self.clamping_cohesion
        self.ring = replace(
            rock, young_modulus=young_modulus, poisson_ratio=poisson_ratio, cohesion=cohesion
        )

    def _elasticity(self) -> tuple[float, float]:
        """E and μ for which a plain ring moves at both bolt ends as the bolted rock does (eq. 16).

        In the ring σr = a − b/r² and u = a·r/(2κ) + b/(2G·r), which is linear in 1/κ and 1/G.
        """
        tunnel, rock, radii = self._tunnel, self._rock, self.bolt.radii
        shear, bulk, ends = rock.shear_modulus, rock.plane_bulk_modulus, radii[[0, -1]]
        spread = np.trapezoid(self._body_force * (radii**2 - ends[0] ** 2), radii) / (bulk + shear)
        held_back = np.array([0, spread / 2]) + self.body_force_integral * ends[0] ** 2 / (
            2 * shear
        )
        excavation = (self._closure - held_back) / ends
        total = excavation + tunnel.in_situ * ends / (2 * bulk)

        outer_pressure = tunnel.in_situ - 2 * shear * excavation[1] / ends[1]
        b = (outer_pressure - tunnel.support_pressure) / (ends[0] ** -2 - ends[1] ** -2)
        a = tunnel.support_pressure + b / ends[0] ** 2
        by_bulk, by_shear = np.linalg.solve(np.column_stack([a * ends, b / ends]) / 2, total)
        if by_shear <= 0 or not 0 < by_bulk / by_shear < 3:
            raise OutOfRangeError(
                "no elastic ring moves as this bolted rock does (eq. 16); "
                "the rigid bolts are too stiff for the rock"
            )
        poisson_ratio = (1 - by_bulk / by_shear) / 2
        return float(2 * (1 + poisson_ratio) / by_shear), float(poisson_ratio)
