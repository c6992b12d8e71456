"""The law of the arcs, turned round for a search backwards."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from swaylab.support.arrays import Array

# How the arcs into a voter are drawn.
SKIP = 0  # one probability: a geometric draw skips to the next live arc (Guo et al., SIGMOD 2020)
THIN = 1  # several: skip at the greatest, and keep an arc in proportion to its own
PICK = 2  # disjoint intervals of one coin: look the coin up
EACH = 3  # coins shared in any other way: test every arc


class Backwards(NamedTuple):
    """The arcs into voter v, offsets[v] to offsets[v + 1], and their law."""

    offsets: Array
    tails: Array
    ways: Array
    """uint8[voters]: how to draw them."""
    scales: Array
    """float[voters]: turns the logarithm of a uniform draw into a skip."""
    coins: Array
    """Empty unless coins are shared, and so is `low`."""
    low: Array
    high: Array
    """For a thinned arc, the chance of being kept. Empty if no voter needs it."""


def turned(
    offsets: Array, heads: Array, coins: Array | None, low: Array | None, high: Array | float
) -> Backwards:
    """Turn round arcs that are sorted by tail. One is live if its coin lies in [low, high)."""
    from scipy import sparse

    voters, none = len(offsets) - 1, np.zeros(0)
    alike = coins is None and low is None and np.ndim(high) == 0
    order = np.ones(len(heads), bool) if alike else np.arange(len(heads))
    table = sparse.csr_array((order, heads, offsets), shape=(voters, voters)).tocsc()
    starts, tails = table.indptr.astype(np.int64), table.indices.astype(np.uint32)
    degrees, ways = np.diff(starts), np.full(voters, SKIP, np.uint8)
    top, kept = np.zeros(voters), none
    if alike:
        top[:] = high
    else:
        high = np.broadcast_to(high, len(heads))[table.data]
        low = np.zeros(len(heads)) if low is None else low[table.data]
        owners = np.repeat(np.arange(voters, dtype=np.int32), degrees)
        if coins is not None:
            coins = coins[table.data].astype(np.int64)
            loose = (coins[1:] != coins[:-1]) | (low[1:] < high[:-1]) | (high[1:] < low[1:])
            ways[:] = PICK
            ways[owners[1:][loose & (owners[1:] == owners[:-1])]] = EACH
            return Backwards(starts, tails, ways, top, coins, low, high)
        chances = np.maximum(high - low, 0)
        top[degrees > 0] = np.maximum.reduceat(chances, starts[:-1][degrees > 0])
        if (lower := chances < top[owners]).any():
            ways[owners[lower]] = THIN
            kept = np.divide(chances, top[owners], out=np.ones(len(heads)), where=lower)
    with np.errstate(divide="ignore"):
        scales = -1 / np.abs(np.log1p(-top))
    return Backwards(starts, tails, ways, scales, np.zeros(0, np.int64), none, kept)
