"""Guesses the header of a table of ballots, and what each column holds."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from swaylab import Context, Network, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.options import BallotOptions
from swaylab_plugins.files.table import FLAGS, Table, has_digits, number
from swaylab_plugins.files.text import EMPTY, key
from swaylab_plugins.files.where import fixed, kept
from swaylab_plugins.guess import marks, stacked, totals
from swaylab_plugins.guess.rows import ID_NAMES, answers, with_commented_header

ABOVE = re.compile(r"(?<![-–—=])[-–—=]*>|[→⇒]")  # between the names of a ranking
_ORDERS = ("ranking", "ballot", "order", "preference", "preferences", "vote", "choice", "rank")
_TALLY = re.compile(
    r"(n|num|number|numberof|total|ballot|vote)?(counts?|votes|ballots|voters)|n|freq(uency)?"
    r"|\w*(weight|wgt)s?"
)
# What returns have beside the candidates' votes.
_NO_VOTES = re.compile(
    r"\w*(total|turnout|regist|elector|eligible|percent|pct|share|margin|majority|diff|fips|geoid)\w*"
    r"|(in)?valid\w*|(spoil|reject|blank|overvote|undervote|abstent)\w*|per(dem|gop|rep)\w*"
    r"|sum|pop(ulation)?|seats|district|ward|precinct|county|state|\w*code|lat|lon|id|year"
    r"|wahlberecht\w*|wähle\w*|(un)?gültig\w*|gehörtzu|ofwhich\w*"
)
_RECORD = re.compile(r"castvoterecord(number|id)?|cvr(number|id)?")  # ES&S numbers its ballots
_ABOUT = re.compile(r"precinct\w*|ballotstyle\w*|batch\w*|serialnumber|tabulator\w*")
_LISTS = re.compile(r"candidate(name)?|party(name|abbreviation)?|partei|gruppenname")
TICKS = ("x", "✓", "✔")
OTHER_LAYOUTS = (
    "Set preferences.layout=ratings if higher is better, preferences.layout=counts if these are "
    "numbers of votes, or preferences.layout=approvals if they are yes and no."
)
_BY_CANDIDATE = ("candidates", "ratings", "counts", "approvals")
_ORDINALS = re.findall(r"\w+", "first second third fourth fifth sixth seventh eighth ninth tenth")
_WORD = "(?:rank(?:ing|ed)?|choice|pref(?:erence)?|place|position|pick|vote|rankedchoice)"
_VAGUE = re.compile(r"(?:[pqrvx]|pos|top|col|column|option|rang|q\d)?\d{1,4}")
_DESCENDING = re.compile(
    rf"(?:top|best|favou?rite){_WORD}?(?: middle{_WORD}?)? (?:bottom|worst|last){_WORD}?"
)
_PLACE = re.compile(
    rf"{_WORD}(?:no)?(\d{{1,4}})|(\d{{1,4}})(?:(?:st|nd|rd|th){_WORD}?|{_WORD})"
    rf"|({'|'.join(_ORDINALS)}){_WORD}?"
)
_INNER = re.compile(  # as in "Mayor 2nd Choice Ward 3 (5718)"
    rf"\b(?:(?:\d+(?:st|nd|rd|th)|{'|'.join(_ORDINALS)}) choice|(?:choice|rank) ?#?\d+)\b", re.I
)
_GRID = re.compile(r"(.*\S)\s*\[(.+)\]")  # a form's question, and one of its items
_BACKGROUND = re.compile(r"age|(birth)?year|\w*weight|income|wave|zip\w*|duration\w*|gender|sex")
Values = dict[int, set[str]]  # the words in each column


def rank(cell: str) -> int | None:
    """The whole number in a cell such as 2, 2.0, 2nd or Second choice."""
    value = None if "%" in cell else number(cell)
    return _place(cell) if value is None else int(value) if value.is_integer() else None


def holds_ballots(title: str, top: Table) -> bool:
    named = key(title) in ("ballots", "votes", "preferences", "rankings")
    return named or (
        key(title) not in ("nodes", "vertices", "edges") and any(map(_names, top.top()))
    )


def titles(body: Table, columns: list[int]) -> list[str]:
    """The candidates that these columns are named after, without a question that all share."""
    names = [body.names[at] if body.names else str(at) for at in columns]
    grid = [match for name in names if (match := _GRID.fullmatch(name))]
    shared = len(grid) == len(names) and len({match[1] for match in grid}) == 1
    return [match[2].strip() for match in grid] if shared else names


def layout(
    table: Table, options: BallotOptions, network: Network, context: Context
) -> tuple[BallotOptions, Table]:
    """The options with `title`, `header`, `voter`, `layout` and `columns`, and the rows left."""
    body, title, header = with_commented_header(table, _names), 0, True
    if options.header is False or not body.names or any(map(_names, table.top())):
        title, header = _top(table, options, network, context)
        top = stacked.Header(title)
        if header and options.layout == "counts" and title + 1 < len(table):
            top = stacked.header(table, title, options)
            options = replace(options, skip=top.rows) if options.skip is None else options
        declared = bool(options.columns or (options.candidates and options.layout in _BY_CANDIDATE))
        body = table.body(top.title, header, context, "preferences.columns", declared, top.names)
        body, title = replace(body, below=top.below), top.title
    body = answers(body, options, context)
    limits.count(str(body.width), "columns", limits.COLUMNS, body.where())
    if options.where:
        body = body[kept(body.every(), len(body), body.where, options, context)]
    options = replace(options, title=title, header=header)
    if options.layout == "marks" or (not options.layout and marks.has_marks(body.names)):
        return replace(options, anonymous=not options.voter, layout="marks"), body
    chosen = [body.find(name, "preferences.columns") for name in options.columns or ()]
    aside = [
        body.find(options.chance, "preferences.chance") if options.chance else None,
        body.find(options.count, "preferences.count") if options.count else None,
        None if options.anonymous else body.named(network.group),
    ]
    for record in [at for at, name in enumerate(body.names) if _RECORD.fullmatch(key(name))][:1]:
        about = (at for at, name in enumerate(body.names) if _ABOUT.fullmatch(key(name)))
        aside += [at for at in about if at not in chosen]
        if not (options.voter or options.anonymous or {*body.coded(record)[0]} <= {*network.ids}):
            options = replace(options, anonymous=True)
        if options.anonymous:
            aside.append(record)
        elif not options.voter:
            options = replace(options, voter=body.label(record))
    aside.append(owner := _voter(body, chosen, aside, options, network))
    aside += [at for at in fixed(body, options) if at not in chosen]
    if {*aside} & {*chosen} or len({*chosen}) < len(chosen):
        raise SwaylabError(
            "preferences.columns lists the ballot's columns once each, and no other."
        )
    others = [
        at
        for at in range(body.width)
        if at not in aside and (not body.names or key(body.names[at]))
    ]
    if not others:
        raise SwaylabError(
            f"{body.where()}: a row needs a voter and a ballot, as in voter,rank1,rank2. Check "
            "preferences.separator, or set preferences.anonymous=true if there are no ids."
        )
    form: Any = options.layout
    uncounted = options.anonymous and not options.count and form != "counts"
    counted = " If a column counts the ballots, name it in preferences.count." * uncounted
    if not (form and chosen):
        try:
            form, chosen = _columns(body, chosen or others, options, context)
        except SwaylabError as error:
            hint = _count_hint(body, others, options) or counted
            raise SwaylabError(f"{error}{hint}") from None
    if form == "order" and len(chosen) > 1:
        raise SwaylabError(f"{body.where()}: one column holds an order. Set preferences.columns.")
    rest = [at for at in range(body.width) if at not in (*aside, *chosen)]
    unused, hint = list(map(body.label, rest)), _count_hint(body, rest, options)
    if options.anonymous and not options.columns and hint:
        raise SwaylabError(
            f"{body.where()}: a row counts once, whatever its count or weight.{hint} To count each "
            f"once, set {options.say(columns=list(map(body.label, chosen)))}."
        )
    hint = hint or counted
    voter = None if options.anonymous or owner is None else options.voter or body.label(owner)
    if unused:
        whose = f"voters are in the column '{voter}'" if voter else "the rows are anonymous"
        context.note(f"{body.where()}: {whose}. Left out: {', '.join(unused[:20])}.{hint}")
    listed = options.candidates
    if listed and not options.columns and form in _BY_CANDIDATE:
        listed = tuple(titles(body, chosen))
    columns = options.columns or tuple(map(body.label, chosen))
    return replace(options, columns=columns, candidates=listed, voter=voter, layout=form), body


def _count_hint(body: Table, columns: list[int], options: BallotOptions) -> str:
    """The advice for a column that looks like a count or a weight, if one of these does."""
    for at in () if options.count or options.layout == "counts" else columns:
        name = body.label(at)
        if _TALLY.fullmatch(key(name)) and any(map(has_digits, body[:100].coded(at)[0])):
            return f" If a row stands for that many ballots, set {options.say(count=name)}."
    return ""


def _names(row: list[str]) -> bool:
    """Whether the row names its columns in the usual way."""
    keys = [key(cell) for cell in row if cell]
    known = any(n in ID_NAMES or _PLACE.fullmatch(n) or _RECORD.fullmatch(n) for n in keys)
    known = known or marks.has_marks(row)
    return len(keys) > 1 and (known or (len(keys) == 2 and keys[1] in _ORDERS))


def _top(
    table: Table, options: BallotOptions, network: Network, context: Context
) -> tuple[int, bool]:
    """The rows of title, and whether a header follows."""
    header, skipped = options.header, min(options.title or 0, len(table) - 1)
    if header is False or (header and options.title is not None):
        return options.title or 0, header
    rest, first = table[skipped:], int(not options.anonymous)
    top = rest.top(1 if options.title is not None else 30)
    given = filter(None, (*(options.columns or ()), options.count))
    wanted = {key(name) for name in given if not limits.is_count(name)}
    for at in (at for at, row in enumerate(top) if wanted and wanted <= {*map(key, row)}):
        return skipped + at, True
    start = next((at for at, row in enumerate(top) if sum(map(bool, row)) > 1), 0)
    for at, row in enumerate(top[start:], start):
        if _is_ballot(rest, at, first) and not (header and at == start):
            break
        # A title may hold a word such as Name, but is narrower than the header below it.
        wider = any(_names(lower) and len(lower) > len(row) for lower in top[at + 1 : at + 4])
        if _names(row) and not wider:
            return skipped + at, True
    either = "Set preferences.header=true if it is one, or preferences.header=false if not."
    voter = first and top[start][0] in network.ids
    if not header and (voter or _is_ballot(rest, start, first)):
        if start:  # a lone cell above ballots is a voter who abstains, or a title
            advice = f"Set {options.say(title=start)} if so, or else preferences.header=false."
            raise rest.fault(0, f"may be a title. {advice}")
        if top[0][1:] == [str(at) for at in range(1, len(top[0]))] != []:
            raise rest.fault(0, f"may be a header. {either}")
        context.note(f"{rest.where(0)}: found no header, so each row is a ballot.")
        return skipped, False
    if not header:
        context.note(
            f"{rest.where(start)}: took this row for the header. If it is a ballot, set "
            "preferences.header=false."
        )
    return skipped + start, True


def _is_ballot(table: Table, row: int, first: int) -> bool:
    """Whether the row's choices, from column `first`, come again below, as a header's do not."""
    cells, others = table.row(row), table[row + 1 :].top(200)
    below = {cell for other in others if other != cells or not first for cell in other[first:]}
    below |= {name.strip() for cell in below for name in ABOVE.split(cell)}
    again = any(cell and (cell in below or ABOVE.search(cell)) for cell in cells[first:])
    return again and key(cells[0]) not in ID_NAMES and not (not first and _place(cells[0]))


def _voter(
    body: Table,
    chosen: list[int],
    aside: list[int | None],
    options: BallotOptions,
    network: Network,
) -> int | None:
    if options.voter:
        return body.find(options.voter, "preferences.voter")
    keys = list(map(key, body.names))
    named = next(
        (keys.index(name) for name in ID_NAMES if name in keys and keys.index(name) not in aside),
        None,
    )
    column = next(at for at in range(len(aside) + 1) if at not in aside)
    if options.counted and not options.anonymous and column < body.width:
        free = [at for at in range(min(body.width, 30)) if at not in (*aside, *chosen)]
        if (known := _areas(body, [named or column, *free], network)) is not None:
            return known
    if named is not None or options.anonymous:
        return None if named in chosen else named
    first = "".join(keys[column : column + 1])
    if (
        column in chosen
        or column == body.width
        or _place(first) is not None
        or _INNER.search(body.label(column))
        or first in (*_ORDERS, "count", "votes", "weight")
    ):
        raise SwaylabError(
            f"{body.where()}: no column holds the voters' ids. Name it in preferences.voter, or "
            "set preferences.anonymous=true to deal the ballots to the voters at random."
        )
    return column


def _areas(body: Table, columns: list[int], network: Network) -> int | None:
    """The column that names clearly more of the network's nodes than the first of `columns`."""
    nodes = {node.partition(":")[2] if network.group else node for node in network.ids}
    least = 1.25 * len(nodes.intersection(body.coded(columns[0])[0]))
    for at in columns[1:] if least < len(nodes) else ():
        known = nodes.intersection(words := body.coded(at)[0])
        # Numbers of votes are ids too, by chance.
        if len(known) > max(least, len(nodes if limits.is_count(words[0]) else words) / 2):
            return at
    return None


def _place(name: str) -> int | None:
    item = _GRID.fullmatch(name)
    if not (match := _PLACE.fullmatch(key(name)) or (item and _PLACE.fullmatch(key(item[2])))):
        return None
    return _ORDINALS.index(match[3]) + 1 if match[3] else int(match[1] or match[2])


def _columns(
    body: Table, others: list[int], options: BallotOptions, context: Context
) -> tuple[str, list[int]]:
    """The layout, and which of these columns hold the ballot."""
    form, names, where = options.layout, body.names, body.where()
    written = {at: set(body.coded(at)[0]) for at in others}
    values = {at: words - {"", *options.blanks} for at, words in written.items()}
    places = {at: place for at in others if names and (place := _place(names[at])) is not None}
    if not places and names and not options.columns and form in (None, "ranks"):
        places = _of_one_race(body, others, options)
    orders = [at for at in others if any(re.search(r"\S\s*[>→⇒]\s*\S", c) for c in values[at])]
    named = [at for at in others if names and key(names[at]) in _ORDERS]
    named = named or [
        at for at in others if options.count and _LISTS.fullmatch(key(body.label(at)))
    ]
    if form == "order" or (form is None and orders and len(places) < 1 + (len(orders) == 1)):
        return "order", next((found for found in (orders, named) if len(found) == 1), others)
    if places and form in (None, "ranks"):
        return "ranks", others if options.columns else _by_place(body, places, values, options)
    numbered = bool(names) and all(_VAGUE.fullmatch(key(names[at])) for at in others)

    def fits(cell: str) -> bool:
        if form == "approvals" and cell.casefold() in (*FLAGS, *TICKS):
            return True
        return has_digits(cell) if form in _BY_CANDIDATE[1:] else rank(cell) is not None

    numeric = [at for at in others if any(map(fits, written[at]))]
    if form is None:
        ranked = [at for at in numeric if all(rank(c) or EMPTY.fullmatch(c) for c in values[at])]
        if len(ranked) > 1 and (numbered or not names):
            raise SwaylabError(
                f"{where}: the numbers may be candidates, ranks or ratings. Set "
                "preferences.layout=ranks if each column is a rank. If each is a candidate, set "
                f"preferences.layout=candidates where 1 is best. {OTHER_LAYOUTS}"
            )
        if len(ranked) > 1 and (options.columns or not named or _within(values, ranked)):
            form = "candidates"
    if form in _BY_CANDIDATE:
        # A column of other text is no candidate. One that is left empty is.
        found = [at for at in others if at in numeric or all(map(EMPTY.fullmatch, values[at]))]
        return form, others if options.columns else _of_candidates(
            body, found, form, options, context
        )
    if options.columns:
        return "ranks", others
    if numbered:
        others = sorted(others, key=lambda at: key(names[at]).zfill(12))
    uses = Counter(value for at in others for value in values[at])
    apart = [at for at in named + others if values[at] and all(uses[v] == 1 for v in values[at])]
    if len(others) > 1 and apart and (len(body) > 5 or (names and not numbered)):
        if form is None and named == apart[:1]:
            return "ranks", named
        likely = list(map(body.label, named[:1] or [at for at in others if at not in apart]))
        text = (
            f"{where}: the column '{body.label(apart[0])}' shares no name with the others, so it "
            "may be no rank. List those that hold the ballot, from the best, in preferences.columns"
            + (f", as in {options.say(columns=likely)}." if likely else ".")
        )
        if not options.count and sum(any(map(has_digits, values[at])) for at in others) > 1:
            text += f" {OTHER_LAYOUTS}"
        if not numbered or len(body) > 5:
            raise SwaylabError(text)
    labels = list(map(body.label, others))
    descending = (
        _count_up(labels) if numbered else _DESCENDING.fullmatch(" ".join(map(key, labels)))
    )
    if form is None and names and len(others) > 1 and not descending:
        rated = all(has_digits(value) or value.casefold() in (*FLAGS, *TICKS) for value in uses)
        raise SwaylabError(
            f"{where}: the columns {', '.join(labels[:20])} may not be ranks. If one is the vote, "
            f"name it, as in {options.say(columns=[body.label((named or others)[0])])}. "
            + (
                OTHER_LAYOUTS
                if rated
                else "If all are ranks, from the best, set preferences.layout=ranks."
            )
        )
    return "ranks", others


def _within(values: Values, columns: list[int]) -> bool:
    return all((rank(cell) or 0) <= len(columns) for at in columns for cell in values[at])


def _of_candidates(
    body: Table, found: list[int], form: str, options: BallotOptions, context: Context
) -> list[int]:
    if options.candidates:
        short = dict(zip(titles(body, found), found, strict=True))
        return [short.get(n) or body.find(n, "preferences.candidates") for n in options.candidates]
    grid = [at for at in found if body.names and _GRID.fullmatch(body.names[at])]
    found = grid if len(grid) > 1 else found
    if body.below and len({*titles(body, found)}) < len(found):
        kinds: dict[str, list[int]] = {}
        for at in found:
            kinds.setdefault("".join(body.below[at : at + 1]), []).append(at)
        for kind, own in kinds.items():
            kinds[kind] = sorted({*own}.difference(_no_candidates(body, own, form, False)))
        raise _choose(body, "each candidate has several columns", kinds, options)
    labels = list(map(body.label, found))
    odd = list(map(body.label, _no_candidates(body, found, form, options.anonymous)))
    if form == "counts" and len(labels) == 1:
        raise SwaylabError(
            f"{body.where()}: only '{labels[0]}' holds numbers. For a row for each area and "
            f"candidate, leave out preferences.layout and set {options.say(count=labels[0])}."
        )
    if odd:
        rest = [name for name in labels if name not in odd]
        raise SwaylabError(
            f"{body.where()}: '{odd[0]}' may be no candidate. List those that are, as in "
            f"{options.say(columns=rest if len(rest) > 1 else labels)}."
        )
    context.note(
        f"Read the columns {', '.join(labels[:20])} as candidates; see preferences.columns."
        + " Rank 1 is the best; if higher is better, set preferences.layout=ratings."
        * (options.layout is None)
    )
    return found


def _no_candidates(body: Table, columns: list[int], form: str, anonymous: bool) -> list[int]:
    """The columns of numbers that are likely something else, as an age or a total is."""
    patterns = [_TALLY] * anonymous if form == "candidates" else [_BACKGROUND, _TALLY]
    patterns += [_NO_VOTES] * (form == "counts")
    names = dict(zip(columns, titles(body, columns), strict=True))
    # A single letter is a candidate's, even N.
    odd = [
        at for at, n in names.items() if len(n) > 1 and any(p.fullmatch(key(n)) for p in patterns)
    ]
    odd += [at for at, name in names.items() if form == "counts" and "%" in name]
    if form == "counts" and len(rest := [at for at in columns if at not in odd]) > 2:
        cells = [re.sub(r"\.0$|\D", "", cell)[:15] for cell in body[:200].columns(*rest).texts()]
        votes = np.array([int(cell or 0) for cell in cells]).reshape(-1, len(rest))
        odd += [rest[at] for at in np.flatnonzero(totals.of_columns(votes))]
    return odd


def _of_one_race(body: Table, columns: list[int], options: BallotOptions) -> dict[int, int]:
    """The ranks of columns whose names hold a race too, as a cast vote record's do."""
    races: dict[str, dict[int, int]] = {}
    for at in columns:
        if found := _INNER.search(name := body.names[at]):
            race = " ".join(re.sub(r"\(\d+\)$", "", name.replace(found[0], "")).split())
            races.setdefault(race, {})[at] = _place(found[0]) or 0
    if len(races) > 1:
        ranks = {race: sorted(own, key=own.__getitem__) for race, own in races.items()}
        raise _choose(body, "this holds the ranks of several races", ranks, options)
    return next(iter(races.values()), {})


def _choose(
    body: Table, fault: str, sets: dict[str, list[int]], options: BallotOptions
) -> SwaylabError:
    said = {name: options.say(columns=[at + 1 for at in own]) for name, own in sets.items()}
    advice = [f"For '{name}', set {option}." for name, option in said.items()]
    return SwaylabError(f"{body.where()}: {fault}. {' '.join(advice[:10])}")


def _count_up(labels: list[str]) -> bool:
    """As r1, r2, r3 do, or V2, V3 after the voters in V1. Years and stray questions do not."""
    numbers = [int(re.findall(r"\d+", label)[-1]) for label in labels]
    return numbers[0] <= 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _by_place(
    body: Table, places: dict[int, int], values: Values, options: BallotOptions
) -> list[int]:
    columns = sorted(places, key=places.__getitem__)
    first, labels = min(places[columns[0]], 1), list(map(body.label, columns))
    if [places[at] for at in columns] != list(range(first, first + len(columns))):
        raise SwaylabError(
            f"{body.where()}: the ranks are {', '.join(body.names[at] for at in columns[:20])}. "
            "List those of one race, from the best, in preferences.columns."
        )
    chosen = set().union(*(values[at] for at in columns))
    # A misspelled rank would otherwise cut every ballot short.
    for at in values.keys() - places.keys():
        spelled = re.search(rf"{len(columns) + first}|last|rank|choice", key(body.names[at]))
        if spelled and values[at] and values[at] <= chosen:
            raise SwaylabError(
                f"{body.where()}: the column '{body.names[at]}' holds candidates. If it is the "
                f"next rank, set {options.say(columns=[*labels, body.label(at)])}, or else "
                f"{options.say(columns=labels)}."
            )
    return columns
