"""The levels at every location for which Hydra-NL's are known, minus Hydra-NL's.

Run: python tests/benchmarks/hydra_nl.py REFERENCE_DATA
"""

import csv
import sys
from collections import defaultdict
from pathlib import Path

from hydra import RETURN_PERIODS, written_problem

from reliab.analysis.designs import designs

if __name__ == "__main__":
    folder, lines = Path(sys.argv[1], "hydra"), defaultdict(list)
    for file in sorted(folder.glob("expected_hydra_nl*.csv")):
        for row in csv.DictReader(file.read_text().splitlines()):
            normal = float(row["dike_normal"]) if row["dike_normal"] else None
            lines[row["database"], normal, row["model_uncertainty"] == "true"].append(float(row["level"]))
    for (name, normal, uncertain), expected in lines.items():
        found = designs(written_problem(folder, name, normal, uncertain), "crest_level", RETURN_PERIODS, "integration")
        differences = " ".join(f"{ours.value - theirs:+.3f}" for ours, theirs in zip(found, expected, strict=True))
        print(f"{name:48} {'overtopping' if normal else 'water level'} {'uncertain' * uncertain:9} {differences}")
