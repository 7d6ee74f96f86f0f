"""What all solutions for a circular tunnel share: Lamé's elastic rock round a plastic ring."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import scipy

from analytic.problem import Array, ElasticRock, Tunnel, UnstableGroundError

# ln(Rp/R) at which the ground counts as flowing without end.
DEEPEST = math.log(1000)


class Fields(NamedTuple):
    """Stresses in Pa and inward displacement in m, each (radii,)."""

    radial_stress: Array
    hoop_stress: Array
    axial_stress: Array
    displacement: Array


@dataclass(frozen=True)
class PlasticRing:
    """depth is ln(Rp/R). state maps ln(Rp/r) (n,) to σr, σθ, σz and u/r, as (4, n)."""

    depth: float
    state: Callable[[Array], Array]


class Cavity(ABC):
    """Outside the plastic radius, with ω = B·r²/A and κ the plane bulk modulus,

        σr = p0 − A/r² + B,   σθ = p0 + A/r² + B,   σz = p0 + 2νB,   u = A/(2G·r) + B·r/(2κ).

    B is zero in infinite rock. A subclass gives the strength and the plastic ring.
    """

    def __init__(self, tunnel: Tunnel, rock: ElasticRock) -> None:
        self._elasticity = rock
        self._solve(tunnel)

    @abstractmethod
    def _overstress(self, stress: Array) -> float:
        """Positive when (σr, σθ, σz) is beyond the strength."""

    @abstractmethod
    def _plastic_ring(self, front: Array) -> PlasticRing:
        """The ring inside a front where the state is (σr, σθ, σz, εθ, εr)."""

    def _solve(self, tunnel: Tunnel) -> None:
        self.tunnel, self._ring = tunnel, None
        self.wall_pressure = tunnel.support_pressure
        radius = self.plastic_radius = tunnel.radius
        relief = 1 - self._boundary_effect(radius)
        self.critical_pressure = float(tunnel.in_situ - self._yield_amplitude(radius) * relief)
        self._amplitude = (tunnel.in_situ - tunnel.support_pressure) / relief  # A/Rp²
        if tunnel.support_pressure >= self.critical_pressure:
            return
        if math.isfinite(tunnel.outer_radius):
            radius = self._front_in_cylinder()
        self._ring = self._ring_inside(radius)
        if self._ring.depth >= DEEPEST:
            raise UnstableGroundError("the plastic zone grows without end")
        self.plastic_radius = tunnel.radius * math.exp(self._ring.depth)
        self._amplitude = self._yield_amplitude(self.plastic_radius)

    def _front_in_cylinder(self) -> float:
        def mismatch(radius: float) -> float:
            return self._ring_inside(radius).depth - math.log(radius / self.tunnel.radius)

        if mismatch(self.tunnel.outer_radius) > 0:
            raise UnstableGroundError("the plastic zone reaches the outer boundary")
        return scipy.optimize.brentq(mismatch, self.tunnel.radius, self.tunnel.outer_radius)

    def _ring_inside(self, radius: float) -> PlasticRing:
        return self._plastic_ring(self._lame(self._yield_amplitude(radius), radius))

    def _boundary_effect(self, radius: float | Array) -> float | Array:
        """ω at a radius."""
        factor = -1 / (1 - 2 * self._elasticity.poisson_ratio) if self.tunnel.outer_fixed else 1
        return factor * (radius / self.tunnel.outer_radius) ** 2

    def _lame(self, amplitude: float | Array, radius: float | Array) -> Array:
        """σr, σθ, σz, εθ and εr at a radius where A/r² is the amplitude."""
        rock, in_situ = self._elasticity, self.tunnel.in_situ
        uniform = amplitude * self._boundary_effect(radius)
        mean, axial = in_situ + uniform, in_situ + 2 * rock.poisson_ratio * uniform
        shear, swell = amplitude / rock.shear_modulus / 2, uniform / rock.plane_bulk_modulus / 2
        return np.array([mean - amplitude, mean + amplitude, axial, swell + shear, swell - shear])

    def _yield_amplitude(self, radius: float) -> float:
        """The A/r² at which the rock at a radius begins to yield."""

        def overstress(share: float) -> float:
            return self._overstress(self._lame(share * self.tunnel.in_situ, radius)[:3])

        if overstress(0) >= 0:
            raise UnstableGroundError("the rock has no strength")
        if overstress(1e6) < 0:
            return math.inf
        return self.tunnel.in_situ * scipy.optimize.brentq(overstress, 0, 1e6, xtol=1e-15)

    def fields(self, radii: Array | float) -> Fields:
        """The state at radii (n,) from the tunnel's axis, in m."""
        radii = np.atleast_1d(np.asarray(radii, dtype=float))
        state = self._lame(self._amplitude * (self.plastic_radius / radii) ** 2, radii)[:4]
        inside = radii < self.plastic_radius
        if self._ring and inside.any():
            state[:, inside] = self._ring.state(np.log(self.plastic_radius / radii[inside]))
        if push := self.wall_pressure - self.tunnel.support_pressure:
            rebound = np.array([1, -1, 0, -1 / (2 * self._elasticity.shear_modulus)])
            state += np.outer(rebound, push * (self.tunnel.radius / radii) ** 2)
        return Fields(state[0], state[1], state[2], state[3] * radii)

    @property
    def wall_displacement(self) -> float:
        return float(self.fields(self.tunnel.radius).displacement[0])

    @property
    def wall_hoop_stress(self) -> float:
        return float(self.fields(self.tunnel.radius).hoop_stress[0])

    def under(self, support_pressure: float) -> Self:
        """The same tunnel at another point of its ground reaction curve."""
        other = copy.copy(self)
        other._solve(replace(self.tunnel, support_pressure=support_pressure))
        return other

    def then_under(self, support_pressure: float) -> Self:
        """As `under`, but after this state: a wall in infinite rock is pushed back elastically."""
        if support_pressure <= self.tunnel.support_pressure:
            return self.under(support_pressure)
        other = copy.copy(self)
        other.wall_pressure = support_pressure
        return other
