"""One process with a time limit, which takes all that it started with it when it ends."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import psutil

# Reads a pipe from reliab, and so learns of reliab's death even by a signal that cannot be caught.
_WATCHMAN = 'read -r done || { kill -s KILL -- "-$1"; rm -rf -- "$2"; }'

_running: dict["subprocess.Popen[bytes]", str] = {}
_ended: set[str] = set()
_lock = threading.Lock()


def run_process(
    command: Sequence[str], folder: Path, output: IO[bytes], errors: IO[bytes], time_limit: float, group: str
) -> int | None:
    """The exit status, or None if the time limit (s) ended it. `end_group(group)` ends it from another thread.

    Raises:
        OSError: If it cannot be started.
    """
    with _lock:
        if group in _ended:
            return None
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, start_new_session=True
        )
        _running[process] = group
    try:
        with _watched(process, folder):
            return process.wait(time_limit)
    except subprocess.TimeoutExpired:
        return None
    finally:
        _end(process)
        process.wait()
        with _lock:
            del _running[process]


def end_group(group: str) -> None:
    """End the processes of a group, and start no more of it."""
    with _lock:
        _ended.add(group)
        for process in [each for each, own in _running.items() if own == group]:
            _end(process)


def _end(process: "subprocess.Popen[bytes]") -> None:
    """Descendants may have left the process group, and orphans are no descendants any more. So end both."""
    if process.poll() is None:
        with suppress(psutil.Error):
            for child in psutil.Process(process.pid).children(recursive=True):
                with suppress(psutil.Error):
                    child.kill()
        process.kill()
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def _watched(process: "subprocess.Popen[bytes]", folder: Path) -> Iterator[None]:
    """If reliab is killed meanwhile, end the process and remove its folder. Windows has no such watch."""
    if sys.platform == "win32":
        yield
        return
    quiet = subprocess.DEVNULL
    command = ["/bin/sh", "-c", _WATCHMAN, "reliab", str(process.pid), str(folder)]
    watchman = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True)
    try:
        yield
    finally:
        watchman.communicate(b"\n")
