import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from fem import Member, PowerLaw, tangent_error
from fem.materials.beam_section import BeamSection

CONCRETE = Member(0.2, 0.2**3 / 12, 0.2, 2e10, 0.2, 3e7, 3e6, [(0, 0.2, 0.1), (10, 1, 1)])
STEEL = Member(4e-3, 2e-5, 0.16, 2e11, None, 3e8, 3e8)


def strains(seed, size):
    return np.random.default_rng(seed).normal(size=(2, 100, 5)) * size * [1, 0.1, 10, 1, 1e-3]


@given(st.integers(0, 99), st.sampled_from([0, 1]), st.sampled_from([0, 2e-3]), st.floats(0, 8))
@example(21, 0, 2e-3, 0.0)  # joints slide in concrete that is still weak
def test_a_sections_tangent_is_its_derivative(seed, ring, most_slip, time):
    thrust = np.tile(np.eye(5)[ring] - 0.3 * np.eye(5)[2 + ring], (100, 1))
    section = BeamSection([CONCRETE, STEEL], ring, thrust, 2e5, most_slip)
    first, second = strains(seed, 1e-3)
    state = section.update(first, time, {"stress": 0 * first})[2]
    # The shear penalty is a hundred times the other terms.
    assert tangent_error(section, second, time, state).max() < 1e-6


@given(st.integers(0, 99))
def test_a_section_ends_on_its_capacity_diagram_and_its_flow_dissipates(seed):
    shell = Member(0.2, 0.2**3 / 12, 0.2, 2e10, 0, 3e7, 3e6)
    section = BeamSection([shell], 0, np.tile(np.eye(5)[0], (100, 1)), lag=0)
    strain = strains(seed, 2e-3)[0]
    forces, _, state = section.update(strain, 0, {"stress": 0 * strain})
    faces = forces[:, :1] / 0.2 + np.array([1, -1]) * 6 * forces[:, 2:3] / 0.2**2
    assert (np.abs(faces - 13.5e6) < 16.5e6 + 1).all()
    at_strength = (np.abs(faces - 13.5e6) > 16.5e6 - 1).any(axis=1)
    assert (at_strength == (state["flow"][:, 0] > 0)).all()
    flow = strain[:, ::2] - forces[:, ::2] / np.diag(shell.law(0))[::2]
    for corner in ([6e6, 0], [-6e5, 0], [2.7e6, 1.1e5], [2.7e6, -1.1e5]):
        assert (((forces[:, [0, 2]] - corner) * flow[:, :2]).sum(axis=1) > -1e-6).all()


@given(st.integers(0, 99), st.floats(1, 12), st.floats(-3, 3))
def test_power_law_rock_has_its_tangent_and_its_rate(seed, exponent, decades):
    rock, time = PowerLaw(2e10, 1e10, 1e7, 1e-3, exponent), 10**decades
    strain = np.random.default_rng(seed).normal(size=(50, 4)) * 1e-3
    assert tangent_error(rock, strain, time, {"stress": 0 * strain}).max() < 1e-5
    shear = rock.update(np.array([[0, 0, 0, 2e-3]]), time, {"stress": np.zeros((1, 4))})[0][0, 3]
    crept = math.sqrt(3) * 1e-3 * time * (math.sqrt(3) * shear / 1e7) ** exponent
    assert shear / 1e10 + crept == pytest.approx(2e-3)
