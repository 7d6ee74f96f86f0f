import math

import numpy as np
import pytest

from analytic import ClosedForm, Rock, Tunnel
from analytic.reinforced_body.bolt import GroutedBolts, RigidBolt, bond_stiffness
from analytic.reinforced_body.ring import ReinforcedRing


@pytest.mark.parametrize("thickness", [0.5, 2.4, 9.0])
@pytest.mark.parametrize("in_situ", [1e6, 8e6])
def test_a_ring_of_the_same_rock_is_the_unbolted_tunnel(thickness, in_situ):
    tunnel, rock = Tunnel(3, in_situ, 0.1e6), Rock(1.5e9, 0.3, 1e6, math.radians(30), 0.2, 0.4)
    radii = np.linspace(3, 20, 50)
    ring, plain = ReinforcedRing(tunnel, rock, rock, thickness), ClosedForm(tunnel, rock)
    assert ring.plastic_radius == pytest.approx(plain.plastic_radius)
    np.testing.assert_allclose(ring.fields(radii), plain.fields(radii), rtol=1e-8)


def test_a_rigid_bolt_runs_from_its_pretension_to_no_force():
    bolt = RigidBolt(GroutedBolts(2, 0.02, 1, 1e9, 4e8, 30e3), 3, lambda radii: 0.06 / radii)
    assert bolt.force[[0, -1]] == pytest.approx([30e3, 0], abs=1e-3)
    loose = RigidBolt(GroutedBolts(2, 0.02, 1, 1e9, 4e8), 3, lambda radii: 0.06 / radii)
    assert loose.neutral_radius == pytest.approx(2 / math.log(5 / 3), rel=1e-6)


def test_rock_and_grout_are_springs_in_series_spread_over_the_girth():
    grout = 2 * math.pi * 1e9 / math.log(2)
    assert bond_stiffness(grout, 1e9, 0.01, 0.02) == pytest.approx(grout / 2 / (math.pi * 0.02))
