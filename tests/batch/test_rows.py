"""Z = crest_level + R − S with normal variables, so β = (crest_level + R.mean)/5."""

from pathlib import Path

import pytest
from scipy.stats import norm

from batches import read_output

pytestmark = pytest.mark.usefixtures("without_workers")

PROBLEM = """
[limit_state]
expression = "crest_level + R - S"
[parameters]
crest_level = 0
[variables]
R = { distribution = "Normal", mean = 10, std = 4 }
S = { distribution = "normal", mean = 0, std = 3 }
"""


@pytest.fixture
def run(batch, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(table, *more, problem=PROBLEM, output="out.csv"):
        Path("p.toml").write_text(problem)
        Path("rows.csv").write_text(table, encoding="utf-8")
        arguments = ["p.toml", "--table", "rows.csv", "--output", output, "--solver", "FORM", "--json", *more]
        return batch(["batch", *arguments])

    return run


def column(name, kind=float):
    return [kind(row[name]) if row[name] else None for row in read_output(Path("out.csv"))]


def test_each_row_gets_its_answer_in_order_and_a_bad_row_fails_alone(run):
    table = (
        "Dijkring 30\n\nID;Crest level;r.STD;opmerking\n"
        "#1;0;4;één\n=2+2;2,5;4;-x\nc;;4;\nd;hoog;4;\ne;1;-4;\nf;1;4;a;b\nc;5;4;\n"
    )
    status, summary, messages = run(table)
    assert (status, summary["statuses"]) == (1, {"converged": 3, "failed": 4})
    assert column("ID", str) == ["#1", "'=2+2", "c", "d", "e", "f", "c"]
    assert column("opmerking", str)[:2] == ["één", "'-x"]
    assert column("beta") == pytest.approx([2, 2.5, None, None, None, None, 3])
    assert column("probability")[0] == pytest.approx(norm.sf(2))
    assert column("alpha.S")[0] == pytest.approx(-0.6)
    causes = ["row 6, column 'Crest level': the value is missing", "'hoog' is not a", "std must be above 0", "5 cells"]
    for cause, message in zip(causes, column("message", str)[2:6], strict=True):
        assert cause in message
    assert "row 10, column 'ID': 'c' is a duplicate of row 6" in messages


def test_the_design_question_with_one_target_or_one_per_row(run):
    assert run("R.mean\n10\n12\n", "--vary", "crest_level", "--beta", 3)[0] == 0
    assert column("value") == pytest.approx([5, 3], abs=1e-3)
    assert run("R.mean,Return period\n10,100\n10,1000\n", "--vary", "crest_level")[0] == 0
    assert column("value") == pytest.approx(5 * norm.isf([0.01, 0.001]) - 10, abs=1e-3)


def test_the_table_may_supply_a_parameter_that_the_file_leaves_out_and_text(run):
    problem = PROBLEM.replace("crest_level = 0", "")
    run("Crest_level,R.distribution\n5,normal\n5,lognormaal\n", problem=problem)
    assert column("beta") == pytest.approx([3, None])
    assert "unknown distribution 'lognormaal'" in column("message", str)[1]


def test_a_column_that_is_kept_sets_nothing_and_hides_no_result(run):
    run("crest_level,R.mean,beta\n99,5,7\n", "--keep", "crest_level")
    assert (column("beta"), column("input_beta")) == (pytest.approx([1]), [7])


def test_a_column_in_another_unit_is_refused(run):
    problem = PROBLEM + '[units]\ncrest_level = "m+NAP"\nR = "m"\n'
    assert run("Crest level [m NAP],R.mean (m)\n5,10\n", problem=problem)[0] == 0
    for table in ("crest_level [cm]\n500\n", "R.mean [cm]\n1000\n", "id,crest_level\n,cm\na,500\n"):
        status, _, messages = run(table, problem=problem)
        assert status == 2 and "is in cm, where m" in messages


def test_only_what_changed_is_computed_again(run):
    def computed(*arguments, **files):
        _, summary, messages = run(*arguments, **files)
        return summary["computed"], messages

    assert computed("id,R.mean\na,5\nb,10\n")[0] == 2
    assert computed("id,R.mean\na,5\nb,10\n")[0] == 0
    table = "id,R.mean\nb,10\na,15\n"
    count, messages = computed(table)
    assert count == 1 and "Changed since the last run: the table" in messages
    assert column("beta") == pytest.approx([2, 3])
    count, messages = computed(table, problem=PROBLEM.replace("mean = 0", "mean = 5"))
    assert count == 2 and "the problem file" in messages
    assert column("beta") == pytest.approx([1, 2])
    assert computed(table, "--set", "crest_level=5")[0] == 2
    assert computed(table, "--set", "crest_level=5", "--fresh")[0] == 2


def test_a_changed_data_file_is_noticed_whether_the_problem_or_a_row_names_it(run):
    problem = PROBLEM + '[observations]\nfile = "a.csv"\nyears = 1\n'
    table = "observations.file\nb.csv\nc.csv\n"
    for name in "abc":
        Path(f"{name}.csv").write_text("S\n1\n2\n")
    run(table, problem=problem)
    Path("c.csv").write_text("S\n1\n2\n3\n")
    assert run(table, problem=problem)[1]["computed"] == 1
    assert column("frequency") == pytest.approx([2 * norm.sf(2), 3 * norm.sf(2)])
    Path("a.csv").write_text("S\n1\n2\n3\n")
    assert "a file that the problem reads" in run(table, problem=problem)[2]
    for name in ("a.csv", "b.csv"):
        assert "would overwrite" in run(table, problem=problem, output=name)[2]


@pytest.mark.parametrize(
    ("table", "more", "message"),
    [
        ("crest_levl,R.mean\n1,2", [], "Did you mean 'crest_level'"),
        ("R.maen\n1", [], "Did you mean 'mean'"),
        ("id,x\n1,2", [], "no column of rows.csv sets a value"),
        ("R.mean,r.mean\n1,2", [], "two columns set R.mean"),
        ("R.mean\n1", ["--set", "R.mean=2"], "both --set and a column"),
        ("R.mean\n1", ["--vary", "crest_level"], "needs one target"),
        ("R.mean\n1", ["--vary", "crest", "--beta", 3], "unknown parameter"),
        ("R.mean\n1", ["--beta", 3], "give --vary"),
        ("R.mean\n1", ["--option", "speed=3"], "unknown option"),
        ("R.mean\n1", ["--output", "p.toml"], "would overwrite"),
        ("R.mean\n1", ["--output", "rows.csv"], "would overwrite"),
        ("R.mean\n1", ["--output", "other.toml"], "ends in .csv"),
        ("R.mean\n1", ["--output", "absent/out.csv"], "does not exist"),
    ],
)
def test_a_mistake_in_the_whole_is_refused_before_any_work(run, table, more, message):
    status, _, messages = run(table, *more)
    assert status == 2 and message in messages
    assert sorted(path.name for path in Path().iterdir()) == ["p.toml", "rows.csv"]
    assert (Path("p.toml").read_text(), Path("rows.csv").read_text()) == (PROBLEM, table)


def test_a_file_in_the_journals_place_is_left_alone(run):
    Path("out.csv.journal").write_text("my notes " * 100)
    status, _, messages = run("R.mean\n1")
    assert status == 2 and "not a journal" in messages
    assert Path("out.csv.journal").read_text() == "my notes " * 100


def test_a_column_chooses_the_location_in_a_database(run, cli, reference_data):
    hydra, first, second = reference_data / "hydra", "WS_1_30-4_dk_00001", "WS_1_30-4_dk_00002"
    database = hydra / "databases" / "WBI2017_Westerschelde_30-4_v03_docs.sqlite"
    settings = ["--statistics", hydra / "statistics", "--location", first, "--mechanism", "overflow"]
    cli("hydra", database, *settings, "--output", "dike.toml")
    target = ["--vary", "crest_level", "--return-period", 10_000]
    run(f"Vak;Location\na;{second}\nb;elsewhere\nc;{first}\n", *target, problem=Path("dike.toml").read_text())
    assert column("status", str) == ["converged", "failed", "converged"]
    assert "has no location 'elsewhere'" in column("message", str)[1]
    alone = cli("design", "dike.toml", *target, "--solver", "form", "--set", f"location={second}", "--json")
    assert column("value")[0] == alone.json["designs"][0]["value"] != column("value")[2]


def test_a_worker_checks_a_file_that_a_row_names(run, monkeypatch):
    def with_another_copy(function, tasks, workers):
        for task in tasks:
            Path("other.csv").write_text("R,S\n10,0\n11,5\n12,-1\n")
            yield task, function(task)

    monkeypatch.setattr("reliab.batch.processes.run_on_processes", with_another_copy)
    for name in ("storms.csv", "other.csv"):
        Path(name).write_text("R,S\n10,0\n11,1\n")
    run("observations.file\nother.csv\nstorms.csv\n", problem=PROBLEM + '[observations]\nfile = "storms.csv"')
    other, same = read_output(Path("out.csv"))
    assert "other.csv missing or different" in other["message"] and same["status"] == "converged"
