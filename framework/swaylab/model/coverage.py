"""A coverage problem: a plan reaches the union of what each of its moves reaches alone."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from swaylab.model.spread import LiveArcs
from swaylab.support.arrays import Array

_NOBODY = partial(np.zeros, 0, np.int32)


class Links(NamedTuple):
    """Move `moves[i]` gives voter `voters[i]` the message at step `steps[i]`, with `chances[i]`.

    Each link has a coin of its own. They are sorted by move.
    """

    moves: Array
    voters: Array
    steps: Array
    chances: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class CoverageProblem:
    """One message of the attacker's on live arcs, perhaps against the clock and other campaigns.

    A voter takes the first campaign to arrive by step `steps`. A dead heat goes to the warning,
    then to the rival. So the attacker takes a voter exactly when its live distance to them is
    within the deadline, and below that of all `warners` and `rivals`.
    """

    arcs: LiveArcs
    eligible: Array
    """bool[moves]: the moves that may be bought."""
    links: Links | None = None
    """None where move v seeds voter v."""
    steps: int | None = None
    closed: Array = field(default_factory=_NOBODY)
    """Voters whom no campaign reaches or crosses."""
    warners: Array = field(default_factory=_NOBODY)
    rivals: Array = field(default_factory=_NOBODY)
    sources: Array = field(default_factory=_NOBODY)
    """Voters who hold the attacker's message at step 0, whatever the plan."""
