"""Shares seats by highest averages."""

from __future__ import annotations

import numpy as np

from swaylab import Array, kernel


@kernel
def highest(votes: Array, seats: Array, first: float, stride: int, priority: Array) -> Array:
    """float[elections, districts, parties]: the seats for these votes.

    A drawn seat goes by priority[elections, parties]. If that is empty, so is the seat.
    """
    elections, districts, parties = votes.shape
    won, bids = np.zeros(votes.shape), np.empty(parties)
    for election in range(elections):
        for district in range(districts):
            own, held, left = votes[election, district], won[election, district], seats[district]
            total = own.sum()
            if total <= 0:
                continue
            # Each is sure of nearly their quota, so only the last few seats are fought over.
            for party in range(parties):
                held[party] = max(int(own[party] / total * (seats[district] - parties)) - 1, 0)
                bids[party] = own[party] / (1 + stride * held[party] if held[party] else first)
                left -= int(held[party])
            for _ in range(left):
                best: int = bids.argmax()  # type: ignore[assignment]
                level = bids[best] * (1 - 1e-12)
                for party in range(parties if len(priority) else 0):
                    if (
                        bids[party] >= level
                        and priority[election, party] > priority[election, best]
                    ):
                        best = party
                held[best] += 1
                bids[best] = own[best] / (1 + stride * held[best])
            bar = bids.max() * (1 + 1e-12)
            for party in range(0 if len(priority) else parties):
                while held[party]:
                    divisor = 1 + stride * (held[party] - 1) if held[party] > 1 else first
                    if own[party] / divisor > bar:
                        break
                    held[party] -= 1
    return won
