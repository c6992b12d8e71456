"""Adjacency lists: each row is a node and then its neighbors."""

from __future__ import annotations

import re

import numpy as np

from swaylab import Context, SwaylabError
from swaylab_plugins.files.table import Table
from swaylab_plugins.networks.formats.remarks import direction
from swaylab_plugins.networks.listing import Listing

_TITLES = re.compile(r"neighbou?rs?|friends|adjacen", re.I)


def by_networkx(table: Table) -> bool:
    """Whether the comments are those that networkx puts above an adjacency list."""
    return any(re.fullmatch(r"GMT \w{3} \w{3} .* \d{4}", comment) for comment in table.comments)


def read(table: Table, header: bool | None, context: Context) -> Listing:
    if header is None and _TITLES.match("".join(table.row(0)[1:2])):
        raise SwaylabError(
            f"{table.where(0)}: {table.quote(0)} may be a header or a node. "
            "Set network.header=true or network.header=false."
        )
    if header:
        table = table[1:]
    rows = np.repeat(np.arange(len(table)), table.widths)
    leads = np.cumsum(table.widths) - table.widths
    places = np.arange(len(rows)) - leads[rows]
    cells = table.cells[table.firsts[rows] + places]
    # Some write `node: neighbors`.
    chars = np.frombuffer(cells.data, np.uint8)
    cells.ends[leads] -= chars[cells.ends[leads] - 1] == ord(":")
    filled = cells.ends > cells.starts
    for row in np.flatnonzero(~filled[leads])[:1]:
        raise SwaylabError(f"{table.where(row)}: {table.quote(row)} lacks its first id.")
    rows, places = rows[filled], places[filled]
    ids, codes = cells[filled].distinct()
    for code in (at for at, node in enumerate(ids) if re.search(r"^[{\[]|^(:|->)$|.:.* ", node)):
        row = rows[np.argmax(codes == code)]
        raise SwaylabError(
            f"{table.where(row)}: '{ids[code]}' is no id. An adjacency list holds only ids, "
            "with one kind of separator between them."
        )
    edges = rows[places > 0]
    ends = np.column_stack([codes[places == 0][edges], codes[places > 0]])
    return Listing(ids, ends, lambda edge: table.where(edges[edge]), direction(table, context))
