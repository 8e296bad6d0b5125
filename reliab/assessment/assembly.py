"""From the answers for subsoil scenarios to those for sections and for the whole mechanism."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliab.assessment import rules, shared_load
from reliab.assessment.computing import MechanismTable, Run
from reliab.assessment.norms import NO_VALUE, Norms
from reliab.assessment.results import MechanismResult, ScenarioResult, SectionResult
from reliab.assessment.sections import ASSESSED, NOT_ASSESSED, Section, SubsoilScenario
from reliab.base.values import Array
from reliab.tables.cells import quote

FAILED = "failed"
_COUNT_AS_ZERO = {"not_relevant": "NR", "not_dominant": "ND"}
_NEGLIGIBLE = 1e-3  # of the norm, or of the mechanism's probability if that is less
_MOST_NAMED = 8
_SAMPLED_WELL = 0.1  # coefficient of variation
_SHORTFALL = {
    True: 1.15,
    False: 2.0,
}  # by which sampling may stay under a solver that does, or does not, give an error estimate
_NOISE = 1.1  # within which a sampled probability above its upper bound is taken to be on it


@dataclass(frozen=True)
class Assembled:
    """A mechanism's result, and its probability as its sections are strengthened in the order of `ranked`."""

    result: MechanismResult
    ranked: list[SectionResult]
    left: Array
    warnings: list[str]


def assemble(mechanism: MechanismTable, norms: Norms, run: Run) -> Assembled:
    """Add up a mechanism whose rows have been solved."""
    settings = mechanism.settings
    pairs = [
        (each, _section(mechanism, each, norms, run)) for each in mechanism.sections if each.status != NOT_ASSESSED
    ]
    by_cross_section = settings.rule == "max-times-n" and not settings.shared

    def size(result: SectionResult) -> float:
        return (result.cross_section_probability if by_cross_section else result.section_probability) or 0.0

    total = math.fsum(size(result) for _, result in pairs)
    pairs = [(each, replace(result, share=size(result) / total if total else 0.0)) for each, result in pairs]
    ranked = sorted((pair for pair in pairs if size(pair[1])), key=lambda pair: -size(pair[1]))
    of_sections = np.array([result.section_probability for _, result in ranked], float)
    of_cross_sections = np.array([result.cross_section_probability for _, result in ranked], float)
    upper = rules.independent(of_sections)
    by_rule = rules.max_times_n(of_cross_sections, settings.n or 1) if settings.rule == "max-times-n" else upper
    left, warnings = by_rule, [*_about_table(mechanism), *_about_sections(mechanism, pairs)]
    if settings.shared:
        left, doubts = _with_shared_load(mechanism, ranked, _NEGLIGIBLE * min(upper[0], norms.lower_limit), run)
        left = np.where(left < _NOISE * upper, np.minimum(left, upper), left)
        left = np.maximum(left, rules.max_times_n(of_cross_sections, 1))
        warnings += doubts
    complete = all(result.section_class != NO_VALUE for _, result in pairs)
    result = MechanismResult(
        probability=float(left[0]) if complete else None,
        partial_probability=float(left[0]),
        rule=settings.rule,
        n=settings.n,
        shared=settings.shared,
        correlated=settings.correlated,
        rule_probability=float(by_rule[0]),
        lower_bound=float(of_sections.max(initial=0)),
        upper_bound=float(upper[0]),
        sections=tuple(result for _, result in pairs),
    )
    return Assembled(result, [each for _, each in ranked], left, [f"{mechanism.name}: {text}" for text in warnings])


def _section(mechanism: MechanismTable, section: Section, norms: Norms, run: Run) -> SectionResult:
    """P_cs = Σ w P over the subsoil scenarios, and P_s = min(1, N P_cs) unless the table gives it."""
    n = mechanism.length_effect(section)
    blank = SectionResult(section.name, section.start, section.end, section.status, NO_VALUE, n)
    if section.status in _COUNT_AS_ZERO:
        zero = _COUNT_AS_ZERO[section.status]
        return replace(blank, section_class=zero, cross_section_probability=0.0, section_probability=0.0)
    if section.status != ASSESSED:
        return blank
    negligible = _NEGLIGIBLE * (norms.signal_value or norms.lower_limit) / n
    scenarios = tuple(_scenario(mechanism, each, n, negligible, run) for each in section.scenarios)
    if any(each.probability is None for each in scenarios):
        return replace(blank, status=FAILED, scenarios=scenarios)
    cross_section = whole = 0.0
    for given, found in zip(section.scenarios, scenarios, strict=True):
        cross_section += found.weight * (own := found.probability or 0.0)
        whole += found.weight * (n * own if given.section_probability is None else given.section_probability)
    whole = min(whole, 1.0)
    return replace(
        blank,
        section_class=norms.section_class(whole),
        cross_section_probability=min(cross_section, 1.0),
        section_probability=whole,
        scenarios=scenarios,
    )


def _scenario(
    mechanism: MechanismTable, given: SubsoilScenario, n: float, negligible: float, run: Run
) -> ScenarioResult:
    blank = ScenarioResult(given.name, mechanism.table.lines[given.row], given.weight)
    if given.cross_section_probability is not None:
        return replace(blank, probability=given.cross_section_probability)
    if given.section_probability is not None:
        return replace(blank, probability=given.section_probability / n)
    answer = mechanism.answer(given.row, run)
    if answer is None:
        return replace(blank, message="it has no probability. Fill it in, or give it a status such as not_assessed.")
    warnings = tuple(answer.get("warnings", ()))
    if answer["status"] == "converged":
        return replace(blank, probability=answer["probability"], warnings=warnings)
    if (at_most := answer.get("at_most")) is not None and at_most <= negligible:
        remark = "The solver did not converge, but its upper bound is too small to matter, and is used."
        return replace(blank, probability=at_most, warnings=(*warnings, remark))
    return replace(blank, message=answer["message"], warnings=warnings)


def _with_shared_load(
    mechanism: MechanismTable, ranked: Sequence[tuple[Section, SectionResult]], negligible: float, run: Run
) -> tuple[Array, list[str]]:
    """What is left as the sections are strengthened. Rows that are given or tiny are taken as independent."""
    solved = set(mechanism.open_rows)
    parts = {
        given.row: found.weight * (found.probability or 0.0)
        for section, result in ranked
        for given, found in zip(section.scenarios, result.scenarios, strict=True)
        if given.row in solved
    }
    largest_n = max((result.length_effect for _, result in ranked), default=1.0)
    rising = sorted(parts, key=parts.__getitem__)
    skipped = int(np.searchsorted(np.cumsum([parts[row] for row in rising]), negligible / largest_n, "right"))
    if not (sampled := set(rising[skipped:])):
        return rules.independent(np.array([result.section_probability for _, result in ranked], float)), []
    points, fragility_of = mechanism.fragilities(sorted(sampled), run)

    hazards = np.zeros((len(ranked), shared_load.POINTS))
    rest, occurrence = np.zeros(len(ranked)), 0.0
    missed: dict[Section, float] = {}
    for index, (section, result) in enumerate(ranked):
        conditional, covered = np.zeros(shared_load.POINTS), 0.0
        for given in (each for each in section.scenarios if each.row in sampled):
            found, answer = fragility_of(given.row), mechanism.answer(given.row, run) or {}
            enough = parts[given.row] / given.weight / _SHORTFALL[answer["at_most"] is not None]
            if found and found.cov <= _SAMPLED_WELL and found.probability >= enough:
                conditional += given.weight * np.array(found.conditional)
                covered, occurrence = covered + parts[given.row], max(occurrence, found.occurrence)
            else:
                missed[section] = missed.get(section, 0.0) + parts[given.row] * result.length_effect
        # Given the shared variables, a section fails as N independent cross-sections do.
        hazards[index] = result.length_effect * rules.hazard(conditional)
        uncovered = max(1 - covered / (result.cross_section_probability or 1.0), 0.0)
        rest[index] = uncovered * (result.section_probability or 0.0)
    together = shared_load.union(hazards, points, occurrence)
    left = rules.from_hazard(rules.hazard(together) + rules.hazard(rules.independent(rest)))
    if sum(missed.values()) < 0.02 * left[0]:
        return left, []
    return left, [
        f"Sampling did not find how {_listed(missed)} depend{'s' * (len(missed) == 1)} on the shared variables. "
        "Such sections are taken as independent, which errs on the safe side."
    ]


def _about_table(mechanism: MechanismTable) -> Iterator[str]:
    settings, source = mechanism.settings, mechanism.table.source
    if settings.problem and not mechanism.open_rows and next(mechanism.scenarios(), None):
        yield f"Every row of {source} gives its own probability, so {settings.problem} is not used."
    elif settings.problem and not mechanism.sets and mechanism.unused:
        yield (
            f"No column of {source} sets a value of {settings.problem}, so all cross-sections are alike. "
            f"Not used: {', '.join(map(quote, mechanism.unused[:_MOST_NAMED]))}."
        )
    yield from mechanism.column_warnings


def _about_sections(mechanism: MechanismTable, pairs: Sequence[tuple[Section, SectionResult]]) -> Iterator[str]:
    """Each kind of doubt once, with the sections that it concerns."""
    kinds: dict[str, tuple[str, dict[Section, None]]] = {}
    for section, result in pairs:
        for text in _doubts(section, result):
            kinds.setdefault(re.sub(r"-?\d[\d.,]*(e[-+]?\d+)?", "#", text), (text, {}))[1][section] = None
    for text, sections in kinds.values():
        example = " (figures are those of the first)" if len(sections) > 1 and re.search(r"\d", text) else ""
        yield f"{_listed(sections)} of {mechanism.settings.sections}{example}: {text}"


def _doubts(section: Section, result: SectionResult) -> Iterator[str]:
    if section.status == "dominant":
        yield "dominant, and without a probability yet. The result is partial."
    for given in section.scenarios:
        if section.status in _COUNT_AS_ZERO and (given.cross_section_probability or given.section_probability):
            yield f"the status {section.status} counts as 0, although a probability is given."
        elif given.section_probability is not None and (given.cross_section_probability or 0) > (
            1.01 * given.section_probability
        ):
            yield "the section's probability is below that of its cross-section. Are the columns swapped?"
    for found in result.scenarios:
        if found.probability is None:
            yield f"no answer, so the result is partial: {found.message}"
        yield from found.warnings


def _listed(sections: Iterable[Section]) -> str:
    named = [f"{quote(each.name)} (row {each.line})" for each in sections]
    more = f" and {len(named) - _MOST_NAMED:,} more" if len(named) > _MOST_NAMED else ""
    return f"section{'s' * (len(named) > 1)} {', '.join(named[:_MOST_NAMED])}{more}"
