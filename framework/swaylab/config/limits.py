"""Limits on a config. OmegaConf expands aliases without end, and recurses as deep as it nests."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from typing import Any

import yaml

from swaylab.support.errors import SwaylabError

DEEPEST = 20  # lists and mappings within each other
MOST_COPIED = 5_000  # values that aliases, or interpolations, add


@dataclass
class _Node:
    """A YAML node with its aliases expanded: the values that it holds, and its depth."""

    anchor: str | None
    size: float = 1
    depth: int = 0


def check_yaml(text: str, name: object) -> None:
    """Read only the parser's events, which expands nothing."""
    opened, anchors, copied = [_Node(None)], dict[str, _Node](), 0.0
    for event in yaml.parse(text, yaml.SafeLoader):
        node = None
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append(_Node(event.anchor, depth=1))
            anchors[event.anchor or ""] = _Node(None, size=float("inf"))  # it holds itself
        elif isinstance(event, yaml.CollectionEndEvent):
            node = opened.pop()
        elif isinstance(event, yaml.ScalarEvent):
            node = _Node(event.anchor)
        elif isinstance(event, yaml.AliasEvent):
            node = anchors.get(event.anchor or "", _Node(None))
            copied += node.size
        where = f"{name}, line {event.start_mark.line + 1 if event.start_mark else 1}"
        if copied > MOST_COPIED:
            raise SwaylabError(f"{where}: YAML aliases may add at most {MOST_COPIED:,} values.")
        if len(opened) - 1 + (node.depth if node else 0) > DEEPEST:
            raise _too_deep(where)
        if node:
            if not isinstance(event, yaml.AliasEvent):
                anchors[node.anchor or ""] = node
            opened[-1].size += node.size
            opened[-1].depth = max(opened[-1].depth, node.depth + 1)
        if isinstance(event, yaml.ScalarEvent) and "${" in event.value:
            check_brackets(event.value, where)


def check_brackets(text: str, name: str) -> None:
    """For a value that Hydra's grammar will read."""
    steps = (1 if bracket in "[{(" else -1 for bracket in re.findall(r"[][{}()]", text))
    if max(accumulate(steps), default=0) > DEEPEST:
        raise _too_deep(name)


def check_interpolations(flat: Mapping[str, Any]) -> None:
    """Like aliases, values such as ${a}${a} can double at each of a few keys."""
    asked = set[str]()

    @cache
    def copies(name: str) -> float:
        if name in asked or len(asked) > MOST_COPIED:  # OmegaConf names a circle itself
            return 0
        asked.add(name)
        text = repr([v for k, v in flat.items() if f".{name}." in f".{k}." or not name])
        return sum(1 + copies(x.strip(".")) for x in re.findall(r"\$\{\s*([\w.]*\w)", text))

    if copies("") > MOST_COPIED:
        raise SwaylabError(
            f"Interpolations such as ${{key}} may add at most {MOST_COPIED:,} values."
        )


def _too_deep(where: object) -> SwaylabError:
    return SwaylabError(f"{where}: a config may be nested at most {DEEPEST} levels deep.")
