"""Seeded random problems whose answers are known from closed forms, or from quadrature on SciPy's distributions.

A kind draws its variables and a formula Z = level − load, and gives the probability as a function of the level. The
level is then set for a random β, from −3 to 5.5. Half of the problems hide their formula in a Python function.
"""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats
from scipy.optimize import brentq
from scipy.special import ndtr

import reliab
from known_problems import as_black_box
from reliab.files.problem_file import problem_from

U = np.linspace(-8.5, 8.5, 6801)
WEIGHTS = stats.norm.pdf(U) * (U[1] - U[0])
STANDARD = 'distribution = "normal", mean = 0, std = 1'


@dataclass(frozen=True)
class Draft:
    variables: dict[str, str]
    z: Any  # a formula; or ("series" or "parallel", formulas)
    probability: Any
    more: str = ""
    annual: Any = None
    betas: tuple[float, float] = (-3.0, 5.5)
    may_hide: bool = True


@dataclass(frozen=True)
class RandomProblem:
    name: str
    problem: reliab.Problem
    probability: float
    annual: float | None
    text: str = field(repr=False)


def variable(rng, mean, bounded=True):
    """Of a random family, about this mean: its keys in a problem file, and SciPy's distribution."""
    std, shape = rng.uniform(0.5, 1.5), rng.uniform(1.3, 4)
    families = [
        (f'"normal", mean = {mean}, std = {std}', stats.norm(mean, std)),
        (f'"gumbel", location = {mean}, scale = {std / 2}', stats.gumbel_r(mean, std / 2)),
        (f'"logistic", location = {mean}, scale = {std / 2}', stats.logistic(mean, std / 2)),
        (f'"lognormal", mean_log = {math.log(mean)}, std_log = {std / mean}', stats.lognorm(std / mean, 0, mean)),
        (f'"weibull", scale = {mean}, shape = {2 * shape}', stats.weibull_min(2 * shape, 0, mean)),
        (f'"gamma", shape = {4 * shape}, scale = {mean / shape / 4}', stats.gamma(4 * shape, 0, mean / shape / 4)),
        (f'"exponential", scale = {std}, location = {mean}', stats.expon(mean, std)),
        (f'"uniform", lower = {mean - std}, upper = {mean + std}', stats.uniform(mean - std, 2 * std)),
    ]
    keys, distribution = families[rng.integers(len(families) - (0 if bounded else 2))]
    return f"distribution = {keys}", distribution


def nodes(distribution):
    """Its values at the nodes U."""
    return np.concatenate([distribution.ppf(ndtr(U[U < 0])), distribution.isf(ndtr(-U[U >= 0]))])


def correlated_sum(rng):
    count, rho = int(rng.integers(2, 13)), rng.uniform(-0.8, 0.8)
    factors = rng.normal(size=count)
    std = math.sqrt(factors @ factors + 2 * rho * factors[0] * factors[1])
    return Draft(
        {f"x{n}": STANDARD for n in range(count)},
        "level - (" + " + ".join(f"{factor} * x{n}" for n, factor in enumerate(factors)) + ")",
        lambda level: ndtr(-level / std),
        f'correlations = [{{ between = ["x0", "x1"], rho = {rho} }}]',
    )


def product(rng):
    count = int(rng.integers(2, 7))
    powers, stds = rng.choice([-2, -1, 0.5, 1, 2], count), rng.uniform(0.05, 0.4, count)
    return Draft(
        {f"x{n}": f'distribution = "lognormal", mean_log = 0, std_log = {std}' for n, std in enumerate(stds)},
        "exp(level) - " + " * ".join(f"x{n} ** {power}" for n, power in enumerate(powers)),
        lambda level: ndtr(-level / np.linalg.norm(powers * stds)),
    )


def product_of_normals(rng):
    """Two design points where the means are small, and a boundary that hugs the origin in between."""
    a, b = rng.uniform(0.3, 5, 2)
    x = a + U[a + U != 0]
    return Draft(
        {name: f'distribution = "normal", mean = {mean}, std = 1' for name, mean in (("x", a), ("y", b))},
        "level - x * y",
        lambda level: WEIGHTS[a + U != 0] @ ndtr(np.sign(x) * (b - level / x)),
    )


def mixed_families(rng):
    (r_keys, strength), (s_keys, load) = variable(rng, 6), variable(rng, 4, bounded=False)
    r = nodes(strength)
    return Draft({"R": r_keys, "S": s_keys}, "level + R - S", lambda level: WEIGHTS @ load.sf(level + r))


def paraboloid(rng):
    count, curvature = int(rng.integers(1, 6)), rng.uniform(-0.15, 0.3)
    squares, names = nodes(stats.chi2(count)), [f"x{n}" for n in range(count)]
    return Draft(
        dict.fromkeys(["t", *names], STANDARD),
        f"level - t + {curvature} * (" + " + ".join(f"{name} ** 2" for name in names) + ")",
        lambda level: WEIGHTS @ ndtr(-level - curvature * squares),
    )


def _system(rng, kind):
    """Members with strengths of their own and one load, in units that differ."""
    keys, strengths = zip(*(variable(rng, rng.uniform(5, 6), False) for _ in range(rng.integers(2, 5))), strict=True)
    s_keys, load = variable(rng, 4, bounded=False)
    s, margins = nodes(load), [f"{10 ** rng.uniform(-1, 1)} * (level + R{n} - S)" for n in range(len(keys))]

    def probability(level):
        each = np.array([strength.cdf(s - level) for strength in strengths])
        return WEIGHTS @ (each.prod(axis=0) if kind == "parallel" else -np.expm1(np.log1p(-each).sum(axis=0)))

    z = (kind, margins) if rng.random() < 0.5 else f"{'min' if kind == 'series' else 'max'}({', '.join(margins)})"
    return Draft({"S": s_keys} | {f"R{n}": each for n, each in enumerate(keys)}, z, probability)


def series(rng):
    return _system(rng, "series")


def parallel(rng):
    return _system(rng, "parallel")


def _weakened(rng, variables, condition, chance, may_hide=True):
    """The strength drops under a condition of known probability."""
    count, drop = int(rng.integers(1, 4)), rng.uniform(1, 4)
    loads = [f"s{n}" for n in range(count)]
    return Draft(
        variables | dict.fromkeys(loads, STANDARD),
        f"level - where({condition}, {drop}, 0) - ({' + '.join(loads)}) / sqrt({count})",
        lambda level: chance * ndtr(drop - level) + (1 - chance) * ndtr(-level),
        betas=(-1.0, 5.5),
        may_hide=may_hide,
    )


def switch(rng):
    (keys, distribution), chance = variable(rng, 5), 10 ** rng.uniform(-4, -0.5)
    condition = f"x > {distribution.isf(chance)}" if rng.random() < 0.5 else f"x < {distribution.ppf(chance)}"
    return _weakened(rng, {"x": keys}, condition, chance)


def curved_switch(rng):
    (x_keys, x), (y_keys, y) = variable(rng, 5, bounded=False), variable(rng, 5, bounded=False)
    x, chance = nodes(x), 10 ** rng.uniform(-4, -1)
    limit = brentq(lambda limit: WEIGHTS @ y.sf(limit - x) - chance, 0, 100)
    return _weakened(rng, {"x": x_keys, "y": y_keys}, f"x + y > {limit}", chance)


def narrow_scenario(rng):
    """Only a formula can show it: in a Python function it is a needle in a haystack."""
    start, chance = rng.uniform(0.05, 0.9), 10 ** rng.uniform(-6, -1.5)
    conditions = [f"x > {start} and x < {start + chance}", f"abs(x - {start}) < {chance / 2}"]
    uniform = 'distribution = "uniform", lower = 0, upper = 1'
    return _weakened(rng, {"x": uniform}, conditions[rng.integers(2)], chance, may_hide=False)


def discrete_scenarios(rng):
    rare = 10 ** rng.uniform([-2, -6], [-0.7, -2])
    chances, drops = np.array([1 - rare.sum(), *rare]), np.array([0, *rng.uniform([0.3, 2], [2, 6])])
    s_keys, load = variable(rng, 4, bounded=False)
    soil = f'distribution = "discrete", values = {drops.tolist()}, probabilities = {chances.tolist()}'
    return Draft(
        {"drop": soil, "S": s_keys, "e": STANDARD},
        "level - drop + 0.3 * e - S",
        lambda level: chances @ load.sf(level - drops[:, None] + 0.3 * U) @ WEIGHTS,
    )


def events(rng):
    """A strength that is held all year, against a load in each event."""
    (r_keys, strength), (s_keys, load) = variable(rng, 6), variable(rng, 4, bounded=False)
    r, count = nodes(strength), int(rng.choice([40, 100, 352]))
    return Draft(
        {"R": f'{r_keys}, drawn = "once"', "S": s_keys},
        "level + R - S",
        lambda level: WEIGHTS @ load.sf(level + r),
        f"events_per_year = {count}",
        lambda level: WEIGHTS @ -np.expm1(count * load.logcdf(level + r)),
        betas=(2.0, 5.5),
    )


KINDS = (
    *(correlated_sum, product, product_of_normals, mixed_families, paraboloid, series, parallel),
    *(switch, curved_switch, narrow_scenario, discrete_scenarios, events),
)


def random_problem(seed):
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    with np.errstate(all="ignore"):
        draft = kind(rng)
        beta = rng.uniform(*draft.betas)
        level = brentq(lambda level: draft.probability(level) / ndtr(-beta) - 1, -300, 300)
        annual = draft.annual and float(draft.annual(level))
    if isinstance(draft.z, str):
        lines = [f'limit_state.expression = "{draft.z}"']
    else:
        lines = [f'limit_state.{draft.z[0]}.m{n}.expression = "{z}"' for n, z in enumerate(draft.z[1])]
    lines += [f"variables.{name} = {{ {keys} }}" for name, keys in draft.variables.items()]
    text = "\n".join([*lines, f"parameters.level = {level}", draft.more])
    problem = problem_from(text, Path("random.toml"))
    if hidden := draft.may_hide and isinstance(draft.z, str) and rng.random() < 0.5:
        problem = as_black_box(problem)
    return RandomProblem(f"{kind.__name__}{' (black box)' * bool(hidden)}", problem, float(ndtr(-beta)), annual, text)


@dataclass(frozen=True)
class Verdict:
    """`factor` is by how much the probability is off, or that of survival if that is the smaller one."""

    trusted: bool
    factor: float
    covered: bool | None


def verdicts(known, result):
    """On the answer, and on the annual one if there is one."""
    pairs = [(known.probability, result)] + ([(known.annual, result.per_year())] if known.annual else [])
    for right, answer in pairs:
        found = answer.probability or 0.0
        ratio = found / right if right < 0.5 or answer.interval else (1 - found) / (1 - right)
        interval = answer.interval if answer.converged else None
        yield Verdict(
            answer.converged and not answer.warnings,
            max(ratio, 1 / ratio) if ratio else math.inf,
            interval and bool(interval[0] <= right <= interval[1]),
        )
