"""For benchmarks that time a whole process."""

import compileall
from importlib.util import find_spec


def compile_as_installed():
    """Compile reliab, as pip does on installing it and has done for the peers.

    A checkout in which Python may not write bytecode would otherwise compile its source in every timed run.
    """
    for package in ("reliab", "reliab_limit_states", "reliab_solvers", "reliab_case_studies"):
        for folder in find_spec(package).submodule_search_locations:
            compileall.compile_dir(folder, quiet=1)
