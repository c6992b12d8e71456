"""Names for generated candidates."""

from __future__ import annotations

from itertools import chain, islice, product
from string import ascii_uppercase

from swaylab import SwaylabError


def candidate_names(count: int) -> tuple[str, ...]:
    """A, B, …, Z, AA, AB, …"""
    if not 2 <= count <= 1000:
        raise SwaylabError(f"preferences.candidates must be from 2 to 1,000, not {count}.")
    names = chain.from_iterable(product(ascii_uppercase, repeat=size) for size in (1, 2, 3))
    return tuple(map("".join, islice(names, count)))
