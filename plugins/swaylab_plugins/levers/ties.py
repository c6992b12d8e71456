"""Levers that change the network, in the spirit of Castiglioni et al., JAIR 2021."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from swaylab import Array, Campaign, Context, Lever, Moves, Network, SwaylabError
from swaylab_plugins.files.records import read_records
from swaylab_plugins.named import voters_named


@dataclass(frozen=True)
class AddTies(Lever):
    """A move adds a tie that is live with probability `p`, on a coin of its own.

    The voters `sources` hold the attacker's message from the start. The ties on offer are the rows
    from,to of the file `ties`, or else those from any source to any other voter.
    """

    sources: tuple[str, ...] = ()
    ties: Path | None = None
    p: float = 0.1
    verb, noun = "add", "tie"

    def __post_init__(self) -> None:
        if not 0 <= self.p <= 1:
            raise SwaylabError(f"lever.p must lie between 0 and 1, not {self.p:g}.")
        if not self.sources and self.ties is None:
            raise SwaylabError(
                "lever=add_ties needs lever.sources, the voters who hold the attacker's message, "
                "or lever.ties, a file of the ties on offer."
            )

    def assumption(self) -> str:
        which = f"listed in {Path(self.ties).name}" if self.ties else "from a source to any voter"
        return f"The attacker may add ties {which}, each with a weight of {self.p:g}."

    def moves(self, campaign: Campaign, context: Context) -> Moves:
        network = campaign.network
        sources = voters_named(network, self.sources, "lever.sources")
        if self.ties is None:
            size = 150 * len(sources) * network.voters
            context.reserve(size, "The ties on offer", "List fewer, in a file given as lever.ties.")
            tails, heads = np.divmod(np.arange(len(sources) * network.voters), network.voters)
            ties = np.column_stack([sources[tails], heads])[sources[tails] != heads]
        else:
            ties = _listed(self.ties, network, context)
        ends = ties if network.directed else np.sort(ties, axis=1)
        once = np.sort(np.unique(ends[:, 0] * network.voters + ends[:, 1], return_index=True)[1])
        if self.ties is not None and len(once) < len(ties):
            context.note(f"Merged {len(ties) - len(once):,} repeated tie(s) of lever.ties.")
        ties = ties[once]
        return Moves(network, _labels(network, ties), adds=ties, chance=self.p, sources=sources)


@dataclass(frozen=True)
class CutTies(Lever):
    """A move removes a tie. The others keep their weights.

    The voters `sources`, if any, hold the attacker's message from the start. Cutting pays against
    a rival or a warning, or where reaching a voter can hurt the attacker.
    """

    sources: tuple[str, ...] = ()
    verb, noun = "cut", "tie"

    def assumption(self) -> str:
        return "The attacker may cut any tie."

    def moves(self, campaign: Campaign, context: Context) -> Moves:
        network = campaign.network
        context.reserve(100 * network.arcs, "The ties on offer", "Use a smaller network.")
        sources = voters_named(network, self.sources, "lever.sources")
        ties = np.column_stack([network.tails, network.heads])
        ties = ties if network.directed else ties[network.tails < network.heads]
        if network.opens is not None:  # a tie is all of its contacts
            ties = np.unique(ties, axis=0)
        return Moves(network, _labels(network, ties), cuts=ties, sources=sources)


def _labels(network: Network, ties: Array) -> dict[str, Array]:
    ids = np.array(network.ids, object)
    return {"from": ids[ties[:, 0]], "to": ids[ties[:, 1]]}


def _listed(path: Path, network: Network, context: Context) -> Array:
    rows = read_records(path, "lever.ties", context)
    if not rows or not {"from", "to"} <= rows[0].keys():
        raise SwaylabError(f"{path} needs the header from,to and a row for each tie on offer.")
    ends = [network.find([row[end] for row in rows], "lever.ties") for end in ("from", "to")]
    for loop in ends[0][ends[0] == ends[1]][:1]:
        raise SwaylabError(f"{path} offers a tie from '{network.ids[loop]}' to themselves.")
    return np.column_stack(ends)
