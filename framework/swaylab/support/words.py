"""How numbers are written in every sentence and table, so that one figure has one look."""

from __future__ import annotations


def number(value: float) -> str:
    """Enough digits to read, with none of a float's noise."""
    if value == round(value):
        return f"{round(value):,}"
    size = abs(value)
    return f"{value:.3g}" if size < 1 else f"{value:,.{2 if size < 100 else 1}f}"


def percent(share: float) -> str:
    """Any chance or share. One that is not quite 0 or 1 never rounds to it."""
    if share in (0, 1):
        return f"{share:.0%}"
    for digits in range(1, 7):
        text = f"{share:.{digits}%}"
        if abs(float(text[:-1])) not in (0, 100):
            break
    return text
