"""Running tasks on an existing Dask cluster."""

import logging
import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

from reliab.base.errors import InputError
from reliab.batch.processes import Answer, Lost, Task, WorkersError

CONNECT_TIMEOUT = 10  # s
_RECOUNT_INTERVAL = 1.0  # s
_TASKS_PER_THREAD = 4  # enough to hide the network, few enough to keep memory flat


def run_on_cluster(
    function: Callable[[Task], Answer], tasks: Iterable[Task], address: str, tell: Callable[[str], None]
) -> Generator[tuple[Task, Answer | Lost], None, None]:
    """Yield each task with its answer as it comes.

    Dask itself reruns the task of a worker that dies. But it counts the death against every task that the worker held,
    and gives up on all of them together. So those get another turn at the end, one at a time.
    """
    with connect(address) as client:
        try:
            suspects = []
            for task, answer, alone in _answers(client, function, tasks, _TASKS_PER_THREAD, tell):
                if isinstance(answer, Lost) and not alone:
                    suspects.append(task)
                else:
                    yield task, answer
            if suspects:
                tell(f"Workers died while they held {len(suspects)} of the rows. Each is now tried alone.")
                yield from ((task, answer) for task, answer, _ in _answers(client, function, suspects, 0, tell))
        except (CancelledError, OSError) as error:
            raise WorkersError(f"the connection to the Dask scheduler at {address} was lost") from error
        except Exception as error:
            raise WorkersError(
                f"the cluster could not run a row ({type(error).__name__}: {error}). "
                "The scheduler and every worker need the same version of reliab"
            ) from error


def _answers(
    client: Any, function: Callable[[Task], Answer], tasks: Iterable[Task], per_thread: int, tell: Callable[[str], None]
) -> Iterator[tuple[Task, Answer | Lost, bool]]:
    """Each task, its answer, and whether it had the cluster to itself. At least one task runs at a time."""
    waiting = iter(tasks)
    running: dict[Any, Task] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    threads, counted, most_at_once = -1, -math.inf, 0
    while True:
        if time.monotonic() >= counted + _RECOUNT_INTERVAL:  # workers come and go
            before, threads, counted = threads, sum(client.nthreads().values()), time.monotonic()
            if before and not threads:
                tell(f"The scheduler has no workers; waiting for `dask worker {client.scheduler.address}`.")
        for task in islice(waiting, max(max(per_thread * max(threads, 1), 1) - len(running), 0)):
            future = client.submit(function, task, key=f"reliab-{uuid4().hex}")
            running[future] = task
            future.add_done_callback(finished.put)
        if not running:
            return
        most_at_once = max(most_at_once, len(running))
        if answered := _next_answer(finished):
            yield running.pop(answered[0]), answered[1], most_at_once == 1


def _next_answer(finished: SimpleQueue[Any]) -> tuple[Any, Any] | None:
    """A future and its answer, or None if none comes soon."""
    from distributed import KilledWorker

    try:
        future = finished.get(timeout=_RECOUNT_INTERVAL)
        return future, future.result(timeout=CONNECT_TIMEOUT)
    except KilledWorker:
        return future, Lost("every Dask worker that took this row died")
    except TimeoutError:  # its worker died with the answer, and Dask computes it again
        future.add_done_callback(finished.put)
    except Empty:
        pass
    return None


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; install it with: pip install "reliab[cluster]"') from None
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    for name in ("distributed", "distributed.client", "asyncio"):  # their tracebacks repeat what we report
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False, direct_to_workers=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}). Start one with `dask scheduler` and give "
            "the address that it prints"
        ) from None
