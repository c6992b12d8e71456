"""The command line. Each command imports what it needs, so that none pays for the others."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from swaylab.cli import terminal
from swaylab.cli.arguments import Arguments, parse
from swaylab.cli.terminal import Exit
from swaylab.support.errors import SwaylabError
from swaylab.support.interrupts import watching


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    # Searching the libraries for garbage, meanwhile and at exit, would be a fifth of a short run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        with watching():
            status = _dispatch(parse(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return status
    except SwaylabError as error:
        terminal.say(f"Error: {error}", style="red")
        return Exit.MISTAKE
    except KeyboardInterrupt:
        terminal.say("Interrupted.")
        return Exit.INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python would flush again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.FAILED


def _dispatch(arguments: Arguments) -> Exit:
    from swaylab.cli import commands

    if arguments.help:
        return commands.usage()
    if arguments.version:
        return commands.version()
    if arguments.shell_completion or arguments.hydra_help:
        from swaylab.cli import hydras

        return hydras.complete(arguments) if arguments.shell_completion else hydras.usage()
    return commands.BY_NAME[arguments.command](arguments)
