"""The figures of an assessment: the category, the classes along the dike, and β along the dike."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from reliab.assessment.norms import CLASSES
from reliab.assessment.results import Assessment
from reliab.drawing.style import COLOURS, GREY, INK, legend_below, logarithmic, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH = 8.8  # inches
# Blue meets the signal value and red fails the lower limit: ColorBrewer's RdYlBu, which colour-blind readers can tell.
_CLASS_COLOURS = dict(
    zip(
        CLASSES,
        ("#F2F2F2", "#CCCCCC", "#313695", "#4575B4", "#74ADD1", "#CDE8F0", "#FEE090", "#F46D43", "#A50026", "#404040"),
        strict=True,
    )
)
_CATEGORY_COLOURS = {"A+": "+II", "A": "0", "B": "-I", "C": "-II", "D": "-III"}
_ON_DARK = ("+III", "+II", "-III", "D")
_MEANINGS = {"NR": "NR: not relevant", "ND": "ND: not dominant", "D": "D: no value yet"}
_LABELLED = 0.028  # of the trajectory: a stretch this long has room for the name of its class
_HIGHEST_BETA = 8.0
_UNASSESSED: dict[str, Any] = {"facecolor": "white", "edgecolor": GREY, "hatch": "////", "linewidth": 0}


def category(ax: "Axes", assessment: Assessment) -> str:
    """The trajectory and its mechanisms on the scale of categories. Returns the caption."""
    norms, partial = assessment.norms, assessment.probability is None
    rows = [("trajectory", assessment.partial_probability, partial)]
    rows += [(name, m.partial_probability, m.probability is None) for name, m in assessment.mechanisms.items()]
    lowest = (norms.signal_value or norms.lower_limit) / 1000
    highest = min(max(1000 * norms.lower_limit, 5 * assessment.partial_probability), 1.0)
    logarithmic(ax.xaxis, lowest, highest)
    ax.set_xlim(lowest, highest)
    low = lowest
    for name, bound in norms.categories.items():
        if (high := min(bound, highest)) > low:
            like = _CATEGORY_COLOURS[name]
            ax.axvspan(low, high, color=_CLASS_COLOURS[like], alpha=0.18, linewidth=0)
            ax.fill_between([low, high], -1.5, -0.6, color=_CLASS_COLOURS[like], linewidth=0)
            ax.text(np.sqrt(low * high), -1.02, name, ha="center", va="center", weight="bold", color=_ink(like))
            low = high
    for name, norm, side in (
        ("signal value ", norms.signal_value, "right"),
        (" lower limit", norms.lower_limit, "left"),
    ):
        if norm:
            ax.axvline(norm, color=INK, linewidth=1, linestyle="--" if side == "right" else "-")
            ax.text(norm, -1.6, name, ha=side, va="bottom", size=8)
    for place, (_, probability, incomplete) in enumerate(rows):
        marker = "<" if probability < lowest else "o" if place else "D"
        shown = min(max(probability, lowest * 1.1), highest)
        ax.plot(
            shown, place, marker, color=INK, mfc="white" if incomplete else INK, ms=6 if place else 8, clip_on=False
        )
        left = shown > highest / 8
        ax.annotate(
            f"{probability:.1e}" if probability else "0",
            (shown, place),
            (-9 if left else 9, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            size=8,
            bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
        )
    _name_rows(ax, [name for name, *_ in rows], bold=0)
    ax.set(ylim=(len(rows) - 0.4, -1.5), xlabel="probability of flooding per year")
    return "Categories A+ to B meet the lower limit." + " An open mark is partial: it can only rise." * partial


def classes(ax: "Axes", assessment: Assessment) -> str:
    """A strip along the dike for each mechanism, coloured by class. Returns the caption."""
    from matplotlib.patches import Patch

    strips = [[(s.start, s.end, s.section_class) for s in each.sections] for each in assessment.mechanisms.values()]
    strips.append([(s.start, s.end, s.section_class) for s in assessment.combined_sections if s.section_class])
    length = assessment.end - assessment.start
    for place, strip in enumerate(strips):
        band = place - 0.38, 0.76
        ax.broken_barh([(assessment.start / 1000, length / 1000)], band, **_UNASSESSED)
        roomy = len(strip) <= 150 and place < len(strips) - 1
        stretches = strip if roomy else _joined(strip)
        ax.broken_barh(
            [(start / 1000, (end - start) / 1000) for start, end, _ in stretches],
            band,
            facecolors=[_CLASS_COLOURS[name] for *_, name in stretches],
            edgecolor="white",
            linewidth=0.4 if len(stretches) <= 150 else 0,
        )
        for start, end, name in stretches:
            if end - start >= _LABELLED * length:
                ax.text((start + end) / 2000, place, name, ha="center", va="center", size=7, color=_ink(name))
    _name_rows(ax, [*assessment.mechanisms, "worst of all"], bold=-1)
    _along_the_dike(ax, assessment)
    ax.set_ylim(len(strips) - 0.45, -0.5)
    shown = [name for name in CLASSES if name not in _MEANINGS or any(s[2] == name for strip in strips for s in strip)]
    keys = [Patch(facecolor=_CLASS_COLOURS[name], label=_MEANINGS.get(name, name)) for name in shown]
    keys += [Patch(label="not assessed", **_UNASSESSED)] * bool(assessment.unassessed)
    ax.figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), columnspacing=1, handlelength=1.1)
    return "By itself, a section of class 0 or better meets the signal value; -II and -III fail the lower limit."


def betas(ax: "Axes", assessment: Assessment) -> str:
    """The reliability index of each section along the dike. Returns the caption."""
    norms = assessment.norms
    top = max(_HIGHEST_BETA, 1 - ndtri(norms.signal_value or norms.lower_limit))
    styles = zip(cycle(COLOURS), cycle(("-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1)))), strict=False)
    for (name, mechanism), (colour, dashes) in zip(assessment.mechanisms.items(), styles, strict=False):
        x: list[float] = []
        y: list[float] = []
        for s in mechanism.sections:
            if s.section_probability is not None and s.scenarios:
                if x and s.start / 1000 - x[-1] > 1e-4:
                    x.append(np.nan)  # breaks the line
                    y.append(np.nan)
                x += [s.start / 1000, s.end / 1000]
                y += [float(np.clip(-ndtri(s.section_probability), -3, top))] * 2
        if x:
            ax.plot(x, y, color=colour, linestyle=dashes, linewidth=1.4, label=f"\N{ZERO WIDTH SPACE}{plain(name)}")
    for name, norm, dashes in (("signal value", norms.signal_value, ":"), ("lower limit", norms.lower_limit, "-")):
        if norm:
            ax.axhline(-ndtri(norm), color=INK, linewidth=0.8, linestyle=dashes, label=name, zorder=1)
    _along_the_dike(ax, assessment)
    ax.set_ylabel("β of the section, per year")
    ax.grid()
    legend_below(ax, 6)
    return (
        f"With the length effect. The norms hold for all sections together. A β above {top:.0f} is drawn at {top:.0f}."
    )


def _joined(strip: Sequence[tuple[float, float, str]]) -> list[tuple[float, float, str]]:
    """Neighbours of one class as one stretch."""
    joined: list[tuple[float, float, str]] = []
    for start, end, name in strip:
        if joined and joined[-1][2] == name and start - joined[-1][1] < 0.1:
            start = joined.pop()[0]
        joined.append((start, end, name))
    return joined


def _ink(class_name: str) -> str:
    return "white" if class_name in _ON_DARK else INK


def _name_rows(ax: "Axes", names: Sequence[str], bold: int) -> None:
    ax.set_yticks(range(len(names)), [plain(name, 22) for name in names])
    ax.get_yticklabels()[bold].set_fontweight("bold")
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)


def _along_the_dike(ax: "Axes", assessment: Assessment) -> None:
    ax.set(xlim=(assessment.start / 1000, assessment.end / 1000), xlabel="chainage (km)")
