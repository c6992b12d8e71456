"""`swaylab repeat`: run a saved config again, and say what differs."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from types import NoneType
from typing import Any

from swaylab.cli import single, terminal
from swaylab.cli.arguments import Arguments
from swaylab.cli.compose import composing
from swaylab.cli.folders import fresh_folder, short
from swaylab.cli.request import Request
from swaylab.cli.sweep import sweep
from swaylab.cli.terminal import Exit
from swaylab.cli.typed import Typed
from swaylab.cli.values import members
from swaylab.config.settings import SHARED, resolve
from swaylab.plugin import options
from swaylab.plugin.registry import installed
from swaylab.report.saved import find, load
from swaylab.store.audit import StoredAudit
from swaylab.store.fit import StoredFit
from swaylab.store.folder import MANIFEST, home
from swaylab.store.schema import read
from swaylab.store.stored import Filed
from swaylab.store.sweep import StoredSweep
from swaylab.study.sweep.grid import Grid, flattened
from swaylab.support.errors import SwaylabError, setting
from swaylab.support.words import counted

# What may differ between two runs that found the same thing.
_CIRCUMSTANCES = (
    "seconds",
    "versions",
    "inputs",
    "plugins",
    "config",
    "notes",
    "findings",
    "figures",
)


def again(path: str, arguments: Arguments) -> Exit:
    place = Path(path).expanduser()
    place = place.parent if place.name == MANIFEST else place
    if (place / MANIFEST).is_file():
        return _sweep(place, arguments)
    saved = load(file := find(place))
    _check_plugins(saved.plugins, arguments)
    command = {StoredAudit: "audit", StoredFit: "fit"}.get(type(saved), "run")
    config, audit = saved.to_dict()["config"], command == "audit"
    keys = _keys(config, Typed.of(arguments.words), audit) | {"plugins": arguments.plugins or ()}
    settings = resolve(keys, audit=audit)
    terminal.notes(_changes(saved, settings.inputs(), settings.versions()))
    result, status = single.perform(keys, command)
    if differing := _differing(read(file), result):
        terminal.say(f"This differs from the saved result in: {', '.join(differing)}.")
    else:
        terminal.say("This is the same as the saved result.")
    return status


def _sweep(folder: Path, arguments: Arguments) -> Exit:
    """Every job of the folder again, in another folder."""
    old = StoredSweep.load(folder)
    saved = [entry.found for entry in old.entries if entry.found]
    _check_plugins([*dict.fromkeys(x for found in saved for x in found.plugins)], arguments)
    with composing(arguments) as composer:
        typed, audit = Typed.of(composer.words), old.entries[0].job.audit
        jobs = [_keys(entry.job.config, typed, audit) for entry in old.entries]
        if (output := resolve({"output": jobs[0]["output"]})["output"]) == folder.absolute():
            raise SwaylabError("That would only resume the sweep. Give output another folder.")
        output = output or fresh_folder().absolute()
        shared = {"output": output, "plugins": composer.plugins}
        jobs = [
            keys | shared | {"case": entry.job.case}
            for keys, entry in zip(jobs, old.entries, strict=True)
        ]
        status = sweep(Request(jobs, True, audit, dict(old.report)), composer)
    new = StoredSweep.load(output).entries
    if status == Exit.INTERRUPTED or len(new) != len(old.entries):  # typed keys may merge jobs
        return status
    pairs = [
        (one, other.found)
        for one, other in zip(old.entries, new, strict=True)
        if one.found and other.found
    ]
    differing = [
        one for one, found in pairs if _differing(read(home(folder, one.job) / found.FILE), found)
    ]
    changes = (
        note
        for one, found in pairs
        if one.found
        for note in _changes(one.found, found.inputs, found.versions)
    )
    terminal.notes(dict.fromkeys(changes))
    terminal.say(
        f"Of {counted(len(pairs), 'job')} that both sweeps finished, {len(differing):,} differ "
        "from the saved results."
    )
    return status


def _check_plugins(stored: Sequence[str], arguments: Arguments) -> None:
    if stored and arguments.plugins is None:
        raise SwaylabError(
            f"This was made with the code in {', '.join(stored)}, and a saved file never has code "
            "loaded. If you trust that code, add "
            f"{setting('plugins', [str(short(Path(x))) for x in stored])}."
        )


def _keys(stored: Mapping[str, Any], typed: Typed, audit: bool) -> dict[str, Any]:
    """The stored config, with the keys that were typed."""
    config = {key: value for key, value in flattened(stored).items() if key not in SHARED}
    typed.check_removed(config)
    config = typed.without_removed(config)
    _check_stored(config, typed)
    grid = Grid(typed.layer(sweep=False), base=lambda names: config | dict(names), audit=audit)
    (keys,) = grid.combinations()
    return keys


def _differing(old: dict[str, Any], found: Filed) -> list[str]:
    """The keys that differ. What was not recorded then cannot."""
    new = found.to_dict()
    return [k for k in new if k in old and k not in _CIRCUMSTANCES and not _same(old[k], new[k])]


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


def _changes(saved: Filed, inputs: Mapping[str, str], versions: Mapping[str, str]) -> Iterator[str]:
    # A file that has only moved is the same input.
    for path, checksum in inputs.items():
        if checksum not in saved.inputs.values():
            yield (
                f"{path} has changed since the saved run: its checksum differs, so this may be "
                "another election or model."
            )
    for package, version in versions.items():
        if saved.versions.get(package, version) != version:
            yield (
                f"The saved run had {package} {saved.versions[package]}; this one has {version}."
                + " Another version may draw other random numbers." * (package == "swaylab")
            )
