import numpy as np
import openturns as ot
import pytest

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
