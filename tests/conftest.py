import json
import os
import shutil
import signal
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

# The workers of `pytest -n` fill the cores already, and idle BLAS threads would spin against them.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("reliab", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("reliab")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of outside data with known answers, which the project may not ship."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("RELIAB_REFERENCE_DATA", default))
    if not folder.is_dir():
        pytest.skip("no reference data: set RELIAB_REFERENCE_DATA to its folder")
    return folder.resolve()


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not strict JSON"))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder: cli("solve", "storm-surge")."""
    from reliab.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("Chromium is not installed; on Debian: apt-get install chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


def pytest_configure():
    """A shell starts a background job with Ctrl-C ignored, which the tests' commands would inherit."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.default_int_handler)
