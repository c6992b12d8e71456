"""The default holdout of a large network, which stops once the interval is tight."""

import numpy as np
import pytest

import swaylab
from elections import election
from swaylab.model.estimates import mean_of, share_of
from swaylab.study import holdout

GIANT = {"network": {"plugin": "erdos_renyi"}, "weights": {"p": 0.3}, "scenarios": 64}
GIANT |= {"solver": "degree", "budget": 12, "preferences": {"candidates": 2}}


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(holdout, "_SMALL", 1)


def test_a_small_network_is_scored_in_full():
    assert swaylab.run(**GIANT).holdout.scenarios == 10_000
    assert holdout.looks(2**18) == [10_000]


@pytest.mark.parametrize("objective", ["mov_constructive", "pov_constructive"])
def test_scoring_stops_at_the_first_tight_look_whatever_the_threads(large, objective):
    keys = GIANT | {"objective": objective}
    one, two = (swaylab.run(**keys, threads=threads) for threads in (1, 2))
    count = one.holdout.scenarios
    assert count < 10_000
    given = swaylab.run(**keys, holdout=count)
    value = given.value
    assert max(value.high - value.mean, value.mean - value.low) <= max(0.001 * value.mean, 0.005)
    assert (one.mov, one.pov) == (two.mov, two.pov)
    assert one.mov.mean == given.mov.mean
    assert one.mov.low == pytest.approx(min(given.mov.low, given.mov.mean * (1 - 3 / count)))
    earlier = [look for look in holdout.looks(9000) if look < count]
    assert bool(earlier) == (objective == "mov_constructive")
    for look in earlier:
        assert not holdout.tight(swaylab.run(**keys, holdout=look).mov, chance=False)


@pytest.mark.parametrize("seeds", [1, 4])
def test_an_interval_allows_for_a_collapse_though_all_seeds_hang_on_one_bridge(large, seeds):
    """The seeds reach a bridge, which sets off 50 voters and fails once in 2,500 times."""
    arcs = [(voter, (voter + 1) % 50, 1) for voter in range(50)] + [(50, 0, 0.9996)]
    arcs += [(51 + seed, 50, 1) for seed in range(seeds)]
    keys = election(arcs, [[1, 0]] * 50 + [[0, 1]] * (1 + seeds), 2) | {"scenarios": 1}
    keys |= {"solver": {"plugin": "fixed", "seeds": [f"v{51 + seed}" for seed in range(seeds)]}}
    results = [swaylab.run(**keys, random_seed=seed) for seed in range(8)]
    assert all(x.mov.low <= 99.96 <= x.mov.high for x in results)
    assert min(x.holdout.scenarios for x in results) == 768


def test_an_interval_allows_for_a_cascade_that_is_too_rare_to_be_seen():
    arcs = [(voter, (voter + 1) % 2000, 1) for voter in range(2000)] + [(2000, 0, 1e-4)]
    keys = election(arcs, [[1, 0]] * 2001, 2) | {"scenarios": 1, "holdout": 1000}
    result = swaylab.run(**keys, solver={"plugin": "fixed", "seeds": ["v2000"]})
    assert result.mov.mean == 2
    assert result.mov.high == pytest.approx(2 + 4000e-4)
    assert "v0" not in " ".join(result.notes)


def test_a_noisy_plan_and_a_given_holdout_are_scored_in_full(large):
    assert swaylab.run(solver="degree").holdout.scenarios == 10_000
    assert swaylab.run(**GIANT, holdout=9001).holdout.scenarios == 9001


def test_both_attacks_of_a_defended_run_meet_the_same_scenarios(large):
    keys = GIANT | {"defense": {"plugin": "degree", "budget": 150}}
    result = swaylab.run(**keys)
    assert result.holdout.scenarios > swaylab.run(**GIANT).holdout.scenarios
    exact = swaylab.run(**keys, holdout=result.holdout.scenarios)
    assert result.defense.without.mov.mean == exact.defense.without.mov.mean
    assert result.defense.reduction.mean == exact.defense.reduction.mean


@pytest.mark.parametrize(
    ("draw", "truth"),
    [
        (lambda rng: rng.normal(100, 2, 10_000), 100),
        (lambda rng: 102 - rng.exponential(2, 10_000), 100),
        (lambda rng: rng.normal(100, 1, 10_000) * (rng.random(10_000) > 0.005), 99.5),
        *((lambda rng, p=p: rng.random(10_000) < p, p) for p in (0.002, 0.006, 0.01, 0.97)),
    ],
)
def test_intervals_cover_the_truth_although_their_width_decides_when_to_stop(draw, truth):
    rng, covered = np.random.default_rng(0), []
    for values in (draw(rng) for _ in range(600)):
        chance = values.dtype == bool
        estimates = ((share_of if chance else mean_of)(values[:n]) for n in holdout.looks(10**8))
        for estimate in estimates:
            if holdout.tight(estimate, chance=chance):
                break
        covered.append(estimate.low <= truth <= estimate.high)
    assert np.mean(covered) > 0.925
