import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliab.base.errors import InputError
from reliab.water.coast.triangles import Station, Triangle


@given(st.floats(-5, 15), st.floats(-5, 15))
def test_a_plane_is_reproduced(x, y):
    stations = Station("a", 0, 0), Station("b", 10, 1), Station("c", 2, 12)
    levels = {f"sea_level_{each.name}": np.array([1 + 0.2 * each.x - 0.1 * each.y]) for each in stations}
    assert Triangle(stations, x, y, 0.05)(levels)["water_level"] == pytest.approx([1.05 + 0.2 * x - 0.1 * y])


def test_the_virtual_station_lays_the_contours_along_30_degrees():
    here, further = (Triangle.in_region("western-scheldt", 50_000 + d / 2, 380_000 + d * 0.866) for d in (0, 8000))
    assert further.weights == pytest.approx(here.weights, abs=1e-4)


@pytest.mark.parametrize(
    ("region", "x", "y", "stations"),
    [
        ("wadden-sea", 257559, 595851, "lauwersoog delfzijl huibertgat"),
        ("wadden-sea", 173403, 604338, "huibertgat lauwersoog west_terschelling"),
        ("wadden-sea", 158069, 579713, "harlingen lauwersoog west_terschelling"),
        ("wadden-sea", 146000, 562000, "harlingen den_oever west_terschelling"),
        ("wadden-sea", 111752, 553252, "den_helder"),
        ("wadden-sea", 120000, 562000, "den_helder den_oever west_terschelling"),
        ("holland-coast", 52182, 427487, "vlissingen os11 hoek_van_holland"),
        ("holland-coast", 79000, 458000, "hoek_van_holland ijmuiden den_helder"),
        ("holland-coast", 104945, 529399, "ijmuiden den_helder"),
        ("holland-coast", 117500, 577500, "den_oever harlingen west_terschelling"),
    ],
)
def test_regions(region, x, y, stations):
    assert list(Triangle.in_region(region, x, y).weights) == stations.split()


def test_refusals():
    with pytest.raises(InputError, match="RD coordinates in metres"):
        Triangle.in_region("western-scheldt", 3.6, 51.4)
    with pytest.raises(InputError, match="Did you mean 'wadden-sea'"):
        Triangle.in_region("waddensea", 0, 0)
    with pytest.raises(InputError, match="one line"):
        Triangle((Station("a", 0, 0), Station("b", 1, 1), Station("c", 2, 2)), 1, 0)
