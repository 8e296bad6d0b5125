"""Layouts beyond a plain table, and frequency lines. All data are invented, but for the reference files."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliab.base.errors import InputError
from reliab.tables import check_table_output, read_table
from reliab.tables.exceedance import frequency_line_text, read_exceedance

PROBLEM = """
[limit_state]
expression = "crest - h"
[parameters]
crest = 5
[variables.h]
distribution = "gumbel"
location = 3
scale = 0.3
unit = "m"
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("layouts") / "table.txt"

    def save(text):
        path.write_text(text, encoding="utf-8")
        return path

    return save


def test_a_preamble_and_text_for_a_gap(saved):
    table = read_table(saved("Station Name:\tA\n# Time zone : MET\nDate\tValue\n2000-01-01\t---\n2000-01-02\t2\n"))
    assert table.preamble == {"station_name": "A", "time_zone": "MET"}
    np.testing.assert_array_equal(table.numbers("value", missing=np.nan), [np.nan, 2])


def test_a_row_of_field_widths_is_no_data(saved):
    table = read_table(saved("# peaks\nsite\tday\tpeak\n15s\t10d\t8s\nA\t2000-03-22\t3640\nA\t2001-06-08\t3800\n"))
    assert table.numbers("peak").tolist() == [3640, 3800]


def test_cells_beyond_an_empty_column_are_left_and_named(saved):
    table = read_table(saved("a;b;;;\n1;2;;;\n3;4;;mean;2\n;;;max;3\n"))
    assert table.matrix().tolist() == [[1, 2], [3, 4]]
    assert "from row 3" in table.remarks[0]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("# Zone : GMT\n201801010000  2.5\n201801010010  2.4\n", ("1", "2")),
        ("1994,1,870\n1994,2,900\n", ("1", "2", "3")),
        ("Title\n1990-01-25;1,5\n1990-01-26;2\n", ("1", "2")),
        ("a;b\n1990-01-25;1,5\n1990-01-26;2\n", ("a", "b")),
        ("# a b\n1 2\n3 4\n", ("a", "b")),
    ],
)
def test_the_file_may_decide_whether_it_has_a_header(saved, text, columns):
    table = read_table(saved(text), header=None)
    assert (table.columns, len(table)) == (columns, 2)


def test_a_header_that_stands_too_low_names_the_limit(saved):
    with pytest.raises(InputError, match="row 251, and the limit is 200"):
        read_table(saved("a remark\n" * 250 + "id,crest\nnorth,5\n"), expect=["crest"])


def test_workbooks_in_a_batch(cli, tmp_path):
    (tmp_path / "p.toml").write_text(PROBLEM)
    book = openpyxl.Workbook()
    for row in (["crest"], [5], ["=A2+1"]):
        book.active.append(row)
    book.create_sheet("later").append(["crest"])
    book.save(tmp_path / "rows.xlsx")
    outcome = cli("batch", "p.toml", "--table", "rows.xlsx", "--output", "out.csv", "--solver", "form", "--workers", 1)
    assert outcome.status == 1
    assert "the sheet 'Sheet' is read; the option `sheet` takes 'later'" in outcome.err
    assert "has no stored value; open the workbook in Excel" in (tmp_path / "out.csv").read_text()


@pytest.mark.parametrize("unit", ["ft", "feet", "inch", "centimetres"])
def test_a_length_in_another_unit_is_refused(saved, unit):
    with pytest.raises(InputError, match=f"is in {unit}"):
        read_table(saved(f"h [{unit}]\n3.5\n")).require_unit("h", "m+NAP")


@pytest.mark.parametrize(("value", "message"), [(-999, "row 4, column 'h': -999 is a code"), (320, "320 in row 3")])
def test_observations_that_cannot_be_storms(cli, tmp_path, value, message):
    (tmp_path / "storms.csv").write_text("h\n3.1\n3.2\n" + f"{value}\n" + "3.3\n3.4\n" * 10)
    (tmp_path / "p.toml").write_text(PROBLEM + '[observations]\nfile = "storms.csv"\nyears = 10\n')
    outcome = cli("solve", "p.toml", "--solver", "de-haan")
    assert outcome.status and message in " ".join((outcome.err + outcome.out).split())


def test_a_table_replaces_no_other_kind_of_file(tmp_path):
    check_table_output(tmp_path / "report.docx")
    (tmp_path / "report.docx").write_text("mine")
    with pytest.raises(InputError, match="is kept"):
        check_table_output(tmp_path / "report.docx")


@pytest.mark.parametrize(
    ("text", "probabilities", "frequencies"),
    [
        ("2,0.1\n3,0.01\n", [0.1, 0.01], None),
        ("kans;peil\n0,01;3\n0,1;2\n", [0.1, 0.01], None),
        ("return period,level\n10,2\n100,3\n", None, [0.1, 0.01]),
        ("level frequency\n2 1.5\n3 0.01\n", None, [1.5, 0.01]),
        ("    2\n  2.000000  1.5\n  3.000000  9.4E-06\n", None, [1.5, 9.4e-6]),
        ("Value  Failure probability  Return period (year)  Beta\n2. 0.5E+00 1.4427 0.\n3. 0.75E-01 12.827 1.44\n",
         [0.5, 0.075], [np.log(2), -np.log(0.925)]),
    ],
)  # fmt: skip
def test_each_kind_of_exceedance_table_keeps_its_meaning(saved, text, probabilities, frequencies):
    line = read_exceedance(saved(text))
    assert line.values.tolist() == [2, 3]
    assert line.probabilities == pytest.approx(probabilities or 1 - np.exp(-np.array(frequencies)))
    assert line.frequencies is None if frequencies is None else line.frequencies == pytest.approx(frequencies)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\n2 0.1\n3 0.01\n", "with 3 rows .* has 2 rows"),
        ("h,p\n2,0.1\n4,0.01\n3,0.001\n", "row 3: 4 has the probability 0.01, and 3 in row 4"),
        ("h,p\n2,10\n3,100\n", "row 2: 10 cannot be a probability"),
        ("h\n2.5\n3.5\n", "two columns"),
    ],
)
def test_a_faulty_exceedance_table(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_exceedance(saved(text))


@given(st.lists(st.integers(-5000, 50_000), min_size=2, max_size=9, unique=True), st.floats(1e-12, 50))
def test_a_written_frequency_line_reads_back(saved, millimetres, highest):
    levels = np.sort(millimetres) / 1000
    frequencies = highest * 0.5 ** np.arange(len(levels))
    line = read_exceedance(saved(frequency_line_text(levels[::-1], frequencies[::-1])))
    assert line.values == pytest.approx(levels) and line.frequencies == pytest.approx(frequencies, rel=1e-7)


def test_the_official_lines(reference_data):
    folder = reference_data / "hydra" / "profiles"
    assert len(read_exceedance(folder / "hfreq.txt").values) == 46
    stated = np.loadtxt(folder / "DESIGNTABLE_RW096_water_level.txt", skiprows=1)[:, 2]
    assert 1 / read_exceedance(folder / "DESIGNTABLE_RW096_water_level.txt").frequencies == pytest.approx(stated, 1e-4)
    with pytest.raises(InputError, match="swapped"):
        read_exceedance(folder / "DESIGNTABLE_13-6_0003.txt")
