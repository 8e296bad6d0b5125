"""The surrogate beside OpenTURNS's FORM, subset simulation and active learning: python tests/benchmarks/surrogate.py

With --regression it times OpenTURNS's Gaussian process beside ours. Times are CPU seconds.
"""

import argparse
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np
import openturns as ot

import reliab
from reliab_solvers.surrogate.process import Process, matern

sys.path.insert(0, str(Path(__file__).parents[1]))
from known_problems import ALL
from random_mechanisms import random_mechanism
from smooth_problems import SMOOTH, reference

ROUGH = {name: each for name, each in ALL.items() if name not in SMOOTH and len(each.variables) <= 10}
PEER = "OpenTURNS's active learning"
PEER_ITERATIONS = 100


def their_fitter(u, z):
    count = u.shape[1]
    covariance = ot.MaternModel([3.0] * count, 2.5)
    return ot.GaussianProcessFitter(u, z[:, None], covariance, ot.ConstantBasisFactory(count).build())


def their_active_learning(problem, seed):
    """AK-MCS's U function with subset simulation, which reaches rarer events than crude sampling. OpenTURNS 1.28."""
    from openturns import experimental

    evaluator = reliab.Evaluator(problem)
    space = reliab.StandardSpace(evaluator, problem.used_model)
    count = space.dimension
    function = ot.PythonFunction(count, 1, func_sample=lambda u: space(np.asarray(u))[:, None])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(count))), ot.Less(), 0)
    ot.RandomGenerator.SetSeed(seed)
    box = ot.JointDistribution([ot.Uniform(-4, 4)] * count)
    first = np.array(ot.LHSExperiment(box, max(2 * count, 12)).generate())
    subset = ot.SubsetSampling(event)
    subset.setMaximumOuterSampling(4)
    subset.setBlockSize(500)
    criterion = experimental.ActiveLearningUFunction(0.0, 2.0)
    algorithm = experimental.ActiveLearningReliabilityAlgorithm(their_fitter(first, space(first)), subset, criterion)
    algorithm.setMaximumIterations(PEER_ITERATIONS)
    try:
        algorithm.run()
    except (RuntimeError, TypeError):
        return reliab.Result(status="failed", evaluations=evaluator.count)
    found = algorithm.getResult()
    status = "converged" if found.getHasConverged() else "not_converged"
    return reliab.Result(status=status, probability=found.getProbabilityEstimate(), evaluations=evaluator.count)


def row(solver, label, problems, seeds, each):
    results, ratios, covers, seconds = [], [], [], []
    for name, known in problems.items():
        problem, truth = known.problem, reference(known)
        for seed in range(seeds):
            start = time.process_time()
            result = (
                their_active_learning(problem, seed) if solver == PEER else reliab.solve(problem, solver, seed=seed)
            )
            seconds.append(time.process_time() - start)
            results.append(result)
            ratios.append((result.probability or 0) / truth if result.converged else np.nan)
            if result.converged and result.interval:
                covers.append(result.interval[0] <= truth <= result.interval[1])
            if each:
                print(f"  {name}: {ratios[-1]:.3f}, {result.evaluations} evaluations, {seconds[-1]:.1f} s", flush=True)
    cells = [
        solver,
        f"{len(problems)} {label}",
        f"{np.mean([result.converged for result in results]):.0%}",
        f"{np.mean([abs(ratio - 1) <= 0.15 for ratio in ratios]):.0%}",
        sum(not r.warnings and (ratio < 0.5 or ratio > 2) for r, ratio in zip(results, ratios, strict=True)),
        f"{np.mean(covers):.0%}" if covers else "",
        f"{median(result.evaluations for result in results):,.0f}",
        f"{max(seconds):.1f} s",
    ]
    return f"| {' | '.join(map(str, cells))} |"


def regression(points=150, count=6):
    """One round's work: a fit, then the mean and variance for a sample and for many gradients."""
    rng = np.random.default_rng(0)
    u, many = rng.standard_normal((points, count)), rng.standard_normal((3000, count))
    z = 3 - u.sum(axis=1) / 2 + 0.3 * np.sin(u[:, 0] * u[:, 1])

    def ours():
        return Process.fitted(u, z - z.mean(), matern).mean_and_std

    def theirs():
        fitter = their_fitter(u, z)
        fitter.run()
        fit = ot.GaussianProcessRegression(fitter.getResult())
        fit.run()
        given = ot.GaussianProcessConditionalCovariance(fit.getResult())
        return lambda x: (given.getConditionalMean(x), given.getConditionalMarginalVariance(x))

    for name, fitted in (("reliab", ours), ("OpenTURNS", theirs)):
        start = time.process_time()
        predict = fitted()
        middle = time.process_time()
        for rows in (many, *np.array_split(many[:1400], 200)):
            predict(rows)
        print(f"{name}: fit {middle - start:.3f} s, predictions {time.process_time() - middle:.3f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", default=["surrogate", "openturns-form", "openturns-subset"])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--each", action="store_true", help="a line for each run too")
    parser.add_argument("--peer", type=int, metavar="N", help="add OpenTURNS's active learning, up to N variables")
    parser.add_argument("--random", type=int, metavar="N", help="take N random mechanisms instead")
    parser.add_argument("--regression", action="store_true")
    arguments = parser.parse_args()
    if arguments.regression:
        regression()
        return
    print("| Solver | Problems | Converged | Within 15% | Twice off, unwarned | Covers | Evaluations | Longest |")
    print("|---|---|---|---|---|---|---|---|")
    groups = {"smooth": SMOOTH, "with kinks or jumps": ROUGH}
    if arguments.random:
        groups = {"random": {f"mechanism {seed}": random_mechanism(seed) for seed in range(arguments.random)}}
    elif arguments.peer:
        small = {name: each for name, each in SMOOTH.items() if len(each.variables) <= arguments.peer}
        groups = {f"smooth, of up to {arguments.peer} variables": small}
    for solver in [*arguments.solvers, *[PEER] * bool(arguments.peer)]:
        for label, problems in groups.items():
            print(row(solver, label, problems, arguments.seeds, arguments.each), flush=True)


if __name__ == "__main__":
    main()
