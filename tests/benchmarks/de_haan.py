"""Method De Haan on simulated records of two standard exponential loads, for Z = 18 − x − y.

python tests/benchmarks/de_haan.py [RECORDS]
"""

import sys

import numpy as np
import openturns as ot
from scipy.special import log_ndtr, ndtr, ndtri_exp

import reliab

LEVEL, STEP = 18.0, 1e-3
X = np.arange(STEP / 2, 40, STEP)
NEEDED = np.maximum(LEVEL - X, 1e-12)


def gaussian(rho):
    """How to draw a record, and P(y > LEVEL − x) given each x."""

    def draw(rng, size):
        u, v = rng.standard_normal((2, size))
        return -log_ndtr(-np.array([u, rho * u + np.sqrt(1 - rho**2) * v]))

    return draw, ndtr((ndtri_exp(-NEEDED) - rho * ndtri_exp(-X)) / np.sqrt(1 - rho**2))


def logistic(a):
    def draw(rng, size):
        ot.RandomGenerator.SetSeed(int(rng.integers(2**31)))
        return -np.log1p(-np.array(ot.GumbelCopula(1 / a).getSample(size)).T)

    s, t = -np.log1p(-np.exp(-X)), -np.log1p(-np.exp(-NEEDED))
    both = (s ** (1 / a) + t ** (1 / a)) ** a
    return draw, 1 - np.exp(s - both) * (s / both) ** (1 / a - 1)


def storm_model(s):
    def draw(rng, size):
        x = rng.exponential(size=size)
        return x, x + rng.normal(-(s**2) / 2, s, size)

    return draw, ndtr((2 * X - s**2 / 2 - LEVEL) / s)


DEPENDENCE = {
    "independent": gaussian(0),
    "Gaussian, ρ = 0.5": gaussian(0.5),
    "Gaussian, ρ = 0.8": gaussian(0.8),
    "logistic, 0.8": logistic(0.8),
    "logistic, 0.3": logistic(0.3),
    "storm model, s = 0.8": storm_model(0.8),
}


def main(records):
    print("| Dependence | Storms | Warned | Textbook / right | Answer / right | Interval covers |")
    print("|---|---|---|---|---|---|")
    for name, (draw, given) in DEPENDENCE.items():
        right = np.exp(-X) @ given * STEP
        for size in (40, 300, 2000):
            rows = []
            for seed in range(records):
                storms = reliab.Observations(dict(zip("xy", draw(np.random.default_rng(seed), size), strict=True)))
                model = reliab.Variables(dict.fromkeys("xy", ot.Exponential()), observations=storms)
                result = reliab.solve(reliab.Problem(lambda x, y: LEVEL - x - y, model), "de-haan", resamples=100)
                test, (lowest, highest) = result.trace["dependence"], result.interval
                rows.append([test["weak"], lowest <= right <= highest, test["uncorrected"], result.probability])
            (warned, covers), (textbook, answer) = np.mean(rows, axis=0)[:2], np.median(rows, axis=0)[2:] / right
            print(f"| {name} | {size:,} | {warned:.0%} | {textbook:.3g} | {answer:.3g} | {covers:.0%} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
