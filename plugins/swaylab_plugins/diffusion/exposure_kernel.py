"""Complex contagion, 64 scenarios to a word."""

from __future__ import annotations

import numpy as np

from swaylab import Array, kernel

NONE, ALL = np.uint64(0), np.uint64(2**64 - 1)


@kernel
def expose(
    offsets: Array,
    heads: Array,
    masks: Array,
    exposures: int,
    seeds: Array,
    protected: Array,
    reached: Array,
) -> None:
    """Fill reached[voters] with the lanes in which each voter is reached."""
    voters, digits = len(reached), 0
    while 1 << digits < exposures:
        digits += 1
    # A binary counter in each lane, started so that it overflows at the last exposure needed.
    start = (1 << digits) - exposures
    counter = np.empty((voters, digits), np.uint64)
    for voter in range(voters):
        for digit in range(digits):
            counter[voter, digit] = ALL if start >> digit & 1 else NONE
    fresh, queue = np.zeros(voters, np.uint64), np.empty(voters + 1, np.int32)
    for voter in protected:
        reached[voter] = ALL
    first = last = 0
    for voter in seeds:
        if reached[voter] == NONE:
            reached[voter] = fresh[voter] = ALL
            queue[last] = voter
            last += 1
    while first != last:
        tail = queue[first]
        first = first + 1 if first < voters else 0
        lanes, fresh[tail] = fresh[tail], NONE
        for arc in range(offsets[tail], offsets[tail + 1]):
            head = heads[arc]
            carry = lanes & masks[arc] & ~reached[head]
            for digit in range(digits):
                counter[head, digit], carry = (
                    counter[head, digit] ^ carry,
                    counter[head, digit] & carry,
                )
            if carry != NONE:
                if fresh[head] == NONE:
                    queue[last] = head
                    last = last + 1 if last < voters else 0
                fresh[head] |= carry
                reached[head] |= carry
    for voter in protected:
        reached[voter] = NONE
