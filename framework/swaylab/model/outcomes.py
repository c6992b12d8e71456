"""How elections end."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from swaylab.support.arrays import Array, frozen

_NO_MOVES = frozen((), int)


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
    reached: Array
    """The number of voters who took a message of the attacker's, whether or not they yielded.
    Under opinion dynamics, those whose part in the count the plan changed."""
    detected: Array
    """The step in which a reaction detected the attack: inf if it did not, NaN if none looks."""
    _: KW_ONLY
    plan: Array = field(default_factory=lambda: _NO_MOVES)
    """The numbers of the moves that were made."""
    cost: float = 0.0
    """What those cost together."""

    @property
    def columns(self) -> list[Array]:
        """The fields that have an entry for each scenario, in their order."""
        return [*vars(self).values()][:-2]

    def __getitem__(self, scenarios: slice | Array) -> Outcomes:
        return Outcomes(*[x[scenarios] for x in self.columns], plan=self.plan, cost=self.cost)


def joined(parts: Sequence[Outcomes]) -> Outcomes:
    """The scenarios of all the parts, under the plan of the first."""
    columns = map(np.concatenate, zip(*(part.columns for part in parts), strict=True))
    return Outcomes(*columns, plan=parts[0].plan, cost=parts[0].cost)
