"""Opinion dynamics against their plain twins, and what a run then tells."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pytest

import swaylab
import twin
import twin_talks
from elections import (
    agrees,
    election,
    optimum,
    problem_of,
    random_election,
    random_parts,
    repeatable,
)
from swaylab.influence.dynamics.simulator import run_rounds
from swaylab.model.events import Event
from swaylab.report import audit_text, run_text
from swaylab.testing import check

NAMES = "voter", "majority", "friedkin_johnsen"
each = pytest.mark.parametrize("name", NAMES)


def listed(rankings):
    return [[c for c in ballot if c >= 0] for ballot in rankings.tolist()]


@each
@pytest.mark.parametrize(("voters", "candidates"), [(70, 2), (70, 4), (400, 7)])
def test_each_lane_of_a_kernel_ends_as_its_twin_does(name, voters, candidates):
    """The largest has over 256 ballots, and a hub whose counts need six digits."""
    arcs, ballots, _ = random_parts(1, voters, candidates, 3 * voters, short=True)
    arcs = [arc for arc in arcs if arc[1] != 9] + [(v, 9, 0.9) for v in range(10, 60)]
    keys = election(arcs, ballots, candidates) | {"attack.chance": 0.5, "attack": "extreme"}
    problem = problem_of(**keys, diffusion={"plugin": name, "steps": 3})
    initial, dynamics = problem.sample.scoring.simulator.initial, problem.world.dynamics
    ties, key = initial.law.ties, np.uint64(7)
    events = [Event("protect", [8]), Event("reach", np.arange(8), "attacker")]
    start = replace(initial.start(events, ties, key, initial.drawn(key), [()] * 64), steps=3)
    draws = dynamics.draw(ties, np.random.default_rng(0))
    table, rows = run_rounds(dynamics, start, draws, start.table, draws is not None)
    arcs = sorted(arcs if name == "majority" else twin_talks.scaled(arcs), key=lambda a: a[1::-1])
    rounds = np.random.SeedSequence(draws or 0).generate_state(3, np.uint64).tolist()
    for lane in (0, 21, 63):
        now, fixed = listed(start.rankings()[:, lane]), start.zealots[:, lane]
        if name == "friedkin_johnsen":
            opinions = [twin_talks.opinions(ballot, candidates) for ballot in now]
            now = twin_talks.averaged(arcs, now, np.where(fixed, 1, 0.2), 3, opinions)
        for step in rounds if name != "friedkin_johnsen" else ():
            old, live = list(now), ties.live(step) >> np.uint64(lane) & 1
            for voter in np.flatnonzero(~fixed).tolist():
                own = [(a[0], a[2], on) for a, on in zip(arcs, live, strict=True) if a[1] == voter]
                if name == "majority":
                    heard = [old[tail][0] for tail, _, on in own if on and old[tail]]
                    now[voter] = twin_talks.followed(old[voter], heard, candidates)
                    continue
                coin, ends = (
                    twin_talks.voter_coin(step, voter, lane),
                    np.cumsum([a[1] for a in own]),
                )
                picked = [tail for (tail, *_), end in zip(own, ends, strict=True) if coin <= end]
                now[voter] = (picked and old[picked[0]]) or old[voter]
        assert listed(table[rows[:, lane]]) == now


@pytest.mark.parametrize("name", NAMES[:2])
@pytest.mark.parametrize("attack", ["extreme", "abstain"])
def test_short_ballots_and_non_voters_fare_as_in_enumeration(name, attack):
    arcs, ballots, _ = random_parts(2, voters=5, candidates=4, arcs=9, short=True)
    ballots[3], seed = [], 2
    ballots[seed] = [1, 2]
    keys = election(arcs, ballots, 4) | {"diffusion": {"plugin": name, "steps": 2}, "rule": "borda"}
    result = swaylab.run(**keys, attack=attack, solver={"plugin": "fixed", "seeds": [f"v{seed}"]})

    def ends(seeds):
        start = [twin.whole(ballot, 4) for ballot in ballots]
        start = [twin.edit(b, attack, 0, True, 4) if v in seeds else b for v, b in enumerate(start)]
        weights = twin_talks.scaled(arcs) if name == "voter" else arcs
        law = twin_talks.talk(name, weights, start, seeds, 2, 4)
        scores = np.array([twin.scores(final, "borda", 4) for _, final in law], float)
        chances = np.array([chance for chance, _ in law])
        return chances @ (scores[:, 0] - scores[:, 1:].max(axis=1)), chances @ scores

    assert agrees(result.mov, ends({seed})[0] - ends(set())[0]) and result.mov.mean
    for side, seeds in ((result.talk.without, set()), (result.talk.attacked, {seed})):
        assert [*side.scores.values()] == pytest.approx(ends(seeds)[1], abs=0.15)


@pytest.mark.parametrize("rule", ["plurality", "borda", "maximin", "runoff", "instant_runoff"])
def test_ballots_that_nobody_held_are_counted_as_if_they_had_been_cast(rule):
    arcs, ballots, _ = random_parts(4, voters=30, candidates=6, arcs=90, short=True)
    keys = {"rule": rule, "objective": "pov_constructive", "attack": "extreme"}
    problem = problem_of(**election(arcs, ballots, 6), **keys, diffusion="friedkin_johnsen")
    plans, wins = [list(range(size)) for size in range(12)], set()
    for plan, ends in zip(plans, problem.sample.compare(plans), strict=True):
        first = [twin.whole(ballot, 6) for ballot in ballots]
        first = [
            twin.edit(b, "extreme", 0, True, 6) if v in plan else b for v, b in enumerate(first)
        ]
        anchors = [1 if v in plan or not first[v] else 0.2 for v in range(30)]
        opinions = [twin_talks.opinions(ballot, 6) for ballot in first]
        final = twin_talks.averaged(twin_talks.scaled(arcs), first, anchors, 10, opinions)
        cast = problem_of(**election([], final, 6), **keys).election.before
        assert ends.success[0] == cast.success[0] == ends.success[-1]
        assert ends.scores[0] == pytest.approx(cast.scores[0], nan_ok=True)
        wins.add(ends.success[0])
    assert wins == {False, True}


def test_ratings_are_the_opinions_and_an_edit_deals_them_out(tmp_path):
    """Bob hears Ann alone, and ends with a third of his own opinions and two thirds of hers."""
    (tmp_path / "edges.csv").write_text("source,target\nann,bob\n")

    def scores(ann, bob, seeds=()):
        rows = f"voter,A,B,C\nann,{ann}\nbob,{bob}\ncy,10,110,60\n"
        (tmp_path / "ballots.csv").write_text(rows)
        result = swaylab.run(
            network={"plugin": "file", "path": tmp_path / "edges.csv", "directed": True},
            preferences={"plugin": "file", "path": tmp_path / "ballots.csv", "layout": "ratings"},
            weights="in_degree",
            diffusion={"plugin": "friedkin_johnsen", "stubbornness": 1 / 3},
            attack="extreme",
            target="C",
            solver={"plugin": "fixed", "seeds": list(seeds)},
        )
        return [*result.holdout.scores.values()]

    assert scores("90,20,10", "40,60,10") == [2, 1, 0]
    assert scores("52,50,10", "40,60,10") == [1, 2, 0]
    assert scores("90,20,10", "40,60,30", ["ann"]) == [0, 1, 2]
    assert scores("52,50,10", "90,60,30", ["ann"]) == [1, 1, 1]


def test_a_policy_acts_after_ties_are_added_and_weights_are_scaled_down():
    keys = election([(0, 2, 1.0)], [[1, 0]] * 3, 2) | {"diffusion": {"plugin": "voter", "steps": 1}}
    lever = {"plugin": "add_ties", "sources": ["v1"], "p": 1}
    problem = problem_of(**keys, lever=lever, scenarios=8192).changed(weight_factor=0.5)
    plan = problem.moves.find([{"from": "v1", "to": "v2"}])
    assert problem.sample.value(plan) == pytest.approx(2 * 0.25, abs=0.04)


@pytest.mark.parametrize("more", [{}, {"diffusion.zealots": False}, {"rival": "degree"}], ids=str)
def test_computed_gains_under_the_voter_model_are_those_of_simulation(more):
    keys = random_election(3, voters=12, arcs=30, short=True) | {"diffusion": "voter"} | more
    keys |= {"diffusion.steps": 4, "attack": "extreme", "scenarios": 16_384}
    problem = problem_of(**keys | ({"rival.budget": 1} if "rival" in more else {}))
    gains = problem.gains(worth := problem.slopes(), [3])
    moves = gains.leaders(4).tolist()
    totals = problem.sample.totals([[3], *([3, move] for move in moves)], worth)
    assert [*map(gains.rate, moves)] == pytest.approx(totals[1:] - totals[0], rel=0.05, abs=0.03)


MODELS = [
    {},
    {"rule": "borda", "diffusion.zealots": False, "attack": "extreme"},
    {"rule": "copeland", "objective": "pov_destructive"},
    {"lever": {"plugin": "add_ties", "sources": ["v0"], "p": 1}},
    {"lever": "cut_ties"},
]


@each
@pytest.mark.parametrize("model", MODELS, ids=str)
def test_search_nears_the_samples_optimum_where_it_cannot_try_every_plan(name, model):
    keys = random_election(5, voters=24, arcs=40, chances=(1.0,)) | {"diffusion": name} | model
    keys |= {"diffusion.steps": 3, "budget": 2, "scenarios": 64, "holdout": 64, "threads": 1}
    found = swaylab.run(**keys, solver={"validation": 0}).sample.value
    assert found >= 0.97 * optimum(problem_of(**keys))


@each
def test_a_seed_whose_ballot_stays_the_same_is_still_a_zealot(name):
    """Nobody has A second, so no edit changes the count. But the hub need not be talked round."""
    arcs = [(0, 1, 1.0)] + [(1, leaf, 1.0) for leaf in range(2, 30)]
    keys = election(arcs, [[1, 2, 0], [0, 1, 2], *[[2, 1, 0]] * 28], 3) | {"diffusion": name}
    result = swaylab.run(**keys, budget=1, holdout=64)
    assert (result.seeds, result.pov.mean, result.baseline.pov.mean) == (("v1",), 1, 0)
    assert result.holdout.persuaded.mean == 29


@each
def test_results_do_not_depend_on_the_threads(name):
    keys = {"network.voters": 300, "diffusion": name, "attack.chance": 0.7, "budget": 2}
    keys |= {"solver.effort": 0.02, "holdout": 500}
    assert repeatable(swaylab.run(**keys, threads=1)) == repeatable(swaylab.run(**keys, threads=3))


def words(sections):
    return " ".join(str(block) for section in sections for block in section.blocks)


@pytest.mark.parametrize("rule", ["plurality", "instant_runoff"])
def test_runs_and_audits_show_the_count_before_and_after_the_talk(rule, tmp_path):
    arcs = [(0, leaf, 1.0) for leaf in (1, 2)] + [(2, 3, 1.0), (3, 4, 1.0)]
    keys = election(arcs, [[1, 0], *[[0, 1]] * 4], 2) | {"objective": "pov_constructive"}
    keys |= {"diffusion": {"plugin": "majority", "steps": 3}, "rule": rule, "output": tmp_path}
    result, audit = swaylab.run(**keys, budget=1), swaylab.audit(**keys)
    assert (audit.tipping_budget, audit.impossible, audit.certified) == (1, False, None)
    for found, text in ((result, run_text), (audit, audit_text)):
        assert found.talk.without.by_round["A"] == (4, 2, 1, 0)
        assert found.talk.attacked.by_round["A"] == (5, 5, 5, 5)
        assert "'A (target)', '4', '0.0', '5.0'" in words(text.summary(found))
        assert "Voters talk for 3 rounds" in words(text.summary(found))
        assert type(found).load(tmp_path) == found
        assert len(found.plot("rounds").axes[0].lines) == 4


def test_a_run_says_when_it_uses_fewer_scenarios(monkeypatch):
    monkeypatch.setattr("swaylab.study.holdout.WORK", 1)
    result = swaylab.run(**random_election(0), diffusion="voter", solver="degree")
    assert result.holdout.scenarios == 128
    assert "on 128 fresh scenarios, not 10,000" in " ".join(result.notes)


@dataclass(frozen=True)
class Bots(swaylab.Lever):
    def moves(self, campaign, context):
        return swaylab.Moves(campaign.network, {"name": ["x"]}, reaches=[[0, 1]], step=1)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"diffusion.stubbornness": "firm"}, "between 0 and 1; voter 'v2' has 1.5"),
        ({"diffusion.stubbornness": "some"}, "Voter 'v1' has no 'some'"),
        ({"diffusion.stubbornness": -0.1}, "diffusion.stubbornness must lie between 0 and 1"),
        ({"diffusion.steps": -1}, "diffusion.steps must be from 0 to"),
        ({"defense": "degree", "defense.spreads": True}, "no message travels, so it cannot take a"),
        ({"lever": Bots()}, "cannot take moves that reach voters over a tie"),
        *(
            ({"solver": name}, f"solver={name} cannot take this problem: it needs a message that")
            for name in ("ris", "highs")
        ),
    ],
    ids=str,
)
def test_what_is_bad_or_undefined_is_refused_by_name(keys, said):
    given = random_election(0, voters=3, arcs=2)
    attributes = {"firm": ("0", "1", "1.5"), "some": ("0", "", "1")}
    given["network"] = replace(given["network"], attributes=attributes)
    with pytest.raises(swaylab.SwaylabError, match=re.escape(said)):
        swaylab.run(**given, diffusion="friedkin_johnsen", **keys)


def rolled(start):
    return np.where(start.zealots, start.ballots, np.roll(start.ballots, start.steps, axis=0))


@pytest.mark.parametrize(
    ("run", "said"),
    [
        (lambda start: np.roll(start.ballots, 1, axis=0), "it changed a zealot"),
        (lambda start: start.ballots[1:], "not rows of the table"),
        (lambda start: start.ballots + 200, "must hold numbers from 0 to"),
        (lambda start: start.rankings().clip(0, 1), "lists a candidate twice"),
        (lambda start: start.ranked(start.opinions() * np.nan), "an opinion is NaN"),
        (lambda start: rolled(replace(start, steps=2)), "must run `start.steps` rounds"),
        (
            lambda start: rolled(replace(start, steps=start.steps * start.ballots.shape[1])),
            "a lane must not depend on the others",
        ),
    ],
)
def test_a_broken_dynamics_fails_its_contract(run, said):
    @dataclass(frozen=True)
    class Broken(swaylab.Dynamics):
        """It has one fault."""

        def run(self, start, draws):
            return run(start)

    with pytest.raises(AssertionError, match=said):
        check(Broken(), solver="degree")
