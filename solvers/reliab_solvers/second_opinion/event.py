"""The failure event as OpenTURNS wants it."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from reliab.extend import Array


def failure_event(z: Callable[[Array], Array], dimension: int, errors: list[BaseException]) -> Any:
    """The event z(u) < 0. OpenTURNS garbles what z raises, so that is also put in `errors`."""
    import openturns as ot

    def on_sample(u: Any) -> Array:
        try:
            with ctrl_c(held=False):
                return z(np.array(u))[:, None]
        except BaseException as error:
            errors.append(error)
            raise

    function = ot.PythonFunction(dimension, 1, func_sample=on_sample)
    return ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(dimension))), ot.Less(), 0.0)


@contextmanager
def ctrl_c(held: bool) -> Iterator[None]:
    """Hold Ctrl-C back while OpenTURNS works, or let it through to Python while Z is computed.

    During each of its calls OpenTURNS answers Ctrl-C with a C++ exception, which can end the process on the spot.
    """
    if not held and threading.current_thread() is threading.main_thread() and (ours := signal.getsignal(signal.SIGINT)):
        signal.signal(signal.SIGINT, ours)
    if sys.platform == "win32":
        yield
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [])
        try:
            signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, [signal.SIGINT])
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def run(algorithm: Any, errors: list[BaseException]) -> str:
    """Run an algorithm in silence. Returns its complaint if it gives up; raises what Z raised."""
    import openturns as ot

    flags = ot.Log.Flags()
    ot.Log.Show(ot.Log.NONE)
    try:
        algorithm.run()
    except Exception as error:
        if errors:
            raise errors[0] from None
        if "KeyboardInterrupt" in str(error) or "Interruption" in str(error):
            raise KeyboardInterrupt from None
        return " ".join(str(error).rpartition("Exception : ")[2].split())[:200]
    finally:
        ot.Log.Show(flags)
    if errors:
        raise errors[0]
    return ""
