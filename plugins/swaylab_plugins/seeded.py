"""igraph under the run's `random_seed`."""

from __future__ import annotations

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, count, islice
from typing import Any

from swaylab import Context

_LOCK = threading.Lock()


@contextmanager
def seeded_igraph(context: Context) -> Iterator[Any]:
    """The igraph module. It has one generator a process, and is left with its default one."""
    import igraph

    with _LOCK:
        igraph.set_random_number_generator(_generator(int(context.rng.integers(2**63))))
        try:
            yield igraph
        finally:
            igraph.set_random_number_generator(random)


def _generator(seed: int) -> random.Random:
    """`random.Random(seed)`, which passes through Python code now and then.

    igraph holds the interpreter while it draws, and a progress line would stand still.
    """
    generator = random.Random(seed)
    draws = iter(generator.random, None)
    paused = chain.from_iterable(islice(draws, 4096) for _ in count())
    generator.random = paused.__next__  # type: ignore[method-assign]
    return generator
