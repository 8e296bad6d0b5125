"""All series here are invented."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliab.base.errors import InputError
from reliab.water.measured.choice import Conventions
from reliab.water.measured.reading import read_series
from reliab.water.measured.series import YEAR, stamp, years_covered

DIA = """[IDT;*DIF*;A;CENT;20190213]
[W3H]
PAR;WATHTE;Waterhoogte;J
EHD;I;cm
HDH;NAP;T.o.v. Normaal Amsterdams Peil
LOC;TESTHVN;Testhaven;P;RD;0;0
TYP;TE
[RKS]
TYD;19900125;1300;19900125;1600;60;min
[WRD]
122/0:389/25:
999/99:-64/0:
"""
UNEVEN_DIA = DIA[: DIA.index("TYP")] + "TYP;TN\n[WRD]\n19900125;1300;122/0:19900125;1400;389/0:\n19900125;1600;-64/0:\n"
HOURLY = """BRON: invented, in the layout of KNMI
YYYYMMDD  = datum (YYYY=jaar,MM=maand,DD=dag)

# STN,YYYYMMDD,   HH,   DD,   FH,   FF

  310,19900125,   22,  250,  230,  240
  310,19900125,   23,  990,   10,   10
  310,19900125,   24,  360,  150,
  310,19900126,    1,    0,     ,    0
"""
DAILY = "# STN,YYYYMMDD,DDVEC,   FG,  FHX\n  310,19900125,  240,  150,  257\n  310,19900126,  270,  100,  130\n"
WATERINFO = (
    "MONSTER_IDENTIFICATIE;LOCATIE_CODE;GROOTHEID_ CODE;EENHEID_CODE;HOEDANIGHEID_CODE;WAARNEMINGDATUM;REFERENTIE;"
    "WAARNEMINGTIJD (MET/CET);NUMERIEKEWAARDE;ALFANUMERIEKEWAARDE;KWALITEITSOORDEEL_CODE;X\n"
) + "".join(
    f";TESTHVN;WATHTE;cm;NAP;25-01-1990;;{hour}:00:00;{value};{value};Normale waarde;541425,98\n"
    for hour, value in [(13, 122), (14, 389), (15, 999999999), (16, -64)]
)
ISO = "time,sea_level\n1990-01-25T12:00Z,1.22\n1990-01-25T13:00Z,3.89\n1990-01-25T15:00Z,-0.64\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("series")

    def read(*contents, **conventions):
        paths = [folder / f"{number}.txt" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_text(content, encoding="utf-8")
        return read_series(paths, Conventions(**conventions))

    return read


def seconds(*stamps):
    return np.array(stamps, "datetime64[s]").astype(np.int64)


def dutch(header, clocks=(13, 14, 15, 16), gap="-999"):
    rows = zip(clocks, ["122", "389", gap, "-64"], strict=True)
    return header + "\n" + "".join(f"25-01-1990;{clock}:00;{value}\n" for clock, value in rows)


@pytest.mark.parametrize(
    ("content", "conventions"),
    [
        (DIA, {}),
        (UNEVEN_DIA, {}),
        (WATERINFO, {}),
        (WATERINFO.replace("999999999;Normale waarde", "0;Hiaat waarde").replace("999999999", "0"), {}),
        (ISO, {}),
        ("\n".join(ISO.split()[:1] + ISO.split()[:0:-1]), {}),
        (dutch("Datum;Tijd (MET);Waterstand [cm NAP]"), {}),
        (dutch("datum;tijd;level_cm", clocks=(12, 13, 14, 15), gap=""), {}),
        (dutch("dag;klok;meting", gap="888"), {"unit": "cm", "zone": "Europe/Amsterdam", "missing": (888,)}),
        (dutch("dag;klok;meting;eenheid").replace("122", "122;cm"), {"zone": "+01:00"}),
        (
            dutch("dag;klok;meting;h").replace("122", "122;0"),
            {"zone": "MET", "unit": "cm", "column": "Meting"},
        ),
    ],
)
def test_every_format_gives_metres_and_utc(read, content, conventions):
    (level,) = read(content, **conventions)
    assert level.quantity.name == "sea_level"
    assert level.values.tolist() == [1.22, 3.89, -0.64]
    assert list(map(stamp, level.times)) == [f"1990-01-25T{hour}:00:00Z" for hour in (12, 13, 15)]


def test_a_missing_value_is_reported_with_its_place(read):
    assert "line 12 (value 3)" in read(DIA)[0].warnings[0]
    assert "row 4" in read(dutch("datum;tijd;h [cm]"))[0].warnings[0]


def test_knmi_wind_is_that_of_the_hour_or_day_that_holds_the_time(read):
    speed, direction = read(HOURLY)
    times = seconds("1990-01-25T21:10", "1990-01-25T22:00", "1990-01-26T00:00", "1990-01-26T00:10")
    np.testing.assert_array_equal(speed.at(times), [23, 23, 15, np.nan])
    assert direction.values.tolist() == [250, 360]
    speed, direction = read(DAILY)
    np.testing.assert_array_equal(speed.at(times), [25.7, 25.7, 25.7, 13])
    assert "daily" in speed.warnings[0]


def test_gaps_do_not_count_as_record_but_a_change_of_step_does(read):
    hours = np.r_[0:300:3, 300:400, 500:600]
    times = np.datetime64("1990-01-01T00:00") + hours.astype("timedelta64[h]")
    (level,) = read("time,h\n" + "".join(f"{time},1\n" for time in times))
    assert years_covered(level) * YEAR / 3600 == pytest.approx(1.5 + 399.5 + 100)
    assert np.isnan(level.at(seconds("1990-01-19T12:00"))).all()


def test_files_of_one_station_are_joined(read):
    (level,) = read(DIA.replace("19900125", "19900126"), DIA, ISO)
    assert level.values.tolist() == [1.22, 3.89, -0.64] * 2
    assert "3 equal values" in level.warnings[-1]
    (level,) = read(DIA + DIA[DIA.index("[RKS]") :].replace("19900125", "19900126"))
    assert len(level.values) == 6


def test_an_unstated_time_zone_is_said_where_it_matters(read):
    days = "date,h\n1990-01-25,1\n1990-01-26,2\n"
    assert not read(ISO, DAILY)[0].warnings
    assert not read(days)[0].warnings
    assert "taken as UTC" in read(days, DAILY)[0].warnings[0]
    assert "taken as UTC" in read(ISO.replace("Z", ""))[0].warnings[0]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ([DIA[:-7]], "promises 4 values, not 3"),
        ([DIA[:-4]], "cut short"),
        ([DIA[:100]], "cut short"),
        ([DIA.replace("389", "3x9")], r"line 11 \(value 2\): '3x9/25'"),
        ([DIA.replace("WATHTE", "WATHTBRKD")], "holds 'WATHTBRKD'"),
        ([WATERINFO.replace("WATHTE", "Hm0")], "holds 'Hm0'"),
        ([WATERINFO.replace("TESTHVN", "ELDERS", 1)], "stations ELDERS, TESTHVN. Choose one with --station"),
        ([DIA.replace("I;cm", "I;el")], "unit 'el'"),
        ([DIA, DIA.replace("TESTHVN", "ELDERS")], r"at Testhaven \(TESTHVN\) and Testhaven \(ELDERS\)"),
        ([DIA, ISO.replace("3.89", "3.9")], "different values of sea_level at 1990-01-25T13:00"),
        ([ISO.replace("T15", "T12")], "row 4: the time 1990-01-25T12:00:00Z is a duplicate of row 2"),
        ([dutch("datum;tijd;waterstand")], "row 2: 122 m is not a plausible .*--unit cm"),
        (["time,a,b\n1990-01-25,1,2\n"], "'a', 'b' .* --column"),
        (["time,peil,wind\n1990-01-25,1,2\n"], "--column"),
        (["a,b\n1,2\n"], "no column of dates"),
        ([HOURLY.replace("310,19900126", "260,19900126")], "stations 310, 260"),
        ([HOURLY.replace("   FH,", "   FX,")], "no column FH"),
    ],
)
def test_what_is_wrong_is_named(read, contents, message):
    with pytest.raises(InputError, match=message):
        read(*contents)


@settings(max_examples=250)
@given(st.sampled_from([DIA, UNEVEN_DIA, HOURLY, DAILY, ISO, WATERINFO]), st.data())
def test_a_damaged_file_gives_a_series_or_an_input_error(read, content, data):
    start = data.draw(st.integers(0, len(content)))
    end = start + data.draw(st.sampled_from([0, 1, 5, 1000]))
    with suppress(InputError):
        for series in read(content[:start] + data.draw(st.text("09,;:/-e[\n ", max_size=4)) + content[end:]):
            assert np.isfinite(series.values).all()
            assert (np.diff(series.times) > 0).all()
            assert years_covered(series) > 0
