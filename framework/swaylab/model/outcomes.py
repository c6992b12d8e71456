"""How elections end."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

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
        return Outcomes(*(getattr(self, field.name)[scenarios] for field in fields(self)))


def joined(parts: Sequence[Outcomes]) -> Outcomes:
    columns = ([getattr(part, field.name) for part in parts] for field in fields(Outcomes))
    return Outcomes(*map(np.concatenate, columns))
