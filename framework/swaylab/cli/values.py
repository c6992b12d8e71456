"""Reads the text after `key=`, knowing the key's type.

Hydra's grammar takes `007` for a number and stops at accents and parentheses. So names and paths
are taken as typed, and only other values go through it.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Container, Sequence
from functools import cache, reduce
from itertools import islice
from operator import or_
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Quote, QuotedString
from hydra.errors import HydraException

from swaylab.study.sweep.grid import MOST_JOBS
from swaylab.support.errors import SwaylabError

_FUNCTION = re.compile(r"(choice|range|sort|shuffle|interval|tag|glob|int|float|str|bool)\(.*\)")
_QUOTED = re.compile(r"""\s*('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")\s*(?=[,\]}]|$)""")


def read(key: str, text: str, annotation: Any, *, sweep: bool) -> list[Any]:
    """The values that `text` stands for: one, or in a sweep any number."""
    types = members(annotation) - {NoneType}
    names = all(map(_is_name, types))
    path = Path in types and os.path.exists(os.path.expanduser(text))
    if path or (names and not sweep):
        return [_one(text, annotation)]
    override = _parsed(text) if _FUNCTION.fullmatch(text) else None
    function = override is not None and override.is_sweep_override()
    items = split(text, prose=any(map(_is_name, types)))
    if not sweep and (function or len(items) > 1):
        raise SwaylabError(f"{key}={text} gives several values. To sweep over them, add -m.")
    if override is None or not function:
        return [_one(item, annotation) for item in items]
    if not override.is_discrete_sweep() or isinstance(override.value(), Glob):
        raise SwaylabError(f"{key}={text} is not a list of values. Use a,b,c or range(a,b,step).")
    try:
        if override.is_range_sweep():
            return list(islice(override.sweep_iterator(), MOST_JOBS + 1))
        return [_one(item, annotation) for item in override.sweep_string_iterator()]
    except (ValueError, HydraException) as error:
        raise SwaylabError(f"{key}={text} cannot be swept: {error}.") from None


def glob(text: str, names: list[str]) -> list[str] | None:
    """Those of the names that `glob(…)` matches; None if the text is no glob."""
    override = _parsed(text) if text.startswith("glob") else None
    return found.filter(names) if override and isinstance(found := override.value(), Glob) else None


def entries(text: str, nested: Container[str] = ()) -> dict[str, Any] | None:
    """The text after each key of `{a:1,b:2}`, or for a `nested` key its entries; else None."""
    if not (text.startswith("{") and text.endswith("}")) or len(split(text)) > 1:
        return None
    pairs = [item.partition(":") for item in split(text[1:-1]) if item]
    if not all(colon for _, colon, _ in pairs):
        return None
    texts = {key.strip(): rest.strip() for key, _, rest in pairs}
    return {key: (key in nested and entries(rest)) or rest for key, rest in texts.items()}


def members(annotation: Any) -> set[Any]:
    """The types that a union allows."""
    union = get_origin(annotation) in (Union, UnionType)
    return set(get_args(annotation)) if union else {annotation}


def split(text: str, *, prose: bool = False) -> list[str]:
    """Cut at the commas outside quotes and brackets. In `prose`, "Smith, Jo" stays whole."""
    items, start, depth, at = [], 0, 0, 0
    while at < len(text):
        opens = at == 0 or text[at - 1] in "[,:="
        if opens and (quoted := _QUOTED.match(text, at)):
            at = quoted.end()
            continue
        letter = text[at]
        if letter in "([{" and ")]}"["([{".index(letter)] in text[at:]:
            depth += 1
        elif letter in ")]}":
            depth = max(depth - 1, 0)
        elif letter == "," and not depth:
            literal = text[at - 1 : at] == "\\" or (prose and text[at + 1 : at + 2] == " ")
            if not literal:
                items.append(text[start:at].strip())
                start = at + 1
        at += 1
    return [*items, text[start:].strip()]


def written(value: Any) -> str:
    """A value in Hydra's grammar."""
    if isinstance(value, list):
        return f"[{','.join(map(written, value))}]"
    if isinstance(value, dict):
        return f"{{{','.join(f'{key}:{written(item)}' for key, item in value.items())}}}"
    if isinstance(value, str | Path):
        return QuotedString(str(value), Quote.single).with_quotes()
    return json.dumps(value)


def _one(text: str, annotation: Any) -> Any:
    types = members(annotation)
    if Path not in types:  # under an ASCII locale, the shell's UTF-8 arrives undecoded
        text = text.encode(errors="surrogateescape").decode(errors="replace")
    if NoneType in types and text == "null":
        return None
    lists = [get_args(t)[0] for t in types if get_origin(t) in (tuple, list, Sequence)]
    if lists and text.startswith("[") and text.endswith("]"):
        return [_one(item, reduce(or_, lists)) for item in split(text[1:-1]) if item]
    others = {get_origin(t) or t for t in types if not _is_name(t) and t is not NoneType}
    if others and (override := _parsed(text)) and not override.is_sweep_override():
        value = override.value()
        fits = type(value) in others or (type(value) is int and float in others)
        if fits or not any(map(_is_name, types)):
            return value
    # A name as typed. Hydra's quotes and escapes are not needed, but still work.
    if _QUOTED.fullmatch(text) and (override := _parsed(text)):
        return str(override.value())
    return re.sub(r"\\([, ])", r"\1", text)


def _is_name(annotation: Any) -> bool:
    if get_origin(annotation) is Literal:
        return all(isinstance(choice, str) for choice in get_args(annotation))
    return annotation in (str, Path)


@cache
def _parsed(text: str) -> Override | None:
    try:
        return OverridesParser.create().parse_override(f"key={text}")
    except HydraException:
        return None
