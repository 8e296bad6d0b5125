"""Bishop's method beside pyslope on one layered slope: circles per second, the answer, and memory.

    python tests/benchmarks/outer_slope.py [PYTHON]

PYTHON is an interpreter that has pyslope; by default this one. Times are the best of three, in CPU seconds.
"""

import json
import subprocess
import sys
import time
import timeit
import tracemalloc

import numpy as np

from reliab_limit_states.outer_slope import OuterSlope

SLICES = 50
CIRCLES = 10_000
SOILS = [(18, 28, 5, 3), (16, 20, 8, 10), (20, 33, 1, 25)]  # unit weight, φ, c, depth of the bottom
PEER = f"""
import json, time
from pyslope import Material, Slope
runs = []
for _ in range(3):
    slope = Slope(height=8, angle=None, length=20)
    slope.set_materials(*[Material(*soil) for soil in {SOILS}])
    slope.set_water_table(4)
    slope.update_water_analysis_options(auto=False, H=1)
    slope.update_analysis_options(slices={SLICES}, iterations={CIRCLES})
    start = time.process_time()
    slope.analyse_slope()
    runs.append(time.process_time() - start)
print(json.dumps([min(runs), slope.get_min_FOS()]))
"""


def seconds(task):
    return min(timeit.repeat(task, timer=time.process_time, number=1, repeat=3))


def build():
    layers = [
        {"name": "soil", "unit_weight": weight, "friction_angle": phi, "cohesion": c, "bottom": 8 - depth}
        for weight, phi, c, depth in SOILS
    ]
    layers[1]["cohesion"] = "c"
    return OuterSlope(
        surface=[(-40, 0), (0, 0), (20, 8), (60, 8)],
        layers=layers,
        loads=[{"situation": "drawdown", "high_water_level": 4, "low_water_level": 0}],
        search={"slices": SLICES},
    ).build()


def circles_per_second(slope):
    """Circles that all differ, each cut off at the surface, sliced and solved: nothing is shared between them."""
    search, inputs = slope.search, {"c": 8.0}
    conditions = slope.sampler.conditions(inputs, slope.situations(inputs)[0]).sample(0)
    circles = np.random.default_rng(0).uniform([-15, 9, -10], [0, 30, 4], (3 * CIRCLES, 3))[:, [0, 1, 0, 1, 2]]
    circles = circles[np.isfinite(search.factors(conditions, circles)[0])][:CIRCLES]
    return len(circles) / seconds(lambda: search.factors(conditions, circles))


def main():
    slope = build().function
    rate, factor = circles_per_second(slope), slope(c=8.0)[1]["factor_of_safety"][0]
    alone = seconds(lambda: build().function(c=8.0))
    each = seconds(lambda: slope(c=np.linspace(4, 12, 1000))) / 1000
    print(f"reliab   {rate:9,.0f} circles/s   F = {factor:.3f}   one search {alone * 1e3:.0f} ms")
    print(f"         {each * 1e3:.2f} ms a search among 1,000 samples")

    python = sys.argv[1] if len(sys.argv) > 1 else sys.executable
    peer = subprocess.run([python, "-c", PEER], capture_output=True, text=True, check=False)
    if peer.returncode:
        print(f"pyslope did not run: {peer.stderr.strip().splitlines()[-1]}")
    else:
        taken, theirs = json.loads(peer.stdout)
        print(f"pyslope  {CIRCLES / taken:9,.0f} circles/s   F = {theirs:.3f}   one search {taken * 1e3:.0f} ms")
        print(f"ratio    {rate * taken / CIRCLES:9.0f}")

    for samples in (1_000, 10_000):
        tracemalloc.start()
        slope(c=np.linspace(4, 12, samples))
        print(f"peak memory at {samples:,} samples: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()


if __name__ == "__main__":
    main()
