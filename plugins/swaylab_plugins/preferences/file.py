"""Ballots from a table with a row for each voter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from swaylab import Array, Ballots, Context, Network, Preferences, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.memory import remembered
from swaylab_plugins.files.options import FileOptions
from swaylab_plugins.files.source import read
from swaylab_plugins.files.table import Table, number
from swaylab_plugins.files.text import decode, key
from swaylab_plugins.files.workbook import Workbook
from swaylab_plugins.preferences import candidates, heading
from swaylab_plugins.preferences.heading import Heading, Layout
from swaylab_plugins.preferences.preflib import is_preflib


@dataclass(frozen=True, kw_only=True)
class BallotsFile(FileOptions, Preferences):
    """A CSV or Excel file with a row for each voter, joined to the network by the voter's id.

    The `layout` is `ranks` (voter,rank1,rank2,… holding names), `order` (one column holding
    A>B>C) or `candidates` (a column for each, holding ranks from 1). Options left null are
    detected, and a file that is ambiguous is refused with the option that settles it. `voter`
    is the column of ids, by header or number. `candidates` lists every candidate, and any
    other name is then an error. `blank` is a word, such as NA, that stands for an empty cell.
    With `chance`, a column of probabilities, a voter may have a row for each possible ballot.
    """

    kind: ClassVar[str] = "preferences"

    layout: Layout | None = None
    voter: str | None = None
    candidates: tuple[str, ...] | None = None
    blank: str | None = None
    chance: str | None = None

    def ballots(self, network: Network, context: Context) -> Ballots:
        return remembered(self, self.inputs(), self._parse, context)

    def _parse(self, context: Context) -> Ballots:
        table = self._table(context)
        found = heading.find(
            table, self.header, self.voter, self.layout, self.candidates, self.chance, context
        )
        body = found.body
        advice = "If the ids are in another column, set preferences.voter."
        chances = None
        if found.chance is None:
            voters = body.unique_ids(found.voter, "voter", advice)
        else:
            ids, owners = body.ids([found.voter], advice)
            voters = [ids[owner] for owner in owners[:, 0]]
            chances = _chances(body, found.chance, voters)
        context.reserve(40 * len(body) * len(found.columns), "These ballots", "Use fewer ranks.")
        words, codes = body.columns(*found.columns).distinct()
        cells = codes.reshape(len(body), -1)
        if found.layout == "candidates":
            names, rankings = self._from_numbers(found, words, cells, context)
        else:
            listed = self.candidates
            if found.layout == "order":
                if not any(name.endswith("-") for name in listed or ()):  # as the grade A-
                    words = _without_arrows(words)
                words, cells = _split_orders(body, words, cells[:, 0], context)
            names, rankings = candidates.resolve(body, words, cells, listed, self.blank, context)
        for row in (empty := np.flatnonzero(rankings[:, 0] < 0))[:1]:
            context.note(f"{body.where(row)}: {empty.size:,} ballot(s) are empty and cast no vote.")
        return Ballots(tuple(names), rankings, tuple(voters), chances)

    def _table(self, context: Context) -> Table:
        source = read(self.path, context)
        if source.is_workbook:
            return self.sheet_table(Workbook(source), _holds_ballots, context)
        text = decode(source, self.encoding, self.kind, context)
        if is_preflib(source.suffix, text):
            raise SwaylabError(f"{source.name} is a PrefLib file. Set preferences=preflib.")
        return self.text_table(text, source.name, context)

    def _from_numbers(
        self, found: Heading, words: list[str], cells: Array, context: Context
    ) -> tuple[list[str], Array]:
        """Rankings from a column for each candidate."""
        body, count = found.body, len(found.columns)
        titles = [found.names[at] if found.names else str(at) for at in found.columns]
        if not 2 <= len(set(titles)) == count <= limits.CANDIDATES:
            raise SwaylabError(
                f"{body.where(0)}: the columns must name 2 to {limits.CANDIDATES:,} different "
                f"candidates, not {count:,} ({', '.join(titles[:20])}). Check preferences.layout."
            )
        values = np.zeros(len(words), np.int16)
        for code, word in enumerate(words):
            rank = heading.rank(word)
            if word in ("", self.blank) or (rank is None and candidates.EMPTY.fullmatch(word)):
                if word not in ("", self.blank):
                    context.note(f"Read the rank '{word}' as an empty cell.")
            elif rank and 1 <= rank <= count:
                values[code] = rank
            else:
                row, at = np.argwhere(cells == code)[0]
                raise SwaylabError(
                    f"{body.where(row)}: '{titles[at]}' has '{word}', which is no rank from 1 to "
                    f"{count}. If it means unranked, set preferences.blank={word}. If that column "
                    "is no candidate, list those that are in preferences.candidates."
                )
        ranks = values[cells]
        names = titles if self.candidates else candidates.in_order(titles)
        chosen = np.full((len(body), count + 1), -1, np.int16)  # column 0 takes the unranked
        chosen[np.arange(len(body))[:, None], ranks] = [names.index(title) for title in titles]
        for row in np.flatnonzero((chosen[:, 1:] >= 0).sum(axis=1) < (ranks > 0).sum(axis=1))[:1]:
            raise SwaylabError(
                f"{body.where(row)}: {body.quote(row)} gives two candidates the same rank. "
                "A ballot here is a strict order: ties go in a PrefLib file."
            )
        context.note(
            f"Read the columns {', '.join(titles[:20])} as candidates, with 1 the best rank. "
            "If they are ranks that hold candidates, set preferences.layout=ranks."
        )
        return names, candidates.close_gaps(body, chosen[:, 1:], count, context)


def _chances(body: Table, column: int, voters: list[str]) -> Array:
    words, codes = body.columns(column).distinct()
    chances: Array = np.array([number(word) for word in words], float)[codes]
    for row in np.flatnonzero(np.isnan(chances))[:1]:
        raise SwaylabError(
            f"{body.where(row)}: the chance of a ballot of voter '{voters[row]}' is "
            f"'{words[codes[row]]}'. Give a number from 0 to 1."
        )
    return chances


def _holds_ballots(title: str, top: Table) -> bool:
    if key(title) in ("nodes", "vertices", "edges"):
        return False
    named = key(title) in ("ballots", "votes", "preferences", "rankings")
    return named or any(map(heading.is_header, top.top()))


def _without_arrows(orders: list[str]) -> list[str]:
    return [candidates.ABOVE.sub(">", order) for order in orders]


def _split_orders(
    body: Table, orders: list[str], codes: Array, context: Context
) -> tuple[list[str], Array]:
    """Cells such as A>B>C, as if each choice had a column of its own."""
    width = max(order.count(">") for order in orders) + 1
    if width > limits.CANDIDATES:
        row = int(np.argmax(np.array([order.count(">") for order in orders])[codes]))
        raise SwaylabError(
            f"{body.where(row)}: {width:,} candidates are more than the limit of "
            f"{limits.CANDIDATES:,}."
        )
    context.reserve(24 * len(body) * width, "These ballots", "Use fewer ranks.")
    words = {"": 0}
    cells = np.zeros((len(orders), width), np.int32)
    for row, order in enumerate(orders):
        names = order.split(">")
        cells[row, : len(names)] = [words.setdefault(name.strip(), len(words)) for name in names]
    return list(words), cells[codes]
