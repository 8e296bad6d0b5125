"""Each section brings its own fragility curve."""

from pathlib import Path

import pytest
from scipy.special import ndtr

FILES = {
    "weak.csv": "load,beta\n-9,12\n9,-6\n",
    "strong.csv": "load,beta\n-9,14\n9,-4\n",
    "slope.toml": """limit_state = { name = "fragility", file = "weak.csv" }
variables.load = { distribution = "normal", mean = 0, std = 1 }
""",
    "dike.toml": """signal_value = 1e-3
lower_limit = 1e-2
mechanisms.slope = { sections = "rows.csv", problem = "slope.toml", solver = "form" }
""",
}


@pytest.mark.parametrize(("column", "strength", "warned"), [("limit_state.file", 5, False), ("file", 3, True)])
def test_a_column_sets_the_curve_or_is_said_not_to(cli, column, strength, warned):
    rows = f"section,start,end,load.mean,{column}\n1,0,500,0,strong.csv\n"
    for name, text in (FILES | {"rows.csv": rows}).items():
        Path(name).write_text(text, encoding="utf-8")
    found = cli("assess", "dike.toml", "--workers", 1, "--json").json
    assert found["probability"] == pytest.approx(ndtr(-strength / 2**0.5), rel=1e-3)
    assert any("call it 'limit_state.file'" in text for text in found["warnings"]) == warned


def test_no_norm_is_said_to_be_met_when_no_curve_could_be_read(cli):
    for name, text in (FILES | {"rows.csv": "section,start,end,limit_state.file\n1,0,500,lost.csv\n"}).items():
        Path(name).write_text(text, encoding="utf-8")
    outcome = cli("assess", "dike.toml", "--workers", 1)
    assert outcome.status == 1
    assert "nothing can be said of the norms" in outcome.out
