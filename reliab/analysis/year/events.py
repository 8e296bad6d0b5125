"""A catalogue of weighted events that stands for a problem's loads, from the commonest to the rarest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reliab.analysis.year.proposal import REPLICATES, Draw, Proposal
from reliab.base.values import Array, Columns, Mask
from reliab.core.held import Held
from reliab.core.mechanism import LimitState
from reliab.core.model import EventKind, StochasticModel, WeightedScenario
from reliab.core.nodes import Indices
from reliab.core.problem import Problem
from reliab.core.site import Site, inputs_of

_ROWS_AT_ONCE = 2**16


@dataclass(frozen=True)
class Catalogue:
    """Events with one or more rows of local loads each. The weights of each kind of event sum to 1.

    Attributes:
        rows: The loads that Z depends on, one event after the other.
        starts: The first row of each event.
        weights, kinds, replicates: Of each event.
    """

    rows: Columns
    starts: Indices
    size: int
    weights: Array
    kinds: Indices
    replicates: Indices

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def events(self) -> Indices:
        """The event of each row."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts, append=self.size))

    def least(self, z: Array) -> Array:
        """For each event, from Z by [..., row]."""
        return z if self.size == len(self) else np.minimum.reduceat(z, self.starts, axis=-1)

    def worst_rows(self, z: Array) -> Indices:
        """The first row of each event at which Z is least."""
        others = np.where(z == self.least(z)[self.events], 0, self.size)
        return np.minimum.reduceat(np.arange(self.size) + others, self.starts)

    def with_rows(self, kept: Mask) -> "Catalogue":
        """These rows, and the events that have any of them."""
        events, starts = np.unique(self.events[kept], return_index=True)
        rows = {name: column[kept] for name, column in self.rows.items()}
        return Catalogue(
            rows, starts, int(kept.sum()), self.weights[events], self.kinds[events], self.replicates[events]
        )

    def share(self, events: Mask) -> Array:
        """The probability of these events by [kind, ...], from a mask by [..., event]."""
        return np.stack([events @ (self.weights * (self.kinds == kind)) for kind in range(self.kinds.max() + 1)])

    def replicate(self, number: int) -> "Catalogue":
        """With all weight on one of the independent parts of the sample."""
        return replace(self, weights=self.weights * REPLICATES * (self.replicates == number))


class EventSampler:
    """Draws catalogues of a problem's events, each better aimed than the last.

    The site is applied here, once, as far as it does not depend on the held variables.

    Attributes:
        applied, rest: The parts of the site that it applies, and those that are left.
        loads: The names that those and the limit state take from the events.
    """

    def __init__(self, problem: Problem, held: Held, rng: np.random.Generator, through_tables: bool = False) -> None:
        self._problem, self._rng = problem, rng
        site = _needed(problem)
        varying = {*held.names, *held.tied}
        stops = [varying & set(inputs_of([part])) or (part.interpolates_z and not through_tables) for part in site]
        first = next((index for index, stop in enumerate(stops) if stop), len(site))
        self.applied, self.rest = site[:first], site[first:]
        given = {*problem.used_model.names, *(name for part in self.applied for name in part.outputs)}
        wanted: set[str] = set()
        made: set[str] = set()
        for inputs, outputs in [*((inputs_of([p]), p.outputs) for p in self.rest), (problem.limit_state.inputs, ())]:
            wanted |= set(inputs) - made
            made |= set(outputs)
        self.loads = tuple(sorted((wanted & given) - set(held.names) | {*held.tied, *held.linked}))
        self._proposals = [Proposal.wide(kind) for kind in _kinds(problem.used_model, held)]
        self._draws: list[Draw] = []

    @property
    def blocks(self) -> int:
        """The most rows that an event has."""
        return max(each.kind.blocks for each in self._proposals)

    @property
    def rounds(self) -> int:
        """How often to adapt. With many variables the first, wide sample says little."""
        return min(3 + max(each.centres.shape[1] for each in self._proposals) // 8, 10)

    def draw(self, size: int) -> Catalogue:
        """About `size` events."""
        each = REPLICATES * 2 ** max(round(np.log2(size / REPLICATES / len(self._proposals))), 2)
        self._draws = [proposal.draw(each, self._rng) for proposal in self._proposals]
        step = max(_ROWS_AT_ONCE // self.blocks, 1)
        pieces = [
            self.local(self._regional(kind, slice(first, first + step)))
            for kind in range(len(self._draws))
            for first in range(0, each, step)
        ]
        blocks = np.repeat([proposal.kind.blocks for proposal in self._proposals], each)
        return Catalogue(
            {name: np.concatenate([piece[name] for piece in pieces]) for name in self.loads},
            blocks.cumsum() - blocks,
            int(blocks.sum()),
            np.concatenate([summing_to_one(draw.weights) for draw in self._draws]),
            np.repeat(np.arange(len(self._draws)), each),
            np.arange(len(blocks)) % each * REPLICATES // each,
        )

    def adapt(self, worst_blocks: Indices, importance: Array) -> None:
        """Aim at the important events of the last catalogue."""
        blocks, shares = np.split(worst_blocks, len(self._draws)), np.split(importance, len(self._draws))
        parts = zip(self._proposals, self._draws, blocks, shares, strict=True)
        self._proposals = [each.fitted(draw, block, share, self._rng) for each, draw, block, share in parts]

    def most_ordinary(self, events: Indices, worst_blocks: Indices) -> dict[str, float]:
        """Among these events of the last catalogue, the model's own loads in the one with the highest density."""
        best: tuple[float, int, int, int] | None = None
        kinds, positions = np.divmod(events, len(self._draws[0].weights))
        for kind, event, block in zip(kinds, positions, worst_blocks[events], strict=True):
            draw, cases = self._draws[kind], self._proposals[kind].kind.cases
            squares = (draw.scores[event] ** 2).sum() + (draw.block_scores[event, block] ** 2).sum()
            candidate = squares / 2 - np.log(cases[draw.cases[event, block]]), kind, event, block
            best = min(best or candidate, candidate)
        assert best is not None
        _, kind, event, block = best
        return {name: float(column[block]) for name, column in self._regional(kind, slice(event, event + 1)).items()}

    def some_rows(self, count: int) -> Columns:
        """The model's own loads in the first block of some events of the last catalogue."""
        rows = self._regional(0, slice(count))
        return {name: column[:: self._proposals[0].kind.blocks] for name, column in rows.items()}

    def _regional(self, kind: int, events: slice) -> Columns:
        draw = self._draws[kind]
        return self._proposals[kind].kind.loads(draw.scores[events], draw.cases[events], draw.block_scores[events])

    def local(self, rows: Columns) -> Columns:
        """The `loads`, for rows of the model's own."""
        loads = self._problem.local(rows, 0)
        with np.errstate(all="ignore"):
            for part in self.applied:
                loads |= part(loads)
        return {name: loads[name] for name in self.loads}


def summing_to_one(weights: Array) -> Array:
    """The common events take up the error in the sum, since those of rare ones are unbiased as they are."""
    return np.maximum(weights + (1 - weights.sum()) * weights**2 / (weights @ weights), weights / 10)


def derived(problem: Problem, limit_state: LimitState, model: StochasticModel, site: Sequence[Site] = ()) -> Problem:
    """A problem with other parts, and those of this one's parameters that they take."""
    wanted = {*limit_state.inputs, *inputs_of(site)} - set(model.names)
    parameters = {name: value for name, value in problem.parameters.items() if name in wanted}
    return Problem(limit_state, model, parameters, site=site, title=problem.title, units=problem.units)


def _needed(problem: Problem) -> list[Site]:
    """The parts of the site that have a bearing on Z."""
    wanted, parts = set(problem.limit_state.inputs), []
    for part in reversed(problem.site):
        if wanted & set(part.outputs) or (part.interpolates_z and wanted & set(part.inputs)):
            wanted |= set(inputs_of([part]))
            parts.append(part)
    return parts[::-1]


def _kinds(model: StochasticModel, held: Held) -> list[EventKind]:
    """The model's kinds of event, without axes for the held variables."""
    skipped = set(held.names) - set(held.linked)
    if scenarios := [each for each in model.scenarios() if each.weight]:
        axes = [[i for i, name in enumerate(each.model.axes) if name not in skipped] for each in scenarios]
        weights = np.array([each.weight for each in scenarios])
        loads = partial(_in_scenarios, scenarios, axes)
        return [EventKind(model.events_per_year or 1.0, loads, max(map(len, axes)), weights / weights.sum())]
    kinds = []
    for kind in model.event_kinds():
        names = kind.variables.axes if kind.variables else ()
        drawn = [index for index, name in enumerate(names) if name not in skipped]
        kinds.append(replace(kind, loads=partial(_with_variables, kind, drawn), axes=kind.axes + len(drawn)))
    return kinds


def _placed(to_physical: Callable[[Array], Columns], dimension: int, axes: list[int], scores: Array) -> Columns:
    u = np.zeros((len(scores), dimension))
    u[:, axes] = scores[:, : len(axes)]
    return to_physical(u)


def _in_scenarios(
    scenarios: Sequence[WeightedScenario], axes: list[list[int]], scores: Array, cases: Indices, _: Array
) -> Columns:
    rows: dict[str, Array] = {}
    for case in np.unique(cases):
        own, model = np.flatnonzero(cases == case), scenarios[case].model
        for name, column in _placed(model.to_physical, len(model.axes), axes[case], scores[own]).items():
            rows.setdefault(name, np.empty(len(scores)))[own] = column
    return rows


def _with_variables(kind: EventKind, drawn: list[int], scores: Array, cases: Indices, block_scores: Array) -> Columns:
    rows = dict(kind.loads(scores[:, : kind.axes], cases, block_scores))
    if kind.variables and drawn:
        values = _placed(kind.variables.to_physical, len(kind.variables.axes), drawn, scores[:, kind.axes :])
        rows |= {name: values[name].repeat(kind.blocks) for name in (kind.variables.axes[index] for index in drawn)}
    return rows
