import numpy as np
import openturns as ot
import pytest
from scipy.integrate import trapezoid
from scipy.special import log_ndtr, ndtri_exp
from scipy.stats import norm

import reliab


def test_the_plateau_ignores_the_outlier():
    result = reliab.solve(reliab.load("storm-surge"), "de-haan")
    assert result.trace["curve"]["probability"][0] == pytest.approx(0.030, abs=1e-3)
    assert 0.005 < result.probability < 0.0075
    assert result.interval[0] < 0.005961 < result.interval[1]


def test_by_kappa_the_shift_brings_that_storm_to_the_boundary():
    result = reliab.solve(reliab.load("storm-surge"), "de-haan", kappa=1)
    assert result.trace["shift"] == pytest.approx((10 - 1.66 / 0.4 - 9.6 / 2) / 2, abs=1e-6)
    assert "rests on 1 of the storms" in result.warnings[0]


def test_simulated_storms_give_the_probability_of_their_model():
    rng, s = np.random.default_rng(0), 0.8
    x = rng.exponential(size=3000)
    observed = reliab.Observations({"x": x, "y": x + s * rng.standard_normal(3000) - s**2 / 2})
    model = reliab.Variables(dict.fromkeys("xy", ot.Exponential()), observations=observed)
    result = reliab.solve(reliab.Problem(lambda x, y: 24 - x - y, model), "de-haan")
    assert result.probability == pytest.approx(np.exp(-12 - s**2 / 8), rel=0.08)


def test_shift_and_kappa_exclude_each_other():
    with pytest.raises(reliab.InputError, match="not both"):
        reliab.solve(reliab.load("storm-surge"), "de-haan", shift=4, kappa=3)


def on_storms(x, y, level, **options):
    model = reliab.Variables(dict.fromkeys("xy", ot.Exponential()), observations=reliab.Observations({"x": x, "y": y}))
    return reliab.solve(reliab.Problem(lambda x, y: level - x - y, model), "de-haan", resamples=100, **options)


def test_independent_loads_are_noticed_and_corrected():
    x, y = np.random.default_rng(1).exponential(size=(2, 1500))
    right = 17 * np.exp(-16)  # the sum has a gamma distribution
    result, textbook = on_storms(x, y, 16), on_storms(x, y, 16, kappa=200)
    assert result.probability < textbook.probability / 4
    assert textbook.probability == pytest.approx(200 / 1500 * np.exp(np.sort(x + y)[-200] / 2 - 8), rel=1e-5)
    for each in (result, textbook):
        assert "weakly dependent" in each.warnings[0]
        assert each.interval[0] < right < each.interval[1]


def test_the_interval_covers_a_gaussian_dependence():
    rho, u = 0.6, np.linspace(-8, 5.5, 4000)
    needed = -ndtri_exp(-np.maximum(16 + log_ndtr(-u), 1e-9))
    right = trapezoid(norm.pdf(u) * norm.sf(needed, rho * u, 0.8), u) + norm.sf(u[-1])
    covered = 0
    for seed in range(10):
        a, b = np.random.default_rng(seed).standard_normal((2, 800))
        lowest, highest = on_storms(-log_ndtr(-a), -log_ndtr(-rho * a - 0.8 * b), 16).interval
        covered += lowest < right < highest
    assert covered >= 9


@pytest.mark.parametrize("scale", [1, 0.7])
def test_strong_dependence_gets_no_warning_even_in_a_mild_record(scale):
    rng = np.random.default_rng(2)
    x = rng.exponential(size=1000)
    result = on_storms(scale * x, scale * (x + rng.normal(-0.125, 0.5, 1000)), 18)
    assert "weakly dependent" not in " ".join(result.warnings)
