"""A plan and its budget, in the lever's own words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from swaylab.report.blocks import counted, listed, spent
from swaylab.store.audit import StoredAudit
from swaylab.store.result import StoredResult


def unit(found: StoredResult | StoredAudit) -> str:
    """What a budget counts."""
    return "cost" if found.lever.priced else str(found.lever.plural)


def spelled_out(found: StoredResult | StoredAudit, most: int | None) -> str:
    """The plan as a sentence, with at most `most` of its moves: "… cut 12 ties: a → b, …"."""
    lever, names = found.lever, list(map(_name, found.moves or ()))
    if not names:
        return f"The plan is empty: no {lever.plural}."
    cost = found.cost if isinstance(found, StoredResult) else found.tipping_budget
    price = f", at a cost of {spent(cost or 0)}" * lever.priced
    deed = f"{lever.verb} {counted(len(names), lever.noun, lever.plural)}"
    return f"The plan is to {deed}{price}: {listed(names, most)}"


def _name(move: Mapping[str, Any]) -> str:
    if move.keys() == {"from", "to"}:
        return f"{move['from']} → {move['to']}"
    first, *rest = map(str, move.values())
    return f"{first} ({', '.join(rest)})" if rest else first
