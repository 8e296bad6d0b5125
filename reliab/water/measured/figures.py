"""The record with its storms, and what was left out of it."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from reliab.drawing.sheets import image, image_kind, new_sheet, styled
from reliab.drawing.style import BLUE, INK, ORANGE, PALE, SKY, VERMILION, labelled, legend_below, plain
from reliab.tables.text import write_atomically
from reliab.water.measured.screening import Screened
from reliab.water.measured.selection import Storms
from reliab.water.measured.series import Series, Times

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STRIPS = 1500  # a longer record is drawn by its lowest and highest value in so many strips of time


def plot_record(storms: Storms, file: Path) -> None:
    """Write the figure to a .png, .svg or .pdf file."""
    with styled():
        sheet = new_sheet(columns=2)
        draw_record(storms, sheet.add_subplot())
        write_atomically(file, image(sheet, image_kind(file)))


def draw_record(storms: Storms, ax: "Axes") -> None:
    """The load against time, with the threshold, the storms' peaks, gaps, spikes and a stuck gauge."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    record = storms.records[0]
    name, peaks = next(iter(storms.columns.items()))
    _draw_values(record.series, ax)
    ax.axhline(storms.threshold, color=INK, lw=0.8, ls="--", label=f"threshold, {storms.threshold:g} {storms.unit}")
    ax.plot(_dates(storms.times), peaks, "o", ms=3.5, color=BLUE, label=f"{len(peaks)} storms")
    if len(storms.windless):
        marks = _dates(storms.windless), record.series.at(storms.windless)
        ax.plot(*marks, "o", ms=4, color=BLUE, mfc="white", label="left out: no wind")
    _draw_left_out(record, ax)
    ax.xaxis.set_major_locator(locator := AutoDateLocator())  # type: ignore[no-untyped-call]
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    title = str(record.series.station) or Path(record.series.source).name
    ax.set(title=f"Storms in {plain(title, 70)}", ylabel=labelled(name, storms.unit))
    legend_below(ax, columns=4)


def _draw_values(series: Series, ax: "Axes") -> None:
    times, values = series.times, series.values
    strip = (times - times[0]) * _STRIPS // (times[-1] - times[0])
    period = np.searchsorted(series.periods[0], times, side="right")
    firsts = np.flatnonzero(np.diff(strip, prepend=-1))
    x = _dates(times[firsts]).repeat(2)
    y = np.column_stack([np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)]).ravel()
    breaks = 2 * (np.flatnonzero((np.diff(period[firsts]) > 0) & (np.diff(strip[firsts]) > 1)) + 1)
    ax.plot(np.insert(x, breaks, x[breaks]), np.insert(y, breaks, np.nan), color=SKY, lw=0.6, label="record")


def _draw_left_out(record: Screened, ax: "Axes") -> None:
    original = record.original
    starts, ends = original.periods
    visible = np.flatnonzero(starts[1:] - ends[:-1] > (ends[-1] - starts[0]) / _STRIPS)
    for number, gap in enumerate(visible):
        ax.axvspan(*_dates(np.array([ends[gap], starts[gap + 1]])), color=PALE, lw=0, label=None if number else "gap")
    edges = np.flatnonzero(np.diff(record.stuck, prepend=False, append=False)).reshape(-1, 2)
    for number, (first, end) in enumerate(edges):
        rows = [first, end - 1]
        label = None if number else "left out: stuck gauge"
        ax.plot(_dates(original.times[rows]), original.values[rows], color=ORANGE, lw=3, label=label)
    if record.spikes.any():
        spikes = _dates(original.times[record.spikes]), original.values[record.spikes]
        ax.plot(*spikes, "x", color=VERMILION, mew=1.5, label="left out: spike")


def _dates(times: Times) -> NDArray[np.datetime64]:
    return times.astype("datetime64[s]")
