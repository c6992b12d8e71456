"""The command line. Each command imports what it needs, so that none pays for the others."""

from __future__ import annotations

import atexit
import gc
import sys
from collections.abc import Sequence

from swaylab.cli import terminal
from swaylab.cli.arguments import Arguments, parse
from swaylab.cli.terminal import Exit
from swaylab.plugin.registry import installed
from swaylab.support import startup
from swaylab.support.errors import SwaylabError
from swaylab.support.interrupts import terminable, watching


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    # Searching the libraries for garbage, meanwhile and at exit, would be a fifth of a short run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    with terminal.forgiving() as faults:
        status = _attempt(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
        # A reader such as `head` leaves on purpose, and needs no telling.
        if faults and not isinstance(faults[0], BrokenPipeError):
            terminal.say(f"Error: Cannot write the output: {faults[0].strerror}.", style="red")
    return status or (Exit.FAILED if faults else Exit.OK)


def _attempt(argv: Sequence[str]) -> Exit:
    try:
        startup.finish()
        with terminable(), watching():
            return _dispatch(parse(argv))
    except SwaylabError as error:
        terminal.say(f"Error: {error}", style="red")
        return Exit.MISTAKE
    except MemoryError:
        terminal.say("Error: Out of memory. Lower scenarios, or allow more memory.", style="red")
        return Exit.FAILED
    except KeyboardInterrupt:
        terminal.say("Interrupted.")
        return Exit.INTERRUPTED


def _dispatch(arguments: Arguments) -> Exit:
    from swaylab.cli import commands

    if arguments.plugins:
        installed().load(arguments.plugins)
    if arguments.help:
        return commands.usage()
    if arguments.version:
        return commands.version()
    if arguments.shell_completion or arguments.hydra_help:
        from swaylab.cli import hydras

        return hydras.complete(arguments) if arguments.shell_completion else hydras.usage()
    return commands.BY_NAME[arguments.command](arguments)
