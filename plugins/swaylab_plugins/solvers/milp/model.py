"""A mixed-integer program as sparse arrays, the same for every back end."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from swaylab import Array


class Model:
    """Maximize `cost @ x`, subject to `matrix @ x <= limits` and `lower <= x <= upper`."""

    def __init__(self) -> None:
        self.cost = self.lower = self.upper = self.limits = np.zeros(0)
        self.integer = np.zeros(0, bool)
        self._blocks: list[tuple[str, int]] = []
        self._entries: list[tuple[Array, Array, Array]] = []

    def variables(
        self,
        name: str,
        count: int,
        *,
        lower: ArrayLike = 0,
        upper: ArrayLike = 1,
        cost: float = 0,
        integer: bool = False,
    ) -> Array:
        """Add `count` variables, and return their columns."""
        columns = len(self.cost) + np.arange(count)
        self._blocks.append((name, count))
        self.cost = np.append(self.cost, np.full(count, cost))
        self.lower = np.append(self.lower, np.full(count, lower))
        self.upper = np.append(self.upper, np.full(count, upper))
        self.integer = np.append(self.integer, np.full(count, integer))
        return columns

    def at_most(self, limits: Array, *terms: tuple[Any, Array], where: Any = True) -> None:
        """Add the rows `sum of terms <= limits`, those marked in `where` only.

        A term is (sparse matrix, the columns it multiplies), or (coefficients, columns), each
        with an entry for every row.
        """
        from scipy import sparse

        kept = np.broadcast_to(where, len(limits))
        row_of = len(self.limits) + np.cumsum(kept) - 1
        for factor, columns in terms:
            if sparse.issparse(factor):
                entries = factor.tocoo()
                rows, columns, values = entries.row, columns[entries.col], entries.data
            else:
                rows, values = np.arange(len(limits)), np.broadcast_to(factor, len(limits))
            used = kept[rows] & (values != 0)
            self._entries.append((row_of[rows[used]], columns[used], values[used].astype(float)))
        self.limits = np.append(self.limits, limits[kept])

    def matrix(self) -> Any:
        from scipy import sparse

        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        return sparse.csr_array((values, (rows, columns)), (len(self.limits), len(self.cost)))

    def names(self) -> list[str]:
        return [f"{name}_{index}" for name, count in self._blocks for index in range(count)]


class Solution(NamedTuple):
    """What a back end found: its best point, if any, its bound, and whether it was cut short."""

    point: Array | None
    bound: float
    stopped: bool = False


class Request(NamedTuple):
    """What a back end is asked."""

    model: Model
    start: Array
    seconds: float
    gap: float
    step: float
    """No two plans differ in value by less than this, so a smaller gap is closed."""
    watch: Callable[[float, float], bool]
    """Told the incumbent's value and the bound from time to time. Checks whether to stop."""
