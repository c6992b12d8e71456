"""From layers of keys to jobs: one for a run, every combination for a sweep."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from swaylab.cli import values
from swaylab.plugin import options
from swaylab.plugin.interfaces import KINDS
from swaylab.plugin.registry import installed
from swaylab.report.layout import Layout
from swaylab.study.settings import SCALARS, defaults
from swaylab.support.errors import SwaylabError, unknown


@dataclass
class Grid:
    """Later layers win: `given` (data), then `params` (text in YAML), then `typed` (text).

    An option such as `solver.gap` goes to each of the sweep's solvers that has it, and
    `solver.NAME.gap` to one alone.
    """

    given: Callable[[Mapping[str, str]], Mapping[str, Any]]
    typed: Mapping[str, str]
    params: Mapping[str, str] = field(default_factory=dict)
    folder: Path | None = None
    sweep: bool = False
    audit: bool = False

    def jobs(self) -> list[dict[str, Any]]:
        """Each job's keys, with a part as `{"plugin": name, **options}`."""
        texts = {**self.params, **self.typed}
        choices = {kind: self._names(kind, texts[kind]) for kind in texts if kind in KINDS}
        self._seen: dict[str, dict[str, None]] = {kind: {} for kind in KINDS}
        self._used: dict[str, bool] = {}
        jobs: list[dict[str, Any]] = []
        for names in product(*choices.values()):
            parts, axes = self._axes(self.given(dict(zip(choices, names, strict=True))))
            if len(jobs) + math.prod(map(len, axes.values())) > values.MOST_JOBS:
                raise SwaylabError(f"This sweep has over {values.MOST_JOBS:,} jobs. Split it up.")
            jobs += [_nested(parts, zip(axes, row, strict=True)) for row in product(*axes.values())]
        for key, used in self._used.items():
            if not used:
                self._check_unused(key)
        if not jobs:
            raise SwaylabError("This sweep has no jobs: one of its ranges is empty.")
        return jobs

    def _names(self, kind: str, text: str) -> list[str]:
        if self.sweep and text == "glob(*)":
            return list(installed().classes[kind])
        names = values.read(kind, text, Path, sweep=True)
        if len(names) > 1 and not self.sweep:
            raise SwaylabError(f"{kind}={text} gives several values. To sweep over them, add -m.")
        return [str(name) for name in names]

    def _axes(self, given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, list[Any]]]:
        """The parts, and the values of every other key, for one choice of plugins."""
        names, scalars = defaults(self.audit)
        parts = {kind: _part(kind, given.get(kind) or names[kind]) for kind in KINDS}
        for kind, part in parts.items():
            self._seen[kind][part["plugin"]] = None
        axes: dict[str, list[Any]] = {key: [value] for key, value in scalars.items()}
        for layer in (given, self.params, self.typed):
            for key in sorted(layer, key=lambda key: key.count(".") > 1):
                if key in KINDS or (self.audit and key == "budget" and layer is given):
                    continue
                name, annotation = _address(key, parts, scalars)
                self._used[key] = self._used.get(key, False) or name is not None
                if name is None:
                    continue
                found = [layer[key]]
                if layer is not given:
                    sweep = self.sweep and key != "output" and not key.startswith("report.")
                    found = values.read(key, layer[key], annotation, sweep=sweep)
                if self.folder and layer is not self.typed and Path in values.members(annotation):
                    found = [_beside(self.folder, value) for value in found]
                axes[name] = found
        return parts, axes

    def _check_unused(self, key: str) -> None:
        """An option that no job took is a mistake, unless it belongs to a plugin now left out."""
        kind, _, option = key.partition(".")
        classes, chosen = installed().classes[kind], self._seen[kind]
        owners = [name for name, cls in classes.items() if option in options.defaults(cls)]
        if key not in self.typed and ("." in option or (owners and kind in self.typed)):
            return
        if "." in option:
            name = option.partition(".")[0]
            raise SwaylabError(f"{key} has no effect, because no job has {kind}={name}.")
        valid = {known: None for name in chosen for known in options.defaults(classes[name])}
        error = unknown(f"option of {kind}={','.join(chosen)}:", option, valid)
        hint = f" It is an option of {kind}={' or '.join(owners)}." if owners else ""
        raise SwaylabError(f"{error}{hint}")


def _part(kind: str, name: object) -> dict[str, Any]:
    """A plugin with its defaults. As in Python, a value such as a path may stand for one."""
    registry = installed()
    if str(name) not in registry.classes[kind] and (part := registry.adapt(kind, name)):
        return {"plugin": registry.name_of(kind, part)} | options.describe(part)
    return {"plugin": name} | options.defaults(registry.find(kind, str(name)))


def _address(
    key: str, parts: Mapping[str, Any], scalars: Mapping[str, Any]
) -> tuple[str | None, Any]:
    """The job's key that `key` sets, and its type. None if it is meant for another plugin."""
    if key in scalars:
        return key, SCALARS[key][0]
    kind, _, option = key.partition(".")
    if kind == "report":
        if option not in (types := options.annotations(Layout)):
            raise unknown("key", key, [f"report.{name}" for name in types])
        return key, types[option]
    if key == "budget":
        return key, int  # an audit has none, and `resolve` says why
    if kind not in KINDS:
        dotted = [f"{kind}.{name}" for kind in KINDS for name in parts[kind] if name != "plugin"]
        if near := [name for name in dotted if name.endswith(f".{key}")]:
            raise SwaylabError(f"Unknown key '{key}'. Did you mean {' or '.join(near)}?")
        raise unknown("key", kind, [*KINDS, *scalars])
    chosen = parts[kind]["plugin"]
    meant, _, option = option.rpartition(".")
    types = options.annotations(installed().find(kind, meant or chosen))  # type: ignore[arg-type]
    if meant and option not in types:
        raise unknown(f"option of {kind}={meant}:", option, types)
    applies = option in types and meant in ("", chosen)
    return (f"{kind}.{option}", types[option]) if applies else (None, None)


def _beside(folder: Path, value: Any) -> Any:
    relative = isinstance(value, str) and not value.startswith(("~", "${", options.REQUIRED))
    return str(folder / value) if relative else value


def _nested(parts: Mapping[str, Any], pairs: Iterator[tuple[str, Any]]) -> dict[str, Any]:
    job: dict[str, Any] = {kind: dict(part) for kind, part in parts.items()}
    for key, value in pairs:
        head, dot, option = key.partition(".")
        if dot:
            job.setdefault(head, {})[option] = value
        else:
            job[key] = value
    return job
