"""`swaylab plugins`: every plugin's help and options, read off its class."""

from __future__ import annotations

import inspect
import json
import textwrap
from collections.abc import Sequence
from pathlib import Path
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from swaylab.cli import terminal
from swaylab.cli.values import members
from swaylab.config.keys import defaults
from swaylab.plugin import options
from swaylab.plugin.interfaces import KINDS, Plugin
from swaylab.plugin.registry import installed
from swaylab.support.errors import unknown

_WORDS = {
    bool: "true or false",
    int: "whole number",
    float: "number",
    str: "text",
    Path: "path",
    dict: "{key:value,…}",
    NoneType: "null",
}


def list_plugins(only_kind: str | None = None, only_name: str | None = None) -> None:
    registry, usual = installed(), defaults()[0]
    if only_kind and only_kind not in KINDS:
        raise unknown("kind of plugin", only_kind, KINDS)
    for kind in [only_kind] if only_kind else KINDS:
        named = {only_name: registry.find(kind, only_name)} if only_name else registry.classes[kind]
        _print(f"{kind}: {_paragraphs(KINDS[kind])[0]}\n", "bold")
        for name, cls in named.items():
            package, version = registry.packages[cls]
            origin = "" if package == "swaylab" else f"  (from {f'{package} {version}'.strip()})"
            _print(f"  {kind}={name}{'  (default)' * (name == usual[kind])}{origin}", "bold cyan")
            for paragraph in _paragraphs(cls):
                _print(textwrap.indent(textwrap.fill(paragraph, _width() - 4), "    "))
            types = options.annotations(cls)  # type: ignore[arg-type]
            for option, value in options.defaults(cls).items():
                setting = f"{kind}.{option}={_typed(value)}"
                required = ", required" if value == options.REQUIRED else ""
                _print(f"      {setting:32}  {_kind_of(types[option])}{required}", "green")
            _print("")


def _print(text: str, style: str = "") -> None:
    terminal.say(text, style=style, stderr=False)


def _width() -> int:
    return max(min(terminal.console().width, 100), 40)


def _paragraphs(cls: type) -> list[str]:
    text = inspect.cleandoc(cls.__doc__ or "")
    # A dataclass with no docstring is given its signature as one.
    if not text or text.startswith(f"{cls.__name__}("):
        return []
    return [" ".join(paragraph.split()) for paragraph in text.split("\n\n")]


def _typed(value: Any) -> str:
    if isinstance(value, str):
        return value
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def _kind_of(annotation: Any) -> str:
    words = []
    for member in sorted(members(annotation), key=lambda member: (member is NoneType, str(member))):
        if get_origin(member) is Literal:
            words.append(", ".join(map(_typed, get_args(member))))
        elif get_origin(member) in (tuple, list, Sequence):
            words.append(f"list of {_kind_of(get_args(member)[0])}")
        elif not (
            inspect.isclass(member) and issubclass(member, Plugin)
        ):  # only Python can give one
            words.append(_WORDS.get(get_origin(member) or member, "any value"))
    return " or ".join(words) or "a Python object"
