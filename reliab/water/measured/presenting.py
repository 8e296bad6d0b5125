"""Storms as JSON, as a report, as a table of observations, and as a problem file."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from reliab.base.errors import InputError
from reliab.base.values import frozen, thawed
from reliab.display.blocks import Block, Line, Table, formatted
from reliab.water.measured.screening import Screened
from reliab.water.measured.selection import SectorStatistics, Statistics, Storms
from reliab.water.measured.series import LEVEL, WIND_DIRECTION, WIND_SPEED, stamp
from reliab.water.measured.weibull import MIN_PEAKS, RARE, WeibullFit

STORMS_FORMAT = 1
TIDES_PER_YEAR = 705  # of 12 h 25 min, in a whole year like that of the record
_STORMS_SHOWN = 10
_FORMATS = {WIND_SPEED.name: ".1f", WIND_DIRECTION.name: ".0f"}
_RETURN_PERIODS = (10, RARE)  # years


def observations(storms: Storms) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The header and the rows of the table of storms."""
    columns = [column.tolist() for column in storms.columns.values()]
    return ["time", *storms.columns], list(zip(map(stamp, storms.times), *columns, strict=True))


def storms_record(storms: Storms) -> dict[str, Any]:
    def of(statistics: Statistics) -> dict[str, Any]:
        return {"fits": {name: asdict(fit) for name, fit in _fits(storms, statistics).items()}, "s": statistics.s}

    header, rows = observations(storms)
    record = {
        "format": STORMS_FORMAT,
        "years": storms.years,
        "window_days": storms.window_days,
        "threshold": storms.threshold,
        "storms": [dict(zip(header, row, strict=True)) for row in rows],
        **of(storms.statistics),
        "sectors": [{"direction": s.direction, "probability": s.probability, **of(s)} for s in storms.sectors],
        "series": list(map(_summary, storms.records)),
        "warnings": storms.warnings,
    }
    return thawed(frozen(record))


def _summary(record: Screened) -> dict[str, Any]:
    """What was read, to check against the file."""
    series = record.original
    highest = int(series.values.argmax())
    return {
        "source": series.source,
        "quantity": series.quantity.name,
        "station": str(series.station) or None,
        "zone": series.zone or None,
        "values": len(series.values),
        "first": stamp(series.times[0]),
        "last": stamp(series.times[-1]),
        "highest": float(series.values[highest]),
        "highest_at": stamp(series.times[highest]),
        "spikes": int(record.spikes.sum()),
        "stuck": int(record.stuck.sum()),
    }


def _read_line(record: Screened) -> Line:
    read = _summary(record)
    at = f" at {read['station']}" if read["station"] else ""
    span = f"{read['first'][:10]} to {read['last'][:10]}"
    zone = f"times in {read['zone']}" if read["zone"] else "no time zone given, so UTC"
    return Line(f"Read {read['values']:,} values of {read['quantity']}{at}, {span} ({zone}).")


def storms_report(storms: Storms) -> list[Block]:
    header, rows = observations(storms)
    shown = f"The {_STORMS_SHOWN} highest; --output writes them all" if len(rows) > _STORMS_SHOWN else ""
    formats = [_FORMATS.get(name, ".2f" if storms.unit == LEVEL.unit else ".1f") for name in storms.columns]
    report: list[Block] = [
        *map(_read_line, storms.records),
        Line(
            f"{len(rows)} storms in {storms.years:.2f} years reach a {header[1]} of {storms.threshold:g} "
            f"{storms.unit}, each the highest within {storms.window_days:g} days",
            "heading",
        ),
        Table(shown, header, [_shown(row, formats) for row in rows[:_STORMS_SHOWN]]),
    ]
    if fits := _fits(storms, storms.statistics):
        columns = ["", "peaks", "threshold", "per year", "shape", "95% interval", "scale"]
        columns += [f"1/{period} years" for period in _RETURN_PERIODS] + ["95% interval"]
        report.append(Table("Conditional Weibull", columns, [[name, *_row(fit)] for name, fit in fits.items()]))
    if (fit := storms.statistics.load) and fit.location:
        report.append(Line(f"The Weibull counts {header[1]} from {fit.location:g} {storms.unit}, its location."))
    if storms.statistics.s is not None:
        report.append(Line(f"s = {storms.statistics.s:.3g} in y = x + s·u − s²/2; the lower, the more dependent."))
    if storms.sectors:
        columns = ["direction", "probability", "threshold", "per year", "scale"]
        columns += ["wind threshold", "per year", "scale", "s"]
        report.append(Table("Sectors, with the shapes above", columns, list(map(_sector_row, storms.sectors))))
    return report + [Line(warning, "warning") for warning in storms.warnings]


def _shown(row: Sequence[Any], formats: Sequence[str]) -> list[str]:
    return [row[0], *map(format, row[1:], formats)]


def _row(fit: WeibullFit) -> list[Any]:
    shapes, rare = (ends and "{:.2f} to {:.2f}".format(*ends) for ends in (fit.shape_interval, fit.interval_1000_years))
    levels = [formatted(fit.return_level(period), ".2f") for period in _RETURN_PERIODS]
    return [fit.count, fit.threshold, f"{fit.frequency:.2f}", f"{fit.shape:.2f}", shapes, fit.scale, *levels, rare]


def _sector_row(sector: SectorStatistics) -> list[Any]:
    row: list[Any] = [sector.direction, f"{sector.probability:.3f}"]
    for fit in (sector.load, sector.wind):
        row += [f"{fit.threshold:.3f}", f"{fit.frequency:.2f}", f"{fit.scale:#.3g}"] if fit else [None] * 3
    return [*row, formatted(sector.s, ".2f")]


def _fits(storms: Storms, statistics: Statistics) -> dict[str, WeibullFit]:
    named = [(next(iter(storms.columns)), statistics.load), (WIND_SPEED.name, statistics.wind)]
    return {name: fit for name, fit in named if fit}


def problem_text(storms: Storms, observations_file: str) -> str:
    """A problem file with the fitted statistics, and overflow as a limit state to start from."""
    name, fit = next(iter(storms.columns)), storms.statistics.load
    if fit is None:
        raise InputError(f"a problem file needs a fit, and that takes {MIN_PEAKS} peaks above the threshold.")
    resistance = "crest_level" if storms.unit == LEVEL.unit else "capacity"
    start = fit.return_level(RARE) or fit.threshold
    return "\n\n".join([
        f"# Fitted by `reliab storms` to {fit.count} storms in {storms.years:.2f} years.\n"
        'format = 1\ntitle = "Measured storms"'
        + (f"\nevents_per_year = {TIDES_PER_YEAR}  # tides" if storms.sectors else ""),
        _section("[limit_state]  # to start from: put your own here", {"expression": f"{resistance} - {name}"}),
        _section("[parameters]", {resistance: round(start, 2) if fit.location else float(f"{start:.3g}")}),
        *(_coast(storms.sectors) if storms.sectors else _variables(storms, name, fit)),
        _section("[observations]", {"file": observations_file, "years": storms.years}),
    ]) + "\n"  # fmt: skip


def _variables(storms: Storms, name: str, fit: WeibullFit) -> list[str]:
    """The variables of one storm."""
    sections = [_section(f"[variables.{name}]", {"unit": storms.unit, **_weibull(fit, fit.threshold)})]
    if wind := storms.statistics.wind:
        # Rounded speeds tie, so the wind has its own number of peaks. This threshold has the storms' frequency.
        threshold = wind.value_at(fit.frequency)
        sections += [
            _section(f"[variables.{WIND_SPEED.name}]", {"unit": WIND_SPEED.unit, **_weibull(wind, threshold)}),
            _section("[[correlations]]", {"between": [name, WIND_SPEED.name], "s": storms.statistics.s}),
        ]
    return sections


def _weibull(fit: WeibullFit, threshold: float) -> dict[str, Any]:
    keys = {"distribution": "conditional-weibull", "threshold": threshold, "shape": fit.shape, "scale": fit.scale}
    return keys | ({"location": fit.location} if fit.location else {})


def _coast(sectors: Sequence[SectorStatistics]) -> list[str]:
    """The coastal climate of the sectors that have a fit."""
    fitted = [sector for sector in sectors if sector.s is not None]
    if not fitted:
        raise InputError(f"no sector has the {MIN_PEAKS} peaks that a fit takes. Leave out --sectors.")

    def marginals(fits: Sequence[WeibullFit | None]) -> dict[str, Any]:
        keys = ("threshold", "frequency", "shape", "scale", *["location"] * any(fit and fit.location for fit in fits))
        return {"distribution": "conditional-weibull"} | {key: [getattr(fit, key) for fit in fits] for key in keys}

    model = {
        "kind": "coast",
        "directions": [sector.direction for sector in fitted],
        "probabilities": [sector.probability for sector in fitted],
        "exact_marginal": False,
    }
    return [
        _section("[model]", model),
        _section("[model.s]", {str(sector.direction): sector.s for sector in fitted}),
        _section("[model.sea_level.station]", marginals([sector.load for sector in fitted])),
        _section("[model.wind_speed]", marginals([sector.wind for sector in fitted])),
    ]


def _section(heading: str, keys: Mapping[str, Any]) -> str:
    return "\n".join([heading, *(f"{key} = {_toml(value)}" for key, value in keys.items())])


def _toml(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(float(f"{value:.6g}") if isinstance(value, float) else value, ensure_ascii=False)
