"""Exceedance and fragility curves."""

from typing import TYPE_CHECKING

import numpy as np

from reliab.analysis.curves import Curve
from reliab.core.result import Result, periods_of
from reliab.drawing.catalogue import figure
from reliab.drawing.style import VERMILION, labelled, legend_below, logarithmic, plain, probability_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _points(curve: Curve) -> list[tuple[float, Result]]:
    """Per year where variables are held: the frequency then counts a weak dike's failures many times over."""
    held = any(r.annual and r.annual.design_point != r.design_point for r in curve.results)
    results = [result.per_year() if held else result for result in curve.results]
    return [(value, result) for value, result in zip(curve.values, results, strict=True) if result.probability]


def _is_fragility(curve: Curve) -> bool:
    """Whether failure grows likelier with the value, and is as likely as not at the end: a load that is given."""
    points = sorted(_points(curve), key=lambda point: point[0])
    return curve.conditional or (points[-1][1].probability or 0) > max(points[0][1].probability or 0, 0.5)


@figure("curve", of=Curve, applies=_points)
def exceedance(curve: Curve, ax: "Axes") -> str:
    """Against the return period."""
    points = _points(curve)
    if curve.conditional:  # which has no return period
        caption = fragility(curve, ax)
        logarithmic(ax.yaxis, min(result.probability or 1 for _, result in points), 1)
        return caption
    values = np.array([value for value, _ in points])
    periods = np.array([result.return_period for _, result in points], dtype=float)
    # The interval is per event; probability × return period turns it into years.
    events = np.array([result.probability for _, result in points], dtype=float) * periods
    ends = np.array([result.interval or (result.probability,) * 2 for _, result in points], dtype=float)
    longest, shortest = events / np.maximum(ends.T, 1e-3 * events / periods)
    earlier = ax.get_xlim() if ax.lines else ()  # a second curve on the same axes widens them
    (line,) = ax.plot(periods, values, marker="osD^v"[len(ax.lines) % 5], markersize=4, label=_solver(curve))
    if any(result.interval for _, result in points):
        ax.fill_betweenx(values, shortest, longest, color=line.get_color(), alpha=0.2, lw=0)
    doubtful = np.array([not result.converged for _, result in points])
    if doubtful.any():
        ax.plot(periods[doubtful], values[doubtful], "X", color=VERMILION, label="not converged")
    logarithmic(ax.xaxis, min([*periods, *earlier]), max([*periods, *earlier]))
    first = points[0][1]
    ax.set_xlabel(
        "return period (years)" if first.frequency else f"return period, 1/probability{periods_of([first])[-1]}"
    )
    ax.set_ylabel(labelled(curve.vary, curve.unit))
    ax.grid(True)
    legend_below(ax)
    missing = len(curve.values) - len(points)
    left_out = f" {missing} of the values gave no probability." if missing else ""
    return f"The return period of failure as {curve.vary} varies; a band is the 95% interval.{left_out}"


@figure("fragility", of=Curve, applies=lambda curve: _points(curve) and _is_fragility(curve))
def fragility(curve: Curve, ax: "Axes") -> str:
    """Fragility curve."""
    points = _points(curve)
    values = [value for value, _ in points]
    ends = np.array([result.interval or (result.probability,) * 2 for _, result in points], dtype=float)
    probabilities = np.array([result.probability for _, result in points], dtype=float)
    (line,) = ax.plot(values, probabilities, marker="o", markersize=4, label=_solver(curve))
    ax.fill_between(values, ends[:, 0], ends[:, 1], color=line.get_color(), alpha=0.2, lw=0)
    ax.set(
        xlabel=labelled(curve.vary, curve.unit), ylabel=probability_label(*(r for _, r in points)), ylim=(-0.02, 1.02)
    )
    ax.grid(True)
    legend_below(ax)
    return f"The probability of failure given {curve.vary}."


def _solver(curve: Curve) -> str:
    return plain(curve.results[0].solver)
