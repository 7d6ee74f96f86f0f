"""Salençon's solution, with the m and n of the reinforcement-body paper (eq. 23 to 38).

It leaves out plastic flow along the tunnel's axis. For b > 0 it also takes σz = ν(σr + σθ) in
the strength, and only one of the two branches.
"""

import math

import numpy as np
import scipy

from analytic.cavity import Cavity, PlasticRing
from analytic.problem import Array, OutOfRangeError, Rock, Tunnel, passive_ratio


def yield_line(rock: Rock) -> tuple[float, float]:
    """m and n (in Pa) of σθ = m·σr + n; eq. 24."""
    slope, b = passive_ratio(rock.friction_angle), rock.b
    divisor = 1 + b - slope * rock.poisson_ratio * b
    if divisor <= 0:
        raise OutOfRangeError(
            "its m and n need ν·b·(1 + sin φ)/(1 − sin φ) < 1 + b, which this rock exceeds"
        )
    m = slope * (1 + rock.poisson_ratio * b) / divisor
    return m, rock.uniaxial_strength * (1 + b) / divisor


def plastic_stresses(rock: Rock, pressure: float, log_radius: Array) -> tuple[Array, Array]:
    """σr and σθ at ln(r/r0), given σr = pressure at r0; eq. 26, in a form that holds at φ = 0."""
    m, n = yield_line(rock)
    growth = log_radius * scipy.special.exprel((m - 1) * log_radius)
    radial = pressure + ((m - 1) * pressure + n) * growth
    return radial, m * radial + n


def plastic_hoop_strain(
    rock: Rock, pressure: float, strain: float, log_radius: Array, unstrained: float
) -> Array:
    """u/r at ln(r/r0), given σr = pressure and u/r = strain at r0; eq. 35 to 38.

    It solves du/dr + β·u/r = εr + β·εθ, whose elastic strains on the right are counted from the
    hydrostatic stress `unstrained`.
    """
    m, _ = yield_line(rock)
    beta, nu = passive_ratio(rock.dilation_angle), rock.poisson_ratio

    def particular(at: Array) -> Array:
        radial, hoop = plastic_stresses(rock, pressure, at)
        shear = (hoop - radial) * (1 - nu) * (beta - 1) / (beta + m)
        return ((1 - 2 * nu) * (radial - unstrained) + shear) / (2 * rock.shear_modulus)

    offset = strain - particular(np.zeros(1))
    return particular(log_radius) + offset * np.exp(-(beta + 1) * log_radius)


class ClosedForm(Cavity):
    """The `closed_form` method for rock with unified strength."""

    def __init__(self, tunnel: Tunnel, rock: Rock) -> None:
        self.rock = rock
        self._m, self._n = yield_line(rock)
        if (self._m - 1) * tunnel.in_situ + self._n <= 0 and rock.b:
            raise OutOfRangeError(
                "with so little friction its m is below 1, and leaves no strength"
            )
        super().__init__(tunnel, rock)

    def _overstress(self, stress: Array) -> float:
        return stress[1] - self._m * stress[0] - self._n

    def _plastic_ring(self, front: Array) -> PlasticRing:
        in_situ, wall, spread = self.tunnel.in_situ, self.tunnel.support_pressure, self._m - 1
        wall_strength = spread * wall + self._n
        rise = (front[0] - wall) / wall_strength if wall_strength else math.inf

        def state(depth: Array) -> Array:
            radial, hoop = plastic_stresses(self.rock, front[0], -depth)
            axial = in_situ + self.rock.poisson_ratio * (radial + hoop - 2 * in_situ)
            strain = plastic_hoop_strain(self.rock, front[0], front[3], -depth, in_situ)
            return np.array([radial, hoop, axial, strain])

        return PlasticRing(math.log1p(spread * rise) / spread if spread else rise, state)
