"""The races that an audit holds: as set and under each other assumption, with their words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from swaylab.store.audit import StoredAudit
from swaylab.support.words import cost

Finding = Mapping[str, Any]
_TIMES = {0.25: "a quarter", 0.5: "half", 2: "twice"}
_FACTORS = {
    "sensitivity": ("Spread", "the spread", "if influence spreads {} as readily"),
    "persuasion": ("Persuasion", "persuasion", "if voters yield {} as often"),
}
_YARDSTICKS = {
    "no_spread": ("No spread", "the spread", "if nothing spreads"),
    "blind": ("No ballots known", "what the attacker knows", "if it knows only a poll"),
    "degree": ("No planning: hubs", "", ""),
    "random": ("No planning: random", "", ""),
}


class Case(NamedTuple):
    """A row of the audit. It has a finding for each of `sides`, or None where it was left out."""

    name: str
    assumption: str
    """What it varies, if that is an assumption."""
    condition: str
    findings: list[Finding | None]


def sides(audit: StoredAudit) -> dict[str, Finding]:
    """The race that was asked about, and then the one without its defense."""
    if not audit.defense:
        return {"Found": vars(audit)}
    return {"With the defense": vars(audit), "Without the defense": audit.defense.without}


def cases(audit: StoredAudit) -> list[Case]:
    """The race as set, then the other assumptions in order of how far they move the budget."""
    races, rows = list(sides(audit).values()), dict[tuple[str, str, str], Case]()
    for side, race in enumerate(races):
        for words, finding in _variants(race):
            rows.setdefault(words, Case(*words, [None] * len(races))).findings[side] = finding

    def rank(case: Case) -> tuple[bool, float]:
        pairs = zip(races, case.findings, strict=True)
        return not case.assumption, -max(abs(shift(a, b)) for a, b in pairs if b)

    return [Case("As set", "", "", [*races]), *sorted(rows.values(), key=rank)]


def shift(race: Finding, other: Finding) -> float:
    """The logarithm of the ratio of their tipping budgets. One that was not found is infinite."""
    one, two = (
        math.inf if budget is None else math.log(budget) if budget else -math.inf
        for budget in (race["tipping_budget"], other["tipping_budget"])
    )
    return 0 if one == two else two - one


def _variants(race: Finding) -> Iterator[tuple[tuple[str, str, str], Finding]]:
    for field, (name, assumption, condition) in _FACTORS.items():
        for one in race.get(field) or ():
            times = _TIMES.get(one.factor, f"{one.factor:g} times")
            yield (f"{name} × {one.factor:g}", assumption, condition.format(times)), one
    for key, budget in (race.get("yardsticks") or {}).items():
        if key in _YARDSTICKS:
            yield _YARDSTICKS[key], {"tipping_budget": budget}


def at_least(finding: Finding) -> str:
    certified = finding.get("certified")
    if certified and certified.get("no_budget"):
        return "no budget is enough"
    return f"at least {cost(certified.seeds, up=False)}" if certified and certified.seeds else "–"


def at_most(finding: Finding | None, prefix: str = "at most ") -> str:
    if finding is None:
        return "–"
    effort = " (out of effort)" * bool(finding.get("exhausted"))
    if (found := finding["tipping_budget"]) is None:
        return "impossible" if finding.get("impossible") else f"none found{effort}"
    close = " (a close call)" * bool(finding.get("close_calls"))
    return (prefix + cost(found) if found else "none needed") + close + effort
