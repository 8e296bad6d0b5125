"""What all figures share: colours, labels and axes. A colour never carries a meaning that a shape or line does not."""

import math
from typing import TYPE_CHECKING, Any

from reliab.core.result import Result, periods_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
SKY, PURPLE, YELLOW = "#56B4E9", "#CC79A7", "#F0E442"
INK, GREY, PALE = "#1A1A1A", "#767676", "#DDDDDD"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, SKY, PURPLE)

PANEL = (4.4, 3.6)
"""Inches. At this size the lettering reads on a phone, and with two panels across a sheet of A4."""

SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler('color', {[colour[1:] for colour in COLOURS]})",
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "svg.hashsalt": "reliab",  # equal runs give equal files
}
_LONGEST_NAME = 34


def plain(text: str, longest: int = _LONGEST_NAME) -> str:
    """Users' text, which Matplotlib must not read as mathematics, cut to a length that leaves room to draw."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return (text if len(text) <= longest else f"{text[: longest - 1]}…").replace("$", r"\$")


def labelled(name: str, unit: str | None) -> str:
    """The label of an axis.

    Examples:
        >>> labelled("sea_level", "m+NAP")
        'sea_level (m+NAP)'
    """
    return f"{plain(name)} ({plain(unit)})" if unit else plain(name)


def quantity(result: Result, name: str) -> str:
    """A name from the result's problem, with its unit."""
    return labelled(name, result.problem.units.get(name) if result.problem else None)


def probability_label(*results: Result) -> str:
    """The label of an axis of probabilities, which names the period of the results' own figures."""
    return f"probability of failure{periods_of(results)[-1]}"


def scientific(value: float, _position: object = None) -> str:
    """A tick's text.

    Examples:
        >>> scientific(2e-5), scientific(1e-5), scientific(0.01), scientific(1e4)
        ('2×10⁻⁵', '10⁻⁵', '0.01', '10,000')
    """
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value:,.6g}"
    digits, exponent = f"{value:.4e}".split("e")
    digits = digits.rstrip("0").rstrip(".")
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if digits == "1" else f"{digits}×{power}"


def logarithmic(axis: "Axis", lowest: float, highest: float) -> None:
    """Give an axis a logarithmic scale around a range, with about five ticks however narrow or wide it is."""
    from matplotlib import ticker

    lowest, highest = max(lowest, 1e-290), min(max(highest, 1e-290), 1e290)
    margin = 10 ** max(0.06 * (math.log10(highest) - math.log10(lowest)), 0.01)
    name = "x" if axis is axis.axes.xaxis else "y"
    axis.axes.set(**{f"{name}scale": "log"})
    axis.axes.set(**{f"{name}lim": (lowest / margin, highest * margin)})
    decades = math.log10(highest * margin) - math.log10(lowest / margin)
    if decades < 0.8:
        axis.set_major_locator(ticker.MaxNLocator(3, steps=[1, 2, 5, 10]))
        axis.set_minor_locator(ticker.NullLocator())
    else:
        steps = (1, 2, 5) if decades < 1.7 else (1, 3) if decades < 2.5 else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=7))
    axis.set_major_formatter(ticker.FuncFormatter(scientific))
    axis.set_minor_formatter(ticker.NullFormatter())


def legend_below(ax: "Axes", columns: int = 3) -> None:
    """A legend that covers nothing."""
    from matplotlib.transforms import ScaledTranslation

    below = ax.transAxes + ScaledTranslation(0, -0.42, ax.figure.dpi_scale_trans)
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=columns,
        columnspacing=1.2,
        handlelength=1.6,
    )
