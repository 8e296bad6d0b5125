"""The return-level figure of a fit to annual maxima."""

from typing import TYPE_CHECKING

import numpy as np

from reliab.drawing.catalogue import figure
from reliab.drawing.style import BLUE, INK, labelled, legend_below, logarithmic
from reliab.probability.fitting import Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GRINGORTEN = 0.44  # Gringorten, *A plotting rule for extreme probability paper*


@figure("return-levels", of=Fit)
def return_levels(fit: Fit, ax: "Axes") -> str:
    """Return levels."""
    count = len(fit.maxima)
    observed = (count + 1 - 2 * _GRINGORTEN) / (np.arange(count, 0, -1) - _GRINGORTEN)
    asked = [level.return_period for level in fit.levels]
    periods = 1 + np.geomspace(min([observed[0], *asked]) - 1, max([observed[-1], *asked]) - 1, 200)
    levels, lowest, highest = fit.line(periods)
    ax.plot(observed, np.sort(fit.maxima), "o", color=INK, markersize=3, label="annual maxima", zorder=3)
    ax.plot(periods, levels, color=BLUE, label=f"{fit.distribution['distribution']} fit")
    if all(level.interval for level in fit.levels):
        ax.fill_between(periods, lowest, highest, color=BLUE, alpha=0.2, lw=0, label="95% interval")
    # A heavy tail's interval may be so wide that the record would be a flat line under it.
    span = max(levels[-1], fit.maxima.max()) - fit.maxima.min()
    ax.set_ylim(fit.maxima.min() - 0.05 * span, min(ax.get_ylim()[1], fit.maxima.min() + 2.5 * span))
    logarithmic(ax.xaxis, periods[0], periods[-1])
    ax.set(xlabel="return period (years)", ylabel=labelled(fit.name, fit.unit))
    ax.grid(True)
    legend_below(ax)
    return "The level that a year's maximum exceeds once in so many years, beside the record."
