"""Checks the answers to the course's exercises. No expected value comes from reliab."""

from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import expon, gumbel_r, norm


class Exercise(NamedTuple):
    expected: Callable[[], float]
    tolerance: float  # relative
    hint: str
    arguments: tuple[float, ...] = ()  # where the answer is a function, it is called with these


def _log_moments(mean: float, std: float) -> tuple[float, float]:
    """The mean and standard deviation of the logarithm of a lognormal variable."""
    variance = np.log1p((std / mean) ** 2)
    return np.log(mean) - variance / 2, np.sqrt(variance)


def _lognormal_beta() -> float:
    (mean_r, std_r), (mean_s, std_s) = _log_moments(800, 80), _log_moments(500, 60)
    return (mean_r - mean_s) / np.hypot(std_r, std_s)


_SEA = gumbel_r(2.15, 0.326)


def _equivalent_mean(level: float) -> float:
    """Where the tangent to the sea level, as a function of u, meets u = 0."""
    u = norm.isf(_SEA.sf(level))
    return level - u * (_SEA.isf(norm.sf(u + 1e-6)) - level) / 1e-6


def _wall_probability(wall: float) -> float:
    """First order: from the nearest point of the boundary in standard normal space."""
    nearest = minimize_scalar(lambda u: np.hypot(u, norm.isf(_SEA.sf(wall - 0.5 - 0.3 * u))), bounds=(0, 5))
    return norm.sf(nearest.fun)


def _flat_lake() -> float:
    def failure(level: float) -> float:
        return 1 - (1 - np.exp(-(1.4 - level) / 0.0015 / 10**2)) ** 60

    peak = expon(-0.4, 0.2)
    return quad(lambda level: failure(level) * peak.pdf(level), -0.4, 1.4)[0] + peak.sf(1.4)


def _seepage_length() -> float:
    """By quadrature over the soil: the water must pass the critical levels of both uplift and piping."""
    u, weights = np.polynomial.hermite_e.hermegauss(40)
    cover, creep = (np.exp(mean + std * u) for mean, std in (_log_moments(3, 0.4), _log_moments(15, 1.5)))

    def probability(length: float) -> float:
        critical = 1 + np.maximum(cover * (17 / 9.81 - 1) / 0.6, length / creep[:, None] + 0.3 * cover)
        return weights @ gumbel_r(4.0, 0.3).sf(critical) @ weights / (2 * np.pi)

    return brentq(lambda length: probability(length) - 0.24 / 3000 / 17, 40, 200)


def _surveyed_mean() -> float:
    """By quadrature over the strength, which is the same in all 352 tides."""
    u, weights = np.polynomial.hermite_e.hermegauss(40)

    def per_year(mean: float) -> float:
        return weights @ -np.expm1(352 * gumbel_r.logcdf(mean + 0.3 * u, 2, 0.25)) / np.sqrt(2 * np.pi)

    return brentq(lambda mean: per_year(mean) - 1e-3, 4, 7)


def _piping(length: float, cover_mean: float = 3.0, permeability_mean: float = 3e-4) -> float:
    """By quadrature over the soil: the water must pass the critical levels of uplift, heave and erosion."""
    u, weights = np.polynomial.hermite_e.hermegauss(40)
    moments = _log_moments(cover_mean, 0.5), _log_moments(permeability_mean, permeability_mean / 2)
    cover, permeability = (np.exp(mean + std * u) for mean, std in moments)
    resistance = 0.25 * 16.19 / 9.81 * np.tan(np.radians(37))
    scale = 2.08e-4 * (2.8 / 2.08) ** 0.4 / np.cbrt(length * 1.33e-6 * permeability[:, None] / 9.81)
    geometry = 0.91 * (25 / length) ** (0.28 / ((25 / length) ** 2.8 - 1) + 0.04)
    erosion = resistance * scale * geometry * length + 0.3 * cover
    critical = 4 + np.maximum(cover * max(16.5 / 9.81 - 1, 0.3) / 0.7, erosion)
    return weights @ gumbel_r(6.0, 0.28).sf(critical) @ weights / (2 * np.pi)


def _trajectory(length: float) -> float:
    """Lesson 8's dike, with this seepage length in its second section."""
    second = 0.8 * _piping(length) + 0.2 * _piping(length, 2.0, 5e-4)
    sections = (1 + 0.9 * np.array([1500, 900, 1600]) / 300) * [_piping(90), second, _piping(100)]
    return 1 - np.prod(1 - sections) * (1 - 2 / 10_000)


EXERCISES = {
    "1a": Exercise(lambda: 300 / np.sqrt(5200), 0.003, "Standard deviations add as squares, and that of S stays 60."),
    "1b": Exercise(lambda: 9999 * 400, 0.01, "Set the coefficient of variation to 0.05, and solve for n."),
    "1c": Exercise(_lognormal_beta, 0.002, "Make a new Problem with both variables lognormal, and take its beta."),
    "2a": Exercise(lambda: _equivalent_mean(5.0), 0.02, "equivalent_normal returns the mean first."),
    "2b": Exercise(
        lambda: _wall_probability(5.5) / _wall_probability(6.25),
        0.02,
        "afda returns β. Turn both into probabilities, and divide the larger by the smaller.",
    ),
    "2c": Exercise(lambda: -np.sqrt(0.742), 0.01, "Is Z higher or lower for a higher sea?"),  # α² as printed in 1987
    "3a": Exercise(
        lambda: quad(lambda b: norm.sf(3 + 0.5 * b**2) * norm.pdf(b), -8, 8)[0],
        0.1,
        "FORM cannot tell. Use integration or auto, on the problem with the new bend.",
    ),
    "3b": Exercise(
        lambda: norm.sf(3) + norm.sf(3.1) - norm.sf(3) * norm.sf(3.1), 0.01, "The dike survives only if neither occurs."
    ),
    "3c": Exercise(lambda: norm.isf(20 * norm.sf(4)), 0.003, "Go from β to a probability, to the ring's, and back."),
    "4a": Exercise(lambda: expon.sf(5), 0.01, "Which x fails if y = x? And P(X > x) = exp(−x)."),
    "4b": Exercise(lambda: 100 / 12 * np.exp(4.5), 0.01, "There are 20 storms in 100 years."),
    "4c": Exercise(lambda: 0.030, 0.02, "A shift adds twice its size to x + y. Then κ/n is 1/20."),
    "5a": Exercise(lambda: -np.expm1(60 * np.log1p(-np.exp(-6.25))), 0.01, "First find the chance that no block does."),
    "5b": Exercise(_flat_lake, 0.05, "Solve dike_on_lake with a top duration of 720, and take its probability."),
    "5c": Exercise(lambda: 1 - 0.95**6, 0.02, "A year is safe only if all six periods are."),
    "6a": Exercise(
        lambda: 60 / 16 - (5.2 - 1 - 0.3 * 3),
        1e-6,
        "Z is negative at failure. The head over the dike is the water level minus the polder level.",
        arguments=(5.2, 3.0, 16.0),
    ),
    "6b": Exercise(lambda: norm.isf(0.24 / 30_000 / 17), 0.002, "Keep ω, N and conditional; change only the norm."),
    "6c": Exercise(_seepage_length, 0.01, "Make a new Problem with the higher water, and take its design's value."),
    "7a": Exercise(
        lambda: 1 - 0.998**352, 0.01, "That is not the frequency. First find the chance that no tide floods."
    ),
    "7b": Exercise(lambda: 2 + 0.25 * np.log(352), 0.003, "Raise F to the power n, and write n as exp(ln n)."),
    "7c": Exercise(_surveyed_mean, 0.006, "Set critical_level.std by with_values, and keep the target per year."),
    "8a": Exercise(
        lambda: (1 + 0.9 * 5) * (0.9 * 2e-6 + 0.1 * 3e-4),
        0.01,
        "Weigh the scenarios first; clay has the other 0.9. Then multiply by N.",
    ),
    "8b": Exercise(
        lambda: 1 - 0.9999 * 0.9997 * 0.99995 * 0.9996,
        0.01,
        "Piping takes all its sections, and overtopping only its worst, n times.",
    ),
    "8c": Exercise(
        lambda: next(length for length in range(70, 200, 5) if _trajectory(length) <= 1 / 3000),
        0.001,
        "Try with_berm(80), with_berm(85) and so on, and look at the category.",
    ),
}


def check(number: str, answer: Any) -> None:
    """Say whether the answer to an exercise is right, and give a hint if it is not."""
    print(f"Exercise {number}: {_verdict(EXERCISES[number], answer)}")


def _verdict(exercise: Exercise, answer: Any) -> str:
    if exercise.arguments and callable(answer):
        answer = answer(*exercise.arguments)
    if answer is ...:
        return "not answered yet. Replace the three dots."
    if not isinstance(answer, Real):
        return f"the answer should be one number, not a {type(answer).__name__}. {exercise.hint}"
    if abs(answer / exercise.expected() - 1) <= exercise.tolerance:
        return "correct." if exercise.arguments else f"{answer:.4g} is correct."
    return f"{'that' if exercise.arguments else format(answer, '.4g')} is not right. {exercise.hint}"
