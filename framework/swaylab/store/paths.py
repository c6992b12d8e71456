"""Stored files name their inputs from their own folder, so that a study can be moved or shared."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

Data = TypeVar("Data")


def portable(data: Data, inputs: Iterable[str], folder: Path) -> Data:
    """The data as it is stored in that folder. No text in it has the path of the user's home."""
    home, here = Path.home(), Path(os.path.abspath(folder))
    names = {str(home) + os.sep: "~" + os.sep} if home != home.parent else {}
    for path in inputs:
        with suppress(ValueError):  # they are on different drives
            # What shares no more with the folder than a home or the root does not move with it.
            shared = Path(os.path.commonpath([here, os.path.abspath(path)]))
            if not home.is_relative_to(shared) and shared != shared.parent:
                relative = Path(os.path.relpath(path, here)).as_posix()
                names[path] = relative if relative.startswith("../") else f"./{relative}"
    return replaced(data, names)


def located(data: Data, inputs: Iterable[str], folder: Path) -> Data:
    """The data that was stored in that folder, with the paths at which its inputs now are."""
    names = {}
    for path in inputs:
        if path.startswith("~" + os.sep):
            names[path] = os.path.expanduser(path)
        elif path.startswith(("./", "../")):
            # A result that was moved without its inputs still finds them from the study's folder.
            places = [os.path.abspath(x) for x in (folder / path, re.sub(r"^(\.\./)+", "", path))]
            names[path] = next(filter(os.path.exists, places), places[0])
    return replaced(data, names)


def replaced(data: Data, names: Mapping[str, str]) -> Data:
    """Plain data, with these paths replaced wherever a text or a key holds them."""
    if not names:
        return data
    longest_first = sorted(names, key=len, reverse=True)
    pattern = re.compile(rf"(?<![\w./~-])(?:{'|'.join(map(re.escape, longest_first))})")

    def walk(value: Any) -> Any:
        if isinstance(value, str):
            return pattern.sub(lambda found: names[found[0]], value)
        if isinstance(value, dict):
            return {walk(key): walk(item) for key, item in value.items()}
        return type(value)(map(walk, value)) if isinstance(value, list | tuple) else value

    return walk(data)  # type: ignore[no-any-return]
