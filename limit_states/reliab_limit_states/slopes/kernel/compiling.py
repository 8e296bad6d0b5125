"""How the kernel is compiled, and kept on disk for the next run."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar
from zlib import crc32

import numba
import numpy as np

njit: Any = numba.njit  # its annotations lack the options below
F = TypeVar("F", bound=Callable[..., Any])

# The kernel allocates nothing, so it does without Numba's reference counts, which would take most of its time.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "nsz"},
    "no_cfunc_wrapper": True,
}
_SOURCES = crc32(b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))))

index: Any = np.uint32
"""Marks an index as not negative. That saves a test at every look-up, and a tenth of the kernel's time."""


def compiled(function: F) -> F:
    """A function that only other compiled functions may call."""
    return njit(function, no_cpython_wrapper=True, **_OPTIONS)


def inlined(function: F) -> F:
    """The same, for one that runs for every plane: a call would copy every field of its arguments."""
    return njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)


def exported(function: F) -> F:
    """A function that Python calls. It is cached with all that it calls."""
    # Numba notices a change in the function's own file only. This names the cache after every file of the kernel.
    function.__qualname__ += f"_{_SOURCES:08x}"
    with suppress(RuntimeError):  # there is no folder to write in
        return njit(function, cache=True, nogil=True, **_OPTIONS)
    return njit(function, nogil=True, **_OPTIONS)
