"""Millions of text cells as spans of one buffer, since a Python string for each is too slow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swaylab import Array

PADDING = bytes(8)  # ends every buffer, so that a whole word can be read at any cell
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)
_MIX = np.uint64(0x9E3779B97F4A7C15)
_LONGEST = 256
_BATCH = 1 << 18  # keeps temporary arrays in the processor's cache


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell i is data[starts[i]:ends[i]], in UTF-8 without zero bytes."""

    data: bytes
    starts: Array
    ends: Array

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: Array | slice) -> Cells:
        return Cells(self.data, self.starts[which], self.ends[which])

    def texts(self) -> list[str]:
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [self.data[start:end].decode() for start, end in spans]

    def distinct(self) -> tuple[list[str], Array]:
        """The distinct texts in order of first appearance, and each cell's index among them."""
        if len(self) < 1000 or (self.ends - self.starts).max() > _LONGEST:
            seen: dict[str, int] = {}
            codes = [seen.setdefault(text, len(seen)) for text in self.texts()]
            return list(seen), np.array(codes, np.int32)
        first = self._first_equal()
        is_first = first == np.arange(len(self), dtype=np.int32)
        return self[is_first].texts(), (np.cumsum(is_first, dtype=np.int32) - 1)[first]

    def _first_equal(self) -> Array:
        """For each cell, the first with the same bytes.

        Cells are hashed to slots and compared with the first in their slot. Those that differ
        go round again, so a collision costs time and never merges two ids.
        """
        first = np.empty(len(self), np.int32)
        waiting = np.arange(len(self), dtype=np.int32)
        salt = 0
        while waiting.size:
            salt += 1
            bits = min(waiting.size.bit_length(), 23)
            slots = np.full(1 << bits, len(self), np.int32)
            unequal = []
            for at in range(0, waiting.size, _BATCH):
                batch = waiting[at : at + _BATCH]
                cells = self[batch]
                slot = (cells._hashes(salt) >> np.uint64(64 - bits)).view(np.int64)
                np.minimum.at(slots, slot, batch)
                first[batch] = leaders = slots[slot]
                unequal.append(batch[~cells._equals(self[leaders])])
            waiting = np.concatenate(unequal)
        return first

    def _words(self, width: int) -> Iterator[Array]:
        """The first `width` bytes of each cell, eight at a time and zero past its end."""
        words = np.ndarray(len(self.data) - 7, "<u8", self.data, strides=(1,))
        for offset in range(0, width, 8):
            at = np.minimum(self.starts + offset, self.ends)
            yield words[at] & _MASKS[np.minimum(self.ends - at, 8)]

    def _hashes(self, salt: int) -> Array:
        hashes = np.full(len(self), salt, np.uint64) * _MIX
        for word in self._words(int((self.ends - self.starts).max())):
            mixed = (hashes ^ word) * _MIX
            # Words past the end must not count: batches differ in their longest cell.
            hashes = np.where(word, (mixed ^ mixed >> np.uint64(32)) * _MIX, hashes)
        return hashes

    def _equals(self, other: Cells) -> Array:
        sizes = self.ends - self.starts
        same: Array = sizes == other.ends - other.starts
        width = int(sizes.max())
        for mine, theirs in zip(self._words(width), other._words(width), strict=True):
            same &= mine == theirs
        return same
