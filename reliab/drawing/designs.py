"""A design value, on the curve that it was read from."""

from typing import TYPE_CHECKING

from scipy.special import ndtr

from reliab.analysis.designs import Design, Designs
from reliab.core.result import Result, periods_of
from reliab.drawing.catalogue import figure
from reliab.drawing.style import BLUE, VERMILION, labelled, legend_below, logarithmic, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FARTHEST = 1e3  # a try whose probability is off by more than this factor would squeeze the part that matters


def _met(answer: Designs) -> list[Design]:
    """The designs that have a value, and a figure in the terms of the first one's target."""
    met = [each for each in answer.found if each.value is not None and each.search]
    return [each for each in met if met[0].search and _target(each, met[0].search.kind) is not None]


def _target(design: Design, kind: str) -> float | None:
    has_events = design.result and design.result.annual  # without them, a figure per year is the plain one
    target: float | None = getattr(design, kind if has_events else kind.removeprefix("annual_"))
    return target


def _height(result: Result, kind: str) -> float | None:
    return getattr(result, kind.removeprefix("annual_")) if result.probability else None


def _curve(met: list[Design], kind: str) -> list[tuple[float, float]]:
    """The values that the searches for this kind of target tried, each with what it gave."""
    points = {each.value: _target(each, kind) or 0.0 for each in met if each.value is not None}
    for search in (each.search for each in met if each.search and each.search.kind == kind):
        for value, result in search.tried.items():
            height, ratio = _height(result, kind), (result.probability or 0) / float(ndtr(-search.beta))
            if height is not None and result.converged and 1 / _FARTHEST < ratio < _FARTHEST:
                points[value] = height
    return sorted(points.items())


def _axis_label(kind: str, result: Result) -> str:
    if kind == "return_period":
        return "return period (years)" if result.frequency else "return period, 1/probability"
    period = " per year" if kind.startswith("annual") else periods_of([result])[-1]
    return ("β" if kind.endswith("beta") else "probability of failure") + period


@figure("design", of=Designs, applies=_met)
def design_values(answer: Designs, ax: "Axes") -> str:
    """The value that meets the target."""
    met = _met(answer)
    first = met[0]
    assert first.search and first.result
    kind = first.search.kind
    values, heights = zip(*_curve(met, kind), strict=True)
    ax.plot(values, heights, "o-", color=BLUE, markersize=3, label=f"values tried, by {plain(first.result.solver)}")
    if not kind.endswith("beta"):
        logarithmic(ax.yaxis, min(heights), max(heights))
    left, bottom = ax.get_xlim()[0], ax.get_ylim()[0]
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    for each in met:
        value, target = each.value or 0.0, _target(each, kind) or 0.0
        ax.plot([left, value, value], [target, target, bottom], "--", color=VERMILION, linewidth=1)
        ax.plot(value, target, "D", color=VERMILION, label="design value" if each is first else None)
        rising = heights[-1] > heights[0]  # the text goes where the curve does not
        text = f"{value:.4g} {plain(each.unit)}".strip()
        ax.annotate(text, (value, target), (7, -5 if rising else 5), textcoords="offset points", va="center")
    ax.set(xlabel=labelled(first.vary, first.unit), ylabel=_axis_label(kind, first.result))
    ax.grid(True)
    legend_below(ax)
    return (
        f"The search tried these values of {first.vary}. A dashed line leads from a target to the value that meets it."
    )
