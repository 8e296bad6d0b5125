import numpy as np
import pytest
from scipy import optimize, stats

from reliab.water.measured.weibull import fit_weibull


def sample(count, seed, shape=2.2, scale=1.4, threshold=2.5):
    weibull = stats.weibull_min(shape, scale=scale)
    return weibull.isf(np.random.default_rng(seed).random(count) * weibull.sf(threshold))


def test_the_fit_maximises_scipys_truncated_likelihood():
    peaks = sample(300, seed=1)

    def deviance(parameters):
        weibull = stats.weibull_min(parameters[0], scale=parameters[1])
        return -np.sum(weibull.logpdf(peaks) - weibull.logsf(2.5))

    best = optimize.minimize(deviance, [2, 1.2], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10})
    fit = fit_weibull(peaks, 2.5, years=120)
    assert [fit.shape, fit.scale] == pytest.approx(best.x, rel=1e-4)
    assert fit.frequency == 2.5


def test_shape_one_is_the_exponential_distribution():
    peaks = np.arange(3.1, 4.15, 0.1)
    fit = fit_weibull(peaks, 3.0, years=11, shape=1)
    assert fit.scale == pytest.approx(0.6)
    assert fit.return_level(100) == pytest.approx(3 + 0.6 * np.log(100))
    assert fit.return_level(0.5) is None


def test_a_tail_heavier_than_any_weibull_is_flagged():
    assert fit_weibull(2.5 + np.r_[np.linspace(0.01, 0.1, 20), 5, 20], 2.5, 10).shape_at_bound
    assert not fit_weibull(sample(300, seed=1), 2.5, 10).shape_at_bound


def test_no_fit_without_enough_to_go_on():
    assert fit_weibull(sample(9, seed=1), 2.5, 10) is None
    assert fit_weibull(np.full(20, 3.0), 2.5, 10) is None
    assert fit_weibull(sample(20, seed=1), -0.2, 10) is None


@pytest.mark.parametrize("shape", [None, 2.2])
def test_the_intervals_hold_the_truth_95_times_in_100(shape):
    weibull = stats.weibull_min(2.2, scale=1.4)
    level = weibull.isf(weibull.sf(2.5) / (2.5 * 1000))
    fits = [fit_weibull(sample(100, seed), 2.5, 40, shape) for seed in range(150)]

    def coverage(intervals, truth):
        return np.mean([lower <= truth <= upper for lower, upper in intervals])

    assert coverage((fit.interval_1000_years for fit in fits), level) == pytest.approx(0.95, abs=0.045)
    if shape is None:
        assert coverage((fit.shape_interval for fit in fits), 2.2) == pytest.approx(0.95, abs=0.045)
