"""Reads the text after `key=`, knowing the key's type.

Hydra's grammar takes `007` for a number and stops at accents and parentheses. So names and paths
are taken as typed, and only other values go through it.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from functools import cache
from itertools import islice
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from swaylab.support.errors import SwaylabError

MOST_JOBS = 1_000_000
_FUNCTION = re.compile(r"(choice|range|sort|shuffle)\(.*\)")
_QUOTED = re.compile(r"""\s*('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")\s*(?=[,\]]|$)""")


def read(key: str, text: str, annotation: Any, *, sweep: bool) -> list[Any]:
    """The values that `text` stands for: one, or in a sweep any number."""
    types = members(annotation)
    if NoneType in types and text == "null":
        return [None]
    # Where one name or a list of names will do, a list begins with a bracket.
    single = {kind for kind in types - {NoneType} if text[:1] == "[" or not _is_names(kind)}
    if single and all(map(_is_name, single)):
        if sweep and _FUNCTION.fullmatch(text):
            return _by_hydra(key, text, sweep)
        whole = not sweep or (Path in types and os.path.exists(os.path.expanduser(text)))
        items = [text] if whole else split(text, prose=True)
        return [None if item == "null" and NoneType in types else _name(item) for item in items]
    if any(map(_is_names, types)) and text.startswith("["):
        lists = split(text) if sweep else [text]
        if all(item.startswith("[") and item.endswith("]") for item in lists):
            return [[_name(name) for name in split(item[1:-1]) if name] for item in lists]
    return _by_hydra(key, text, sweep)


def members(annotation: Any) -> set[Any]:
    """The types that a union allows."""
    union = get_origin(annotation) in (Union, UnionType)
    return set(get_args(annotation)) if union else {annotation}


def split(text: str, *, prose: bool = False) -> list[str]:
    """Cut at the commas outside quotes and brackets. In `prose`, "Smith, Jo" stays whole."""
    items, start, depth, at = [], 0, 0, 0
    while at < len(text):
        opens = at == 0 or text[at - 1] in "[,"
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


def quote(text: object) -> str:
    """`text` as one string in Hydra's grammar."""
    return QuotedString(str(text), Quote.single).with_quotes()


def _is_name(annotation: Any) -> bool:
    if get_origin(annotation) is Literal:
        return all(isinstance(choice, str) for choice in get_args(annotation))
    return annotation in (str, Path)


def _is_names(annotation: Any) -> bool:
    listed = get_origin(annotation) in (tuple, list, Sequence)
    return listed and _is_name(get_args(annotation)[0])


def _name(text: str) -> str:
    """A name as typed. Hydra's quotes and escapes are not needed, but still work."""
    if _QUOTED.fullmatch(text) and (override := _parsed(text)):
        return str(override.value())
    return re.sub(r"\\([, ])", r"\1", text)


def _by_hydra(key: str, text: str, sweep: bool) -> list[Any]:
    override = _parsed(text)
    if override is None:
        return [text]  # the check of its type has the better message
    if not override.is_sweep_override():
        return [override.value()]
    if not sweep:
        raise SwaylabError(f"{key}={text} gives several values. To sweep over them, add -m.")
    if not override.is_discrete_sweep():
        raise SwaylabError(f"{key}={text} is not a list of values. Use a,b,c or range(a,b,step).")
    try:
        found = list(islice(override.sweep_iterator(), MOST_JOBS + 1))
    except (ValueError, HydraException) as error:
        raise SwaylabError(f"{key}={text} cannot be swept: {error}.") from None
    return [Override._convert_value(value) for value in found]


@cache
def _parsed(text: str) -> Override | None:
    try:
        return OverridesParser.create().parse_override(f"key={text}")
    except HydraException:
        return None
