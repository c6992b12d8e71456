"""A plan and its budget, in the lever's own words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from swaylab.report.blocks import counted, listed
from swaylab.store.audit import Audit
from swaylab.store.result import Result
from swaylab.support.words import number


def of(found: Result | Audit) -> Sequence[Mapping[str, Any]]:
    return getattr(found, "moves", None) or [{"voter": voter} for voter in found.seeds or ()]


def unit(found: Result | Audit) -> str:
    """What a budget counts."""
    return "cost" if found.lever.priced else str(found.lever.plural)


def amount(found: Result | Audit, budget: float) -> str:
    """A budget: "12 ties", or "a cost of 2.5"."""
    return f"a cost of {number(budget)}" if found.lever.priced else _count(found, int(budget))


def deed(found: Result | Audit) -> str:
    """What the plan does: "cut 12 ties"."""
    cost = getattr(found, "cost", None) if found.lever.priced else None
    price = "" if cost is None else f", at {amount(found, cost)}"
    return f"{found.lever.verb} {_count(found, len(of(found)))}{price}"


def spelled_out(found: Result | Audit, most: int | None) -> str:
    """The plan as a sentence, with at most `most` of its moves."""
    if not of(found):
        return f"The plan is empty: no {found.lever.plural}."
    return f"The plan is to {deed(found)}: {listed([_name(move) for move in of(found)], most)}"


def _count(found: Result | Audit, count: int) -> str:
    return counted(count, found.lever.noun, found.lever.plural)


def _name(move: Mapping[str, Any]) -> str:
    if move.keys() == {"from", "to"}:
        return f"{move['from']} → {move['to']}"
    first, *rest = map(str, move.values())
    return f"{first} ({', '.join(rest)})" if rest else first
