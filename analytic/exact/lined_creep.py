"""An elastic ring in a circular tunnel, in rock that is a Burgers body in shear.

With J the creep compliance in shear, the bare wall of radius a moves by σ·a·J(t)/2. A ring of
stiffness k that is placed at t0 presses back with p = k·(u(t) − u(t0)). In the time since t0, with
g what the bare wall would still do and G(s) the rock's modulus, the transform of that pressure is

    p(s) = k·g(s)/(1 + k·a/2G(s)).
"""

import math

import numpy as np

from analytic.cavity import Fields
from analytic.exact.creep import BurgersRock, CreepSolution
from analytic.exact.laplace import RationalTransforms, polynomial
from analytic.problem import Array, Tunnel


class LinedCreep:
    """stiffness: in Pa/m. installed_at: in s; None if the ring is there before excavation."""

    def __init__(
        self, tunnel: Tunnel, rock: BurgersRock, stiffness: float, installed_at: float | None
    ) -> None:
        self._tunnel, self._bare, self._stiffness = tunnel, CreepSolution(tunnel, rock), stiffness
        self._start = installed_at or 0.0
        self._missed = 0.0 if installed_at is None else self._bare.wall_displacement(self._start)
        above, below = rock.compliance()
        to_come = above
        if installed_at is not None:  # the dashpot, and what is left of the Kelvin unit's strain
            kelvin, left = polynomial(1), 0.0
            if rock.kelvin_shear_modulus and rock.kelvin_viscosity:
                kelvin = polynomial(rock.kelvin_shear_modulus, rock.kelvin_viscosity)
                left = math.exp(-installed_at * rock.kelvin_shear_modulus / rock.kelvin_viscosity)
            dashpot = polynomial(0, rock.maxwell_viscosity) if rock.maxwell_viscosity else None
            to_come = kelvin + dashpot * left if dashpot else polynomial(left)
            to_come = to_come * (rock.shear_modulus or 1)
        lever, relief = stiffness * tunnel.radius / 2, tunnel.in_situ - tunnel.support_pressure
        self._pressure = RationalTransforms(
            [to_come * (lever * relief)], polynomial(0, 1) * (below + above * lever)
        )

    @property
    def time_constants(self) -> list[float]:
        return self._pressure.time_constants

    def pressure(self, time: float) -> float:
        """Between the ring and the rock, in Pa."""
        since = time - self._start
        if since < 0 or (since == 0 and self._missed):
            return 0.0
        return float(self._pressure.at(since)[0])

    def wall_displacement(self, time: float) -> float:
        if time < self._start:
            return self._bare.wall_displacement(time)
        return self._missed + self.pressure(time) / self._stiffness

    def history(self, times: Array) -> tuple[Array, Array]:
        """The wall displacement and the pressure at many finite times."""
        is_lined = times >= self._start
        pressure = is_lined * self._pressure.history((times - self._start).clip(min=0))[:, 0]
        bare = self._bare.history(times)[0]
        return np.where(is_lined, self._missed + pressure / self._stiffness, bare), pressure

    def fields(self, radii: Array, time: float) -> Fields:
        """The stresses are Lamé's at all times."""
        tunnel, near = self._tunnel, self._tunnel.radius / radii
        relief = (tunnel.in_situ - tunnel.support_pressure - self.pressure(time)) * near**2
        in_situ = np.full(len(radii), tunnel.in_situ)
        return Fields(
            in_situ - relief, in_situ + relief, in_situ, self.wall_displacement(time) * near
        )
