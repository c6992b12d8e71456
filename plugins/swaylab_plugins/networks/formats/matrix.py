"""Adjacency matrices: tables, Matrix Market, NumPy and SciPy. An entry runs from row to column."""

from __future__ import annotations

import re
from dataclasses import replace
from io import BytesIO
from typing import Any

import numpy as np

from swaylab import Array, Context, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.options import NetworkOptions
from swaylab_plugins.files.table import Coded, Table, amount, number
from swaylab_plugins.files.text import key
from swaylab_plugins.networks.listing import UNSAID, Listing, blanked, numbered

_DIRECTED = {"general": 1, "symmetric": 0, "hermitian": 0, "skew-symmetric": 0}
_AUTOMATIC = re.compile(r"(?:[vx]|var|column)?\d+")  # what programs call rows and columns
_SMALLER = "Give an edge list, or a sparse matrix."


def from_table(body: Table, _: list[int], options: NetworkOptions, context: Context) -> Listing:
    """A table with or without names above and beside it."""
    size, firsts = len(body), body.columns(0).texts()
    named = body.width == size + 1 or all(amount(first) is None for first in firsts)
    if body.width - named > size or (len(body.names) or (size if named else body.width)) < size:
        raise SwaylabError(
            f"{body.where()}: a matrix of {size:,} rows and {body.width - named:,} columns is no "
            "network of voters, which is square. For a row an edge, set network.format=edgelist."
        )
    ids, order = _names(body, list(body.names[-size:]), named, context)
    context.reserve(60 * int(body.widths.sum()), f"{body.where()}: this matrix", _SMALLER)
    rows, places, cells = body.spread()
    inside = places >= named
    rows, heads = rows[inside], order[places[inside] - named]
    words, codes = cells[inside].distinct()
    values = np.array([amount(word) for word in blanked(words, options.blanks)], float)[codes]
    for at in np.flatnonzero(np.isnan(values) & (rows != heads))[:1]:
        word = words[codes[at]]
        raise SwaylabError(
            f"{body.where(rows[at])}: '{word}' is no number. If it means no tie, set "
            f"{options.say_blank(word)}. For a tie, write 1."
        )
    return _entries(ids, rows, heads, np.nan_to_num(values), body.where(), options, context)


def from_array(
    matrix: Any, first: int, name: str, options: NetworkOptions, context: Context
) -> Listing:
    """A NumPy array or a SciPy sparse matrix, whose voters are numbered from `first`."""
    if matrix.ndim != 2 or len({*matrix.shape}) > 1 or matrix.dtype.kind not in "biuf":
        raise SwaylabError(
            f"{name} holds {matrix.dtype} in the shape {matrix.shape}, but an adjacency matrix is "
            "a square of real numbers."
        )
    ids = numbered(str(matrix.shape[0]), first, name, context)
    if isinstance(matrix, np.ndarray):
        context.reserve(matrix.size, name, _SMALLER)  # a view may be far larger than its data
        matrix = np.asarray(np.ma.filled(matrix, 0))
        context.reserve(100.0 * np.count_nonzero(matrix), name, _SMALLER)
        tails, heads = np.nonzero(matrix)
        values = matrix[tails, heads]
    else:
        context.reserve(100 * matrix.nnz, name, "Use a smaller network.")
        entries = matrix.astype(float).tocsr().tocoo()  # repeated entries add up
        tails, heads, values = entries.row, entries.col, entries.data
    if gaps := np.count_nonzero(np.isnan(values) & (tails != heads)):
        context.note(f"{name}: read {gaps:,} NaN(s) as no tie.")
    return _entries(ids, tails, heads, np.nan_to_num(values.astype(float)), name, options, context)


def market(table: Table, name: str, options: NetworkOptions, context: Context) -> Listing:
    """Matrix Market. SciPy reads its dense form, but would take 0,5 for 0 without a word."""
    banners = (c.lower().split() for c in table.comments if c.lower().startswith("matrixmarket"))
    banner, size, body, where = next(banners, []), table.row(0), table[1:], table.where(0)
    if len(size) != 3 - ("array" in banner):
        raise SwaylabError(f"{where}: expected 'rows columns entries'. Check network.format.")
    if size[0] != size[1]:
        raise SwaylabError(f"{where}: a matrix of {size[0]} by {size[1]} is no network of voters.")
    ids = numbered(size[0], 1, where, context)
    if "array" in banner:
        context.reserve(16 * len(ids) ** 2, f"{where}: this matrix", _SMALLER)
        return from_array(_dense(banner, len(ids), body, where), 1, name, options, context)
    if limits.count(size[2], "entries", limits.BYTES, where) != len(body):
        fault = f"{size[2]} entries are declared, and {len(body):,} follow. Is the file cut short?"
        raise SwaylabError(f"{where}: {fault}")
    names, ends = body.ids([0, 1], "")
    numbers = [int(n) if limits.is_count(n) and len(n) < 10 else 0 for n in names]
    ends = np.array(numbers, np.int32)[ends] - 1
    for row in np.flatnonzero(((ends < 0) | (ends >= len(ids))).any(axis=1))[:1]:
        raise body.fault(row, f"names a node outside 1 to {len(ids):,}.")
    directed = next((_DIRECTED[word] for word in banner if word in _DIRECTED), UNSAID)
    listing = Listing(ids, ends, body.where, directed)
    if body.width < 3:
        return listing
    words, codes = body.coded(2)
    if (zeros := np.array([number(word) == 0 for word in words])[codes]).any():
        context.note(f"{name}: {zeros.sum():,} stored zero(s) are no ties.")
    columns = dict.fromkeys(("weight", "3"), lambda: (words, codes))
    return replace(listing, columns=columns).keeping(~zeros)


def _dense(banner: list[str], size: int, body: Table, where: str) -> Any:
    from scipy.io import mmread

    shape = next((word for word in banner if word in _DIRECTED), "general")
    values = [number(word) for word in body.spread()[2].texts()]
    triangle = size * (size - 1) // 2 + size * (shape != "skew-symmetric")
    if None in values or len(values) != (size**2 if shape == "general" else triangle):
        raise SwaylabError(f"{where}: the numbers below do not fill this matrix. Is it cut short?")
    head = f"%%MatrixMarket matrix array real {shape}\n{size} {size}\n"
    return mmread(BytesIO((head + "".join(f"{value}\n" for value in values)).encode()))


def _names(body: Table, above: list[str], named: bool, context: Context) -> tuple[list[str], Array]:
    """The voters, and each column's position among them."""
    same = np.arange(len(body), dtype=np.int32)
    if not named and not above:
        context.note(f"{body.where()}: this matrix has no names, so voters are numbered from 1.")
        return numbered(str(len(body)), 1, body.where(), context), same
    beside = body.unique_ids(0, "voter", "") if named else above
    if set(above) == set(beside) and len(set(above) - {""}) == len(above):
        position = {name: at for at, name in enumerate(beside)}
        return beside, np.array([position[name] for name in above], np.int32)
    # R turns a column's name into one for a variable, as X7 or Ann.Lee.
    if named and all(key(a) in (key(b), f"x{key(b)}") for a, b in zip(above, beside, strict=False)):
        return beside, same
    for names, others in (above, beside), (beside, above):
        counted = [re.sub(r"\D", "", n) for n in others if _AUTOMATIC.fullmatch(key(n))]
        if named and counted in ([str(n) for n in same], [str(n + 1) for n in same]):
            if all(map(_AUTOMATIC.fullmatch, map(key, names))) and names is above:
                continue
            return names, same
    raise SwaylabError(
        f"{body.where()}: the rows and the columns of a matrix must name the same voters, once "
        f"each. The rows begin {', '.join(beside[:3])}, and the columns {', '.join(above[:3])}."
    )


def _entries(
    ids: list[str],
    tails: Array,
    heads: Array,
    values: Array,
    name: str,
    options: NetworkOptions,
    context: Context,
) -> Listing:
    """Entries other than 0 are ties. They are undirected if the matrix is symmetric."""
    ends, values = np.column_stack([tails, heads])[values != 0], values[values != 0]
    there, back = (ends[:, at].astype(np.int64) << 32 | ends[:, 1 - at] for at in (0, 1))
    forth, returning = np.argsort(there), np.argsort(back)
    mirrored = (there[forth] == back[returning]) & (values[forth] == values[returning])
    directed = bool(options.directed) or not mirrored.all()
    if not directed:
        ends, values = ends[there <= back], values[there <= back]
    if (values < 0).any():
        context.note(f"{name}: negative entries are ties like any other. Set them to 0 if not.")

    def weights() -> Coded:
        distinct, codes = np.unique(values, return_inverse=True)
        return list(map(str, distinct.tolist())), codes

    def where(edge: int) -> str:
        return f"{name}, from '{ids[ends[edge, 0]]}' to '{ids[ends[edge, 1]]}'"

    return Listing(ids, ends, where, int(directed), columns={"weight": weights})
