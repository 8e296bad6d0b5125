"""FORM's own figures: the equivalent normal tails, and its iterations."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr

import reliab
from reliab.extend import unknown
from reliab.extend.figures import BLUE, INK, VERMILION, legend_below, logarithmic, plain, quantity
from reliab.extend.models import Marginal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PANELS = 12
_SAME = 1e-3  # in standard deviations


def _marginals(result: reliab.Result) -> dict[str, Marginal]:
    """Of the variables that have an equivalent normal, by falling influence."""
    model = result.problem.used_model if result.problem else None
    if not isinstance(model, reliab.Variables) or not result.design_point:
        return {}
    normals, alpha = result.trace.get("equivalent_normals", {}), result.alpha or {}
    names = [name for name in model.names if normals.get(name, {}).get("std")]
    # A storm's follower does not have its stated marginal, unless that is made exact.
    followers = [c.follower for c in model.correlations if isinstance(c, reliab.StormCorrelation)]
    ranked = sorted(names, key=lambda name: -abs(alpha.get(name, 0.0)))
    return {name: model.marginals[name] for name in ranked if name not in followers}


def _panels(result: reliab.Result) -> list[dict[str, str]]:
    """The variables that are not normal already; if all are, the one of most influence."""
    marginals = _marginals(result)
    bent = [name for name, marginal in marginals.items() if not _is_normal(marginal)]
    return [{"variable": name} for name in bent[:_MOST_PANELS] or list(marginals)[:1]]


def _is_normal(marginal: Marginal) -> bool:
    gaps = np.diff(marginal.from_standard(np.linspace(-4, 4, 9)))
    return bool(np.ptp(gaps) < _SAME * gaps.mean())


@reliab.figure("tails", applies=_marginals, panels=_panels)
def tails(result: reliab.Result, ax: "Axes", variable: str) -> str:
    """True tail and equivalent normal."""
    marginals = _marginals(result)
    if variable not in marginals:
        raise reliab.InputError(unknown("variable with a tail of its own", variable, marginals))
    marginal, normal = marginals[variable], result.trace["equivalent_normals"][variable]
    mean, std, design = normal["mean"], normal["std"], (result.design_point or {})[variable]
    score = (design - mean) / std
    side = 1 if score >= 0 else -1  # the tail in which the design point lies
    u = side * np.linspace(-1.5, abs(score) + 1.5, 200)
    beyond = ndtr(-side * u)
    x = marginal.from_standard(u)
    ax.plot(x, beyond, color=BLUE, label="true distribution")
    ax.plot(mean + std * u, beyond, "--", color=VERMILION, label=f"normal, μ = {mean:.3g}, σ = {std:.3g}")
    ax.plot(design, ndtr(-abs(score)), "*", color=INK, mec="white", mew=0.5, markersize=12, label="design point")
    logarithmic(ax.yaxis, beyond.min(), 1)
    ax.set_xlim(x.min() - 0.15 * np.ptp(x), x.max() + 0.15 * np.ptp(x))
    ax.set(xlabel=quantity(result, variable), ylabel=f"probability of a {'higher' if side > 0 else 'lower'} value")
    ax.grid(True)
    legend_below(ax, 2)
    return f"FORM replaces {variable} by the normal variable with the same tail and density at the design point."


def _betas(result: reliab.Result) -> list[float | None]:
    return list(result.trace.get("iterations", {}).get("beta", ()))


@reliab.figure("iterations", applies=lambda result: sum(beta is not None for beta in _betas(result)) > 1)
def iterations(result: reliab.Result, ax: "Axes") -> str:
    """The search for the design point."""
    betas = np.array(_betas(result), dtype=float)
    ax.plot(np.arange(1, len(betas) + 1), betas, "o-", color=BLUE, markersize=4, label=plain(result.solver))
    ax.locator_params(axis="x", integer=True)
    if np.nanmax(betas) - np.nanmin(betas) < 0.1:
        ax.set_ylim(np.nanmin(betas) - 0.1, np.nanmax(betas) + 0.1)
    ax.set(xlabel="iteration", ylabel="β (-)")
    ax.grid(True)
    part = f", for the leading {next(iter(result.breakdowns))} alone" if result.breakdowns else ""
    ending = "" if result.converged else " The search did not converge."
    return f"β of the limit state as it is linearised in each iteration{part}.{ending}"
