"""From the keys that a user gives to checked settings and plugin instances."""

from __future__ import annotations

import hashlib
import platform
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from swaylab.config.keys import checked, defaults
from swaylab.plugin import options
from swaylab.plugin.interfaces import KINDS, Plugin
from swaylab.plugin.registry import installed
from swaylab.support.errors import SwaylabError, unknown
from swaylab.support.machine import cores

SHARED = "output", "threads", "plugins"
"""The keys that are no part of a stored config. A sweep has one value of each."""


@dataclass(frozen=True)
class Settings:
    """Everything that a run or an audit needs: `parts` by kind, and the other `values` by key."""

    parts: Mapping[str, Any]
    values: Mapping[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.parts[key] if key in self.parts else self.values[key]

    def name(self, kind: str) -> str:
        return installed().name_of(kind, self.parts[kind])

    def option(self, kind: str, name: str) -> Any:
        """An option that the core offers on every plugin of that kind."""
        return options.kind_option(self.parts[kind], name)

    @property
    def threads(self) -> int:
        return int(self.values["threads"] or cores())

    def config(self) -> dict[str, Any]:
        """All that decides the result, as plain data that `resolve` takes back."""
        parts = {
            kind: {"plugin": self.name(kind)} | options.describe(part)
            for kind, part in self.parts.items()
        }
        values = {k: v for k, v in self.values.items() if k not in SHARED}
        return parts | dict(options.plain(values))

    def files(self) -> tuple[Path, ...]:
        """The files that the parts read, and those of `plugins`."""
        loaded = installed().loaded
        code = (
            file for source in self["plugins"] if source in loaded for file in loaded[source].files
        )
        return (*(path for part in self.parts.values() for path in part.inputs()), *code)

    def inputs(self) -> dict[str, str]:
        """The checksum of each of the `files`, by path. A missing one is left for its reader."""
        return {str(path.absolute()): _checksum(path) for path in self.files() if path.is_file()}

    def versions(self) -> dict[str, str]:
        packages = installed().packages
        used = dict(packages[type(part)] for part in self.parts.values() if type(part) in packages)
        return _library_versions() | {name: version for name, version in used.items() if version}


def resolve(keys: Mapping[str, Any], *, audit: bool = False) -> Settings:
    """Fill in the defaults and check everything that can be checked without the data.

    A part is a name, an instance, a mapping of options with the name under `plugin`, or a value
    that a plugin adapts. A dotted key such as `weights.p` sets one option.
    """
    names, values = defaults(audit)
    dotted: dict[str, dict[str, Any]] = {kind: {} for kind in KINDS}
    for key, value in keys.items():
        kind, dot, option = key.partition(".")
        if dot and kind in KINDS:
            dotted[kind][option] = value
        elif audit and key == "budget":
            raise SwaylabError("An audit finds the budget itself. To limit it, set max_budget.")
        elif key in values:
            values[key] = value
        elif key not in KINDS:
            raise unknown("key", key, [*KINDS, *values])
    values = {key: checked(key, value) for key, value in values.items()}
    sources = installed().load(values["plugins"])
    parts = {kind: _part(kind, keys.get(kind), names[kind], dotted[kind]) for kind in KINDS}
    # A plugin that an earlier call loaded is as much an input as one that this call names.
    values["plugins"] = tuple(
        dict.fromkeys([*sources, *filter(None, map(installed().source_of, parts.values()))])
    )
    settings = Settings(parts, values)
    # An audit takes only its direction from the objective.
    if not audit and settings["objective"].needs_margin and not settings["rule"].has_scores:
        able = installed().classes["objective"].items()
        others = [name for name, cls in able if not getattr(cls, "needs_margin", True)]
        raise SwaylabError(
            f"rule={settings.name('rule')} has no margin, so "
            f"objective={settings.name('objective')} cannot work. "
            f"Objectives that can: {', '.join(others)}."
        )
    return settings


def _part(kind: str, value: Any, default: str, dotted: Mapping[str, Any]) -> Plugin:
    registry = installed()
    # One of SciPy's sparse formats is a dict, too.
    if value is None or (isinstance(value, Mapping) and not hasattr(value, "shape")):
        chosen = {**(value or {}), **dotted}
        return registry.make(kind, chosen.pop("plugin", default), chosen)
    if isinstance(value, str) and value in registry.classes[kind]:
        return registry.make(kind, value, dotted)
    part = value if isinstance(value, Plugin) else registry.adapt(kind, value)
    if part is None and isinstance(value, str):
        registry.find(kind, value)
    if not isinstance(part, KINDS[kind]):
        found = f"the class {value.__name__}" if isinstance(value, type) else type(value).__name__
        raise SwaylabError(
            f"{kind} must be a name or an instance of swaylab.{KINDS[kind].__name__}, not {found}."
        )
    return options.changed(part, kind, registry.name_of(kind, part), dotted) if dotted else part


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return "sha256:" + hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise SwaylabError(f"Cannot read {path}: {error.strerror}.") from None


@cache
def _library_versions() -> dict[str, str]:
    libraries = "swaylab", "numpy", "numba", "scipy", "igraph", "highspy"
    return {"python": platform.python_version()} | {n: metadata.version(n) for n in libraries}
