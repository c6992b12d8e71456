"""Makes Ctrl-C quiet while the command imports the package, before `main` can catch it.

A program that merely imports swaylab is left alone.
"""

import os
import signal
import sys


def _leave(*_: object) -> None:
    os.write(2, b"Interrupted.\n")
    os._exit(130)


def finish() -> None:
    """Hand Ctrl-C back to Python."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _is_the_command() -> bool:
    if sys.argv[:1] == ["-m"]:
        return sys.orig_argv[-len(sys.argv)] in ("swaylab", "-mswaylab")
    return any(os.path.basename(word) in ("swaylab", "swaylab.exe") for word in sys.argv[:1])


if _is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _leave)
