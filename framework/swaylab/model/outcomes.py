"""How elections end."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swaylab.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Outcomes:
    """How the election ends, one entry a scenario, from the attacker's side.

    Under a rule without scores, `margin`, `gain` and `scores` are NaN.
    """

    success: Array
    margin: Array
    gain: Array
    """The margin less that of the empty plan in the same scenario."""
    guide: Array
    """The margin, or the rule's finer stand-in for it. Higher is better for the attacker."""
    persuaded: Array
    """The number of voters whose part in the count the attacker's messages changed."""
    scores: Array
    """float[scenarios, candidates]."""

    def __getitem__(self, scenarios: slice | Array) -> Outcomes:
        return Outcomes(*[column[scenarios] for column in vars(self).values()])


def joined(parts: Sequence[Outcomes]) -> Outcomes:
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Outcomes(*map(np.concatenate, columns))
