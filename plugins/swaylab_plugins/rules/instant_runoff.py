from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from swaylab import Array, Rule

_FEW = 20  # candidates, among whom there are few ways of settling draws
_FINEST = 1 / 4, 1 / 64  # the chances down to which draws are followed: first roughly, then closely


@dataclass(frozen=True)
class InstantRunoff(Rule):
    """The candidate with the fewest first places drops out, until one is left.

    A ballot with nobody left on it is set aside. It has no margin, so POV only.
    """

    has_scores = False

    def tally(self, rankings: Array) -> Any:
        from scipy import sparse

        # Transfers depend on whole ballots, so the tally counts each distinct one.
        return sparse.diags_array((rankings[:, 0] >= 0).astype(float))

    def winners(self, tallies: Array, rankings: Array) -> Array:
        from swaylab_plugins.rules.elimination import eliminate

        return eliminate(tallies, rankings)[0] > 0

    def settled(self, tallies: Array, rankings: Array, priority: Array) -> Array:
        from swaylab_plugins.rules.elimination import eliminate

        return eliminate(tallies, rankings, priority=priority)[0] > 0

    def succeeds(self, tallies: Array, rankings: Array, target: int, constructive: bool) -> Array:
        from swaylab_plugins.rules.elimination import eliminate

        # Most attacks that fail do so in a likely way, and so need not be followed to the end.
        success, is_target = np.ones(len(tallies), bool), np.arange(rankings.shape[1]) == target
        likely = (*_FINEST, 2**-10) if rankings.shape[1] > _FEW else ()
        for finest in (*likely, 0):
            wins = eliminate(tallies[success], rankings, finest=finest)[0]
            success[success] = ~wins[:, is_target != constructive].any(axis=1)
        return success

    def guide(self, tallies: Array, rankings: Array, target: int) -> Array:
        from swaylab_plugins.rules.elimination import eliminate

        # Spare the target, and see how close it comes to being the one who drops out.
        guide = eliminate(tallies, rankings, spared=target, finest=1)[1]
        # That settled draws one way. Where the target gets through, others may still stop it.
        rows, risk = np.flatnonzero(guide >= 0), np.ones(len(guide))
        for finest in _FINEST:
            risk[rows] = 1 - eliminate(tallies[rows], rankings, finest=finest)[0][:, target]
            rows = rows[risk[rows] <= 2 * finest]
        return np.asarray(guide - np.log2(risk.clip(_FINEST[-1] / 16, 1)))
