import pytest

from reliab.base.errors import InputError
from reliab.water.hydra.statistics import read_directions, read_exceedance, read_spreads


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="cp1252"):
        (tmp_path / "a.txt").write_bytes(text.encode(encoding))
        return tmp_path / "a.txt"

    return write


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("* coëfficiënt\r\n*\r\n 1.0\t1.000e+000  1\r\n2.0 1.0E-02 0.1", "cp1252"),
        ("% comment\n\n1 1 1\n2 0.01 0.1\n\n", "utf-16"),
        ("* from a spreadsheet\n1,0;1;1\n2,0;0,01;0,1\n", "utf-8-sig"),
    ],
)
def test_reads_a_column_per_sector(file, text, encoding):
    first, second = read_exceedance(file(text, encoding), 2)
    assert first.exceedance(1.5) == pytest.approx(0.1)
    assert second.value(0.001) == pytest.approx(4.0)


def test_minus_99_is_independence(file):
    assert read_spreads(file("0 -99.0 1.5\n6.5 -99 1.5"), 2) == (None, 1.5)


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_exceedance, "1 1 1\n2 0.1 0.1", "3 columns where 2"),
        (read_exceedance, "1 0.5\n2 0.6\n3 0.1", "column 2.*at 2.*cannot rise"),
        (read_exceedance, "1 1\n2 0.1\n3 x", "row 3"),
        (read_exceedance, "* only comments", "a.txt"),
        (read_directions, "180 0.5\n360 0.4", "sum to 0.9"),
        (lambda path: read_spreads(path, 1), "0 1.0\n6 1.2", "varies with the sea level"),
    ],
)
def test_names_the_fault(file, read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(file(text))
