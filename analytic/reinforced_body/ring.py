"""A ring of stronger rock round the tunnel; eq. 23 to 38 and 43.

The paper's problem is that the hole exists and the far stress then grows from zero, so the ring
strains from zero stress. The paper solves it for a partly plastic ring in elastic rock. Here
the ring may also be wholly elastic or wholly plastic, and the rock behind it may yield.
"""

import math
from dataclasses import replace

import numpy as np
import scipy

from analytic.cavity import Fields
from analytic.closed_form.salencon import (
    ClosedForm,
    plastic_hoop_strain,
    plastic_stresses,
    yield_line,
)
from analytic.problem import Array, Rock, Tunnel, UnstableGroundError


class ReinforcedRing:
    """Displacements are those of excavation, unless they are called total."""

    def __init__(self, tunnel: Tunnel, rock: Rock, ring: Rock, thickness: float) -> None:
        self.tunnel, self.rock, self.ring = tunnel, rock, ring
        self.outer_radius = tunnel.radius + thickness
        self._initial_strain = tunnel.in_situ / (2 * rock.plane_bulk_modulus)
        self._behind = ClosedForm(Tunnel(self.outer_radius, tunnel.in_situ, tunnel.in_situ), rock)
        wall, pressure = tunnel.radius, tunnel.support_pressure

        self.front = wall  # of the ring's own plastic zone
        self._front_stresses = self._plastic(wall)
        if self._mismatch(wall, *self._front_stresses) >= 0:
            hoop = scipy.optimize.brentq(
                lambda hoop: self._mismatch(wall, pressure, hoop),
                -tunnel.in_situ,
                self._front_stresses[1],
            )
            self._front_stresses = pressure, hoop
        else:
            self.front = self.outer_radius
            if self._mismatch(self.front, *self._plastic(self.front)) > 0:
                self.front = scipy.optimize.brentq(
                    lambda front: self._mismatch(front, *self._plastic(front)), wall, self.front
                )
            self._front_stresses = self._plastic(self.front)
        self._behind = self._behind.under(
            self._elastic(self.front, *self._front_stresses, self.outer_radius)[0]
        )

    def _plastic(self, radius: float) -> tuple[float, float]:
        """σr and σθ at a radius, if the ring is plastic as far as that."""
        depth = np.array(math.log(radius / self.tunnel.radius))
        radial, hoop = plastic_stresses(self.ring, self.tunnel.support_pressure, depth)
        return float(radial), float(hoop)

    def _elastic(self, front: float, radial: float, hoop: float, radius: Array | float) -> Array:
        """σr, σθ and the total u/r in the elastic ring, from the stresses at its inner edge."""
        mean, shear = (hoop + radial) / 2, (hoop - radial) / 2 * (front / radius) ** 2
        strain = (mean / self.ring.plane_bulk_modulus + shear / self.ring.shear_modulus) / 2
        return np.array([mean - shear, mean + shear, strain])

    def _mismatch(self, front: float, radial: float, hoop: float) -> float:
        """The ring's hoop strain at its outer edge less that of the rock behind."""
        pressure, _, strain = self._elastic(front, radial, hoop, self.outer_radius)
        try:
            behind = self._behind.under(max(pressure, 0)).wall_displacement / self.outer_radius
        except UnstableGroundError:
            return -1.0
        return strain - self._initial_strain - behind

    def fields(self, radii: Array | float) -> Fields:
        """The state at radii (n,) in m. σz is that of in-situ stress in plane strain."""
        radii = np.atleast_1d(np.asarray(radii, dtype=float))
        state = self._elastic(self.front, *self._front_stresses, radii)
        front_strain = self._elastic(self.front, *self._front_stresses, self.front)[2]
        if self.front == self.outer_radius:
            front_strain = self._behind.wall_displacement / self.front + self._initial_strain
        plastic, pressure = radii < self.front, self._front_stresses[0]
        depth = np.log(radii[plastic] / self.front)
        state[:2, plastic] = plastic_stresses(self.ring, pressure, depth)
        state[2, plastic] = plastic_hoop_strain(self.ring, pressure, front_strain, depth, 0.0)
        in_situ = self.tunnel.in_situ
        axial = in_situ + self.ring.poisson_ratio * (state[0] + state[1] - 2 * in_situ)
        values = np.array([state[0], state[1], axial, (state[2] - self._initial_strain) * radii])
        behind = radii >= self.outer_radius
        values[:, behind] = self._behind.fields(radii[behind])
        return Fields(*values)

    def total_displacement(self, radii: Array | float) -> Array:
        """The paper's displacement, which includes the movement under the in-situ stress."""
        return self.fields(radii).displacement + self._initial_strain * radii

    @property
    def rock_behind_yields(self) -> bool:
        return self._behind.plastic_radius > self.outer_radius

    @property
    def plastic_radius(self) -> float:
        return self._behind.plastic_radius if self.rock_behind_yields else self.front

    @property
    def stability_coefficient(self) -> float:
        """The elastic share of the ring's thickness."""
        return (self.outer_radius - self.front) / (self.outer_radius - self.tunnel.radius)

    @property
    def solves_mohr_coulomb(self) -> bool:
        """Whether σz = μ(σr + σθ) stays the middle stress, as the paper takes for granted."""
        radii = np.geomspace(self.tunnel.radius, 100 * self.outer_radius, 400)
        radial, hoop = self.fields(radii)[:2]
        for inside, rock in (
            (radii < self.outer_radius, self.ring),
            (radii >= self.outer_radius, self.rock),
        ):
            m, n = yield_line(replace(rock, b=0.0))
            if (hoop - m * rock.poisson_ratio * (radial + hoop) > n)[inside].any():
                return False
        return self.rock.b == 0
