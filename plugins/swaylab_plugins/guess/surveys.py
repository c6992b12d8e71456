"""Guesses which columns of a survey hold the respondent and those whom they name."""

from __future__ import annotations

import re
from dataclasses import replace

from swaylab import Context, SwaylabError
from swaylab_plugins.files.limits import is_count
from swaylab_plugins.files.options import NetworkOptions
from swaylab_plugins.files.table import TOP, Table, amount
from swaylab_plugins.files.text import key
from swaylab_plugins.guess.headers import first_column, is_alike, named_ends
from swaylab_plugins.guess.rows import ID_NAMES, is_blank, tool_rows


def top(table: Table, options: NetworkOptions) -> tuple[int, bool]:
    """The header is the first row of several cells, if they are words that do not come again."""
    head, wanted = table.top(200), {key(n) for n in options.columns or () if not is_count(n)}
    rows = [at for at, row in enumerate(head[:TOP]) if sum(map(bool, row)) > 1]
    named = [at for at in rows if wanted and wanted <= {*map(key, head[at])}]
    title = min(
        next(iter(named + rows), 0) if options.title is None else options.title, len(head) - 1
    )
    below = {cell for row in head[title + 1 :] if row != head[title] for cell in row} - {""}
    fresh = [cell for cell in head[title] if cell not in below and amount(cell) is None]
    header = bool(named) or 2 * len(fresh) > len(head[title])
    header = header if options.header is None else options.header
    return (title * header if options.title is None else options.title), header


def columns(body: Table, options: NetworkOptions, context: Context) -> list[int]:
    found = _naming(body, options) if body.names else list(range(body.width))
    stems = {_stem(body.names[at]) for at in found[1:] if body.names}
    if len(found) < 2 or (len(stems) > 1 and _is_numbered(body, found[0])):
        raise SwaylabError(
            f"{body.where()}: it is not clear which columns name other respondents. List the "
            "column of ids and then those in network.columns, as in [id,friend1,friend2]."
            + " If ids start again in each group, set network.group too."
            * (not options.group)
        )
    context.note(
        f"{body.where()}: took '{body.label(found[0])}' for the respondent, who names others in "
        f"{', '.join(map(body.label, found[1:21]))}. network.columns picks others."
    )
    return found


def check(table: Table, options: NetworkOptions, context: Context) -> None:
    """A survey would pass for an edge list, with all but one of its nominations lost."""
    (title, header), rows = top(table, options), table.top()
    if not header or title >= len(rows) or any(map(named_ends, rows)):
        return
    names = rows[title]
    body, first = replace(table[title + 1 :], names=names), first_column(names)
    body = body[options.skip or tool_rows(body) :]
    if len(body) < 2 or not 2 < body.width == len(names) or is_alike(names[first : first + 2]):
        return
    found = _naming(body, options)
    ends = {body.find(name, "network.columns") for name in options.columns or ()}
    if ends >= {*found} or found == [first, first + 1]:
        return
    labels = list(map(body.label, found))
    series = len(found) > 2 and len(set(map(_stem, labels[1:]))) == 1 and not is_alike(labels[1:])
    # Numbers overlap by chance, so they need a series of columns or the user's own choice.
    if _is_numbered(body, found[0]) and (found[0] < first or not (series or found[0] in ends)):
        return
    text = (
        f"{table.where(title)}: this looks like a survey in which '{labels[0]}' names others. If "
        f"so, set {options.say(format='nominations', columns=labels)}."
    )
    if not (options.format or options.columns):
        raise SwaylabError(f"{text} For a row an edge, give its two ends in network.columns.")
    context.note(text)


def _naming(body: Table, options: NetworkOptions) -> list[int]:
    """The column of respondents, and then those whose cells mostly name one. [] if none do."""
    sample, stems = body[:1000], list(map(_stem, body.names[:1000]))
    owners = [stems.index(name) for name in ID_NAMES if name in stems] or range(len(stems[:30]))
    group = body.find(str(options.group), "network.group") if options.group else None
    groups = [""] * len(sample) if group is None else sample.columns(group).texts()

    def is_unique(at: int) -> bool:
        return len({*zip(groups, sample.columns(at).texts(), strict=True)}) == len(sample)

    for owner in (at for at in owners if at != group and is_unique(at)):
        ids, found = set(body.coded(owner)[0]), set()
        for at in (at for at in range(len(stems)) if at not in (owner, group)):
            words = [word.removesuffix(".0") for word in sample.coded(at)[0]]
            named = [w for w in words if w in ids or (w and not is_blank(w, options))]
            if named and 2 * len(ids.intersection(named)) >= len(named):
                found.add(at)
        # Ages and scales overlap with numbered respondents too, but form no series.
        if known := {stems[at] for at in found if "#" in stems[at] and stems.count(stems[at]) > 1}:
            series = {at for at, stem in enumerate(stems) if stem in known} - {owner}
            found = series if _is_numbered(body, owner) else found | series
        if found:
            return [owner, *sorted(found)]
    return []


def _stem(name: str) -> str:
    """Equal for friend1 and friend2."""
    return re.sub(r"\d+", "#", key(name))


def _is_numbered(body: Table, column: int) -> bool:
    return all(map(is_count, body[:9].columns(column).texts()))
