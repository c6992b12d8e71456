"""igraph under the run's `random_seed`."""

from __future__ import annotations

import gc
import random
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, count, islice
from types import MethodType
from typing import Any

from swaylab import Context

_LOCK = threading.Lock()
_USUAL: set[int] = set()  # how many references `random.gauss` has while igraph uses `random`


@contextmanager
def seeded_igraph(context: Context) -> Iterator[Any]:
    """The igraph module. It has one generator a process, so that is lent and then put back."""
    import igraph

    with _LOCK:
        found = _swap(igraph, _generator(int(context.rng.integers(2**63))))
        try:
            yield igraph
        finally:
            igraph.set_random_number_generator(found)
            _USUAL.clear()
            if found is random:
                _USUAL.add(sys.getrefcount(random.gauss))


def _generator(seed: int) -> random.Random:
    """`random.Random(seed)`, which passes through Python code now and then.

    igraph holds the interpreter while it draws, and a progress line would stand still.
    """
    generator = random.Random(seed)
    draws = iter(generator.random, None)
    paused = chain.from_iterable(islice(draws, 4096) for _ in count())
    generator.random = paused.__next__  # type: ignore[method-assign]
    return generator


def _swap(igraph: Any, generator: random.Random) -> object:
    """Install a generator, and return the one that it replaces.

    igraph has no way to ask for that. But it holds the generator's method `gauss`, and lets go
    of it now, which shows in the method's count of references.
    """
    unchanged = sys.getrefcount(random.gauss) in _USUAL  # spares the search, of some 30 ms
    methods = [] if unchanged else [m for m in gc.get_objects() if type(m) is MethodType]
    methods = [m for m in methods if getattr(m, "__name__", "") == "gauss"]
    before = list(map(sys.getrefcount, methods))
    igraph.set_random_number_generator(generator)
    after = list(map(sys.getrefcount, methods))
    released = (m for m, old, new in zip(methods, before, after, strict=True) if new < old)
    return next((method.__self__ for method in released if method is not random.gauss), random)
