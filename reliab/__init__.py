"""Reliability of flood defences: limit states, interchangeable solvers, and answers that say how far they hold."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from reliab.base.former_paths import keep_former_paths

if TYPE_CHECKING:
    from reliab.analysis.comparison import Comparison, compare
    from reliab.analysis.curves import Curve, curve
    from reliab.analysis.designs import Design, design, designs
    from reliab.analysis.factors import partial_factors
    from reliab.analysis.fragility import integrate_fragility
    from reliab.analysis.length import over_length
    from reliab.analysis.solving import solve
    from reliab.assessment.assessing import assess
    from reliab.assessment.requirements import Requirement, Scenario, flooding_given_slide, length_effect, requirement
    from reliab.assessment.results import Assessment
    from reliab.assessment.safety_factors import piping_beta, piping_factors
    from reliab.base.errors import InputError
    from reliab.core.evaluator import Evaluator
    from reliab.core.mechanism import LimitState, LimitStateSettings, limit_state
    from reliab.core.problem import Problem
    from reliab.core.result import Result
    from reliab.core.solver import Solver, StandardSolver, StandardSpace, solver
    from reliab.core.systems import parallel, series
    from reliab.core.variables import Variables
    from reliab.drawing.catalogue import figure, figures
    from reliab.drawing.sheets import plot
    from reliab.files.problem_file import load
    from reliab.files.saved import load_result
    from reliab.probability.correlations import Correlation
    from reliab.probability.fitting import Fit, fit
    from reliab.probability.storms import Observations, StormCorrelation
    from reliab.reports.page import report
    from reliab.water.discharge_waves.model import DischargeWaves
    from reliab.water.discharge_waves.run_up import DailyRunUp
    from reliab.water.discharge_waves.run_up_fit import fit_run_up
    from reliab.water.loads_in_time import Barrier, LakeLevelByWind, LoadsInTime, Period, Trapezium, Wind

__all__ = [
    "Assessment",
    "Barrier",
    "Comparison",
    "Correlation",
    "Curve",
    "DailyRunUp",
    "Design",
    "DischargeWaves",
    "Evaluator",
    "Fit",
    "InputError",
    "LakeLevelByWind",
    "LimitState",
    "LimitStateSettings",
    "LoadsInTime",
    "Observations",
    "Period",
    "Problem",
    "Requirement",
    "Result",
    "Scenario",
    "Solver",
    "StandardSolver",
    "StandardSpace",
    "StormCorrelation",
    "Trapezium",
    "Variables",
    "Wind",
    "assess",
    "compare",
    "curve",
    "design",
    "designs",
    "figure",
    "figures",
    "fit",
    "fit_run_up",
    "flooding_given_slide",
    "integrate_fragility",
    "length_effect",
    "limit_state",
    "load",
    "load_result",
    "over_length",
    "parallel",
    "partial_factors",
    "piping_beta",
    "piping_factors",
    "plot",
    "report",
    "requirement",
    "series",
    "solve",
    "solver",
]

# Names load on first use, so that `reliab --help` need not wait for NumPy, SciPy and OpenTURNS.
_MODULES = {
    "analysis.comparison": ("Comparison", "compare"),
    "analysis.curves": ("Curve", "curve"),
    "analysis.designs": ("Design", "design", "designs"),
    "analysis.factors": ("partial_factors",),
    "analysis.fragility": ("integrate_fragility",),
    "analysis.length": ("over_length",),
    "analysis.solving": ("solve",),
    "assessment.assessing": ("assess",),
    "assessment.results": ("Assessment",),
    "assessment.requirements": ("Requirement", "Scenario", "flooding_given_slide", "length_effect", "requirement"),
    "assessment.safety_factors": ("piping_beta", "piping_factors"),
    "base.errors": ("InputError",),
    "core.evaluator": ("Evaluator",),
    "core.mechanism": ("LimitState", "LimitStateSettings", "limit_state"),
    "core.problem": ("Problem",),
    "core.result": ("Result",),
    "core.solver": ("Solver", "StandardSolver", "StandardSpace", "solver"),
    "core.systems": ("parallel", "series"),
    "core.variables": ("Variables",),
    "drawing.catalogue": ("figure", "figures"),
    "drawing.sheets": ("plot",),
    "files.problem_file": ("load",),
    "files.saved": ("load_result",),
    "probability.correlations": ("Correlation",),
    "probability.fitting": ("Fit", "fit"),
    "probability.storms": ("Observations", "StormCorrelation"),
    "reports.page": ("report",),
    "water.discharge_waves.model": ("DischargeWaves",),
    "water.discharge_waves.run_up": ("DailyRunUp",),
    "water.discharge_waves.run_up_fit": ("fit_run_up",),
    "water.loads_in_time": ("Barrier", "LakeLevelByWind", "LoadsInTime", "Period", "Trapezium", "Wind"),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("reliab")
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"reliab.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'reliab' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)


keep_former_paths()
