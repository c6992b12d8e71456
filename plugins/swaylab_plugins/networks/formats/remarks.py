"""What a table says about its own edges, in the ways of SNAP, KONECT, Gephi and NodeXL."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from swaylab import Array, Context, SwaylabError
from swaylab_plugins.files.table import FLAGS, Table, number
from swaylab_plugins.files.text import key
from swaylab_plugins.files.workbook import Workbook
from swaylab_plugins.networks.listing import DISPUTED, UNSAID, Listing

TYPES = {"directed": 1, "undirected": 0, "mutual": 0}
# A comment that does nothing but declare the direction, as KONECT's and SNAP's do.
_DECLARED = re.compile(
    r"a?sym\b.*|(.*\W)?(un)?directed\s*[:=]\s*(true|yes|1|false|no|0)\b.*"
    r"|(\w+: |(this|the|it|edges)( \w+)? (is|are) )?(not )?(an? )?(\w+,? )??(un|non-?)?directed"
    r"(,? (?!to\b)\w+)?( (graph|network|edges|edge ?list))?( of .*|\s*[.:(].*)?"
)
_CLAIM = re.compile(
    r"^a?sym\b|(?P<no>\bnot (an? )?|\bnon-?)?\b(un)?directed\b(?! by)"
    r"(?P<off>\s*[:=]\s*(false|no|0))?"
    r"|\b(?<!non-)(symmetri[sz]ed|both (ways|directions))"
)
_SIZES = (
    re.compile(r"nodes: ?(?P<nodes>\d{1,12})\s+edges: ?(?P<edges>\d{1,12})", re.I),
    re.compile(r"(?P<edges>\d{1,12}) (?P<nodes>\d{1,12}) (?P=nodes)$"),
)


def directions(table: Table) -> int | Array:
    """From a column such as Gephi's Type, or else from comments that agree with each other."""
    claims, declared = set(), False
    for comment in map(str.lower, table.comments):
        if re.match(r"bip\b", comment):
            raise SwaylabError(
                f"{table.origin} 1: this network is bipartite, so a number means one node in the "
                "first column and another in the second. Give them distinct ids and remove 'bip'."
            )
        for claim in _CLAIM.finditer(comment.replace("nondirected", "undirected")):
            one_way = bool(re.search(r"\b(asym|directed)", claim[0]))
            claims.add(one_way != bool(claim["no"] or claim["off"]))
            declared |= bool(_DECLARED.fullmatch(comment))
        if re.match(r"a?sym\b", comment):
            claims = {comment[0] == "a"}
            break
    default = DISPUTED if True in claims else UNSAID
    default = int(claims.pop()) if declared and len(claims) == 1 else default
    for at, name in enumerate(map(key, table.names)):
        if name in ("type", "edgetype", "directed"):
            meanings = TYPES | (FLAGS if name == "directed" else {})
            texts, codes = table.coded(at)
            said = np.array([meanings.get(text.lower(), UNSAID) for text in texts], np.int8)
            if (said == UNSAID).all():
                continue  # a type of tie, such as "friend"
            for code in (c for c, text in enumerate(texts) if text and said[c] == UNSAID):
                fault = f"has '{texts[code]}' where others say Directed or Undirected. Mend it."
                raise table.fault(int(np.argmax(codes == code)), fault)
            return np.asarray(np.where(said == UNSAID, default, said)[codes])
    return default


def applied(listing: Listing, table: Table, context: Context) -> Listing:
    """The edges that remain of a KONECT file in which the weight -1 removes one."""
    for comment in table.comments:
        # Publishers count too loosely for an error.
        for size in filter(None, (pattern.match(comment) for pattern in _SIZES)):
            if int(size["nodes"]) > len(listing.ids) or int(size["edges"]) > len(table):
                context.note(
                    f"{table.origin} 1: the comments say '{size[0]}', but the {len(table):,} rows "
                    f"hold {len(listing.ids):,} nodes. Is the file cut short?"
                )
    unsigned = re.compile(r"a?sym\s+(dynamic|unweighted|positive)\b")
    if table.width < 3 or not any(map(unsigned.match, table.comments)):
        return listing
    if not (removes := _numbers(table, 2) == -1).any():
        return listing
    pairs = listing.ends if np.any(listing.directed) else np.sort(listing.ends, axis=1)
    codes = pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1]
    order = np.lexsort((_numbers(table, 3), codes))  # by time, and else by line
    last = np.zeros(len(codes), bool)
    last[order[np.diff(codes[order], append=-1) != 0]] = True
    context.note(
        f"{table.where(0)}: {removes.sum():,} row(s) of weight -1 remove an edge, so the network "
        "was read as it stands at the end."
    )
    return listing.keeping(last & ~removes)


def with_settings(listing: Listing, book: Workbook, context: Context) -> Listing:
    """Apply the direction that NodeXL keeps in a sheet of its own."""
    if "Visibility" in listing.columns and "Skip" in listing.columns["Visibility"]()[0]:
        context.note(f"{book.name}: kept the edges whose Visibility is Skip.")
    for sheet, setting in (("misc", "Graph Directedness"), ("overallmetrics", "Graph Type")):
        title = book.named([sheet])
        for row in book.table(title, 100).top(100) if title else ():
            for name, value in pairwise(row):
                if name == setting and value in ("Directed", "Undirected"):
                    return replace(listing, directed=int(value == "Directed"))
    return listing


def _numbers(table: Table, column: int) -> Array:
    words, codes = table.coded(column)
    return np.asarray(np.array([number(word) or 0 for word in words])[codes])
