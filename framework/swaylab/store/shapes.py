"""The shapes of the stored files, so that a damaged one is refused by name and not half read.

A dict gives an object's keys: `key?` may be absent, `*` stands for every key, and others are let
through. A list gives the shape of each item, a set the texts allowed, and `(shape, None)` allows
null. A record declares the shape of each of its fields with `shaped`.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from swaylab.support.errors import SwaylabError

FORMAT = 1
_DEEPEST = 40
_WORDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}
NUMBER = float, None
ESTIMATE = {"mean": float, "low": float, "high": float}
_PARTS = "network weights preferences diffusion attack rule objective solver defense"
_LATER_PARTS = "lever?", "rival?", "knowledge?"
CONFIG = {kind: {"plugin": str} for kind in [*_PARTS.split(), *_LATER_PARTS]} | {
    "holdout": (int, None),
    "random_seed": int,
}
POINT = {"mov": (ESTIMATE, None), "pov": ESTIMATE}
_ADDED = {"mov": (ESTIMATE, None), "pov": float, "ties?": int}
CONTRIBUTIONS = [_ADDED | {"attributes?": [{"name": str, "value": str}]}], None


def shaped(shape: Any) -> dict[str, Any]:
    """The metadata of a stored field. One with a default may be absent from a file."""
    return {"shape": shape}


def shape_of(record: Any) -> dict[str, Any]:
    """The shape of the file of a dataclass whose fields are `shaped`."""
    found = {}
    for item in fields(record):
        required = item.default is MISSING and item.default_factory is MISSING
        if item.metadata:
            found[item.name + "?" * (not required)] = item.metadata["shape"]
    return found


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


def check(data: Any, shape: Any, name: str, file: Path, advice: str = "") -> None:
    """Refuse the content of a file that should be a result.json, an audit.json or a sweep.json."""
    refuse(_misfits(data, shape, ""), name, file, advice)


def refuse(faults: Iterator[str], name: str, file: Path, advice: str = "") -> None:
    """Refuse the file for the first of these faults, if there is any."""
    for fault in faults:
        raise SwaylabError(f"{file} is not a {name} of swaylab: {fault}.{advice}")


def _misfits(value: Any, shape: Any, place: str) -> Iterator[str]:
    """Each way in which the value is not of that shape, in words."""
    if isinstance(shape, tuple):
        if value is not None:
            yield from _misfits(value, shape[0], place)
    elif isinstance(shape, dict) and isinstance(value, dict):
        for name, inner in shape.items():
            for key in value if name == "*" else [name.rstrip("?")]:
                where = f"{place}.{key}" if place else key
                if key in value:
                    yield from _misfits(value[key], inner, where)
                elif not name.endswith("?"):
                    yield f"it lacks {where}"
    elif isinstance(shape, list) and isinstance(value, list):
        for at, item in enumerate(value):
            yield from _misfits(item, shape[0], f"{place}[{at}]")
    elif isinstance(shape, set):
        if not isinstance(value, str) or value not in shape:
            yield f"{place} should be one of {', '.join(sorted(shape))}"
    elif isinstance(shape, dict | list):
        yield f"{place or 'it'} should be {'a list' if isinstance(shape, list) else 'an object'}"
    elif not (type(value) is shape or (shape, type(value)) == (float, int)):
        yield f"{place} should be {_WORDS[shape]}"
