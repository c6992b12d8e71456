"""Finds the header of a table of ballots, and what each column holds."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from typing import Literal

from swaylab import Context, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.table import Table, find_column, number
from swaylab_plugins.files.text import key
from swaylab_plugins.preferences.candidates import ABOVE, EMPTY

Layout = Literal["ranks", "order", "candidates"]
_OWNERS = ("voter", "node", "vertex", "", "respondent", "user", "participant", "person")
_VOTERS = [owner + end for end in ("id", "", "name") for owner in _OWNERS if owner + end]
_VOTERS.sort(key=lambda name: (not name.startswith("voter"), not name.startswith("node")))
_ORDERS = ("ranking", "ballot", "order", "preference", "preferences", "vote", "choice", "rank")
_ORDINALS = (
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
)
_WORD = "(?:rank(?:ing|ed)?|choice|pref(?:erence)?|place|position|pick|vote|rankedchoice)"
_VAGUE = re.compile(r"(?:[pqrvx]|pos|top|col|column|option|rang|q\d)?\d{1,4}")
_DESCENDING = re.compile(
    rf"(?:top|best|favou?rite){_WORD}?(?: middle{_WORD}?)? (?:bottom|worst|last){_WORD}?"
)
_PLACE = re.compile(
    rf"{_WORD}(?:no)?(\d{{1,4}})|(\d{{1,4}})(?:(?:st|nd|rd|th){_WORD}?|{_WORD})"
    rf"|({'|'.join(_ORDINALS)}){_WORD}?"
)


@dataclass(frozen=True)
class Heading:
    """`columns` hold the ballot: from the first rank to the last, or one for each candidate."""

    body: Table
    names: list[str]
    voter: int
    layout: Layout
    columns: list[int]
    chance: int | None


def rank(cell: str) -> int | None:
    """The whole number in a cell such as 2, 2.0 or 2nd."""
    value = None if "%" in cell else number(re.sub(r"(?<=\d)(st|nd|rd|th)$", "", cell))
    return int(value) if value is not None and value.is_integer() else None


def is_header(row: list[str]) -> bool:
    """Whether the row names its columns in the usual way."""
    keys = [key(cell) for cell in row if cell]
    known = any(name in _VOTERS or _PLACE.fullmatch(name) for name in keys)
    return len(keys) > 1 and (known or (len(keys) == 2 and keys[1] in _ORDERS))


def find(
    table: Table,
    header: bool | None,
    voter: str | None,
    layout: Layout | None,
    listed: tuple[str, ...] | None,
    chance: str | None,
    context: Context,
) -> Heading:
    body, names = (table, []) if header is False else _split(table, header, context)
    if not len(body):
        raise SwaylabError(f"{table.where(0)}: there are no ballots below the header.")
    width = len(names) or int(body.widths.max())
    where = table.where(max(int(table.lines.searchsorted(body.lines[0])) - 1, 0))
    limits.count(str(width), "columns", limits.COLUMNS, where)
    owner = find_column(names, width, voter, "preferences.voter") if voter else _voter(names, where)
    odds = find_column(names, width, chance, "preferences.chance") if chance else None
    others = [
        at for at in range(width) if at not in (owner, odds) and (not names or key(names[at]))
    ]
    if not others:
        raise SwaylabError(
            f"{where}: a ballot needs a voter and a ranking, as in voter,rank1,rank2. "
            "Check preferences.separator."
        )
    layout, columns = _layout(body, names, others, layout, listed, where)
    unused = [at for at in range(width) if at not in (owner, odds, *columns)]
    if unused:
        context.note(
            f"{where}: voters are in the column '{names[owner] if names else owner + 1}'. Left "
            f"out: {', '.join(names[at] if names and names[at] else str(at + 1) for at in unused)}."
        )
    return Heading(body, names, owner, layout, columns, odds)


def _split(table: Table, header: bool | None, context: Context) -> tuple[Table, list[str]]:
    top = table.top()
    if is_header(names := table.commented_header()) and not any(map(is_header, top)):
        return table, names
    start = next((at for at, row in enumerate(top) if sum(map(bool, row)) > 1), 0)
    for at, row in enumerate(top[start:], start):
        if _is_ballot(table, at) and not (header and at == start):
            break
        # A title may hold a word such as Name, but is narrower than the header below it.
        wider = any(is_header(lower) and len(lower) > len(row) for lower in top[at + 1 : at + 4])
        if is_header(row) and not wider:
            return table.below(at, context), row
    if not header and _is_ballot(table, start):
        if start:  # a lone cell above ballots is a voter who abstains, or a title
            raise SwaylabError(
                f"{table.where(0)}: {table.quote(0)} may be a title or a voter. Add a header, "
                "or set preferences.header=false if it is a voter."
            )
        if top[0][1:] == [str(at) for at in range(1, len(top[0]))]:
            raise SwaylabError(
                f"{table.where(0)}: {table.quote(0)} may be a header or a ballot. "
                "Set preferences.header=true or preferences.header=false."
            )
        context.note(f"{table.where(0)}: found no header, so a row is a voter and a ranking.")
        return table, []
    if not header:
        context.note(
            f"{table.where(start)}: took {table.quote(start)} for the header. "
            "If it is a ballot, set preferences.header=false."
        )
    return table.below(start, context), top[start]


def _is_ballot(table: Table, row: int) -> bool:
    """Whether the row's choices come again below it, as a header's names do not."""
    cells = table.row(row)
    if any(key(cell) in _VOTERS for cell in cells[:1]):
        return False
    below = {cell for other in table[row + 1 :].top(200) if other != cells for cell in other[1:]}
    below |= {name.strip() for cell in below for name in ABOVE.split(cell)}
    return any(cell and (cell in below or ABOVE.search(cell)) for cell in cells[1:])


def _voter(names: list[str], where: str) -> int:
    keys = list(map(key, names))
    for name in _VOTERS:
        if name in keys:
            return keys.index(name)
    if keys and (_PLACE.fullmatch(keys[0]) or keys[0] in (*_ORDERS, "count", "votes", "weight")):
        raise SwaylabError(
            f"{where}: no column holds the voters' ids. Add one called voter, or name it with "
            "preferences.voter. Anonymous ballots go in a PrefLib file."
        )
    return 0


def _place(name: str) -> int | None:
    if not (match := _PLACE.fullmatch(key(name))):
        return None
    return _ORDINALS.index(match[3]) + 1 if match[3] else int(match[1] or match[2])


def _layout(
    body: Table,
    names: list[str],
    others: list[int],
    layout: Layout | None,
    listed: tuple[str, ...] | None,
    where: str,
) -> tuple[Layout, list[int]]:
    values = {at: set(body.columns(at).distinct()[0]) - {""} for at in others}
    places = {at: place for at in others if names and (place := _place(names[at])) is not None}
    orders = [
        at for at in others if any(re.search(r"\S\s*[>→⇒]\s*\S", cell) for cell in values[at])
    ]
    if layout == "order" or (layout is None and len(places) < 2 and len(orders) == 1):
        named = [at for at in others if names and key(names[at]) in _ORDERS]
        for columns in (orders, named, others):
            if len(columns) == 1:
                return "order", columns
    if layout == "order" or (layout is None and len(orders) > 1 and not places):
        raise SwaylabError(f"{where}: several columns could hold the ranking. Keep one of them.")
    if places and layout != "candidates":
        return "ranks", _by_place(places, names, values, where)
    numeric = [at for at in others if any(rank(cell) is not None for cell in values[at])]
    ranked = [at for at in numeric if all(rank(c) or EMPTY.fullmatch(c) for c in values[at])]
    numbered = bool(names) and all(_VAGUE.fullmatch(key(names[at])) for at in others)
    if layout is None and len(ranked) > 1 and (numbered or not names):
        raise SwaylabError(
            f"{where}: the numbers may be candidates or ranks. Set preferences.layout=ranks if "
            "each column is a rank, or preferences.layout=candidates if each is a candidate."
        )
    if layout == "candidates" or (layout is None and len(ranked) > 1):
        if listed is not None:
            option = "preferences.candidates"
            return "candidates", [find_column(names, max(others) + 1, n, option) for n in listed]
        # A column of other text is no candidate. One that is left empty is.
        return "candidates", [
            at for at in others if at in numeric or all(map(EMPTY.fullmatch, values[at]))
        ]
    if numbered:
        others = sorted(others, key=lambda at: key(names[at]).zfill(12))
    named = [at for at in others if names and key(names[at]) in _ORDERS]
    doubt = layout is None and len(others) > 1 and not numbered and (names or len(body) > 5)
    uses = Counter(value for at in others for value in values[at])
    for at in named + others if doubt else ():
        if values[at] and all(uses[value] == 1 for value in values[at]):
            if named == [at]:
                return "ranks", named
            raise SwaylabError(
                f"{where}: column {at + 1} shares no name with the others, so it may be no rank. "
                "Call the ranks rank1, rank2, …, or set preferences.layout=ranks."
            )
    if layout is None and names and len(others) > 1:
        titles = [names[at] for at in others]
        if not (
            _count_up(titles) if numbered else _DESCENDING.fullmatch(" ".join(map(key, titles)))
        ):
            raise SwaylabError(
                f"{where}: the columns {', '.join(titles[:20])} may not be ranks. Call the ranks "
                "rank1, rank2, …, or set preferences.layout=ranks if these are ranks from the "
                "best to the worst."
            )
    return "ranks", others


def _count_up(titles: list[str]) -> bool:
    """As r1, r2, r3 do, or V2, V3 after the voters in V1. Years and stray questions do not."""
    numbers = [int(re.findall(r"\d+", title)[-1]) for title in titles]
    return numbers[0] <= 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _by_place(
    places: dict[int, int], names: list[str], values: dict[int, set[str]], where: str
) -> list[int]:
    columns = sorted(places, key=places.__getitem__)
    first = min(places[columns[0]], 1)
    if [places[at] for at in columns] != list(range(first, first + len(columns))):
        found = ", ".join(names[at] for at in columns)
        raise SwaylabError(f"{where}: the ranks are {found}. Number them 1, 2, 3, … once each.")
    chosen = set().union(*(values[at] for at in columns))
    # A misspelled rank would otherwise cut every ballot short.
    for at in values.keys() - places.keys():
        spelled = re.search(rf"{len(columns) + first}|last|rank|choice", key(names[at]))
        if spelled and values[at] and values[at] <= chosen:
            raise SwaylabError(
                f"{where}: the column '{names[at]}' holds candidates. Call it "
                f"rank{len(columns) + first} if it is a rank, or else remove it."
            )
    return columns
