"""What was seen of how messages spread."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from swaylab.support.arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Observed:
    """The `sizes` and `starters` of some cascades, or the `mean` size from one random seed."""

    sizes: Array | None = None
    """int[cascades]: the voters of each, its starters and outsiders included."""
    starters: Sequence[Array] = ()
    """For each cascade, the voters of the network who got the message from none of the others."""
    outsiders: Array | int = 0
    """int[cascades]: its voters who are not in the network, and so reach nobody."""
    smallest: int = 1
    """Only cascades of this many voters or more were kept."""
    mean: float | None = None
