"""How readily a message crosses each arc."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from swaylab import Array, Context, Network, Plugin, SwaylabError, Weights, setting
from swaylab_plugins.files.text import key, spelling

_COUNT = re.compile(r"n|(n|num|total)?(count|contact|message|call|weight|value)s?|freq(uency)?")


@dataclass(frozen=True)
class Uniform(Weights):
    """Every arc has probability `p`."""

    p: float = 0.1

    def __post_init__(self) -> None:
        if not 0 <= self.p <= 1:
            raise SwaylabError(f"weights.p must lie between 0 and 1, not {self.p:g}.")

    def assumption(self) -> str:
        return f"Every tie has a weight of {self.p:g}."

    def assign(self, network: Network, context: Context) -> Array:
        return np.full(network.arcs, self.p)


@dataclass(frozen=True)
class InDegree(Weights):
    """An arc has probability 1 / the in-degree of its head (the weighted cascade)."""

    def assumption(self) -> str:
        return "The ties into a voter share a weight of 1 equally."

    def assign(self, network: Network, context: Context) -> Array:
        return 1 / np.bincount(network.heads)[network.heads]


@dataclass(frozen=True)
class Trivalency(Weights):
    """Each arc draws its probability from 0.1, 0.01 and 0.001."""

    def assumption(self) -> str:
        return "A tie has a weight of 0.1, 0.01 or 0.001, at random."

    def assign(self, network: Network, context: Context) -> Array:
        return context.rng.choice([0.1, 0.01, 0.001], network.arcs)


@dataclass(frozen=True)
class Column(Weights):
    """Probabilities from the network's edge column or edge attribute `name`."""

    name: str = "weight"

    def assumption(self) -> str:
        return f"A tie's weight comes from the network's column {self.name}."

    def assign(self, network: Network, context: Context) -> Array:
        try:
            return network.probabilities(self.name, context)
        except SwaylabError as error:
            try:
                counted = network.counts(self.name, Context()).max() > 1
            except SwaylabError:
                raise error from None
            advice = " If these are counts, set weights=counts, and weights.p to the chance of one."
            raise SwaylabError(f"{error}{advice * bool(counted)}") from None


@dataclass(frozen=True)
class Counts(Uniform):
    """Each contact has probability `p`, so a tie with c of them has 1 − (1 − p)^c.

    The counts are the network's edge column `name`. Rows that repeat an arc add up. With `name`
    null, or left as it is where there is no such column, each row is one contact.
    """

    name: str | None = "weight"

    def assumption(self) -> str:
        return f"A tie's weight grows with its contacts, each of which has a chance of {self.p:g}."

    def assign(self, network: Network, context: Context) -> Array:
        name, columns = self.name, network.edge_columns
        if name == "weight" and spelling(name, columns) is None:
            name = None
            for other in (other for other in columns if _COUNT.fullmatch(key(other))):
                raise SwaylabError(
                    f"The edges have no column 'weight'. Set {setting('weights.name', other)} if "
                    "that counts the contacts, or weights.name=null if each row is one."
                )
        counts = network.counts(name, context)
        if name is None:
            others = f" weights.name picks one of {', '.join(columns[:10])}." * bool(columns)
            ways = ", whichever end it names first" * (not network.directed)
            context.note(f"Counted each row of the network as one contact{ways}.{others}")
        return 1 - (1 - self.p) ** counts


PLUGINS: dict[str, type[Plugin]] = {
    "uniform": Uniform,
    "in_degree": InDegree,
    "trivalency": Trivalency,
    "column": Column,
    "counts": Counts,
}
