"""Tells a first line of `nodes edges` from a first edge."""

from __future__ import annotations

import numpy as np

from swaylab import Array, Context, SwaylabError
from swaylab_plugins.files.limits import is_count
from swaylab_plugins.files.table import Table
from swaylab_plugins.networks.listing import numbered

_BEYOND_CHANCE = 50  # from this many rows on, a first edge does not match both counts by luck


def could_be(table: Table) -> bool:
    """Whether the first row has the form `n`, `n m` or `n n m`."""
    row = table.row(0) if len(table) > 1 else []
    whole = bool(row) and all(is_count(cell) and len(cell) < 19 for cell in row)
    return whole and (len(row) < 3 or (len(row) == 3 and row[0] == row[1]))


def is_one(table: Table, ids: list[str]) -> bool:
    """Whether that row is a size line. `ids` are those of the rows below it."""
    row, rows = table.row(0), len(table) - 1
    nodes, edges = int(row[0]), int(row[-1])
    if nodes < len(ids):
        return False
    if len(row) == 1:
        return True
    numbers = _numbers(ids)
    if numbers is None and not {*row}.isdisjoint(ids):
        return False
    largest = None if numbers is None else int(numbers.max())
    unlike = largest is None or bool((table.widths[1:] != len(row)).all())
    if edges == rows or (2 * edges == rows and nodes == len(ids) and rows >= _BEYOND_CHANCE):
        within = largest is not None and largest <= nodes
        if unlike or (within and (rows >= _BEYOND_CHANCE or edges > nodes)):
            return True
        if nodes == len(ids) and (rows >= _BEYOND_CHANCE or (within and row[0] not in ids)):
            return True
        if not within and nodes != len(ids):
            return False
    elif nodes != len(ids) and not (unlike and len(row) == 2):
        # A file cut short: both numbers lie beyond the ids, and the edges beyond the rows.
        if largest is None or min(nodes, edges) <= largest + 1 or edges < max(rows, nodes + 2):
            return False
    elif not unlike and edges <= (largest or 0) + 1:
        return False
    raise SwaylabError(
        f"{table.where(0)}: {table.quote(0)} may be an edge or the numbers of nodes and edges "
        f"({rows:,} rows with {len(ids):,} ids follow). Set network.header=true to take it for "
        "those numbers, or network.header=false to read it as an edge."
    )


def isolated(table: Table, ids: list[str], context: Context) -> list[str]:
    """The nodes that the size line declares and no edge names."""
    size, where = table.row(0)[0], table.where(0)
    context.note(
        f"{where}: took {table.quote(0)} for the size of the network. "
        "If it is an edge, set network.header=false."
    )
    if int(size) <= len(ids):
        return []
    numbers = _numbers(ids)
    first = 0 if "0" in ids else 1
    if numbers is None or numbers.max() >= first + int(size):
        context.note(f"{where}: left out {int(size) - len(ids):,} node(s) that have no id.")
        return []
    if first and size not in ids:
        context.note(f"{where}: took the nodes to be numbered from 1, since no edge names 0.")
    named = set(ids)
    return [node for node in numbered(size, first, where, context) if node not in named]


def _numbers(ids: list[str]) -> Array | None:
    whole = all(
        is_count(node) and len(node) < 19 and (node[0] != "0" or node == "0") for node in ids
    )
    return np.array(list(map(int, ids))) if whole and ids else None
