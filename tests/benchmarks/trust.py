"""Every general solver on random problems with known answers: is any answer wrong without saying so?

python tests/benchmarks/trust.py [--problems 300] [--first 0] [--solver NAME ...]
"""

import argparse
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path

import reliab

sys.path.insert(0, str(Path(__file__).parents[1]))
from random_problems import random_problem, verdicts

SOLVERS = "auto form sorm integration importance subset directional monte-carlo openturns-form openturns-subset"
BUDGET = 400_000


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first problem")
    parser.add_argument("--solver", nargs="+", default=SOLVERS.split())
    arguments = parser.parse_args()
    counts, worst = defaultdict(Counter), defaultdict(float)
    for seed in range(arguments.first, arguments.first + arguments.problems):
        known = random_problem(seed)
        for solver in arguments.solver:
            start, count = time.process_time(), counts[solver]
            result = reliab.compare(known.problem, [solver], max_evaluations=BUDGET, seed=seed)[0]
            count["seconds"] += time.process_time() - start
            for verdict in verdicts(known, result):
                wrong = verdict.trusted and verdict.factor > 2
                count.update(answers=1, trusted=verdict.trusted, wrong=wrong)
                count.update(intervals=verdict.covered is not None, covered=bool(verdict.covered))
                worst[solver] = max(worst[solver], verdict.factor * verdict.trusted)
                if wrong or result.status == "failed":
                    fault = f"{verdict.factor:.3g} times off" if wrong else result.message
                    print(f"Problem {seed}, {known.name}, by {solver}: {fault}", flush=True)
    print("\n| Solver | Answers | Converged, no warning | Of those, over twice off | Worst | Intervals cover | CPU s |")
    print("|---|---|---|---|---|---|---|")
    for solver, count in counts.items():
        cover = f"{count['covered'] / count['intervals']:.0%}" if count["intervals"] else "-"
        figures = f"{count['answers']} | {count['trusted']} | {count['wrong']} | {worst[solver]:.2f} | {cover}"
        print(f"| `{solver}` | {figures} | {count['seconds']:.0f} |")
    sys.exit(any(count["wrong"] or count["covered"] < 0.9 * count["intervals"] for count in counts.values()))


if __name__ == "__main__":
    main()
