import math

import numpy as np
import pytest

from analytic import Tunnel
from analytic.exact.creep import AnchoredBolts, BurgersRock, CreepSolution
from analytic.exact.laplace import RationalTransforms, polynomial


def test_repeated_and_complex_poles_are_inverted():
    triple = RationalTransforms([polynomial(1)], polynomial(1, 1) ** 3)
    assert triple.at(2.0)[0] == pytest.approx(2 * math.exp(-2), rel=1e-14)
    assert RationalTransforms([polynomial(1)], polynomial(2, 2, 1)).at(1.0)[0] == pytest.approx(
        math.sin(1) / math.e, rel=1e-14
    )
    assert triple.history(np.array([2.0, 3.0]))[:, 0] == pytest.approx(
        [2 * math.exp(-2), 4.5 * math.exp(-3)]
    )
    ramp = RationalTransforms([polynomial(3), polynomial(0, 2)], polynomial(0, 0, 1))
    assert [*ramp.at(1e12), *ramp.at(math.inf)] == pytest.approx([3e12, 2, math.inf, 2])


def test_a_quick_history_equals_the_precise_values():
    creep, times = (
        CreepSolution(Tunnel(4, 2e6), BurgersRock(2e9, 1e9, 3e9, 6e15, 1e18)),
        np.geomspace(1, 1e12, 9),
    )
    assert creep.history(times)[0] == pytest.approx(
        [creep.wall_displacement(time) for time in times], rel=1e-10
    )


def test_without_bolts_the_wall_follows_the_creep_function():
    creep = CreepSolution(Tunnel(4, 2e6, 0.5e6), BurgersRock(2e9, 1e9, 3e9, 6e15, 1e18))
    for time in (0, 1e6, 1e9):
        compliance = 1 / 1e9 + (1 - math.exp(-time / 2e6)) / 3e9 + time / 1e18
        assert creep.wall_displacement(time) == pytest.approx(1.5e6 * 4 / 2 * compliance, rel=1e-12)
    assert creep.wall_displacement(math.inf) == math.inf


def test_the_fields_meet_their_boundary_conditions_and_the_bolt_its_law():
    bolts = AnchoredBolts(3, 4e-4, 1.2, 200e9, pretension=50e3)
    creep = CreepSolution(Tunnel(4, 2e6), BurgersRock(2e9, 1e9, 3e9, 6e15, 1e18), bolts)
    fields, force = creep.fields(np.array([4, 7, 7 + 1e-9, 1e6]), 1e8), creep.bolt_force(1e8)
    assert fields.radial_stress[[0, 3]] == pytest.approx([force / 1.2, 2e6])
    assert fields.radial_stress[1] - fields.radial_stress[2] == pytest.approx(
        creep.stress_jump(1e8)
    )
    assert force == pytest.approx(
        50e3 + 200e9 * 4e-4 / 3 * (fields.displacement[0] - fields.displacement[1])
    )
    assert creep.time_to_reach(force) == pytest.approx(1e8)
    assert (creep.time_to_reach(1e3), creep.time_to_reach(1e9)) == (0, math.inf)
