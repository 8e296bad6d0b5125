"""Running tasks on an existing Dask cluster."""

import logging
import math
import time
from collections.abc import Callable, Generator, Iterable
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
    """Yield each task with its answer as it comes. Dask itself reruns the task of a worker that dies."""
    with _connect(address) as client:
        waiting = iter(tasks)
        running: dict[Any, Task] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        threads, counted = -1, -math.inf
        try:
            while True:
                if time.monotonic() >= counted + _RECOUNT_INTERVAL:  # workers come and go
                    before, threads, counted = threads, sum(client.nthreads().values()), time.monotonic()
                    if before and not threads:
                        tell(f"The scheduler has no workers; waiting for `dask worker {address}`.")
                for task in islice(waiting, max(_TASKS_PER_THREAD * max(threads, 1) - len(running), 0)):
                    future = client.submit(function, task, key=f"reliab-{uuid4().hex}")
                    running[future] = task
                    future.add_done_callback(finished.put)
                if not running:
                    return
                if answered := _next_answer(finished):
                    yield running.pop(answered[0]), answered[1]
        except (CancelledError, OSError) as error:
            raise WorkersError(f"the connection to the Dask scheduler at {address} was lost") from error
        except Exception as error:
            raise WorkersError(
                f"the cluster could not run a row ({type(error).__name__}: {error}). "
                "The scheduler and every worker need the same version of reliab"
            ) from error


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


def _connect(address: str) -> Any:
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
