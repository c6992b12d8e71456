"""igraph under the run's `random_seed`."""

from __future__ import annotations

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from swaylab import Context

_LOCK = threading.Lock()


@contextmanager
def seeded_igraph(context: Context) -> Iterator[Any]:
    """The igraph module. It has one generator a process, so that is lent and then put back."""
    import igraph

    with _LOCK:
        igraph.set_random_number_generator(random.Random(int(context.rng.integers(2**63))))
        try:
            yield igraph
        finally:
            igraph.set_random_number_generator(random)
