"""Refuses edges written in a notation whose marks would pass for ids."""

from __future__ import annotations

import re

from swaylab import SwaylabError
from swaylab_plugins.files.limits import is_count
from swaylab_plugins.files.table import Table, number

_SAMPLE = 1000
_SIF = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}  # Cytoscape's kinds of interaction
_DIMACS = {"c", "p", "n", "e", "a"}
_BETWEEN = "If the ends are the first and third cells, set network.columns=[1,3]."
# Each is matched against a row's first two cells, joined by a line feed.
_MARKS = {
    r".*\n[-–—=<>:~→←↔⇒]+$": _BETWEEN,
    r"[(\[{]+[^()\[\]{}\n]*\n": "Remove the brackets.",
    r".*:\n|\d+: ": "If each row is a node and its neighbors, set network.format=adjacency.",
    r"(?s).*(->|<-|\s--|--\s|[→←↔])": "Put only a comma between the two ends.",
}


def check(body: Table, headed: bool) -> None:
    """Stop at `1 -> 2`, `(1, 2)`, `1: 2`, SIF's `1 pp 2` and DIMACS's `e 1 2`."""
    sample = body[:_SAMPLE]
    first, second, third = (sample.columns(at).texts() for at in range(3))
    pairs = [f"{tail}\n{head}" for tail, head in zip(first, second, strict=True)]
    for mark, advice in _MARKS.items():
        rows = [row for row, pair in enumerate(pairs) if re.match(mark, pair)]
        if 2 * len(rows) > len(pairs):
            raise _doubt(body, rows[0], advice)
    if headed or not any(third):
        return
    tails, heads, extras = set(first), set(second), set(third) - {""}
    worded = all(number(cell) is None for cell in extras)
    if heads.isdisjoint(tails | extras) and all(number(cell) is None for cell in heads):
        # The weights of a star may equal some ids, but only whole ones that vary pass for them.
        like_ids = worded or (len(extras) > 1 and all(map(is_count, extras)))
        if heads <= _SIF or (like_ids and tails & extras):
            raise _doubt(body, 0, _BETWEEN)
    tagged = [row for row, tag in enumerate(first) if tag in ("e", "a")]
    dimacs = (
        tagged
        and tails <= _DIMACS
        and all(is_count(second[r]) and is_count(third[r]) for r in tagged)
    )
    if dimacs or (worded and tails.isdisjoint(heads | extras) and heads & extras):
        advice = "If the ends follow a tag, keep only rows of edges and set network.columns=[2,3]."
        raise _doubt(body, 0, advice)


def _doubt(body: Table, row: int, advice: str) -> SwaylabError:
    return SwaylabError(
        f"{body.where(row)}: {body.quote(row)} may not begin with the two ids of an edge. "
        f"{advice} If its first two cells are the ids as written, set network.columns=[1,2]."
    )
