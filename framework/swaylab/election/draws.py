"""How equal counts are settled."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError, unknown

_LOT = 0x8BB84B93962EACC9  # sets a key's lots apart from its other draws


class Draws(NamedTuple):
    """A draw stays one, or goes by a `fixed` priority, or by `lot` in each scenario."""

    candidates: int
    fixed: Array | None = None
    lot: bool = False

    @classmethod
    def of(cls, given: str | Sequence[str], names: Sequence[str]) -> Draws:
        if isinstance(given, str):
            if given not in ("fail", "lot"):
                example = ",".join(names[:26])
                raise SwaylabError(
                    f"rule.draws is fail, lot, or an order of the candidates such as [{example}], "
                    f"not '{given}'."
                )
            return cls(len(names), lot=given == "lot")
        for name in (name for name in given if name not in names):
            raise unknown("candidate in rule.draws", name, names)
        if sorted(given) != sorted(names):
            raise SwaylabError(f"rule.draws must list each of the {len(names):,} candidates once.")
        return cls(len(names), np.array([-1.0 * list(given).index(name) for name in names]))

    @property
    def settled(self) -> bool:
        return self.lot or self.fixed is not None

    def priority(self, count: int, keys: Array | None = None) -> Array | None:
        """float[count, candidates]: the highest wins a draw. Lots need the scenarios' keys."""
        if self.fixed is not None:
            return np.tile(self.fixed, (count, 1))
        if not self.lot or keys is None:
            return None
        lots = (np.random.default_rng(key ^ _LOT) for key in keys.tolist())
        return np.concatenate([rng.random((64, self.candidates)) for rng in lots])
