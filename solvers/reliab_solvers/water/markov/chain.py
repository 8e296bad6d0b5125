"""The run-up as a chain over classes, and the probability that a wave fails on one of its days.

Source: Keuning and Kooyman, *Het bepalen van overschrijdingskansen voor rivierdijken uit afvoeren en gekorreleerde
golfoplopen*, formulas 4.25 to 4.28.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

import reliab
from reliab import DailyRunUp, DischargeWaves
from reliab.extend import Array
from reliab.water.discharge_waves import DIGITS, NEGLIGIBLE, ROUNDING, LinearTrend, Trend, trend_at

_RARELY_LOWER = 1e-7  # the lowest class takes in all below it; such days neither fail nor lead to days that do
_SETTLED = 1e-9
_SCAN = 64  # points in each of the rounds that locate overflow
_SCAN_ROUNDS = 4
_MOST_JUMPS = 2


def run_up_edges(process: DailyRunUp, step: float) -> range:
    """The edges of the classes of y, in steps from 0: far enough for a rare residual, and for many high ones."""
    mean, std = process.moments()

    def reach(probability: float) -> float:
        u = -float(ndtri(probability))
        rare = np.abs(process.residual(np.array([-u, u])) - mean * (1 - process.rho)).max()
        return max(u * std, rare + u * abs(process.rho) * std / 2)

    below = reach(_RARELY_LOWER if process.rho >= 0 else NEGLIGIBLE)
    return range(math.floor((mean - below) / step), math.ceil((mean + reach(NEGLIGIBLE)) / step) + 1)


@dataclass(frozen=True)
class Chain:
    """Classes of y between `edges`; `transition[k, l]` is the probability of going from class k to l."""

    edges: Array
    transition: Array
    stationary: Array

    @classmethod
    def of(cls, process: DailyRunUp, step: float, persistence: bool) -> "Chain":
        edges = step * np.array(run_up_edges(process, step), dtype=float)
        middles = (edges[:-1] + edges[1:]) / 2
        # Differences of exceedance probabilities keep their digits in the upper tail.
        above = ndtr(-process.to_standard(edges - process.rho * middles[:, None]))
        above[:, 0], above[:, -1] = 1, 0
        transition = above[:, :-1] - above[:, 1:]
        # So does repeated multiplication, where solving the linear system would not.
        stationary = transition[np.searchsorted(middles, process.moments()[0])]
        for _ in range(process.memory(_SETTLED)):
            stationary = stationary @ transition
        return cls(edges, transition if persistence else np.tile(stationary, (len(middles), 1)), stationary)

    def failure_by_peak(self, fails: Array) -> Array:
        """The probability of failure in the wave that peaks at each level.

        `fails[k, j, l]` is the failing share of class l on tread k of staircase j. The waves of a staircase
        share their lower treads, so one pass upwards gives them all: `arriving` has survived the rise
        so far, and `later` is the probability of failing on the way down.
        """
        arriving = np.tile(self.stationary, (fails.shape[1], 1))
        later = np.zeros_like(arriving)
        earlier = np.zeros(fails.shape[1])
        result = np.empty(fails.shape[:2])
        for tread, today in enumerate(fails):
            from_today = today + (1 - today) * later
            result[tread] = earlier + np.sum(arriving * from_today, axis=1)
            earlier += np.sum(arriving * today, axis=1)
            arriving, later = (arriving * (1 - today)) @ self.transition, from_today @ self.transition.T
        return result


@dataclass(frozen=True)
class Peaks:
    """Classes of peaks: a row for each tread, a column for each staircase. Those below the lowest level are empty."""

    levels: Array
    lower: Array
    frequency: Array

    @classmethod
    def of(cls, model: DischargeWaves, step: float, jumps: Sequence[float] = ()) -> "Peaks":
        """Classes of `step`, split at `jumps` and wherever a wave becomes two days longer."""
        rise, reference = model.daily_rise, model.reference
        start = reference - rise * math.ceil((reference - model.lowest - ROUNDING) / rise)
        span = max(model.highest, reference + step) - start
        if span < rise:  # every wave lasts one day
            edges = np.arange(math.ceil(span / step) + 1) * step
        else:
            edges = np.linspace(0, rise, round(rise / step) + 1)
        splits = [] if model.peak_step else [model.lowest, *jumps]
        for phase in (np.array(splits) - start) % rise:
            if phase < edges[-1] and np.abs(edges - phase).min() > ROUNDING:
                edges = np.sort(np.append(edges, phase))
        edges = start + rise * np.arange(math.ceil(span / rise))[:, None] + edges
        lower, upper = np.maximum(edges[:, :-1], model.lowest), np.maximum(edges[:, 1:], model.lowest)
        frequency = np.where(upper - lower > ROUNDING, model.frequency(lower) - model.frequency(upper), 0)
        middles = ((edges[:, :-1] + edges[:, 1:]) / 2).round(DIGITS)
        return cls(np.where(frequency > 0, np.maximum(middles, model.lowest), middles), lower, frequency)


def season(trend: Trend, nodes: int) -> list[tuple[float, float]]:
    """Values of the trend, each with its share of the season."""
    if isinstance(trend, LinearTrend):
        points, weights = np.polynomial.legendre.leggauss(nodes)
        return list(zip(trend_at(trend, (points + 1) / 2).tolist(), (weights / 2).tolist(), strict=True))
    values, counts = np.unique(trend, return_counts=True)
    return list(zip(values.tolist(), (counts / counts.sum()).tolist(), strict=True))


def failing_shares(evaluator: reliab.Evaluator, model: DischargeWaves, levels: Array, run_up: Array) -> Array:
    """For each water level, the share of each class between the edges `run_up` in which Z < 0."""
    flat = levels.ravel()
    distinct, of_edge = np.unique(np.maximum(run_up, 0), return_inverse=True)
    waves, calm = flat >= model.reference, (model.lowest <= flat) & (flat < model.reference)
    z = np.ones((len(flat), len(distinct)))
    grid = {"water_level": np.repeat(flat[waves], len(distinct)), "run_up": np.tile(distinct, waves.sum())}
    z[waves] = evaluator(grid).reshape(-1, len(distinct))
    z[calm] = evaluator({"water_level": flat[calm], "run_up": np.zeros(calm.sum())})[:, None]
    low, high = z[:, of_edge[:-1]], z[:, of_edge[1:]]
    # Z is linear over a class, except in the one that holds a run-up of 0: below that it is constant.
    negative, size = -np.minimum(low, 0) - np.minimum(high, 0), np.abs(low) + np.abs(high)
    shares = np.divide(negative, size, out=np.zeros_like(size), where=size > 0)
    offshore = np.clip(-run_up[:-1] / np.diff(run_up), 0, 1)
    return (offshore * (low < 0) + (1 - offshore) * shares).reshape(*levels.shape, -1)


def overflow_levels(evaluator: reliab.Evaluator, model: DischargeWaves) -> list[float]:
    """The water levels at which Z changes sign without run-up. There the probability of failure jumps."""
    brackets = [(model.lowest, model.highest)]
    for _ in range(_SCAN_ROUNDS):
        scans = [np.linspace(low, high, _SCAN) for low, high in brackets]
        brackets = [
            (levels[index], levels[index + 1])
            for levels in scans
            for index in np.flatnonzero(np.diff(evaluator({"water_level": levels, "run_up": 0 * levels}) < 0))
        ][:_MOST_JUMPS]
    return [(low + high) / 2 for low, high in brackets]
