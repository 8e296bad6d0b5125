"""A user's limit state or solver wins over a built-in that came after the first release.

Each test runs in a process of its own, since a registration lasts as long as its process.
"""

import json
import os
import subprocess
import sys
from importlib.metadata import distribution

import pytest

from release import surface
from release.recorded import HERE, read

STAND_INS = {"reliab.limit_states": "overflow", "reliab.solvers": "form"}
RELEASED = [key for key in read(HERE / "0.1.0" / "registered.json") if key.partition(":")[0] in STAND_INS]
INSTALLED = [key for key in surface.built_ins() if key.partition(":")[0] in STAND_INS]
LATER = [key for key in INSTALLED if key not in RELEASED] + [f"{group}:newcomer" for group in STAND_INS]

# A limit state and a solver that both give β = 1.25, which no built-in would.
USERS_MODULE = """
import openturns as ot
import reliab

def mechanism(x):
    return 1.25 - x

class Method(reliab.StandardSolver):
    def solve_standard(self, space):
        return reliab.Result(beta=1.25)

def register(key):
    group, name = key.split(":")
    if group == "reliab.solvers":
        reliab.solver(name)(type("Method", (Method,), {"__module__": __name__}))
    else:
        reliab.limit_state(name)(mechanism)

def is_mine(key):
    group, name = key.split(":")
    state, solver = (lambda x: 3 - x, name) if group == "reliab.solvers" else (name, "form")
    try:
        return round(reliab.solve(reliab.Problem(state, {"x": ot.Normal()}), solver).beta or 0, 3) == 1.25
    except reliab.InputError:
        return False

def is_refused(key):
    try:
        register(key)
    except reliab.InputError:
        return True
    return False

def wins(key):
    is_mine(key)  # loads the built-in first, as an earlier cell of a notebook may
    return not is_refused(key) and is_mine(key)
"""


def write_distribution(folder, name, version, points):
    """Metadata as an installer leaves it, with entry points by "group:name"."""
    info = folder / f"{name}-{version}.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n", encoding="utf-8")
    groups = {}
    for key, value in points.items():
        group, _, point = key.partition(":")
        groups[group] = groups.get(group, f"[{group}]\n") + f"{point} = {value}\n"
    (info / "entry_points.txt").write_text("\n".join(groups.values()), encoding="utf-8")
    return folder


@pytest.fixture
def later_reliab(tmp_path):
    """A folder whose metadata hides reliab's own, and adds a built-in `newcomer` of each kind."""
    points = {key: point.value for key, point in surface.built_ins().items()}
    points |= {f"{group}:newcomer": points[f"{group}:{name}"] for group, name in STAND_INS.items()}
    return write_distribution(tmp_path / "later", "reliab", distribution("reliab").version, points)


def ask(function, keys, tmp_path, *folders):
    (tmp_path / "mine.py").write_text(USERS_MODULE, encoding="utf-8")
    code = f"import json, mine; print(json.dumps({{key: mine.{function}(key) for key in {keys!r}}}))"
    path = os.pathsep.join(filter(None, [*map(str, folders), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": path}
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_a_released_name_is_refused(tmp_path):
    assert ask("is_refused", RELEASED, tmp_path) == dict.fromkeys(RELEASED, True)


def test_a_decorator_wins_over_a_later_built_in(tmp_path, later_reliab):
    assert ask("wins", LATER, tmp_path, later_reliab) == dict.fromkeys(LATER, True)


@pytest.mark.parametrize("order", [1, -1], ids=["found first", "found last"])
def test_an_installed_package_wins_over_a_later_built_in(tmp_path, later_reliab, order):
    points = {key: "mine:Method" if key.startswith("reliab.solvers") else "mine:mechanism" for key in LATER}
    package = write_distribution(tmp_path / "package", "mine", "1.0", points)
    assert ask("is_mine", LATER, tmp_path, *[package, later_reliab][::order]) == dict.fromkeys(LATER, True)
