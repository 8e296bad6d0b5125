import subprocess
import sys

import pytest

PROBLEM = """
title = "<img src=x onerror=alert(1)> margin"
limit_state.expression = "R - k * S"
parameters.k = 1
variables.R = { distribution = "normal", mean = 10, std = 4, unit = "<b>kN</b>" }
variables.S = { distribution = "normal", mean = 0, std = 3 }
"""
PLUGIN = '''
import time
from pathlib import Path

import reliab


@reliab.figure("own-figure")
def own(result, ax):
    """A figure from a plug-in."""
    ax.plot([0, result.beta])


@reliab.limit_state("endless", vectorized=True)
def endless(R):
    with Path(__file__).with_suffix(".log").open("a") as log:
        log.write(".")
    time.sleep(0.1)
    return 1 + R**2
'''


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("explore")


@pytest.fixture(scope="session")
def address(folder):
    """Of `reliab explore` on a margin R − k S, whose β is 10 / 5."""
    (folder / "margin.toml").write_text(PROBLEM)
    (folder / "plugin.py").write_text(PLUGIN)
    command = [sys.executable, "-m", "reliab", "explore", "margin.toml", "--plugin", "plugin.py", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        yield server.stdout.readline().strip()
        server.terminate()
