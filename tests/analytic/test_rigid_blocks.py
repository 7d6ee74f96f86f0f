import math

import numpy as np
import pytest

from analytic import UnstableGroundError
from analytic.layered_ground import Layer, Opening
from analytic.rigid_blocks.fans import fans_within, hyperbola, power_curve
from analytic.rigid_blocks.search import governing_mechanism
from analytic.rigid_blocks.velocities import mechanism

SAND = Layer(20e3, 5e3, math.radians(30))


def area(corners):
    x, y = corners.T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.mark.parametrize(("m", "n"), [(1, 1), (3, 7)])
@pytest.mark.parametrize("closed", [False, True])
def test_the_blocks_fill_the_loose_zone(m, n, closed):
    opening = Opening(8, 6, 10, [SAND])
    fans = fans_within(
        opening,
        hyperbola(opening, 0.07, 0.012) if closed else power_curve(opening, 1.5, 1.4),
        10,
        m,
        n,
    )
    zone = np.vstack([fans.boundary[::-1], [[0, fans.top], [0, 6], [4, 6]]])
    areas = [area(block) for block in fans.blocks()]
    assert min(areas) > 0
    assert sum(areas) == pytest.approx(area(zone))


def test_cutting_a_layer_in_two_changes_nothing():
    split = [Layer(20e3, 5e3, math.radians(30), thickness) for thickness in (3.3, 6.7, 2.1)]
    found = []
    for layers in ([SAND], [*split, SAND]):
        opening = Opening(8, 6, 10, layers, 0.6, 15e3)
        found.append(mechanism(fans_within(opening, power_curve(opening, 1.5, 1.4), 11, 4, 4)))
    assert found[0].roof_pressure == pytest.approx(found[1].roof_pressure, rel=1e-9)


def test_without_friction_surcharge_passes_straight_to_the_support():
    def pressure(surcharge):
        opening = Opening(8, 6, 10, [Layer(18e3, 40e3, 0)], 1, surcharge)
        return governing_mechanism(opening, power_curve(opening, 1.0, 1.2)).roof_pressure

    assert pressure(50e3) - pressure(0) == pytest.approx(50e3, rel=1e-6)


def test_no_roof_pressure_holds_a_bare_wall_of_sand():
    with pytest.raises(UnstableGroundError):
        governing_mechanism(Opening(8, 6, 10, [Layer(20e3, 0, math.radians(20))], 0))
