"""A plan and its budget, in the lever's own words."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from swaylab.report.blocks import Section, TextTable, interval, listed, points
from swaylab.store.audit import StoredAudit
from swaylab.store.result import StoredResult
from swaylab.store.stored import Record
from swaylab.support.words import cost, counted


def unit(found: StoredResult | StoredAudit) -> str:
    """What a budget counts."""
    return "cost" if found.lever.priced else str(found.lever.plural)


def caveat(found: StoredResult | StoredAudit) -> str:
    """What a stranger must know to read an answer."""
    seed = "A seed is a voter whom the attacker contacts itself. " * (found.lever.noun == "seed")
    return f"{seed}This is a model's answer, not a forecast."


def spelled_out(found: StoredResult | StoredAudit, most: int | None) -> str:
    """The plan as a sentence, with at most `most` of its moves: "… cut 12 ties: a → b, …"."""
    lever, names = found.lever, list(map(name, found.moves or ()))
    if not names:
        return f"The plan is empty: no {lever.plural}."
    paid = found.cost if isinstance(found, StoredResult) else found.tipping_budget
    price = f", at a cost of {cost(paid or 0)}" * lever.priced
    deed = f"{lever.verb} {counted(len(names), lever.noun, lever.plural)}"
    likeliest = "likeliest " * bool(found.game and isinstance(found, StoredResult))
    return f"The {likeliest}plan is to {deed}{price}: {listed(names, most)}"


def table(found: StoredResult | StoredAudit, added: Sequence[Record] | None) -> list[Section]:
    """Each move, with its voter's ties and attributes, the one that adds most first."""
    if not added:
        return []
    names = dict.fromkeys(one.name for row in added for one in row.get("attributes", ()))
    columns: dict[str, Callable[[Record], str]] = {
        "Ties": lambda row: f"{row.ties:,}" if "ties" in row else "",
        "Adds to the margin": lambda row: interval(row.mov) if row.mov else "",
        "Adds to the chance": lambda row: points(row.pov),
    }
    columns = {key: cell for key, cell in columns.items() if any(map(cell, added))}
    rows = []
    for move, row in _most_first(found.moves or (), added):
        known = {one.name: one.value for one in row.get("attributes", ())}
        cells = (cell(row) for cell in columns.values())
        rows.append([name(move), *(known.get(key, "") for key in names), *cells])
    noun = found.lever.noun
    about = (
        f"What the plan would lose without that {noun} alone, on the same fresh scenarios. These "
        f"do not sum to the plan's value, since {found.lever.plural} overlap."
    )
    header = [noun.capitalize(), *names, *columns]
    return [
        Section(f"What each {noun} adds", [about, TextTable(header, rows, labels=len(names) + 1)])
    ]


def protection(result: StoredResult) -> list[Section]:
    """Each protected voter, the one whom the defense needs most first."""
    if not (result.defense and (lost := result.defense.get("contributions"))):
        return []
    rows = [
        [voter, f"{row.ties:,}", interval(row.mov), points(row.pov)]
        for voter, row in _most_first(result.defense.protected, lost)
    ]
    about = (
        "What the attacker would gain if that voter alone were never protected, on the same fresh "
        "scenarios. It keeps its plan or takes a quick new one, so a full search may gain more."
    )
    table = TextTable(["Voter", "Ties", "Margin", "Chance of success"], rows)
    return [Section("What each protected voter holds back", [about, table])]


def _most_first(items: Sequence[Any], added: Sequence[Record]) -> list[tuple[Any, Record]]:
    pairs = zip(items, added, strict=True)
    return sorted(pairs, key=lambda p: -(p[1].mov.mean if p[1].mov else p[1].pov))


def name(move: Mapping[str, Any]) -> str:
    if "step" in move and len(move) > 1:
        return f"{name({key: move[key] for key in move if key != 'step'})} at step {move['step']}"
    if move.keys() == {"from", "to"}:
        return f"{move['from']} → {move['to']}"
    first, *rest = map(str, move.values())
    return f"{first} ({', '.join(rest)})" if rest else first
