import csv
import io
import zipfile
from contextlib import suppress
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliab.base.errors import InputError
from reliab.tables import read_table, write_table
from reliab.tables.dates import time_zone


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


SAVED_AS = {
    "clean": "h,v\n3.3,26.6\n-0.5,25\n",
    "dutch": "h;v\r\n3,3;26,6\r\n-0,5;25",
    "tabs": "h\tv\n3,3\t26,6\n-0,5\t25\n",
    "aligned with tabs": "h\t\tv\n3.3\t26.6\n-0.5\t\t25\n",
    "blanks": "   h     v\n 3.3  26.6\n-0.5    25\n",
    "blanks and decimal commas": "h v\n3,3 26,6\n-0,5 25\n",
    "blanks and units": "h [m] v [m/s]\n3.3 26.6\n-0.5 25\n",
    "blanks and times": "time h v\n1990-01-25 14:00 3.3 26.6\n1990-02-27 02:00 -0.5 25\n",
    "sep line": "sep=|\nh|v\n3.3|26.6\n-0.5|25\n",
    "quoted decimal commas": '"h","v"\n"3,3","26,6"\n"-0,5","25"\n',
    "title": "Storms; Vlissingen, 1976-1994\n\nh,v\n3.3,26.6\n-0.5,25\n",
    "title of two words": "Storms Vlissingen\nh v\n3.3 26.6\n-0.5 25\n",
    "title from Excel": "Storms;\n;\nh;v\n3,3;26,6\n;\n-0,5;25\n;\n",
    "title that is a year": "1990\nh;v\n3,3;26,6\n-0,5;25\n",
    "export details": "Exported,2024-01-31\nStation,Vlissingen\n\nh,v\n3.3,26.6\n-0.5,25\n",
    "comments": "# a, b\nh,v\n# c, d\n3.3,26.6\n#9,9\n-0.5,25\n",
    "many comments": "# a, b\n" * 300 + "h,v\n3.3,26.6\n-0.5,25\n",
    "header in a comment": "# measured\n# h v\n3.3 26.6\n-0.5 25\n",
    "row of units": "h,v\nm+NAP,m/s\n3.3,26.6\n-0.5,25\n",
    "case and spaces": " H , V \n 3.3 , 26.6\n\n  \n−0.5,2.5E1\n",
    "extra columns": ',note,v,h,\n0,"a, ""b""\nc",26.6,3.3,\n1,,25,-0.5,\n',
    "margin": ";h;v\n;3,3;26,6\n;-0,5;25\n",
}


@pytest.mark.parametrize("expect", [(), ("h", "v")])
@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_however_it_was_saved_the_numbers_are_the_same(read, content, expect):
    table = read(content, expect=expect)
    assert table.numbers("h").tolist() == [3.3, -0.5]
    assert table.numbers("v").tolist() == [26.6, 25]


@pytest.mark.parametrize("title", ["", "Vlissingen, storms\n"])
@pytest.mark.parametrize("name", ["h", "Water level"])
def test_a_single_column_with_decimal_commas(read, name, title):
    assert read(f"{title}{name}\n3,3\n4\n2,25\n").numbers(name).tolist() == [3.3, 4, 2.25]


def test_a_header_may_hold_numbers_and_a_table_none(read):
    assert read("Wind\nlevel;30;60\n2,5;1;2\n3;4;5\n").numbers("60").tolist() == [2, 5]
    assert read("Sections\nid,location\nA,Den Helder\nB,\n").text("location") == ["Den Helder", ""]


def test_a_table_without_header(read):
    table = read("* level, chance\n% x\n1.250\t 1E+00\n2.5   5E-01", header=False, comments="*%")
    assert table.matrix().tolist() == [[1.25, 1], [2.5, 0.5]]
    assert table.notes == ("level, chance", "x")
    assert read("1,5 2,5\n3,5 4", header=False).matrix().tolist() == [[1.5, 2.5], [3.5, 4]]


def test_letter_case_tells_columns_apart_only_where_nothing_else_does(read):
    table = read("R,r,Sea Level [cm]\n1,2,3\n")
    assert [table.number(0, name) for name in ("R", "r", "sea_level")] == [1, 2, 3]
    assert table.units == ("", "", "cm")


@pytest.mark.parametrize(
    ("content", "options", "first"),
    [
        ("q;n\n1,250;1\n2,5;1", {}, 1.25),
        ("q;n\n1.250;1\n980,5;1", {}, 1250),
        ("q;n\n1,250;1\n1,250,000;1", {}, 1250),
        ("q;h\n1,250;3,5", {}, 1.25),
        ("q;n\n0,250;1", {}, 0.25),
        ("q;n\n1 250,5;1", {}, 1250.5),
        ("q,n\n1.250,1\n980,1", {}, 1.25),
        ("q n\n1.250 1", {}, 1.25),
        ("q;n\n1,250;1", {"decimal": ","}, 1.25),
        ("q;n\n1,250;1", {"decimal": "."}, 1250),
    ],
)
def test_the_file_or_the_option_settles_the_decimal_mark(read, content, options, first):
    assert read(content, **options).numbers("q")[0] == first


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "q;n\n1,250;1",
            r"""row 2, column 'q': '1,250' .* decimal = "\." for 1250 or decimal = "," for 1\.25""",
        ),
        ("q;n\n1.250;1\n980;1", "row 2, column 'q': '1.250' can be read in two ways"),
        ("q;h\n1.250;3,5", "two ways"),
        ("q;h\n1,250;3.5", "two ways"),
        ("q,n\n1,1\n\n,2", "row 4, column 'q': the value is missing"),
        ("q,n\nn/a,n/a\n1,2", "row 2, column 'q': the value is missing"),
        ("q,n\n1,1\n#N/B,2", "row 3, column 'q': the value is missing"),
        ("q n\n1 1\n2\n3 3", "row 3: .* a value is missing"),
        ("q,n\n3,3,26,6", "row 2: the row has 4 cells .* decimal commas"),
        ("q,n\n1e999,1", "too large"),
        ("q,n\n10³,1", "not a number"),
        ("q,n\n1,1\n2,1\n1.0,1", "row 4, column 'q': '1.0' is a duplicate of row 2"),
        ("q,q\n1,2", "columns 1 and 2 are both called 'q'"),
        ("id,q\na,1\nb,2\nTotaal,3", "row 4: 'Totaal' looks like a summary"),
        ('q,n\n1,"a\n2,b\n', "row 2: a quote"),
        ("p,n\n1,2", "no column 'q'; its columns are 'p', 'n'"),
        ("1,2\n3,4", "no header"),
        ("q,n\n", "no rows"),
        (" \n", "empty"),
        pytest.param("q,n\n" + "1," * 600_000, "row 2 is longer than the limit", id="long line"),
        pytest.param("q" + ",n" * 17_000 + "\n1,2", "the limit is 16,384", id="many columns"),
    ],
)
def test_what_cannot_be_trusted_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content).numbers("q", unique=True)


@pytest.mark.parametrize(
    "cell",
    [
        "1990-01-25T14:00:00",
        "1990/1/25 14:00",
        "25-01-1990 14:00",
        "25.1.1990 14.00",
        "1/25/1990 2:00 PM",
        "25 januari 1990 14:00",
        "25-Jan-1990 14:00:00.000",
        "199001251400",
        "1990-01-25T15:00+01:00",
        "1990-01-25T14:00Z",
    ],
)
def test_dutch_and_iso_dates(read, cell):
    assert read(f"t;h\n{cell};1").times("t").tolist() == [datetime(1990, 1, 25, 14)]


def test_the_column_or_the_option_settles_the_order_of_dates(read):
    assert read("t\n03-04-1990\n13-04-1990").times("t")[0] == np.datetime64("1990-04-03")
    assert read("t\n03-04-1990\n04-13-1990").times("t")[0] == np.datetime64("1990-03-04")
    assert read("t\n03-04-1990", date_order="dmy").times("t")[0] == np.datetime64("1990-04-03")
    with pytest.raises(InputError, match=r"""row 2, column 't': '03-04-1990' .* --date-order "dmy" for 03 April"""):
        read("t\n03-04-1990", flags=True).times("t")
    with pytest.raises(InputError, match="spreadsheet's count of days"):
        read("t;h\n32882,25;1").times("t")
    for cell in ("04-13-1990", "31-02-1990", "13-04-90", "13-04-1990 25:00"):
        with pytest.raises(InputError, match=r"row 3.* is not a date"):
            read(f"t,h\n13-04-1990,1\n{cell},1").times("t")


def test_the_repeated_hour_at_the_end_of_summer_time(read):
    clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    table = read("day,clock\n" + "".join(f"29-10-2000,{clock}\n" for clock in clocks))
    times = table.times("day", clock="clock", zone=time_zone("Europe/Amsterdam"))
    assert times[0] == np.datetime64("2000-10-28T23:30")
    assert set(np.diff(times)) == {np.timedelta64(30, "m")}


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Storms")
    for row in [["Vlissingen"], [], [None, "Time", "h"], [None, datetime(1990, 4, 3, 14), 1.125]]:
        sheet.append(row)
    sheet.append([None, "25-01-1991", "3,5"])
    path = tmp_path / "storms.xlsx"
    book.save(path)
    table = read_table(path)
    assert table.numbers("h").tolist() == [1.125, 3.5]
    assert table.times("time").tolist() == [datetime(1990, 4, 3, 14), datetime(1991, 1, 25)]
    assert table.place(1, "h").endswith("row 5, column 'h'")
    assert len(read_table(path, sheet="storms")) == 2
    with pytest.raises(InputError, match="no sheet 'Wind'; it has Sheet, Storms"):
        read_table(path, sheet="Wind")
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="cut short"):
        read_table(path)


def test_a_cover_sheet_is_passed_over(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Storms of Vlissingen"])
    sheet = book.create_sheet("Data")
    sheet.append(["H"])
    sheet.append([3.5])
    book.save(tmp_path / "storms.xlsx")
    assert read_table(tmp_path / "storms.xlsx", expect=["h"]).numbers("h").tolist() == [3.5]


@given(st.data())
def test_a_damaged_workbook_gives_a_table_or_an_input_error(read, data):
    book, saved, damaged = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in [["time", "h"], [datetime(1990, 1, 25), 3.5]]:
        book.active.append(row)
    book.save(saved)
    victim = data.draw(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"]))
    with zipfile.ZipFile(saved) as whole, zipfile.ZipFile(damaged, "w") as archive:
        for name in whole.namelist():
            part = bytearray(whole.read(name))
            if name == victim:
                part[data.draw(st.integers(0, len(part) - 1))] = data.draw(st.sampled_from(b'09Ae<" '))
            archive.writestr(name, bytes(part))
    with suppress(InputError):
        assert np.isfinite(read(damaged.getvalue(), expect=["h"]).numbers("h")).all()


def test_written_text_is_no_formula_and_numbers_stay_numbers(tmp_path):
    cells = ["=1+1", "+A1", "-A1", " @SUM(A1)", "a;=1", "-1.5", -2.5, None, np.nan, 'a,"b"']
    write_table(tmp_path / "out.csv", ["=name"], [cells])
    with (tmp_path / "out.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [
            ["'=name"],
            ["'=1+1", "'+A1", "'-A1", "' @SUM(A1)", "a;'=1", "-1.5", "-2.5", "", "", 'a,"b"'],
        ]


@given(
    rows=st.lists(st.tuples(*[st.floats(-1e6, 1e6)] * 2), min_size=1, max_size=6),
    dialect=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Meting één", "Storms; 1990, Vlissingen"]),
)
def test_numbers_survive_any_dialect(read, rows, dialect, encoding, line_end, title):
    separator, decimal = dialect
    body = [separator.join(f"{value:.2f}".replace(".", decimal) for value in row) for row in rows]
    table = read(line_end.join([title, f"H{separator}v ", *body]).encode(encoding))
    np.testing.assert_allclose(table.matrix(), rows, atol=0.00501, rtol=0)


PIECES = [
    *',;\t \n\n\n"#.-e',
    "h",
    "1",
    "250",
    "sep=",
    "[m]",
    "03-04-1990",
    "00-00-1990",
    "0001-01-01",
    " 24:00",
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=30).map("".join), st.booleans())
def test_any_text_gives_a_table_or_an_input_error(read, content, header):
    with suppress(InputError):
        table = read(content, header=header)
        for column in range(len(table.columns)):
            with suppress(InputError):
                assert np.isfinite(table.numbers(column)).all()
            with suppress(InputError):
                assert len(table.times(column, zone=time_zone("Europe/Amsterdam"))) == len(table)
