"""For drawing a figure in the style of the others, beside `reliab.figure`."""

from reliab.drawing.style import (
    BLUE,
    GREY,
    INK,
    SKY,
    VERMILION,
    legend_below,
    logarithmic,
    plain,
    probability_label,
    quantity,
)

__all__ = [
    "BLUE",
    "GREY",
    "INK",
    "SKY",
    "VERMILION",
    "legend_below",
    "logarithmic",
    "plain",
    "probability_label",
    "quantity",
]
