import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliab import InputError
from reliab.programs.text import Output, decoded, encoding_of, filled, placeholders

F = Output(None, r"F = (\S+)")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_survives_the_template_and_the_pattern(value):
    assert F.read(filled("F = {{ x }}\r\n", {"x": value}).encode()) == value


@given(st.binary(max_size=40), st.sampled_from([b"", b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf"]))
def test_a_template_keeps_its_bytes_whatever_its_encoding(content, mark):
    assert decoded(mark + content).encode(encoding_of(mark + content)) == mark + content


@given(st.text("{}: xf.1\n'", max_size=20))
def test_any_template_is_filled_or_refused(text):
    try:
        names = placeholders(text)
    except InputError:
        return
    assert isinstance(filled(text, dict.fromkeys(names, 1.5)), str)


@pytest.mark.parametrize(
    ("content", "number"),
    [
        (b"F = 1.25D+01", 12.5),
        (b"F = 0.15-100", 0.15e-100),
        (b"F = 1,25\r\n", 1.25),
        (b"F = .5, done", 0.5),
        ("F = -2\r\n".encode("utf-16"), -2),
        ("helling 18°\nF = 3\nF = 3.0".encode("cp1252"), 3),
    ],
)
def test_numbers_as_programs_print_them(content, number):
    assert F.read(content) == number


@pytest.mark.parametrize(
    "content", [b"F = NaN", b"F = ******", b"F = 1e999", b"F = 1,250.5", b"G = 1", b"F = 1\nF = 2"]
)
def test_what_is_not_one_number_is_no_answer(content):
    with pytest.raises(ValueError, match="holds"):
        F.read(content)


def test_the_last_of_an_iteration_can_be_chosen():
    assert Output(None, F.pattern, "last").read(b"F = 1\nF = 2") == 2
