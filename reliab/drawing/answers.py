"""Figures of the answers themselves: solvers side by side, α², breakdowns and convergence."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reliab.analysis.comparison import Comparison
from reliab.base.errors import InputError, unknown
from reliab.core.result import Result, periods_of
from reliab.drawing.catalogue import by_design_point, figure
from reliab.drawing.style import (
    BLUE,
    GREY,
    INK,
    SKY,
    VERMILION,
    labelled,
    legend_below,
    logarithmic,
    plain,
    probability_label,
    quantity,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 12
_MOST_CLASSES = 40
_VISIBLE_SHARE = 1e-3


def has_answer(result: Result) -> bool:
    """Whether it has a probability, or at least an upper bound."""
    return bool(result.probability or (result.interval and result.interval[1]))


@figure("solvers", of=Comparison, applies=lambda comparison: any(has_answer(r.per_year()) for r in comparison))
def solvers(comparison: Comparison, ax: "Axes") -> str:
    """Solvers side by side."""
    side_by_side(ax, list(filter(has_answer, map(Result.per_year, comparison))))
    legend_below(ax, 2)
    return "An interval covers the solver's own error, not that of the model."


def side_by_side(ax: "Axes", results: Sequence[Result], within: Sequence[float] = ()) -> None:
    """A row for each result, on an axis that also holds the probabilities `within`."""
    ends = [end for r in results for end in (r.probability, *(r.interval or ()), *within) if end]
    open_ended = any(r.interval and not r.interval[0] for r in results)
    logarithmic(ax.xaxis, min(ends) / (3 if open_ended else 1.03), max(ends) * 1.03)
    left = ax.get_xlim()[0]
    named = set()
    for row, result in enumerate(results):
        if result.interval:
            ax.plot([max(result.interval[0], left), result.interval[1]], [row, row], "|-", color=GREY, markersize=8)
        if not result.probability:
            kind, marker, colour = "upper bound", "<", VERMILION
        elif not result.converged:
            kind, marker, colour = "not converged", "X", VERMILION
        elif result.interval:
            kind, marker, colour = "with 95% interval", "o", BLUE
        else:
            kind, marker, colour = "gives no error estimate", "D", INK
        value = result.probability or max(result.interval or ())
        ax.plot(value, row, marker, color=colour, label=None if kind in named else kind)
        named.add(kind)
        text = f"{value:.2e}" if result.probability else f"< {value:.1e}"
        ax.annotate(text, (1, row), (4, 0), ax.get_yaxis_transform(), "offset points", va="center")
    ax.set_yticks(range(len(results)), [plain(result.solver, 22) for result in results])
    ax.set(ylim=(len(results) - 0.5, -0.5), xlabel=probability_label(*results))
    ax.grid(axis="x")


@figure("alpha", of=(Result, Comparison), applies=lambda answer: _with_alpha(answer).alpha)
def alpha(answer: Result | Comparison, ax: "Axes") -> str:
    """Influence of the variables."""
    result = _with_alpha(answer)
    ranked = sorted((result.alpha or {}).items(), key=lambda pair: -abs(pair[1]))
    shown, rest = (ranked, []) if len(ranked) <= _MOST_BARS else (ranked[: _MOST_BARS - 1], ranked[_MOST_BARS - 1 :])
    names = [plain(name, 24) for name, _ in shown]
    groups = [
        ("load (α < 0)", VERMILION, "", {row: a**2 for row, (_, a) in enumerate(shown) if a < 0}),
        ("strength (α > 0)", BLUE, "///", {row: a**2 for row, (_, a) in enumerate(shown) if a >= 0}),
    ]
    if rest:
        names.append(f"{len(rest)} others")
        groups.append(("", GREY, "", {len(shown): sum(a**2 for _, a in rest)}))
    for label, colour, hatch, bars in groups:
        if bars:
            drawn = ax.barh(list(bars), list(bars.values()), 0.7, color=colour, hatch=hatch, ec="white", label=label)
            ax.bar_label(drawn, fmt="%.3f", padding=2, fontsize=8)
    ax.set_yticks(range(len(names)), names)
    ax.margins(x=0.18)
    ax.set(ylim=(max(len(names), 4) - 0.4, -0.6), xlabel="α² (-)")
    legend_below(ax, 2)
    period = periods_of([result])[-1]
    return f"α² is a variable's share in the variance of Z near the design point{period}. By {result.solver}."


def _with_alpha(answer: Result | Comparison) -> Result:
    """Per year where variables are held. If none are, α is the same per event, where it may tell the loads apart."""
    result = by_design_point(answer)[0]
    return result.per_year() if len(result.per_year().alpha or ()) > 1 else result


def by_direction(result: Result, name: str) -> dict[float, float]:
    """The shares of a breakdown by degrees; empty unless it is by wind direction."""
    shares = result.breakdowns[name]
    degrees = r"\d+(\.\d+)?°" + ("?" if name == "wind_direction" else "")
    if all(re.fullmatch(degrees, each.label) for each in shares) and any(each.share for each in shares):
        return {float(each.label.removesuffix("°")): each.share for each in shares}
    return {}


def _breakdowns(result: Result) -> list[dict[str, str]]:
    """Those by direction have the wind rose, and are drawn as bars only where there is nothing else."""
    names = [name for name, shares in result.breakdowns.items() if len(shares) > 1]
    return [{"by": name} for name in [name for name in names if not by_direction(result, name)] or names]


@figure("breakdown", applies=_breakdowns, panels=_breakdowns)
def breakdown(result: Result, ax: "Axes", by: str) -> str:
    """Shares in the probability."""
    if by not in result.breakdowns:
        raise InputError(unknown("breakdown", by, result.breakdowns))
    shares = result.breakdowns[by]
    if len(result.trace.get("classes", {}).get(by, ())) == len(shares):
        return _histogram(result, ax, by)
    visible = [index for index, share in enumerate(shares) if share.share >= _VISIBLE_SHARE] or [0]
    rows = list(range(visible[0], visible[-1] + 1)) if len(shares) > _MOST_BARS else list(range(len(shares)))
    if len(rows) > _MOST_CLASSES or ("," in by and len(rows) > _MOST_BARS):
        rows = sorted(sorted(rows, key=lambda index: -shares[index].share)[:_MOST_BARS])
    bars = ax.barh(range(len(rows)), [100 * shares[index].share for index in rows], 0.75, color=BLUE)
    every = -(-len(rows) // 18)
    ax.set_yticks(range(0, len(rows), every), [plain(shares[index].label, 26) for index in rows[::every]])
    if every == 1:
        ax.bar_label(bars, fmt="%.1f", padding=2, fontsize=8)
    ax.margins(x=0.12)
    unit = result.problem.units.get(by) if result.problem else None
    ax.set(ylim=(max(len(rows), 4) - 0.4, -0.6), xlabel="share in the probability (%)", ylabel=labelled(by, unit))
    left_out = sum(share.share for share in shares) - sum(shares[index].share for index in rows)
    rest = f" The classes left out hold {left_out:.1%}." if len(rows) < len(shares) else ""
    return f"By {by.replace('_', ' ').replace(',', ' and ')}{periods_of([result])[-1]}, from {result.solver}.{rest}"


def _histogram(result: Result, ax: "Axes", by: str) -> str:
    """A breakdown into classes of a load (uitsplitsing)."""
    lowest, highest = np.array(result.trace["classes"][by], dtype=float).T
    shares = 100 * np.array([each.share for each in result.breakdowns[by]])
    ax.bar(lowest, shares, highest - lowest, align="edge", color=BLUE, ec="white", lw=0.5, label="share of the class")
    if (value := (result.design_point or {}).get(by)) is not None:
        ax.axvline(value, color=VERMILION, ls="--", label="design point")
        legend_below(ax)
    ax.set(xlabel=quantity(result, by), ylabel="share in the probability (%)")
    ax.grid(axis="y")
    return f"By {by.replace('_', ' ')} at failure{periods_of([result])[-1]}, from {result.solver}."


def _history(result: Result) -> list[tuple[float, float, float]]:
    """Evaluations, estimate and half its 95% interval, from a trace that gives either an `error` or a `cov`."""
    return [
        (step["evaluations"], p, step.get("error") or 1.96 * (step.get("cov") or 0) * p)
        for step in result.trace.get("convergence", ())
        if (p := step.get("probability")) and step.get("evaluations")
    ]


def _converging(answer: Result | Comparison) -> list[Result]:
    if isinstance(answer, Comparison):
        return [result for result in answer if _history(result) and not _of_one_part(result)]
    return [answer] if _history(answer) else []


def _of_one_part(result: Result) -> bool:
    """Whether the history is that of the leading scenario or mechanism, and so does not end at the answer."""
    return bool(result.breakdowns) and not np.isclose(_history(result)[-1][1], result.probability or 0, 0.01, 0)


@figure("convergence", of=(Result, Comparison), applies=lambda a: sum(len(_history(r)) for r in _converging(a)) > 1)
def convergence(answer: Result | Comparison, ax: "Axes") -> str:
    """Convergence."""
    results = _converging(answer)
    highest = 0.0
    for index, result in enumerate(results):
        count, estimate, error = np.array(_history(result)).T
        (line,) = ax.plot(count, estimate, marker="os^Dv"[index % 5], markersize=4, label=plain(result.solver))
        ax.vlines(count, np.maximum(estimate - error, 0), estimate + error, color=line.get_color(), alpha=0.5)
        if len(results) == 1:
            ax.fill_between(count, np.maximum(estimate - error, 0), estimate + error, color=SKY, alpha=0.2, lw=0)
        highest = max(highest, min((estimate + error).max(), 3 * estimate[-1]))
    counts = [step[0] for result in results for step in _history(result)]
    logarithmic(ax.xaxis, min(counts), max(counts))
    ax.ticklabel_format(axis="y", scilimits=(-2, 2))
    ax.set(xlabel="evaluations of Z", ylabel=probability_label(*results))
    ax.set_ylim(max(ax.get_ylim()[0], 0), min(ax.get_ylim()[1], 1.05 * highest))
    ax.grid()
    legend_below(ax)
    if _of_one_part(results[0]):
        ax.set_ylabel(f"probability for the leading {plain(next(iter(results[0].breakdowns)))} alone")
    return "The estimate and its 95% interval as the work goes on."
