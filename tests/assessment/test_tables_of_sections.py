import openpyxl
import pytest

import reliab
from trajectories import write_trajectory

HEADER = "section,start,end,scenario,weight,status,cross_section_probability\n"
CLEAN = HEADER + "01,0,1250.5,a,0.25,,0.002\n01,0,1250.5,b,0.75,,0.0001\n02,1250.5,2000,,,not_relevant,\n"


def assessed(folder, table, top=(), **keys):
    return reliab.assess(write_trajectory(folder, {"m": {"sections": table} | keys}, **dict(top)))


@pytest.mark.parametrize(
    "table",
    [
        "Dijkring\n\nSection;Start (m);End (m);Scenario;Weight;Status;Cross section probability\r\n"
        "01;0;1250,5;a;0,25;;2,0E-03\r\n01;0;1250,5;b;0,75;;0,0001\r\n02;1250,5;2000;;;Not relevant;\r\n",
        HEADER + "01,0,1250.5,a,25%,,1/500\n,,,b,75%,,1/10000\n02,1250.5,2000,,,NR,n/a\n",
        HEADER + "02,1250.5,2000,,,not-relevant,0\n01,0,1250.5,b,0.75,probability,1e-4\n01,0,1250.5,a,0.25,,2e-3\n",
    ],
    ids=["dutch", "merged cells, percentages and fractions", "in another order"],
)
def test_tables_as_people_save_them(tmp_path, table):
    found = assessed(tmp_path, table)
    assert (found.probability, found.warnings) == (pytest.approx(5.75e-4), ())
    assert [(s.section, s.end, s.section_class) for s in found.mechanisms["m"].sections] == [
        ("01", 1250.5, "-I"),
        ("02", 2000, "NR"),
    ]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["section", "start", "end", "beta"], [1, 0, 1.250, 3.0]):
        book.active.append(row)
    book.save(tmp_path / "dike.xlsx")
    (tmp_path / "t.toml").write_text('signal_value = 0\nlower_limit = 0.01\nmechanisms.m.sections = "dike.xlsx"')
    (section,) = reliab.assess(tmp_path / "t.toml").mechanisms["m"].sections
    assert (section.section, section.end, section.beta) == ("1", 1.25, pytest.approx(3))


def test_gaps_and_unassessed_lengths_are_named_with_their_rows(tmp_path):
    found = assessed(
        tmp_path, HEADER + "a,0,100,,,,1e-5\nb,150,200,,,,1e-5\nc,200,300,,,not_assessed,\n", {"length": 400}
    )
    assert found.unassessed == (("m", 100, 150), ("m", 200, 300), ("m", 300, 400))
    assert "250 m is not assessed" in found.warnings[0]
    assert "100 to 150 m, a gap after section 'a' (row 2) and before section 'b' (row 3)" in found.warnings[0]
    assert "200 to 300 m, section 'c' (row 4)" in found.warnings[0]
    assert "The others may change that" in found.verdict()


@pytest.mark.parametrize("rows", ["a,0,100,,,,\nb,100,200,,,,\n", "a,0,100,,,not_assessed,\n"])
def test_a_trajectory_without_any_probability_shows_no_category(tmp_path, rows):
    found = assessed(tmp_path, HEADER + rows)
    assert not any("category" in caption for caption in found.facts())
    assert "nothing can be said of the norms" in found.verdict()


def test_an_empty_probability_is_no_zero(tmp_path, cli):
    file = write_trajectory(tmp_path, {"m": {"sections": HEADER + "a,0,100,,,,1e-5\nb,100,200,,,,\n"}})
    outcome = cli("assess", file, "--json")
    assert (outcome.status, outcome.json["category"], outcome.json["partial_category"]) == (1, None, "A+")
    assert "'b' (row 3)" in outcome.json["warnings"][0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (HEADER + "a,0,120,,,,0\nb,100,200,,,,0", r"'a' \(row 2\) and section 'b' \(row 3\) overlap from 100 to 120"),
        (CLEAN.replace("0.75", "0.7"), r"rows 2, 3 \(section '01'\).* sum to 0.95"),
        (CLEAN.replace("0.75", "75"), "row 3, column 'weight'.*75/100"),
        (CLEAN.replace(",b,", ",a,"), "scenario 'a' stands twice"),
        (HEADER + "a,0,100,,,,0\na,0,100,,,,0", "rows 2, 3.*more than once"),
        (HEADER + "a,0,100,,,,0\na,100,200,,,,0", "start is both 0 and 100"),
        (HEADER + "a,100,0,,,,0", "row 2.*beyond the start"),
        (HEADER + "a,0,,,,,0", "row 2, column 'end'.*missing"),
        (HEADER + "a,0,100,,,,3000", "row 2.*1/3000"),
        (HEADER + "a,0,100,,,,1/0", "row 2.*1/10000"),
        (CLEAN.replace("not_relevant", "irrelevant"), "row 4.*Did you mean 'not_relevant'"),
        (CLEAN.replace("0.75,", "0.75,dominant").replace("0.25,", "0.25,ND"), "has one"),
        (CLEAN.replace("status", "statsu"), "Did you mean 'status'"),
        (CLEAN.replace("start", "start [km]"), "is in km"),
        ("section,start,end,probability\na,0,100,0.1", "gives no probabilities"),
    ],
)
def test_a_fault_is_named_with_its_rows(tmp_path, table, message):
    with pytest.raises(reliab.InputError, match=message):
        assessed(tmp_path, table)


@pytest.mark.parametrize(
    ("top", "keys", "message"),
    [
        ({"lower_limit": 10000}, {}, 'lower_limit.*write "1/10000"'),
        ({"lower_limit": "1/10.000"}, {}, "thousands"),
        ({"signal_value": 0.01}, {}, "swapped"),
        ({"length": 1500}, {}, "row 4.*outside the trajectory"),
        ({}, {"rule": "max-times-n"}, "mechanisms.m.*n = 2"),
        ({}, {"n": 2}, "only under rule"),
        ({}, {"shared": ["h"]}, "needs a problem"),
        ({}, {"corelated": True}, "Did you mean 'correlated'"),
        ({}, {"length_effect": {"a": 0.4, "B": 300}}, "length_effect.*Did you mean 'b'"),
        ({}, {"problem": "absent.toml"}, "absent.toml does not exist"),
    ],
)
def test_a_fault_in_the_trajectory_file(tmp_path, top, keys, message):
    with pytest.raises(reliab.InputError, match=message):
        assessed(tmp_path, CLEAN, top, **keys)
