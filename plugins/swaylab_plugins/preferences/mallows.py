from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import Array, Ballots, Context, Network, Preferences, SwaylabError
from swaylab_plugins.preferences.names import candidate_names


@dataclass(frozen=True)
class Mallows(Preferences):
    """Rankings scattered around A > B > C > … (Mallows 1957).

    A ranking that puts d pairs of candidates the other way round has a chance in proportion to
    `phi` ** d. At 0 all voters agree, and at 1 every ranking is as likely.
    """

    invented = True

    candidates: int = 3
    phi: float = 0.8

    def __post_init__(self) -> None:
        check_phi(self.phi)

    def ballots(self, network: Network, context: Context) -> Ballots:
        names = candidate_names(self.candidates)
        return Ballots(names, scatter(network.voters, len(names), self.phi, context))


def check_phi(phi: float) -> None:
    if not 0 <= phi <= 1:
        raise SwaylabError(f"preferences.phi must lie between 0 and 1, not {phi:g}.")


def scatter(voters: int, candidates: int, phi: float, context: Context) -> Array:
    """int[voters, candidates]: Mallows rankings around 0, 1, 2, …, by repeated insertion."""
    context.reserve(40 * voters * candidates, "These ballots", "Lower preferences.candidates.")
    places = np.zeros((candidates, voters), np.int16)
    for newcomer in range(1, candidates):
        # Passing k of those already placed reverses k pairs.
        weights = float(phi) ** np.arange(newcomer + 1)
        passed = context.rng.choice(newcomer + 1, voters, p=weights / weights.sum())
        places[newcomer] = newcomer - passed
        places[:newcomer] += places[:newcomer] >= places[newcomer]
    rankings = np.empty((voters, candidates), np.int16)
    rankings[np.arange(voters), places] = np.arange(candidates)[:, None]
    return rankings
