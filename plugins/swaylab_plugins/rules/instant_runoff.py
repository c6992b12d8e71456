from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from swaylab import Array, Rule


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

        return eliminate(tallies, rankings, spared=-1)[0]

    def settled(self, tallies: Array, rankings: Array, priority: Array) -> Array:
        from swaylab_plugins.rules.elimination import eliminate

        return eliminate(tallies, rankings, spared=-1, priority=priority)[0]

    def guide(self, tallies: Array, rankings: Array, target: int) -> Array:
        from swaylab_plugins.rules.elimination import eliminate

        # Spare the target, and see how close it comes to being the one who drops out.
        return eliminate(tallies, rankings, spared=target)[1]
