from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import swaylab
import twin
from elections import live_graphs, problem_of, random_election


def path(arcs):
    ids = list(map(str, range(arcs + 1)))
    return swaylab.Network.from_edges(ids, np.arange(arcs), np.arange(arcs) + 1, directed=True)


def lanes(words):
    return np.unpackbits(np.ascontiguousarray(words)[..., None].view(np.uint8), axis=-1)


def test_an_arc_is_live_exactly_when_its_coin_lies_in_its_interval():
    rng = np.random.default_rng(0)
    low, high = np.sort(rng.random((2, 21)), axis=0)
    low[:3], high[:3] = 0, [0, 1, 1e-3]
    coins = rng.integers(8, size=21)
    masks = swaylab.LiveArcs(path(21), high, low, coins).masks(2**64 - 5).tolist()
    for arc, mask in enumerate(masks):
        drawn = [twin.coin(2**64 - 5, int(coins[arc]), lane) for lane in range(64)]
        wanted = [int(low[arc] * 2**64) <= value < int(high[arc] * 2**64) for value in drawn]
        assert [bool(mask >> lane & 1) for lane in range(64)] == wanted


def test_probabilities_are_resolved_far_below_two_to_the_minus_32():
    for lane in range(64):
        edge = twin.coin(7, 0, lane) / 2**64
        under, over = (
            int(swaylab.LiveArcs(path(1), [edge + step]).masks(7)[0]) >> lane & 1
            for step in (-(2**-50), 2**-50)
        )
        assert (under, over) == (0, 1)


@pytest.mark.parametrize("p", [1e-6, 2e-5, 1e-3, 0.1, 0.5, 0.9999])
def test_arcs_are_live_as_often_as_their_probability(p):
    law = swaylab.LiveArcs(path(100_000), np.full(100_000, p))
    keys = np.random.SeedSequence(1).generate_state(60, np.uint64)
    live = sum(int(np.bitwise_count(law.masks(key)).sum()) for key in keys)
    assert stats.binomtest(live, 60 * 64 * 100_000, p).pvalue > 1e-3


@pytest.mark.parametrize("p", [0.01, 0.3])
def test_scenarios_are_independent_across_lanes_batches_and_arcs(p):
    law = swaylab.LiveArcs(path(100_000), np.full(100_000, p))
    keys = np.random.SeedSequence(2).generate_state(2, np.uint64)
    live = np.hstack([lanes(law.masks(key)) for key in keys]).astype(np.float32)
    between_scenarios = np.corrcoef(live.T)[np.triu_indices(128, 1)] * np.sqrt(len(live))
    assert np.abs(between_scenarios).max() < 5.5
    assert between_scenarios.std() == pytest.approx(1, abs=0.05)
    for lag in (1, 2, 16):
        between_arcs = np.corrcoef(live[lag:].ravel(), live[:-lag].ravel())[0, 1]
        assert abs(between_arcs) * np.sqrt(live.size) < 4


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("diffusion", "exposures"),
    [
        ("icm", 1),
        ("lt", 1),
        *(({"plugin": "complex_contagion", "exposures": n}, n) for n in (1, 2, 3)),
    ],
)
def test_cascades_reach_whom_a_plain_search_reaches(diffusion, exposures, seed):
    keys = random_election(seed, voters=20, arcs=40 * exposures + 20)
    problem = problem_of(**keys, diffusion=diffusion, scenarios=70).changed(protected=[5, 6])
    wanted = np.zeros(20)
    for live in live_graphs(problem):
        wanted[list(twin.reach(live, [0, 1, 2, 3, 5], [5, 6], exposures))] += 1
    assert (problem.sample.chances([0, 1, 2, 3, 5]) * 70).round().tolist() == wanted.tolist()
    assert wanted[7:].any()


@pytest.mark.parametrize("diffusion", ["icm", "lt"])
@pytest.mark.parametrize("room", [0, 2, 9])
def test_draws_that_are_kept_give_the_same_cascades(diffusion, room, monkeypatch):
    monkeypatch.setattr("swaylab.model.coins._KEPT", 160 * room)
    keys = random_election(0, voters=60, arcs=150) | {"diffusion": diffusion, "scenarios": 192}
    problem = problem_of(**keys).changed(protected=[5])
    graphs, law = live_graphs(problem_of(**keys)), problem.world.spread
    for batches in ([0, 1], [1, 0, 1], [2, 0], [2, 1, 0], [1]):
        own, seeds = problem.sample.keys[batches], [sum(batches), 5, 30]
        words = law.reach(seeds, problem.protected, own).tolist()
        for batch, row in zip(batches, words, strict=True):
            for lane, live in enumerate(graphs[64 * batch : 64 * batch + 64]):
                reached = {voter for voter in range(60) if row[voter] >> lane & 1}
                assert reached == twin.reach(live, seeds, [5])
        if (kept := law.coins.kept(own[:1])) is not None:
            kept[:] = 0  # as a plan's cuts do
    assert len(law.coins._kept) == min(room, 3)


def test_under_lt_a_voter_has_at_most_one_live_incoming_arc_chosen_by_weight():
    network = swaylab.Network.from_edges("abcde", [0, 1, 0, 1, 2], [3, 3, 4, 4, 4], directed=True)
    weights, context = np.array([0.2, 0.9, 0.3, 0.6, 0.5]), swaylab.Context()
    law = swaylab.make("diffusion", "lt").prepare(network, weights, context)
    live = np.hstack(
        [lanes(law.masks(key)) for key in np.random.SeedSequence(0).generate_state(900, np.uint64)]
    )
    assert live[[0, 2]].sum(axis=0).max() == 1
    assert (live[[1, 3, 4]].sum(axis=0) == 1).all()
    assert live.mean(axis=1) == pytest.approx([0.2, 0.45, 0.3, 0.3, 0.25], abs=0.008)
    assert context.notes == ["Scaled the incoming weights of 1 voter(s) down to a sum of 1."]


@pytest.mark.parametrize("diffusion", ["icm", "lt"])
def test_reverse_sets_hold_a_voter_as_often_as_that_voter_reaches_the_root(diffusion):
    keys = random_election(3, voters=8, arcs=22)
    problem = problem_of(**keys, diffusion=diffusion, scenarios=40_000).changed(protected=[7])
    draws = np.random.SeedSequence(0).generate_state(40_000, np.uint64)
    ends, members = problem.live_arcs.reverse_sets(np.zeros(40_000, int), [7], draws)
    forward = [problem.sample.chances([voter])[0] for voter in range(8)]
    assert np.bincount(members, minlength=8) / 40_000 == pytest.approx(forward, abs=0.015)
    cut_ends, cut = problem.live_arcs.reverse_sets(np.zeros(500, int), [7], draws[:500], until=[1])
    assert [1 in cut[a:b] for a, b in pairwise(cut_ends)] == [
        1 in members[a:b] for a, b in pairwise(ends[:501])
    ]


def test_voter_numbers_out_of_range_never_get_to_a_kernel():
    problem = problem_of(**random_election(0))
    for call in (
        problem.sample.value,
        problem.sample.live.groups,
        lambda voters: problem.sample.live.coverage().add(voters[0]),
        lambda voters: problem.live_arcs.reach(voters, [], [1]),
        lambda voters: problem.live_arcs.reverse_sets(voters, [], [1]),
    ):
        for voter in (9, -1):
            with pytest.raises(swaylab.SwaylabError, match="numbered 0 to 8"):
                call([voter])
