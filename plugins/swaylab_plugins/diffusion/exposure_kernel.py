"""Complex contagion, 64 scenarios to a word."""

from __future__ import annotations

import numpy as np

from swaylab import Array, kernel

NONE, ALL = np.uint64(0), np.uint64(2**64 - 1)


@kernel
def exposed(offsets: Array, arcs: Array, exposures: int) -> Array:
    """uint64[voters]: the lanes that are set in so many of the arcs that each voter hears."""
    enough = np.zeros(len(offsets) - 1, np.uint64)
    at_least = np.empty(exposures + 1, np.uint64)
    for voter in range(len(enough)):
        if offsets[voter + 1] - offsets[voter] >= exposures:
            at_least.fill(0)
            at_least[0] = ALL
            for word in arcs[offsets[voter] : offsets[voter + 1]]:
                for count in range(exposures if word != NONE else 0, 0, -1):
                    at_least[count] |= at_least[count - 1] & word
            enough[voter] = at_least[exposures]
    return enough


@kernel
def expose(
    offsets: Array,
    heads: Array,
    masks: Array,
    exposures: int,
    steps: int,
    seeds: Array,
    protected: Array,
    reached: Array,
) -> None:
    """Fill reached[voters] with the lanes in which each voter is reached by that step."""
    voters, digits = len(reached), 0
    while 1 << digits < exposures:
        digits += 1
    # A binary counter in each lane, started so that it overflows at the last exposure needed.
    start = (1 << digits) - exposures
    counter = np.empty((voters, digits), np.uint64)
    for voter in range(voters):
        for digit in range(digits):
            counter[voter, digit] = ALL if start >> digit & 1 else NONE
    fresh, later = np.zeros(voters, np.uint64), np.empty(voters, np.int32)
    front, news = np.empty(voters, np.int32), np.empty(voters, np.uint64)
    for voter in protected:
        reached[voter] = ALL
    queued, timed = 0, steps < voters
    for voter in seeds:
        if reached[voter] == NONE:
            reached[voter] = fresh[voter] = ALL
            later[queued] = voter
            queued += 1
    for _ in range(steps):
        size, queued = queued, 0
        if size == 0:
            break
        for index in range(size):
            front[index] = later[index]
            if timed:
                news[index], fresh[later[index]] = fresh[later[index]], NONE
        for index in range(size):
            tail, lanes = front[index], news[index]
            if not timed:  # news from this very round may go along, which saves rounds
                lanes, fresh[tail] = fresh[tail], NONE
            for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
                head = np.uint32(heads[arc])
                carry = lanes & masks[arc] & ~reached[head]
                for digit in range(digits):
                    counter[head, digit], carry = (
                        counter[head, digit] ^ carry,
                        counter[head, digit] & carry,
                    )
                if carry != NONE:
                    if fresh[head] == NONE:
                        later[queued] = head
                        queued += 1
                    fresh[head] |= carry
                    reached[head] |= carry
    for voter in protected:
        reached[voter] = NONE
