from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from swaylab import Ballots, Context, Network, Preferences
from swaylab_plugins.files.options import Options
from swaylab_plugins.files.table import coded
from swaylab_plugins.files.text import pick
from swaylab_plugins.preferences.layouts import ranked


@dataclass(frozen=True, kw_only=True)
class Attribute(Options, Preferences):
    """Each voter's one vote is the node attribute `name`, such as a party.

    A voter without a value, or with one of the `blank` words, casts no vote. `candidates` lists
    every candidate, and any other name is then an error.
    """

    kind = "preferences"

    name: str
    candidates: tuple[str, ...] | None = None

    def ballots(self, network: Network, context: Context) -> Ballots:
        words, codes = coded(pick(network.attributes, self.name))

        def where(voter: int) -> str:
            return f"The '{self.name}' of voter '{network.ids[voter]}'"

        names, rankings = ranked(words, codes[:, None], self.candidates, self, where, context)
        if silent := np.count_nonzero(rankings[:, 0] < 0):
            context.note(f"{silent:,} voter(s) have no '{self.name}', and cast no vote.")
        guesses = replace(self, candidates=names).filled_in(self)
        context.record(f"The attribute '{self.name}'", guesses=guesses)
        return Ballots(names, rankings)
