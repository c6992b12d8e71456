"""Random events that are a function of a key, so that any thread can draw them at any time."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.worlds import Thinning
from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError

# A scenario's arcs draw on its key itself. These salts give its other draws keys of their own.
BALLOTS, LINKS = np.uint64(0xA0761D6478BD642F), np.uint64(0xE7037ED1A0B428DB)
OTHERS, SHARING = np.uint64(0x8EBC6AF09C88C6E3), np.uint64(0x589965CC75374CC3)
MEMORY = 0x1D8E4E27C47D124F
_THINNING = np.uint64(0x4B33A62ED433D4A3)
_KEPT = 2**21  # words of masks
_FEW = 128  # events, up to which drawing is quicker than looking up


class Coins:
    """Event i happens when coin number `coins[i]`, uniform on [0, 1), lies in [low[i], high[i]).

    By default each event has its own coin, and `low` is 0. Coins with another `salt` fall
    otherwise.
    """

    def __init__(
        self,
        high: ArrayLike,
        low: ArrayLike | None = None,
        coins: ArrayLike | None = None,
        salt: np.uint64 | int = 0,
        thinning: Thinning | None = None,
    ) -> None:
        from swaylab.engine.cascades import BLOCK, Law

        def padded(values: Array) -> Array:
            return np.concatenate([values, np.zeros(-self.count % BLOCK, values.dtype)])

        chances = np.asarray(high, float)
        self.count = len(chances)
        self.padded = self.count + -self.count % BLOCK
        same = self.count and chances.min() == chances.max()
        self.law = Law(
            np.arange(BLOCK, dtype=np.uint32)
            if coins is None
            else padded(np.asarray(coins, np.uint32)),
            np.zeros(0, np.uint64) if low is None else padded(_fractions(low)),
            np.repeat(_fractions(chances[:1]), BLOCK) if same else padded(_fractions(chances)),
        )
        self._salt, self.thinning = np.uint64(salt), thinning
        if thinning:
            self._numbers = np.array(np.arange(self.count) if coins is None else coins, np.uint32)
        self._seen: set[int] = set()
        self._kept: dict[int, Array] = {}

    def masks(self, keys: Array, *, padded: bool = False) -> Array:
        """uint64[keys, events]: bit i says that the event happens in scenario i of that key.

        If `padded`, it is contiguous, with a few columns to spare.
        """
        if (masks := self.kept(keys)) is None:
            masks = self._drawn(keys)
        return masks if padded else masks[:, : self.count]

    def kept(self, keys: Array) -> Array | None:
        """A copy of the padded masks, if all these keys have come before and there is room.

        Drawing is most of a cascade's work, and a search scores many plans on the same keys.
        """
        if self.count <= _FEW:
            return None
        names = keys.tolist()
        if not (names and self._seen.issuperset(names)):
            self._seen.update(names)
            return None
        if new := [key for key in dict.fromkeys(names) if key not in self._kept]:
            if (len(self._kept) + len(new)) * self.padded > _KEPT:
                return None
            self._kept.update(zip(new, self._drawn(new), strict=True))
        return np.array([self._kept[key] for key in names])

    def _drawn(self, keys: ArrayLike) -> Array:
        from swaylab.engine import cascades

        own = np.array(keys, np.uint64)
        masks = np.empty((len(own), self.padded), np.uint64)
        cascades.draw(own ^ self._salt, self.law, masks)
        if thinning := self.thinning:
            from swaylab.engine.thinning import thin

            shares, boosts = (
                thinning.shares(thinning.worlds.of(own)).reshape(-1, 64),
                thinning.boosts,
            )
            if not (boosts.ndim and (boosts > 1).any()):
                shares, boosts = shares * boosts.max(initial=1), np.zeros(0)
            thin(masks, own ^ self._salt ^ _THINNING, shares, self._numbers, np.array(boosts))
        return masks


def shares(sharers: Coins | None, keys: Array) -> Array | None:
    """uint64[keys, voters]: the lanes in which each passes things on. None if all always do."""
    return None if sharers is None else sharers.masks(keys)


def _fractions(values: ArrayLike) -> Array:
    """Probabilities in units of 2**-64, with the largest word standing for 1."""
    chances = np.asarray(values, float)
    if not ((chances >= 0) & (chances <= 1)).all():
        raise SwaylabError("LiveArcs needs probabilities between 0 and 1.")
    certain = chances == 1
    words = np.where(certain, 0, chances * 2.0**64).astype(np.uint64)
    words[certain] = 2**64 - 1
    return words
