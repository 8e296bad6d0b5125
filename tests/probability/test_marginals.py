import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr

from reliab import InputError
from reliab.probability.families import FAMILIES, marginal_from, table_with_key
from reliab.probability.from_openturns import as_marginal

PAIRS = {
    "normal": (ot.Normal(3, 2), stats.norm(3, 2)),
    "lognormal": (ot.LogNormal(1, 0.4, 0), stats.lognorm(0.4, 0, np.e)),
    "uniform": (ot.Uniform(0, 5), stats.uniform(0, 5)),
    "exponential": (ot.Exponential(2, 0), stats.expon(0, 0.5)),
    "weibull": (ot.WeibullMin(2, 1.5, 0), stats.weibull_min(1.5, 0, 2)),
    "weibull-max": (ot.WeibullMax(2, 3, 1), stats.genextreme(1 / 3, -1, 2 / 3)),
    "rayleigh": (ot.Rayleigh(2, 0), stats.rayleigh(0, 2)),
    "gumbel": (ot.Gumbel(0.3, 3), stats.gumbel_r(3, 0.3)),
    "gev": (ot.GeneralizedExtremeValue(2, 0.5, 0.1), stats.genextreme(-0.1, 2, 0.5)),
    "bounded-gev": (ot.GeneralizedExtremeValue(2, 0.5, -0.1), stats.genextreme(0.1, 2, 0.5)),
    "frechet": (ot.Frechet(2, 5, 1), stats.invweibull(5, 1, 2)),
    "gpd": (ot.GeneralizedPareto(1.5, 0.1, 2), stats.genpareto(0.1, 2, 1.5)),
    "pareto": (ot.Pareto(2, 6, 1), stats.pareto(6, 1, 2)),
    "gamma": (ot.Gamma(3, 2, 0), stats.gamma(3, 0, 0.5)),
    "beta": (ot.Beta(3, 4, 0, 1), stats.beta(3, 4)),
    "logistic": (ot.Logistic(1, 2), stats.logistic(1, 2)),
    "laplace": (ot.Laplace(1, 2), stats.laplace(1, 0.5)),
    "student": (ot.Student(5, 0, 1), stats.t(5)),
    "chi-square": (ot.ChiSquare(4), stats.chi2(4)),
}
U = np.array([-10, -8.5, -6, -2, -0.1, 0, 1, 4.5, 7, 8.5, 10.0])


@pytest.mark.parametrize("name", PAIRS)
def test_the_map_is_accurate_to_ten_deviations_in_both_tails(name):
    ours, scipy = PAIRS[name]
    expected = np.where(U < 0, scipy.ppf(ndtr(U)), scipy.isf(ndtr(-U)))
    assert as_marginal(ours).from_standard(U) == pytest.approx(expected, rel=1e-6, abs=1e-12 * (name == "student"))


@pytest.mark.parametrize("name", PAIRS)
def test_the_map_and_the_draws_agree_with_openturns(name):
    distribution = PAIRS[name][0]
    marginal, u = as_marginal(distribution), np.linspace(-4, 4, 9)
    x = np.ravel(distribution.computeQuantile(ndtr(u)))
    assert marginal.from_standard(u) == pytest.approx(x, rel=1e-7, abs=1e-10)
    assert marginal.to_standard(x) == pytest.approx(u, abs=1e-6)
    assert stats.kstest(marginal.draw(np.random.default_rng(1), 3000), PAIRS[name][1].cdf).pvalue > 1e-3


@pytest.mark.parametrize("lower", [2.0, 3.5, 9.0])
def test_a_truncated_gumbel_keeps_its_far_tail(lower):
    gumbel = stats.gumbel_r(3, 0.3)
    marginal = as_marginal(ot.TruncatedDistribution(ot.Gumbel(0.3, 3), lower, ot.TruncatedDistribution.LOWER))
    u = np.array([0, 4, 8, 10.0])
    assert marginal.from_standard(u) == pytest.approx(gumbel.isf(ndtr(-u) * gumbel.sf(lower)), rel=1e-9)


def test_a_truncated_normal_keeps_its_lower_tail():
    marginal = marginal_from({"distribution": "normal", "mean": 0, "std": 1, "upper": -1})
    u = np.array([-10, -3, 0, 3.0])
    assert marginal.from_standard(u) == pytest.approx(stats.norm.ppf(ndtr(u) * ndtr(-1)), rel=1e-9)


@pytest.mark.parametrize(
    ("table", "x", "exceedance"),
    [
        ({"distribution": "rayleigh-extreme", "a": 3.45, "b": 0.5}, 2.5, -np.expm1(-np.exp(-(6.25 - 3.45) / 0.5))),
        ({"distribution": "exponential", "scale": 0.4, "location": 3}, 7, np.exp(-10)),
        ({"distribution": "Weibull", "scale": 2, "shape": 3, "location": 1}, 5, np.exp(-8)),
        (
            {"distribution": "conditional-weibull", "scale": 0.5, "shape": 2, "threshold": 4, "probability": 0.1},
            5,
            0.1 * np.exp(64 - 100),
        ),
    ],
)
def test_families_follow_their_formulas(table, x, exceedance):
    assert marginal_from(table).from_standard(np.array([stats.norm.isf(exceedance)])) == pytest.approx([x])


@given(
    st.sampled_from(["normal", "lognormal", "gumbel", "uniform", "exponential", "weibull"]),
    st.floats(1, 1000),
    st.floats(0.05, 0.6),
)
def test_mean_and_std_are_those_of_the_variable(name, mean, variation):
    marginal = marginal_from({"distribution": name, "mean": mean, "std": variation * mean})
    assert marginal.moments() == pytest.approx((mean, variation * mean), rel=1e-6)


def test_a_table_can_be_rewritten_to_have_a_mean():
    table = table_with_key({"distribution": "gumbel", "location": 2, "scale": 0.5, "upper": 9}, "mean")
    expected = stats.gumbel_r(2, 0.5)
    assert table == pytest.approx(
        {"distribution": "gumbel", "upper": 9, "mean": expected.mean(), "std": expected.std()}
    )


KEYS = st.sampled_from(["mean", "std", "lower", "upper", "scale", "shape", "location", "rate", "a", "b", "threshold"])


@given(st.sampled_from(list(FAMILIES)), st.dictionaries(KEYS, st.floats() | st.text(max_size=2), max_size=4))
def test_any_table_gives_a_rising_map_or_our_error(name, keys):
    try:
        marginal = marginal_from({"distribution": name, **keys})
    except InputError:
        return
    with np.errstate(all="ignore"):
        assert not np.any(np.diff(marginal.from_standard(U)) < 0)
