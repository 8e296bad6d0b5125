"""The assessment of a dike trajectory (dijktraject): from its file to its safety category."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from reliab.assessment import rules
from reliab.assessment.assembly import Assembled, assemble
from reliab.assessment.computing import MechanismTable, Options, Run
from reliab.assessment.coverage import SAME_PLACE, described, gaps, in_order, overlaid
from reliab.assessment.norms import CLASSES, NO_VALUE, ROUND_OFF
from reliab.assessment.results import Assessment, CombinedSection, MechanismResult, Strengthening
from reliab.assessment.sections import Section, SectionTable
from reliab.assessment.trajectory_file import read_trajectory
from reliab.base.errors import InputError
from reliab.base.values import FrozenDict
from reliab.files.sections import located
from reliab.tables.cells import quote

_SHORTEST = 50.0  # m; less was probably meant in km, and would hide the length effect


class Trajectory:
    """A trajectory file and its tables, read and checked, ready to assess."""

    def __init__(self, path: Path, options: Options) -> None:
        self.path, self.options, self.file = path, options, read_trajectory(path)
        for plugin in options.plugins:
            plugin.load()
        self._known: list[Section] = []
        if self.file.sections is not None:
            listed = SectionTable(path.parent / self.file.sections, self.file.decimal, self.file.sheet)
            self._known = in_order(listed.sections(), listed.table.source)
        self.mechanisms: dict[str, MechanismTable] = {}
        for name, settings in self.file.mechanisms.items():
            with located(f"mechanisms.{name}"):
                self.mechanisms[name] = MechanismTable(name, settings, path.parent, self._known, options)
        self.start, self.end = self._extent()

    def files(self) -> list[Path]:
        """All that the assessment reads."""
        own = [self.path, *([self.path.parent / self.file.sections] if self.file.sections else [])]
        of_mechanisms = [file for each in self.mechanisms.values() for file in each.files()]
        plugins = [Path(plugin.path) for plugin in self.options.plugins]
        return list(dict.fromkeys(file.resolve() for file in (*own, *of_mechanisms, *plugins)))

    def assess(self, run: Run) -> Assessment:
        norms = self.file.norms
        for mechanism in self.mechanisms.values():
            mechanism.solve(run)
        parts = {name: assemble(mechanism, norms, run) for name, mechanism in self.mechanisms.items()}
        mechanisms = _with_shares({name: part.result for name, part in parts.items()})
        partial = _left(parts, dict.fromkeys(parts, 0))
        unassessed, warnings = [], []
        for name, mechanism in self.mechanisms.items():
            found = list(gaps(mechanism.sections, self.start, self.end, self._known))
            unassessed += [(name, gap.start, gap.end) for gap in found]
            warnings += [f"{name}: {described(found, mechanism.settings.sections)}"] if found else []
        if self.end - self.start < _SHORTEST and any(each.length_effect for each in self.file.mechanisms.values()):
            warnings.append(f"The trajectory is only {self.end - self.start:g} m long. Give start and end in metres.")
        limits = {"lower_limit": norms.lower_limit, "signal_value": norms.signal_value}
        return Assessment(
            title=self.file.title or self.path.stem,
            norms=norms,
            start=self.start,
            end=self.end,
            probability=None if any(each.probability is None for each in mechanisms.values()) else partial,
            partial_probability=partial,
            mechanisms=FrozenDict(mechanisms),
            combined_sections=tuple(_combined(mechanisms, self.start, self.end)),
            strengthen=FrozenDict({name: _strengthening(parts, norm) for name, norm in limits.items() if norm}),
            unassessed=tuple(unassessed),
            warnings=(*warnings, *(text for part in parts.values() for text in part.warnings)),
        )

    def _extent(self) -> tuple[float, float]:
        tables = {each.table.source: each.sections for each in self.mechanisms.values()}
        if self.file.length is not None:
            start, end = 0.0, self.file.length
        elif self._known:
            start, end = self._known[0].start, self._known[-1].end
        else:
            return min(each[0].start for each in tables.values()), max(each[-1].end for each in tables.values())
        for source, sections in tables.items():
            for section in sections:
                if section.start < start - SAME_PLACE or section.end > end + SAME_PLACE:
                    raise InputError(
                        f"{source}, row {section.line}: section {quote(section.name)} lies outside the trajectory, "
                        f"which runs from {start:.10g} to {end:.10g} m. Correct its start and end, or the length."
                    )
        return start, end


def _left(parts: Mapping[str, Assembled], strengthened: Mapping[str, int]) -> float:
    """The trajectory's probability without the first so many sections of each mechanism."""
    left = [(part.result.correlated, part.left[strengthened[name]]) for name, part in parts.items()]
    return rules.trajectory_probability([p for linked, p in left if not linked], [p for linked, p in left if linked])


def _with_shares(mechanisms: Mapping[str, MechanismResult]) -> dict[str, MechanismResult]:
    """Of the correlated mechanisms only the largest counts, so the others have no share."""
    linked = [name for name, each in mechanisms.items() if each.correlated]
    largest = max(linked, key=lambda name: mechanisms[name].partial_probability, default=None)
    counted = {
        name: each.partial_probability * (name == largest or name not in linked) for name, each in mechanisms.items()
    }
    total = sum(counted.values()) or 1.0
    return {name: replace(each, share=counted[name] / total) for name, each in mechanisms.items()}


def _strengthening(parts: Mapping[str, Assembled], norm: float) -> Strengthening:
    correlated = [name for name, part in parts.items() if part.result.correlated]
    counts = rules.fewest_to_strengthen({name: part.left for name, part in parts.items()}, correlated, norm * ROUND_OFF)
    sections = tuple((name, each.section) for name, part in parts.items() for each in part.ranked[: counts[name]])
    return Strengthening(sections, _left(parts, counts))


def _combined(mechanisms: Mapping[str, MechanismResult], start: float, end: float) -> Iterator[CombinedSection]:
    classes = {name: [(s.start, s.end, s.section_class) for s in each.sections] for name, each in mechanisms.items()}
    for low, high, found in overlaid(classes, start, end):
        worst = max(found.values(), key=CLASSES.index, default=None)
        with_value = max(set(found.values()) - {NO_VALUE}, key=CLASSES.index, default=None)
        yield CombinedSection(low, high, worst, with_value, tuple(name for name in mechanisms if name not in found))
