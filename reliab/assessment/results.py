"""The answer of an assessment. All probabilities are per year, and all places in m along the dike."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

from scipy.special import ndtri

from reliab.assessment.norms import Norms, is_within
from reliab.base.values import frozen, thawed
from reliab.display.blocks import Block, Line, Table, formatted, warning_lines, without_empty_columns
from reliab.display.presenting import Presentable, Record

_MOST_SHOWN = 10
_SHARE_SHOWN = 0.005


@dataclass(frozen=True, slots=True)
class ScenarioResult:
    """A subsoil scenario, and the row of its table. Where it has no probability, `message` says why."""

    scenario: str
    row: int
    weight: float
    probability: float | None = None
    message: str = ""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class SectionResult:
    """One mechanism in one section. `share` is its part in the probability of that mechanism."""

    section: str
    start: float
    end: float
    status: str
    section_class: str
    length_effect: float
    cross_section_probability: float | None = None
    section_probability: float | None = None
    share: float = 0.0
    scenarios: tuple[ScenarioResult, ...] = ()

    @property
    def beta(self) -> float | None:
        """Of the whole section; None where its probability is unknown, 0 or 1."""
        return _beta(self.section_probability)

    def to_record(self) -> Record:
        """Its figures, without the scenarios."""
        names = ("section", "start", "end", "status", "cross_section_probability", "length_effect")
        record = {name: getattr(self, name) for name in (*names, "section_probability", "beta")}
        return record | {"class": self.section_class, "share": self.share}


@dataclass(frozen=True, kw_only=True)
class MechanismResult:
    """A mechanism over the whole trajectory.

    Attributes:
        probability: None where a section has no value yet.
        partial_probability: Without such sections. The figures below leave them out too.
        rule, n, shared, correlated: As in the trajectory file.
        rule_probability: By the rule. It is the answer, unless variables are `shared`.
        lower_bound, upper_bound: The worst section, and all sections as independent.
        share: Its part in the probability of the trajectory.
    """

    probability: float | None
    partial_probability: float
    rule: str
    n: float | None
    shared: tuple[str, ...]
    correlated: bool
    rule_probability: float
    lower_bound: float
    upper_bound: float
    share: float = 0.0
    sections: tuple[SectionResult, ...]

    @property
    def method(self) -> str:
        """How the sections were added up, in a few words."""
        rule = f"max × {self.n:g}" if self.rule == "max-times-n" else self.rule
        return (f"shared {', '.join(self.shared)}" if self.shared else rule) + "; correlated" * self.correlated


@dataclass(frozen=True, slots=True)
class CombinedSection:
    """A stretch between boundaries of any mechanism (deelvak), with the worst class there.

    `partial_class` leaves out the class D. `unassessed` names the mechanisms that have a gap here.
    """

    start: float
    end: float
    section_class: str | None
    partial_class: str | None
    unassessed: tuple[str, ...]


@dataclass(frozen=True)
class Strengthening:
    """The fewest sections, as (mechanism, section), without which a norm is met, and the `probability` then."""

    sections: tuple[tuple[str, str], ...]
    probability: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Assessment(Presentable):
    """Whether a trajectory meets its norms. `assess` makes one.

    Attributes:
        title: From the trajectory file.
        norms: The signal value and the lower limit.
        start: Where the trajectory begins, in m.
        end: Where it ends, in m.
        probability: Of flooding; None where a section has no value yet.
        partial_probability: Without such sections, and so too low. Shares and `strengthen` rest on this one.
        mechanisms: By name, each with its `probability` and its `sections`.
        combined_sections: The worst class along the dike.
        strengthen: For the "lower_limit", and the "signal_value" if there is one.
        unassessed: The mechanism, start and end of each length that no section covers.
        warnings: Reasons for doubt.
    """

    title: str
    norms: Norms
    start: float
    end: float
    probability: float | None
    partial_probability: float
    mechanisms: Mapping[str, MechanismResult]
    combined_sections: tuple[CombinedSection, ...]
    strengthen: Mapping[str, Strengthening]
    unassessed: tuple[tuple[str, float, float], ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Assessment({self.title!r}, probability={self.probability}, category={self.category!r})"

    @property
    def category(self) -> str | None:
        """A+, A, B, C or D; None where a section has no value yet. A+ to B meet the lower limit."""
        return None if self.probability is None else self.partial_category

    @property
    def partial_category(self) -> str:
        """The category without the sections that have no value yet: the best that it can become."""
        return self.norms.category(self.partial_probability)

    @property
    def _incomplete(self) -> bool:
        return self.probability is None or bool(self.unassessed)

    @property
    def _nothing_known(self) -> bool:
        return self._incomplete and not self.partial_probability

    def to_dict(self) -> Record:
        """All of it, as strict JSON holds it."""
        names = ("title", "probability", "category", "partial_probability", "partial_category", "start", "end")
        record = {name: getattr(self, name) for name in names} | asdict(self.norms)
        record["mechanisms"] = {
            name: vars(each)
            | {"sections": [s.to_record() | {"scenarios": list(map(asdict, s.scenarios))} for s in each.sections]}
            for name, each in self.mechanisms.items()
        }
        record["combined_sections"] = [
            {name.removeprefix("section_"): value for name, value in asdict(each).items()}
            for each in self.combined_sections
        ]
        record["strengthen"] = {
            norm: vars(plan) | {"sections": [{"mechanism": m, "section": s} for m, s in plan.sections]}
            for norm, plan in self.strengthen.items()
        }
        record["unassessed"] = [dict(zip(("mechanism", "start", "end"), each, strict=True)) for each in self.unassessed]
        return thawed(record | {"warnings": self.warnings})

    def to_records(self) -> list[Record]:
        """A record for each section of each mechanism. `strengthen` is whether the lower limit asks for that."""
        weak = set(self.strengthen["lower_limit"].sections)
        return [
            {"mechanism": name} | s.to_record() | {"strengthen": (name, s.section) in weak}
            for name, each in self.mechanisms.items()
            for s in each.sections
        ]

    def blocks(self) -> list[Block]:
        return [
            Line(self.title, "heading"),
            Table("", ["", ""], list(self.facts().items())),
            Line(self.verdict()),
            *warning_lines(self.warnings),
            self.mechanisms_table(),
            *self.shares_blocks(),
        ]

    def facts(self) -> dict[str, str]:
        """The headline figures as text, by their captions."""
        partial = "partial " if self.probability is None else ""
        facts = {
            f"{partial}category": "" if self._nothing_known else self.partial_category,
            f"{partial}probability per year": _with_odds(self.partial_probability),
            "β": formatted(_beta(self.partial_probability), ".2f"),
            "signal value": _odds(self.norms.signal_value) or "none",
            "lower limit": _odds(self.norms.lower_limit),
            "length": f"{self.end - self.start:,.0f} m",
        }
        return {name: text for name, text in facts.items() if text}

    def verdict(self) -> str:
        """A sentence on the norms."""
        incomplete = self._incomplete
        if not is_within(self.partial_probability, self.norms.lower_limit):
            return f"The trajectory does not meet its lower limit{', even on the sections assessed' * incomplete}."
        if self._nothing_known:
            return "No section has a probability above 0 yet, so nothing can be said of the norms."
        met = "its lower limit"
        if self.norms.signal_value:
            both = is_within(self.partial_probability, self.norms.signal_value)
            met += " and its signal value" if both else ", but not its signal value"
        if incomplete:
            return f"The sections assessed so far meet {met.replace('its', 'the')}. The others may change that."
        return f"The trajectory meets {met}."

    def mechanisms_table(self) -> Table:
        """Each mechanism's probability, beside its bounds."""
        rows = [
            [
                name,
                f"{each.partial_probability:.2e}",
                "partial" if each.probability is None else "",
                f"{each.share:.1%}",
                each.method,
                f"{each.rule_probability:.2e}" if each.shared else "",
                f"{each.lower_bound:.2e}",
                f"{each.upper_bound:.2e}",
            ]
            for name, each in self.mechanisms.items()
        ]
        columns = ["mechanism", "probability", "", "share", "assembly", "by the rule", "lower bound", "upper bound"]
        return without_empty_columns(Table("Mechanisms, per year", columns, rows))

    def shares_blocks(self) -> list[Block]:
        """The sections that carry the probability, and those to strengthen."""
        shares = [(m.share * s.share, name, s) for name, m in self.mechanisms.items() for s in m.sections]
        largest = sorted((each for each in shares if each[0] >= _SHARE_SHOWN), key=lambda each: -each[0])
        rows = [
            [
                name,
                s.section,
                metres(s.start),
                metres(s.end),
                f"{s.section_probability:.2e}",
                s.section_class,
                f"{x:.1%}",
            ]
            for x, name, s in (largest or sorted(shares, key=lambda each: -each[0]))[:_MOST_SHOWN]
            if x
        ]
        columns = ["mechanism", "section", "start (m)", "end (m)", "probability", "class", "share"]
        table = [Table("The sections that carry most of it", columns, rows)] if rows else []
        return [*table, *(Line(_advice(norm, plan)) for norm, plan in self.strengthen.items() if plan.sections)]


def metres(place: float) -> str:
    return f"{place:,.0f}"


def _advice(norm: str, plan: Strengthening, most: int = 100) -> str:
    groups: dict[str, list[str]] = {}
    for mechanism, section in plan.sections:
        groups.setdefault(mechanism, []).append(section)
    listed = "; ".join(f"{name} in {', '.join(s[:most])}{', ...' * (len(s) > most)}" for name, s in groups.items())
    left = _odds(plan.probability) or "0"
    count = f"{len(plan.sections):,} section{'s' * (len(plan.sections) > 1)}"
    return f"To meet the {norm.replace('_', ' ')}, strengthen {count}: {listed}. That leaves {left}."


def _beta(probability: float | None) -> float | None:
    return None if probability is None else frozen(0.0 - float(ndtri(probability)))


def _odds(probability: float) -> str:
    return f"1/{1 / probability:,.0f}" if 1e-12 < probability <= 0.1 else f"{probability:.3g}" if probability else ""


def _with_odds(probability: float) -> str:
    return f"{probability:.3e}" + (f" ({_odds(probability)})" if 1e-12 < probability <= 0.1 else "")
