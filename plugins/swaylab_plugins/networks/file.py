"""A network from a file in any of the usual formats, or from a table in memory."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

from swaylab import Context, Network, NetworkSource
from swaylab_plugins.files.memory import remembered
from swaylab_plugins.files.options import NetworkOptions, OnDisk
from swaylab_plugins.files.reader import Reader
from swaylab_plugins.files.table import Table
from swaylab_plugins.files.text import key
from swaylab_plugins.files.where import is_flag, kept
from swaylab_plugins.guess import networks as guess
from swaylab_plugins.guess import ties as guess_ties
from swaylab_plugins.networks import selection
from swaylab_plugins.networks.formats import gml, matrix, node_link, pajek, remarks, tables, xml
from swaylab_plugins.networks.listing import Listing

_GRAPHS = {
    "gml": gml.read,
    "graphml": xml.graphml,
    "gexf": xml.gexf,
    "pajek": pajek.read,
}
# Each with the role of its first column, of the other chosen ones, and of the rest.
_TABLES = {
    "edgelist": (tables.edgelist, "from", "to", "edge value"),
    "nominations": (tables.nominations, "voter", "names", "attribute"),
    "adjacency": (tables.adjacency, "voter", "", "neighbor"),
    "matrix": (matrix.from_table, "matrix", "", ""),
}
_NODE_SHEETS = ("nodes", "vertices", "nodelist", "nodetable")


@dataclass(frozen=True, kw_only=True)
class NetworkFile(NetworkOptions, OnDisk, NetworkSource):
    """An edge list, survey or matrix in a table; GML, GraphML, GEXF, Pajek, Matrix Market or JSON.

    Options left null are guessed, and `swaylab inspect` shows how. `columns` are the two ends of
    an edge or, for `nominations`, the ids and then the columns that name others. `blank` words
    stand for an empty cell. A row is a tie only `where` all conditions hold, as in
    [wave=2,rating>0], and only in the chosen `relation`. `reverse` turns every arc round. `nodes`
    is a table of attributes, with ids in the column `node_id` and the filter `node_where`. `links`
    says whether JSON's links hold ids or positions.
    `ids` is an attribute that names the voters.
    `title` rows lie above the `header` (or size line), and `skip` rows below it are dropped. Ids
    that start again in each value of the column `group` become GROUP:ID. With `fill_down`, an empty
    first id repeats the one above. `labels=false` reads a Stata or SPSS file's codes. `decimal`
    settles a count such as 1,300, and `dates` a date such as 01/03/2024.
    """

    def load(self, context: Context) -> Network:
        return remembered(self, self.inputs(), lambda own: parse(self.path, self, own), context)


def parse(given: Any, options: NetworkOptions, context: Context) -> Network:
    """The network in a path, a `Source` or a table in memory."""
    reader = Reader(given, options, context)
    reader.fill(format=options.format or guess.file_format(reader.text, reader.name, reader.suffix))
    if reader.options.format != "json":
        options.refuse_unused(reader.name, "links")
    listing = (_table if reader.options.format in (None, *_TABLES) else _graph)(reader, context)
    return finish(listing, reader.name, reader.options, context)


def _table(reader: Reader[NetworkOptions], context: Context) -> Listing:
    table = reader.table(guess.holds_edges)
    options, body = guess.layout(table, reader.options, lambda: _node_cells(reader), context)
    interpret, first, other, rest = _TABLES[str(options.format)]
    columns = [body.find(name, "network.columns") for name in options.columns or ()]
    if options.format in ("adjacency", "matrix"):
        options.refuse_unused(f"the format {options.format}", *["group"] * bool(options.group))
    if options.format in ("nominations", "matrix"):
        options.refuse_unused(f"the format {options.format}", "fill_down")
    if options.format == "adjacency":
        guess.check_adjacency(body, options)
    if options.fill_down:
        body = body.filled_down(1 + min(columns, default=0))
    body, declared = reader.with_ids(body, columns), options
    if options.format == "nominations" and not all(map(is_flag, options.conditions)):
        body = body[kept(body.every(), len(body), body.where, options, context)]
        options = replace(options, where=())
    listing = interpret(body, columns, options, context)
    listing = replace(listing, doubts=guess_ties.check_named(listing, body, options, context))
    guess_ties.check_table(listing, body, options, reader.declared, context)
    if reader.book:
        listing = _with_sheets(remarks.with_settings(listing, reader.book, context), reader)
    if options.reverse and first == "from":
        first, other = other, first
    roles = {at: "is a tie" for at, name in enumerate(body.names) if name in options.conditions}
    roles |= {at: "group" for at in [body.named(listing.group)] if at is not None}
    roles |= dict.fromkeys(columns, other) | dict.fromkeys(columns[:1] or [0], first)
    reader.options = declared
    reader.record(body, roles, rest, guess_ties.direction(listing, reader.name, options, context))
    reader.options = options
    return listing


def _graph(reader: Reader[NetworkOptions], context: Context) -> Listing:
    name, options = reader.name, reader.options
    unused = "format" if reader.book else "header", "title", "skip", "separator", "comments"
    options.refuse_unused(name, *unused, "columns", "group", "fill_down")
    if options.format == "mtx":
        reader.fill(separator="space", comments=True)
        listing = matrix.market(reader.table(guess.holds_edges), name, options, context)
    elif options.format == "json":
        listing = node_link.read(reader.text, name, options.links, context)
    else:
        listing = _GRAPHS[str(options.format)](reader.text, name, context)
    reader.record(None, {}, "", guess_ties.direction(listing, name, options, context))
    return listing


def finish(listing: Listing, name: str, options: NetworkOptions, context: Context) -> Network:
    """Apply the options that every input takes."""
    listing = selection.ties(listing, options, context)
    guess_ties.check_relations(listing, name, options)
    if options.nodes is not None:
        comments = not any(node[0] in "#%" for node in listing.ids)
        reader = _node_reader(options, comments, context)
        lone = reader.text and not re.search(rb'" |[,;|]', reader.text)
        if lone and any(" " in node for node in listing.ids):
            reader.fill(separator="tab")  # a name a line
        table = reader.table(lambda title, top: key(title) in _NODE_SHEETS, kind="")
        listing = _with_nodes(listing, table, reader.name, options, context)
    elif not options.sheet:
        options.refuse_unused("a network without network.nodes", "node_id", "node_where")
    if options.ids:
        listing = selection.named_by(listing, options.ids, name)
    labels = guess_ties.check_ids(listing, name, options, context)
    return replace(listing.network(name, options, context), other_ids=labels)


def _node_reader(
    options: NetworkOptions, comments: bool, context: Context
) -> Reader[NetworkOptions]:
    own = NetworkOptions(
        encoding=options.encoding, labels=options.labels, blank=options.blank, comments=comments
    )
    return Reader(options.nodes, own, context)


def _node_cells(reader: Reader[NetworkOptions]) -> set[str]:
    """The words below the node table's first row, before its column of ids is known."""
    if reader.options.nodes is not None:
        nodes = _node_reader(reader.options, False, Context())
        table = nodes.table(lambda title, top: key(title) in _NODE_SHEETS, kind="")
    elif reader.book and (title := reader.book.named(_NODE_SHEETS)):
        table = reader.book.table(title)
    else:
        return set()
    return set(table[1:].spread()[2].distinct()[0])


def _with_sheets(listing: Listing, reader: Reader[NetworkOptions]) -> Listing:
    """A workbook's sheet of nodes is read without being asked for."""
    book, options = reader.book, reader.options
    title = book and book.named(_NODE_SHEETS)
    if book and title and options.nodes is None and key(title) != key(options.sheet or ""):
        nodes = book.table(title)
        # A template's sheet of nodes may hold nothing but its two rows of header.
        if len(nodes) > 2 or (len(nodes) == 2 and key(nodes.row(1)[0]) != "vertex"):
            return _with_nodes(listing, nodes, f"{book.name}, {title}", options, reader.context)
    return listing


def _with_nodes(
    listing: Listing, table: Table, name: str, options: NetworkOptions, context: Context
) -> Listing:
    body, column = guess_ties.node_table(table, listing, options, context)
    own = replace(options, where=options.node_where)
    body = body[kept(body.every(), len(body), body.where, own, context, "node_where")]
    roles = ["voter" if at == column else "attribute" for at in range(body.width)]
    guessed = {} if options.node_id else {"network.node_id": body.label(column)}
    context.record(name, roles, body.preview(), guessed)
    return selection.with_nodes(listing, body, column, options.encoding, context)
