"""Calling a limit state on rows: on whole arrays, row by row, or on the workers of an executor."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pickle import PickleError
from typing import Any

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.core.mechanism import LimitState

PROBES = 2
"""Evaluations spent on finding out whether a function really works row by row on arrays."""
_FLOAT = np.dtype(float)
_MOST_TASKS = 256  # into which one batch is split for an executor
Progress = Callable[[str, float], None]
"""Told what is going on, and which fraction of it is done."""


class UndefinedError(Exception):
    """Z is undefined for a reason that the user should read in full, on lines of its own."""


class Dispatching(ABC):
    """The function of a limit state that hands its own slow part to the workers, and remembers the answers.

    Its limit state must be `costly`.
    """

    @abstractmethod
    def dispatch(self, rows: Sequence[Mapping[str, Any]], executor: Executor | None, progress: Progress) -> None:
        """Do the slow part for these rows of arguments, so that calling the function on them is quick."""


@dataclass(slots=True)
class Batch:
    z: Array
    vectorized: bool | None
    probes: int = 0
    error: str = ""


def workers_of(executor: Executor | None) -> int:
    """How many tasks an executor runs side by side, by the attribute that the standard library's pools have."""
    return max(int(getattr(executor, "_max_workers", 1)), 1)


def evaluate(
    limit_state: LimitState, arguments: dict[str, Any], columns: list[str], size: int, vectorized: bool | None
) -> Batch:
    """Z on whole arrays if that works, else row by row."""
    if vectorized and (z := _on_arrays(limit_state, arguments, columns, size)) is not None:
        return Batch(z, True)
    if vectorized is None and size > PROBES:
        vectorized = False
        if (z := _on_arrays(limit_state, arguments, columns, size)) is not None:
            # R - np.max([S1, S2]) runs on arrays and has the right shape, but mixes the rows.
            rows = [int(z.argmin()), int(z.argmax())]
            alone, together = _by_row(limit_state, arguments, columns, rows).z.tolist(), z[rows].tolist()
            lowest, highest = (each if math.isfinite(each) else 0.0 for each in together)
            scale = abs(highest - lowest)
            if not any(abs(a - b) > 1e-9 * (scale + abs(a)) for a, b in zip(alone, together, strict=True)):
                return Batch(z, True, PROBES)
    batch = _by_row(limit_state, arguments, columns, list(range(size)))
    return Batch(batch.z, vectorized, error=batch.error)


def spread(
    executor: Executor, limit_state: LimitState, arguments: dict[str, Any], columns: list[str], size: int
) -> Batch:
    """Z from an executor, in tasks of a few rows each; where Z takes arrays, in one task for each worker."""
    most = workers_of(executor) if limit_state.vectorized and workers_of(executor) > 1 else _MOST_TASKS
    edges = np.linspace(0, size, min(size, most) + 1).astype(int).tolist()
    tasks = []
    try:
        for start, end in itertools.pairwise(edges):
            rows = arguments | {name: arguments[name][start:end] for name in columns}
            tasks.append(executor.submit(_evaluate_elsewhere, limit_state, rows, columns, end - start))
        batches = [task.result() for task in tasks]
    except BaseException as error:
        for task in tasks:  # or Ctrl-C would wait for every sample in the queue
            task.cancel()
        if isinstance(error, PickleError | AttributeError | TypeError):  # the limit state's own are caught by now
            raise InputError(
                f"the limit state cannot be sent to the executor ({error}). "
                "Define it at the top level of a module, or use threads."
            ) from error
        raise
    return Batch(np.concatenate([b.z for b in batches]), False, error=max(b.error for b in batches))


def _evaluate_elsewhere(limit_state: LimitState, arguments: dict[str, Any], columns: list[str], size: int) -> Batch:
    with np.errstate(all="ignore"):  # which holds per thread
        return evaluate(limit_state, arguments, columns, size, bool(limit_state.vectorized))


def _on_arrays(limit_state: LimitState, arguments: dict[str, Any], columns: list[str], size: int) -> Array | None:
    guarded = dict(arguments)
    for name in columns:
        guarded[name] = view = arguments[name].view()
        view.setflags(write=False)  # `head *= 2` must not change the solver's own points
    try:
        z = _real(limit_state.evaluate(guarded)[0])
    except (InputError, MemoryError):
        raise
    except Exception:
        return None
    if z.shape == () and limit_state.vectorized:
        return np.full(size, z)
    return z if z.shape == (size,) else None


def _by_row(limit_state: LimitState, arguments: dict[str, Any], columns: list[str], rows: list[int]) -> Batch:
    z = np.empty(len(rows))
    first_error = ""
    # A function that is declared vectorised gets arrays even here; any other gets plain numbers.
    picked = {name: arguments[name][rows] for name in columns}
    cells = {name: each[:, None] if limit_state.vectorized else each.tolist() for name, each in picked.items()}
    for index in range(len(rows)):
        try:
            answer = limit_state.evaluate(arguments | {name: each[index] for name, each in cells.items()})[0]
            z[index] = answer if type(answer) is float else _real(answer).item()
        except InputError:
            raise
        except UndefinedError as error:
            z[index] = np.nan
            first_error = first_error or f"\n{error}"
        except Exception as error:
            z[index] = np.nan
            first_error = first_error or f"{type(error).__name__} ({error!s:.200})"
    return Batch(z, False, error=first_error)


def _real(answer: Any) -> Array:
    if type(answer) is np.ndarray and answer.dtype is _FLOAT:
        return answer
    z = np.asarray(answer)
    if z.dtype == bool:
        raise InputError("the limit state gives True or False. Give a margin that is negative at failure: R - S.")
    if answer is None:
        raise TypeError("the limit state returned nothing")
    if z.dtype.kind == "c":  # (-1.0) ** 0.5 in plain Python
        return np.where(z.imag == 0, z.real, np.nan)
    return z.astype(float, copy=False)
