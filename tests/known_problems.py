"""Problems with known answers, for the tests and the benchmarks."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import integrate, special, stats
from scipy.special import ndtr

import reliab
from reliab.files.formulas import limit_state_from
from reliab.probability.families import marginal_from


@dataclass(frozen=True)
class Known:
    expression: str
    variables: list
    probability: float

    @property
    def problem(self):
        marginals = {f"x{number}": marginal_from(table) for number, table in enumerate(self.variables, 1)}
        return reliab.Problem(limit_state_from({"expression": self.expression}, marginals), marginals)

    @property
    def black_box(self):
        return as_black_box(self.problem)


def as_black_box(problem):
    """With its formula inside a Python function, where no solver sees its comparisons and terms."""
    formula = problem.limit_state.function
    hidden = replace(problem.limit_state, function=lambda **inputs: formula(**inputs))
    return reliab.Problem(hidden, problem.model, problem.parameters)


def family(name, **keys):
    return {"distribution": name, **keys}


def normal(mean, std):
    return family("normal", mean=mean, std=std)


def lognormal(mean, std):
    return family("lognormal", mean=mean, std=std)


def terms(pattern, first, last, joint=" + "):
    return joint.join(pattern.format(f"x{number}") for number in range(first, last + 1))


def expectation(function):
    """Of a function of a standard normal variable."""
    return integrate.quad(lambda u: function(u) * stats.norm.pdf(u), -12, 12, epsabs=0, limit=400, points=[0])[0]


U = [normal(0, 1)]
EXPONENTIAL = [family("exponential", rate=1)]

# From the TNO Black-box Reliability Challenge, with probabilities recomputed by closed form or quadrature.
CHALLENGE = {
    "RP8": Known(
        "x1 + 2*(x2 + x3) + x4 - 5*(x5 + x6)",
        [lognormal(120, 12)] * 4 + [lognormal(50, 10), lognormal(40, 8)],
        7.89794e-4,
    ),
    "RP14": Known(
        "x1 - 32*sqrt((x3*x4/4)**2 + x5**2)/(pi*x2**3)",
        [
            family("uniform", lower=70, upper=80),
            normal(39, 0.1),
            family("gumbel", mean=1500, std=350),
            normal(400, 0.1),
            normal(250000, 35000),
        ],
        7.72852e-4,
    ),
    "RP22": Known("2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)**2", U * 2, 4.20731e-3),
    "RP25": Known("max(16 + x1**2 - 8*x2, 32 - 16*x1 + x2)", U * 2, 4.14857e-5),
    "RP28": Known("x1*x2 - 146.14", [normal(78064, 11710), normal(0.0104, 0.00156)], 1.45329e-7),
    "RP31": Known("2 - x2 + (4*x1)**4", U * 2, 3.22668e-3),
    "RP33": Known("min(3*sqrt(3) - (x1 + x2 + x3), 3 - x3)", U * 3, 2.5756e-3),
    "RP53": Known("2 + sin(2.5*x1) - (x1**2 + 4)*(x2 - 1)/20", [normal(1.5, 1), normal(2.5, 1)], 3.13205e-2),
    "RP54": Known(f"{terms('{}', 1, 20)} - 8.951", EXPONENTIAL * 20, special.gammainc(20, 8.951)),
    "RP57": Known("min(max(3 - x1**2 + x2**3, 2 - x1 - 8*x2), (x1 + 3)**2 + (x2 + 3)**2 - 4)", U * 2, 2.82377e-2),
    "RP63": Known(
        f"0.1*({terms('{}**2', 2, 100)}) - x1 - 4.5", U * 100, expectation(lambda u: stats.chi2.cdf(45 + 10 * u, 99))
    ),
    "RP77": Known("where(x3 <= 5, x1 - x2 - x3, x3 - x2)", [normal(10, 0.5), *U, normal(4, 1)], 2.69084e-7),
    "RP89": Known("min(8 - x1**2 - x2, 6 - x1/5 - x2)", U * 2, 5.47128e-3),
    "RP107": Known(f"5*sqrt(10) - ({terms('{}', 1, 10)})", U * 10, ndtr(-5)),
    "RP110": Known(
        "min(where(x1 <= 3.5, 0.85 - 0.1*x1, 4 - x1), where(x2 <= 2, 2.3 - x2, 0.5 - 0.1*x2))", U * 2, 3.19579e-5
    ),
    "four-scenario": Known(
        "min(3 + 0.1*(x1 - x2)**2 - abs(x1 + x2)/sqrt(2), 7/sqrt(2) - abs(x1 - x2))", U * 2, 2.2228e-3
    ),
    "R-S": Known("x1 - x2", [normal(4, 1), normal(2, 1)], ndtr(-math.sqrt(2))),
    "axial-stressed-beam": Known("x1 - x2/(100*pi)", [lognormal(300, 30), normal(75000, 5000)], 2.91982e-2),
}


def any_of(*probabilities):
    return -math.expm1(np.log1p(-np.array(probabilities)).sum())


# Shapes that the challenge lacks, each with a closed form.
OWN = {
    "beta-10": Known(f"10*sqrt(5) - ({terms('{}', 1, 5)})", U * 5, ndtr(-10)),
    "outside-sphere": Known(f"30 - ({terms('{}**2', 1, 6)})", U * 6, stats.chi2.sf(30, 6)),
    "island": Known("(x1 - 3)**2 + (x2 - 2)**2 + x3**2 - 1", U * 3, stats.ncx2.cdf(1, 3, 13)),
    "thin-slab": Known("abs((x1 + x2)/sqrt(2) - 3.2) - 0.05", U * 2, ndtr(-3.15) - ndtr(-3.25)),
    "pure-step": Known(f"where({terms('{}', 1, 8)} > 4*sqrt(8), -1, 1)", U * 8, ndtr(-4)),
    "corner": Known(f"max({terms('1.5 - {}', 1, 5, ', ')})", U * 5, ndtr(-1.5) ** 5),
    "twelve-faces": Known(f"4.5 - max({terms('abs({})', 1, 6, ', ')})", U * 6, any_of(*[2 * ndtr(-4.5)] * 6)),
    "decoy": Known(
        "min(0.1*(5.5 - x1), 4*sqrt(3) - x2 - x3 - x4 + 100*(x2 + x3 + x4 < 3))", U * 4, any_of(ndtr(-5.5), ndtr(-4))
    ),
    "two-sides-100": Known(f"40 - abs({terms('{}', 1, 100)})", U * 100, 2 * ndtr(-4)),
    "hyperbola": Known("9 - x1*x2", U * 2, special.iti0k0(np.inf)[1] / math.pi - special.iti0k0(9)[1] / math.pi),
    "gamma-tail": Known(f"30 - ({terms('{}', 1, 10)})", EXPONENTIAL * 10, special.gammaincc(10, 30)),
    "highest-of-30": Known(f"12 - max({terms('{}', 1, 30, ', ')})", EXPONENTIAL * 30, any_of(*[math.exp(-12)] * 30)),
    "steep-product": Known(
        "1 - (x1*x2*x3/20)**6", [family("lognormal", mean_log=0, std_log=0.4)] * 3, ndtr(-math.log(20) / 0.48**0.5)
    ),
    "failing-mean": Known("x1 - x2", [normal(2, 1), normal(4, 1)], ndtr(math.sqrt(2))),
}
ALL = CHALLENGE | OWN
