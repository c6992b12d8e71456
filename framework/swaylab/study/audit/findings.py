"""An audit in words, from what it stores. What was found is kept apart from what was proven."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from swaylab.store.audit import StoredAudit
from swaylab.support.words import chosen, cost, counted, out_of_effort, percent

Finding = Mapping[str, Any]
_TIMES = {0.25: "a quarter", 0.5: "half", 2: "twice"}
_FACTORS = {
    "sensitivity": ("Spread", "the spread", "if influence spreads {} as readily"),
    "persuasion": ("Persuasion", "persuasion", "if voters yield {} as often"),
}
_SCALED = {"persuasion": "chance of yielding", "sensitivity": "spreading probabilities"}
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
        return not case.assumption, -max(map(abs, _shifts(audit, case)))

    return [Case("As set", "", "", [*races]), *sorted(rows.values(), key=rank)]


def amount(audit: StoredAudit, budget: float, *, up: bool = True) -> str:
    """A budget, as "12 ties" or "a cost of 2.5". What is enough is rounded `up`."""
    if audit.lever.priced:
        return f"a cost of {cost(budget, up=up)}"
    return counted(int(budget), audit.lever.noun, audit.lever.plural)


def needed(
    audit: StoredAudit, finding: Finding, form: Literal["enough", "at most", "bounds", "cell"]
) -> str:
    """How much it takes to tip one race. The forms "bounds" and "cell" add any doubts.

    They read "3 seeds are enough", "it takes at most 3 seeds", "it takes at least 2 seeds and at
    most 3 seeds", and "at most 3".
    """
    found, cell = finding["tipping_budget"], form == "cell"
    certified = finding.get("certified") if form == "bounds" else None
    if finding.get("impossible"):
        if form == "bounds":
            return f"no attack can succeed {_means(audit)}"
        return "impossible" if cell else "no attack succeeds"
    if certified and certified.no_budget:
        return f"no budget is enough, with {chosen(certified.confidence)} confidence"
    if found is None:
        said = "none found" if cell else "no attack was found"
    elif not found:
        said = "none needed" if cell else "no attack is needed"
    elif cell:
        said = f"at most {cost(found)}"
    elif form == "enough":
        verb = "is" if audit.lever.priced or found == 1 else "are"
        said = f"{amount(audit, found)} {verb} enough"
    elif not (least := certified and certified.seeds):
        said = f"it takes at most {amount(audit, found)}"
    elif least == found:
        said = f"it takes at most, and at least, {amount(audit, found)}"
    else:
        said = f"it takes at least {amount(audit, least, up=False)} and at most "
        said += amount(audit, found)
    if cell or form == "bounds":
        effort = " (out of effort)" if cell else " (the search ran out of effort)"
        said += " (a close call)" * bool(finding.get("close_calls"))
        said += effort * bool(finding.get("exhausted"))
    return said


def at_least(audit: StoredAudit) -> str:
    """The certified bound, for a table."""
    if _no_budget(audit):
        return "no budget is enough"
    least = audit.certified and audit.certified.seeds
    return f"at least {cost(least, up=False)}" if least else "–"


def answer(audit: StoredAudit, aim: str) -> str:
    """The tipping budget, and the assumption that moves it most. `aim` is the attacker's."""
    (race, *exposed), goal = sides(audit).values(), f"a {chosen(audit.level)} chance for {aim}"
    if audit.tipping_budget is not None:
        said = f"{needed(audit, race, 'enough')} for {goal}"
    elif audit.impossible:
        said = f"no attack of this kind gives {goal}"
    else:
        most = amount(audit, audit.curve[-1].budget, up=False) if audit.curve else "nothing"
        said = f"no attack was found, trying up to {most}, that gives {goal}"
    for other in exposed:
        said = f"with the defense, {said}; without it, {needed(audit, other, 'enough')}"
    said = f"{said[0].upper()}{said[1:]}."
    varied = [case for case in cases(audit) if case.assumption]
    if not varied or not any(_shifts(audit, varied[0])):
        return said
    said += f" That hangs most on {varied[0].assumption}: {_under(audit, varied[0])}."
    # A reader must not leave without the case in which the race is weakest, or safest.
    rises = max(_shifts(audit, varied[0]), key=abs) > 0
    for case in varied[1:]:
        if any(moved < 0 if rises else moved > 0 for moved in _shifts(audit, case)):
            return f"{said} But {_under(audit, case)}."
    return said


def under_polls(audit: StoredAudit) -> str:
    """What a polling error does to the chance of the attack found, and of smaller ones."""
    if not (polls := audit.polls):
        return ""
    chances = {point.budget: percent(point.pov.mean) for point in polls.curve}
    found, said = audit.tipping_budget, f"If the polls may err by {100 * polls.size:g} points"
    top = max(chances) if found is None else min(chances, key=lambda budget: abs(budget - found))
    if not top:
        return f"{said}, the chance with no attack is {chances[top]}."
    said += f", the chance is {chances[top]} with {amount(audit, top)}"
    if half := min((x for x in chances if x < top), key=lambda x: abs(x - top / 2), default=0):
        said += f", {chances[half]} with {amount(audit, half)},"
    return f"{said} and {chances[0]} with no attack." if 0 in chances else f"{said.rstrip(',')}."


def doubt(audit: StoredAudit) -> str:
    """Whether less than the answer may do, if that is open."""
    certified, against = audit.certified, " against the defense" * bool(audit.defense)
    sure = f"{chosen(certified.confidence)} confidence" if certified else ""
    if certified and certified.no_budget:
        return f"With {sure}, no budget is enough{against}."
    if audit.tipping_budget == 0 or audit.impossible:
        return ""
    said = f"{'A smaller attack' if audit.tipping_budget else 'An attack'} may exist"
    if certified and certified.seeds:
        least = amount(audit, certified.seeds, up=False)
        said += f", but with {sure} none{against} takes less than {least}"
    return f"{said}."


def findings(audit: StoredAudit) -> Iterator[str]:
    """The findings of an audit that was just made, the surest first."""
    assert audit.conditions
    if audit.interrupted:
        yield "The audit was interrupted. These are its findings so far."
    if defense := audit.defense:
        means = f"{counted(len(defense.protected), 'voter')} protected"
        secret = audit.game and audit.game.role == "protected"
        means = f"defense={audit.config.defense.plugin}" if defense.policy or secret else means
        yield (
            f"Without the defense, {needed(audit, defense.without, 'bounds')}. With {means}, "
            f"{needed(audit, vars(audit), 'bounds')}. What follows is about the defended race."
        )
    if audit.certified:
        yield _certified(audit, audit.certified)
    yield _found(audit, audit.conditions)
    if audit.conditions.partial_knowledge:
        yield (
            "The attacks were planned on what the attacker believes, and scored on the true "
            "election. An attacker who knows more may need less. Any lower bound is about the "
            "true election, and holds for that attacker too."
        )
    if audit.exhausted:
        effort = audit.config.solver.get("effort")
        yield out_of_effort("At some budget that seemed too small, the search", effort)
    if close := audit.close_calls:
        ways = []
        if audit.tipping_budget in close:
            ways.append(f"the attack found may fall just short with {amount(audit, close[-1])}")
        if close[0] != audit.tipping_budget:
            ways.append(f"{amount(audit, close[0])} may be just enough")
        yield f"This is a close call, which the scenarios did not settle: {', and '.join(ways)}."
    if (bound := audit.lower_bound) and bound.seeds > 1 and not _no_budget(audit):
        yield (
            f"On one sample of {bound.scenarios:,} scenarios, no attack with "
            f"{'less' if audit.lever.priced else 'fewer'} than "
            f"{amount(audit, bound.seeds, up=False)} can reach the level. That is a fact about the "
            "sample, and need not be true of the election."
        )
    for field, what in _SCALED.items():
        undefended = {one.factor: one for one in defense.without[field]} if defense else {}
        for one in getattr(audit, field):
            said = f"With the {what} times {one.factor:g}, {needed(audit, one, 'bounds')}."
            if other := undefended.get(one.factor):
                said += f" Without the defense, {needed(audit, other, 'bounds')}."
            notes = dict.fromkeys([*one.notes, *(other.notes if other else ())])
            yield f"{said} But note: {' '.join(notes)}" if notes else said


def _certified(audit: StoredAudit, certified: Finding) -> str:
    claims = []
    for key, beyond, aim in (
        ("seeds", "no_budget", f"for {_level(audit)}"),
        ("on_average", "no_budget_on_average", "to win the expected count"),
    ):
        if certified[beyond]:
            claims.append(f"no budget is enough {aim} {_means(audit)}")
        elif certified[key]:
            claims.append(f"it takes at least {amount(audit, certified[key], up=False)} {aim}")
    if not claims:
        return "The certificate rules out no budget, however small."
    return f"With {chosen(certified['confidence'])} confidence, {', and '.join(claims)}."


def _found(audit: StoredAudit, conditions: Finding) -> str:
    who = "unprotected voter" if audit.defense and audit.defense.protected else "voter"
    if audit.impossible:
        why = f"even reaching every {who} would fail"
        why = why if conditions["any_move"] else "no move is left to make"
        return f"No attack can succeed {_means(audit)}: {why}."
    if not (pov := audit.pov):
        most = audit.curve[-1].budget
        tried = f"with up to {amount(audit, most, up=False)} was found that has {_level(audit)}"
        said = f"No attack {tried if most else 'was tried'}."
        if _no_budget(audit):
            return said
        would = conditions["everyone_reachable"] and audit.everyone_succeeds
        everyone = f" Reaching every {who} would succeed." * would
        return f"{said} That does not prove that there is none.{everyone}"
    chance = (
        f"On fresh scenarios its chance is {percent(pov.mean)} ({percent(pov.low)} to "
        f"{percent(pov.high)}), and the level is {chosen(audit.level)}."
    )
    if not audit.tipping_budget:
        said = "No attack is needed: the attacker already succeeds"
        return f"{said}." if conditions["fixed_baseline"] else f"{said} often enough. {chance}"
    lever = audit.lever
    how = "with" if lever.noun == "seed" else f"to {lever.verb}"
    moves = counted(len(audit.moves or ()), lever.noun, lever.plural)
    takes = needed(audit, vars(audit), "at most")
    return f"An attack {how} {moves} was found, so {takes}. {chance}"


def _under(audit: StoredAudit, case: Case) -> str:
    first, *other = case.findings
    if first and first["tipping_budget"] and other and other[0] and other[0]["tipping_budget"]:
        takes, without = needed(audit, first, "at most"), amount(audit, other[0]["tipping_budget"])
        return f"{case.condition}, {takes} with the defense and {without} without"
    ends = (" with the defense", " without the defense") if audit.defense else ("",)
    pairs = zip(case.findings, ends, strict=True)
    clauses = (needed(audit, one, "at most") + end for one, end in pairs if one)
    return f"{case.condition}, {', and '.join(clauses)}"


def _variants(race: Finding) -> Iterator[tuple[tuple[str, str, str], Finding]]:
    for field, (name, assumption, condition) in _FACTORS.items():
        for one in race[field]:
            times = _TIMES.get(one.factor, f"{one.factor:g} times")
            yield (f"{name} × {one.factor:g}", assumption, condition.format(times)), one
    for key, budget in (race["yardsticks"] or {}).items():
        if key in _YARDSTICKS:
            yield _YARDSTICKS[key], {"tipping_budget": budget}


def _shifts(audit: StoredAudit, case: Case) -> list[float]:
    """On each side, the logarithm of the case's tipping budget over that of the race as set."""

    def size(finding: Finding) -> float:
        budget = finding["tipping_budget"]
        return math.inf if budget is None else math.log(budget) if budget else -math.inf

    pairs = zip(sides(audit).values(), case.findings, strict=True)
    return [0 if size(a) == size(b) else size(b) - size(a) for a, b in pairs if b]


def _no_budget(audit: StoredAudit) -> bool:
    return bool(audit.certified and audit.certified.no_budget)


def _level(audit: StoredAudit) -> str:
    return f"a chance of success of {chosen(audit.level)}"


def _means(audit: StoredAudit) -> str:
    return f"with attack={audit.config.attack.plugin} and lever={audit.config.lever.plugin}"
