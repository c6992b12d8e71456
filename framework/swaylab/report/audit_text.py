"""An audit in words. What is certified comes first; an attack that was found shows "at most"."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from swaylab.report import moves
from swaylab.report.blocks import Section, Table, chosen, counted, interval, listed, spent
from swaylab.report.race_text import assumed, race
from swaylab.store.audit import StoredAudit
from swaylab.store.jobs import cut_short
from swaylab.support.words import percent


def title(audit: StoredAudit) -> str:
    side = "for" if audit.election.direction == "constructive" else "against"
    return f"An audit of attacks {side} {audit.election.target}"


def summary(audit: StoredAudit, most: int | None = 40) -> list[Section]:
    sections = [_answer(audit), Section("Findings", audit.findings)]
    names = [moves.spelled_out(audit, most)] if audit.moves else []
    if protected := audit.defense and audit.defense.protected:
        names.append(f"The {counted(len(protected), 'protected voter')}: {listed(protected, most)}")
    if names:
        sections.append(Section("The attack found" if audit.moves else "The defense", names))
    return [*sections, race(audit), assumed(audit, most)]


def glance(audit: StoredAudit) -> list[Section]:
    """As much as a notebook's cell should show."""
    return [_answer(audit), assumed(audit, 10)]


def _answer(audit: StoredAudit) -> Section:
    certified = next(filter(None, (c.get("certified") for c in cases(audit).values())), None)
    rows = [
        [
            name,
            *([at_least(case)] if certified else []),
            at_most(case),
            interval(case["pov"], percent),
        ]
        for name, case in cases(audit).items()
    ]
    header = ["Case", *(["Certified"] if certified else []), "Found", "Its chance (95% interval)"]
    said = "An attack that was found shows only what is enough: a smaller one may exist."
    if audit.certified and (least := audit.certified.on_average):
        against = " against the defense" * bool(audit.defense)
        said = f"Winning the expected count{against} takes at least {spent(least)}. {said}"
    if certified:
        said = f"The certified figures hold with {chosen(certified.confidence)} confidence. {said}"
    blocks: list[str | Table] = [
        Table(header, rows),
        f"{said} This is a model's answer, not a forecast.",
    ]
    if cut_short(audit):
        blocks.insert(0, "This audit was interrupted. It shows what had been found by then.")
    unit, often = moves.unit(audit), chosen(audit.level)
    return Section(f"The {unit} needed for a {often} chance of success", blocks)


def at_least(case: Mapping[str, Any]) -> str:
    certified = case.get("certified")
    return f"at least {spent(certified.seeds)}" if certified and certified.seeds else "–"


def at_most(case: Mapping[str, Any]) -> str:
    if (found := case["tipping_budget"]) is None:
        return (
            "impossible"
            if case["impossible"]
            else "none found" + " (out of effort)" * bool(case.get("exhausted"))
        )
    close = " (a close call)" * bool(case.get("close_calls"))
    close += " (out of effort)" * bool(case.get("exhausted"))
    return (f"at most {spent(found)}" if found else "none needed") + close


def curve(audit: StoredAudit) -> Section:
    rows = [
        [spent(point.budget), interval(point.pov, percent), interval(point.mov)]
        for point in audit.curve
    ]
    header = [f"Budget ({moves.unit(audit)})", "Chance of success", "Margin gained"]
    return Section("The budgets tried, on fresh scenarios", [Table(header, rows, labels=0)])


def cases(audit: StoredAudit) -> dict[str, Mapping[str, Any]]:
    """The race as set, then each variation of it."""
    found: dict[str, Mapping[str, Any]] = {
        "With the defense" if audit.defense else "As set": vars(audit)
    }
    if audit.defense:
        found["Without the defense"] = audit.defense.without
    for other in audit.sensitivity:
        found[f"Spread × {other.factor:g}" + ", defended" * bool(audit.defense)] = other
    return found
