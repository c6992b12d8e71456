"""Opinion dynamics again, in slow and obvious Python, with no code in common with the package."""

from collections import Counter
from itertools import product
from math import prod

import numpy as np

from twin import WORD, every_live_graph, whole


def scaled(arcs):
    totals = Counter()
    for _, head, weight in arcs:
        totals[head] += weight
    return [(tail, head, weight / max(totals[head], 1)) for tail, head, weight in arcs]


def opinions(ballot, candidates, ratings=None):
    values = np.linspace(1, 0, candidates) if ratings is None else sorted(ratings, reverse=True)
    return np.array([values[ballot.index(c)] if c in ballot else 0.0 for c in range(candidates)])


def ranked(first, opinion):
    order = [*first, *(c for c in range(len(opinion)) if c not in first and opinion[c] != 0)]
    return whole(sorted(order, key=lambda c: -round(opinion[c], 9)), len(opinion)) if first else []


def followed(ballot, heard, candidates):
    """The ballot of a voter who hears these first choices."""
    leading = Counter(heard).most_common(2)
    if not leading or (len(leading) == 2 and leading[0][1] == leading[1][1]):
        return ballot
    return whole([leading[0][0], *(c for c in ballot if c != leading[0][0])], candidates)


def averaged(arcs, first, anchors, steps, start):
    """Friedkin and Johnsen's final ballots, from the opinions `start`."""
    now = start
    for _ in range(steps):
        now = averaged_once(arcs, first, anchors, start, now)
    return [ranked(*pair) for pair in zip(first, now, strict=True)]


def averaged_once(arcs, first, anchors, start, now):
    means = list(now)
    for tail, head, weight in arcs:
        if first[tail]:
            means[head] = means[head] + weight * (now[tail] - now[head])
    return [s * x + (1 - s) * mean for s, x, mean in zip(anchors, start, means, strict=True)]


def talk(name, arcs, ballots, zealots, steps, candidates):
    """Every way that voter or majority can end, as (chance, ballots). Weights are used as given."""

    def choices(state, voter):
        own, heard = state[voter], [arc for arc in arcs if arc[1] == voter and state[arc[0]]]
        if voter in zealots or not own:
            return [(own, 1)]
        law = Counter()
        if name == "voter":
            law[own] = 1 - sum(weight for *_, weight in heard)
            for tail, _, weight in heard:
                law[state[tail]] += weight
        for live, chance in every_live_graph(heard) if name == "majority" else ():
            law[tuple(followed(own, [state[tail][0] for tail, _ in live], candidates))] += chance
        return [pair for pair in law.items() if pair[1] > 1e-12]

    states = {tuple(map(tuple, ballots)): 1}
    for _ in range(steps):
        before, states = states, Counter()
        for state, chance in before.items():
            for draw in product(*(choices(state, voter) for voter in range(len(state)))):
                states[tuple(own for own, _ in draw)] += chance * prod(p for _, p in draw)
    return [(chance, list(map(list, state))) for state, chance in states.items()]


def voter_coin(key, voter, lane):
    """As a fraction: 15 digits of the lane's own, and then 40 that the voter's lanes share."""

    def word(index):
        z = (key + (17 * 64 * (voter // 64) + index + 1) * 0x9E3779B97F4A7C15) % WORD
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % WORD
        z = (z ^ z >> 27) * 0x94D049BB133111EB % WORD
        return z ^ z >> 31

    own = word(16 * (voter % 64) + lane // 4) >> 16 * (lane % 4) & 2**15 - 1
    return (own + 1 - word(16 * 64 + voter % 64) % 2**40 / 2**40) / 2**15
