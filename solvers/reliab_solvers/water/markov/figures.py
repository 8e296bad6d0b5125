"""The Markov solver's own figure: which discharge waves fail."""

from typing import TYPE_CHECKING

import reliab
from reliab.extend.figures import BLUE, VERMILION, legend_below, logarithmic, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 4


def _waves(result: reliab.Result) -> list[dict[str, float]]:
    return [row for row in result.trace.get("waves", ()) if "peak" in row and row["probability"]]


@reliab.figure("peaks", applies=_waves)
def peaks(result: reliab.Result, ax: "Axes") -> str:
    """Failure by the peak of the wave."""
    waves = _waves(result)
    chances, shares = [row["probability"] for row in waves], [row["share"] for row in waves]
    ax.plot(chances, "o-", color=BLUE, markersize=3.5, label="chance that such a wave fails")
    ax.plot(shares, "s--", color=VERMILION, markersize=3.5, label="share in all failures")
    logarithmic(ax.yaxis, max(min(*chances, *shares), 1e-4 * max(chances)), 1)
    every = -(-len(waves) // _MOST_LABELS)
    ax.set_xticks(range(0, len(waves), every), [plain(str(row["peak"])) for row in waves[::every]])
    ax.set(xlabel="peak of the wave (m+NAP)", ylabel="probability, share (-)")
    ax.grid(True)
    legend_below(ax, 1)
    return "High waves fail more often but come more seldom; the share is in proportion to the product."
