"""Where failure is likely, survival is the rare event, and β depends on that."""

import numpy as np

import reliab
from reliab.extend import Array


class Survival(reliab.StandardSpace):
    """A space that fails where another does not."""

    def __init__(self, space: reliab.StandardSpace) -> None:
        self.__dict__.update(vars(space))

    def __call__(self, u: Array) -> Array:
        return -super().__call__(u) - np.finfo(float).tiny
