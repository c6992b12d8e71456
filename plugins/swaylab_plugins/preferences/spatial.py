from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Ballots, Context, Network, Preferences, SwaylabError
from swaylab_plugins.preferences.names import candidate_names


@dataclass(frozen=True)
class Spatial(Preferences):
    """Each voter ranks the `candidates` from the nearest to the farthest (the Euclidean model).

    Candidates and voters are independent, uniform points in a cube of `dimensions` dimensions.
    With one dimension the rankings are single-peaked.
    """

    invented = True

    candidates: int = 3
    dimensions: int = 2

    def __post_init__(self) -> None:
        if not 1 <= self.dimensions <= 1000:
            raise SwaylabError(
                f"preferences.dimensions must be from 1 to 1,000, not {self.dimensions}."
            )

    def ballots(self, network: Network, context: Context) -> Ballots:
        names = candidate_names(self.candidates)
        size = 40 * network.voters * len(names)
        context.reserve(size, "These ballots", "Lower preferences.candidates.")
        squares = np.zeros((network.voters, len(names)))
        for stances in context.rng.random((self.dimensions, len(names))):
            squares += (context.rng.random((network.voters, 1)) - stances) ** 2
        return Ballots(names, np.argsort(squares, axis=1, kind="stable"))
