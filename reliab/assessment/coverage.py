"""Whether a mechanism's sections cover the trajectory, and the combined sections of all mechanisms."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from reliab.assessment.sections import NOT_ASSESSED, Section
from reliab.base.errors import InputError
from reliab.tables.cells import quote

SAME_PLACE = 0.01  # m: boundaries this close together are one
_MOST_NAMED = 20


@dataclass(frozen=True)
class Gap:
    """A length of dike, from `start` to `end` in m, on which a mechanism is not assessed."""

    start: float
    end: float
    description: str


def in_order(sections: Iterable[Section], source: str) -> list[Section]:
    """The sections along the dike. Overlaps are refused, since that length would count twice."""
    ordered = sorted(sections, key=lambda section: (section.start, section.end))
    overlaps = [
        f"{_named(first)} and {_named(second)} overlap from {second.start:.10g} to {min(first.end, second.end):.10g} m"
        for first, second in pairwise(ordered)
        if first.end - second.start > SAME_PLACE
    ]
    if overlaps:
        more = f"; and {len(overlaps) - 5:,} more" if len(overlaps) > 5 else ""
        raise InputError(f"{source}: {'; '.join(overlaps[:5])}{more}. Correct the start or the end.")
    return ordered


def gaps(ordered: Sequence[Section], start: float, end: float, known: Sequence[Section]) -> Iterator[Gap]:
    """What the sections leave unassessed from `start` to `end`. The `known` sections of the trajectory name it."""
    middles = [(section.start + section.end) / 2 for section in known]
    for before, after in pairwise([None, *ordered, None]):
        low, high = before.end if before else start, after.start if after else end
        if high - low > SAME_PLACE:
            sides = [f"{word} {_named(each)}" for word, each in (("after", before), ("before", after)) if each]
            names = [quote(each.name) for each in known[bisect_right(middles, low) : bisect_right(middles, high)]]
            missing = f", where {', '.join(names[:10])}{', ...' * (len(names) > 10)} should be" if names else ""
            yield Gap(low, high, f"a gap {' and '.join(sides)}{missing}")
        if after and after.status == NOT_ASSESSED:
            yield Gap(after.start, after.end, _named(after))


def described(found: Sequence[Gap], source: str) -> str:
    places = [f"{gap.start:.10g} to {gap.end:.10g} m, {gap.description}" for gap in found[:_MOST_NAMED]]
    total, more = sum(gap.end - gap.start for gap in found), "; ..." * (len(found) > _MOST_NAMED)
    return f"{total:.6g} m is not assessed in {source}, and is left out: {'; '.join(places)}{more}."


def overlaid(
    classes: Mapping[str, Sequence[tuple[float, float, str]]], start: float, end: float
) -> Iterator[tuple[float, float, dict[str, str]]]:
    """The stretches between all boundaries, each with the class of every mechanism that is assessed there.

    Args:
        classes: For each mechanism, the start, end and class of its sections, in order.
    """
    cuts = [start]
    for place in sorted({end, *(place for sections in classes.values() for each in sections for place in each[:2])}):
        if place - cuts[-1] > SAME_PLACE:
            cuts.append(place)
    starts = {name: [each[0] for each in sections] for name, sections in classes.items()}
    for low, high in pairwise(cuts):
        middle, found = (low + high) / 2, {}
        for name, sections in classes.items():
            if (index := bisect_right(starts[name], middle) - 1) >= 0 and middle <= sections[index][1]:
                found[name] = sections[index][2]
        yield low, high, found


def _named(section: Section) -> str:
    return f"section {quote(section.name)} (row {section.line})"
