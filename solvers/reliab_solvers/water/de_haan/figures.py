"""Method De Haan's own figures: the shifted storms, and the answer against κ."""

from typing import TYPE_CHECKING

import numpy as np

import reliab
from reliab.extend.figures import BLUE, GREY, INK, SKY, VERMILION, legend_below, logarithmic, plain, probability_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ARROWS = 60


def _has_storms(result: reliab.Result) -> bool:
    return len(result.trace.get("reduced", ())) > 1 and result.trace.get("shift") is not None


@reliab.figure("storms", applies=_has_storms)
def storms(result: reliab.Result, ax: "Axes") -> str:
    """De Haan's shifted storms."""
    trace = result.trace
    names = list(trace["reduced"])[:2]
    observed = np.array([trace["reduced"][name] for name in names], dtype=float)
    critical, shift = np.array(trace["critical_shifts"], dtype=float), trace["shift"]
    shifted, fails = observed + shift, critical <= shift
    if len(critical) <= _MOST_ARROWS:
        ax.plot(*np.stack([observed, shifted], axis=1), color=GREY, lw=0.4)
    ax.plot(*observed, "o", color=BLUE, markersize=3.5, label="observed")
    ax.plot(*shifted[:, ~fails], "s", color=SKY, markersize=3.5, label="shifted, safe")
    ax.plot(*shifted[:, fails], "X", color=VERMILION, markersize=5, label="shifted, fails")
    on_boundary = (observed + critical)[:, np.isfinite(critical) & (critical > 0)]
    ax.autoscale_view()
    ax.set_autoscale_on(False)
    ax.plot(*on_boundary, "+", color=INK, markersize=5, mew=0.8, label="where each reaches Z = 0")
    ax.set(xlabel=f"reduced {plain(names[0])} (-)", ylabel=f"reduced {plain(names[1])} (-)")
    legend_below(ax, 2)
    by_sector = " Each sector has a limit state of its own." if result.breakdowns else ""
    return (
        f"In standard exponential space, {fails.sum()} of {len(critical)} storms fail after a shift of {shift:.3g} "
        f"along the diagonal.{by_sector}"
    )


@reliab.figure("kappa", applies=lambda result: "kappa" in result.trace.get("curve", ()))
def kappa(result: reliab.Result, ax: "Axes") -> str:
    """De Haan's answer against κ."""
    curve = result.trace["curve"]
    probabilities = np.array(curve["probability"], dtype=float)
    ax.plot(curve["kappa"], probabilities, "o-", color=BLUE, markersize=3 if len(probabilities) < 80 else 0, lw=1)
    ends = [*probabilities[probabilities > 0], *(end for end in result.interval or () if end)]
    if result.probability and result.interval:
        corrected = result.probability != result.trace.get("dependence", {}).get("uncorrected", result.probability)
        error = np.abs(np.array(result.interval)[:, None] - result.probability)
        chosen = result.trace["dependence"]["storms"] if corrected else result.trace["kappa"]
        label = f"{'corrected for weak dependence' if corrected else 'chosen'}: κ = {chosen}, with its 95% interval"
        ax.errorbar(chosen, result.probability, error, fmt="D", color=VERMILION, capsize=3, label=label)
        legend_below(ax)
    logarithmic(ax.yaxis, min(ends, default=1e-9), max(ends, default=1))
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="κ, the number of storms that fail", ylabel=probability_label(result))
    ax.grid(True)
    return "A small κ follows single storms, and a large one takes in storms that are not extreme. Read the plateau."
