"""The design question: which value meets a target?"""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from scipy.special import ndtr, ndtri

from reliab.analysis.curves import Curve
from reliab.analysis.search import distance_to, find_value
from reliab.analysis.solving import DEFAULT_SOLVER
from reliab.analysis.sweep import Sweep
from reliab.analysis.year.horizon import Horizon
from reliab.base.errors import InputError, unknown
from reliab.base.values import frozen, thawed
from reliab.core.annual import Status
from reliab.core.evaluator import Progress
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.solver import Solver, as_solver
from reliab.display.blocks import Block, Line, Table, formatted, remark, warning_lines, with_unit, without_empty_columns
from reliab.display.presenting import Record, Savable

TARGETS = ("return_period", "beta", "probability", "annual_beta", "annual_probability")


@dataclass(frozen=True)
class Search:
    """How a design was found: the kind of its target, the β that this asks, and the result at each value tried."""

    kind: str
    beta: float
    tried: Mapping[float, Result]


@dataclass(frozen=True)
class Design(Savable):
    """The value of `vary` that meets a target.

    Attributes:
        return_period: The target as a return period.
        probability: The same target as a probability, per event where the model has events.
        beta: The same target as a reliability index.
        annual_probability: Per year, where the model has events. If the target is per year this is the target,
            and the three above are what the value gives; otherwise it is the other way round.
        annual_beta: The same as a reliability index.
        value: In `unit`; None if none was found, and then `status` and `message` say why.
        decimation_height: The further change of the value that makes failure ten times rarer (decimeringshoogte).
        result: The solver's result at the value. Its `evaluations` are those of the whole search.
        error: What the solver's 95% interval means for the value, to either side.
        search: The values that were tried, which `plot` draws. It is not saved.
    """

    vary: str
    unit: str
    return_period: float
    probability: float
    beta: float
    status: Status
    message: str
    value: float | None = None
    decimation_height: float | None = None
    result: Result | None = None
    error: float | None = None
    annual_probability: float | None = None
    annual_beta: float | None = None
    search: Search | None = field(default=None, compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        record = thawed(frozen({name: value for name, value in vars(self).items() if name not in ("result", "search")}))
        warnings = list(self.result.warnings) if self.result else []
        return record | {"warnings": warnings, "result": self.result and self.result.to_dict()}

    def to_records(self) -> list[Record]:
        """One record: the target and the value, then what the result there adds."""
        record = {name: value for name, value in self.to_dict().items() if name not in ("result", "warnings")}
        return [record | (self.result.to_records()[0] if self.result else {}) | record]

    def blocks(self) -> list[Block]:
        return design_report([self])


@dataclass(frozen=True)
class Designs:
    """The designs for one or more targets, as the subject of a figure."""

    found: tuple[Design, ...]

    @property
    def behind(self) -> Result | Curve | None:
        """What the other figures show: the result at the one value, or the curve through several."""
        return self.found[0].result if len(self.found) == 1 else curve_through(self.found)


def design(
    problem: Problem,
    vary: str,
    solver: str | Solver = DEFAULT_SOLVER,
    *,
    return_period: float | None = None,
    beta: float | None = None,
    probability: float | None = None,
    annual_beta: float | None = None,
    annual_probability: float | None = None,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Design:
    """The value of `vary` at which the problem has the given return period, β or probability.

    `vary` is any name that `Problem.with_values` takes.

    Args:
        problem: What to solve.
        vary: What to find, such as "crest_level".
        solver: A registered name or a solver object.
        return_period: The target in years, where the model has events. Give one target of the five.
        beta: The target as a reliability index, per event where the model has events.
        probability: The target as a probability, likewise.
        annual_beta: The target per year, as a requirement gives it. Without events it is `beta`.
        annual_probability: The same as a probability.
        seed: Of the random numbers; 0 by default.
        executor: Spreads the evaluations of a slow limit state.
        progress: Called with a task's name and the fraction done.
        **options: The solver's options, such as `cov=0.01`. A `max_evaluations` is for all steps together.

    Examples:
        >>> import openturns as ot
        >>> problem = Problem(lambda crest, h: crest - h, {"h": ot.Normal(3, 0.5)}, {"crest": 4})
        >>> round(design(problem, "crest", "form", beta=3).value, 3)
        4.5
    """
    targets = zip(TARGETS, (return_period, beta, probability, annual_beta, annual_probability), strict=True)
    given = [(kind, target) for kind, target in targets if target is not None]
    if len(given) != 1:
        raise InputError(f"give one target: {', '.join(TARGETS)}.")
    return designs(problem, vary, given, solver, seed=seed, executor=executor, progress=progress, **options)[0]


def designs(
    problem: Problem,
    vary: str,
    targets: Iterable[tuple[str, float]],
    solver: str | Solver = DEFAULT_SOLVER,
    *,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> list[Design]:
    """`design` for several targets, each a kind and a number, sharing their work.

    A kind is one of `design`'s targets: `targets=[("return_period", 1000), ("annual_beta", 4)]`.
    The other arguments are those of `design`.
    """
    events = problem.model.events_per_year or 1.0
    wanted = [(kind, target, target_probability(kind, target, events)) for kind, target in targets]
    sweep = Sweep(
        problem,
        vary,
        as_solver(solver, **options),
        {"seed": seed, "executor": executor, "progress": progress},
        in_all=True,
    )
    model, yearly, found = problem.used_model, sweep.per_year(), []
    for kind, target, probability in wanted:
        if kind.startswith("annual") and problem.model.events_per_year:
            per_year = _searched(yearly, kind, target, probability, 1 / probability)
            found.append(_for_a_year(per_year, Horizon.of(model)))
        else:
            aim = model.probability_at(target) if kind == "return_period" else probability
            period = target if kind == "return_period" else 1 / (model.frequency_of(aim) or aim)
            found.append(_for_an_event(_searched(sweep, kind, target, aim, period), kind, events))
    return found


def _searched(sweep: Sweep, kind: str, target: float, probability: float, period: float) -> Design:
    """The design for a probability in the sweep's own terms, which goes with the return period `period`."""
    beta = target if kind.endswith("beta") else -float(ndtri(probability))
    answer = partial(Design, sweep.vary, sweep.unit, period, probability, beta)
    before = sweep.evaluations
    value, reason = find_value(sweep, beta)
    if value is None:
        first = (sweep.rough or sweep)(sweep.start)
        return answer("not_converged" if first.converged else first.status, reason)
    met, result = sweep(value), sweep.complete(value)
    decimation = distance_to(sweep, value, beta, -float(ndtri(probability / 10)))
    result = replace(result, evaluations=sweep.evaluations - before)
    search = Search(kind, beta, {**(sweep.rough or sweep).results, **sweep.results})
    error = _error(met, probability, decimation)
    return answer(met.status, met.message, value, decimation, result, error, search=search)


def _for_a_year(found: Design, horizon: Horizon) -> Design:
    """The target is per year, and the figures per event are those at the value."""
    per_event = (found.result and found.result.probability) or horizon.per_event(found.probability)
    if sum(horizon.counts) == 1:  # the event is the year, so the target is its figure too, without a solver's scatter
        per_event = horizon.per_event(found.probability)
    return replace(
        found,
        annual_probability=found.probability,
        annual_beta=found.beta,
        probability=per_event,
        beta=-float(ndtri(per_event)),
        return_period=1 / (per_event * sum(horizon.counts)),
    )


def _for_an_event(found: Design, kind: str, events: float) -> Design:
    """Adds what the value gives per year, and warns where a target per event may have been meant per year."""
    if not (found.result and (annual := found.result.annual)):
        return found
    result = found.result
    if kind != "return_period" and events != 1:
        year = (
            f"the probability is {annual.probability:.2e} (β = {annual.beta:.3f})"
            if annual.probability and annual.beta is not None
            else "it is another"
        )
        warning = (
            f"The target is per event, and a year has {events:.4g} events. Per year {year} at this value. "
            f"For a target per year, give --annual-{kind} (in Python, annual_{kind})."
        )
        result = replace(result, warnings=(warning, *result.warnings))
    return replace(found, result=result, annual_probability=annual.probability, annual_beta=annual.beta)


def _error(result: Result, target: float, decimation: float | None) -> float | None:
    if not (decimation and result.interval and result.interval[0]):
        return None
    return decimation * max(abs(math.log10(end / target)) for end in result.interval)


def target_probability(kind: str, target: float, events_per_year: float) -> float:
    if kind == "return_period" and not 1 / events_per_year < target < math.inf:
        raise InputError(f"a return period must be above {1 / events_per_year:g}, one event, not {target:g}.")
    if kind not in TARGETS:
        raise InputError(unknown("target", kind, TARGETS))
    probability = {"beta": float(ndtr(-target)), "probability": target}.get(kind.removeprefix("annual_"))
    if probability is None:
        probability = 1 / (target * events_per_year)
    if not 1e-300 < probability < 1:
        raise InputError(f"{kind} {target:g} is no target: the probability must lie between 0 and 1.")
    return probability


def curve_through(found: Sequence[Design]) -> Curve:
    """The curve through the designs that have a value."""
    points = {each.value: each.result for each in found if each.value is not None and each.result}
    values = tuple(sorted(points))
    return Curve(found[0].vary, found[0].unit, values, tuple(points[value] for value in values))


def design_report(designs: Sequence[Design]) -> list[Block]:
    yearly = any(d.annual_probability is not None for d in designs)
    conditional = any(d.result and d.result.given for d in designs)
    rows = [
        [
            formatted(d.annual_probability, ".2e"),
            formatted(d.annual_beta, ".3f"),
            None if conditional else d.return_period,
            f"{d.probability:.2e}",
            None if yearly else f"{d.beta:.3f}",
            d.value,
            d.error and float(f"{d.error:.2g}"),
            d.decimation_height,
            remark(d.status),
        ]
        for d in designs
    ]
    columns = [
        "probability per year",
        "β per year",
        "return period",
        "per event" if yearly else "probability",
        "β",
        with_unit(designs[0].vary, designs[0].unit),
        "±",
        "decimation height",
        "",
    ]
    solvers = {d.result.solver for d in designs if d.result}
    blocks: list[Block] = [without_empty_columns(Table(" by ".join(["Design values", *solvers]), columns, rows))]
    blocks += [Line(text) for text in dict.fromkeys(d.message for d in designs if d.status != "converged")]
    return blocks + warning_lines(warning for d in designs if d.result for warning in d.result.warnings)
