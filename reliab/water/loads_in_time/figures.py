"""Loads in time: the trapezia in which failure is likeliest."""

from typing import TYPE_CHECKING

from reliab.base.errors import InputError, unknown
from reliab.core.result import Result
from reliab.drawing.catalogue import figure
from reliab.drawing.style import BLUE, INK, SKY, VERMILION, legend_below, quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HOURS_PER_DAY = 24


def _loads(result: Result) -> list[dict[str, str]]:
    return [{"load": name} for name in result.trace.get("trapezia") or ()]


@figure("trapezia", applies=_loads, panels=_loads)
def trapezia(result: Result, ax: "Axes", load: str) -> str:
    """The wave in which failure is likeliest."""
    if load not in (waves := result.trace["trapezia"]):
        raise InputError(unknown("load with a trapezium", load, waves))
    days, values = [hour / _HOURS_PER_DAY for hour in waves[load]["hours"]], waves[load]["values"]
    ax.fill_between(days, min(values), values, color=SKY, alpha=0.25, lw=0)
    ax.plot(days, values, color=BLUE, label="trapezium")
    if block := result.trace.get("failing_block"):
        start, end = (hour / _HOURS_PER_DAY for hour in block)
        ax.axvspan(start, end, color=VERMILION, alpha=0.5, lw=0, label="failing block")
        if (value := (result.design_point or {}).get(load)) is not None:
            ax.plot((start + end) / 2, value, "*", color=INK, mec="white", mew=0.5, markersize=12, label="design point")
    ax.margins(x=0, y=0.08)
    ax.set(xlabel="time (days)", ylabel=quantity(result, load))
    ax.grid(True)
    legend_below(ax)
    return f"The course of {load} during one event, at the design point (illustratiepunt) of {result.solver}."
