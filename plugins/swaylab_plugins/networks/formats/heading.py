"""Finds where the edges of a table begin: below any title, header or size line."""

from __future__ import annotations

import re
from dataclasses import dataclass

from swaylab import Context, SwaylabError
from swaylab_plugins.files.limits import is_count
from swaylab_plugins.files.table import TOP, Table, find_column, number
from swaylab_plugins.files.text import key

_PAIRS = re.findall(
    r"(\w+)/(\w+)",
    "source/target from/to src/dst src/dest src/tgt src/trg source/destination source/dest "
    "origin/destination sender/receiver sender/recipient ego/alter follower/followee "
    "follower/followed tail/head start/end",
)
_THING = r"(?:node|vertex|voter|user|person|actor|name|numeric)?(?:id|name)?"
# These are headers or ids, as in v1,v2. The rows below them tell which.
_WEAK = re.compile(
    rf"(?:{_THING}|v|n)[12]|(?=..){_THING}[ab]|[uvij]|{_THING}|label|friend|neighbou?r"
)
_VALUE = re.compile(
    r"(?:edge)?(?:weight|prob(?:ability)?|value|strength|count|sign|time(?:stamp)?|date|year)s?"
)


@dataclass(frozen=True)
class Heading:
    """`ends` are the columns of tail and head. They are `guessed` under an unknown header."""

    body: Table
    names: list[str]
    ends: tuple[int, int] = (0, 1)
    guessed: bool = False


def named_ends(row: list[str]) -> tuple[int, int] | None:
    """The columns of tail and head, if the row names them beyond doubt."""
    keys = [key(cell) for cell in row[:1000]]
    if "Vertex 1" in row and "Vertex 2" in row and len(row) > 3:  # NodeXL
        return row.index("Vertex 1"), row.index("Vertex 2")
    for tail, head in _PAIRS:
        # Times have a start and an end too, so that pair must come first in the row.
        for at, name in enumerate(keys[:1] if tail == "start" else keys):
            if re.fullmatch(f"{_THING}{tail}{_THING}", name):
                partner = name.replace(tail, head)
                if partner in keys and (name == tail or not {tail, head} <= set(keys)):
                    return at, keys.index(partner)
    # As in weight,node1,node2.
    rest = [at for at, name in enumerate(keys) if name and not _VALUE.fullmatch(name)][:2]
    if _is_alike([row[at] for at in rest]) and any(map(_VALUE.fullmatch, keys[: rest[1]])):
        return rest[0], rest[1]
    return None


def points_elsewhere(found: Heading) -> bool:
    """Whether the header calls a guessed end a value, or has a likelier pair of ends."""
    names = found.names[:1000]
    valued = any(_VALUE.fullmatch(key(name)) for name in names[found.ends[0] : found.ends[1] + 1])
    return valued or any(_is_alike(names[at : at + 2]) for at in range(len(names)))


def find(
    table: Table, header: bool | None, columns: tuple[str, ...] | None, context: Context
) -> Heading:
    top = table.top()
    if header is False:
        return _heading(table, [], columns)
    for at, row in enumerate(top):
        asked = columns and not any(map(is_count, columns))
        if named_ends(row) or (asked and {*map(key, columns or ())} <= {*map(key, row)}):
            if at and _is_edge(table, 0):
                break
            return _heading(table.below(at, context), row, columns)
    start = 0
    while start + 1 < len(top) and _is_title(table, start):
        start += 1
    ends = _heading(table, [], columns).ends if columns and all(map(is_count, columns)) else (0, 1)
    counts = all(map(is_count, top[start]))  # a size line, which the edge list checks
    if not counts and (header or _is_header(table[start:], ends, context)):
        if not header:
            context.note(
                f"{table.where(start)}: took {table.quote(start)} for the header. "
                "If it is an edge, set network.header=false."
            )
        return _heading(table.below(start, context), top[start], columns)
    table.note_title(start, context)
    names = table.commented_header()
    return _heading(table[start:], names if named_ends(names) else [], columns)


def _heading(body: Table, names: list[str], columns: tuple[str, ...] | None) -> Heading:
    if columns:
        width = max(len(names), int(body.widths.max(initial=0)))
        tail, head = (find_column(names, width, name, "network.columns") for name in columns)
        return Heading(body, names, (tail, head))
    if not names:
        return Heading(body, names)
    if ends := named_ends(names):
        return Heading(body, names, ends)
    # R and pandas put row numbers first, under an empty header.
    first = int(len(names) > 2 and key(names[0]) in ("", "unnamed0"))
    alike = _is_alike(names[first : first + 2])
    return Heading(body, names, (first, first + 1), guessed=not alike)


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
        return bool((rest.widths > 1).any()) and cells[0] not in rest.columns(0, 1).texts()
    # Of several cells, it is a title only above numbers, and where it cannot be their header.
    below = rest.top()
    numeric = [all(map(is_count, other[:2])) for other in below]
    if not all(numeric[len(numeric) // 2 :]) or any(map(is_count, cells[:1])):
        return False
    return not numeric[0] or (table.separator == " " and len(cells) != rest.widths.max())


def _is_header(table: Table, ends: tuple[int, int], context: Context) -> bool:
    """Whether a first row without the usual names is a header."""
    row, body, where = table.row(0), table[1:], table.where(0)
    if not len(body) or len(row) <= max(ends):
        return False
    if not row[0] and len(row) > 2:
        return True
    pair, sample = [row[end] for end in ends], body[:1000]
    ids = set(sample.columns(*ends).texts())
    shapes = set(map(_shape, ids))
    doubt = SwaylabError(
        f"{where}: {table.quote(0)} may be a header, as it is unlike the rows below. Set "
        "network.header=true to skip it, or network.header=false to read it as an edge."
    )
    if any(map(is_count, pair)):
        if shapes == {"9"} and len(sample) > 2 and not all(map(is_count, pair)):
            raise doubt
        return False
    if ids & {*pair} or shapes >= {*map(_shape, pair)}:
        return False
    if shapes == {"9"}:
        return True
    names, codes = body.columns(*ends).distinct()
    if {*pair} & {*names} or any(number(cell) is not None for cell in row):
        return False
    others = (
        at for at in range(min(len(row), 20)) if at not in ends or _VALUE.fullmatch(key(row[at]))
    )
    if any(None not in map(number, sample.columns(at).texts()) for at in others):
        return True
    if _is_pair(pair):
        if len(pair[0]) == 1 and any(len(node) == 1 and node.isalpha() for node in ids):
            raise doubt
        return True
    # Two names that never come back are odd, unless most names come but once.
    patterned = len(shapes) == 1 and "9" in min(shapes)
    if patterned or (len(names) < 0.75 * len(codes) and len(body) >= 5):
        raise doubt
    context.note(
        f"{where}: read {table.quote(0)} as an edge. If it is a header, set network.header=true."
    )
    return False


def _is_pair(names: list[str]) -> bool:
    return all(key(name) and _WEAK.fullmatch(key(name)) for name in names)


def _is_alike(names: list[str]) -> bool:
    """As node1 and node2."""
    return len(names) == 2 and _is_pair(names) and len({key(name)[:-1] for name in names}) == 1
