"""A game in words: both mixes, how near to an equilibrium they are, and what secrecy is worth."""

from __future__ import annotations

from collections import Counter

from swaylab.report import moves
from swaylab.report.blocks import Block, Section, TextTable, interval, is_chance, points
from swaylab.store.audit import StoredAudit
from swaylab.store.result import StoredResult
from swaylab.store.stored import Record
from swaylab.study.audit.findings import amount
from swaylab.support.words import counted, number, percent

_ROWS = 8  # where lists are cut short


def chances(game: Record) -> dict[str, tuple[float, float]]:
    """For each voter or move, the chance that the defender takes it, and that the attacker does."""
    defended, attacked = Counter[str](), Counter[str]()
    for one in game.defender:
        defended.update(dict.fromkeys(one.voters, one.chance))
    for one in game.attacker:
        own = (move.get("voter") or moves.name(move) for move in one.moves)
        attacked.update(dict.fromkeys(own, one.chance))
    names = sorted(defended | attacked, key=lambda name: (-defended[name], -attacked[name]))
    return {name: (min(defended[name], 1), min(attacked[name], 1)) for name in names}


def headings(game: Record) -> tuple[str, str]:
    return "Protected" if game.role == "protected" else "Seeded by the rival", "Attacked"


def sections(found: StoredResult | StoredAudit, most: int | None) -> list[Section]:
    if not (game := found.game):
        return []
    side = "defender" if game.role == "protected" else "rival"
    by_chance = isinstance(found, StoredAudit) or is_chance(found)
    said = (
        f"The attacker mixes {counted(len(game.attacker), 'plan')}, and the {side} "
        f"{len(game.defender):,}. Each knows the other's mix, but not its draw."
    )
    what, form = ("chance of success", percent) if by_chance else ("final margin", number)
    change = points if by_chance else number
    if isinstance(found, StoredAudit):
        said += (
            f" That is their game for {amount(found, game.budget)}. Every attack of this audit "
            f"is planned against that mix of the {side}'s."
        )
    else:
        said += f" When they meet, the attacker's {what} is {interval(game.value, form)}."
        if openly := game.in_the_open:
            worth = change(openly.value.mean - game.value.mean)
            said += (
                f" With the same budget spent in the open, it is {interval(openly.value, form)}, "
                f"so secrecy is worth {worth} to the {side}."
            )
    gap = (
        f"The best replies that were found would still gain {change(game.gap)}"
        " in all. That is no proof of an equilibrium: either side may have a better reply."
    )
    if game.interrupted or game.exhausted:
        why = "was interrupted" if game.interrupted else "ran out of rounds"
        gap = f"The game {why}, and these are the mixes that it had reached. {gap}"
    rows = [[name, *map(percent, own)] for name, own in chances(game).items()]
    blocks: list[Block] = [said, gap, TextTable(["", *headings(game)], rows[: most and _ROWS])]
    if most and len(rows) > _ROWS:
        blocks.append(f"The report has the other {len(rows) - _ROWS:,}.")
    return [Section("The game", blocks)]
