"""Somebody else's package, installed by pip, adds one plug-in of each kind."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from scipy.special import ndtr

EXACT = 0.4 * ndtr(-2.5) + 0.6 * ndtr(-4.5)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    site, package = tmp_path_factory.mktemp("site"), Path(__file__).parent / "outside"
    install = ["install", "--quiet", "--no-index", "--no-build-isolation", "--target", site, package]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)

    def command(*words):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return json.loads(subprocess.check_output([sys.executable, "-m", "reliab", *words, "--json"], env=environment))

    return command


def test_its_parts_work_with_each_other_and_with_the_built_in_ones(run, tmp_path):
    solvers = ["--solver", "outside-line", "--solver", "form", "--solver", "monte-carlo"]
    figure = ["--plot", tmp_path / "shares.svg", "--figure", "outside-freeboard"]
    line, form, sampled = run("compare", "outside-quay", *solvers, *figure)["results"]
    assert [line["probability"], form["probability"]] == pytest.approx([EXACT, EXACT], rel=1e-3)
    assert sampled["probability"] == pytest.approx(EXACT, rel=0.2)
    assert [share["label"] for share in line["breakdowns"]["season"]] == ["winter", "summer"]
    assert "Shares of the seasons" in (tmp_path / "shares.svg").read_text(encoding="utf-8")

    raised = run("solve", "outside-quay", "--solver", "outside-line", "--set", "set_up=0.5", "--set", "winter=1")
    assert raised["probability"] == pytest.approx(0.4 * ndtr(-3) + 0.6 * ndtr(-4))
    assert [check["agrees"] for check in run("case", "outside-quay")["checks"]] == [True]
