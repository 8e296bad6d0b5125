"""The answer of a solver, and how far it can be trusted."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import InitVar, asdict, dataclass, field, fields
from os import PathLike
from typing import Any, get_args

from scipy.special import ndtr, ndtri

from reliab.base.errors import InputError, unknown
from reliab.base.values import FrozenDict, frozen, thawed
from reliab.core.annual import Annual, Status, complete_and_freeze
from reliab.core.breakdown import Share, breakdown_table, two_way_table
from reliab.core.problem import Problem
from reliab.display.blocks import (
    Block,
    Line,
    Table,
    formatted,
    interval_text,
    remark,
    warning_lines,
    without_empty_columns,
)
from reliab.display.presenting import Record, Savable, write_records

RESULT_FORMAT = 1
PER_YEAR, PER_EVENT = " per year", " per event"
_STATUSES = get_args(Status)
_ROUNDING_OF_BETA = 0.01
_MOST_VARIABLES = 25  # shown at the design point, by influence
_MOST_BREAKDOWNS = 2  # shown unasked
_BOUNDS = ("lower_bound", "upper_bound")


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Savable):
    """What every solver returns. A solver gives what it knows; `solve` fills in the rest.

    Attributes:
        solver: The name of the solver.
        status: "converged", "not_converged", "not_applicable" or "failed"; `message` says why.
        message: The reason for the status, in words.
        probability: Of failure, per event where the model has events.
        beta: The reliability index −Φ⁻¹(probability). Either gives the other.
        frequency: Of failure per year, where the model has events.
        annual: The probability of at least one failure in a year, with its own β, interval, α and design point.
            None where the model has no events.
        interval: Holds the probability with 95% confidence, as far as the solver's own error goes.
        design_point: The variables at u* = −α β.
        alpha: Influence coefficients; a strength has a positive one.
        evaluations: How many values of Z it took.
        warnings: Reasons to doubt the answer, a sentence each.
        seed: Of the random numbers, if any were used.
        given: The variable on whose value the probability is conditional, as along a fragility curve.
        intermediates: The site's loads and the limit state's intermediate quantities at the design point.
        extras: Further figures that the model defines, such as how often a barrier closes.
        breakdowns: Ways to split the probability, by name. Each sums to the whole.
        members: Of a system, the result of each member by itself.
        trace: The solver's own record of its work.
        seconds: The time it took. Not stored, so that equal runs give equal files.
        problem: What was solved, for figures and units. Neither stored nor pickled: it may hold any function.
    """

    solver: str = ""
    status: Status = "converged"
    message: str = ""
    probability: float | None = None
    frequency: float | None = None
    beta: float | None = None
    annual: Annual | None = None
    interval: tuple[float, float] | None = None
    design_point: Mapping[str, float] | None = None
    alpha: Mapping[str, float] | None = None
    evaluations: int = 0
    warnings: tuple[str, ...] = ()
    seed: int | None = None
    given: str = ""
    intermediates: Mapping[str, float] = field(default_factory=FrozenDict)
    extras: Mapping[str, float] = field(default_factory=FrozenDict)
    breakdowns: Mapping[str, tuple[Share, ...]] = field(default_factory=FrozenDict)
    members: Mapping[str, "Result"] = field(default_factory=FrozenDict)
    trace: Mapping[str, Any] = field(default_factory=FrozenDict)
    seconds: float = field(default=0.0, compare=False)
    problem: Problem | None = field(default=None, compare=False)
    _copied_from: InitVar[tuple[Any, ...] | None] = None  # `dataclasses.replace` hands this on

    def __post_init__(self, _copied_from: tuple[Any, ...] | None) -> None:
        if self.status not in _STATUSES:
            raise ValueError(f"status is one of {_STATUSES}, not {self.status!r}")
        if self.probability is not None and self.beta is not None:
            self._reconcile(self.probability, self.beta, _copied_from)
        complete_and_freeze(self)
        self.__dict__["_copied_from"] = self.probability, self.beta, self.frequency, self.interval, self.annual

    def _reconcile(self, probability: float, beta: float, before: tuple[Any, ...] | None) -> None:
        """Where β and the probability disagree, the one that a copy changed holds, and else the probability."""
        if math.isclose(ndtr(-beta), probability, rel_tol=1e-9):
            return
        state = self.__dict__
        if before is None or not before[0]:
            if not abs(beta + ndtri(probability)) < _ROUNDING_OF_BETA:
                state["beta"] = None
            return
        was, was_beta, frequency, interval, annual = before
        if (probability, beta) == (was, was_beta):
            return
        if probability == was:
            probability = state["probability"] = float(ndtr(-beta))
        else:
            state["beta"] = None
        if frequency and self.frequency == frequency:
            state["frequency"] = frequency * probability / was
        if interval and self.interval == interval and not interval[0] <= probability <= interval[1]:
            state["interval"] = None
        if self.annual is annual:
            state["annual"] = None

    @property
    def converged(self) -> bool:
        """Whether the status is "converged". If not, `message` says why."""
        return self.status == "converged"

    @property
    def return_period(self) -> float | None:
        """1/frequency, or 1/probability where the model has no events. A conditional probability has none."""
        if self.given:
            return None
        rate = self.probability if self.frequency is None else self.frequency
        return None if rate is None else 1 / rate if rate else math.inf

    def per_year(self) -> "Result":
        """A result whose own probability, β, interval, α, design point and status are those per year.

        It is the result itself where there are no events.
        """
        if self.annual is None or not self._tells_of_events:
            return self
        return Result(
            **vars(self.annual),
            annual=self.annual,
            extras={name: self.extras[f"annual_{name}"] for name in _BOUNDS if f"annual_{name}" in self.extras},
            members={label: member.per_year() for label, member in self.members.items()},
            **{
                name: getattr(self, name)
                for name in ("solver", "evaluations", "warnings", "seed", "given", "seconds", "problem")
            },
        )

    def by_period(self) -> dict[str, "Result"]:
        """The answer for each period, the year first, by the words that end a caption: " per year", " per event"."""
        periods = {PER_YEAR: self.per_year()} if self.annual else {}
        return (periods | {PER_EVENT: self} if self._tells_of_events else periods) or {"": self}

    def cells(self, periods: Sequence[str]) -> list[str | None]:
        """The answer as part of a row under `headings(periods)`."""
        first, *others = (self.by_period().get(period, Result()) for period in periods)
        status = remark(first.status) or remark(self.status)
        if status and self.converged:
            status += PER_YEAR
        return [
            formatted(first.probability, ".2e"),
            formatted(first.beta, ".3f"),
            interval_text(first.interval),
            *(formatted(each.probability, ".2e") for each in others),
            status,
        ]

    @property
    def _tells_of_events(self) -> bool:
        """Whether the result's own figures are per event. Those from `per_year` are not."""
        annual = self.annual
        if annual is None and self.problem and not self.problem.model.events_per_year:
            return False  # a frequency line gives a frequency without events
        own = self.probability, self.interval, self.message
        return self.frequency is not None or bool(
            annual and own != (annual.probability, annual.interval, annual.message)
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON holds it."""
        record = {each.name: thawed(getattr(self, each.name)) for each in fields(self) if each.compare}
        record["annual"] = self.annual and thawed(vars(self.annual))
        record["breakdowns"] = {
            name: [thawed(asdict(share)) for share in shares] for name, shares in self.breakdowns.items()
        }
        record["members"] = {label: member.to_dict() for label, member in self.members.items()}
        return {"format": RESULT_FORMAT, **record}

    @classmethod
    def from_dict(cls, record: Mapping[str, Any]) -> "Result":
        """The inverse of `to_dict`."""
        try:
            values = dict(record)
            if (version := values.pop("format")) != RESULT_FORMAT:
                raise InputError(f"its format is {version!r} and this reliab reads {RESULT_FORMAT}; upgrade reliab")
            values["members"] = {label: cls.from_dict(each) for label, each in values.get("members", {}).items()}
            for name in ("probability", "frequency", "beta"):
                if not isinstance(values.get(name), int | float | None):
                    raise InputError(f"its {name} is {values[name]!r:.40}, not a number")
            if values.get("annual") is not None:
                values["annual"] = Annual(**values["annual"])
            parts = values.pop("breakdowns", {})
            return cls(**values, breakdowns={name: tuple(Share(**s) for s in each) for name, each in parts.items()})
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"this is no result that reliab can read: {error}.") from None

    def to_records(self, table: str | None = None) -> list[Record]:
        """Flat dictionaries of plain values, one for each row: `pandas.DataFrame(result.to_records())`.

        Args:
            table: "design_point" for a row per variable, or the name of a breakdown. By default one row in all.
        """
        if table is None:
            names = ("solver", "status", "probability", "beta", "frequency", "return_period")
            record: Record = {name: frozen(getattr(self, name)) for name in names}
            record["interval_lower"], record["interval_upper"] = self.interval or (None, None)
            record |= {"evaluations": self.evaluations, "seed": self.seed, "message": self.message}
            if annual := self.annual:
                record |= {"annual_probability": annual.probability, "annual_beta": annual.beta}
                record["annual_interval_lower"], record["annual_interval_upper"] = annual.interval or (None, None)
                record["annual_status"] = annual.status
            return [record | {"warnings": " ".join(self.warnings)} | _dotted(self, "extras", "design_point", "alpha")]
        if table == "design_point":
            point, alpha = self.design_point or {}, self.alpha or {}
            return [
                {"variable": name, "value": point.get(name), "alpha": alpha.get(name)} for name in {**point, **alpha}
            ]
        if table not in self.breakdowns:
            raise InputError(unknown("table", table, ["design_point", *self.breakdowns]))
        return [
            {table: s.label, "probability": s.probability, "share": s.share} | _dotted(s, "design_point", "alpha")
            for s in self.breakdowns[table]
        ]

    def to_csv(self, file: str | PathLike[str], table: str | None = None) -> None:
        """Write the records as CSV."""
        write_records(file, self.to_records(table))

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "problem": None}

    def __repr__(self) -> str:
        shown = ("solver", "status", "probability", "beta", "evaluations", "warnings")
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def blocks(self, breakdowns: Sequence[str] = ()) -> list[Block]:
        """The answer, with the named breakdowns. Without names it shows them all, or lists them if they are many."""
        blocks: list[Block] = [Line(self.problem.title, "heading")] if self.problem else []
        blocks.append(Table("", ["", ""], list(self.facts().items())))
        blocks += [Line(self.message)] if self.message else []
        blocks += warning_lines(self.warnings)
        blocks += self.design_point_tables()
        if self.members:
            blocks.append(self.members_table())
        if not breakdowns and len(self.breakdowns) > _MOST_BREAKDOWNS:
            return [*blocks, Line(f"Breakdowns, shown by --breakdown NAME[,NAME]: {', '.join(self.breakdowns)}.")]
        shown = breakdowns or self.breakdowns
        return blocks + [
            (two_way_table if name.count(",") == 1 else breakdown_table)(self.breakdowns, name, [*self.by_period()][-1])
            for name in shown
            if name in self.breakdowns
        ]

    def facts(self) -> dict[str, Any]:
        """The headline figures as text, by their captions."""
        facts: dict[str, Any] = {"solver": self.solver, "status": self.status.replace("_", " ")}
        if self.annual and self.annual.status != self.status:
            facts["status"] += f"{PER_EVENT}, {self.annual.status.replace('_', ' ')}{PER_YEAR}"
        for period, answer in self.by_period().items():
            facts[f"probability{period}"] = formatted(answer.probability, ".3e")
            facts[f"95% interval{period}"] = interval_text(answer.interval)
            facts[f"β{period}"] = formatted(answer.beta, ".3f")
        facts |= {
            "given": self.given or None,
            "frequency per year": None if self.given else formatted(self.frequency, ".3e"),
            "return period (years)": self.return_period if self.frequency else None,
            **{
                name.replace("_", " "): formatted(value, ".3e" if abs(value or 1) < 0.01 else ".4g")
                for name, value in self.extras.items()
                if not (self.annual and name == "annual_probability")
            },
            "evaluations": self.evaluations,
            "seed": formatted(self.seed, "d"),
        }
        return {name: value for name, value in facts.items() if value is not None}

    def design_point_tables(self) -> list[Table]:
        """The design point per year, and that per event where it is another."""
        located = {period: answer for period, answer in self.by_period().items() if answer.design_point}
        if self.design_point and all(answer.design_point == self.design_point for answer in located.values()):
            return [self.design_point_table()]
        return [answer.design_point_table(period) for period, answer in located.items()]

    def design_point_table(self, period: str = "") -> Table:
        """The variables at the design point, with their influence. `period` ends the title."""
        point, alpha = self.design_point or {}, self.alpha or {}
        units = self.problem.units if self.problem else {}
        normals = self.trace.get("equivalent_normals", {})
        names = list(dict.fromkeys([*point, *alpha]))
        title = f"Design point{period}"
        if len(names) > _MOST_VARIABLES:
            title += f": the {_MOST_VARIABLES} variables of {len(names)} with most influence"
            names = sorted(names, key=lambda name: -abs(alpha.get(name, 0)))[:_MOST_VARIABLES]
        rows = [
            [
                name,
                point.get(name),
                units.get(name, ""),
                *([f"{alpha[name]:z.3f}", f"{alpha[name] ** 2:.3f}"] if name in alpha else [None, None]),
                normals.get(name, {}).get("mean"),
                normals.get(name, {}).get("std"),
            ]
            for name in names
        ]
        return without_empty_columns(
            Table(title, ["variable", "value", "unit", "α", "α²", "normal μ", "normal σ"], rows)
        )

    def members_table(self) -> Table:
        """Of a system: each member by itself."""

        def rows(system: Result, prefix: str) -> Iterator[list[Any]]:
            for label, r in system.members.items():
                yield [prefix + label, *r.cells(periods)]
                yield from rows(r, f"{prefix}{label}.")

        periods = periods_of([self])
        columns = ["member", *headings(periods)]
        return without_empty_columns(Table("Each member by itself", columns, list(rows(self, ""))))

    def intermediates_table(self) -> Table:
        """The loads and intermediate quantities at the design point."""
        described = self.problem.limit_state.descriptions if self.problem else {}
        units = self.problem.units if self.problem else {}
        rows = [
            [name, value, units.get(name, ""), described.get(name, "")] for name, value in self.intermediates.items()
        ]
        return without_empty_columns(Table("At the design point", ["quantity", "value", "unit", "description"], rows))


def periods_of(results: Iterable[Result]) -> list[str]:
    """The periods for which any of these results has an answer, the year first."""
    found = {period for result in results for period in result.by_period()}
    return [period for period in (PER_YEAR, PER_EVENT) if period in found] or [""]


def headings(periods: Sequence[str]) -> list[str]:
    """Of the columns that `Result.cells` fills."""
    return [f"probability{periods[0]}", f"β{periods[0]}", "95% interval", *(each.strip() for each in periods[1:]), ""]


def _dotted(holder: Result | Share, *groups: str) -> Record:
    return {f"{group}.{name}": value for group in groups for name, value in (getattr(holder, group) or {}).items()}
