"""What a workbook holds besides its edges: a sheet of nodes, and NodeXL's settings."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from swaylab import Context
from swaylab_plugins.files.table import Table
from swaylab_plugins.files.text import key
from swaylab_plugins.files.workbook import Workbook
from swaylab_plugins.networks.formats.heading import named_ends
from swaylab_plugins.networks.listing import Listing

NODES = ("nodes", "vertices", "nodelist", "nodetable")
_EDGES = ("edges", "links", "ties", "edgelist", "edgetable", "network")


def holds_edges(title: str, top: Table) -> bool:
    return key(title) in _EDGES or any(map(named_ends, top.top()))


def with_settings(listing: Listing, book: Workbook, context: Context) -> Listing:
    """Apply the direction that NodeXL keeps in a sheet of its own."""
    if "Visibility" in listing.columns and (skip := listing.columns["Visibility"]().count("Skip")):
        context.note(f"{book.name}: kept {skip:,} edge(s) whose Visibility is Skip.")
    for sheet, setting in (("misc", "Graph Directedness"), ("overallmetrics", "Graph Type")):
        title = book.named([sheet])
        for row in book.table(title, 100).top(100) if title else ():
            for name, value in pairwise(row):
                if name == setting and value in ("Directed", "Undirected"):
                    return replace(listing, directed=int(value == "Directed"))
    return listing
