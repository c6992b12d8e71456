"""From the cells of ballots to rankings: names by rank, or a number for each candidate."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import compress

import numpy as np

from swaylab import Array, Context, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.counts import read_numbers
from swaylab_plugins.files.options import BallotOptions, Options
from swaylab_plugins.files.table import FLAGS, Coded, Table, number
from swaylab_plugins.files.text import EMPTY
from swaylab_plugins.guess import candidates as guess
from swaylab_plugins.guess import totals
from swaylab_plugins.guess.ballots import ABOVE, OTHER_LAYOUTS, TICKS, rank
from swaylab_plugins.guess.rows import OVERVOTE, UNDERVOTE

Where = Callable[[int], str]
_GROUPED = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_CODE = re.compile(r"-9+|-?9+[789]")  # as surveys write no answer
_MOST_VOTES = 1e15  # a float holds whole numbers up to here


def split_orders(body: Table, column: int, listed: Sequence[str], context: Context) -> Coded:
    """Cells such as A>B>C, as if each choice had a column of its own."""
    orders, codes = body.coded(column)
    if not any(name.endswith("-") for name in listed):  # as the grade A-
        orders = [ABOVE.sub(">", order) for order in orders]
    sizes = np.array([order.count(">") + 1 for order in orders])
    where = body.where(int(np.argmax(sizes[codes])))
    width = limits.count(str(sizes.max()), "candidates", limits.CANDIDATES, where)
    context.reserve(24 * len(body) * width, "These ballots", "Use fewer ranks.")
    words, cells = {"": 0}, np.zeros((len(orders), width), np.int32)
    for row, order in enumerate(orders):
        names = order.split(">")
        cells[row, : len(names)] = [words.setdefault(name.strip(), len(words)) for name in names]
    return list(words), cells[codes]


def ranked(
    words: list[str],
    cells: Array,
    listed: tuple[str, ...] | None,
    options: Options,
    where: Where,
    context: Context,
) -> tuple[tuple[str, ...], Array]:
    """The candidates and the rankings. `cells` is int[ballots, ranks], positions in `words`."""

    def first(word: str) -> str:
        return where(int(np.argmax((cells == words.index(word)).any(axis=1))))

    cut = bool(getattr(options, "overvotes", None))
    over = [
        cut and w not in (listed or ()) and bool(OVERVOTE.fullmatch(w) or guess.SEVERAL.search(w))
        for w in words
    ]
    words = _blanked(words, options, listed or ())
    words = [
        "" if o or (UNDERVOTE.fullmatch(w) and w not in (listed or ())) else w
        for o, w in zip(over, words, strict=True)
    ]
    names = listed or guess.candidates(words, cells, first, options, context)
    position = positions(words, names)
    if strangers := [word for word, at in zip(words, position, strict=True) if word and at < 0]:
        raise SwaylabError(
            f"{first(strangers[0])}: '{strangers[0]}' is not in preferences.candidates "
            f"({', '.join(names[:20])}). If it is no vote, set {options.say_blank(*strangers[:9])}."
            + f" {guess.CUT}"
            * any(map(OVERVOTE.fullmatch, strangers))
        )
    if respelled := [w for w, at in zip(words, position, strict=True) if w and w != names[at]]:
        context.note(f"Read {len(respelled):,} other spelling(s) of names.")
    chosen = np.array(position, np.int16)[cells]
    if cut:
        _cut(chosen, np.array(over)[cells], where, context)
    _end_at_skips(chosen, options, context)
    ordered = np.sort(chosen, axis=1)
    again = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)
    if (rows := np.flatnonzero(again.any(axis=1))).size:
        if not getattr(options, "repeats", None):
            name = names[ordered[rows[0], again[rows[0]].argmax()]]
            raise SwaylabError(
                f"{where(rows[0])}: the candidate '{name}' is ranked twice. To keep the better "
                "place, set preferences.repeats=first."
            )
        context.note(
            f"{where(rows[0])}: {rows.size:,} ballot(s) repeat a name, whose best place holds."
        )
        later, at = np.nonzero(again[rows])
        chosen[rows[later], np.argsort(chosen[rows], axis=1, kind="stable")[later, at + 1]] = -1
    return names, _closed_up(chosen, len(names), where, context)


def from_ranks(body: Table, values: Array, options: BallotOptions, context: Context) -> Array:
    """Rankings from float[ballots, candidates] of ranks from 1, and NaN for none."""
    ranks, count = np.nan_to_num(values).astype(np.int16), values.shape[1]
    last = (ranks == ranks.max(axis=1, keepdims=True)) & (ranks > 0)
    # Equals are last if someone is above them, or if nobody is left to be below.
    below = (ranks > 0).sum(axis=1) > last.sum(axis=1)
    tied = (last.sum(axis=1) > 1) & (below | (last.all(axis=1) & (ranks.max() > 1)))
    for row in (rows := np.flatnonzero(tied))[:1]:
        context.note(
            f"{body.where(row)}: {rows.size:,} ballot(s) rank several candidates equal in last "
            "place, who are unlisted."
        )
        ranks[last & tied[:, None]] = 0
    every = np.arange(len(body))[:, None]
    chosen = np.full((len(body), count + 1), -1, np.int16)  # column 0 takes the unranked
    chosen[every, ranks] = np.arange(count)
    rows, losers = np.nonzero((chosen[every, ranks] != np.arange(count)) & (ranks > 0))
    if options.overvotes:
        shared = np.zeros(chosen.shape, bool)
        shared[rows, ranks[rows, losers]] = True
        _cut(chosen, shared, body.where, context)
    elif rows.size:
        raise body.fault(
            rows[0],
            f"gives two candidates the same rank. {OTHER_LAYOUTS} {guess.CUT} Other ties go in a "
            "PrefLib file.",
        )
    _end_at_skips(chosen[:, 1:], options, context)
    return _closed_up(chosen[:, 1:], count, body.where, context)


def from_ratings(values: Array) -> Array:
    """The levels of a `Profile` from float[ballots, candidates] of ratings, and NaN for none."""
    order = np.argsort(-values, axis=1)
    falls = np.diff(np.take_along_axis(values, order, axis=1), axis=1, prepend=np.inf) < 0
    levels = np.empty(values.shape, np.int16)
    np.put_along_axis(levels, order, np.cumsum(falls, axis=1) - falls[:, :1], axis=1)
    return np.where(np.isnan(values), np.int16(values.shape[1]), levels)


def scaled(ratings: Array) -> Array:
    """From 0 for the table's least rating, and for none, to 1 for its greatest."""
    given = ratings[~np.isnan(ratings)]
    if not given.size or not np.ptp(given):
        return (~np.isnan(ratings)).astype(float)
    return np.asarray(np.nan_to_num((ratings - given.min()) / np.ptp(given)))


def numbers(body: Table, columns: list[int], options: BallotOptions, context: Context) -> Array:
    """float[ballots, columns]: the rank or the rating in each cell, and NaN for none."""
    words, codes = body.coded(*columns)
    values, rated = np.full(len(words), np.nan), options.layout == "ratings"
    words = _blanked(words, options, ())
    for word in filter(_GROUPED.fullmatch, words) if any("," in word for word in words) else ():
        if ("," in word) != any("," in w and not _GROUPED.fullmatch(w) for w in words):
            raise SwaylabError(
                f"{body.where()}: '{word}' may be a fraction or thousands. Write 1300 or 1.3. "
                + OTHER_LAYOUTS
            )
    for code, word in enumerate(words):
        value = number(word) if rated else rank(word)
        if value is not None and (np.isfinite(value) if rated else 1 <= value <= len(columns)):
            values[code] = value
        elif value is None and EMPTY.fullmatch(word):
            context.note("Read words for a missing value as empty cells.")
        elif word:
            row, at = divmod(int(np.argmax(codes == code)), len(columns))
            wanted = "number" if rated else f"rank from 1 to {len(columns)}"
            raise SwaylabError(
                f"{body.where(row)}: '{body.label(columns[at])}' has '{word}', not a {wanted}."
                + f" {OTHER_LAYOUTS}" * (number(word) is not None)
                + _labels(options)
                + f" If it means no answer, set {options.say_blank(word)}. If that column is no "
                "candidate, list the ballot's in preferences.columns or preferences.candidates."
            )
    if rated and (given := values[~np.isnan(values)]).size:
        scale = [abs(value) for value in given if not _CODE.fullmatch(f"{value:g}")]
        far = [f"{v:g}" for v in given if len(scale) > 2 and abs(v) > 5 * max(scale)]
        if far and options.blank is None:
            raise SwaylabError(
                f"{body.where()}: '{far[0]}' may be a rating or a code for no answer. For a code, "
                f"set {options.say_blank(*far)}. For a rating, set {options.say(blank=[])}."
            )
        context.note(
            f"Ratings run from {given.min():g} to {given.max():g}. List any codes for no answer in "
            "preferences.blank."
            + " If these are votes, set preferences.layout=counts."
            * bool(given.max() > 100)
        )
    return values[codes].reshape(len(body), -1)


def approved(body: Table, columns: list[int], options: BallotOptions) -> Array:
    """bool[ballots, columns], from cells such as 1 and 0, yes and no, or a cross and nothing."""
    words, codes = body.coded(*columns)
    marks, flags = FLAGS | dict.fromkeys(TICKS, 1) | {"": 0}, []
    for code, word in enumerate(_blanked(words, options, ())):
        flags.append(marks.get(word.casefold(), number(word)))
        if flags[-1] not in (0, 1):
            row, at = divmod(int(np.argmax(codes == code)), len(columns))
            raise SwaylabError(
                f"{body.where(row)}: '{body.label(columns[at])}' has '{word}', not 0 or 1."
                f"{_labels(options)} If it is no approval, set {options.say_blank(word)}. If that "
                "column is no candidate, list those that are in preferences.columns."
            )
    return np.array(flags, bool)[codes].reshape(len(body), -1)


def counts(
    cells: Coded, names: Sequence[str], options: Options, where: Where, whole: bool
) -> Array:
    """float[rows, names]: the count in each cell of these columns, and NaN for an empty one."""
    words, codes = _blanked(cells[0], options, ()), cells[1]

    def place(code: int) -> str:
        row, at = divmod(int(np.argmax(codes == code)), len(names))
        return f"{where(row)}, in '{names[at]}'"

    values = read_numbers(words, options, place, whole)
    for code, word in enumerate(words):
        if word and ("%" in word or not 0 <= values[code] < _MOST_VOTES):
            advice = f"If it means none, set {options.say_blank(word)}." * ("%" not in word)
            if np.argmax(codes == code) < len(names) and getattr(options, "skip", 0) is None:
                advice += " If this row is part of the header, set preferences.skip=1."
            raise SwaylabError(
                f"{place(code)}: '{word}' is no count, which is a number of 0 or more."
                f"{_labels(options)} {advice}".strip()
            )
    return np.asarray(values[codes].reshape(-1, len(names)))


def refuse_total_columns(votes: Array, names: list[str], options: Options, option: str) -> None:
    """`votes` is float[areas, names], and `option` lists the names."""
    found = totals.of_columns(votes[:1000])
    if found.any() and not getattr(options, "candidates", None):
        raise SwaylabError(
            f"The votes of '{names[found.argmax()]}' are the total of other candidates'. Set "
            f"{options.say(**{option: [*compress(names, ~found)]})}. If that is chance, list them "
            "all in preferences.candidates."
        )


def weights(
    cells: Coded, name: str, voting: Array, options: Options, where: Where, context: Context
) -> Array:
    """float[rows]: how many ballots each row stands for. Only `voting` rows need to say."""
    values = counts(cells, [name], options, where, whole=False)[:, 0]
    for row in (lacking := np.flatnonzero(np.isnan(values) & voting))[:1]:
        if options.blank is None:
            raise SwaylabError(
                f"{where(row)}: '{name}' is empty. Give the count or, if such a ballot counts for "
                f"nothing, set {options.say(blank=[])}."
            )
        context.note(f"{lacking.size:,} ballot(s) have no '{name}', and count 0.")
    return np.nan_to_num(values)


def from_votes(votes: Array, context: Context) -> tuple[Array, Array, Array]:
    """A ballot for each node and candidate with votes, and an empty one for a node with none.

    `votes` is float[nodes, candidates]. Returns each ballot's node, ranking and count.
    """
    if gaps := np.count_nonzero(np.isnan(votes).any(axis=1)):
        context.note(f"{gaps:,} node(s) have empty counts, which are 0 votes.")
    votes = np.nan_to_num(votes)
    votes = np.column_stack([~votes.any(axis=1), votes])
    rows, places = np.nonzero(votes)
    context.reserve(16 * len(rows) * votes.shape[1], "These ballots", "Use fewer candidates.")
    rankings = np.full((len(rows), votes.shape[1] - 1), -1, np.int16)
    rankings[:, 0] = places - 1
    return rows, rankings, votes[rows, places] * (places > 0)


def candidates_of(
    titles: Sequence[str], listed: tuple[str, ...] | None, where: str, option: str, context: Context
) -> tuple[tuple[str, ...], list[int]]:
    """The candidates of a table with a column for each, and whose each column is."""
    if not 2 <= len(set(titles)) == len(titles) <= limits.CANDIDATES:
        raise SwaylabError(
            f"{where}: the columns must name 2 to {limits.CANDIDATES:,} different "
            f"candidates, not {len(titles):,} ({', '.join(titles[:20])}). Set {option}."
        )
    names = listed or guess.in_order(titles)
    owners = positions(titles, names)
    if max(owners) < 0 and len(names) == len(titles):  # as for Q4_1, Q4_2, …
        context.note(f"Took the columns {', '.join(titles[:20])} for {', '.join(names[:20])}.")
        return names, list(range(len(names)))
    if min(owners) < 0 or len(set(owners)) < len(owners):
        raise SwaylabError(
            f"{where}: preferences.candidates must name each of {', '.join(titles[:20])}."
        )
    return names, owners


def positions(words: Sequence[str], names: Sequence[str]) -> list[int]:
    """Each word's candidate, by its exact name or else its only like spelling; or -1."""
    exact = {name: at for at, name in enumerate(names)}
    alike: dict[str, int] = {}
    for name, at in exact.items():
        alike[guess.spelling(name)] = -1 if guess.spelling(name) in alike else at
    return [exact.get(word, alike.get(guess.spelling(word), -1)) for word in words]


def _blanked(words: list[str], options: Options, listed: Sequence[str]) -> list[str]:
    """Blank words are empty in any spelling, unless that is a listed candidate's."""

    def form(word: str) -> object:
        return guess.spelling(word) if (value := number(word)) is None else value

    exact, alike = set(options.blanks), set(map(form, options.blanks))
    return [
        "" if w in exact or (alike and w not in listed and form(w) in alike) else w for w in words
    ]


def _labels(options: Options) -> str:
    labeled = bool(getattr(options, "labels", None))
    return " For the codes behind value labels, set preferences.labels=false." * labeled


def _cut(chosen: Array, overvotes: Array, where: Where, context: Context) -> None:
    """Empty each ballot from its first overvote on. Both arrays are [ballots, ranks]."""
    chosen[np.logical_or.accumulate(overvotes, axis=1)] = -1
    if (rows := np.flatnonzero(overvotes.any(axis=1))).size:
        context.note(f"{where(rows[0])}: cut off {rows.size:,} ballot(s) at an overvote.")
    else:
        context.note("preferences.overvotes=cut found no overvote.")


def _end_at_skips(chosen: Array, options: Options, context: Context) -> None:
    """Empty each ballot of int[ballots, ranks] from its first `skips` skipped ranks in a row."""
    if (skips := getattr(options, "skips", None)) and skips < chosen.shape[1]:
        gaps = np.lib.stride_tricks.sliding_window_view(chosen < 0, skips, axis=1).all(axis=2)
        later = chosen[:, skips - 1 :]
        lost = np.logical_or.accumulate(gaps, axis=1) & (later >= 0)
        later[lost] = -1
        context.note(f"Ended {lost.any(axis=1).sum():,} ballot(s) at {skips} skipped rank(s).")


def _closed_up(chosen: Array, candidates: int, where: Where, context: Context) -> Array:
    """int[ballots, candidates] from int[ballots, ranks], with later choices moved up past -1."""
    empty = chosen < 0
    if (gapped := np.flatnonzero((empty[:, :-1] > empty[:, 1:]).any(axis=1))).size:
        context.note(
            f"{where(gapped[0])}: {gapped.size:,} ballot(s) skip a rank, so their later choices "
            "moved up."
        )
        order = np.argsort(empty[gapped], axis=1, kind="stable")
        chosen[gapped] = np.take_along_axis(chosen[gapped], order, axis=1)
    context.reserve(8 * len(chosen) * candidates, "These ballots", "Use fewer candidates.")
    rankings = np.full((len(chosen), candidates), -1, np.int16)
    rankings[:, : chosen.shape[1]] = chosen[:, :candidates]
    return rankings
