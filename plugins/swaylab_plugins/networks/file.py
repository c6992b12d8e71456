"""A network from a file in any of the usual formats."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Literal

from swaylab import Context, Network, NetworkSource, SwaylabError
from swaylab_plugins.files.delimited import read_text
from swaylab_plugins.files.memory import remembered
from swaylab_plugins.files.options import FileOptions
from swaylab_plugins.files.source import Source, read
from swaylab_plugins.files.table import Table
from swaylab_plugins.files.text import decode, key
from swaylab_plugins.files.workbook import Workbook
from swaylab_plugins.networks.doubts import note_labels, note_lookalikes
from swaylab_plugins.networks.formats import (
    adjacency,
    edge_list,
    gexf,
    gml,
    graphml,
    matrix_market,
    node_table,
    pajek,
    sheets,
)
from swaylab_plugins.networks.listing import Listing

Format = Literal["edgelist", "adjacency", "gml", "graphml", "gexf", "pajek", "mtx"]
_SIGNS: dict[Format, bytes] = {
    "graphml": rb"(?s)\A\s*+(<.*)?<(\w+:)?graphml[\s>]",
    "gexf": rb"(?s)\A\s*+(<.*)?<(\w+:)?gexf[\s>]",
    "mtx": rb"(?i)^[ \t]*%+ *MatrixMarket",
    "pajek": rb"(?i)^[ \t]*\*(vertices|network)\b",
    "gml": rb'(?i)(^|["\d][ \t])[ \t]*+graph\s*+\[',
}
_SUFFIXES: dict[str, Format] = {".gml": "gml", ".adjlist": "adjacency", ".adj": "adjacency"}
_FOREIGN = re.compile(
    rb"\s*(?:(?P<XML_or_HTML><[?!a-zA-Z][^\n]*>\s*<)|(?P<JSON>[\[{]\s*[\[{\"])"
    rb"|(?P<DOT>(?:strict )?(?:di)?graph[^\n,]*\{)|(?P<UCINET_DL>(?i:dl)(?:\s|,)+(?i:n) ?=)"
    rb"|(?P<GDF>nodedef>)|(?P<VNA>\*(?i:node|tie) data)|(?P<PrefLib># FILE NAME:)"
    rb"|(?P<DIMACS>(?:c\b.*\n\s*+)*+p [a-z]+ +\d+ +\d+\s+[cnea] ))"
)


@dataclass(frozen=True, kw_only=True)
class NetworkFile(FileOptions, NetworkSource):
    """An edge list (text or Excel), adjacency list, GML, GraphML, GEXF, Pajek or Matrix Market.

    The file at `path` may be compressed. Options left null are detected, and a file that is
    ambiguous is refused with the option that settles it. `directed` overrides the file; where
    neither says, edges are undirected. `nodes` is a table of node ids and attributes. `ids` is
    a node attribute, such as label, that names the voters in place of their ids. `columns` are
    the two that hold an edge's ends, by header or number. `header` says whether the first row
    is a header or a size line, and `comments` whether rows that begin with # or % are skipped.
    """

    kind: ClassVar[str] = "network"

    format: Format | None = None
    directed: bool | None = None
    nodes: Path | None = None
    drop_isolated: bool = False
    ids: str | None = None
    columns: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.columns is not None and not len(self.columns) == len(set(self.columns)) == 2:
            raise SwaylabError("network.columns takes two columns, as in [from,to] or [2,3].")

    def load(self, context: Context) -> Network:
        paths = [Path(path) for path in (self.path, self.nodes) if path]
        return remembered(self, paths, lambda own: self.parse(read(self.path, own), own), context)

    def parse(self, source: Source, context: Context) -> Network:
        listing = (self._workbook if source.is_workbook else self._text)(source, context)
        if self.nodes:
            table = _node_table(self.nodes, self.encoding, listing, context)
            listing = node_table.join(listing, table, context)
        if self.ids:
            listing = listing.named_by(self.ids, source.name)
        else:
            note_labels(listing, source.name, context)
        note_lookalikes(listing, source.name, context)
        return listing.network(source.name, self.directed, self.drop_isolated, context)

    def _text(self, source: Source, context: Context) -> Listing:
        name, text = source.name, decode(source, self.encoding, self.kind, context)
        form = self.format or _detect(text, source)
        if form in (None, "edgelist", "adjacency"):
            return self._rows(self.text_table(text, name, context), form, context)
        self.refuse_unused(name, "header", "separator", "comments", "sheet", "columns")
        if form == "gml":
            return gml.read(text, name)
        if form == "graphml":
            return graphml.read(text, name)
        reader = gexf if form == "gexf" else pajek if form == "pajek" else matrix_market
        listing: Listing = reader.read(text, name, context)
        return listing

    def _workbook(self, source: Source, context: Context) -> Listing:
        if self.format not in (None, "edgelist", "adjacency"):
            self.refuse_unused(source.name, "format")
        book = Workbook(source)
        table = self.sheet_table(book, sheets.holds_edges, context)
        listing = sheets.with_settings(self._rows(table, self.format, context), book, context)
        title = book.named(sheets.NODES)
        if title and not self.nodes and book.origin(title) != table.origin:
            nodes = book.table(title)
            # A template's sheet of nodes may hold nothing but its two rows of header.
            if len(nodes) > 2 or (len(nodes) == 2 and key(nodes.row(1)[0]) != "vertex"):
                return node_table.join(listing, nodes, context)
        return listing

    def _rows(self, table: Table, form: Format | None, context: Context) -> Listing:
        if form is None and adjacency.by_networkx(table):
            context.note(f"{table.origin} 1: read an adjacency list, as networkx writes it.")
            form = "adjacency"
        if form == "adjacency":
            self.refuse_unused("an adjacency list", "columns")
            return adjacency.read(table, self.header, context)
        return edge_list.read(table, self.header, self.columns, form is not None, context)


def _detect(text: bytes, source: Source) -> Format | None:
    """The format by the file's content, or else its name. None leaves it to the rows."""
    start = text[:20_000]
    for form, sign in _SIGNS.items():
        if re.search(sign, start, re.M):
            return form
    if foreign := _FOREIGN.match(start):
        raise SwaylabError(
            f"{source.name}, line 1: this looks like {str(foreign.lastgroup).replace('_', ' ')}, "
            "which is not read as a network. Export an edge list or GraphML, or set "
            "network.format."
        )
    return _SUFFIXES.get(source.suffix)


def _node_table(path: Path, encoding: str | None, listing: Listing, context: Context) -> Table:
    source = read(path, context)
    if source.is_workbook:
        book = Workbook(source)
        title = book.named(sheets.NODES) or book.only_sheet("Call that of the nodes 'Nodes'.")
        return book.table(title)
    text, origin = decode(source, encoding, "network", context), f"{source.name}, line"
    comments = not any(node[0] in "#%" for node in listing.ids)
    table = read_text(text, origin, None, comments, "network", context)
    if table.separator == " " and any(" " in node for node in listing.ids) and b'" ' not in text:
        return read_text(text, origin, "\t", comments, "network", context)  # a name a line
    return table
