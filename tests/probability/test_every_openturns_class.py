"""Every distribution and copula of the installed OpenTURNS gives the right tail probability, or is refused by name."""

import inspect
import math
from itertools import pairwise

import numpy as np
import openturns as ot
import pytest
from scipy import integrate, stats
from scipy.special import ndtr, ndtri

import reliab
from reliab import InputError
from reliab.probability.discrete import Discrete

# These bases have no distribution of their own, and OpenTURNS crashes when asked for one.
ABSTRACT = {"DistributionImplementation", "ContinuousDistribution", "DiscreteDistribution", "EllipticalDistribution"}
# Where the default is trivial, such as independence or a single value.
EXAMPLES = {
    "AliMikhailHaqCopula": lambda: ot.AliMikhailHaqCopula(0.8),
    "Binomial": lambda: ot.Binomial(30, 0.2),
    "CompositeDistribution": lambda: ot.Gumbel(1, 5).sqr(),
    "GalambosCopula": lambda: ot.GalambosCopula(1.5),
    "Hypergeometric": lambda: ot.Hypergeometric(100, 30, 25),
    "JoeCopula": lambda: ot.JoeCopula(0.5, 0.9, 0.6),
    "MarshallOlkinCopula": lambda: ot.MarshallOlkinCopula(0.5, 0.7),
    "MaximumDistribution": lambda: ot.MaximumDistribution(ot.Normal(), 10),
    "MinCopula": lambda: ot.MinCopula(2),
    "Mixture": lambda: ot.Mixture([ot.Normal(10, 1), ot.Normal(3, 1)], [0.999, 0.001]),
    "NormalCopula": lambda: ot.NormalCopula(ot.CorrelationMatrix(2, [1, 0.6, 0.6, 1])),
    "NormalGamma": lambda: ot.NormalGamma(0, 1, 4, 2),
    "StudentCopula": lambda: ot.StudentCopula(4, ot.CorrelationMatrix(2, [1, 0.6, 0.6, 1])),
    "TruncatedOverMesh": lambda: ot.TruncatedOverMesh(ot.Normal(2), ot.IntervalMesher([1, 1]).build(ot.Interval(2))),
    "ZipfMandelbrot": lambda: ot.ZipfMandelbrot(200, 1.0, 3.0),
}
CLASSES = sorted(
    name
    for name, each in vars(ot).items()
    if inspect.isclass(each) and issubclass(each, ot.DistributionImplementation) and name not in ABSTRACT
)
MUST_WORK = {"Laplace", "Mixture", "Geometric", "Rice", "GumbelCopula", "ClaytonCopula", "StudentCopula"}


def check_marginal(distribution):
    """Against the density, which the map does not use."""
    marginal = reliab.Variables({"x": distribution}).marginals["x"]
    low, high = marginal.from_standard(np.array([-3.5, 3.5]))
    if isinstance(marginal, Discrete):
        values = np.arange(-100.0, 300)
        mass = np.ravel(distribution.computePDF(values[:, None]))
        assert mass[values < low].sum() < ndtr(-3.5) <= mass[values <= low].sum()
        assert mass[values > high].sum() < ndtr(-3.5) <= mass[values >= high].sum()
        return
    for edges in (np.linspace(-7, -3.5, 15), np.linspace(3.5, 7, 15)):
        x = marginal.from_standard(edges)
        density = lambda at: np.ravel(distribution.computePDF(at[:, None]))  # noqa: E731
        mass = sum(integrate.fixed_quad(density, a, b, n=6)[0] for a, b in pairwise(x) if a < b)
        assert mass == pytest.approx(ndtr(-3.5), rel=0.05)


def check_joint(distribution):
    """Against the joint distribution function, in the lower corner and in the upper."""
    distribution = ot.Distribution(distribution)
    distribution.setDescription(["a", "b"])
    model = reliab.Problem(lambda a, b: a - b, distribution).model
    # A lattice that is shifted into the corner, with the weights that undo the shift.
    lattice = ndtri((np.arange(987)[:, None] * [1, 610] + 0.5) / 987 % 1)
    for tail, sign in ((0.02, -1), (0.98, 1)):
        shift = sign * np.array([2.0, 1.5])
        x, weights = model.to_physical(lattice + shift), np.exp(-lattice @ shift - shift @ shift / 2)
        corner = [distribution.getMarginal(index).computeQuantile(tail)[0] for index in (0, 1)]
        inside = (sign * (x["a"] - corner[0]) > 0) & (sign * (x["b"] - corner[1]) > 0)
        expected = distribution.computeCDF(corner) - (2 * tail - 1) * (sign > 0)
        assert np.mean(weights * inside) == pytest.approx(expected, rel=0.1, abs=1e-6)


@pytest.mark.parametrize("name", CLASSES)
def test_the_right_tail_or_a_refusal(name):
    distribution = EXAMPLES.get(name, getattr(ot, name))()
    try:
        (check_marginal if distribution.getDimension() == 1 else check_joint)(distribution)
    except InputError as error:
        assert name not in MUST_WORK
        assert str(error).startswith("variable 'x': ") or " of a, b: " in str(error)


class Exponential(ot.PythonDistribution):
    def computeCDF(self, x):
        return max(-math.expm1(-x[0]), 0.0)

    def getRange(self):
        return ot.Interval([0.0], [40.0], [True], [False])


class Wobbling(Exponential):
    def computeCDF(self, x):
        return super().computeCDF([x[0] + 2 * math.sin(x[0])])


@pytest.mark.parametrize(
    ("distribution", "level", "expected"),
    [
        (Exponential(1), 12, math.exp(-12)),
        (ot.Distribution(Exponential(1)), 12, math.exp(-12)),
        (stats.gumbel_r(0, 1), 35, math.exp(-35)),
        (stats.Normal(mu=1, sigma=2), 11, ndtr(-5)),
        (ot.SciPyDistribution(stats.expon()), 35, math.exp(-35)),
        (ot.Distribution(ot.SciPyDistribution(stats.expon())), 12, math.exp(-12)),
        (ot.Exponential(1) + ot.Uniform(0, 1), 10, (math.e - 1) * math.exp(-10)),
        (ot.Mixture([ot.Dirac(0), ot.Exponential(1)], [0.4, 0.6]), 12, 0.6 * math.exp(-12)),
    ],
    ids=[
        "python",
        "python wrapped",
        "scipy",
        "new scipy",
        "scipy in openturns",
        "scipy wrapped",
        "sum",
        "with an atom",
    ],
)
def test_distributions_from_python(distribution, level, expected):
    result = reliab.solve(reliab.Problem(lambda h: level - h, {"h": distribution}), "form")
    assert (result.probability, result.warnings) == (pytest.approx(expected, rel=2e-3, abs=0), ())


def test_an_atom_keeps_its_exact_value():
    marginal = reliab.Variables({"x": ot.Mixture([ot.Dirac(0.3), ot.Normal(10, 1)], [0.01, 0.99])}).marginals["x"]
    assert marginal.from_standard(np.array([-6.0, -2.4])).tolist() == [0.3, 0.3]


def test_a_tail_that_runs_out_is_named_where_it_matters():
    variables = {"strength": ot.Normal(25, 1), "load": ot.Exponential(1) + ot.Uniform(0, 1)}
    (warning,) = reliab.solve(reliab.Problem(lambda strength, load: strength - load, variables), "form").warnings
    assert warning.startswith("The upper tail of 'load' runs out")
    assert reliab.solve(reliab.Problem(lambda strength, load: strength + load - 19, variables), "sorm").warnings == ()


@pytest.mark.parametrize(
    ("distribution", "message"),
    [(Wobbling(1), "jumps or turns back"), (stats.gamma, "its parameters"), (stats.norm(0, -1), "invalid")],
)
def test_unsound_distributions_are_refused_by_name(distribution, message):
    with pytest.raises(InputError, match=f"variable 'h': .*{message}"):
        reliab.Variables({"h": distribution})


@pytest.mark.parametrize("copula", [ot.GumbelCopula(10), EXAMPLES["StudentCopula"]()], ids=["gumbel", "student"])
def test_a_copula_warns_beyond_its_reach_only(copula):
    joint = ot.JointDistribution([ot.Normal()] * 2, copula)
    assert reliab.solve(reliab.Problem(lambda a, b: 5 - a + 0 * b, joint), "form").warnings == ()
    assert "is resolved up to" in reliab.solve(reliab.Problem(lambda a, b: 7.2 - a + 0 * b, joint), "form").warnings[-1]


def test_a_joint_distributions_own_names_count():
    joint = ot.JointDistribution([ot.Normal(0, 3), ot.Normal(10, 4)])
    joint.setDescription(["s", "r"])
    assert reliab.solve(reliab.Problem(lambda R, S: R - S, joint), "form").beta == pytest.approx(2)
    joint.setDescription(["load", "strength"])
    with pytest.raises(InputError, match="has the variables load, strength, and the limit state needs R, S"):
        reliab.Problem(lambda R, S: R - S, joint)


def test_an_openturns_function_is_a_limit_state_by_its_input_names():
    margin = ot.SymbolicFunction(["S", "k", "R"], ["R - k * S"])
    problem = reliab.Problem(margin, {"R": ot.Normal(10, 4), "S": ot.Normal(0, 1)}, {"k": 3})
    assert reliab.solve(problem, "form").beta == pytest.approx(2)
    with pytest.raises(InputError, match="has 2 outputs"):
        reliab.Problem(ot.SymbolicFunction(["R"], ["R", "-R"]), {"R": ot.Normal()})
