"""Guesses the candidates from the names on the ballots, and stops at those in doubt."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from string import ascii_uppercase

import numpy as np

from swaylab import Array, Context, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.options import Options, TableOptions
from swaylab_plugins.files.table import BREAK
from swaylab_plugins.files.text import EMPTY
from swaylab_plugins.guess.rows import NO_ANSWER, OVERVOTE

_RANKING = re.compile(rf"[<>=~≻→⇒←{{;|{BREAK}]|,\S|,.*,")
_JOINT = re.compile(r"\s(?:and|or|then)\s|[-–—\s/\\&+_:]+")
_POOLED = re.compile(r"(some )?other( \w+)?|someone else|write.?ins?|none of .*", re.I)
_TALLIED = re.compile(
    r"totals?( .*)?|.* (total|cast)|registered voters|electorate|wahlberechtigte|(un)?gültige"
    r"|(blank|over|under|void|rejected|invalid|spoil(t|ed)) ?(vote|ballot)s",
    re.I,
)
SEVERAL = re.compile(r"\S\s*[|=]\s*\S")  # an overvote that gives its names
CUT = "To end a ballot at an overvote, set preferences.overvotes=cut."
_LIST = "list the candidates, as in preferences.candidates=[A,B,C]"


def in_order(names: Sequence[str]) -> tuple[str, ...]:
    """Alphabetical, with 2 before 10: the order of rows and columns never matters."""

    def order(name: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name

    return tuple(sorted(names, key=order))


def spelling(word: str) -> str:
    """Equal for Zoë and `zoe.`, for 1 and 1.0, and for `A B` and `B, A`."""
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", word))
    parts = re.split(r"[\s,.;|/*_'\u2019]+", re.sub(r"\.0+$", "", unaccented.casefold()))
    return " ".join(sorted(filter(None, parts))) or word


def candidates(
    words: list[str], cells: Array, where: Callable[[str], str], options: Options, context: Context
) -> tuple[str, ...]:
    """`cells` is int[ballots, ranks], positions in `words`, of which the blank ones are empty."""
    written, filled = [word for word in words if word], np.array(list(map(bool, words)))[cells]
    if not 2 <= len(written) <= limits.CANDIDATES:
        raise SwaylabError(
            f"{where(words[0])}: these ballots name {len(written):,} candidate(s) "
            f"({', '.join(written[:3]) or 'none'}), and the limits are 2 and "
            f"{limits.CANDIDATES:,}. Check which column holds the vote, or {_LIST}."
        )
    spellings: dict[str, str] = {}
    doubtful = [word for word in written if NO_ANSWER.fullmatch(word) or _TALLIED.fullmatch(word)]
    # Parties are numbered from 0 in many a network. On a survey's form, 0 is as often no vote.
    tabled = isinstance(options, TableOptions)
    counted = "1" in written and (len(written) == len(doubtful) + 2 or not tabled)
    for word in (word for word in written if word not in doubtful):
        if (other := spellings.setdefault(spelling(word), word)) != word:
            raise SwaylabError(
                f"{where(word)}: '{word}' may or may not be '{other}'. Write each name one way and "
                f"a ranking as A>B>C, or {_LIST}."
            )
        if _POOLED.fullmatch(word) or (word == "0" and counted):
            context.note(f"Took '{word}' for a candidate. If not, set {options.say_blank(word)}.")
        elif EMPTY.fullmatch(word):
            doubtful.append(word)
        elif _RANKING.search(word):
            raise SwaylabError(
                f"{where(word)}: '{word}' looks like a tie or a ranking, not a name. A ballot here "
                f"is a strict order. If it is a name, {_LIST}."
                + f" {CUT}"
                * (tabled and bool(SEVERAL.search(word)))
            )
    if doubtful:
        raise SwaylabError(
            f"{where(doubtful[0])}: '{doubtful[0]}' may be a candidate or no vote. If it is no "
            f"vote, set {options.say_blank(*doubtful)}. Otherwise list the candidates, as in "
            f"{options.say(candidates=in_order(written)[:50])}."
            + f" {CUT}" * (tabled and any(map(OVERVOTE.fullmatch, doubtful)))
            + _without(doubtful, options)
        )
    if several := _joined([w for w in written if not EMPTY.fullmatch(w)], cells.shape[1] == 1):
        raise SwaylabError(
            f"{where(several)}: '{several}' may be one name or several. Write a ranking as A>B>C, "
            f"without ties. If it is one name, {_LIST}."
        )
    if all(map(limits.is_count, written)):
        context.note(
            f"Read the numbers {', '.join(in_order(written)[:20])} as candidates. List any codes "
            "for no answer in preferences.blank."
            + " If they are ranks, set preferences.layout=candidates."
            * (cells.shape[1] > 1)
        )
    if len(cells) >= 20 and (once := np.count_nonzero(np.bincount(cells[filled]) == 1)):
        context.note(f"{once:,} name(s) stand on one ballot only. Check that they are candidates.")
    return in_order(written)


def _without(words: list[str], options: Options) -> str:
    columns = getattr(options, "count", None) and getattr(options, "columns", None)
    if not columns or len(columns) > 1:
        return ""
    option = options.say_where(*(f"{columns[0]}!={word}" for word in words))
    return f" To leave out their rows, set {option}."


def _joined(words: list[str], lone: bool) -> str | None:
    """The first word that holds several names, as ABC or A/B. `lone`: there is no second choice."""
    parts = {word: [part for part in _JOINT.split(word) if part] for word in words}
    for word, own in parts.items():
        known = [part in parts and part != word for part in own]
        if any(known) and (all(known) or re.search("[/&+].", word)):
            return word
        # After Z, lettered candidates go on as AA, AB, …
        if len(words) <= 26 and len(word) > 1 and word.isalpha() and {*word} <= parts.keys():
            return word
    return (_spaced(parts) or _glued(words)) if lone else None


def _spaced(parts: dict[str, list[str]]) -> str | None:
    """Rankings use the same few parts again and again. Most names have a part of their own."""
    uses = Counter(part for own in parts.values() for part in set(own))
    long = [word for word, own in parts.items() if len(own) > 1]
    reused = [word for word in long if all(uses[part] > 1 for part in parts[word])]
    letters = "".join(uses)
    if long and len(letters) == len(uses) and (letters.isalpha() or letters.isdigit()):
        return long[0]
    return reused[0] if 4 * len(reused) > 3 * len(long) else None


def _glued(words: list[str]) -> str | None:
    """Unlike acronyms, rankings of letters are anagrams, or draw on a short alphabet."""
    long = [word for word in words if len(word) > 1]
    if not long or any(len({*word}) < len(word) for word in words):
        return None
    text = "".join(words)
    alphabet = "".join(sorted({*text.upper()}))
    short = ascii_uppercase.startswith(alphabet) or len(words) > len(alphabet)
    lettered = text.isalpha() and (text.isupper() or text.islower())
    anagrams = sum(count for count in Counter(map(frozenset, long)).values() if count > 1)
    return long[0] if (lettered and short) or 4 * anagrams > 3 * len(words) else None
