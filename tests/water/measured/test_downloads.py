"""Series in the layouts that services hand out. The texts are invented; the files at the end are real."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliab.base.errors import InputError
from reliab.water.measured.choice import Conventions
from reliab.water.measured.reading import read_series
from reliab.water.measured.series import stamp, years_covered

NOOS = "# Location : {}\n# Unit : waterlevel\n# Timezone : GMT\n199001251200 1.22\n199001251300 {}\n"
LONG = (
    "time (UTC),station,parameter,value,unit\n"
    "1990-01-25 12:00,A,water level,122,cm\n1990-01-25 13:00,A,water level,389,cm\n"
    "1990-01-25 12:00,A,temperature,4,C\n1990-01-25 13:00,A,temperature,5,C\n"
    "1990-01-25 14:00,B,water level,1,cm\n1990-01-25 15:00,B,water level,2,cm\n"
)
EXPORT = (
    "MEETPUNT_IDENTIFICATIE;GROOTHEID_ CODE;EENHEID_CODE;WAARDEBEPALINGSMETHODE_CODE;WAARNEMINGDATUM;REFERENTIE;"
    "WAARNEMINGTIJD (MET/CET);NUMERIEKEWAARDE\n"
    "A;WATHTE;cm;other:F012;25-01-1990;13:00:00;;100\nA;WATHTE;cm;other:F012;25-01-1990;14:00:00;;110\n"
    "A;WATHTE;cm;other:F007;25-01-1990;13:00:00;;122\nA;WATHTE;cm;other:F007;25-01-1990;14:00:00;;389\n"
)
EXTREMES = (
    "[W3H]\nMUX;GETETM2\nLOC;A;Aa\nTYP;TN\n[MUX]\nMXP;1;GETETCDE\nMXE;1;T;DIMSLS\nMXP;2;WATHTE\nMXE;2;I;cm\n[WRD]\n"
    "19900125;1300;1/0;122:\n19900125;1330;2/0;-50:\n19900125;1400;1/0;389:\n19900125;1500;1/99;999:\n"
)
WIA = "[W3H]\nTYP;TE\nGHD;WATHTE\nEHD;I;cm\nPAR;NVT\nLOC;A;Aa\nTYD;19900125;1300;19900125;1400;60;min\n"
WIA += "[WRD]\n122/0:389/0:"
BY_YEAR = ";;1991;1992\n2;28;10;20\n;29;;21,5\n3;1;11;22\n"
POTENTIAL = (
    "POTENTIAL WIND STATION 240 INVENTED\nMEASURED AT 10.0 METER HEIGHT\n\n  DATE,TIME, DD,QDD, UP,QUP\n"
    "19500301,23,250,  2,106,  2\n19500301,24,990,  2, 60,  2\n"
    "19500302,01,260,  2,-99, -1\n19500302,02,270,  2,400,100\n"
)
GRDC = (
    "# Title: GRDC STATION DATA FILE\n# Station: INVENTED\n# Unit of measure: m³/s\n# DATA\n"
    "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n1991-02-28;--:--; 10.000; -999.000; 1\n"
    "1991-03-01;--:--; 11.000; -999.000; 1\n1991-03-02;--:--; -999.000; -999.000; -999\n"
)
LEVELS = [
    (NOOS.format("A", 3.89), {}),
    (NOOS.format("A", 3.89) + NOOS.format("B", 1), {"stations": ("a",)}),
    (LONG, {"stations": ("A",)}),
    (EXPORT, {}),
    (EXTREMES, {}),
    (WIA, {}),
    ("1990,1,25,12,1220\n1990,1,25,13,3890\n1990,1,25,14,-32767\n", {"unit": "mm"}),
    ("25 1 1990 12 0 1.22\n25 1 1990 13 0 3.89\n", {}),
    ("YY MM DD hh mm level\n1990 01 25 12 00 1.22\n1990 01 25 13 00 3.89\n", {}),
    ("datum;dag;maand;jaar;uur;peil\n25-01-90;25;jan;1990;12;1,22\n25-01-90;25;jan;1990;13;3,89\n", {}),
    ("year,month,day,hour,h\n1990.0,1.0,25.0,12.0,1.22\n1990.0,1.0,25.0,13.0,3.89\n", {}),
    ("time\tlevel at the quay\n1990-01-25T12:00\t1.22\n1990-01-25T13:00\t3.89\n", {}),
    (LONG.replace("13:00,A,water level", "13:00,a,Water  level"), {"stations": ("A",)}),
    ("time MET,level_cm\n199001251300,122\n199001251400,389\n", {}),
    (NOOS.format("A", 3.89) + "199001251400 NaN\n", {}),
    ("date,12:00,13:00\n1990-01-25,1.22,3.89\n", {}),
    ("time MET,h\n1990-01-25 13:00,1.22\n1990-01-25 14:00,3.89\n1990-01-25 14:00,3.890\n", {}),
    ("time,h\n1990012512,1.22\ntime,h\n1990012513,3.89\n1990012514,storing\n", {"missing": ("storing",)}),
    ("Unit:\tcm\nTime zone:\t+02:00\nDate\tTime\tValue\tState of value\n25-01-1990\t14:00\t122\t200\n"
     "25-01-1990\t15:00\t389\t200\n25-01-1990\t16:00\t---\t255\n", {}),
]  # fmt: skip


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("downloads") / "series.txt"

    def read(content, **conventions):
        path.write_text(content, encoding="cp1252")
        return read_series([path], Conventions(**conventions))

    return read


def readings(series):
    return {stamp(time)[:16]: value for time, value in zip(series.times, series.values, strict=True)}


@pytest.mark.parametrize(("content", "conventions"), LEVELS)
def test_every_layout_gives_the_same_levels(read, content, conventions):
    (level,) = read(content, **conventions)
    assert level.quantity.name == "sea_level"
    assert readings(level) == {"1990-01-25T12:00": 1.22, "1990-01-25T13:00": 3.89}


@pytest.mark.parametrize("content", [BY_YEAR, "dag;1991;1992\n28-feb;10;20\n29-feb;;21,5\n1-mrt;11;22\n"])
def test_a_column_for_each_year(read, content):
    (flow,) = read(content, name="discharge")
    assert flow.quantity.name == "discharge" and not flow.warnings
    assert flow.values.tolist() == [10, 11, 20, 21.5, 22]
    assert readings(flow)["1992-02-29T00:00"] == 21.5
    assert "1991-02-29 (row 3)" in read(content.replace(";;21", ";9;21"))[0].warnings[0]


def test_a_column_for_each_day_of_the_month(read):
    days = ",".join(map(str, range(1, 32)))
    (level,) = read(f"year,month,{days}\n1991,1{',5' * 31}\n1991,2,{days[:-9]},,,\n")
    assert len(level.values) == 59 and readings(level)["1991-02-28T00:00"] == 28


def test_layouts_that_are_known_by_description_say_so(read):
    speed, direction = read(POTENTIAL)
    assert readings(speed) == {"1950-03-01T22:30": 10.6, "1950-03-01T23:30": 6}
    assert (direction.values.tolist(), str(speed.station)) == ([250, 260, 270], "240")
    (flow,) = read(GRDC)
    assert (flow.quantity.name, readings(flow)) == ("discharge", {"1991-02-28T00:00": 10, "1991-03-01T00:00": 11})
    assert all("not tried on a real file" in series.warnings[-1] for series in (speed, flow))


def test_what_is_passed_over_is_named_and_can_be_chosen(read):
    assert "also holds 'temperature' at A" in read(LONG, stations=("A",))[0].warnings[0]
    assert "also holds 'WATHTE astronomical'" in read(EXPORT)[0].warnings[0]
    (tide,) = read(EXPORT, column="wathte astronomical")
    assert tide.values.tolist() == [1, 1.1] and "computed and not measured" in tide.warnings[0]


def test_a_column_that_is_only_taken_for_a_level_says_so(read):
    unnamed = "date,gauge_3\n1990-01-25,35\n1990-01-26,30\n"
    assert "taken for a water level in m" in read(unnamed)[0].warnings[0]
    assert not read(unnamed, unit="cfs")[0].warnings
    waves = LONG[: LONG.index("1990-01-25 12:00,A,temp")].replace("water level", "wave height")
    assert "'wave height', which is taken for a water level" in read(waves)[0].warnings[0]


def test_a_named_speed_with_its_direction_beside_it(read):
    rows = "".join(f"1990-01-25 1{hour}:00;Windsnelheid t.o.v. Sea Level;5,{hour};270;m/s;1000\n" for hour in (2, 3))
    speed, direction = read("Datum;Parameter;Meting;Windrichting;Eenheid;Hoogte\n" + rows)
    assert (speed.quantity.name, speed.values.tolist(), direction.values[0]) == ("wind_speed", [5.2, 5.3], 270)


def test_annual_maxima_are_sent_to_the_fit(read):
    years = range(1980, 1990)
    assert "reliab fit" in read("date,h\n" + "".join(f"{year}-01-15,3.{year}\n" for year in years))[0].warnings[0]
    with pytest.raises(InputError, match="reliab fit"):
        read("Year,SeaLevel\n" + "".join(f"{year},1.5\n" for year in years))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LONG.replace(",A,", ",Pier (north),").replace(",B,", ",Pier (south),"), "Choose one with --station"),
        (LONG, "stations A, B. Choose one with --station"),
        (NOOS.format("A", 1) + NOOS.format("B", 2).replace("1990", "1991"), "stations A, B"),
        (LONG.replace("B,water level", "A,waterstand"), "'water level', 'waterstand'. Choose one with --column"),
        (EXPORT.replace("F007", "F012"), "computed and not measured"),
        (WIA.replace("WATHTE", "WATHTBRKD"), "holds 'WATHTBRKD'"),
        ("time (local),h\n1990-01-25 13:00,1\n", "does not settle the time zone"),
        (BY_YEAR.replace("22", "2200"), "--name discharge"),
        ("maand;1991;1992\njan;1;2\nfeb;3;4\n", "a column for each year, so a row begins with a month and a day"),
        ("275A Test\n275A Test  199601011" + " 1000" * 12 + "\n", "twelve hours to a row"),
    ],
)
def test_what_cannot_be_read_as_one_series(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@settings(max_examples=200)
@given(st.sampled_from([*LEVELS, (BY_YEAR, {}), (POTENTIAL, {}), (GRDC, {})]), st.data())
def test_a_damaged_download_gives_a_series_or_an_input_error(read, sample, data):
    content, conventions = sample
    start = data.draw(st.integers(0, len(content)))
    end = start + data.draw(st.sampled_from([0, 1, 5, 1000]))
    with suppress(InputError):
        damaged = content[:start] + data.draw(st.text("09,;:/-e#\n ", max_size=4)) + content[end:]
        assert all(years_covered(series) > 0 for series in read(damaged, **conventions))


@pytest.mark.parametrize(
    ("name", "conventions", "count", "highest", "at"),
    [
        ("waterinfo_IJmuiden_1953-1955.csv", {}, 8952, 3.85, "1953-02-01T04:40"),
        ("20200608_069_20200507.csv", {}, 144, 1.2, "2020-05-07T13:50"),
        ("20200608_069_20200507.csv", {"column": "WATHTBRKD"}, 144, 1.29, "2020-05-07T13:50"),
        ("NVT_WATHTE_SCHE_20200507.csv", {}, 144, 1.2, "2020-05-07T13:50"),
        ("joined_waterinfo_two_stations.csv", {"stations": ("Driel beneden",)}, 4, 7.17, "1989-12-31T23:00"),
        ("hoek_har.dia", {"stations": ("HOEKVHLD",)}, 8470, 2.84, "1990-02-27T15:05"),
        ("hoek_har.dia", {"stations": ("Haringvliet 10",)}, 4586, 2.91, "1990-02-27T14:38"),
        ("VLISSGN_ext.txt", {"column": "WATHTBRKD"}, 705, 2.84, "2019-09-30T01:30"),
        ("diawia_HOEKVHLD_astro_tijdreeks.wia", {"column": "WATHTBRKD"}, 52704, 1.6, "2020-10-18T02:10"),
        ("VLISSGN_waterlevel_20180101_20180401.noos", {}, 12752, 3.6, "2018-01-03T13:30"),
        ("debiet_Lobith_1901-1915_tabel.csv", {}, 5478, 7475, "1914-03-19T00:00"),
        ("debiet_Lobith_1950-2016_tabel.csv", {"name": "discharge"}, 24465, 11885, "1995-01-31T00:00"),
        ("wiski_1016_PBF_2000.csv", {}, 26643, 7.768, "2000-06-06T00:30"),
        ("uhslc_QuiNhon_1994-1997.csv", {"unit": "mm"}, 26297, 2.67, "1995-12-22T14:00"),
    ],
)
def test_real_downloads(reference_data, name, conventions, count, highest, at):
    (series,) = read_series([reference_data / "observations" / "more" / name], Conventions(**conventions))
    assert (len(series.values), series.values.max()) == (count, highest)
    assert stamp(series.times[series.values.argmax()]).startswith(at)
