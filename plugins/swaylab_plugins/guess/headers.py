"""Guesses where a network's rows begin: how many rows of title, and whether a header follows."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from swaylab import Context
from swaylab_plugins.files.limits import is_count
from swaylab_plugins.files.options import NetworkOptions
from swaylab_plugins.files.table import TOP, Table, amount, number
from swaylab_plugins.files.text import EMPTY, key

_PAIRS = re.findall(
    r"(\w+)/(\w+)",
    "source/target from/to src/dst src/dest src/tgt src/trg source/destination source/dest "
    "origin/destination sender/receiver sender/recipient ego/alter follower/followee "
    "follower/followed tail/head start/end",
)
_THING = r"(?:node|vertex|voter|user|person|actor|name|numeric)?(?:id|name)?"
_PEOPLE = "respondent|participant|student|pupil|ego|alter|contact|partner|nominator|nominee|named"
# These are headers or ids, as in v1,v2. The rows below them tell which.
_WEAK = re.compile(
    rf"(?:{_THING}|v|n)[12]|(?=..){_THING}[ab]|[uvij]|{_THING}|label|neighbou?r"
    rf"|(?:{_PEOPLE}|(?:best)?friends?)(?:id|name)?"
)
VALUE = re.compile(
    r"(?:edge)?(?:weight|prob(?:ability)?|value|strength|count|sign|time(?:stamp)?|date|year)s?"
)
_BEYOND_CHANCE = 50  # from this many rows on, a first edge does not match both counts by luck
_EITHER = "Set network.header=true if it is one, or network.header=false if not."
Known = Callable[[], set[str]]  # the words of the node table, which is read only if need be


def named_ends(row: list[str]) -> tuple[int, int] | None:
    """The columns of tail and head, if the row names them beyond doubt."""
    keys = [key(cell) for cell in row[:1000]]
    if "Vertex 1" in row and "Vertex 2" in row and len(row) > 3:  # NodeXL
        return row.index("Vertex 1"), row.index("Vertex 2")
    for tail, head in _PAIRS:
        # Times have a start and an end too, so that pair must come first in the row.
        for at, name in enumerate(keys[:1] if tail == "start" else keys):
            if tail in name and re.fullmatch(f"{_THING}{tail}{_THING}", name):
                partner = name.replace(tail, head)
                if partner in keys and (name == tail or not {tail, head} <= set(keys)):
                    return at, keys.index(partner)
    # As in weight,node1,node2.
    rest = [at for at, name in enumerate(keys) if name and not VALUE.fullmatch(name)][:2]
    if is_alike([row[at] for at in rest]) and any(map(VALUE.fullmatch, keys[: rest[1]])):
        return rest[0], rest[1]
    return None


def is_alike(names: list[str]) -> bool:
    """As node1 and node2."""
    return len(names) == 2 and _is_pair(names) and len({key(name)[:-1] for name in names}) == 1


def first_column(names: Sequence[str]) -> int:
    """R and pandas put row numbers first, under an empty header."""
    return int(len(names) > 2 and key(names[0]) in ("", "unnamed0") and bool(names[1]))


def is_size(row: list[str]) -> bool:
    """Whether the row has the form `n`, `n m` or `n n m`."""
    whole = all(is_count(cell) and len(cell) < 19 for cell in row)
    return whole and (len(row) < 3 or (len(row) == 3 and row[0] == row[1]))


def edges(
    table: Table, options: NetworkOptions, known: Known, context: Context
) -> tuple[int, bool]:
    title, top, columns = options.title, table.top(), options.columns or ("1", "2")
    if options.header is False or (title or 0) >= len(table):
        return title or 0, False
    numbered = all(map(is_count, columns))
    for at, row in enumerate(top) if title is None else [(title, table.row(title))]:
        by_r = not at and len(row) > 1 and table.is_quoted(0) and table[1:].has_row_names(row)
        by_r = by_r and not any(map(named_ends, top[1:]))
        if by_r or named_ends(row) or (not numbered and {*map(key, columns)} <= {*map(key, row)}):
            if at and title is None and _is_edge(table, 0):
                break
            return at, True
    if title is None:
        title = next(at for at in range(TOP) if at + 1 == len(top) or not _is_title(table, at))
    rest = table[title:]
    if options.header or len(rest) < 2:
        return title, bool(options.header)
    ends = (
        [rest.find(name, "network.columns") for name in columns]
        if numbered and options.columns
        else [0, 1]
    )
    if all(map(is_count, top[title] if title < TOP else rest.row(0))):
        return title, is_size(rest.row(0)) and _is_size_line(rest, ends)
    if header := _is_header(rest, ends, known, context):
        context.note(
            f"{rest.where(0)}: took this row for the header. If it is an edge, set "
            "network.header=false."
        )
    return title, header


def adjacency(table: Table, options: NetworkOptions, known: Known) -> bool:
    if options.header is None and options.title is None and (nodes := known()):
        below = table[1:1000].spread()[2].texts()
        if _names_nobody(table.row(0), below, nodes) and not {*table.row(0)} & {*below}:
            return True
    second = "".join(table.row(0)[1:2])
    if options.header is None and re.match(r"neighbou?rs?|friends|adjacen", second, re.I):
        raise table.fault(0, f"may be a header. {_EITHER}")
    return bool(options.header)


def matrix(table: Table, options: NetworkOptions) -> tuple[int, bool] | None:
    """None if the table is no matrix, and was not declared to be one."""
    lone = next((at for at, row in enumerate(table.top()) if len(row) > 1), 0)
    title = min(lone if options.title is None else options.title, len(table) - 1)
    rest, declared = table[title:], options.format == "matrix"
    size, width = len(rest), rest.width
    if not declared and (min(size, width) < 3 or (width < 5 and abs(size - width) > 1)):
        return None
    top, firsts = [row[:TOP] for row in rest.top()], rest[1 : width + 2].columns(0).texts()

    def value(cell: str) -> float | None:
        blank = cell in options.blanks or (number(cell) is None and EMPTY.fullmatch(cell))
        return 0 if blank else amount(cell)

    distinct = len({*firsts} - {""}) == len(firsts)
    worded = sum(value(cell) is None for cell in top[0][1:]) > len(top[0][1:]) / 2
    cornered = number(top[0][0]) is None or rest.widths[0] < width
    labeled = distinct and cornered and {*firsts} <= {*rest.row(0)} and (worded or size > 3)
    header = worded or labeled or size == width + 1 or (distinct and not top[0][0])
    header = header if options.header is None else options.header
    size -= header
    side = int(width == size + 1 or all(value(first) is None for first in firsts))
    cells = [[value(cell) for cell in row[side:]] for row in top[header:]]
    off = [v for at, row in enumerate(cells) for to, v in enumerate(row) if at != to]
    if declared or (labeled and not (None in off and top[0][0]) and not named_ends(top[0])):
        return title, header
    if None in off or named_ends(top[0]) or not off:
        return None
    binary = all(0 <= (v or 0) <= 1 for row in cells for v in row)
    hollow = not any(row[at] for at, row in enumerate(cells) if at < len(row))
    if width - side != size or size < 3:  # a table of 0 and 1 is no edge list, in any shape
        return (title, header) if width > 4 and {*off} == {0, 1} else None
    likely = (binary or (hollow and size > 3)) and (hollow or not side)
    if likely and (size > 3 or header or side):
        return title, header
    if likely or size > 5 or (3 * off.count(0) > len(off) and (hollow or size > 3) and not side):
        raise rest.fault(0, "may begin an adjacency matrix. Set network.format=matrix or edgelist.")
    return None


def _names_nobody(row: list[str], below: list[str], nodes: set[str]) -> bool:
    """Whether a node table that has nearly all the ids `below` has none of the row's."""
    ids = set(below) - {""}
    return nodes.isdisjoint(row) and len(ids & nodes) > 0.9 * len(ids)


def _is_pair(names: list[str]) -> bool:
    return all(key(name) and _WEAK.fullmatch(key(name)) for name in names)


def _shape(text: str) -> str:
    return re.sub(r"\d+", "9", text)


def _is_edge(table: Table, row: int) -> bool:
    """Whether the row's first two cells are numbers, or ids that come again below."""
    cells, others = table.row(row)[:2], table[row + 1 : row + 1000].columns(0, 1).texts()
    if len(cells) < 2 or not all(cells):
        return False
    return all(map(is_count, cells)) or bool(set(cells) & set(others) and not named_ends(cells))


def _is_title(table: Table, row: int) -> bool:
    cells, rest = table.row(row), table[row + 1 : row + 1 + TOP]
    if all(map(is_count, cells)) or _is_edge(table, row):
        return False
    if sum(map(bool, cells)) == 1:
        return rest.width > 1 and cells[0] not in rest.columns(0, 1).texts()
    # Of several cells, it is a title only above numbers, and where it cannot be their header.
    numeric = [all(map(is_count, other[:2])) for other in rest.top()]
    if not all(numeric[len(numeric) // 2 :]) or is_count(cells[0]):
        return False
    return not numeric[0] or (table.separator == " " and len(cells) != rest.width)


def _is_header(table: Table, ends: list[int], known: Known, context: Context) -> bool:
    """Whether a first row without the usual names is a header."""
    row, body = table.row(0), table[1:]
    if len(row) <= max(ends) or (not row[0] and len(row) > 2):
        return len(row) > max(ends)
    pair, sample = [row[end] for end in ends], body[:1000]
    ids = set(sample.columns(*ends).texts())
    shapes = set(map(_shape, ids))
    doubt = table.fault(0, f"may be a header, as it is unlike the rows below. {_EITHER}")
    if any(map(is_count, pair)):
        if shapes == {"9"} and len(sample) > 2 and not all(map(is_count, pair)):
            raise doubt
        return False
    if ids & {*pair} or shapes >= {*map(_shape, pair)} or shapes == {"9"}:
        return shapes == {"9"}
    names, codes = body.coded(*ends)
    if {*pair} & {*names} or any(number(cell) is not None for cell in row):
        return False
    if _names_nobody(pair, names, nodes := known()):
        return True
    others = (
        at for at, name in enumerate(row[:20]) if at not in ends or VALUE.fullmatch(key(name))
    )
    if any(None not in map(number, sample.columns(at).texts()) for at in others):
        return True
    lettered = len(pair[0]) == 1 and any(len(node) == 1 and node.isalpha() for node in ids)
    if _is_pair(pair) and not lettered:
        return True
    if nodes.issuperset(pair) and not _is_pair(pair):
        return False
    # Two names that never come back are odd, unless no name does.
    patterned = len(shapes) == 1 and "9" in min(shapes)
    if _is_pair(pair) or patterned or len(names) < (0.75 if len(body) > 100 else 1) * len(codes):
        raise doubt
    context.note(
        f"{table.where(0)}: read this row as an edge. For a header, set network.header=true."
    )
    return False


def _is_size_line(table: Table, ends: list[int]) -> bool:
    """Whether a first row of the right form holds the numbers of nodes and edges."""
    row, rows = table.row(0), len(table) - 1
    nodes, edges = int(row[0]), int(row[-1])
    if len(row) > 1 and rows > 10_000 and 3 * edges < rows:  # spares large files a second pass
        return False
    ids = table[1:].coded(*ends)[0]
    if nodes < len(ids) or len(row) == 1:
        return nodes >= len(ids)
    whole = all(is_count(node) and len(node) < 19 and str(int(node)) == node for node in ids)
    if not whole and not {*row}.isdisjoint(ids):
        return False
    largest, exact, long = (
        max(map(int, ids)) if whole else 0,
        nodes == len(ids),
        rows >= _BEYOND_CHANCE,
    )
    unlike = not whole or bool((table.widths[1:] != len(row)).all())
    if edges == rows or (2 * edges == rows and exact and long):
        within = whole and largest <= nodes
        if unlike or (long and (within or exact)):
            return True
        if within and (edges > nodes or (exact and row[0] not in ids)):
            return True
        doubtful = within or exact
    elif exact or (unlike and len(row) == 2):
        doubtful = unlike or edges > largest + 1
    else:  # a file cut short: both numbers lie beyond the ids, and the edges beyond the rows
        doubtful = whole and min(nodes, edges) > largest + 1 and edges >= max(rows, nodes + 2)
    unused = row[0] not in ids or (exact and rows >= 20)
    if doubtful or (unused and nodes <= 1.25 * len(ids) and abs(edges - rows) <= 0.25 * rows):
        fault = (
            f"may be a size line, of nodes and edges ({rows:,} rows with {len(ids):,} ids follow)."
        )
        raise table.fault(0, f"{fault} {_EITHER}")
    return False
