"""A table that stays in its columns. A value becomes text only when someone asks for it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from typing import Any, cast

import numpy as np

from swaylab import Array, SwaylabError
from swaylab_plugins.files.cells import Cells
from swaylab_plugins.files.split import rows_of
from swaylab_plugins.files.table import Coded, Table, coded
from swaylab_plugins.files.text import as_text, plain

_ROWS = 2**12  # that are laid side by side at once, so that they stay in the cache
_EXACT = 2**24  # single precision tells whole numbers apart up to here


@dataclass(frozen=True, eq=False)
class Series:
    """`values` is a NumPy or Polars array. `keys` is uint64[1 + rows]: for the name and then each
    value, 64 bits that are equal where those are. It is 0 for an empty cell.
    """

    name: str
    values: Any
    keys: Array
    rounded: bool = False  # whether single precision may have merged whole numbers
    labels: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, title: object, values: Any) -> Series:
        """From a list, or a column of NumPy, pandas or Polars."""
        dtype: Any = getattr(values, "dtype", object)
        name, kind = as_text(title), str(dtype)
        if hasattr(type(values), "hash"):
            values = values.fill_nan(None) if dtype.is_float() else values
            head = type(values)([name]).hash().to_numpy()
            keys, empty = np.append(head, values.hash().to_numpy()), values.is_null()
            if kind == "String" and (values < "!").any():  # some begin with a space, or are empty
                empty |= values.str.strip_chars() == ""
            empty = empty.to_numpy()
        elif isinstance(dtype, np.dtype) and dtype.kind in "iuf":
            values = np.asarray(values)
            bits = values.astype(float if dtype.kind == "f" else np.int64).view(np.uint64)
            keys, empty = np.append(np.uint64(2**63), bits), values != values
        else:
            words, codes = _coded(values)
            empty = np.array([not word.strip() for word in words], bool)[codes]
            keys = np.append(words.index(name) if name in words else -1, codes).astype(np.uint64)
            values = np.array(words, object)[codes]
            kind = str(id(values))
        salt = blake2b(kind.encode(), digest_size=8)  # parts 7 from the 7th word
        keys ^= np.frombuffer(salt.digest(), np.uint64)
        keys[1:][empty], keys[0] = 0, keys[0] if name else 0
        single = kind.lower() == "float32" and bool((abs(values) >= _EXACT).any())
        return cls(name, values, keys, single)

    def texts(self, rows: Array) -> list[str]:
        """Row -1 is the name."""
        if len(rows) < 9:  # the guesses look at single rows
            words = [as_text(self.values[row]) if row >= 0 else self.name for row in rows.tolist()]
        else:
            values = self.values[rows.clip(0)]
            values = values.tolist() if isinstance(values, np.ndarray) else values.to_list()
            kinds = {*map(type, values)}
            exact = kinds == {int} or (kinds == {str} and "".join(values).isprintable())
            words = list(map(str if exact else as_text, values))
            for at in np.flatnonzero(rows < 0):
                words[at] = self.name
        words = list(map(self.labels.get, words, words)) if self.labels else words
        return list(map(str.strip, words if "".join(words).isascii() else map(plain, words)))


@dataclass(frozen=True, eq=False)
class _Keys(Cells):
    """Cells whose `data` are the keys of the `columns`, row by row."""

    columns: Sequence[Series]

    def texts(self) -> list[str]:
        texts, filled = np.full(len(self), "", object), np.flatnonzero(self.ends > self.starts)
        row, column = np.divmod(self.starts[filled] // 8, len(self.columns))
        order = np.argsort(column.astype(np.uint16), kind="stable")
        for own in (
            np.split(order, np.flatnonzero(np.diff(column[order])) + 1) if len(order) else ()
        ):
            texts[filled[own]] = self.columns[column[own[0]]].texts(row[own] - 1)
        return list(texts.tolist())

    def distinct(self) -> Coded:
        words, codes = super().distinct()
        if len(set(words)) == len(words):
            return words, codes
        words, merged = coded(words)  # as 7 in one column and 7.0 in another
        return words, merged[codes]

    def _words(self, width: int) -> Array:
        keys = np.frombuffer(self.data, np.uint64).take(self.starts >> 3)
        keys[self.ends == self.starts] = 0
        return keys[:, None]

    def marked(self, offsets: Array, mark: str) -> Array:
        return np.zeros(np.shape(offsets), bool)

    def resemble(self, cell: int, others: Array) -> Array:
        keys = np.frombuffer(self.data, np.uint64)
        return np.asarray(keys[self.starts[others] // 8] == keys[self.starts[cell] // 8])


def table(columns: Sequence[Series], header: bool, origin: str) -> Table:
    """The rows, under the columns' names if there is a `header`. They count from below that."""
    if not columns or (height := len(columns[0].keys)) + header < 2:
        raise SwaylabError(f"{origin} 1: the table is empty.")
    if height * len(columns) >= 2**28 or len(columns) > 2**16:
        raise SwaylabError(f"{origin} 1: the table has too many cells. Leave out some columns.")
    keys = np.zeros((height + 1, len(columns)), np.uint64)  # the last row is padding
    for top in range(0, height, _ROWS):
        rows = slice(top, min(top + _ROWS, height))
        np.stack([column.keys[rows] for column in columns], axis=1, out=keys[rows])
    first, data = len(columns) * (not header), cast(bytes, keys.data.cast("B"))
    starts = np.arange(8 * first, 8 * height * len(columns), 8, dtype=np.int32)
    ends = starts + np.int32(8)
    ends[keys[:-1].ravel()[first:] == 0] -= 8
    line_ends = np.arange(len(columns), len(starts) + 1, len(columns), dtype=np.int32)
    found = rows_of(_Keys(data, starts, ends, columns), line_ends, "\t", origin)
    rounded = tuple(at for at, column in enumerate(columns) if column.rounded)
    return replace(found, lines=found.lines - header, rounded=rounded)


def labeled(columns: Sequence[Series], blanks: list[str], ids: Sequence[int] = ()) -> list[Series]:
    """The columns with the value labels to show. A code that `blanks` lists stays a code, and codes
    that share a label stay apart. Columns of `ids` share theirs, unless one code has two.
    """
    pairs, result = {pair for at in ids for pair in columns[at].labels.items()}, list(columns)
    alone = [[at] for at, column in enumerate(columns) if column.labels]
    for group in [*alone, ids] if pairs and len(dict(pairs)) == len(pairs) else alone:
        used = {value for at in group for value in columns[at].values.tolist()}.difference(blanks)
        labels = {c: w for at in group for c, w in columns[at].labels.items() if c in used}
        uses = Counter(labels.values())
        labels |= {c: f"{w} ({c})" for c, w in labels.items() if uses[w] > 1 and w not in blanks}
        for at in group:  # equal codes need no longer be equal words
            keys = columns[at].keys * np.uint64(2 * at + 1)
            result[at] = replace(columns[at], labels=labels, keys=keys)
    return result


def _coded(values: Any) -> Coded:
    try:
        codes, distinct = values.factorize()
    except (AttributeError, TypeError):  # no column of pandas, or one that holds lists
        return coded(list(map(as_text, values)))
    return [*map(as_text, distinct.tolist()), ""], codes % (len(distinct) + 1)
