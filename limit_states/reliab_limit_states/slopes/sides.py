"""On which side of a cross-section the outer water lies."""

from reliab.extend import Array

from .lines import crest

NO_SLOPE = 0.1  # a side that falls less than this share of the other has no slope to speak of
DOUBTFUL = 0.25

SIGNS = {"left": -1, "right": 1}


def water_side_of(surface: Array, slope: str) -> tuple[int, tuple[str, ...]]:
    """−1 for the left and 1 for the right, with any doubt about it. `slope` is "outer" or "inner".

    The water lies on the left, unless the slope asked for would then be no slope at all.
    """
    (x, z), (top, highest) = surface.T, crest(surface, -1)
    falls = {"left": round(highest - z[x <= top].min(), 5), "right": round(highest - z[x >= top].min(), 5)}
    usual, other = ("left", "right") if slope == "outer" else ("right", "left")
    if falls[usual] >= DOUBTFUL * falls[other]:
        return SIGNS["left"], ()
    water, taken, passed = ("right", other, usual) if falls[usual] < NO_SLOPE * falls[other] else ("left", usual, other)
    doubt = (
        f"The {slope} slope is taken to be the one on the {taken}, which falls {falls[taken]:.3g} m; the surface falls "
        f'{falls[passed]:.3g} m to the {passed}. Say where the outer water lies: water_side = "left" or "right".'
    )
    return SIGNS[water], (doubt,) if falls[usual] else ()
