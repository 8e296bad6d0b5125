"""Recognises the journals of reliab 0.1.0, whose keys hold its version and the digests of two source files."""

import inspect
from itertools import product

from reliab.batch.job import Job, digest_of, digest_of_file
from reliab.core.problem import Problem
from reliab.core.solver import Solver

_PACKAGES = ("reliab", "reliab_limit_states", "reliab_solvers")
_LIMIT_STATES = (
    "7455cb85765ecc679b38b2ac95780562eaad20d38b99558c9340c11c63d3c6b1",  # files.formulas
    "088eea6db148fabcdef9c0d255c7f04d73a320dd6a7a2e4fa35efefd4db0b135",  # systems
    "9d37ecf278c460d9dae6df31bea1a0a1cf3706b46a25baa369626e7db8ea830a",  # door.mechanism
    "c1590a53512ebd973d3a2a10e10cfa56820b107d05f45c68c5c16273f1781131",  # outer_slope.slope
    "91ef9e969bd6702e3f1a35e5a9443194d9a5776bc9b55c7fbdc3d3c2c0a41fcd",  # overflow
    "f9d32584c5ac44688c6305e1e67bb1b3b96bfaa814ae5f044c4ea64109c90906",  # waves.settings
)
_SOLVERS = (
    "2418a853233b19c336a5b8a064b16c789bf29a174ada70a2097059c02d94ac93",  # auto
    "a52197ff5a3c67b0bcbde035630da15d28bba3303c4c2f4343601e5d83c05573",  # de_haan
    "836816518daf6cebd0807e905b199519531c90eda22c71c2bd83a7cd224138a6",  # directional
    "17c3be102dba5f8c1708ef626c631aedd4da8782e8e17445e01b14c507496781",  # form
    "fea36d2cad4533abe66a6295e81cf05222c900da37a8d8110e460c6f8f57a029",  # importance
    "0afb7b8c72729b7496db5c86bbc635c44e30f6d6c1c375405a69a899883ffd26",  # integration
    "83eb0a0ea527e257f85393c9e34b92c4f1fd316c4d47dcf2bfb3ef09b052068c",  # markov
    "ecc514594582365d7edcb93a5b8719726d05ce16fd002ce8776b082573d75796",  # monte_carlo
    "2fed1475349435ae7f6d46017e7f2e754de8cecca11b33524c0dc781370e0a19",  # second_opinion.form
    "d3e5533b9ffd4618ee3dbde6a68ffd6c4ae41c30557fe7a602664df3047669fe",  # second_opinion.subset
    "e5a5cc21565eaa90f1b6ebdbb54fb26e126e7367ff6180da3a0051e04810300f",  # sorm
    "c6ad0da8627bcfe74405bdf4fc4ac83d20048124866502fb9889473070717a42",  # subset
)


def released_code(job: Job, problem: Problem, solver: Solver) -> set[str]:
    """What 0.1.0 may have noted as "the installed code" of this job. A user's own code must be as it is now."""
    choices: list[tuple[str | None, ...]] = []
    for thing, released in ((problem.limit_state.function, _LIMIT_STATES), (solver, _SOLVERS)):
        module = inspect.getmodule(thing)
        file = getattr(module, "__file__", None) or ""
        if file not in dict(job.plugins):
            built_in = module is not None and module.__name__.partition(".")[0] in _PACKAGES
            choices.append(released if built_in else (digest_of_file(file),))
    return {digest_of(["0.1.0", list(files)]) for files in product(*choices)}
