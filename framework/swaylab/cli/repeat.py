"""`swaylab repeat`: run a saved config again, and say what differs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from swaylab.cli import single, terminal
from swaylab.cli.arguments import pairs
from swaylab.cli.compose import flattened
from swaylab.cli.grid import Grid
from swaylab.cli.terminal import Exit
from swaylab.report.saved import load
from swaylab.store.result import Result
from swaylab.store.stored import Stored
from swaylab.study.settings import Settings, resolve
from swaylab.support.errors import SwaylabError

# What may differ between two runs that found the same thing.
_CIRCUMSTANCES = "seconds", "versions", "inputs", "config", "notes", "figures"


def again(path: str, words: Sequence[str]) -> Exit:
    saved = load(Path(path).expanduser())
    audit, config = not isinstance(saved, Result), flattened(saved.to_dict()["config"])
    for key, value in config.items():
        if isinstance(value, str) and value.startswith("<") and value.endswith(">"):
            raise SwaylabError(
                f"This run was given the Python object {value} as {key}, which a file cannot "
                "hold. Repeat it from Python."
            )
    typed = {key.lstrip("+"): text for key, text in pairs(words).items()}
    (keys,) = Grid(lambda choices: config | dict(choices), typed, audit=audit).jobs()
    terminal.notes(_changes(saved, resolve(keys, audit=audit)))
    result, status = single.perform(keys, audit=audit)
    old, new = saved.to_dict(), result.to_dict()
    differing = [key for key in old if key not in _CIRCUMSTANCES and old[key] != new[key]]
    if differing:
        terminal.say(f"This differs from the saved result in: {', '.join(differing)}.")
    else:
        terminal.say("This is the same as the saved result.")
    return status


def _changes(saved: Stored, settings: Settings) -> Iterator[str]:
    # A file that has only moved is the same input.
    for path, checksum in settings.inputs().items():
        if checksum not in saved.inputs.values():
            yield (
                f"{path} has changed since the saved run: its checksum differs, so this may be "
                "another election."
            )
    for package, version in settings.versions().items():
        if saved.versions.get(package, version) != version:
            yield f"The saved run had {package} {saved.versions[package]}; this one has {version}."
