import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from analytic import ClosedForm, OutOfRangeError, Rock, SelfSimilar, Tunnel, UnstableGroundError
from analytic.convergence_confinement.face_profiles import panet, vlachopoulos_diederichs
from analytic.convergence_confinement.interaction import Interaction, Support, share_released_at
from analytic.exact.elastic import Lame, inglis, kirsch
from analytic.exact.hoek_brown import HoekBrownRock, hoek_brown_constants
from analytic.problem import ElasticRock

THIRTY = math.radians(30)
ELASTIC = ElasticRock(1e9, 0.25)


@given(
    st.floats(0, 55), st.floats(0, 1), st.floats(0, 1), st.floats(0.05, 0.49), st.floats(0.05, 0.6)
)
def test_the_exact_solution_is_in_equilibrium_and_within_the_strength(angle, flow, b, nu, cohesion):
    friction = math.radians(angle)
    rock = Rock(1e9, nu, 1e7 * cohesion, friction, friction * flow, b)
    assume(angle > 5 or cohesion > 0.15)
    cavity = SelfSimilar(Tunnel(2, 1e7), rock)
    radii = np.geomspace(2, 2 * cavity.plastic_radius, 20_001)
    fields = cavity.fields(radii)
    assert fields.radial_stress[0] == pytest.approx(0, abs=1)
    assert np.trapezoid(
        (fields.hoop_stress - fields.radial_stress) / radii, radii
    ) == pytest.approx(fields.radial_stress[-1], rel=1e-5)
    low, middle, high = np.sort(fields[:3], axis=0)
    n = (1 + math.sin(friction)) / (1 - math.sin(friction))
    use = np.maximum(
        (high + b * middle) / (1 + b) - n * low, high - n * (b * middle + low) / (1 + b)
    )
    assert use.max() <= rock.uniaxial_strength + 1
    assert use[radii < cavity.plastic_radius] == pytest.approx(rock.uniaxial_strength, abs=1)


@pytest.mark.parametrize("solution", [ClosedForm, SelfSimilar])
def test_limits_have_their_textbook_values(solution):
    tresca = solution(Tunnel(2, 6e6), Rock(1e9, 0.3, 2e6, 0))
    assert tresca.plastic_radius == pytest.approx(2 * math.exp(6 / 4 - 0.5))
    sand = solution(Tunnel(2, 8e6, 1e6), Rock(1e9, 0.3, 0, THIRTY))
    assert sand.plastic_radius == pytest.approx(2 * math.sqrt(8 * 0.5 / 1))
    strong = solution(Tunnel(2, 1e6), Rock(1e9, 0.25, 2e6, THIRTY))
    assert (strong.plastic_radius, strong.wall_displacement) == pytest.approx(
        (2, 1e6 * 2 * 1.25 / 1e9)
    )
    with pytest.raises(UnstableGroundError):
        solution(Tunnel(2, 8e6), Rock(1e9, 0.3, 0, THIRTY))
    with pytest.raises(UnstableGroundError):  # a Tresca cylinder holds 2c·ln(b/a)
        solution(Tunnel(1, 2.01e6, outer_radius=math.e), Rock(1e9, 0.3, 1e6, 0))


def test_the_papers_m_and_n_have_a_range():
    with pytest.raises(OutOfRangeError):
        ClosedForm(Tunnel(1, 1e6), Rock(1e9, 0.4, 1e5, math.radians(55), 0, 1))


def test_a_fixed_boundary_stays_and_a_loaded_one_keeps_its_stress():
    rock = Rock(1e9, 0.3, 1e6, THIRTY)
    assert SelfSimilar(Tunnel(1, 8e6, 0, 5, True), rock).fields(5.0).displacement == pytest.approx(
        0, abs=1e-12
    )
    assert SelfSimilar(Tunnel(1, 8e6, 0, 5), rock).fields(5.0).radial_stress == pytest.approx(8e6)


def test_kirsch_and_inglis_contain_their_special_cases():
    radii = np.array([2.0, 3.0, 9.0])
    lame = Lame(Tunnel(2, 5e6, 1e6), ELASTIC).fields(radii)
    equal = kirsch(2, 5e6, 5e6, ELASTIC, radii, np.array(0.7), 1e6)
    assert [equal.hoop_stress, equal.displacement] == [
        pytest.approx(lame.hoop_stress),
        pytest.approx(lame.displacement),
    ]
    wall = kirsch(2, 5e6, 2e6, ELASTIC, np.array(2.0), np.radians([0, 90]))
    assert inglis(4, 4, 5e6, 2e6, ELASTIC) == pytest.approx((*wall.hoop_stress, *wall.displacement))


def test_kirsch_stresses_are_in_equilibrium():
    radii, angles, step = np.array([2.5, 3.0, 9.0]), np.array([0.3, 1.1, -0.6]), 1e-5

    def stress(outwards=0.0, around=0.0):
        fields = kirsch(2, 5e6, 2e6, ELASTIC, radii + outwards, angles + around, 1e6)
        return np.array([fields.radial_stress, fields.hoop_stress, fields.shear_stress])

    radial, hoop, shear = stress()
    by_radius = (stress(step) - stress(-step)) / (2 * step)
    by_angle = (stress(0, step) - stress(0, -step)) / (2 * step)
    assert radii * by_radius[0] + by_angle[2] == pytest.approx(hoop - radial)
    assert radii * by_radius[2] + by_angle[1] == pytest.approx(-2 * shear)


def test_equivalent_coulomb_is_the_least_squares_line():
    rock = HoekBrownRock(1e9, 0.3, 40e6, *hoek_brown_constants(45, 10))
    line = rock.equivalent_coulomb(12e6)

    def fit(top):
        minor = np.linspace(-rock.s * 40e6 / rock.mb, top, 200_001)
        return np.polyfit(
            minor, minor + 40e6 * np.maximum(rock.mb * minor / 40e6 + rock.s, 0) ** rock.a, 1
        )

    # The rock mass's strength is the intercept of the line fitted up to a quarter of σci.
    mass = fit(10e6)[1]
    slope, intercept = fit(0.47 * mass * (mass / 12e6) ** -0.94)
    assert math.tan(math.pi / 4 + line.friction_angle / 2) ** 2 == pytest.approx(slope, rel=1e-4)
    assert line.uniaxial_strength == pytest.approx(intercept, rel=1e-4)


def test_intact_rock_has_the_original_hoek_brown_constants():
    assert hoek_brown_constants(100, 17, 0.7) == pytest.approx((17, 1, 0.5))
    assert hoek_brown_constants(72, 10)[0] == pytest.approx(10 / math.e)
    assert hoek_brown_constants(94, 10, 1)[1] == pytest.approx(1 / math.e)


def test_support_and_elastic_ground_share_the_load_as_springs():
    ground = Lame(Tunnel(2, 8e6), ELASTIC)  # its stiffness is 2G/R = 4e8 Pa/m
    balance = Interaction(ground, [Support(4e8, 6e6, released_before=0.5)])
    assert balance.ground.tunnel.support_pressure == pytest.approx(2e6)
    assert balance.factor_of_safety == pytest.approx(3)
    assert Interaction(ground, [Support(4e8, 1e6)]).factor_of_safety == pytest.approx(1)
    assert share_released_at(ground, 0.3 * ground.wall_displacement) == pytest.approx(0.3)


def test_face_profiles_at_points_worked_by_hand():
    assert panet(np.array([0, 0.75])) == pytest.approx([0.25, 0.8125])
    at_face = math.exp(-0.3) / 3
    assert vlachopoulos_diederichs(np.array([-1, 0, 4 / 3]), 2) == pytest.approx(
        [at_face / math.e, at_face, 1 - (1 - at_face) / math.e]
    )
