"""The year where Z takes several loads, or is not monotone in its one: a quantile over a catalogue of events."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product

import numpy as np
from scipy.special import ndtr, ndtri

from reliab.analysis.year.events import Catalogue, EventSampler, derived
from reliab.analysis.year.horizon import Focus, Horizon
from reliab.analysis.year.pilot import failing_points
from reliab.analysis.year.proposal import REPLICATES
from reliab.analysis.year.quantiles import Margins, Quantiles, balanced
from reliab.analysis.year.reduction import ERRORS_IN_INTERVAL, LOADS, Reduction, with_load
from reliab.analysis.year.tables import Reused
from reliab.base.values import Array, Columns, Mask
from reliab.core.evaluator import Evaluator
from reliab.core.held import Held
from reliab.core.mechanism import LimitState
from reliab.core.model import StochasticModel
from reliab.core.nodes import Indices
from reliab.core.problem import Problem
from reliab.core.systems import system_of
from reliab.probability.marginals import Normal

FEWEST_EVALUATIONS = 100_000
"""With a smaller budget this route is not tried."""

_FULL_EFFORT = 8_000_000  # evaluations, of which the catalogue takes about half
_ROWS, _MOST_EVENTS = 1_000_000, 2**14  # of the catalogue
_PROBES, _FIRST_PROBES = 48, 8  # values of the held variables
_PILOT_POINTS, _PILOT_EVENTS = 96, 64
_WINDOW = 7
# Events and window, in the order tried. A wide window is smoothest, but rounds off a kink.
_THINNED = ((96, 18), *((size, _WINDOW) for size in (96, 192, 384, 768, 1536)))
_MISMATCH, _SCATTER = 0.015, 0.1  # allowed of a thinned catalogue: in the answer, and at one probe
_MISSED, _MISSED_MUCH = 0.01, 0.05  # parts of the failures that lie in blocks which were left out
_IMPRECISE, _MOST_REDRAWN = 0.07, 2  # a catalogue with this error is aimed and drawn again, twice as large
_TESTED_AT_ONCE = 4  # probes
_UNDEFINED_MATTERS = 0.02
_NEIGHBOURS = 24
_EVENTS_FOR_SCALE = 64


class _Given(StochasticModel):
    """Names whose values come from elsewhere."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names


class AnyLoads:
    """Aims a catalogue at the years that fail, thins it, and tests the thinned one against the whole.

    *Probes* are values of the held variables, drawn from those at which years fail. They decide which events
    and which of their blocks matter, and they measure the errors.
    """

    def __init__(self, problem: Problem, held: Held, run: Callable[..., Evaluator], allowance: float) -> None:
        self._problem, self._held, self._rng = problem, held, np.random.default_rng(0)
        self._sampler = sampler = EventSampler(problem, held, self._rng)
        names = tuple(dict.fromkeys([*held.names, *sampler.loads]))

        def margins_of(limit_state: LimitState, at_nodes: bool = True) -> Margins:
            site = [Reused(part, at_nodes) if part.interpolates_z else part for part in sampler.rest]
            return Margins(run(derived(problem, limit_state, _Given(names), site)), held)

        self._axis = LOADS + "_" * (LOADS in held.names)
        self._year, self._allowance = Horizon.of(problem.used_model), allowance
        self._effort = min(allowance / _FULL_EFFORT, 1.0)
        self._missed, self._blocks_vary = 0.0, False
        size = int(self._effort * min(_ROWS // sampler.blocks, _MOST_EVENTS))
        dimension = len(held.variables.axes)
        spreads = np.linspace(0, 2.5, _FIRST_PROBES if dimension else 1)[:, None]
        self._probes = spreads * self._rng.standard_normal((len(spreads), dimension))
        limit_state = problem.limit_state
        if system_of(limit_state):
            some, values = sampler.draw(_EVENTS_FOR_SCALE), self._values(self._probes)
            limit_state = balanced(limit_state, lambda member: some.least(margins_of(member)(some, values)))
        self._margins, self._roughly = margins_of(limit_state), margins_of(limit_state, at_nodes=False)
        for number in range(sampler.rounds):
            self._draw(size // 8, _FIRST_PROBES)
            if dimension and number >= sampler.rounds - 2:
                self._probes = self._pilot(Focus.on())
                self._draw(size // 8, _FIRST_PROBES, again=True)
            self._adapt(self._focus(self._year) if number >= sampler.rounds - 2 else Focus.on())
        self._draw(size // (1 + self._blocks_vary), _PROBES)
        for _ in range(_MOST_REDRAWN):
            if self._sampling_error(self._year) < _IMPRECISE or self._blocks_vary or 6 * self._spent > allowance:
                break
            self._adapt(self._focus(self._year))
            self._draw(2 * size, _PROBES)

    def _values(self, points: Array) -> Columns:
        return self._held.variables.to_physical(points)

    def _draw(self, size: int, probes: int, again: bool = False) -> None:
        """A catalogue of the blocks that matter, and Z there at the first probes."""
        if not again:
            self._whole = self._sampler.draw(size)
        kept = self._blocks_that_matter(self._whole, self._probes[:probes])
        self._catalogue, self._rows = self._whole.with_rows(kept), np.flatnonzero(kept)
        self._z = self._margins(self._catalogue, self._values(self._probes[:probes]))
        self._least = self._catalogue.least(self._z)

    def _blocks_that_matter(self, whole: Catalogue, probes: Array) -> Mask:
        """The worst block of each event at the first probe, and at each other one where a test misses failures.

        It stops at the first test that misses none, unless the worst block is known to vary much, as it does where
        Z fails in a band of levels.
        """
        kept = np.zeros(whole.size, bool)
        if whole.size == len(whole):
            return ~kept
        kept[whole.worst_rows(self._roughly(whole, self._values(probes[:1]))[0])] = True
        sample = (whole.replicates == 0)[whole.events] & (whole.events % 2 == 0)
        some, misses = whole.with_rows(sample), []
        for first in range(1 if len(probes) > 1 else 0, len(probes), _TESTED_AT_ONCE):
            tested = probes[first : first + _TESTED_AT_ONCE]
            z = self._margins(some, self._values(tested))
            found, every = ((some.least(each) < 0) @ some.weights for each in (np.where(kept[sample], z, 1), z))
            missed = np.where(every > 0, 1 - found / np.maximum(every, 1e-300), 0)
            misses.append(float(missed.mean()))
            self._blocks_vary |= misses[-1] > _MISSED_MUCH and len(probes) > 1
            wanting = tested[missed > _MISSED]
            if self._spent + len(wanting) * whole.size > self._allowance / 2:
                break
            if misses[-1] < _MISSED and not self._blocks_vary:
                break
            for probe in wanting:
                kept[whole.worst_rows(self._margins(whole, self._values(probe[None]))[0])] = True
        self._missed = float(np.mean(misses[len(misses) // 2 :])) * (len(probes) > 1)
        return kept

    @property
    def _spent(self) -> int:
        return self._margins.evaluator.count + self._roughly.evaluator.count

    def _blocks_of(self, z: Array) -> Indices:
        """The number of each event's worst block."""
        return self._rows[self._catalogue.worst_rows(z)] - self._whole.starts

    def _chances(self, horizon: Horizon, catalogue: Catalogue | None = None) -> Array:
        """The probability of failure at each probe."""
        return horizon.chance((catalogue or self._catalogue).share(self._least < 0))

    def _focus(self, horizon: Horizon) -> Focus:
        chances = self._chances(horizon)
        in_doubt = chances[(chances > 0) & (chances < 0.99)]
        return Focus.on(-ndtri(in_doubt) if len(in_doubt) else None)

    def _adapt(self, focus: Focus) -> None:
        catalogue = self._catalogue
        importance = focus.importance(self._year, self._least, catalogue.weights, catalogue.kinds)
        z = self._z[importance.argmax(axis=0)[catalogue.events], np.arange(catalogue.size)]
        self._sampler.adapt(self._blocks_of(z), importance.mean(axis=0))

    def _quantiles(
        self,
        catalogue: Catalogue,
        horizon: Horizon,
        focus: Focus,
        size: int,
        window: int = _WINDOW,
        offset: float = 0.5,
    ) -> Quantiles:
        whole = Quantiles(self._margins, catalogue, horizon, focus, self._axis, window)
        # The other half of the probes is kept for the test.
        return Quantiles.thinned(whole, self._least[: max(len(self._least) // 2, _FIRST_PROBES)], size, offset)

    def _pilot(self, focus: Focus) -> Array:
        # With blocks that were chosen at the last probes, it would find failure near those alone.
        catalogue = self._whole if self._blocks_vary else self._catalogue
        quantiles = self._quantiles(catalogue, self._year, focus, max(int(_PILOT_EVENTS * np.sqrt(self._effort)), 16))

        def margin(u: Array) -> Array:
            return quantiles(**self._values(u[:, :-1]), **{self._axis: u[:, -1]})

        count = max(int(_PILOT_POINTS * np.sqrt(self._effort)), 16)
        return failing_points(margin, self._probes.shape[1] + 1, count, self._rng)[:_PROBES, :-1]

    def reduction(self, whole_year: bool) -> Reduction:
        """The problem for one horizon, on the smallest thinned catalogue that agrees with the whole one."""
        horizon = Horizon.of(self._problem.used_model, whole_year)
        focus, chances = self._focus(horizon), self._chances(horizon)
        best: tuple[float, Quantiles] | None = None
        for (size, window), offset in product(_THINNED, (0.5, 0.2, 0.8)):
            quantiles = self._quantiles(self._catalogue, horizon, focus, size, window, offset)
            z = self._margins(quantiles.catalogue, self._values(self._probes))
            thinned = ndtr(-quantiles.scores_of_failure(quantiles.catalogue.least(z)))
            mismatch, scatter = self._compared(thinned, chances)
            error = abs(mismatch) + 2 * scatter / np.sqrt(len(chances))
            good = abs(mismatch) < _MISMATCH and scatter < _SCATTER
            best = (error, quantiles) if good or best is None or error < best[0] else best
            if good or not chances.any() or size > self._allowance / 10_000:
                break
        assert best is not None
        error, quantiles = best
        error = math.hypot(error, self._sampling_error(horizon), self._missed) if chances.any() else 1.0
        model = with_load(self._held, self._axis, Normal(0, 1))
        limit_state = LimitState(self._problem.limit_state.name, quantiles, model.names, vectorized=True)
        return Reduction(
            derived(self._problem, limit_state, model),
            horizon.any_event,
            self._axis,
            partial(_constant, error),
            self._circumstances,
            quantiles.catalogue.size,
            self._undefined(horizon, chances),
        )

    def _sampling_error(self, horizon: Horizon) -> float:
        """Half the whole catalogue's 95% interval, as a fraction of the answer."""
        chances = self._chances(horizon)
        parts = [self._chances(horizon, self._catalogue.replicate(number)) for number in range(REPLICATES)]
        scatter = np.std([self._compared(part, chances)[0] for part in parts], ddof=1)
        return ERRORS_IN_INTERVAL * float(scatter) / math.sqrt(REPLICATES)

    def _compared(self, other: Array, chances: Array) -> tuple[float, float]:
        """How far off the answer would be with these other chances at the probes, and their scatter; as fractions."""
        # The probes were drawn in proportion to the chance in a year, so that is divided out.
        drawn = np.maximum(np.maximum(self._chances(self._year), other / 4), 1e-300)
        scale = max(float(np.mean(chances / drawn)), 1e-300)
        differences = (other - chances) / drawn / scale
        return float(differences.mean()), float(differences.std())

    def _undefined(self, horizon: Horizon, chances: Array) -> str:
        """Undefined Z counts as failure. Whether the answer rests on that."""
        defined = self._catalogue.least(np.where(self._z > -Evaluator.UNDEFINED, self._z, 1.0))
        if -self._compared(horizon.chance(self._catalogue.share(defined < 0)), chances)[0] < _UNDEFINED_MATTERS:
            return ""
        found = self._margins.evaluator.describe_undefined()
        return f"The answer depends on where Z is undefined. {found} Define Z there, or truncate the variables."

    def _circumstances(self, point: Mapping[str, float]) -> dict[str, float]:
        """Of the events that lie nearest to the failure boundary, the most ordinary."""
        z = self._margins(self._catalogue, {name: np.array([point[name]]) for name in self._held.names})[0]
        nearest = np.argsort(np.abs(self._catalogue.least(z)))[:_NEIGHBOURS]
        return self._sampler.most_ordinary(nearest, self._blocks_of(z))


def _constant(error: float, score: float, sensitivity: float) -> float:
    return error
