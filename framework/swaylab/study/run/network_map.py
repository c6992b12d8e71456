"""Which voters and ties a run's map shows, and what is known of them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from swaylab.model.network import Network
from swaylab.support.arrays import Array

_VOTERS, _TIES, _ATTRIBUTES, _KINDS = 2000, 40_000, 30, 30


def sample(network: Network, center: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The voters to show, and int[ties, 2]: every tie among them, by their places in that list.

    A small network is shown whole. Of a large or dense one, the voters farthest from the center
    are left out. No tie between two who are shown ever is, as it would distort the layout.
    """
    if network.voters <= _VOTERS:
        everyone = np.arange(network.voters)
        if len(ties := _among(network, everyone)) <= _TIES:
            return everyone, ties
    shown = np.fromiter(islice(_outwards(network, center[: _VOTERS // 2], rng), _VOTERS), int)
    ties = _among(network, shown)
    fit = np.sort(ties[:, 1])[_TIES] if len(ties) > _TIES else len(shown)
    return shown[:fit], ties[ties[:, 1] < fit]


def attributes(network: Network, shown: Array) -> list[dict[str, Any]]:
    """Those that can color a map: numbers and categories, but not names or addresses."""
    columns = (
        {"name": name, "values": [column[voter] for voter in shown]}
        for name, column in network.attributes.items()
    )
    return list(islice((one for one in columns if _colors(one["values"])), _ATTRIBUTES))


def _colors(values: Sequence[str]) -> bool:
    kinds = set(values) - {""}
    try:
        np.array(list(kinds), float)
    except ValueError:
        return len(kinds) <= _KINDS
    return True


def _among(network: Network, shown: Array) -> Array:
    place = np.full(network.voters, -1)
    place[shown] = np.arange(len(shown))
    arcs, tails = network.arcs_from(shown)
    ends = np.stack([tails, place[network.heads[arcs]]])
    ends = ends[:, ends[1] >= 0]
    codes = np.unique(ends.min(axis=0) * len(shown) + ends.max(axis=0))
    return np.stack(np.divmod(codes, len(shown)), axis=1)


def _outwards(network: Network, center: Array, rng: np.random.Generator) -> Iterator[int]:
    """Every voter, nearest to the center first.

    Those at one distance take turns to bring a neighbor, so a hub crowds out nobody's ties.
    """
    seen: set[int] = set()
    level = list(dict.fromkeys(center.tolist()))
    strangers = (voter for voter in map(int, rng.permutation(network.voters)) if voter not in seen)
    while level := level or list(islice(strangers, 1)):
        yield from (voter for voter in level if voter not in seen)
        seen.update(level)
        arcs = (network.heads[network.offsets[v] : network.offsets[v + 1]] for v in level)
        turns, level = deque([map(int, rng.permutation(heads.copy())) for heads in arcs]), []
        while turns:
            turn = turns.popleft()
            if (voter := next((near for near in turn if near not in seen), None)) is not None:
                seen.add(voter)
                level.append(voter)
                turns.append(turn)
                yield voter
