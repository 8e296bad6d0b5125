import pickle

import pytest

import reliab

TEXT = """format = 1
[limit_state]
expression = "R - load"
intermediates.load = "k * S"

[parameters]
k = 1.0

[variables.R]
distribution = "normal"
mean = 10.0
std = 4.0

[variables.S]
distribution = "normal"
mean = 0.0
std = 3.0
"""


@pytest.fixture
def write(tmp_path):
    def written(text=TEXT):
        (tmp_path / "p.toml").write_text(text, encoding="utf-8")
        return tmp_path / "p.toml"

    return written


def beta(problem):
    return reliab.solve(problem, "form").beta


def test_a_file_gives_its_problem_and_intermediates(write):
    result = reliab.solve(pickle.loads(pickle.dumps(reliab.load(write()))), "form")
    assert result.beta == pytest.approx(2)
    assert result.intermediates["load"] == pytest.approx(3.6)


@pytest.mark.parametrize(
    ("values", "expected"),
    [({"k": 0}, 2.5), ({"R.mean": 15}, 3), ({"S": 2}, 2), ({"k": 2, "S.std": 1.5, "variables.R.mean": 5}, 1)],
)
def test_values_can_be_set(write, values, expected):
    assert beta(reliab.load(write(), values)) == pytest.approx(expected)


def test_values_set_one_after_another_all_hold(write):
    problem = reliab.load(write()).with_values({"k": 0}).with_values({"R.mean": 12}).with_values({"R.std": 2})
    assert beta(problem) == pytest.approx(6)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("std = 3.0", "sdt = 3.0", r"line 17: variables\.S: unknown normal key 'sdt'\. Did you mean 'std'"),
        ("[parameters]", "[paramters]", r"line 6: unknown key 'paramters'\. Did you mean 'parameters'"),
        ('"normal"', '"norml"', r"line 10: variables\.R: unknown distribution 'norml'\. Did you mean 'normal'"),
        ("R - load", "R - laod", r"line 3: limit_state\.expression: unknown name 'laod'\. Did you mean 'load'"),
        ("expression", "expresion", "Did you mean 'expression'"),
        ("R - load", "R < load", "negative at failure"),
        ("std = 4.0", "std = -4.0", "std must be above 0"),
        ("std = 4.0", "", "needs mean and std"),
        ("mean = 10.0", 'mean = "10"', "without quotes"),
        ("k = 1.0", "k = nan", "finite number"),
        ("k = 1.0", "k = 1.0\nR = 2", "both a variable and a parameter"),
        ("format = 1", "format = 2", "Upgrade reliab"),
        ("k = 1.0", "k = ", "line 7"),
        ("std = 3.0", 'std = 3\n[[correlations]]\nbetween = ["R", "T"]\nrho = 0.1', "unknown variable 'T'"),
        ("std = 3.0", 'std = 3\n[[correlations]]\nbetween = ["R", "S"]\nroh = 0.1', "Did you mean 'rho'"),
        ("std = 3.0", 'std = 3\n[[correlations]]\nbetween = ["R", "S"]\nrho = 1.2', "between -1 and 1"),
        ("std = 3.0", 'std = 3\n[observations]\nfile = "absent.csv"', r"absent\.csv"),
    ],
)
def test_mistakes_are_located_and_named(write, old, new, message):
    with pytest.raises(reliab.InputError, match=message):
        reliab.load(write(TEXT.replace(old, new, 1)))


@pytest.mark.parametrize(("name", "message"), [("kk", "Did you mean 'k'"), ("R.maen", "Did you mean 'mean'")])
def test_setting_an_unknown_name_is_refused(write, name, message):
    with pytest.raises(reliab.InputError, match=message):
        reliab.load(write(), {name: 1})


def test_s_is_estimated_from_the_observations():
    problem = reliab.load("storm-surge", {"correlations.1.s": "observations"})
    assert problem.model.correlations[0].s == pytest.approx(0.986, abs=5e-4)
