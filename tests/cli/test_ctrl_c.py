"""Ctrl-C ends the command with status 130 and no traceback, wherever it lands."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")

IN_Z = """
import signal
import reliab

@reliab.limit_state("interrupted")
def interrupted(R):
    signal.raise_signal(signal.SIGINT)
    return R
"""
IN_AN_IMPORT = """
from pathlib import Path
import sys

Path("library.py").write_text("import signal\\ntry: signal.raise_signal(2)\\nexcept BaseException: raise ImportError")
sys.path.insert(0, ".")
import library
"""
PROBLEM = 'limit_state.name = "interrupted"\nvariables.R = { distribution = "normal", mean = 3, std = 1 }'
START = "import signal, reliab.__main__ as m; signal.signal(2, signal.default_int_handler); m.main()"


@pytest.mark.parametrize("plugin", [IN_Z, IN_AN_IMPORT], ids=["under OpenTURNS", "in an import"])
def test_exits_with_130(tmp_path, plugin):
    (tmp_path / "plugin.py").write_text(plugin)
    (tmp_path / "p.toml").write_text(PROBLEM)
    arguments = ["solve", "p.toml", "--plugin", "plugin.py", "--solver", "openturns-subset"]
    done = subprocess.run([sys.executable, "-c", START, *arguments], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (130, "")
