"""An audit's sections: the answer, what it hangs on, and last the bounds and methods."""

from __future__ import annotations

from swaylab.report import game_text, moves
from swaylab.report.assumptions import assumed
from swaylab.report.blocks import Section, TextTable, interval, listed
from swaylab.report.race_text import aim, race
from swaylab.store.audit import StoredAudit
from swaylab.store.jobs import cut_short
from swaylab.study.audit import findings
from swaylab.study.audit.findings import cases, needed, sides
from swaylab.support.words import cost, counted, percent


def title(audit: StoredAudit) -> str:
    side = "for" if audit.election.direction == "constructive" else "against"
    return f"An audit of attacks {side} {audit.election.target}"


def summary(audit: StoredAudit, most: int | None = 40) -> list[Section]:
    names = [moves.spelled_out(audit, most)] if audit.moves else []
    if protected := audit.defense and audit.defense.protected:
        which = " of the likeliest plan" * bool(audit.game and audit.game.role == "protected")
        names.append(
            f"The {counted(len(protected), 'protected voter')}{which}: {listed(protected, most)}"
        )
    plan = [Section("The attack found" if audit.moves else "The defense", names)] * bool(names)
    return [
        *glance(audit, most),
        *plan,
        *game_text.sections(audit, most),
        race(audit),
        Section("Bounds and methods", audit.findings),
    ]


def glance(audit: StoredAudit, most: int | None = 10) -> list[Section]:
    """As much as a notebook's cell should show."""
    return [_opening(audit), _table(audit), assumed([audit], most)]


def answer(audit: StoredAudit) -> str:
    """The tipping budget, and the assumption that moves it most."""
    return findings.answer(audit, aim(audit))


def _opening(audit: StoredAudit) -> Section:
    blocks = [answer(audit), *filter(None, [findings.under_polls(audit)])]
    blocks.append(f"{moves.caveat(audit)} {findings.doubt(audit)}".strip())
    if cut_short(audit):
        blocks.insert(0, "This audit was interrupted. It shows what had been found by then.")
    return Section("The answer", blocks)


def _table(audit: StoredAudit) -> Section:
    rows = [
        [case.name, *(needed(audit, x, "cell") if x else "–" for x in case.findings)]
        for case in cases(audit)
    ]
    header = [f"{moves.unit(audit).capitalize()} needed", *sides(audit)]
    blocks: list[str | TextTable] = [TextTable(header, rows)]
    if audit.yardsticks:
        blocks.append(
            "With no spread, the network plays no part. With no ballots known, the attacker has "
            "only a poll. With no planning, it picks the best connected, or at random."
        )
    for name, side in sides(audit).items():
        if spread := side["spread"]:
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
    if audit.polls:
        chances = {point.budget: point.pov for point in audit.polls.curve}
        header.append("Chance, if the polls may err")
        for row, point in zip(rows, audit.curve, strict=True):
            row.append(interval(chances.get(point.budget), percent))
    return Section("The budgets tried, on fresh scenarios", [TextTable(header, rows, labels=0)])
