"""Faults in a record that no code marks: spikes, a stuck gauge and changes of step."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reliab.base.values import Array, Mask
from reliab.tables.dates import DAY, HOUR
from reliab.water.measured.series import WIND_DIRECTION, Series, Times, stamp, years_covered

WIDEST_SPIKE = 3  # readings
SPIKE_FACTOR = 4  # times the jump that one reading in a thousand makes
LONGEST_SPIKE = 3 * HOUR  # s; what lasts longer may be a storm or a flash flood, and is kept
STUCK_FOR = 2 * DAY  # s, at least
STUCK_FACTOR = 10  # times the length that one run of equal readings in a hundred reaches
LASTING = 30 * DAY  # s; a step that is kept up for less is no change of step
_FEWEST_READINGS = 100  # that show what is usual
_SEVERAL = 5


@dataclass(frozen=True, eq=False)
class Screened:
    """A series as it was read, which of its readings are left out, and what remains, with the warnings."""

    original: Series
    spikes: Mask
    stuck: Mask
    series: Series


@dataclass(frozen=True)
class _Stretch:
    """Readings at about one step, in seconds."""

    rows: slice
    step: int


def screen(series: Series, keep: bool = False) -> Screened:
    """Find the faults, and unless `keep` is set, make gaps of those that cannot be real."""
    none = np.zeros(len(series.values), bool)
    if len(series.values) < _FEWEST_READINGS:
        return Screened(series, none, none, series)
    stuck, warnings = _stuck(series, keep)
    sound = _without(series, stuck)
    spikes = none.copy()
    if series.quantity is not WIND_DIRECTION:  # which jumps from 360 to 0
        spikes[~stuck], of_spikes = _spikes(sound, keep)
        sound, warnings = _without(sound, spikes[~stuck]), warnings + of_spikes
    return Screened(series, spikes, stuck, sound.warned(*warnings))


def changes_of_step(series: Series, storms: Times, threshold: float) -> list[str]:
    """A warning if the step changes. Reading the storms of the finer part as coarsely shows what that costs."""
    stretches = [each for each in _stretches(series) if np.ptp(series.times[each.rows]) >= LASTING]
    steps = [each.step for each in stretches]
    if not steps or max(steps) < 2 * min(steps):
        return []
    coarsest = max(steps)
    starts = stretches[:1] + [each for before, each in pairwise(stretches) if before.step != each.step]
    history = [f"every {_duration(each.step)} from {stamp(series.times[each.rows][0])[:10]}" for each in starts]
    warning = f"The step of {series.source} changes: {_some(history[:_SEVERAL], len(history))}."

    peaks, seen = [], []
    for each in (each for each in stretches if 2 * each.step <= coarsest):
        times, values = series.times[each.rows], series.values[each.rows]
        for time in storms[(times[0] <= storms) & (storms <= times[-1])]:
            around = values[slice(*np.searchsorted(times, [time - DAY - coarsest, time + DAY + coarsest]))]
            stride = min(round(coarsest / each.step), len(around))
            seen += [around[phase::stride].max() for phase in range(stride)]
            peaks += [around.max()] * stride
    if seen:
        warning += (
            f" Read every {_duration(coarsest)}, the storms of the finer part would peak "
            f"{np.mean(peaks) - np.mean(seen):.2g} {series.quantity.unit} lower, and "
            f"{np.mean(np.array(seen) < threshold):.0%} would miss the threshold."
        )
    return [f"{warning} A coarse step misses peaks; if that matters, give only the finer part."]


def _without(series: Series, faulty: Mask) -> Series:
    return replace(series, times=series.times[~faulty], values=series.values[~faulty]) if faulty.any() else series


def _stuck(series: Series, keep: bool) -> tuple[Mask, list[str]]:
    """Runs of one value that last far longer than this record's runs do."""
    starts = np.flatnonzero(np.diff(series.values, prepend=np.nan))
    lengths = np.diff(starts, append=len(series.values))
    lasting = series.times[starts + lengths - 1] - series.times[starts]
    suspect = (lengths >= STUCK_FACTOR * max(np.quantile(lengths, 0.99), 2)) & (lasting >= STUCK_FOR)
    # A brook that runs dry every summer rests at its lowest value again and again.
    at_rest = suspect & (series.values[starts] == series.values.min())
    kept = suspect if keep else at_rest & (at_rest.sum() >= _SEVERAL)

    warnings = []
    for runs, verdict in (
        (suspect & ~kept, "That is taken for a stuck gauge, and counts as a gap; --keep-suspect keeps it."),
        (kept, "That counts as record. If the gauge was stuck or wrote this for a gap, give --missing with the value."),
    ):
        longest = sorted(np.flatnonzero(runs), key=lambda run: -lasting[run])
        named = [
            f"at {series.values[starts[run]]:g} {series.quantity.unit} from {stamp(series.times[starts[run]])[:10]} "
            f"to {stamp(series.times[starts[run]] + lasting[run])[:10]}"
            for run in longest[:3]
        ]
        if named:
            warnings.append(f"{series.source}: {series.quantity.name} stays {_some(named, len(longest))}. {verdict}")
    return np.repeat(suspect & ~kept, lengths), warnings


def _spikes(series: Series, keep: bool) -> tuple[Mask, list[str]]:
    """Readings that jump away from those on both sides and back, far more than the record otherwise does."""
    suspect, brief = np.zeros((2, len(series.values)), bool)
    for each in _stretches(series):
        times, values = series.times[each.rows], series.values[each.rows]
        for width in range(1, WIDEST_SPIKE + 1) if len(values) >= _FEWEST_READINGS else ():
            firsts = each.rows.start + _jumps(times, values, width, each.step)
            rows = (firsts[:, None] + np.arange(width)).ravel()
            brief[rows[~suspect[rows]]] = (width + 1) * each.step <= LONGEST_SPIKE
            suspect[rows] = True
    # If it happens every year, it may be what storms look like here.
    rare = np.count_nonzero(np.diff(suspect, prepend=False) & suspect) <= max(_SEVERAL, years_covered(series))
    left_out = brief & (rare and not keep)

    warnings = []
    for chosen, verdict in (
        (left_out, "That is taken for a spike, and left out; --keep-suspect keeps it."),
        (suspect & ~left_out, "That may be a spike, and is kept. If it is one, remove it, or give it to --missing."),
    ):
        rows = np.flatnonzero(chosen)
        highest = rows[np.argsort(-series.values[rows], kind="stable")[:3]]
        if named := [f"{series.values[row]:g} {series.quantity.unit} at {stamp(series.times[row])}" for row in highest]:
            warnings.append(
                f"{series.source}: {series.quantity.name} jumps to {_some(named, len(rows))}, and back. {verdict}"
            )
    return left_out, warnings


def _jumps(times: Times, values: Array, width: int, step: int) -> NDArray[np.intp]:
    """The first of each `width` readings that all lie far above, or far below, both their neighbours."""
    inner = sliding_window_view(values[1:-1], width)
    before, after = values[: -width - 1], values[width + 1 :]
    jump = np.maximum(inner.min(axis=1) - np.maximum(before, after), np.minimum(before, after) - inner.max(axis=1))
    jump[times[width + 1 :] - times[: -width - 1] > 1.5 * step * (width + 1)] = 0  # across a gap
    rank = max(len(jump) // 1000, 2 * _SEVERAL)
    usual = np.partition(jump, -rank)[-rank]
    return np.flatnonzero(jump > max(SPIKE_FACTOR * usual, float(values.std()))) + 1


def _stretches(series: Series) -> list[_Stretch]:
    steps = series.usual_steps
    changes = np.flatnonzero(np.abs(np.diff(np.log(steps))) > np.log(1.5)) + 1
    bounds = pairwise([0, *changes.tolist(), len(series.times)])
    return [_Stretch(slice(first, end), int(np.median(steps[first:end]))) for first, end in bounds]


def _some(named: list[str], count: int) -> str:
    return ", ".join(named) + (f" and {count - len(named):,} more times" if count > len(named) else "")


def _duration(seconds: int) -> str:
    return f"{seconds / HOUR:.3g} h" if seconds >= HOUR else f"{seconds / 60:.3g} min"
