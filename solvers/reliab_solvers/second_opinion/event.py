"""The failure event as OpenTURNS wants it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import openturns as ot

from reliab.extend import Array


def failure_event(z: Callable[[Array], Array], dimension: int, errors: list[BaseException]) -> Any:
    """The event z(u) < 0. OpenTURNS garbles what z raises, so that is also put in `errors`."""

    def on_sample(u: Any) -> Array:
        try:
            return z(np.array(u))[:, None]
        except BaseException as error:
            errors.append(error)
            raise

    function = ot.PythonFunction(dimension, 1, func_sample=on_sample)
    return ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(dimension))), ot.Less(), 0.0)


def run(algorithm: Any, errors: list[BaseException]) -> str:
    """Run an algorithm in silence. Returns its complaint if it gives up; raises what Z raised."""
    flags = ot.Log.Flags()
    ot.Log.Show(ot.Log.NONE)
    try:
        algorithm.run()
    except Exception as error:
        if errors:
            raise errors[0] from None
        return " ".join(str(error).rpartition("Exception : ")[2].split())[:200]
    finally:
        ot.Log.Show(flags)
    if errors:
        raise errors[0]
    return ""
