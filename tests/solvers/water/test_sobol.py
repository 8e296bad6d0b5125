import numpy as np
import openturns as ot
import pytest

from reliab_solvers.water.in_time.sobol import MOST_DIMENSIONS, sobol_points


@pytest.mark.parametrize("dimension", [1, 3, MOST_DIMENSIONS])
def test_the_points_are_those_of_openturns(dimension):
    assert np.array_equal(sobol_points(dimension, 5000), ot.SobolSequence(dimension).generate(5000))
