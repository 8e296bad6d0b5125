"""Choosing among the stations and quantities that one file holds, so that none is merged with another."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from reliab.base.errors import InputError
from reliab.tables.cells import quote
from reliab.tables.layout import fold
from reliab.water.measured.series import QUANTITIES, WIND, Quantity, Series, Station, different_stations

_MOST_LISTED = 12


@dataclass(frozen=True)
class Conventions:
    """What a user's file does not say itself.

    Attributes:
        column: The column to take, or the quantity where the rows name it.
        missing: Numbers and texts that mark a gap.
        stations: Those to take from a file that holds several.
        name: Of the load. One such as `discharge` also says what an unnamed column holds.
    """

    column: str | None = None
    unit: str | None = None
    zone: str | None = None
    missing: tuple[float | str, ...] = ()
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    stations: tuple[str, ...] = ()
    name: str | None = None

    @property
    def gap_codes(self) -> tuple[float, ...]:
        return tuple(code for code in self.missing if not isinstance(code, str))

    @property
    def gap_texts(self) -> tuple[str, ...]:
        return tuple(code for code in self.missing if isinstance(code, str))


@dataclass(frozen=True)
class Offer:
    """Values of one quantity at one station, which are read only if they are chosen.

    Attributes:
        label: What the file calls the quantity; empty if it is the file's only one and has no name.
        quantity: None if storms have no use for it.
        computed: Whether it is a tide table or a forecast rather than a measurement.
    """

    station: Station
    label: str
    quantity: Quantity | None
    read: Callable[[], Series]
    computed: bool = False

    def __str__(self) -> str:
        return " at ".join(filter(None, [quote(self.label) if self.label else "", str(self.station)]))


def choose(offers: Sequence[Offer], source: str, conventions: Conventions) -> list[Series]:
    """The series to take from a file. What is passed over is named in a warning."""
    asked = [offer for offer in offers if any(map(offer.station.is_called, conventions.stations))]
    chosen = _of_wanted_quantities(asked or offers, source, conventions.column)
    loads = [offer for offer in chosen if offer.quantity not in WIND]
    for group in (loads, *([offer for offer in chosen if offer.quantity is wind] for wind in WIND)):
        if stations := different_stations(offer.station for offer in group):
            raise InputError(f"{source} holds the stations {_listed(stations)}. Choose one with --station")
    for quantity in QUANTITIES:
        if len(labels := {quote(offer.label): None for offer in chosen if offer.quantity is quantity}) > 1:
            raise InputError(f"{source} holds {quantity.name} as {_listed(labels)}. Choose one with --column")

    warnings = [f"{source}: {offer} is computed and not measured" for offer in chosen if offer.computed]
    if left := [offer for offer in asked or offers if offer not in chosen]:
        warnings.append(f"{source} also holds {_listed(left)}, which is not used; --column chooses")
    first, *others = (offer.read().measured_at(offer.station) for offer in chosen)
    return [first.warned(*warnings), *others]


def _of_wanted_quantities(offers: Sequence[Offer], source: str, column: str | None) -> list[Offer]:
    measured = [offer for offer in offers if offer.quantity and not offer.computed]
    if named := [offer for offer in offers if offer.quantity and column and fold(offer.label) == fold(column)]:
        return named + [o for o in measured if o.quantity in WIND and o.quantity is not named[0].quantity]
    if not measured:
        computed = ", which is computed and not measured" if all(offer.computed for offer in offers) else ""
        raise InputError(
            f"{source} holds {_listed(offers)}{computed}. Storms need a measured water level, discharge or wind"
        )
    return measured


def _listed(things: Iterable[object]) -> str:
    names = list(dict.fromkeys(map(str, things)))
    return ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")
