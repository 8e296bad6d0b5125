"""Seeded random mechanisms of 2 to 10 variables: smooth, strongly non-linear, and illustrative.

Each sets a load S against a strength, which is a random formula in the other variables. Given those, the probability is
SciPy's tail of S. Its mean over quasi-random points is the reference, which so owes nothing to reliab.
"""

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

from known_problems import Known, family

# Z from the strength r and the load s. Only the last fails under a large negative load too.
MARGINS = (
    "{r} - {s}",
    "1 - {s}/({r})",
    "({r})**3 - {s}**3",
    "1 - exp(4*({s}/({r}) - 1))",
    "tanh(2*(1 - {s}/({r})))",
    "({r})**2 - {s}**2",
)
FUNCTIONS = {name: getattr(np, name) for name in ("exp", "sqrt", "sin", "tanh")}


def _positive(rng):
    """A variable of about 1: its table in a problem file, and SciPy's distribution."""
    cov = rng.uniform(0.05, 0.3)
    return [
        (family("normal", mean=1, std=cov / 3), stats.norm(1, cov / 3)),
        (family("lognormal", mean_log=0, std_log=cov), stats.lognorm(cov)),
        (family("gumbel", location=1, scale=cov / 2), stats.gumbel_r(1, cov / 2)),
        (family("weibull", scale=1, shape=2 / cov), stats.weibull_min(2 / cov)),
        (family("gamma", shape=cov**-2, scale=cov**2), stats.gamma(cov**-2, 0, cov**2)),
        (family("uniform", lower=1 - cov, upper=1 + cov), stats.uniform(1 - cov, 2 * cov)),
    ][rng.integers(6)]


def _strength(rng, names):
    """Joins two positive formulas at a time, until one is left."""
    parts = [f"{name}**{rng.choice([-1.5, -1, -0.5, 0.5, 1, 1, 2])}" for name in names]
    joints = ["{}*{}", "{}/{}", "({} + {})/2", "sqrt(({}**2 + {}**2)/2)", "{}*(1 + 0.3*sin(4*{}))", "{}*2*tanh({}/2)"]
    while len(parts) > 1:
        first, second = (f"({parts.pop(rng.integers(len(parts)))})" for _ in range(2))
        parts.append(joints[rng.integers(len(joints))].format(first, second))
    return parts[0]


def random_mechanism(seed):
    rng, margin = np.random.default_rng(seed), MARGINS[seed % len(MARGINS)]
    count, both_ways = int(rng.integers(1, 10)), margin is MARGINS[-1]
    names = [f"x{number + 1}" for number in range(count)]
    tables, distributions = zip(*(_positive(rng) for _ in names), strict=True)
    table, load = (family("normal", mean=0.1, std=1), stats.norm(0.1, 1)) if both_ways else _positive(rng)
    if table["distribution"] == "uniform":  # beyond its bound the tail is 0, which would make a poor reference
        table, load = family("gumbel", location=1, scale=0.2), stats.gumbel_r(1, 0.2)
    formula, target = _strength(rng, names), 10 ** rng.uniform(-7, -2)

    centre = np.zeros(count)
    for power in (13, 13, 13, 17):  # each round moves half the points to where the last one found the probability
        normal = ndtri(stats.qmc.Sobol(count, rng=rng).random_base2(power).clip(1e-12))
        near, wide = np.split(normal, 2)  # the wide half finds a second region of failure
        u = np.vstack([centre + 1.4 * near, 2 * wide]).clip(-8, 8)
        drawn = (stats.norm.pdf(u, centre, 1.4).prod(axis=1) + stats.norm.pdf(u, 0, 2).prod(axis=1)) / 2
        weights = stats.norm.pdf(u).prod(axis=1) / drawn / len(u)
        values = {name: each.ppf(ndtr(column)) for name, each, column in zip(names, distributions, u.T, strict=True)}
        strength, low, high = eval(formula, FUNCTIONS | values), -10.0, 20.0
        for _ in range(25):
            level = np.exp((low + high) / 2)
            with np.errstate(all="ignore"):
                shares = weights * (load.sf(level * strength) + both_ways * load.cdf(-level * strength))
            low, high = (np.log(level), high) if shares.sum() > target else (low, np.log(level))
        centre = shares @ u / shares.sum()
    return Known(margin.format(r=f"{level}*({formula})", s=f"x{count + 1}"), [*tables, table], float(shares.sum()))
