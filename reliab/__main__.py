"""The start of the command. It takes charge of Ctrl-C before anything slow is imported."""

import os
import signal
import sys
from types import FrameType

_INTERRUPTED = 130  # the shell's exit status for Ctrl-C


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
    try:
        from reliab import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


if __name__ == "__main__":
    main()
