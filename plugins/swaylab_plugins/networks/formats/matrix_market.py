"""Matrix Market. An entry in row i and column j is an edge from node i to node j."""

from __future__ import annotations

import numpy as np

from swaylab import Context, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.delimited import read_text
from swaylab_plugins.networks.listing import UNSAID, Listing, numbered

_DIRECTED = {"general": 1, "symmetric": 0, "hermitian": 0, "skew-symmetric": 0}


def read(text: bytes, name: str, context: Context) -> Listing:
    table = read_text(text, f"{name}, line", " ", True, "network", context)
    banners = (c.lower().split() for c in table.comments if c.lower().startswith("matrixmarket"))
    banner = next(banners, [])
    size, body, where = table.row(0), table[1:], table.where(0)
    if "array" in banner or len(size) != 3:
        raise SwaylabError(
            f"{where}: expected 'rows columns entries'. Of Matrix Market, only the coordinate "
            "form is read: save a sparse matrix, or check network.format."
        )
    if size[0] != size[1]:
        raise SwaylabError(f"{where}: a matrix of {size[0]} by {size[1]} is no network of voters.")
    ids = numbered(size[0], 1, where, context)
    if limits.count(size[2], "entries", limits.BYTES, where) != len(body):
        raise SwaylabError(
            f"{where}: {size[2]} entries are declared, and {len(body):,} follow. "
            "Is the file cut short?"
        )
    names, ends = body.ids([0, 1])
    numbers = np.array([int(n) if limits.is_count(n) and len(n) < 18 else 0 for n in names], int)
    ends = numbers[ends] - 1
    for row in np.flatnonzero(((ends < 0) | (ends >= len(ids))).any(axis=1))[:1]:
        raise SwaylabError(
            f"{body.where(row)}: {body.quote(row)} names a node outside 1 to {len(ids):,}."
        )
    directed = next((_DIRECTED[word] for word in banner if word in _DIRECTED), UNSAID)
    valued = ("weight", "3") if (body.widths > 2).any() else ()
    columns = dict.fromkeys(valued, lambda: body.columns(2).texts())
    return Listing(ids, ends, body.where, directed, columns=columns)
