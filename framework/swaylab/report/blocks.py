"""What a summary is made of. The terminal and the page show the same sections."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from swaylab.model.estimates import Estimate
from swaylab.plugin.options import plain
from swaylab.store.result import StoredResult
from swaylab.support.words import number, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_VALUE_NAMES = {
    "success": "Chance of success",
    "gain": "Margin gained",
    "margin": "Final margin",
    None: "Value",
}


@dataclass(frozen=True)
class TextTable:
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


Block = str | TextTable | Plot


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


def plots(sections: Sequence[Section]) -> dict[str, Plot]:
    return {b.name: b for section in sections for b in section.blocks if isinstance(b, Plot)}


def printable(text: object) -> str:
    """Text from a user's file, with the characters that would steer a terminal spelled out."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(text))


def is_chance(result: StoredResult) -> bool:
    """Whether the objective's value is the chance of success."""
    return result.measure == "success"


def value_name(result: StoredResult) -> str:
    return _VALUE_NAMES[result.measure]


def value_form(result: StoredResult) -> Callable[..., str]:
    return percent if is_chance(result) else number


def interval(estimate: Estimate | None, form: Callable[[float], str] = number) -> str:
    if estimate is None:
        return "–"
    if not estimate.bounded:
        return f"{form(estimate.mean)} (too few runs for an interval)"
    # Scenarios that all agree give no width, and "100% to 100%" would pass for a certainty.
    if estimate.low == estimate.high:
        return f"{form(estimate.mean)} (in every scenario)"
    return f"{form(estimate.mean)} ({form(estimate.low)} to {form(estimate.high)})"


def points(difference: float) -> str:
    """A difference between two chances."""
    return f"{percent(difference).removesuffix('%')} pts"


def level(value: Any, most: int | None = None) -> str:
    """A key's value as it would be typed, or a dash where a job has no such key."""
    if value is None or isinstance(value, str):
        return "–" if value is None else value.removeprefix("__main__.")  # a notebook's own class
    text = json.dumps(plain(value), ensure_ascii=False).removesuffix(".0")
    return text if most is None or len(text) <= most else text[:most] + "…"


def listed(names: Sequence[str], most: int | None) -> str:
    """The first names of a list, and how many more there are."""
    shown = names[:most]
    more = f", and {len(names) - len(shown):,} more" if len(shown) < len(names) else ""
    return ("; " if any("," in name for name in shown) else ", ").join(shown) + more


def together(names: Sequence[str]) -> str:
    """Names as the subject of a sentence: "A, B and C"."""
    return " and ".join(filter(None, [listed(names[:-1], None), names[-1]]))
