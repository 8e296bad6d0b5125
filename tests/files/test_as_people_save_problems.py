"""Problem files as people save and mistype them, and their limits."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reliab
from reliab.base.errors import InputError
from reliab.files.expression import Expression

PROBLEM = """format = 1
title = "Eén dijk"

[limit_state]
expression = "R - k * S"

[parameters]
k = 1.0

[variables.R]
distribution = "Normal"
mean = 10.0
std = 4.0

[variables.S]
distribution = "NORMAL"
mean = 0.0
std = 3.0

[[correlations]]
between = ["R", "S"]
rho = 0.0

[observations]
file = "storms.csv"
years = 100
"""
STORMS = "R,S\n1.5,2.5\n3.5,4.5\n"


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("problems")

    def load(content=PROBLEM, storms=STORMS, values=None):
        (folder / "p.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        (folder / "storms.csv").write_text(storms)
        return reliab.load(folder / "p.toml", values)

    return load


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding_line_end_and_letter_case(load, encoding, line_end):
    problem = load(PROBLEM.replace("\n", line_end).encode(encoding))
    assert problem.title == "Eén dijk"
    assert reliab.solve(problem, "Form").beta == pytest.approx(2)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("10.0", "10,5", r"line 12: write 10,5 with a decimal point, not a comma: 10\.5"),
        ("10.0", "1.250,5", r"comma: 1250\.5"),
        ("10.0", '"10,5"', r"variables\.R\.mean: .* decimal point and without quotes: 10\.5"),
        ('"storms.csv"', r'"C:\Users\an\storms.csv"', r'line 25: .*forward slashes, "C:/Users/an/storms\.csv"'),
        ('"storms.csv"', r'"data\new\table.csv"', r"observations\.file: .*single quotes, 'data\\new\\table\.csv'"),
        ('"Normal"', "“normal”", "line 11: write straight quotes"),
        ('"Normal"', "normal", "line 11: put text in quotes"),
        ("= 10.0", "=\N{NO-BREAK SPACE}10.0", "line 12: .*no-break space"),
        ("R - k", "R – k", "minus sign as -"),
        ("format = 1", 'format = "1"', "without quotes"),
        ("mean = 10.0", "a." * 100_000 + "mean = 10.0", "limit of 32 deep"),
        ("10.0", "9" * 400, "too large"),
        ("10.0", "9" * 5000, "too large"),
        ("10.0", "[" * 40 + "]" * 40, "limit of 32 deep"),
        ("10.0", "[" * 5000 + "]" * 5000, "limit of 32 deep"),
        ("10.0", "10.0 #" + "x" * 5_000_000, "limit of 5 MB"),
        ("[variables.R]", "".join(f"[variables.x{n}]\n" for n in range(5000)) + "[variables.R]", "limit is 5,000"),
        ("R - k", "9**9**9 - k", "too large"),
        ("R - k", "(" * 200 + "R" + ")" * 200 + " - k", "nested more than 100"),
        ("R - k", "R + " * 30_000 + "k", "at most 100,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_or_a_limit_gets_its_remedy(load, right, wrong, message):
    with pytest.raises(InputError, match=message):
        load(PROBLEM.replace(right, wrong))


def test_observations_as_people_save_them(load):
    def observed(*arguments):
        return {name: column.tolist() for name, column in load(*arguments).model.observations.columns.items()}

    assert observed(PROBLEM, "Stormen;\n s ;r;opmerking\n2,5;1,5;a\n\n4,5;3,5\n") == observed()
    with pytest.raises(InputError, match=r"""row 2, column 'S': '1,250' .* decimal = "," for 1\.25"""):
        observed(PROBLEM, "S;x\n1,250;1\n2,500;1\n")
    assert observed(PROBLEM + 'decimal = ","', "S;x\n1,250;1\n2,500;1\n") == {"S": [1.25, 2.5]}
    with pytest.raises(InputError, match=r"'S \[cm\]' is in cm, where m\+NAP is needed"):
        observed(PROBLEM.replace("std = 3.0", 'std = 3.0\nunit = "m+NAP"'), "S [cm]\n250\n450\n")
    assert observed(PROBLEM.replace("S", "r"), "r\n1\n2\n") == {"r": [1, 2]}
    with pytest.raises(InputError, match=r"row 4, .* duplicate of row 2"):
        observed(PROBLEM, "date,S\n25-01-1990,3\n27-02-1990,3\n25-01-1990,3\n")


VALUES = [
    *["0", "-1", "1e308", "1e-320", "nan", "inf", "true", "1979-05-27", '""', '"R"', '"coast"', '"\\u0000"'],
    *["[]", "[1, 2]", '["R", "R"]', "[[]]", "[{}]", "{}", "{ kind = 1 }", "{ R = 1 }", '{ name = "overflow" }'],
    *['"gumbel"', '"lognormal"', '"weibull"', '"exponential"', '"observations"', "1,5"],
]
KEYS = [
    *["model", "site", "units", "parameters", "variables", "correlations", "limit_state", "events_per_year"],
    *["lower", "upper", "s", "pearson", "name", "intermediates", "sheet", "R", "R.mean", "correlations.1.rho"],
]


@settings(max_examples=400)
@given(st.data())
def test_a_damaged_problem_file_loads_or_gives_an_input_error(load, data):
    lines = PROBLEM.split("\n")
    for _ in range(data.draw(st.integers(1, 2))):
        number, value = data.draw(st.integers(0, len(lines) - 1)), data.draw(st.sampled_from(VALUES))
        own, other = lines[number].partition(" =")[0], data.draw(st.sampled_from(KEYS))
        lines[number] = data.draw(st.sampled_from([f"{own} = {value}", f"{other} = {value}", ""]))
    values = data.draw(st.dictionaries(st.sampled_from(KEYS), st.sampled_from([1.0, "x", [1]]), max_size=1))
    with suppress(InputError):
        assert load("\n".join(lines), values=values).model.names


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"+-*/()<,. 09eR", "**", "min(", "where(", "1e999"]) | st.text(max_size=1)))
def test_any_text_is_a_formula_or_an_input_error(pieces):
    with suppress(InputError):
        assert all(name in "".join(pieces) for name in Expression("".join(pieces)).names)
