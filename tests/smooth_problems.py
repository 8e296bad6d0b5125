"""Smooth problems of 2 to 10 variables, for the surrogate. Their inputs are illustrative.

Those that `known_problems` lacks have no closed form: `reference` samples the real Z.
"""

import reliab
from known_problems import ALL, EXPONENTIAL, Known, U, family, lognormal, normal, terms

_KNOWN = "RP8 RP14 RP22 RP28 RP31 RP53 RP107 R-S axial-stressed-beam outside-sphere island hyperbola gamma-tail"
SMOOTH = {name: ALL[name] for name in [*_KNOWN.split(), "steep-product", "beta-10", "failing-mean"]} | {
    "oscillator": Known(
        "3*x4 - abs(2*x6/(x2 + x3)*sin(sqrt((x2 + x3)/x1)*x5/2))",
        [normal(1, 0.05), normal(1, 0.1), normal(0.1, 0.01), normal(0.5, 0.05), normal(1, 0.2), normal(0.5, 0.1)],
        None,
    ),
    "borehole": Known(
        "270 - 2*pi*x3*(x4 - x6)/(log(x2/x1)*(1 + 2*x7*x3/(log(x2/x1)*x1**2*x8) + x3/x5))",
        [
            normal(0.1, 0.0162),
            lognormal(3700, 4900),
            *(
                family("uniform", lower=lower, upper=upper)
                for lower, upper in [(63070, 115600), (990, 1110), (63, 116), (700, 820), (1120, 1680), (9855, 12045)]
            ),
        ],
        None,
    ),
    "column": Known(
        "1 - 4*x1/(x4*x5**2*x3) - (x2/(x4*x5*x3))**2",
        [normal(2000, 400), family("gumbel", mean=500, std=100), lognormal(5, 0.5), normal(10, 0.3), normal(25, 0.5)],
        None,
    ),
    "seepage": Known(
        "x1*x2*0.25*x3/(x4*x2)**(1/3)*(x5/x2)**-0.1 - (x6 - x7)",
        [
            lognormal(1, 0.12),
            lognormal(70, 7),
            lognormal(0.07, 0.009),
            lognormal(2e-4, 2e-4),
            lognormal(20, 4),
            family("gumbel", mean=1.5, std=0.3),
            normal(0, 0.1),
        ],
        None,
    ),
    "discharge": Known(
        "0.01 - x1*sqrt(9.81*x2**3)*exp(-x3*(9 - x4)/x2)",
        [lognormal(0.1, 0.03), lognormal(1.2, 0.2), normal(2.6, 0.3), family("gumbel", mean=3, std=0.35)],
        None,
    ),
    "paraboloid-10": Known(f"5.5 - x1 - 0.06*({terms('{}**2', 2, 10)})", U * 10, None),
    "wavy-8": Known(f"4.8 - ({terms('{}', 1, 8)})/sqrt(8) + 0.3*sin(x1)*cos(x2/2) + 0.05*x3*x4", U * 8, None),
    "two-sides-5": Known(f"20 - ({terms('{}', 1, 5)})**2/5 + 0.3*x1", U * 5, None),
    "three-lobes": Known("3.2 - (x1**3 - 3*x1*x2**2)/25 + 0.2*x3", U * 3, None),
    "soft-series": Known(
        "-log(exp(x1 - 4.2) + exp(-(x2 + x3)/sqrt(2) - 4.3) + exp((x4 - x1)/sqrt(2) - 4.4))", U * 4, None
    ),
    "quartic": Known("x1**4 + 2*x2**4 - 20", [normal(10, 2.5)] * 2, None),
    "roots-9": Known(f"15 - ({terms('sqrt({})', 1, 9)})", EXPONENTIAL * 9, None),
}


def reference(known):
    return known.probability or reliab.solve(known.problem, "auto", cov=0.01).probability
