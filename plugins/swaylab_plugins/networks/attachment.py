"""Preferential attachment, several times faster than igraph's and with the same edges."""

from __future__ import annotations

import random

import numpy as np

from swaylab import Array, Context, kernel

_FAN = 16  # children of a node in the tree of weights; they lie in two cache lines
_STEP = 2**18  # newcomers between reports of progress


def attach(voters: int, links: int, context: Context) -> tuple[Array, Array]:
    """Edges from each newcomer to `links` earlier voters, drawn in proportion to degree + 1.

    The first `links` + 1 voters have no choice, and are all tied to each other.
    """
    # The numbers that igraph would get from Python's generator, in bulk.
    *key, position = random.Random(int(context.rng.integers(2**63))).getstate()[1]
    draws = np.random.RandomState()
    draws.set_state(("MT19937", np.array(key, np.uint32), position, 0, 0.0))
    sizes = [voters]
    while sizes[-1] > 1:
        sizes.append(-(-sizes[-1] // _FAN))
    levels = np.append(0, np.cumsum(np.array(sizes) + _FAN))
    tree, founders = np.zeros(levels[-1], np.int64), np.arange(links + 1)
    for depth, start in enumerate(levels[:-1]):
        np.add.at(tree, start + founders // _FAN**depth, links + 1)
    tails, heads = ([ends.astype(np.int32)] for ends in np.tril_indices(links + 1, -1))
    for first in range(links + 1, voters, _STEP):
        context.progress("Growing the network", first / voters)
        newcomers = np.arange(first, min(first + _STEP, voters), dtype=np.int32)
        tails.append(np.repeat(newcomers, links))
        heads.append(np.empty(len(tails[-1]), np.int32))
        _join(tree, levels[:-1], first, draws.random((len(newcomers), links)), heads[-1])
    return np.concatenate(tails), np.concatenate(heads)


@kernel
def _join(tree: Array, levels: Array, first: int, draws: Array, heads: Array) -> None:
    """Fill `heads` with the picks of the newcomers from `first` on, who have a row of `draws` each.

    `tree` holds the voters' weights and then, from each of the `levels` on, sums of those below.
    """
    links = draws.shape[1]
    picks, weights = np.empty(links, np.int64), np.empty(links, np.int64)
    for row in range(len(draws)):
        for link in range(links):
            point, node = np.int64(draws[row, link] * tree[levels[-1]]), 0
            for depth in range(len(levels) - 2, -1, -1):
                # No branch: which child holds the point cannot be predicted.
                start, total, before = levels[depth] + node * _FAN, 0, 0
                node *= _FAN
                for child in range(_FAN):
                    total += tree[np.uint64(start + child)]
                    before = total if total <= point else before
                    node += total <= point
                point -= before
            picks[link], weights[link] = node, tree[node]
            _add(tree, levels, node, -weights[link])  # nobody is picked twice
        for link in range(links):
            heads[row * links + link] = picks[link]
            _add(tree, levels, picks[link], weights[link] + 1)
        _add(tree, levels, first + row, links + 1)


@kernel
def _add(tree: Array, levels: Array, node: int, weight: int) -> None:
    for start in levels:
        tree[np.uint64(start + node)] += weight
        node //= _FAN
