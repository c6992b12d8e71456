"""Small tools for arrays."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from swaylab.support.errors import SwaylabError

Array: TypeAlias = NDArray[Any]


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
    array.flags.writeable = False
    return array


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """The distinct rows, and each row's index among them. Far faster than unique(axis=0)."""
    rows = np.ascontiguousarray(rows)
    whole = rows.view(np.dtype((np.void, rows.dtype.itemsize * rows.shape[1]))).ravel()
    _, first, index = np.unique(whole, return_index=True, return_inverse=True)
    return rows[first], index


def voter_numbers(given: ArrayLike, voters: int) -> Array:
    """int32[given], checked: kernels do not check their indices."""
    numbers = np.asarray(given).ravel()
    if numbers.size and (
        numbers.dtype.kind not in "iu" or numbers.min() < 0 or numbers.max() >= voters
    ):
        raise SwaylabError(f"Voters are numbered 0 to {voters - 1}.")
    return frozen(numbers, np.int32)
