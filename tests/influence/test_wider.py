"""Races, lotteries and levers, scenario by scenario, against plain Python on the same draws."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest

import swaylab
import twin
from elections import election, live_graphs, problem_of, random_parts, repeatable
from swaylab.influence.cascade.forward import ForwardGains
from swaylab.influence.gains import Query
from swaylab.model.coins import BALLOTS, LINKS
from wider import (
    COUNT,
    COVERAGES,
    COVERAGES_IN_TIME,
    IN_TIME,
    MODELS,
    NAMES,
    RIVAL,
    UNCERTAIN,
    VOTERS,
    WARNING,
    keys_of,
)

coin = cache(lambda key, number, lane: twin.coin(key, number, lane) / 2**64)


def ending(keys, casts, problem, plan, live, scenario):
    """The margin in one scenario, from a plain race and a recount."""
    world, moves, network = problem.world, problem.moves, problem.network
    key, lane = int(problem.sample.keys[scenario // 64]), scenario % 64

    def rows(parts, offset=None):
        return [
            (move, item)
            for row, (move, item) in enumerate(zip(*(x.tolist() for x in parts), strict=True))
            if move in plan
            and (offset is None or coin(key ^ int(LINKS), offset + row, lane) < moves.chance[move])
        ]

    cut = {(network.tails[arc], network.heads[arc]) for _, arc in rows(moves.cuts)}
    silent = {voter for _, voter in rows(moves.silences)} - set(world.protected)
    live = [arc for arc in live if arc not in cut and arc[0] not in silent]
    live += [tuple(tie) for _, tie in rows(moves.adds, len(moves.reaches.moves))]
    warners, closed = (world.protected, ()) if world.warns else ((), world.protected)
    others = [(0, "warning", v) for v in warners] + [(0, "rival", v) for v in world.rivals]
    races = []
    for message in range(max(len(moves.messages), 1)):
        own = [(0, "attacker", voter) for voter in moves.sources if message == 0]
        own += [
            (moves.step, "attacker", voter)
            for move, voter in rows(moves.reaches, 0)
            if moves.sends[move] == message
        ]
        races.append(twin.race(live, others + own, world.steps, closed))

    uncertain, ballots = any(len(own) > 1 for own in casts), []
    heard = [("for:B", lambda v: all(race.get(v) == "rival" for race in races))] * ("rival" in keys)
    heard += [
        (text, lambda v, race=race: race.get(v) == "attacker")
        for text, race in zip(moves.messages or ["for:A"], races, strict=True)
    ]
    for voter, own in enumerate(casts):

        def pick(layer, options, otherwise, voter=voter):
            drawn = coin(key ^ int(BALLOTS) * (2 * layer + 1) % 2**64, voter, lane)
            ends = np.cumsum([chance for chance, _ in options])
            return next(
                (o for end, (_, o) in zip(ends, options, strict=True) if drawn < end), otherwise
            )

        ballot = own[0][1]
        if len(own) > 1:
            ballot = pick(0, [own[1], (1 - own[0][0] - own[1][0], [])], ballot)
        for layer, (text, reaches) in enumerate(heard, uncertain):
            if reaches(voter):
                graded = [(0.5 - 0.25, 1), (0.25 - 0.5 / 3, 2), (0.5 / 3, 3)]
                steps = graded if keys.get("attack") == "graded" else [(1, 1)]
                places = pick(layer, [(p * keys.get("attack.chance", 1), j) for p, j in steps], 0)
                aim = NAMES.index(text[-1]), text.startswith("for")
                ballot = twin.edit(twin.whole(ballot, 4), "shift", *aim, 4, places)
        ballots.append(ballot)
    scores = twin.scores(ballots, "borda", 4)
    return scores[0] - max(scores[1:])


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("model", MODELS)
def test_each_scenario_ends_as_in_a_plain_simulation(model, seed):
    keys, casts = keys_of(MODELS[model], seed)
    problem = problem_of(**keys).changed(protected=[5])
    graphs = live_graphs(problem)
    plan = np.random.default_rng(seed).permutation(problem.eligible.copy())[:4].tolist()
    after, before = (
        np.array([ending(keys, casts, problem, p, live, s) for s, live in enumerate(graphs)])
        for p in (plan, [])
    )
    outcomes = problem.sample.outcomes(plan)
    assert outcomes.margin.tolist() == after.tolist()
    assert outcomes.gain.tolist() == (after - before).tolist()
    assert (after != before).any() or model in ("no steps", "cuts")


@pytest.mark.parametrize(
    "model",
    [*COVERAGES, *COVERAGES_IN_TIME, *UNCERTAIN, "messages by chance", "messages in a race"],
)
@pytest.mark.parametrize("merge", [True, False])
def test_reach_groups_add_up_to_what_simulation_finds(model, merge):
    problem = problem_of(**keys_of((MODELS | IN_TIME | UNCERTAIN)[model], 3)[0], budget=9).changed(
        protected=[5]
    )
    if model.startswith("messages"):
        problem = problem.holding([0, 5, 10, 26], message=1)
    sample, pool, leads = problem.sample, problem.eligible, problem.election.leads
    groups, rng = sample.live.groups(pool, merge=merge), np.random.default_rng(0)
    scenario = np.repeat(np.arange(COUNT), np.diff(groups.starts))
    for size in (1, 1, 2, 4):
        chosen = rng.permutation(len(pool))[:size]
        direct = groups.reached_by[:, chosen].sum(axis=1) > 0
        hit = direct | (groups.below_hub & direct[groups.starts[scenario]])
        found = problem.election.leads_in(sample.outcomes([]).scores)
        np.add.at(found, scenario, hit[:, None] * (groups.sizes @ leads.effects))
        wanted = problem.election.leads_in(sample.outcomes(pool[chosen]).scores)
        assert found == pytest.approx(wanted, rel=0, abs=1e-8 * (model in UNCERTAIN))


@pytest.mark.parametrize("model", COVERAGES_IN_TIME)
def test_reverse_sets_value_a_plan_in_time_as_simulation_does(model):
    keys = keys_of(IN_TIME[model], 1)[0] | {"scenarios": 20_000}
    problem, rng = problem_of(**keys).changed(protected=[5]), np.random.default_rng(0)
    values = problem.election.leads.effects[:, 0]
    for size in (1, 2, 4):
        plan = rng.permutation(problem.eligible.copy())[:size]
        sets = problem.reverse_sets(np.ones(VOTERS), rng)
        sets.grow(200_000, until=plan[: size // 2])
        found = sets.weights(problem.election.worth(values)) @ sets.holding(plan)
        none, own = problem.sample.totals([(), plan], values)
        assert found == pytest.approx(own - none, abs=0.06)


def any_ties(tmp_path):
    rows = [f"v{a},v{b}" for a in range(0, VOTERS, 2) for b in range(VOTERS) if a != b]
    (tmp_path / "ties.csv").write_text("\n".join(["from,to", *rows]))
    return {"plugin": "add_ties", "sources": ["v0"], "ties": tmp_path / "ties.csv", "p": 1}


@dataclass(frozen=True)
class Silence(swaylab.Lever):
    """A move silences a voter."""

    def moves(self, campaign, context):
        network = campaign.network
        return swaylab.Moves(network, {"voter": network.ids}, silences=np.arange(VOTERS))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    "lever",
    [
        "cut_ties",
        "silence",
        "add_ties",
        "add_ties in time",
        "seeds",
        "forgetting",
        "log",
        "late ties",
    ],
)
def test_a_forward_gain_is_the_one_that_simulation_finds_where_it_claims_to_be_exact(
    lever, seed, tmp_path
):
    model = {
        "cut_ties": {"lever": "cut_ties"},
        "silence": {"lever": Silence()},
        "add_ties": {"lever": any_ties(tmp_path)},
        "add_ties in time": {"lever": any_ties(tmp_path), "diffusion.steps": 3} | WARNING,
        "seeds": {"diffusion.steps": 2},
        "forgetting": {"diffusion.steps": 3, "lever.at": [0, 3], "attack.memory": 0, "rival.at": 2},
        "log": IN_TIME["log, late and shared"],
        "late ties": {"lever": any_ties(tmp_path), "lever.at": [2, 3], "diffusion.steps": 4},
    }[lever]
    keys = keys_of(model | ({} if lever in ("add_ties", "log") else RIVAL), seed)[0]
    problem = problem_of(**keys | {"scenarios": 128}).changed(protected=[5])
    plan, others = problem.eligible[:2].tolist(), problem.eligible[2:]
    ends = problem.sample.compare([plan, *([*plan, move] for move in others)])
    leads = np.array([problem.election.leads_in(end.scores)[:, 0].mean() for end in ends])
    gains = ForwardGains(problem.sample, Query(problem.election.leads.effects[:, 0], exact=True))
    for move in plan:
        gains.add(move)
    gains.leaders(1)
    assert [gains.rate(move) for move in others] == pytest.approx(leads[1:] - leads[0])
    assert np.ptp(leads) > 0


@pytest.mark.parametrize("model", ["three sides", "messages by chance", "cuts", "channels"])
def test_threads_change_nothing(model):
    keys = keys_of(MODELS[model], 0)[0] | {"budget": 3, "holdout": 300, "defense.budget": 1}
    one, two = (repeatable(swaylab.run(**keys, threads=threads)) for threads in (1, 2))
    assert one == two


@pytest.mark.parametrize("steps", range(4))
def test_complex_contagion_stops_at_its_deadline(steps):
    diffusion = {"plugin": "complex_contagion", "steps": steps}
    keys = election(*random_parts(1, voters=20, arcs=130))
    problem, wanted = problem_of(**keys, diffusion=diffusion, scenarios=COUNT), np.zeros(20)
    for live in live_graphs(problem):
        wanted[list(twin.reach(live, range(4), exposures=2, steps=steps))] += 1
    assert (problem.sample.chances(range(4)) * COUNT).round().tolist() == wanted.tolist()
