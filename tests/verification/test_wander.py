"""Gauge errors that last. The truth of a straight line through pure noise is zero."""

import numpy as np
import pytest
import scipy

from verification.judging.fitting import wander
from verification.judging.fitting.uncertainty import Uncertainty

COUNT = 60
LINE = np.column_stack([np.ones(COUNT), np.linspace(0, 1, COUNT)])
AHEAD = np.array([[1.0, 3.0]])
IN_A_ROW = np.arange(COUNT) > 0


def share_held(kept, follows):
    correlations, held = scipy.linalg.toeplitz(kept ** np.arange(COUNT)), []
    for errors in np.random.default_rng(0).multivariate_normal(np.zeros(COUNT), correlations, 100):
        found = np.linalg.lstsq(LINE, errors)[0]
        residuals = errors - LINE @ found
        doubt = Uncertainty.of(LINE, residuals, np.ones(COUNT), np.zeros(COUNT), 1e-9)
        held.append(
            abs(AHEAD @ found) <= doubt.widened(residuals, follows, AHEAD).half_widths(AHEAD)
        )
    return np.mean(held)


def test_a_band_holds_though_the_errors_last():
    assert share_held(0.6, IN_A_ROW) >= 0.9
    # Taken as independent, it is too narrow by √(1.6/0.4) = 2, and holds 67 % of the time.
    assert share_held(0.6, np.zeros(COUNT, bool)) < 0.8


def test_errors_that_take_turns_widen_nothing():
    basis, errors = np.linalg.qr(LINE)[0], (-1.0) ** np.arange(COUNT)
    residuals = errors - basis @ (basis.T @ errors)
    assert wander.widening(basis, residuals, IN_A_ROW, np.eye(2), 0.95) < 1.01


def test_the_banded_algebra_is_that_of_the_full_covariance_of_two_gauges():
    gauges = [scipy.linalg.toeplitz(0.7 ** np.arange(count)) for count in (25, 35)]
    covariance = np.eye(COUNT) + 4 * scipy.linalg.block_diag(*gauges)
    links = 0.7 * ~np.isin(np.arange(COUNT), [0, 25])
    products, determinant = wander.whitened_products(LINE, links, 4)
    assert products == pytest.approx(LINE.T @ np.linalg.solve(covariance, LINE))
    assert determinant == pytest.approx(np.linalg.slogdet(covariance)[1])


def test_a_loggers_smooth_wander_is_allowed_for_in_full():
    """The mean of n errors that each keep ρ of the last has (1 + ρ)/(1 − ρ) times the variance."""
    errors = scipy.signal.lfilter([1], [1, -0.995], np.random.default_rng(0).normal(size=20_000))
    basis, follows = np.full((len(errors), 1), len(errors) ** -0.5), np.arange(len(errors)) > 0
    factor = wander.widening(basis, errors - errors.mean(), follows, np.eye(1), 0.95)
    assert 0.8 < factor / (1.995 / 0.005) ** 0.5 < 2


@pytest.mark.parametrize("seed", range(6))
def test_a_loggers_band_has_the_right_width_where_its_wander_equals_its_scatter(seed):
    """Half of the variance is fresh, and the other half counts (1 + ρ)/(1 − ρ) times."""
    count, kept, random = 5000, np.exp(-1 / 50), np.random.default_rng(seed)
    lasting = scipy.signal.lfilter([(1 - kept**2) ** 0.5], [1, -kept], random.normal(size=6000))
    errors = lasting[-count:] + random.normal(size=count)
    basis, follows = np.full((count, 1), count**-0.5), np.arange(count) > 0
    factor = wander.widening(basis, errors - errors.mean(), follows, np.eye(1), 0.95)
    assert 2 / 3 < factor / ((1 + (1 + kept) / (1 - kept)) / 2) ** 0.5 < 3 / 2
