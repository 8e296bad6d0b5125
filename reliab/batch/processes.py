"""Running tasks on local processes.

`ProcessPoolExecutor` loses every running task when one worker dies and cannot tell which task it was,
cannot stop a running task, and leaves its workers behind when it is killed. Hence this small pool.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any, Generic, TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")

ATTEMPTS = 2  # a task that takes this many workers with it is the cause
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(frozen=True)
class Lost:
    """Stands for the answer to a task that no worker finished."""

    reason: str


class WorkersError(Exception):
    """The workers as a whole cannot go on."""


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, 60) if os.name == "nt" else cores  # Windows waits for at most 63 handles


def run_on_processes(
    function: Callable[[Task], Answer], tasks: Iterable[Task], workers: int
) -> Generator[tuple[Task, Answer | Lost], None, None]:
    """Yield each task with its answer as it comes. Tasks are drawn only when a worker is free."""
    waiting = iter(tasks)
    busy: dict[Any, _Worker[Task]] = {}
    try:
        for _, task in zip(range(workers), waiting, strict=False):
            worker = _Worker(function, task)
            busy[worker.pipe] = worker
        while busy:
            pipe = wait(list(busy))[0]
            worker = busy[pipe] = busy.pop(pipe)  # to the back of the line
            try:
                answer = worker.pipe.recv()
            except (EOFError, OSError):
                yield from _replace(busy, worker, function, waiting)
                continue
            if worker.started:
                yield worker.task, answer
                if not worker.take(waiting):
                    busy.pop(pipe).stop()
            else:
                worker.started = True
                worker.send()
    finally:
        for worker in busy.values():
            worker.stop()


def _replace(
    busy: "dict[Any, _Worker[Task]]",
    dead: "_Worker[Task]",
    function: Callable[[Task], object],
    waiting: Iterator[Task],
) -> Iterator[tuple[Task, Lost]]:
    """Start a new worker on a dead one's task or, if that has had its attempts, on the next."""
    busy.pop(dead.pipe).stop()
    task: Task | None = dead.task
    attempt = dead.attempt + 1
    if attempt > ATTEMPTS:
        status = dead.process.exitcode
        if not dead.started:
            raise WorkersError(f"a worker process could not start (exit status {status})")
        yield dead.task, Lost(f"the worker process died {ATTEMPTS} times on this row (exit status {status})")
        task, attempt = next(waiting, None), 1
    if task is not None:
        worker = _Worker(function, task, attempt)
        busy[worker.pipe] = worker


class _Worker(Generic[Task]):
    """A process that holds one task at a time."""

    def __init__(self, function: Callable[[Task], object], task: Task, attempt: int = 1) -> None:
        self.task, self.attempt, self.started = task, attempt, False
        context = multiprocessing.get_context("spawn")  # the same on every system, and safe with threads
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(function, far_end))
        with inheritance():
            self.process.start()
        far_end.close()

    def take(self, waiting: Iterator[Task]) -> bool:
        """Start on the next task, if there is one."""
        for task in waiting:
            self.task, self.attempt = task, 1
            self.send()
            return True
        return False

    def send(self) -> None:
        with suppress(OSError):  # a death shows when the pipe is read
            self.pipe.send(self.task)

    def stop(self) -> None:
        self.pipe.close()
        self.process.join(0.2)
        self.process.kill()
        self.process.join()


@contextmanager
def inheritance() -> Iterator[None]:
    """What a new worker starts with: one numerical thread, and no traceback on Ctrl-C while it imports."""
    unset = [name for name in _THREAD_SETTINGS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    in_main_thread = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if in_main_thread else None
    try:
        yield
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
        for name in unset:
            del os.environ[name]


def become_worker() -> None:
    # Ctrl-C is the parent's to handle. Unlike SIG_IGN, a handler is not passed on to outside programs.
    signal.signal(signal.SIGINT, lambda *_: None)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(OSError):
        os.dup2(2, 1)  # what a limit state prints must not end up in the command's JSON


def _serve(function: Callable[[Any], object], pipe: Any) -> None:
    become_worker()
    with suppress(EOFError, ConnectionError):
        pipe.send(None)
        while True:
            answer = function(pipe.recv())
            sys.stdout.flush()
            pipe.send(answer)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
