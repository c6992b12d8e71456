"""An audit in words: the answer, what it hangs on, and last the bounds and methods."""

from __future__ import annotations

from swaylab.report import moves
from swaylab.report.assumptions import assumed
from swaylab.report.audit_cases import Case, Finding, at_most, cases, shift, sides
from swaylab.report.blocks import Section, Table, chosen, counted, interval, listed
from swaylab.report.race_text import aim, race
from swaylab.store.audit import StoredAudit
from swaylab.store.jobs import cut_short
from swaylab.support.words import cost, percent


def title(audit: StoredAudit) -> str:
    side = "for" if audit.election.direction == "constructive" else "against"
    return f"An audit of attacks {side} {audit.election.target}"


def summary(audit: StoredAudit, most: int | None = 40) -> list[Section]:
    names = [moves.spelled_out(audit, most)] if audit.moves else []
    if protected := audit.defense and audit.defense.protected:
        names.append(f"The {counted(len(protected), 'protected voter')}: {listed(protected, most)}")
    plan = [Section("The attack found" if audit.moves else "The defense", names)] * bool(names)
    return [*glance(audit, most), *plan, race(audit), Section("Bounds and methods", audit.findings)]


def glance(audit: StoredAudit, most: int | None = 10) -> list[Section]:
    """As much as a notebook's cell should show."""
    return [_opening(audit), _table(audit), assumed([audit], most)]


def answer(audit: StoredAudit) -> str:
    """The tipping budget, and the assumption that moves it most."""
    (defended, *exposed), found = sides(audit).values(), audit.tipping_budget
    goal = f"a {chosen(audit.level)} chance for {aim(audit)}"
    if found:
        said = f"{_enough(audit, defended)} for {goal}"
    elif found == 0:
        said = f"no attack is needed for {goal}"
    elif audit.impossible:
        said = f"no attack of this kind gives {goal}"
    else:
        most = _amount(audit, audit.curve[-1].budget, up=False) if audit.curve else "nothing"
        said = f"no attack was found, trying up to {most}, that gives {goal}"
    for other in exposed:
        said = f"with the defense, {said}; without it, {_enough(audit, other)}"
    said = f"{said[0].upper()}{said[1:]}."
    varied = [case for case in cases(audit) if case.assumption and _shifts(audit, case)]
    if not varied or not any(_shifts(audit, varied[0])):
        return said
    said += f" That hangs most on {varied[0].assumption}: {_under(audit, varied[0])}."
    # A reader must not leave without the case in which the race is weakest, or safest.
    rises = max(_shifts(audit, varied[0]), key=abs) > 0
    for case in varied[1:]:
        if any(moved < 0 if rises else moved > 0 for moved in _shifts(audit, case)):
            return f"{said} But {_under(audit, case)}."
    return said


def _shifts(audit: StoredAudit, case: Case) -> list[float]:
    pairs = zip(sides(audit).values(), case.findings, strict=True)
    return [shift(race, other) for race, other in pairs if other]


def _under(audit: StoredAudit, case: Case) -> str:
    budgets = [finding["tipping_budget"] if finding else None for finding in case.findings]
    if all(budgets):
        first, *other = (_amount(audit, budget) for budget in filter(None, budgets))
        both = "".join(f" with the defense and {amount} without" for amount in other)
        return f"{case.condition}, it takes at most {first}{both}"
    ends = (" with the defense", " without the defense") if audit.defense else ("",)
    pairs = zip(case.findings, ends, strict=True)
    return f"{case.condition}, {', and '.join(_enough(audit, x) + end for x, end in pairs if x)}"


def _enough(audit: StoredAudit, finding: Finding) -> str:
    if found := finding["tipping_budget"]:
        return (
            f"{_amount(audit, found)} {'is' if audit.lever.priced or found == 1 else 'are'} enough"
        )
    if found == 0:
        return "no attack is needed"
    return "no attack succeeds" if finding.get("impossible") else "no attack was found"


def _amount(audit: StoredAudit, budget: float, *, up: bool = True) -> str:
    lever = audit.lever
    if lever.priced:
        return f"a budget of {cost(budget, up=up)}"
    return counted(int(budget), lever.noun, lever.plural)


def _opening(audit: StoredAudit) -> Section:
    said = moves.caveat(audit)
    certified, against = audit.certified, " against the defense" * bool(audit.defense)
    sure = f"{chosen(certified.confidence)} confidence" if certified else ""
    if certified and certified.get("no_budget"):
        said += f" With {sure}, no budget is enough{against}."
    elif audit.tipping_budget != 0 and not audit.impossible:
        said += f" {'A smaller attack' if audit.tipping_budget else 'An attack'} may exist"
        if certified and certified.seeds:
            least = _amount(audit, certified.seeds, up=False)
            said += f", but with {sure} none{against} takes less than {least}"
        said += "."
    blocks = [answer(audit), said]
    if cut_short(audit):
        blocks.insert(0, "This audit was interrupted. It shows what had been found by then.")
    return Section("The answer", blocks)


def _table(audit: StoredAudit) -> Section:
    rows = [[case.name, *map(at_most, case.findings)] for case in cases(audit)]
    header = [f"{moves.unit(audit).capitalize()} needed", *sides(audit)]
    blocks: list[str | Table] = [Table(header, rows)]
    if audit.yardsticks:
        blocks.append(
            "With no spread, the network plays no part. With no ballots known, the attacker has "
            "only a poll. With no planning, it picks the best connected, or at random."
        )
    for name, side in sides(audit).items():
        if spread := side.get("spread"):
            share, large = spread.take_off, counted(spread.large, "voter")
            fate = (
                f"Cascades can take off: {percent(share)} of them reach {large} or more."
                if share >= 0.01
                else f"Cascades die out: under 1% of them reach {large}."
            )
            who = f"{name}, one" if audit.defense else "One"
            blocks.append(
                f"{who} random seed reaches {spread.reach.mean:,.1f} voters on average, counting "
                f"itself. {fate}"
            )
    return Section("What it hangs on", blocks)


def curve(audit: StoredAudit) -> Section:
    rows = [
        [cost(point.budget), interval(point.pov, percent), interval(point.mov)]
        for point in audit.curve
    ]
    header = [f"Budget ({moves.unit(audit)})", "Chance of success", "Margin gained"]
    return Section("The budgets tried, on fresh scenarios", [Table(header, rows, labels=0)])
