"""Executors for the evaluations of one slow limit state: local threads or processes, or a Dask cluster."""

import multiprocessing
import pickle
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, ParamSpec, TypeVar

from reliab.base.errors import InputError
from reliab.batch.cluster import connect
from reliab.batch.processes import become_worker, inheritance
from reliab.core.calling import Dispatching
from reliab.core.mechanism import LimitState
from reliab.core.systems import mechanisms_of
from reliab.files.plugin_file import Plugin

P = ParamSpec("P")
T = TypeVar("T")

_loaded: set[Plugin] = set()


@contextmanager
def local_workers(count: int, limit_state: LimitState, plugins: Sequence[Plugin]) -> Iterator[Executor]:
    """Threads where a program does the work in a process of its own. A Python function needs processes."""
    if any(isinstance(each.function, Dispatching) for each in mechanisms_of(limit_state)):
        with ThreadPoolExecutor(count) as threads:
            yield threads
        return
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), become_worker)
    others = set(multiprocessing.active_children())
    try:
        with inheritance():
            for _ in range(count):  # a pool starts its processes as tasks come
                pool.submit(int)
        yield _Elsewhere(pool, count, plugins)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for process in set(multiprocessing.active_children()) - others:  # or Ctrl-C would wait for their tasks
            process.kill()


@contextmanager
def cluster_workers(address: str, plugins: Sequence[Plugin], tell: Callable[[str], None]) -> Iterator[Executor]:
    with connect(address) as client:
        if not (threads := sum(client.nthreads().values())):
            tell(f"The scheduler has no workers; waiting for `dask worker {address}`.")
        yield _Elsewhere(client.get_executor(pure=False), threads, plugins)


class _Elsewhere(Executor):
    """Sends each task with the plug-ins that it needs, and words the loss of a worker."""

    def __init__(self, inner: Executor, workers: int, plugins: Sequence[Plugin]) -> None:
        self._inner, self._max_workers, self._plugins = inner, workers, tuple(plugins)

    def submit(self, function: Callable[P, T], /, *arguments: P.args, **keywords: P.kwargs) -> Future[T]:
        task, outer = pickle.dumps((function, arguments, keywords)), Future[T]()
        try:
            inner = self._inner.submit(_carry_out, self._plugins, task)
        except (BrokenExecutor, OSError) as error:
            raise _lost(error) from None

        def pass_on(done: Future[T]) -> None:
            if outer.set_running_or_notify_cancel():
                try:
                    outer.set_result(done.result())
                except (Exception, CancelledError) as error:
                    outer.set_exception(error if isinstance(error, InputError) else _lost(error))

        inner.add_done_callback(pass_on)
        outer.add_done_callback(lambda _: inner.cancel())
        return outer


def _lost(error: BaseException) -> InputError:
    return InputError(
        f"the workers could not evaluate Z ({type(error).__name__}: {error!s:.200}). One may have died, or lack this "
        "version of reliab. Try without --workers and --scheduler."
    )


def _carry_out(plugins: Sequence[Plugin], task: bytes) -> Any:
    """A plug-in's functions can be unpickled only after it has run."""
    if not _loaded.issuperset(plugins):
        for plugin in plugins:
            plugin.load()
        _loaded.clear()  # an earlier version of the same file is gone now
        _loaded.update(plugins)
    function, arguments, keywords = pickle.loads(task)
    return function(*arguments, **keywords)
