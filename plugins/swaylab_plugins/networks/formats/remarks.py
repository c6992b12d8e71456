"""What the comments of SNAP and KONECT say about the rows below them."""

from __future__ import annotations

import re

from swaylab import Context, SwaylabError
from swaylab_plugins.files.table import Table
from swaylab_plugins.networks.listing import UNSAID

_CLAIM = re.compile(
    r"^(?P<konect>a?sym)\b"
    r"|\b(?P<flag>(?:un)?directed)\s*[:=]\s*(?P<value>true|yes|1|false|no|0)\b"
    r"|(?:^|\b(?:is|are|type:) )(?:an? )?"
    r"(?P<no>not (?:an? )?|non-?)?(?P<word>(?:un)?directed)\b(?! by)"
)
_SIZES = (
    re.compile(r"nodes: ?(?P<nodes>\d{1,12})\s+edges: ?(?P<edges>\d{1,12})", re.I),
    re.compile(r"(?P<edges>\d{1,12}) (?P<nodes>\d{1,12}) (?P=nodes)$"),
)


def direction(table: Table, context: Context) -> int:
    """1, 0 or UNSAID. Comments that contradict each other say nothing."""
    claims = set()
    for comment in table.comments:
        if re.match(r"bip\b", comment):
            raise SwaylabError(
                f"{table.origin} 1: this network is bipartite, so a number means one node in the "
                "first column and another in the second. Give them distinct ids and remove 'bip'."
            )
        for claim in _CLAIM.finditer(comment.lower()):
            word = claim["konect"] or claim["flag"] or claim["word"]
            denied = bool(claim["no"]) or claim["value"] in ("false", "no", "0")
            claims.add((word in ("asym", "directed")) != denied)
    if len(claims) > 1:
        context.note(f"{table.origin} 1: the comments say both directed and undirected.")
    return int(claims.pop()) if len(claims) == 1 else UNSAID


def check_sizes(table: Table, nodes: int, context: Context) -> None:
    """Note a shortfall, as in a download cut short. Publishers count too loosely for an error."""
    for comment in table.comments:
        for size in filter(None, (pattern.match(comment) for pattern in _SIZES)):
            if int(size["nodes"]) > nodes or int(size["edges"]) > len(table):
                context.note(
                    f"{table.origin} 1: the comments declare {int(size['nodes']):,} nodes and "
                    f"{int(size['edges']):,} edges, but the {len(table):,} rows hold {nodes:,} "
                    "nodes. Is the file cut short?"
                )
