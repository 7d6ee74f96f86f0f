import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fem.solver.system import ConvergenceError
from verification import Solution
from verification.methods.accuracy.convergence import estimate
from verification.methods.accuracy.levels import solve_on_levels


@pytest.mark.parametrize("order", [0.2, 1, 2, 4])
def test_a_power_law_gives_its_order_its_limit_and_a_band_that_covers_it(order):
    found = estimate([5 + 0.1 * h**order for h in (1, 0.5, 0.25)])
    assert (found.status, found.order, found.extrapolated) == (
        "converging",
        pytest.approx(order),
        pytest.approx(5),
    )
    error = 1 - 5 / found.values[-1]
    assert found.index == pytest.approx(1.25 * error) if order <= 2 else found.index > error


@pytest.mark.parametrize(
    ("values", "status"),
    [
        ([1, 1.2, 1.1], "oscillating"),
        ([1, 1.1, 1.3], "diverging"),
        ([1, 1, 1], "converged"),
        ([1, 1.1], "two meshes"),
    ],
)
def test_other_sequences_are_named_and_get_no_order(values, status):
    found = estimate(values)
    assert (found.status, found.order, found.extrapolated) == (status, None, None)
    assert found.index >= abs(values[-2] / values[-1] - 1)


def test_two_meshes_have_roaches_factor_of_three():
    assert estimate([1.01, 1]).index == pytest.approx(0.03)


@given(*[st.floats(-0.1, 0.1).filter(lambda step: abs(step) > 1e-5)] * 2)
def test_a_band_is_celiks_index_or_more_but_never_absurd(first, last):
    """Values that swing hold their limit between them; no order below 0.2 is believed."""
    values = [1 - last - first, 1 - last, 1]
    order, spread = abs(math.log2(abs(first / last))), max(values) - min(values)
    celik, index = 1.25 * abs(last) / (2 ** max(order, 0.2) - 1), estimate(values).index
    assert index >= (celik if first * last > 0 else min(celik, 3 * spread)) * (1 - 1e-6)
    assert index <= (5 if first * last > 0 else 3) * spread * (1 + 1e-6)


@pytest.mark.parametrize("values", [[7.3, 7.21, 7.3], [7.12, 7.21, 7.3], [7.3, 7.21, 7.29999]])
def test_equal_differences_give_a_band_of_the_size_of_the_spread(values):
    assert 0.012 < estimate(values).index < 0.11


def test_only_the_finest_mesh_must_converge():
    def failing_at(bad):
        def solve(fineness):
            if fineness == bad:
                raise ConvergenceError
            return Solution({"wall_displacement": 1 + 0.001 / fineness})

        return solve_on_levels(solve, 3)

    assert failing_at(0.25).convergence["wall_displacement"].status == "two meshes"
    assert "did not converge" in failing_at(0.5).warnings[0]
    with pytest.raises(ConvergenceError):
        failing_at(1)
