"""A rock's strength as the Coulomb lines that touch its Mohr envelope, and what dividing it means.

The factor F divides the shear strength at each normal stress, and so c and tan φ of every line.
A Mohr circle about the mean stress p may then have the radius min(p·sin φ + c·cos φ).
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.materials.hoek_brown import HoekBrownStrength
from fem.materials.unified import UnifiedStrength

Strength = UnifiedStrength | HoekBrownStrength
# The slopes of the lines round a curved envelope. They leave it by a few millionths.
SLOPES = np.geomspace(1e-3, 1e3, 4000)


class Radius(NamedTuple):
    """Of the largest Mohr circle, in Pa: with its derivatives by p, twice by p, and by ln F."""

    value: Array
    slope: Array
    bend: Array
    rate: Array


def davis_share(slope: Array, dilation: float) -> Array:
    """Of c and tan φ: what a shear band in rock with this dilation has, once it flows freely."""
    friction = np.arctan(slope)
    angle = np.minimum(dilation, friction)
    return np.cos(friction) * np.cos(angle) / (1 - np.sin(friction) * np.sin(angle))


@dataclass(frozen=True, eq=False)
class Envelope:
    """The lines τ = cohesion + slope·(σ + tip), in Pa and from the flattest to the steepest.

    tension: a cut-off, which the factor divides too; infinite if there is none.
    dilation: if it is less than the friction that is left, Davis's strengths are taken.
    """

    cohesions: Array
    slopes: Array
    tip: float
    tension: float
    dilation: float

    @classmethod
    def of(cls, rock: Strength, davis: bool = False) -> "Envelope":
        tension = math.inf if rock.tensile_strength is None else rock.tensile_strength
        plain = cls(np.zeros(1), np.zeros(1), 0.0, tension, rock.dilation_angle if davis else 2.0)
        if isinstance(rock, UnifiedStrength):
            slope = np.tan([rock.friction_angle])
            return replace(plain, cohesions=np.array([rock.cohesion]), slopes=slope)
        intact, mb, a = rock.intact_strength, rock.mb, rock.a
        if not mb:
            return replace(plain, cohesions=np.array([intact * rock.s**a / 2]))
        # Balmer: where dσ1/dσ3 = k, the line is σ1 = k·σ3 + (1 − a)·(σ1 − σ3), from the tip.
        root = SLOPES + np.hypot(1, SLOPES)
        base = (a * mb / (root**2 - 1)) ** (1 / (1 - a))
        cohesions = (1 - a) * intact * base**a / (2 * root)
        return replace(plain, cohesions=cohesions, slopes=SLOPES, tip=rock.s * intact / mb)

    def divisors(self, factor: float) -> Array:
        """For each line. Davis's share is that of the friction which is left."""
        if self.dilation > math.pi / 2:
            return np.full(len(self.slopes), factor)
        return factor / davis_share(self.slopes / factor, self.dilation)

    def _lines(self, factor: float) -> tuple[Array, Array]:
        """sin φ and c·cos φ."""
        lengths = np.hypot(self.divisors(factor), self.slopes)
        return self.slopes / lengths, self.cohesions / lengths

    def radius(self, mean: Array, factor: float) -> Radius:
        above, (sines, offsets) = mean + self.tip, self._lines(factor)
        line, bend = np.zeros(len(mean), dtype=np.intp), np.zeros(len(mean))
        slope = sines[line]
        if len(sines) > 1:
            # Each line is the least between the mean stresses at which it meets its neighbours.
            meets = np.minimum.accumulate(-np.diff(offsets) / np.diff(sines).clip(1e-15))
            line = np.searchsorted(-meets, -above)
            slope = np.interp(above, meets[::-1], (sines[1:] + sines[:-1])[::-1] / 2)
            bends = (sines[2:] - sines[:-2]) / 2 / np.diff(meets).clip(None, -1e-30)
            bend = np.concatenate([[0], bends, [0]])[line]
        value, step = above * sines[line] + offsets[line], 1e-4
        weaker = self._lines(factor * math.exp(step))
        rate = (above * weaker[0][line] + weaker[1][line] - value) / step
        return Radius(value, slope, bend, rate)

    def cut_off(self, mean: Array, factor: float) -> Radius:
        tension, weaker = (self.tension / self.divisors(factor * by)[0] for by in (1, 1.0001))
        ones = np.ones(len(mean))
        return Radius(mean + tension, ones, 0 * ones, 1e4 * (weaker - tension) * ones)
