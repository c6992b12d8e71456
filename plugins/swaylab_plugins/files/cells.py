"""Millions of text cells as spans of one buffer, since a Python string for each is too slow."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from swaylab import Array

PADDING = bytes(8)  # ends every buffer, so that a whole word can be read at any cell
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)
_MIX = np.uint64(0x9E3779B97F4A7C15)
_LONGEST = 256
_BATCH = 1 << 16  # keeps temporary arrays in the processor's cache


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell i is data[starts[i]:ends[i]], in UTF-8 without zero bytes."""

    data: bytes
    starts: Array
    ends: Array

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: Array | slice) -> Cells:
        return replace(self, starts=self.starts[which], ends=self.ends[which])

    def texts(self) -> list[str]:
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [self.data[start:end].decode() for start, end in spans]

    def marked(self, offsets: Array, mark: str) -> Array:
        """Whether this character stands at each of these offsets into `data`."""
        return np.asarray(np.frombuffer(self.data, np.uint8)[offsets] == ord(mark))

    def resemble(self, cell: int, others: Array) -> Array:
        """bool[others]: a quick test, passed by those that equal this cell but for case."""
        letters = np.frombuffer(self.data, np.uint8)
        return np.asarray(letters[self.starts[others]] | 32 == letters[self.starts[cell]] | 32)

    def distinct(self) -> tuple[list[str], Array]:
        """The distinct texts in order of first appearance, and each cell's index among them."""
        sizes = self.ends - self.starts
        if len(self) < 1000 or sizes.max() > _LONGEST:
            seen: dict[str, int] = {}
            codes = [seen.setdefault(text, len(seen)) for text in self.texts()]
            return list(seen), np.array(codes, np.int32)
        widths = (np.maximum(sizes, 1, out=sizes) - 1).astype(np.uint8) // 8 + 1
        every, first = np.arange(len(self), dtype=np.int32), sizes
        for width in range(widths.min(), widths.max() + 1):
            waiting, salt = every[widths == width], 0
            while waiting.size:
                salt += 1
                waiting = self._match(waiting, width, salt, first)
        leaders = np.flatnonzero(first == every)
        every[leaders] = np.arange(len(leaders))
        return self[leaders].texts(), every[first]

    def _match(self, waiting: Array, width: int, salt: int, first: Array) -> Array:
        """Point `first` from each waiting cell to the first with the same `width` words.

        A slot of the hash table keeps the first cell to reach it. Cells that differ from it are
        returned for another round, so a collision costs time and never merges two ids.
        """
        bits = min(waiting.size.bit_length(), 23 - (width - 1).bit_length())
        slots = np.zeros((1 << bits, 1 + width), np.uint64)  # 1 + the cell's index, and its words
        unequal = []
        for at in range(0, waiting.size, _BATCH):
            batch = waiting[at : at + _BATCH]
            words = self[batch]._words(width)
            hashes = np.full(len(batch), salt, np.uint64) * _MIX
            for word in words.T:
                hashes = (hashes ^ word) * _MIX
                hashes = (hashes ^ hashes >> np.uint64(32)) * _MIX
            slot = (hashes >> np.uint64(64 - bits)).view(np.int64)
            held = slots.take(slot, axis=0)
            free = np.flatnonzero(held[:, 0] == 0)
            new = free[np.unique(slot[free], return_index=True)[1]]
            slots[slot[new], 0], slots[slot[new], 1:] = batch[new] + 1, words[new]
            held[free] = slots.take(slot[free], axis=0)
            first[batch] = held[:, 0] - 1
            differs = np.zeros(len(batch), bool)
            for mine, theirs in zip(words.T, held.T[1:], strict=True):
                differs |= mine != theirs
            unequal.append(batch[differs])
        return np.concatenate(unequal)

    def _words(self, width: int) -> Array:
        """uint64[cells, width]: the bytes of cells that end in their last word, then zeros."""
        size = 8 * width
        windows = np.ndarray(len(self.data) - size + 1, f"V{size}", self.data, strides=(1,))
        words: Array = windows[self.starts].view("<u8").reshape(-1, width)
        words[:, -1] &= _MASKS[self.ends - self.starts - (size - 8)]
        return words
