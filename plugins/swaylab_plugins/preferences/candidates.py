"""Turns the names written on ballots into candidates, and stops at those in doubt."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from swaylab import Array, Context, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.table import BREAK, Table
from swaylab_plugins.preferences import joined

# What programs and people put in a cell to say that it is empty.
EMPTY = re.compile(
    r"n/?a|<na>|nan|null|none|nil|blank|missing|skip(ped)?|(under|over)vote|abstain|\\n"
    r"|[-–—.?_]+|0|-\d+|#[a-z/0]+[!?]?",
    re.I,
)
ABOVE = re.compile(r"(?<![-–—=])[-–—=]*>|[→⇒]")  # between the names of a ranking
_RANKING = re.compile(rf"[<>=~≻→⇒←{{;|{BREAK}]|,\S|,.*,")
_LIST = "list the candidates, as in preferences.candidates=[A,B,C]"


def in_order(names: Sequence[str]) -> list[str]:
    """Alphabetical, with 2 before 10: the order of rows and columns never matters."""

    def order(name: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name

    return sorted(names, key=order)


def resolve(
    body: Table,
    words: list[str],
    cells: Array,
    listed: Sequence[str] | None,
    blank: str | None,
    context: Context,
) -> tuple[list[str], Array]:
    """The candidates and the rankings. `cells` is int[rows, ranks], positions in `words`."""

    def where(word: str) -> str:
        return body.where(int(np.argmax((cells == words.index(word)).any(axis=1))))

    written = [word for word in words if word and word != blank]
    if listed is None:
        _check_count(written, body)
        spellings: dict[str, str] = {}
        for word in written:
            if (other := spellings.setdefault(_spelling(word), word)) != word:
                raise SwaylabError(
                    f"{where(word)}: '{word}' may or may not be '{other}'. Write each name one "
                    f"way and a ranking as A>B>C, or {_LIST}."
                )
            if _RANKING.search(word):
                raise SwaylabError(
                    f"{where(word)}: '{word}' looks like a tie or a ranking, not a name. A ballot "
                    f"here is a strict order. If it is a name, {_LIST}."
                )
            if EMPTY.fullmatch(word):
                _check_is_name(word, words, cells, where(word), context)
        lone = cells.shape[1] == 1
        if several := joined.find([w for w in written if not EMPTY.fullmatch(w)], lone):
            raise SwaylabError(
                f"{where(several)}: '{several}' may be one name or several. Write a ranking as "
                f"A>B>C, without ties. If it is one name, {_LIST}."
            )
        names = in_order(written)
    else:
        names = list(listed)
    position = _positions(written, names)
    for word in (word for word in written if position[word] < 0):
        raise SwaylabError(
            f"{where(word)}: '{word}' is not in preferences.candidates ({', '.join(names[:20])}). "
            f"If it stands for an empty cell, set preferences.blank={word}."
        )
    if listed is None and all(map(limits.is_count, names)):
        context.note(
            "Read the numbers on the ballots as candidates. If they are the ranks of a "
            "candidate in each column, set preferences.layout=candidates."
        )
    if respelled := [word for word in written if word != names[position[word]]]:
        context.note(f"Read {len(respelled):,} other spelling(s) of names, as '{respelled[0]}'.")
    chosen = np.array([position.get(word, -1) for word in words], np.int16)[cells]
    _check_repeats(body, names, chosen)
    if listed is None and len(body) >= 20:
        for once in np.flatnonzero(np.bincount(chosen[chosen >= 0]) == 1)[:1]:
            name = names[once]
            context.note(f"{where(name)}: no other ballot has '{name}'. Is it a candidate?")
    return names, close_gaps(body, chosen, len(names), context)


def close_gaps(body: Table, chosen: Array, candidates: int, context: Context) -> Array:
    """int[rows, candidates] from int[rows, ranks], with later choices moved up past any -1."""
    empty = chosen < 0
    gapped = np.flatnonzero((empty[:, :-1] > empty[:, 1:]).any(axis=1))
    if gapped.size:
        context.note(
            f"{body.where(gapped[0])}: {gapped.size:,} ballot(s) skip a rank, so their later "
            "choices moved up."
        )
        order = np.argsort(empty[gapped], axis=1, kind="stable")
        chosen[gapped] = np.take_along_axis(chosen[gapped], order, axis=1)
    context.reserve(8 * len(body) * candidates, "These ballots", "Use fewer candidates.")
    rankings = np.full((len(body), candidates), -1, np.int16)
    rankings[:, : chosen.shape[1]] = chosen[:, :candidates]
    return rankings


def _spelling(word: str) -> str:
    """Equal for Zoë and `zoe.`, for 1 and 1.0, and for `A B` and `B, A`."""
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", word))
    parts = re.split(r"[\s,.;|/*_']+", re.sub(r"\.0+$", "", unaccented.casefold()))
    return " ".join(sorted(filter(None, parts))) or word


def _positions(words: list[str], names: list[str]) -> dict[str, int]:
    """Each word's candidate, by its exact name or else its only like spelling; or -1."""
    exact = {name: at for at, name in enumerate(names)}
    alike: dict[str, int] = {}
    for name, at in exact.items():
        alike[_spelling(name)] = -1 if _spelling(name) in alike else at
    return {word: exact.get(word, alike.get(_spelling(word), -1)) for word in words}


def _check_count(names: list[str], body: Table) -> None:
    if not 2 <= len(names) <= limits.CANDIDATES:
        raise SwaylabError(
            f"{body.where(0)}: these ballots name {len(names):,} candidate(s) "
            f"({', '.join(names[:3]) or 'none'}), and the limits are 2 and "
            f"{limits.CANDIDATES:,}. Check preferences.layout, or {_LIST}."
        )


def _check_is_name(word: str, words: list[str], cells: Array, where: str, context: Context) -> None:
    """A word such as NA is a name only if it is ranked like one: once, and above others."""
    here = cells == words.index(word)
    filled = np.array([bool(other) for other in words])[cells]
    if here.sum(axis=1).max() > 1 or not (here[:, :-1] & filled[:, 1:]).any():
        raise SwaylabError(
            f"{where}: '{word}' may be a candidate or an empty cell. "
            f"Set preferences.blank={word} if it is empty, or {_LIST}."
        )
    context.note(f"{where}: took '{word}' for a candidate. If not, set preferences.blank={word}.")


def _check_repeats(body: Table, names: list[str], chosen: Array) -> None:
    ordered = np.sort(chosen, axis=1)
    for row, at in np.argwhere((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0))[:1]:
        raise SwaylabError(
            f"{body.where(row)}: the candidate '{names[ordered[row, at]]}' is ranked twice in "
            f"{body.quote(row)}. Keep one of the two."
        )
