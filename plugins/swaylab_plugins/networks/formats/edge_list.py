"""Edge lists: a row an edge, from text or a sheet."""

from __future__ import annotations

import re
from functools import partial

import numpy as np

from swaylab import Array, Context, SwaylabError
from swaylab_plugins.files.table import Table, number
from swaylab_plugins.files.text import key
from swaylab_plugins.networks.columns import Texts, by_name
from swaylab_plugins.networks.formats import heading, notation, remarks, size_line
from swaylab_plugins.networks.listing import UNSAID, Listing

_TYPES = {"directed": 1, "undirected": 0, "mutual": 0}
_FLAGS = {"true": 1, "yes": 1, "1": 1, "false": 0, "no": 0, "0": 0}
_FRACTION = re.compile(r"-?\d*[.,]0*[1-9]\d*|\d([.,]\d+)?[eE]-\d+")
_ENTRY = re.compile(r"'([^']+)': (?:np\.\w+\()?([^,)}]*)")
_ADJACENCY = "If each row is a node and its neighbors, set network.format=adjacency."
_COLUMNS = "Name the columns of the two ends, as in network.columns=[1,2]."


def read(
    table: Table,
    header: bool | None,
    columns: tuple[str, ...] | None,
    certain: bool,
    context: Context,
) -> Listing:
    """`certain` is whether the user called it an edge list, which settles doubts of that kind."""
    certain = certain or columns is not None
    if not certain:
        _refuse_matrix(table)
    found = heading.find(table, header, columns, context)
    body, names, isolated = found.body, found.names, []
    if not len(body):
        raise SwaylabError(f"{table.where(0)}: there are no edges below the header.")
    topmost = not names or body.lines[0] == table.lines[0]
    sized = header is not False and topmost and size_line.could_be(body)
    if header and topmost and not sized:
        context.note(f"{body.where(0)}: skipped {body.quote(0)} as the header.")
        body = body[1:]
    ids, ends = body[int(sized) :].ids(found.ends, "" if names else _ADJACENCY)
    if sized and (header or size_line.is_one(body, ids)):
        isolated, body = size_line.isolated(body, ids, context), body[1:]
    elif sized:
        ids, ends = _with_first(body[:1], found.ends, ids, ends)
    if columns is None:
        _check_ends(found, body, ids, ends, context)
    dictionaries = not names and len(body) > 0 and "".join(body.row(0)[2:3]).startswith("{")
    if not (names or certain or dictionaries):
        _check_widths(body, context)
    remarks.check_sizes(body, len(ids), context)
    directed = _directions(body, names, remarks.direction(body, context))
    values = _dictionaries(body) if dictionaries else _values(body, names, found.ends)
    origin, lines = body.origin, body.lines  # so that `where` does not keep the text alive
    return Listing(ids + isolated, ends, lambda e: f"{origin} {lines[e]}", directed, columns=values)


def _with_first(
    row: Table, columns: tuple[int, int], ids: list[str], ends: Array
) -> tuple[list[str], Array]:
    """Put back a first edge that was held out as a possible size line."""
    own, first = row.ids(columns, _ADJACENCY)
    position = np.arange(len(own), len(own) + len(ids), dtype=np.int32)
    known = {ids.index(node): at for at, node in enumerate(own) if node in ids}
    for old in known:
        position[old + 1 :] -= 1
    position[list(known)] = list(known.values())
    return own + [node for node in ids if node not in own], np.vstack([first, position[ends]])


def _refuse_matrix(table: Table) -> None:
    """An adjacency matrix would otherwise pass for a few edges between nodes 0 and 1."""
    if len(table) < 3 or abs(int(table.widths[0]) - len(table)) > 1 or table.widths[0] < 3:
        return
    top = table.top()
    labels = [row[0] for row in top[1:]]
    labeled = labels in (top[0][1 : len(top)], top[0][: len(labels)]) and len(table) > 3
    values = [[number(cell) for cell in row[:30]] for row in top]
    binary = all(value is not None and 0 <= value <= 1 for row in values for value in row)
    hollow = len(top) > 3 and all(row[at : at + 1] == [0] for at, row in enumerate(values))
    if labeled or binary or hollow:
        raise SwaylabError(
            f"{table.where(0)}: this looks like an adjacency matrix. Export it as an edge list, "
            "or set network.format=edgelist if it is one."
        )


def _check_ends(
    found: heading.Heading, body: Table, ids: list[str], ends: Array, context: Context
) -> None:
    """Stop where the columns taken for the two ends hold something else."""
    if found.ends == (0, 1):
        notation.check(body, headed=bool(found.names) and not found.guessed)
    if not heading.named_ends(found.names):
        for code in (at for at, node in enumerate(ids[:1000]) if _FRACTION.fullmatch(node)):
            row = int(np.argmax((ends == code).any(axis=1)))
            raise SwaylabError(
                f"{body.where(row)}: '{ids[code]}' looks like a value and not an id. "
                f"Check network.separator. {_COLUMNS}"
            )
    if len(ends) > 1 and (ends[:, 0] == ends[:, 1]).all():
        raise SwaylabError(
            f"{body.where(0)}: every row joins a node to itself. A table of nodes goes in "
            f"network.nodes. {_COLUMNS}"
        )
    if found.guessed:
        tail, head = (found.names[end] if end < len(found.names) else "" for end in found.ends)
        if len(found.names) > found.ends[1] + 1:
            counted = (np.diff([number(t) or 0 for t in body[:99].columns(0).texts()]) == 1).all()
            numbering = found.ends[0] == 0 and counted and key(tail) in ("id", "edge", "edgeid")
            misnamed = numbering or heading.points_elsewhere(found)
            if misnamed or not np.isin(ends[:, 0], ends[:, 1]).any():
                raise SwaylabError(
                    f"{body.where(0)}: '{tail}' and '{head}' do not look like the two ends of "
                    f"edges. {_COLUMNS}"
                )
        context.note(
            f"{body.where(0)}: read edges from '{tail}' to '{head}'. network.columns picks others."
        )


def _check_widths(body: Table, context: Context) -> None:
    """Without a header, further cells may be values, more neighbors or parts of names."""
    if not len(body) or body.widths.max() == 2:
        return
    extra = body[body.widths > 2][:1000]
    valued = any(map(_FRACTION.fullmatch, extra.columns(2).texts())) and body.widths.max() == 3
    for row in np.flatnonzero(body.widths != body.widths[0])[: not valued]:
        raise SwaylabError(
            f"{body.where(row)}: {body.quote(row)} has {body.widths[row]} cells, and the first "
            f"row has {body.widths[0]}. {_ADJACENCY} To read the first two cells of each row, "
            "set network.format=edgelist. Quote names that hold the separator."
        )
    words = extra.columns(2, 3).texts()
    if body.separator == " " and all(word[:1].isalpha() for word in words):
        raise SwaylabError(
            f"{body.where(0)}: {body.quote(0)} may be names with spaces, which need quotes or "
            f"commas. {_ADJACENCY} To read the first two words, set network.format=edgelist."
        )
    if not body.comments:
        context.note(
            f"{body.where(0)}: took the first two cells of a row for its edge. {_ADJACENCY}"
        )


def _directions(body: Table, names: list[str], default: int) -> int | Array:
    """Each edge's direction from Gephi's column Type, or from one called directed."""
    for at, name in enumerate(map(key, names)):
        if name in ("type", "edgetype", "directed"):
            meanings = _TYPES | (_FLAGS if name == "directed" else {})
            texts, codes = body.columns(at).distinct()
            said = np.array([meanings.get(text.lower(), UNSAID) for text in texts], np.int8)
            if (said == UNSAID).all():
                continue  # a type of tie, such as "friend"
            for code in (c for c, text in enumerate(texts) if text and said[c] == UNSAID):
                raise SwaylabError(
                    f"{body.where(int(np.argmax(codes == code)))}: '{names[at]}' is "
                    f"'{texts[code]}', where other rows say Directed or Undirected. Mend it."
                )
            return np.asarray(np.where(said == UNSAID, default, said)[codes])
    return default


def _values(body: Table, names: list[str], ends: tuple[int, int]) -> dict[str, Texts]:
    """The other columns, by header and by number. An unnamed third one is also `weight`."""

    def texts(column: int) -> list[str]:
        return body.columns(column).texts()

    width = min(max(len(names), int(body.widths.max(initial=0))), 1000)
    others = [at for at in range(width) if at not in ends]
    titles = {names[at]: at for at in others if at < len(names) and names.count(names[at]) == 1}
    if not names and 2 in others:
        titles["weight"] = 2
    titles |= {str(at + 1): at for at in others if str(at + 1) not in titles}
    return {title: partial(texts, at) for title, at in titles.items() if title}


def _dictionaries(body: Table) -> dict[str, Texts]:
    """The values in networkx's rows, as in `a b {'weight': 0.5}`. Nothing is evaluated."""
    starts = body.cells.starts[body.firsts].tolist()
    ends = body.cells.ends[body.firsts + body.widths - 1].tolist()
    rows = (body.cells.data[start:end] for start, end in zip(starts, ends, strict=True))
    return by_name([dict(_ENTRY.findall(row.replace(b"\0", b" ").decode())) for row in rows])
