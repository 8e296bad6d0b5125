"""Record a release into a folder named after its version: python record.py PATH/TO/ITS/PYTHON"""

import argparse
import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import chdir, closing
from pathlib import Path
from tempfile import TemporaryDirectory

HERE = Path(__file__).resolve().parent


def run(command):
    """The JSON text that a command prints."""
    arguments = [sys.executable, "-I", "-m", "reliab", *command.split(), "--json"]
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8")
    if done.returncode not in (0, 1) or not done.stdout:
        sys.exit(f"reliab {command}: {done.stderr}")
    return done.stdout


def interrupt(output):
    """Leave a finished batch as an interruption halfway does. Its whole output stays, under another name."""
    output.rename(output.with_suffix(".whole.csv"))
    with closing(sqlite3.connect(f"{output}.journal")) as journal, journal:
        journal.execute("DELETE FROM answers WHERE rowid > (SELECT count(*) / 2 FROM answers)")


def write_files():
    """Run the samples in the current folder. Gives what each command printed."""
    from release import samples, surface

    samples.write_inputs()
    for point in surface.built_ins().values():
        if point.group == "reliab.cases":
            run(f"new {point.name}")
    commands = [*samples.WRITERS, *samples.ANSWERS.values(), *samples.OTHERS, *samples.BATCHES.values()]
    printed = {command: run(command) for command in commands}
    for name, command in samples.ANSWERS.items():
        Path(f"answers/{name}.json").write_text(printed[command], encoding="utf-8")
    for name in samples.BATCHES:
        interrupt(Path(f"batch/{name}.csv"))
    Path("report.html").unlink()
    return printed


def save_answers():
    import reliab

    problem = reliab.load("storm-surge")
    reliab.solve(problem, "importance", cov=0.2).save("answers/saved-result.json")
    reliab.compare(problem, ["form", "sorm"]).save("answers/saved-comparison.json")
    reliab.design(problem, "strength", "form", beta=4).save("answers/saved-design.json")
    reliab.curve(problem, "strength", [29, 31], "form").save("answers/saved-curve.json")


def record():
    """Runs under the release's interpreter."""
    import reliab
    from release import surface

    target = HERE / reliab.__version__
    if target.exists():
        sys.exit(f"{target} exists, and a recorded release never changes.")
    with TemporaryDirectory() as scratch, chdir(scratch):
        printed = write_files()
        save_answers()
        files = sorted(file for file in Path().rglob("*.toml") if file.parent.name != "batch")
        problems = {file.as_posix(): reliab.load(file) for file in files}
        records = {
            "python": surface.python(),
            "registered": {key: surface.describe_built_in(point) for key, point in surface.built_ins().items()},
            "commands": surface.commands(),
            "outputs": {command: sorted(surface.json_keys(json.loads(text))) for command, text in printed.items()},
            "problems": {
                name: {"facts": surface.problem_facts(problem), **surface.quick_answer(problem)}
                for name, problem in problems.items()
            },
        }
        shutil.copytree(".", target / "files")
    for name, entries in records.items():
        lines = [f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in entries.items()]
        (target / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    print(f"Wrote {target}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter of an environment in which the release is installed")
    # Isolated, so that neither the current folder nor PYTHONPATH can supply another reliab.
    code = f"import sys; sys.path.append({str(HERE.parent)!r}); from release.record import record; record()"
    sys.exit(subprocess.run([parser.parse_args().python, "-I", "-B", "-c", code]).returncode)
