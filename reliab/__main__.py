"""The start of the command. It takes charge of Ctrl-C before anything slow is imported."""

import gc
import os
import signal
import sys
from types import FrameType

_INTERRUPTED = 130  # the shell's exit status for Ctrl-C
_ALLOCATIONS = 200_000  # between searches for garbage; imports make many objects and no garbage
_SPIN = "20"  # idle BLAS threads sleep after 2^20 cycles; by default each burns a tenth of a second on being loaded


def _on_ctrl_c(number: int, frame: FrameType | None) -> None:
    # A library that is being imported may swallow the exception, or turn it into an ImportError.
    while frame:
        if "importlib._bootstrap" in frame.f_code.co_filename:
            os._exit(_INTERRUPTED)
        frame = frame.f_back
    raise KeyboardInterrupt


def main() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores Ctrl-C
        signal.signal(signal.SIGINT, _on_ctrl_c)
    gc.set_threshold(_ALLOCATIONS)
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", _SPIN)
    try:
        from reliab import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    finally:
        gc.freeze()  # or Python searches all modules for garbage on its way out


if __name__ == "__main__":
    main()
