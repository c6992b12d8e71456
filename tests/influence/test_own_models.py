"""A user's process, reaction and objective, against enumeration; and their mistakes, by name."""

from collections import Counter
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np
import pytest

import swaylab
import twin
import twin_runs
from elections import agrees, election, every_plan, problem_of
from recipes import PAGE

TIES = [(0, 1), (0, 2), (1, 3), (2, 3), (7, 3), (3, 4), (5, 4), (4, 6), (1, 6), (7, 2), (6, 8)]
BALLOTS = [[1, 0]] * 9


def margin(sides):
    """All begin with B, whom the rival is for too."""
    return 2 * Counter(sides.values())["attacker"] - len(BALLOTS)


def under_thresholds(events, ties):
    """The expected margin. With at most three neighbors, only these bands of shares differ."""
    bands = [(0.2, (1 / 3 - 0.1) / 0.5), (0.4, (1 / 6) / 0.5), (0.55, 0.1 / 0.5)]
    heard, total = Counter(head for _, head in ties), 0
    several = [voter for voter, count in heard.items() if count > 1]
    for draw in product(bands, repeat=len(several)):
        shares = {voter: share for voter, (share, _) in zip(several, draw, strict=True)}

        def takes(voter, arcs, shares=shares):
            return len(arcs) / heard[voter] > shares.get(voter, 0)

        total += prod(p for _, p in draw) * margin(twin_runs.race(ties, events, takes, 9))
    return total


def test_the_cookbooks_thresholds_meet_a_rival_a_warning_and_cut_ties():
    keys = election([(*tie, 1) for tie in TIES], BALLOTS, 2) | {
        "diffusion": PAGE["Threshold"](),
        "lever": {"plugin": "cut_ties", "sources": ["v0"]},
        "rival": {"plugin": "fixed", "seeds": ["v7"]},
        "budget": 2,
    }
    warning = {"plugin": "fixed", "voters": ["v5"], "spreads": True}
    result = swaylab.run(**keys, defense=warning, holdout=20_000)
    events = [(0, "reach", 0, "attacker"), (0, "reach", 7, "rival"), (0, "reach", 5, "warning")]
    exact = {
        plan: under_thresholds(events, [tie for tie in TIES if tie not in plan])
        for plan in every_plan(TIES, 2)
    }
    found = {(int(move["from"][1:]), int(move["to"][1:])) for move in result.moves}
    own = next(value for plan, value in exact.items() if set(plan) == found)
    assert own == pytest.approx(max(exact.values())) and own > exact[()] + 1
    assert agrees(result.baseline.margin, exact[()]) and agrees(result.mov, own - exact[()])
    for left_out in (1, 2):  # each of the other sides matters here
        assert under_thresholds(events[:left_out] + events[left_out + 1 :], TIES) > exact[()] + 0.2


def test_the_cookbooks_fact_check_starts_where_the_message_is_noticed():
    arcs, hubs = [(*tie, 0.7) for tie in TIES], (0, 1, 7, 2, 3)

    def react(step, holders):
        noticed = list(holders.values()).count("attacker") >= 2
        return [(step + 1, "reach", hub, "warning") for hub in hubs if noticed]

    def exact(react):
        ends = (
            (twin_runs.race(live, [(0, "reach", 0, "attacker")], lambda *_: True, 9, react), p)
            for live, p in twin.every_live_graph(arcs)
        )
        return sum(p * (margin(sides) + len(BALLOTS)) for sides, p in ends)

    keys = election(arcs, BALLOTS, 2) | {"solver": {"plugin": "fixed", "seeds": ["v0"]}}
    result = swaylab.run(**keys, reaction=PAGE["FactCheck"](2, len(hubs)), holdout=20_000)
    assert agrees(result.mov, exact(react)) and exact(react) < exact(None) - 1


def test_the_cookbooks_quiet_win_passes_over_the_seed_who_reaches_most():
    arcs = [(0, voter, 1) for voter in range(1, 9)] + [(1, voter, 1) for voter in range(2, 6)]
    keys = election(arcs, BALLOTS, 2) | {"budget": 1, "holdout": 64}
    results = [swaylab.run(**keys, objective=PAGE["QuietWin"](most)) for most in (4, 5)]
    assert [result.value.mean for result in results] == [0, 1] and results[1].seeds == ("v1",)


@pytest.mark.parametrize("diffusion", ["icm", PAGE["Threshold"](), "voter"], ids=str)
def test_outcomes_hold_the_plan_its_cost_and_how_many_it_reached(diffusion):
    keys = election([(0, 1, 1), (1, 2, 1)], BALLOTS[:5], 2) | {"budget": 2}
    outcomes = problem_of(**keys, diffusion=diffusion).sample.outcomes([0, 4])
    assert (outcomes.plan.tolist(), outcomes.cost, {*outcomes.reached}) == ([0, 4], 2, {4})


@dataclass(frozen=True)
class Does(swaylab.Reaction):
    react: object

    def prepare(self, problem, context):
        return self.react


@dataclass(frozen=True)
class Steps(swaylab.Diffusion):
    process: object

    def prepare(self, network, weights, context):
        return self.process


def alone(**keys):
    given = election([(0, 1, 0.5)], BALLOTS, 2) | {"solver": {"plugin": "fixed", "seeds": ["v0"]}}
    return swaylab.run(**given | {"holdout": 20_000} | keys)


def test_a_reactions_chances_fall_for_each_voter_and_each_event():
    def twice(progress):
        return [swaylab.Event("reach", [7, 8], "attacker", chance=[0.5, 0.2])] * (progress.step < 2)

    result = alone(reaction=Does(twice))
    assert agrees(result.baseline.margin, 2 * (0.75 + 0.36) - 9) and agrees(result.mov, 2 * 1.5)


def test_a_process_with_retries_goes_on_until_the_deadline_and_needs_one():
    def step(rng, now):
        return now.ties.summed(now.heard & (rng.random(now.heard.shape) < 0.001)) > 0

    keys = {"diffusion": Steps(swaylab.Process(step, lambda ties, rng: rng, retries=True))}
    assert agrees(alone(**keys, **{"diffusion.steps": 60}).mov, 2 * (2 - 0.999**60))
    with pytest.raises(swaylab.SwaylabError, match=r"diffusion\.steps"):
        alone(**keys)


@pytest.mark.parametrize(
    ("event", "said"),
    [
        (("reach", [1]), "must be a swaylab.Event"),
        (swaylab.Event("reach", [1]), "The side of reach"),
        (swaylab.Event("silence", [99]), "numbered 0 to 8"),
        (swaylab.Event("silence", [1], step=1), "Step 1 is over"),
        (swaylab.Event("silence", [1], chance=0.5), "Only reach and add take a chance"),
        (swaylab.Event("reach", [1], "attacker", message=1), "numbered 0 to 0"),
        (swaylab.Event("reach", [1], "attacker"), "goes on though nothing spreads"),
    ],
)
def test_a_reactions_mistake_is_named(event, said):
    with pytest.raises(swaylab.SwaylabError, match=said):
        alone(reaction=Does(lambda progress: [event]), holdout=64)


def test_a_step_of_the_wrong_shape_is_named():
    with pytest.raises(swaylab.SwaylabError, match=r"its step gave bool\(9,\)"):
        alone(diffusion=Steps(swaylab.Process(lambda _, now: np.zeros(9, bool))))
