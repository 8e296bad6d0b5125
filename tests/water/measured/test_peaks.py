import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from reliab.water.measured.peaks import independent_peaks


@given(st.dictionaries(st.integers(0, 60), st.integers(0, 6), min_size=2), st.integers(1, 20))
def test_peaks_follow_their_definition(series, window):
    times = sorted(series)

    def is_peak(time):
        near = [other for other in times if abs(other - time) <= window]
        flat = len(near) > 1 and len({series[other] for other in near}) == 1
        return max(near, key=series.get) == time and not flat  # max takes the first of equals

    found = independent_peaks(np.array(times), np.array([series[time] for time in times], float), window)
    assert [times[peak] for peak in found] == list(filter(is_peak, times))
