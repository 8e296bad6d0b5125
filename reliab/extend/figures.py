"""For drawing a figure in the style of the others, beside `reliab.figure`.

The colours `BLUE`, `SKY` and `VERMILION` stay distinct under colour blindness. `INK` and `GREY` are for lines and text.
"""

from reliab.drawing.sheets import drawing_on, image_kind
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
    "drawing_on",
    "image_kind",
    "legend_below",
    "logarithmic",
    "plain",
    "probability_label",
    "quantity",
]
