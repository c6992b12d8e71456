"""From the words that set keys to a layer of the grid."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from swaylab.cli import compose, values
from swaylab.cli.arguments import pair
from swaylab.plugin.interfaces import KINDS, Plugin
from swaylab.plugin.options import REQUIRED
from swaylab.plugin.registry import installed
from swaylab.study.sweep.grid import Axis, flattened, values_of
from swaylab.support.errors import SwaylabError, unknown


@dataclass
class Typed:
    """The text typed for each key, and for each `~key`. `+key` and `++key` are `key`."""

    texts: dict[str, str] = field(default_factory=dict)
    removed: dict[str, str] = field(default_factory=dict)
    dropped: dict[str, str] = field(default_factory=dict)  # typed, and then removed

    @classmethod
    def of(cls, words: Iterable[str]) -> Typed:
        typed, classes = cls(), installed().classes
        for signed, text in map(pair, words):
            key = "output" if signed.lstrip("+~") in compose.OUTPUTS else signed.lstrip("+~")
            if signed.startswith("~"):
                typed.removed[key] = text
                typed.dropped |= {k: typed.texts.pop(k) for k in [*typed.texts] if _under(k, key)}
            elif (
                key in (*KINDS, "report")
                and (entries := values.entries(text, classes.get(key, ()))) is not None
            ):
                typed.texts |= flattened({key: entries})
            else:
                typed.texts[key] = text
        return typed

    def layer(self, *, sweep: bool) -> dict[str, Any]:
        """Each key's values, to be read once its type is known."""
        return {key: _axis(key, text, sweep) for key, text in self.texts.items()}

    def without_removed(self, layer: Mapping[str, Any]) -> dict[str, Any]:
        """The layer less each `~key`, which so goes back to its default."""
        return {k: v for k, v in layer.items() if not any(_under(k, key) for key in self.removed)}

    def check_removed(self, present: Mapping[str, Any]) -> None:
        """As in Hydra, `~key` must be there, and `~key=value` must have that value."""
        present = {**present, **self.dropped}
        for key, text in self.removed.items():
            if not any(_under(known, key) for known in present):
                raise unknown("key to remove:", key, present)
            if text and present.get(key) not in (text, *values.read(key, text, Any, sweep=True)):
                raise SwaylabError(f"Cannot remove {key}={text}: it is {present.get(key)}.")


def beside(folder: Path | None, layer: Mapping[str, Any]) -> dict[str, Any]:
    """The layer of an experiment file, whose relative paths start at the file's folder."""

    def moved(value: Any, annotation: Any) -> Sequence[Any]:
        found = values_of(value, annotation)
        if annotation is Plugin:
            return [beside(folder, item) if isinstance(item, dict) else item for item in found]
        return [*map(move, found)] if Path in values.members(annotation) else found

    def move(item: Any) -> Any:
        relative = isinstance(item, str) and not item.startswith(("~", "${", REQUIRED))
        return str(folder / item) if folder and relative else item

    names = {k: v for k, v in layer.items() if k in (*KINDS, "plugin") and not isinstance(v, Axis)}
    return {key: Axis(partial(moved, value)) for key, value in layer.items()} | names


def _axis(key: str, text: str, sweep: bool) -> Axis:
    if key in KINDS:
        return Axis(lambda annotation: _parts(key, text, sweep))
    many = sweep and key != "output" and not key.startswith("report.")
    return Axis(lambda annotation: values.read(key, text, annotation, sweep=many))


def _parts(kind: str, text: str, sweep: bool) -> list[Any]:
    """Names, paths, or dictionaries of options with the name under `plugin`."""
    found: list[Any] | None = None
    if text.startswith("glob("):
        found = values.glob(
            text, list(dict.fromkeys([*installed().classes[kind], *compose.options(kind)]))
        )
        if found == []:
            raise unknown(kind, text, installed().classes[kind])
    found = found or [str(item) for item in values.read(kind, text, Path, sweep=True)]
    if len(found) > 1 and not sweep:
        raise SwaylabError(f"{kind}={text} gives several values. To sweep over them, add -m.")
    for place, item in enumerate(found):
        if (entries := values.entries(item, installed().classes[kind])) is not None:
            own = flattened({kind: entries})
            found[place] = {
                key.partition(".")[2] or "plugin": own[key]
                if key == kind
                else _axis(key, own[key], False)
                for key in own
            }
    return found


def _under(key: str, other: str) -> bool:
    return key == other or key.startswith(f"{other}.")
