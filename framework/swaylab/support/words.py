"""How numbers are written in every sentence and table, so that one figure has one look.

A bound or a cost is rounded `up` or down, whichever keeps its sentence true.
"""

from __future__ import annotations

import math


def rounded(value: float, *, up: bool, decimals: int | None = None) -> float:
    """To that many decimals, by default six digits. A float's noise does not count."""
    if decimals is None:
        decimals = max(5 - math.floor(math.log10(abs(value))), 0) if value else 0
    scaled = float(f"{value * 10.0**decimals:.13g}")
    return round((math.ceil(scaled) if up else math.floor(scaled)) / 10.0**decimals, decimals)


def cost(value: float, *, up: bool = True) -> str:
    """A budget or a cost. What is enough is rounded `up`, and what is needed down."""
    return f"{rounded(value, up=up):,.12g}"


def number(value: float, *, up: bool | None = None) -> str:
    """Enough digits to read, with none of a float's noise."""
    size = abs(value)
    if up is not None and size:
        decimals = 2 - math.floor(math.log10(size)) if size < 1 else 2 if size < 100 else 1
        return number(rounded(value, up=up, decimals=decimals))
    if value == round(value):
        return f"{round(value):,}"
    return f"{value:.3g}" if size < 1 else f"{value:,.{2 if size < 100 else 1}f}"


def percent(share: float, *, up: bool | None = None) -> str:
    """Any chance or share. One that is not quite 0 or 1 never rounds to it, unless `up` says so."""
    share = share if up is None else rounded(share, up=up, decimals=3)
    if share in (0, 1):
        return f"{share:.0%}"
    for digits in range(1, 7):
        text = f"{share:.{digits}%}"
        if abs(float(text[:-1])) not in (0, 100):
            break
    return text


def chosen(share: float) -> str:
    """A level or a confidence: set, not measured, so it needs no decimal."""
    return f"{100 * share:g}%"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def out_of_effort(subject: str, effort: object) -> str:
    """The sentence that says that a solver ran out of `effort`, if it has that option."""
    said = f"{subject} ran out of effort, so a stronger attack may exist."
    if isinstance(effort, float | int):
        said += f" To search further, set solver.effort={4 * effort:g}."
    return said
