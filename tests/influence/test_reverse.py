import math
from itertools import pairwise

import numpy as np
import pytest

import swaylab
from swaylab.engine import reverse
from swaylab.influence.cascade.coverage import CoverageProblem, Links
from swaylab.influence.cascade.reverse_sets import ReverseSets

VOTERS = 12


def uniform(key, number):
    z = (key + number * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return ((z >> 12) + 0.5) / 2**52


def network_of(rng, voters=VOTERS, arcs=40):
    ends = rng.integers(voters, size=(2, arcs))
    return swaylab.Network.from_edges(list(map(str, range(voters))), *ends, directed=True)


def law_of(name, network, rng):
    """The keywords of LiveArcs."""
    if name == "uniform":
        return {"high": np.full(network.arcs, 0.4)}
    if name == "varied":
        return {"high": rng.choice([0, 0.1, 0.5, 0.7, 1], network.arcs)}
    if name == "tangled":
        low, high = np.sort(rng.random((2, network.arcs)), axis=0)
        return {"high": high, "low": low, "coins": rng.integers(9, size=network.arcs)}
    place = [np.sum(network.heads[:arc] == head) for arc, head in enumerate(network.heads)]
    width = 0.9 / np.bincount(network.heads)[network.heads]
    return {"high": (np.add(place, 1)) * width, "low": place * width, "coins": network.heads}


def live_arcs(network, law, key):
    """The whole live graph of a key, as (tail, head)."""
    order = np.argsort(network.heads, kind="stable").tolist()
    high, live = law["high"], []
    if "coins" in law:
        coins = [uniform(key, int(coin)) for coin in law["coins"]]
        live = [arc for arc in order if law["low"][arc] <= coins[arc] < high[arc]]
    for head in range(network.voters * ("coins" not in law)):
        places = [place for place, arc in enumerate(order) if network.heads[arc] == head]
        top = max((high[order[place]] for place in places), default=0)
        place = places[0] if top else -1
        while place in places:
            place += int(math.log(uniform(key, 2 * place)) / math.log(1 - top)) if top < 1 else 0
            if place in places and uniform(key, 2 * place + 1) < high[order[place]] / top:
                live.append(order[place])
            place += 1
    return [(network.tails[arc], network.heads[arc]) for arc in live]


def race(coverage, live, arrivals):
    """Who holds which campaign at the vote. `arrivals` are the plan's (voter, step)."""
    held = dict.fromkeys(coverage.closed, "closed") | dict.fromkeys(coverage.warners, "warning")
    for step in range(VOTERS + 3 if coverage.steps is None else coverage.steps + 1):
        before = dict(held) if step else {}
        for campaign, own in (
            ("warning", []),
            ("rival", coverage.rivals),
            ("own", coverage.sources),
        ):
            heard = [head for tail, head in live if before.get(tail) == campaign]
            heard += [voter for voter, at in arrivals if at == step and campaign == "own"]
            held = dict.fromkeys([*heard, *own], campaign) | held
    return held


def random_course(rng, arcs):
    def some():
        return rng.choice(VOTERS, rng.choice([0, 0, 1, 2]), replace=False)

    links, moves = None, VOTERS
    if rng.random() < 0.5:
        moves, steps = 6, rng.integers(3, size=14)
        to = np.sort(rng.integers(VOTERS, size=14))  # so that a link's number is its place
        owners, chances = np.sort(rng.integers(6, size=14)), rng.choice([0.5, 1], 14)
        links = Links(owners, to, steps, chances, np.full(14, -1))
    return CoverageProblem(
        arcs=arcs,
        eligible=rng.random(moves) < (2 if links else 0.8),
        links=links,
        steps=rng.choice([None, None, 0, 1, 2]),
        **{name: some() for name in ("closed", "warners", "rivals", "sources")},
    )


class Recording:
    """A generator that remembers the scenarios' keys."""

    def __init__(self, rng):
        self.random, self._rng = rng.random, rng

    def integers(self, *args, **keywords):
        self.keys = self._rng.integers(*args, **keywords)
        return self.keys


def members(sets):
    table = sets.table()
    return [sorted(table.indices[a:b].tolist()) for a, b in pairwise(table.indptr)]


@pytest.mark.parametrize("name", ["uniform", "varied", "lt", "tangled"])
def test_a_set_holds_the_moves_that_take_its_root_in_a_plain_race_forwards(name):
    entries = rivalled = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        network = network_of(rng)
        law = law_of(name, network, rng)
        coverage = random_course(rng, swaylab.LiveArcs(network, **law))
        until = [[], [1, 4]][seed % 2]
        marked = np.concatenate(
            [coverage.closed, coverage.warners, coverage.rivals, coverage.sources]
        )
        roots, draws = np.setdiff1d(np.arange(VOTERS), marked), Recording(rng)
        sets = ReverseSets(coverage, np.ones(VOTERS), draws, swaylab.Context())
        sets.grow(len(roots), until)  # one stratum, and so one set, for each voter
        rows = sets.weights([np.zeros(VOTERS), np.ones(VOTERS)])
        for root, key, held, row in zip(
            roots, draws.keys.tolist(), members(sets), rows, strict=True
        ):
            live, takers = live_arcs(network, law, key), []
            otherwise = race(coverage, live, []).get(root)
            for move in np.flatnonzero(coverage.eligible):
                arrivals = [(move, 0)]
                if coverage.links:
                    arrivals = [
                        (voter, step)
                        for link, (own, voter, step, p, _) in enumerate(
                            zip(*coverage.links, strict=True)
                        )
                        if own == move and uniform(key, ~link) < p
                    ]
                if otherwise != "own" and race(coverage, live, arrivals).get(root) == "own":
                    takers.append(move)
            if met := set(takers) & set(until):
                assert len(held) == 1 and held[0] in met
            else:
                assert held == takers
            assert row == (otherwise == "rival")
            entries, rivalled = entries + len(held), rivalled + row
    assert entries > 200 and rivalled > 10


@pytest.mark.parametrize("name", ["uniform", "varied", "lt", "tangled"])
def test_gains_are_the_expected_worth_that_cascades_reach(name):
    rng = np.random.default_rng(1)
    network = network_of(rng)
    arcs = swaylab.LiveArcs(network, **law_of(name, network, rng))
    worth = rng.uniform(-1, 2, (2, VOTERS))
    coverage = CoverageProblem(arcs=arcs, eligible=np.ones(VOTERS, bool))
    sets = ReverseSets(coverage, rng.uniform(1, 2, VOTERS), rng, swaylab.Context())
    sets.grow(50_000)
    sets.grow(150_000)
    keys = np.random.SeedSequence(0).generate_state(1000, np.uint64)

    def forwards(seeds):
        return np.bitwise_count(arcs.reach(seeds, [], keys)).mean(axis=0) / 64 @ worth[0]

    plan = sets.coverage(worth)
    plan.add(3)
    assert plan.total == pytest.approx(forwards([3]), abs=0.08)
    assert plan.total + plan.gains == pytest.approx(
        [forwards([3, voter]) for voter in range(VOTERS)], abs=0.1
    )
    for voter in range(VOTERS):
        plan.add(voter)
    assert not plan.gains.any()


def giant(threads, p=0.3):
    network = network_of(np.random.default_rng(0), 5000, 40_000)
    arcs = swaylab.LiveArcs(network, np.full(network.arcs, p))
    coverage = CoverageProblem(arcs=arcs, eligible=np.ones(5000, bool))
    context = swaylab.Context(threads=threads)
    return arcs, ReverseSets(coverage, np.ones(5000), np.random.default_rng(0), context)


def test_sentinels_keep_huge_cascades_small_and_their_plans_worth_the_same():
    arcs, sets = giant(1)
    sentinels = sets.pick_sentinels(5)
    sets.grow(10_000)
    plan = sets.coverage(np.ones((2, 5000)))
    for move in sentinels:
        plan.add(move)
    reached = np.bitwise_count(arcs.reach(sentinels, [], np.arange(8))).sum() / 512
    assert reached > 4000 and plan.total == pytest.approx(reached, rel=0.03)
    assert sets.entries < 50 * sets.count
    assert not len(giant(1, p=0.05)[1].pick_sentinels(5))


def test_the_sets_do_not_depend_on_the_threads():
    (_, one), (_, three) = giant(1, p=0.13), giant(3, p=0.13)
    one.grow(20_000)
    three.grow(20_000)
    assert (one.table() != three.table()).nnz == 0 and one.work == three.work


def test_searches_that_overflow_side_by_side_find_what_they_do_alone():
    arcs, _ = giant(1)
    marks = np.full(5000, reverse.ELIGIBLE, np.uint8)
    rules = reverse.Rules(steps=2**31, halt=reverse.SENTINEL, longest=2**31, first=-1)
    roots, keys = np.arange(70, dtype=np.int32), np.arange(70, dtype=np.uint64)

    def search(some):
        given = arcs.backwards, reverse.NO_OFFERS, marks, rules, roots[some], keys[some]
        return reverse.search(*given)[0].members

    alone = np.concatenate([search(slice(root, root + 1)) for root in range(70)])
    assert len(alone) > 200_000 and np.array_equal(search(slice(None)), alone)


def test_the_kernels_logarithm_is_the_librarys():
    draws = np.random.default_rng(0).random(500) ** np.repeat([1e-9, 0.1, 1, 10, 30], 100)
    assert list(map(reverse._log, draws)) == pytest.approx(np.log(draws), rel=1e-13, abs=0)


def test_the_holders_of_a_move_follow_the_sample_as_it_grows():
    rng = np.random.default_rng(2)
    arcs = swaylab.LiveArcs(network := network_of(rng), np.full(network.arcs, 0.2))
    coverage = CoverageProblem(
        arcs=arcs, eligible=np.arange(VOTERS) < 4
    )  # so that many sets are empty
    sets = ReverseSets(coverage, np.arange(VOTERS) % 3, rng, swaylab.Context())
    for count in (1, 1, 2, 7, 1, 40, 3, 500):
        sets.grow(count)
        table = sets.table().toarray()
        assert np.array_equal(sets.holding([1, 2]), table[:, [1, 2]].any(axis=1))
        worth = rng.random((2, VOTERS))
        assert sets.coverage(worth).gains == pytest.approx(sets.weights(worth) @ table)
