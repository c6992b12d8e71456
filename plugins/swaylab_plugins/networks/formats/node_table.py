"""Node tables: a row a node, with its id and its attributes."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from swaylab import Context, SwaylabError
from swaylab_plugins.files.limits import is_count
from swaylab_plugins.files.table import Table
from swaylab_plugins.files.text import key
from swaylab_plugins.networks.listing import Listing

_IDS = ("vertex", "voter", "voterid", "nodeid", "node", "id", "userid", "user", "name", "label")


def join(listing: Listing, table: Table, context: Context) -> Listing:
    """Add the table's attributes, and after the other nodes, those that no edge names."""
    linked = set(listing.ids)
    body, names, column = _heading(table, linked, context)
    ids = body.unique_ids(column, "node", "")
    row_of = {node: row for row, node in enumerate(ids)}
    shared = len(linked & row_of.keys())
    if not ids or 2 * shared < min(len(ids), len(linked)):
        raise SwaylabError(
            f"{table.where(0)}: only {shared:,} of this table's ids are in the edges. It has "
            f"{', '.join(ids[:3]) or 'none'}, and the edges have {', '.join(listing.ids[:3])}. "
            "Call the column of ids 'id', or check network.nodes."
        )
    if shared < len(linked):
        context.note(f"{len(linked) - shared:,} node(s) have edges but no row in the node table.")
    added = [node for node in ids if node not in linked]
    if added:
        context.note(f"{len(added):,} node(s) of the node table have no edges.")
    everyone = [*listing.ids, *added]
    rows = np.array([row_of.get(node, -1) for node in everyone]).tolist()

    def listed(at: int) -> list[str]:
        texts = [*body.columns(at).texts(), ""]
        return [texts[row] for row in rows]

    def padded(name: str) -> list[str]:
        return [*listing.attributes[name](), *[""] * len(added)]

    attributes = {name: partial(padded, name) for name in listing.attributes}
    for at, name in enumerate(names):
        if name and at != column:
            if name in attributes:
                context.note(f"{table.where(0)}: column {at + 1} replaces the attribute '{name}'.")
            attributes[name] = partial(listed, at)
    return replace(listing, ids=everyone, attributes=attributes)


def _heading(table: Table, linked: set[str], context: Context) -> tuple[Table, list[str], int]:
    """The rows of nodes, the names of the columns, and the column of ids."""
    top = table.top()
    first = next((at for at, row in enumerate(top) if row[0] in linked), len(top))
    for at, row in enumerate(top[:first]):
        keys = list(map(key, row))
        if found := [keys.index(name) for name in _IDS if name in keys]:
            body = table.below(at, context)
            # Edges name their nodes by id or by label, whichever the table's author used.
            hits = [len(linked.intersection(body.columns(c).texts())) for c in found]
            column = found[0] if 2 * hits[0] >= max(hits) else found[hits.index(max(hits))]
            if column != found[0]:
                context.note(f"{table.where(at)}: matched the edges to the column '{row[column]}'.")
            return body, row, column
    if first == 0 or is_count(top[0][0]):
        return table, [str(at + 1) for at in range(min(table.widths.max(), 1000))], 0
    if table.widths.max() == 1 and not all(is_count(row[0]) for row in top[1:]):
        raise SwaylabError(
            f"{table.where(0)}: {table.quote(0)} may be a header or a node without edges. "
            "Begin the node table with the header 'id'."
        )
    at = next((at for at, row in enumerate(top) if len(row) > 1), 0)
    context.note(f"{table.where(at)}: took {table.quote(at)} for the header of the node table.")
    return table.below(at, context), top[at], 0
