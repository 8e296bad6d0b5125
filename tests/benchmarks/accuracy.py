"""Solvers with their defaults on problems with known answers: python tests/benchmarks/accuracy.py [SOLVER ...]"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import reliab

sys.path.insert(0, str(Path(__file__).parents[1]))
from known_problems import ALL, CHALLENGE, OWN

WITHOUT_SEED = ["integration", "form", "sorm", "openturns-form"]
ONE_SEED = ["surrogate"]  # seconds a run; surrogate.py has more problems, and peers
SAMPLERS = ["auto", "importance", "subset", "directional", "openturns-subset", "monte-carlo"]


@dataclass(frozen=True)
class Run:
    name: str
    converged: bool
    warned: bool
    ratio: float
    covers: bool | None
    evaluations: int

    @property
    def close(self):
        return self.converged and abs(self.ratio - 1) <= 0.1

    @property
    def misleads(self):
        return self.converged and not self.warned and not 0.5 <= self.ratio <= 2


def runs_of(solver, name, seeds):
    problem, truth, runs = ALL[name].problem, ALL[name].probability, []
    for seed in range(1 if solver in WITHOUT_SEED + ONE_SEED else seeds):
        result = reliab.solve(problem, solver, seed=seed)
        covers = result.interval and result.interval[0] <= truth <= result.interval[1]
        ratio = (result.probability or 0) / truth
        runs.append(Run(name, result.converged, bool(result.warnings), ratio, covers, result.evaluations))
    return runs


def row(solver, label, runs):
    converged = [run for run in runs if run.converged]
    covers = [run.covers for run in converged if run.covers is not None]
    names = dict.fromkeys(run.name for run in runs)
    cost = median(median(run.evaluations for run in runs if run.name == name) for name in names)
    cells = [
        f"`{solver}`",
        label,
        f"{len(converged) / len(runs):.0%}",
        f"{sum(run.close for run in runs) / len(runs):.1%}",
        f"{sum(run.misleads for run in runs)}",
        f"{sum(covers) / len(covers):.1%}" if covers else "",
        f"{cost:,.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", default=WITHOUT_SEED + SAMPLERS + ONE_SEED)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--each", action="store_true", help="a row for each problem too")
    arguments = parser.parse_args()
    print("| Solver | Problems | Converged | Within 10% | Twice off, unwarned | Interval covers | Evaluations |")
    print("|---|---|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for solver in arguments.solvers:
            tasks = {name: pool.submit(runs_of, solver, name, arguments.seeds) for name in ALL}
            groups = {name: [name] for name in ALL if arguments.each} | {"challenge": CHALLENGE, "own": OWN}
            for label, names in groups.items():
                print(row(solver, label, [run for name in names for run in tasks[name].result()]), flush=True)


if __name__ == "__main__":
    main()
