"""Reads a stored file and has msgspec check it, so that a damaged one is never half read."""

from __future__ import annotations

import json
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, NotRequired, TypedDict, get_type_hints

import msgspec

from swaylab.support.errors import SwaylabError

FORMAT = 1
_DEEPEST = 40


def keys(optional: dict[str, Any] | None = None, /, **required: Any) -> Any:
    """The type of a JSON object with these keys. Any other key is let through."""
    types = required | {key: NotRequired[kind] for key, kind in (optional or {}).items()}
    return TypedDict("Keys", types)  # type: ignore[operator]


def names(cls: type) -> list[str]:
    """The fields of a dataclass that are stored. One that is not compared is not stored either."""
    return [item.name for item in fields(cls) if item.compare]


@cache
def of_fields(cls: type) -> Any:
    """The type of a dataclass's file. A `Record` is `Annotated` with the type that it has there."""
    hints, types = get_type_hints(cls, include_extras=True), {}
    for name in names(cls):
        (kind,) = getattr(hints[name], "__metadata__", [hints[name]])
        types[name] = NotRequired[kind] if hasattr(cls, name) else kind  # it has a default
    return keys(**types)


def read(file: Path, advice: str = "") -> Any:
    """The content of a JSON file of swaylab, unless it is from a later release."""

    def reject(word: str) -> None:
        raise ValueError(f"it holds {word}")

    try:
        data = json.loads(file.read_bytes(), parse_constant=reject)
    except (OSError, ValueError, RecursionError) as error:
        raise SwaylabError(f"Cannot read {file}: {error}.{advice}") from None
    level = [data] if isinstance(data, dict | list) else []
    for _ in range(_DEEPEST):
        inner = (x.values() if isinstance(x, dict) else x for x in level)
        level = [x for items in inner for x in items if isinstance(x, dict | list)]
    if level:
        raise SwaylabError(f"Cannot read {file}: it is nested over {_DEEPEST} levels deep.{advice}")
    version = data.get("format") if isinstance(data, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise SwaylabError(f"{file} has format {version}. Upgrade swaylab to read it.")
    return data


def checked(file: Path, kind: Any, name: str, advice: str = "") -> Any:
    """The content of a file that should be a result.json, an audit.json or a sweep.json."""
    data = read(file, advice)
    try:
        msgspec.convert(data, kind)  # its copy would drop unknown keys, and turn 3 into 3.0
    except (msgspec.ValidationError, UnicodeError) as error:
        raise damaged(file, name, str(error).replace("`$.", "`"), advice) from None
    return data


def damaged(file: Path, name: str, fault: str, advice: str = "") -> SwaylabError:
    return SwaylabError(f"{file} is not a {name} of swaylab: {fault}.{advice}")
