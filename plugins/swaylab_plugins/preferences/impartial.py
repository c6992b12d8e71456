from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Ballots, Context, Network, Preferences
from swaylab_plugins.preferences.names import candidate_names


@dataclass(frozen=True)
class Impartial(Preferences):
    """Impartial culture: each voter ranks the `candidates` in an independent, uniform order."""

    invented = True

    candidates: int = 3

    def ballots(self, network: Network, context: Context) -> Ballots:
        names = candidate_names(self.candidates)
        size = 40 * network.voters * len(names)
        context.reserve(size, "These ballots", "Lower preferences.candidates.")
        in_order = np.tile(np.arange(len(names), dtype=np.int16), (network.voters, 1))
        return Ballots(names, context.rng.permuted(in_order, axis=1))
