"""`swaylab repeat`: run a saved config again, and say what differs."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import NoneType
from typing import Any

from swaylab.cli import single, terminal
from swaylab.cli.terminal import Exit
from swaylab.cli.typed import Typed
from swaylab.cli.values import members
from swaylab.config.settings import Settings, resolve
from swaylab.plugin import options
from swaylab.plugin.registry import installed
from swaylab.report.saved import find, load
from swaylab.store.result import StoredResult
from swaylab.store.schema import read
from swaylab.store.stored import Stored
from swaylab.study.sweep.grid import Grid, flattened
from swaylab.support.errors import SwaylabError

# What may differ between two runs that found the same thing.
_CIRCUMSTANCES = "seconds", "versions", "inputs", "config", "notes", "findings", "figures"


def again(path: str, words: Sequence[str]) -> Exit:
    saved = load(file := find(Path(path).expanduser()))
    audit, config = not isinstance(saved, StoredResult), flattened(saved.to_dict()["config"])
    typed = Typed.of(words)
    typed.check_removed(config)
    config = typed.without_removed(config)
    _check_stored(config, typed)
    grid = Grid(typed.layer(sweep=False), base=lambda names: config | dict(names), audit=audit)
    (keys,) = grid.combinations()
    terminal.notes(_changes(saved, resolve(keys, audit=audit)))
    result, status = single.perform(keys, audit=audit)
    old, new = read(file), result.to_dict()  # what was not recorded then cannot differ
    compared = [key for key in new if key in old and key not in _CIRCUMSTANCES]
    differing = [key for key in compared if not _same(old[key], new[key])]
    if differing:
        terminal.say(f"This differs from the saved result in: {', '.join(differing)}.")
    else:
        terminal.say("This is the same as the saved result.")
    return status


def _same(old: Any, new: Any) -> bool:
    """Sums differ in their last digits between processors, and a release may add or drop keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(_same(old[key], new[key]) for key in old.keys() & new.keys())
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, float | int) and isinstance(new, float | int):
        return math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-9)
    return bool(old == new)


def _check_stored(config: dict[str, Any], typed: Typed) -> None:
    """Refuse a part that lived in memory. Its name or an option is then only that of a type."""
    for kind, classes in installed().classes.items():
        name = str(config.get(kind, ""))
        if kind in typed.texts:
            for key in [key for key in config if key.startswith(f"{kind}.") and "." in name]:
                del config[key]
            continue
        objects = [kind] if "." in name else []
        types = options.annotations(classes[name]) if name in classes else {}  # type: ignore[arg-type]
        for option, annotation in types.items():
            key, text = f"{kind}.{option}", members(annotation) <= {str, Path, NoneType}
            if not text and key not in typed.texts and re.fullmatch(r"<\w+>", str(config.get(key))):
                objects.append(key)
        if objects:
            raise SwaylabError(
                f"This run was given the Python object {config[objects[0]]} as {objects[0]}, which "
                "a file cannot hold. Repeat it from Python."
            )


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
            yield (
                f"The saved run had {package} {saved.versions[package]}; this one has {version}."
                + " Another version may draw other random numbers." * (package == "swaylab")
            )
