"""The year where Z takes one load and is monotone in it: that load's annual extreme is one more variable."""

import hashlib
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from reliab.analysis.year.events import Catalogue, EventSampler, derived
from reliab.analysis.year.horizon import Focus, Horizon
from reliab.analysis.year.proposal import REPLICATES
from reliab.analysis.year.reduction import ERRORS_IN_INTERVAL, LOADS, Reduction, with_load
from reliab.base.values import Array, Columns
from reliab.core.evaluator import Evaluator
from reliab.core.held import Held
from reliab.core.problem import Problem
from reliab.core.site import inputs_of
from reliab.core.systems import mechanisms_of
from reliab.core.variables import Variables
from reliab.probability.discrete import Discrete
from reliab.probability.marginals import Marginal, Normal

_ROWS, _MOST_EVENTS = 2_000_000, 2**17  # of the catalogue
_FIRST_EVENTS = 512
_NEGLIGIBLE = 1e-15  # the weight of an event
_PROBES, _FEWEST_PROBES = 1200, 16  # evaluations of Z that test whether it is monotone
_NOISE, _NOISE_OF_SLOW_Z = 1e-3, 0.1  # a rise by this part of Z's range does not count
_SCORES = np.linspace(-5, 8, 3251)
_KNOT_STEP = 125  # of those scores, to start with
_BEYOND, _BEYOND_ERROR = 40.0, 0.05  # the score to which the line is continued, and its error there
_TYPICAL = np.arange(-3, 7.6, 0.2)
_NEIGHBOURS = 24
_MOST_KEPT = 8


@dataclass(frozen=True, eq=False)
class Extreme(Marginal):
    """The distribution of a load's extreme, as its values at a fine row of standard normal scores."""

    scores: Array
    values: Array

    def from_standard(self, u: Array) -> Array:
        return np.interp(u, self.scores, self.values)

    def to_standard(self, x: Array) -> Array:
        return np.interp(x, self.values, self.scores)


@dataclass(frozen=True)
class FrequencyLine:
    """The highest value of a severity, which is a load or its negative, in a year or in an event.

    Attributes:
        values, errors: The severity at each of `_SCORES`, and the standard error of that score.
        typical: For each of `_TYPICAL`, the model's own loads in an event of that severity.
    """

    values: Array
    errors: Array
    typical: tuple[dict[str, float], ...]

    def marginal(self, sign: int) -> Extreme:
        """Of the load itself. Beyond the rarest score it goes on straight."""
        slope = (self.values[-1] - self.values[-_KNOT_STEP]) / (_SCORES[-1] - _SCORES[-_KNOT_STEP])
        scores = np.append(_SCORES, _BEYOND)
        values = np.append(self.values, self.values[-1] + slope * (_BEYOND - _SCORES[-1]))
        return Extreme(sign * scores[::sign], sign * values[::sign])

    def error(self, score: float, sensitivity: float) -> float:
        return ERRORS_IN_INTERVAL * sensitivity * float(np.interp(score, _SCORES, self.errors, right=_BEYOND_ERROR))

    def circumstances(self, name: str, sign: int, point: Mapping[str, float]) -> dict[str, float]:
        score = np.interp(sign * point[name], self.values, _SCORES)
        return self.typical[int(np.abs(_TYPICAL - score).argmin())] | {name: point[name]}


def by_one_load(
    problem: Problem, held: Held, whole_year: list[bool], run: Callable[..., Evaluator], allowance: float
) -> list[Reduction] | None:
    """A reduction for each horizon, or None where Z takes several loads or is not monotone in its one."""
    sampler = EventSampler(problem, held, np.random.default_rng(0), through_tables=True)
    horizons = [Horizon.of(problem.used_model, each) for each in whole_year]
    if len(sampler.loads) > 1:
        return None
    if not sampler.loads:
        alone = derived(problem, problem.limit_state, with_load(held, LOADS, Normal(0, 1)), sampler.rest)
        return [Reduction(alone, each.any_event, LOADS, lambda *_: 0.0, lambda _: {}) for each in horizons]
    (name,) = sampler.loads

    def reduced(marginal: Marginal) -> Problem:
        return derived(problem, problem.limit_state, with_load(held, name, marginal), sampler.rest)

    probes = int(np.clip(allowance / 20, _FEWEST_PROBES, _PROBES))
    direct = run(reduced(Normal(0, 1)))
    if isinstance(model := problem.used_model, Variables) and (discrete := model.discrete.get(name)):
        if not (sign := _direction(direct, held, name, discrete.values, probes, between=False)):
            return None
        extremes = [(reduced(_extreme_of(discrete, sign, each)), each.any_event) for each in horizons]
        return [Reduction(*each, name, lambda *_: 0.0, lambda _: {}) for each in extremes]
    first = sampler.draw(_FIRST_EVENTS)
    levels = first.rows[name][first.weights[first.events] > _NEGLIGIBLE]
    if not np.isfinite(levels).all() or not (sign := _direction(direct, held, name, levels, probes)):
        return None
    if any(part.interpolates_z for part in sampler.applied) and _table_matters(
        run(problem), direct, held, sampler, probes
    ):
        return None
    lines = _cached(_key(problem, held, sampler, sign), partial(_lines, problem, sampler, first, sign))
    return [
        Reduction(
            reduced(line.marginal(sign)),
            each.any_event,
            name,
            partial(_signed, line, sign),
            partial(line.circumstances, name, sign),
        )
        for each in horizons
        for line in [lines[each.whole_year]]
    ]


def _extreme_of(load: Discrete, sign: int, horizon: Horizon) -> Discrete:
    """The most severe value of a discrete load, which is discrete too and needs no sampling."""
    reached = horizon.chance(load.probabilities[::-sign].cumsum()[None])
    return Discrete(load.values[::-sign], np.diff(reached, prepend=0))


def _signed(line: FrequencyLine, sign: int, score: float, sensitivity: float) -> float:
    return line.error(sign * score, sensitivity)


def _spread_out(held: Held, count: int) -> Columns:
    """Values of the held variables, from their medians to far into the tails."""
    u = np.random.default_rng(0).standard_normal((count, len(held.variables.axes)))
    return held.variables.to_physical(u * np.linspace(0, 2.5, count)[:, None])


def _direction(evaluator: Evaluator, held: Held, name: str, seen: Array, probes: int, between: bool = True) -> int:
    """1 if no mechanism's Z rises with the load, −1 if none falls, and otherwise 0.

    It tries levels `between` those that were seen, or else just those.
    """
    mechanisms = mechanisms_of(evaluator.problem.limit_state)
    count = max(int(np.sqrt(probes / 2)), 2)
    along = np.linspace(0, 1, probes // count // 2 if held.names else probes // 2)
    levels = np.unique([*np.quantile(seen, along), *(seen.min() + along * np.ptp(seen))]) if between else seen
    values = _spread_out(held, count)
    z = np.hstack([evaluator({name: levels}, each, values).reshape(len(levels), -1) for each in mechanisms])
    z[np.abs(z) >= Evaluator.UNDEFINED] = np.nan
    z = z[:, np.isfinite(z).any(axis=0)]
    spread = np.subtract(*np.nanpercentile(z, [75, 25], axis=0)) if z.size else 0.0
    noise = (_NOISE if probes == _PROBES else _NOISE_OF_SLOW_Z) * spread + 1e-9 * np.abs(z)
    return next((sign for sign in (1, -1) if not np.any(sign * z - np.fmin.accumulate(sign * z) > noise)), 0)


def _table_matters(whole: Evaluator, direct: Evaluator, held: Held, sampler: EventSampler, probes: int) -> bool:
    """Whether Z, interpolated between the nodes of a table, differs from Z at the interpolated load."""
    rows = sampler.some_rows(max(probes // 12, 2))
    values = _spread_out(held, 3)
    rows = {name: column for name, column in rows.items() if name not in values}
    one, other = (whole(rows, crossed=values), direct(sampler.local(rows), crossed=values))
    return not np.allclose(one, other, rtol=1e-6, atol=_NOISE * np.median(np.abs(other - np.median(other))))


def _lines(problem: Problem, sampler: EventSampler, catalogue: Catalogue, sign: int) -> dict[bool, FrequencyLine]:
    """The line of a year and that of an event. They take no evaluation of Z."""
    model, (name,) = problem.used_model, sampler.loads
    size, focus = min(_ROWS // sampler.blocks, _MOST_EVENTS), Focus.on()
    for following in [size // 16] * sampler.rounds + [size, 0]:
        z = np.nan_to_num(-sign * catalogue.rows[name], nan=-np.inf).clip(-Evaluator.UNDEFINED, Evaluator.UNDEFINED)
        least, worst = catalogue.least(z), catalogue.worst_rows(z) - catalogue.starts
        if following:
            sampler.adapt(
                worst, focus.importance(Horizon.of(model), least[None], catalogue.weights, catalogue.kinds)[0]
            )
            catalogue = sampler.draw(following)
    order = np.argsort(least)
    severities, weights, kinds = -least[order], catalogue.weights[order], catalogue.kinds[order]
    lines = {}
    for whole_year in (True, False) if not model.scenarios() else (True,):
        horizon = Horizon.of(model, whole_year)
        scores = horizon.scores(weights, kinds)
        passed = np.clip(np.searchsorted(-scores, -_SCORES), 1, len(order) - 1)
        parts = [horizon.scores(catalogue.replicate(n).weights[order], kinds)[passed] for n in range(REPLICATES)]
        window = np.hanning(2 * _KNOT_STEP + 1)
        errors = np.sqrt(np.convolve(np.var(parts, axis=0, ddof=1) / REPLICATES, window / window.sum(), "same"))
        near = np.searchsorted(-scores, -_TYPICAL)[:, None] + np.arange(_NEIGHBOURS) - _NEIGHBOURS // 2
        typical = tuple(sampler.most_ordinary(order.take(each, mode="clip"), worst) for each in near)
        lines[whole_year] = FrequencyLine(_smoothed(severities[passed - 1], errors), errors, typical)
    return lines


def _smoothed(values: Array, errors: Array) -> Array:
    """A monotone cubic through as few of the values as keep it within their errors: FORM and SORM need its slope."""
    from scipy.interpolate import PchipInterpolator  # slow to import

    index = np.arange(len(values))
    slack = np.ceil(np.maximum(2.5 * errors, 0.01 / (1 + np.abs(_SCORES))) / (_SCORES[1] - _SCORES[0])).astype(int)
    lowest, highest = (values.take(index + side * slack, mode="clip") for side in (-1, 1))
    rounding, knots = 1e-9 * np.abs(values), index[::_KNOT_STEP]
    while True:
        curve = PchipInterpolator(knots, values[knots])(index)
        spans = np.unique(np.searchsorted(knots, index[(curve < lowest - rounding) | (curve > highest + rounding)]))
        if not len(more := np.setdiff1d((knots[spans - 1] + knots[spans]) // 2, knots)):
            return np.maximum.accumulate(curve)
        knots = np.union1d(knots, more)


_KEPT: dict[bytes, dict[bool, FrequencyLine]] = {}


def _key(problem: Problem, held: Held, sampler: EventSampler, sign: int) -> bytes | None:
    """The same for problems with the same loads, such as the steps of a design or the rows of a batch."""
    loads = problem.used_model.restricted([name for name in problem.used_model.names if name not in held.names])
    parameters = [problem.parameters.get(name) for name in inputs_of(sampler.applied)]
    try:
        return hashlib.sha256(pickle.dumps((loads, sampler.applied, parameters, sampler.loads, sign))).digest()
    except (pickle.PickleError, AttributeError, TypeError):
        return None


def _cached(key: bytes | None, compute: Callable[[], dict[bool, FrequencyLine]]) -> dict[bool, FrequencyLine]:
    if key is None:
        return compute()
    lines = _KEPT[key] = _KEPT.pop(key, {}) or compute()
    for old in list(_KEPT)[:-_MOST_KEPT]:
        _KEPT.pop(old, {})
    return lines
