"""A probability split into shares, and the tables that show them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from reliab.base.values import frozen
from reliab.display.blocks import Table

_MOST_SHARES = 16  # in a longer breakdown, shares that round to nothing go in one row
_MOST_COLUMNS = 7  # of a breakdown by two loads
_LEAST_SHARE = 5e-4


@dataclass(frozen=True)
class Share:
    """One part of a breakdown: a sector, a mechanism, a class of discharges.

    Attributes:
        label: Its name in tables.
        probability: The part of the probability of failure that falls to it.
        share: That part as a fraction of the whole.
        design_point: The variables at its own design point, if it has one.
        alpha: The influence coefficients there.
    """

    label: str
    probability: float
    share: float
    design_point: Mapping[str, float] | None = None
    alpha: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        self.__dict__.update({name: frozen(value) for name, value in vars(self).items()})


Breakdowns = Mapping[str, tuple[Share, ...]]


def with_one_way(breakdowns: Breakdowns, name: str) -> Breakdowns:
    """The breakdowns, with one by each of the two things in a name such as "sector,scenario"."""
    if name.count(",") != 1 or name not in breakdowns:
        return breakdowns
    one_way = {}
    for position, own in enumerate(name.split(",")):
        groups: dict[str, list[Share]] = defaultdict(list)
        for share in breakdowns[name]:
            groups[share.label.split(", ")[position]].append(share)
        one_way[own] = tuple(
            replace(
                max(group, key=lambda each: each.probability),
                label=label,
                probability=sum(each.probability for each in group),
                share=sum(each.share for each in group),
            )
            for label, group in groups.items()
        )
    return {**one_way, **breakdowns}


def breakdown_table(breakdowns: Breakdowns, name: str, period: str) -> Table:
    """The shares under one name. `period` ends the title: " per event", or nothing where there are no events."""
    shares = breakdowns[name]
    small = [s for s in shares if s.share < _LEAST_SHARE]
    if len(shares) > _MOST_SHARES and len(small) > 1:
        rest = Share(f"{len(small)} others", sum(s.probability for s in small), sum(s.share for s in small))
        shares = (*(s for s in shares if s.share >= _LEAST_SHARE), rest)
    variables = list(dict.fromkeys(key for share in shares for key in _own_variables(share)))[:5]
    rows = [
        [
            s.label,
            f"{s.probability:.2e}",
            f"{s.share:.1%}",
            *((s.design_point or {}).get(key) for key in variables),
        ]
        for s in shares
    ]
    return Table(
        f"By {name.replace('_', ' ').replace(',', ' and ')}{period and ','}{period}",
        [name.replace(",", ", "), "probability", "share", *variables],
        rows,
    )


def _own_variables(share: Share) -> list[str]:
    """Those of a design point, without the ones that only follow from others, such as further stations."""
    return [name for name in share.design_point or {} if not share.alpha or name in share.alpha]


def two_way_table(breakdowns: Breakdowns, name: str, period: str) -> Table:
    """Shares by two loads at once: a row for each class of the first, a column for the largest of the second."""
    first, second = name.split(",")
    cells = {tuple(s.label.split(", ")): s.share for s in breakdowns[name]}
    totals = {s.label: s.share for s in breakdowns[second]}
    largest = sorted(totals, key=lambda label: -totals[label])[:_MOST_COLUMNS]
    shown = [label for label in totals if label in largest and totals[label] >= _LEAST_SHARE]

    def row(label: str, total: float, parts: list[float]) -> list[str]:
        return [label, *(f"{share:z.1%}" for share in (*parts, total - sum(parts), total))]

    rows = [
        row(s.label, s.share, [cells.get((s.label, column), 0.0) for column in shown])
        for s in breakdowns[first]
        if s.share >= _LEAST_SHARE
    ]
    rows.append(row("all", 1.0, [totals[column] for column in shown]))
    title = f"By {first} (rows) and {second} (columns){period and ','}{period}".replace("_", " ")
    return Table(title, [first, *shown, "others", "all"], rows)
