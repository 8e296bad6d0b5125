import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliab.probability.tabulated import ExceedanceTable


def test_is_exact_for_an_exponential_tail_and_continues_it():
    table = ExceedanceTable([0, 1, 2, 3, 4], [1, 1, np.exp(-2), np.exp(-4), 0])
    assert table.exceedance([-1, 0.5, 1.25, 6]) == pytest.approx([1, 1, np.exp(-0.5), np.exp(-10)])
    assert table.from_standard(np.array([-40.0, 0.0])) == pytest.approx([1, 1 + np.log(2) / 2])


def test_what_the_table_leaves_over_sits_at_its_first_value():
    table = ExceedanceTable([3, 4], [0.1, 0.01])
    assert table.exceedance([2.9, 3.0]) == pytest.approx([1, 0.1])
    assert table.value(0.5) == 3


@given(st.lists(st.floats(0.01, 5), min_size=1, max_size=8), st.floats(0, 60))
def test_value_and_exceedance_are_inverse(steps, reduced):
    table = ExceedanceTable(np.arange(len(steps) + 1.0), np.exp(-np.cumsum([0, *steps])))
    assert table.to_exponential(table.from_exponential(reduced)) == pytest.approx(reduced, abs=1e-9)
