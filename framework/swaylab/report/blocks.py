"""What a summary is made of. The terminal and the page show the same sections."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from swaylab.model.estimates import Estimate
from swaylab.store.result import Result
from swaylab.support.words import number, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Table:
    """The first `labels` columns are text and the rest numbers. `groups` is an upper header."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    groups: Sequence[str] = ()


@dataclass(frozen=True)
class Plot:
    """A figure, drawn only when a page wants it. `name` is the stem of its files."""

    name: str
    caption: str
    draw: Callable[[], Figure]


Block = str | Table | Plot


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


def printable(text: object) -> str:
    """Text from a user's file, with the characters that would steer a terminal spelled out."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(text))


def is_chance(result: Result) -> bool:
    """Whether the objective's value is the chance of success."""
    return result.value == result.pov


def value_form(result: Result) -> Callable[[float], str]:
    return percent if is_chance(result) else number


def interval(estimate: Estimate | None, form: Callable[[float], str] = number) -> str:
    if estimate is None:
        return "–"
    return f"{form(estimate.mean)} ({form(estimate.low)} to {form(estimate.high)})"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Sequence[str], most: int | None) -> str:
    """The first names of a list, and how many more there are."""
    shown = names[:most]
    more = f", and {len(names) - len(shown):,} more" if len(shown) < len(names) else ""
    return ("; " if any("," in name for name in shown) else ", ").join(shown) + more
