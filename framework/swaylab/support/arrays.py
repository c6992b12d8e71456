"""Small tools for arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from swaylab.support.errors import SwaylabError

Array: TypeAlias = NDArray[Any]
ALL_LANES = np.uint64(2**64 - 1)
_FEW = 64  # numbers, on which NumPy's fixed costs outweigh its speed


def frozen(values: ArrayLike, dtype: DTypeLike) -> Array:
    """A contiguous read-only array that shares no memory with a writable one."""
    if (
        isinstance(values, np.ndarray)
        and values.dtype == dtype
        and values.flags.owndata
        and values.flags.c_contiguous
        and not values.flags.writeable
    ):
        return values
    array = np.array(values, dtype=dtype, order="C")
    array.setflags(write=False)
    return array


def packed(lanes: Array) -> Array:
    """uint64[items] for bool[items, 64]: bit i of a word is lane i."""
    return np.ascontiguousarray(np.packbits(lanes, axis=1, bitorder="little")).view("<u8").ravel()


def unpacked(words: Array) -> Array:
    """bool[items, 64] for uint64[items]."""
    octets = np.ascontiguousarray(words, "<u8").view(np.uint8).reshape(-1, 8)
    return np.unpackbits(octets, axis=1, bitorder="little").view(bool)


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """The distinct rows, and each row's index among them. Far faster than unique(axis=0)."""
    rows, index = np.ascontiguousarray(rows), None
    if rows.size and rows.dtype.kind == "i":
        least = int(rows.min())
        span = int(rows.max()) - least + 1
        if span ** rows.shape[1] < 2**62:  # a row fits in one number, and those sort much faster
            codes = np.zeros(len(rows), np.int64)
            for column in rows.T:
                codes *= span
                codes += np.subtract(column, least, dtype=np.int64)
            values, index = distinct_numbers(codes)
            some = np.empty(len(values), np.int64)
            some[index] = np.arange(len(rows))
            rows = rows[some]
    whole = rows.view(np.dtype((np.void, rows.dtype.itemsize * rows.shape[1]))).ravel()
    _, first, order = np.unique(whole, return_index=True, return_inverse=True)
    return rows[first], order if index is None else order[index]


def distinct_numbers(numbers: Array) -> tuple[Array, Array]:
    """The distinct numbers, which are 0 or more, in order, and each one's index among them."""
    if numbers.max(initial=0) >= 4 * len(numbers):
        return np.unique(numbers, return_inverse=True)
    present = np.bincount(numbers) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[numbers]


def ranges(starts: Array, sizes: Array) -> Array:
    """The numbers of each range in turn, such as the arcs of some voters."""
    ends = sizes.cumsum()
    return np.asarray(
        np.arange(ends[-1] if len(ends) else 0) + (starts + sizes - ends).repeat(sizes)
    )


def contained(numbers: Array, among: Array) -> Array:
    """bool[numbers]: which are `among` those. On a few, far faster than isin."""
    if max(len(numbers), len(among)) > _FEW:
        return np.isin(numbers, among)
    among = np.sort(among)
    return np.asarray(among.searchsorted(numbers, "right") > among.searchsorted(numbers))


def all_distinct(names: Sequence[str]) -> bool:
    """Whether no name repeats. Sorted hashes take a fraction of a set's time and memory."""
    hashes = np.fromiter(map(hash, names), np.int64, len(names))
    hashes.sort()
    return bool((hashes[1:] != hashes[:-1]).all()) or len(set(names)) == len(names)


def voter_numbers(given: ArrayLike, voters: int, what: str = "Voters") -> Array:
    """int32[given], checked: kernels do not check their indices."""
    numbers = np.asarray(given)
    numbers = numbers if numbers.ndim == 1 else numbers.ravel()
    # On a plan's few numbers, Python finds the least and the greatest sooner than NumPy.
    ends = numbers.tolist() if len(numbers) <= _FEW else None
    if len(numbers) and (
        numbers.dtype.kind not in "iu"
        or (min(ends) if ends else numbers.min()) < 0
        or (max(ends) if ends else numbers.max()) >= voters
    ):
        raise SwaylabError(f"{what} are numbered 0 to {voters - 1}.")
    return frozen(numbers, np.int32)
