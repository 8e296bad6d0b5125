import re
import subprocess
import sys
from pathlib import Path

import pytest

from reliab.base.registry import SOLVERS
from reliab.testing import SolverContract

WITH_A_MODEL_OF_THEIR_OWN = {"markov"}  # these subclass the contract beside their other tests


class TestEverySolver(SolverContract):
    @pytest.fixture(autouse=True, params=sorted(set(SOLVERS.names()) - WITH_A_MODEL_OF_THEIR_OWN))
    def _each_solver(self, request):
        self.solver = request.param


def test_the_solver_in_the_manual_passes_the_contract(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "adding-a-solver.md").read_text(encoding="utf-8")
    for code, name in re.findall(r"```python\n(# (\w+\.py)\n.*?)```", page, re.S):
        (tmp_path / name).write_text(code, encoding="utf-8")
    run = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
