"""Speed and memory beside OpenTURNS, in one run: python tests/benchmarks/speed.py [--slope]"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openturns as ot
from bytecode import compile_as_installed

import reliab


def rp8(x1, x2, x3, x4, x5, x6):
    return x1 + 2 * (x2 + x3) + x4 - 5 * (x5 + x6)


def rp14(x1, x2, x3, x4, x5):
    return x1 - 32 * np.sqrt((x3 * x4 / 4) ** 2 + x5**2) / (np.pi * x2**3)


def lognormal(mean, std):
    return ot.LogNormalMuSigma(mean, std).getDistribution()


PROBLEMS = {
    "RP8": (rp8, "x1+2*(x2+x3)+x4-5*(x5+x6)", [lognormal(120, 12)] * 4 + [lognormal(50, 10), lognormal(40, 8)]),
    "RP14": (
        rp14,
        "x1-32*sqrt((x3*x4/4)^2+x5^2)/(pi_*x2^3)",
        [
            ot.Uniform(70, 80),
            ot.Normal(39, 0.1),
            ot.GumbelMuSigma(1500, 350).getDistribution(),
            ot.Normal(400, 0.1),
            ot.Normal(250000, 35000),
        ],
    ),
}
BLOCK = 10_000


def best_times(runs, repeats, clock=time.perf_counter):
    """The least time of each run. They take turns, so that a busy machine slows all alike."""
    best = dict.fromkeys(runs, np.inf)
    for _ in range(repeats):
        for name, run in runs.items():
            start = clock()
            run()
            best[name] = min(best[name], clock() - start)
    return best


def our_problem(name):
    function, _, marginals = PROBLEMS[name]
    return reliab.Problem(function, {f"x{number}": each for number, each in enumerate(marginals, 1)})


def their_event(name, symbolic=False):
    function, formula, marginals = PROBLEMS[name]
    if symbolic:
        z = ot.SymbolicFunction([f"x{number + 1}" for number in range(len(marginals))], [formula])
    else:
        z = ot.PythonFunction(len(marginals), 1, func_sample=lambda x: function(*np.asarray(x).T)[:, None])
    variables = ot.RandomVector(ot.JointDistribution(marginals))
    return ot.ThresholdEvent(ot.CompositeRandomVector(z, variables), ot.Less(), 0)


def their_monte_carlo(event, samples):
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    algorithm.setBlockSize(BLOCK)
    algorithm.setMaximumOuterSampling(samples // BLOCK)
    algorithm.setMaximumCoefficientOfVariation(0)
    algorithm.run()


def bare_numpy(name, samples):
    function, _, marginals = PROBLEMS[name]
    rng = np.random.default_rng(0)
    draws = {
        "Normal": lambda mean, std: rng.normal(mean, std, BLOCK),
        "LogNormal": lambda mean, std, _: np.exp(rng.normal(mean, std, BLOCK)),
        "Uniform": lambda lower, upper: rng.uniform(lower, upper, BLOCK),
        "Gumbel": lambda scale, location: rng.gumbel(location, scale, BLOCK),
    }
    kinds = [(draws[each.getName()], list(each.getParameter())) for each in marginals]
    for _ in range(samples // BLOCK):
        np.count_nonzero(function(*(draw(*parameters) for draw, parameters in kinds)) < 0)


def our_monte_carlo(problem, samples, **options):
    reliab.solve(problem, "monte-carlo", cov=1e-9, max_evaluations=samples, **options)


def monte_carlo(name, samples=4_000_000):
    problem, python, symbolic = our_problem(name), their_event(name), their_event(name, symbolic=True)
    runs = {
        "reliab": lambda: our_monte_carlo(problem, samples),
        "reliab, one thread": lambda: our_monte_carlo(problem, samples, threads=1),
        "NumPy loop": lambda: bare_numpy(name, samples),
        "OpenTURNS, NumPy function": lambda: their_monte_carlo(python, samples),
        "OpenTURNS, symbolic": lambda: their_monte_carlo(symbolic, samples),
    }
    best = best_times(runs, 5)
    print(f"Monte Carlo on {name}: {samples / best['reliab'] / 1e6:.1f} million samples a second")
    print(f"  {best['OpenTURNS, NumPy function'] / best['reliab']:.1f} times OpenTURNS, same function (target 12)")
    print(f"  {best['OpenTURNS, symbolic'] / best['reliab']:.1f} times its SymbolicFunction (target 2)")
    print(f"  one thread takes {best['reliab, one thread'] / best['NumPy loop']:.2f} of a NumPy loop (target 1.3)")


def form():
    problem, event = our_problem("RP14"), their_event("RP14")

    def theirs():
        optimiser = ot.AbdoRackwitz()
        optimiser.setStartingPoint(event.getAntecedent().getMean())
        algorithm = ot.FORM(optimiser, event)
        algorithm.run()
        return algorithm.getResult().getHasoferReliabilityIndex()

    def ours():
        return reliab.solve(problem, "form").beta

    best = best_times({"ours": ours, "theirs": theirs}, 1000, time.process_time)
    print(f"FORM on RP14, check included: {best['ours'] * 1e3:.2f} ms, β {ours():.4f} against {theirs():.4f}")
    print(f"  {best['theirs'] / best['ours']:.1f} times as fast as OpenTURNS's AbdoRackwitz (target 6)")


TWO_VARIABLES = """
limit_state.expression = "R - S"
variables.R = { distribution = "normal", mean = 10, std = 1.5 }
variables.S = { distribution = "gumbel", mean = 4, std = 1 }
"""


def time_of_children():
    """CPU time, or on Windows, which does not tell it, the time on the clock."""
    times = os.times()
    return time.perf_counter() if os.name == "nt" else times.children_user + times.children_system


def python(*arguments):
    return lambda: subprocess.run([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, check=True)


def start_up():
    compile_as_installed()
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "two.toml")).write_text(TWO_VARIABLES)
        runs = {
            "ours": python("-m", "reliab", "solve", file, "--solver", "form"),
            "imports": python("-c", "import numpy, openturns"),
        }
        best = best_times(runs, 7, time_of_children)
    print(f"The command `solve --solver form`: {best['ours']:.2f} s")
    print(f"  {best['ours'] / best['imports']:.2f} times the import of NumPy and OpenTURNS (target 1.8)")


def slope():
    compile_as_installed()
    design = ("design", "outer-slope", "--vary", "soft_ratio.mean", "--beta", "4.41")
    for arguments in (("compare", "outer-slope"), design):
        seconds = best_times({"ours": python("-m", "reliab", *arguments)}, 1, time_of_children)["ours"]
        print(f"reliab {' '.join(arguments)}: {seconds:.1f} s")


def memory():
    def peak(samples):
        return float(subprocess.check_output([sys.executable, __file__, "peak", str(samples)]))

    small, large = peak(10**6), peak(10**8)
    print(
        f"Peak memory: {small:.0f} MB for 1e6 samples, {large:.0f} MB for 1e8; ratio {large / small:.2f} (target 1.2)"
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["peak"]:
        import psutil  # comes with OpenTURNS

        our_monte_carlo(our_problem("RP8"), int(sys.argv[2]))
        usage = psutil.Process().memory_info()
        if hasattr(usage, "peak_wset"):
            print(usage.peak_wset / 2**20)
        else:
            import resource

            print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
    elif sys.argv[1:] == ["--slope"]:
        slope()
    else:
        memory()  # first, because a child inherits its parent's peak
        start_up()
        form()
        for name in PROBLEMS:
            monte_carlo(name)
