from __future__ import annotations

from dataclasses import dataclass

from swaylab import Array, Context, Diffusion, LiveArcs, Network


@dataclass(frozen=True)
class IndependentCascade(Diffusion):
    """Independent cascade: each arc is live with its probability, independently of the others.

    Kempe, Kleinberg and Tardos, KDD 2003.
    """

    def prepare(self, network: Network, weights: Array, context: Context) -> LiveArcs:
        return LiveArcs(network, weights)
