"""Each pair of features meets in a run that agrees with the plain twin, or is refused by name."""

import json
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

import swaylab
import twin
from elections import numbers, problem_of
from swaylab.config.settings import resolve
from swaylab.study.session import Session
from twin_runs import Scenario, takedown
from wider import (
    FROM_SOURCES,
    MESSAGES,
    RIVAL,
    VOTERS,
    Channels,
    Everything,
    as_log,
    keys_of,
    priced,
)

SCENARIOS = 10
TALKS = "voter", "majority", "friedkin_johnsen"


@dataclass(frozen=True)
class Threshold(swaylab.Diffusion):
    def prepare(self, network, weights, context):
        def step(thresholds, now):
            return now.ties.summed(now.heard * now.ties.weights[:, None]) > thresholds

        return swaylab.Process(step, lambda ties, rng: rng.random((ties.voters, 64)))


@dataclass(frozen=True)
class Whole(swaylab.Diffusion):
    """The independent cascade, as a spread that cannot be stepped."""

    def prepare(self, network, weights, context):
        class Opaque(swaylab.Spread):
            reach = staticmethod(swaylab.LiveArcs(network, weights).reach)

        return Opaque()


@dataclass(frozen=True)
class BribeOrSeed(swaylab.Lever):
    def moves(self, campaign, context):
        each, nobody = [[voter] for voter in range(VOTERS)], [[]] * VOTERS
        labels = {"move": np.arange(2 * VOTERS)}
        return swaylab.Moves(campaign.network, labels, reaches=each + nobody, sways=nobody + each)


class Stayaways(swaylab.Uncertainty):
    """Turnouts of 0 to 2 in two groups, so that the twin can count whole ballots."""

    def worlds(self, campaign, context):
        def draw(rng, count):
            return swaylab.Factors(turnout=rng.integers(3, size=(count, 2, 4)))

        return swaylab.Worlds(draw, groups=np.arange(VOTERS) % 2)


def meddling(step, holders):
    """Each effect, on voters who depend on the scenario."""
    taken = sorted(voter for voter, side in holders.items() if side == "attacker")
    if step > 1 or not taken:
        return []
    one, far = taken[-1], (sum(taken) + 1) % VOTERS
    return [
        (step + 1, "silence", taken[0], None),
        (step + 1, "protect", (far + 1) % VOTERS, None),
        (step + 1, "reach", (far + 2) % VOTERS, "warning" if step else "rival"),
        (step + 2, "reach", (far + 3) % VOTERS, "attacker"),
        (step + 1, "sway", one, "rival"),
        (step + 1, "add", (one, far, 1.0, True), None),
        *((step + 1, "cut", (one, head), None) for head in range(0, VOTERS, 2)),
    ]


@dataclass(frozen=True)
class LaneByLane(swaylab.Reaction):
    """Asks a plain function about each scenario."""

    plain: object

    def prepare(self, problem, context):
        def react(progress):
            held = {side: progress.holders(side) for side in ("warning", "rival", "attacker")}
            rows = {}
            for lane in range(64):
                own = {
                    v: side for side in held for v in np.flatnonzero(held[side][:, lane]).tolist()
                }
                for step, effect, item, side in self.plain(progress.step, own):
                    lanes = rows.setdefault((effect, side, step), {})
                    lanes.setdefault(item[:2] if effect == "add" else item, [0] * 64)[lane] = 1
            for (effect, side, step), lanes in rows.items():
                yield swaylab.Event(effect, [*lanes], side, step, [*lanes.values()])

        return react


LEVERS = {
    "seeds": {},
    "priced": {},
    "messages": MESSAGES,
    "add_ties": FROM_SOURCES,
    "cut_ties": {"lever": {"plugin": "cut_ties", "sources": ["v0"]}},
    "channels": {"lever": Channels()},
    "everything": {"lever": Everything()},
    "bribes": {"lever": BribeOrSeed()},
}
FEATURES = {
    "diffusion": ("icm", "lt", "complex_contagion", "threshold", "whole", "contacts", *TALKS),
    "lever": tuple(LEVERS),
    "rule": ("plurality", "borda", "veto", "copeland", "maximin", "instant_runoff", "districts"),
    "attack": ("shift", "graded", "extreme", "abstain"),
    "defense": ("none", "fixed", "warning", "literacy", "takedown"),
    "reaction": (None, takedown, meddling),
    "solver": ("search", "greedy", "degree"),
    "rival": (False, True),
    "steps": (None, 2),
    "at": ((0,), (0, 2), (1,)),
    "rival_at": (0, 1),
    "memory": (1, 0.7),
    "sharing": (1, 0.7),
    "chance": (1, 0.6),
    "uncertain": (False, True),
    "turnout": (False, True),
    "counted": (False, True),
    "constructive": (True, False),
    "knowledge": ("full", "partial"),
}
WHOLE = "diffusion", "whole"
REFUSED = {
    (WHOLE, ("steps", 2)): "a deadline",
    (WHOLE, ("rival", True)): "a rival",
    (WHOLE, ("defense", "warning")): "a warning",
    **{
        (WHOLE, ("lever", lever)): "a lever that changes ties or reaches voters by chance"
        for lever in ("add_ties", "cut_ties", "channels", "everything")
    },
    **{
        (("diffusion", name), ("reaction", reaction)): "a reaction"
        for name, reaction in product(("whole", *TALKS), (takedown, meddling))
    },
    **{(("diffusion", name), ("defense", "warning")): "a warning" for name in TALKS},
    **{(("diffusion", name), ("lever", "everything")): "over a tie, at step 1" for name in TALKS},
    **{(("diffusion", name), ("defense", "takedown")): "a reaction" for name in ("whole", *TALKS)},
    **{(WHOLE, ("at", at)): "a start after step 0" for at in ((0, 2), (1,))},
    **{(("diffusion", name), ("memory", 0.7)): "forgetting" for name in ("whole", *TALKS)},
    **{(("diffusion", name), ("sharing", 0.7)): "pass nothing on" for name in ("whole", *TALKS)},
    (("steps", None), ("memory", 0.7)): "needs a deadline",
}
# A reaction sees all of the attacker's messages at once, where the twin runs one after the other.
APART = {(("lever", "messages"), ("reaction", reaction)) for reaction in (takedown, meddling)}
APART.add((("lever", "messages"), ("defense", "takedown")))


def pairs_of(model):
    return set(combinations([(name, model[name]) for name in FEATURES if name in model], 2))


@cache
def covering():
    """Models that between them have every pair that is not refused, found greedily."""
    values = [(name, value) for name, own in FEATURES.items() for value in own]
    left = dict.fromkeys(
        p for p in combinations(values, 2) if p[0][0] != p[1][0] and p not in REFUSED
    )
    models = []
    while left:
        model = dict(next(iter(left)))
        model |= {"steps": 2} if model.get("memory") == 0.7 else {}
        for name in (name for name in FEATURES if name not in model):
            tries = [pairs_of(model | {name: value}) for value in FEATURES[name]]
            merits = [-1 if own & REFUSED.keys() else len(own & left.keys()) for own in tries]
            model[name] = FEATURES[name][np.argmax(merits)]
        models.append(model)
        left = dict.fromkeys(pair for pair in left if pair not in pairs_of(model))
    return models


def built(model, seed):
    """The keys of the run, each voter's ballots, and their votes."""
    keys, casts = keys_of(LEVERS[model["lever"]] | {"uncertain": model["uncertain"]}, seed)
    keys = as_log(keys) if model["diffusion"] == "contacts" else keys
    keys = priced(keys) if model["lever"] == "priced" else keys
    network, ballots, votes = keys["network"], keys["preferences"], np.ones(VOTERS, int)
    wards = {"ward": tuple(str(voter % 3) for voter in range(VOTERS))}
    keys["network"] = replace(network, attributes={**network.attributes, **wards})
    if model["counted"]:
        votes = np.arange(VOTERS) % 3 + 1
        owners = numbers(ballots.voters) if ballots.voters else slice(None)
        keys["preferences"] = replace(ballots, counts=votes[owners])
    diffusion, rule, guarded = (
        model["diffusion"],
        model["rule"],
        {"plugin": "fixed", "voters": ["v5"]},
    )
    measure = "pov" if model["rule"] == "instant_runoff" else "mov"
    keys |= {
        "diffusion": {"threshold": Threshold(), "whole": Whole()}.get(diffusion, diffusion),
        "rule": {"districts": {"plugin": "districts", "attribute": "ward"}}.get(rule, rule),
        "attack": {"plugin": model["attack"], "chance": model["chance"]},
        "defense": {
            "fixed": guarded,
            "warning": guarded | {"spreads": True},
            "takedown": {"plugin": "takedown", "after": 3},
        }.get(model["defense"], model["defense"]),
        "reaction": LaneByLane(model["reaction"]) if model["reaction"] else "none",
        "solver": {"plugin": "search", "effort": 0.001}
        if model["solver"] == "search"
        else model["solver"],
        "objective": f"{measure}_{'constructive' if model['constructive'] else 'destructive'}",
        "knowledge": {"plugin": "partial", "ties": 0.5, "ballots": 0.5}
        if model["knowledge"] == "partial"
        else "full",
        **(RIVAL if model["rival"] else {"rival.message": "for:B"}),
        **({} if model["steps"] is None else {"diffusion.steps": model["steps"]}),
        "uncertainty": Stayaways() if model["turnout"] else "none",
        "lever.at": model["at"],
        "rival.at": model["rival_at"],
        "attack.memory": model["memory"],
        "diffusion.sharing": model["sharing"],
    }
    return keys | {"budget": 2, "scenarios": 8, "holdout": SCENARIOS, "threads": 1}, casts, votes


def counted(model, ballots, votes):
    """(margin or None, success)."""
    aim = {"attack": "shift", "target": 0, "constructive": model["constructive"]}

    def cast(voters):
        return [ballots[voter] for voter in voters for _ in range(votes[voter])]

    if model["rule"] != "districts":
        return twin.outcome(cast(range(VOTERS)), (), 4, rule=model["rule"], **aim)
    winners = [twin.winners(cast(range(ward, VOTERS, 3)), "plurality", 4) for ward in range(3)]
    seats = [winners.count({candidate}) for candidate in range(4)]
    margin = (seats[0] - max(seats[1:])) * (1 if model["constructive"] else -1)
    return margin, margin > 0


def label(model):
    shown = (getattr(x, "__name__", x if isinstance(x, str) else k) for k, x in model.items() if x)
    return "-".join(map(str, shown))


@pytest.mark.parametrize("model", covering(), ids=label)
def test_a_run_and_any_plan_end_as_in_the_twin(model):
    keys, casts, votes = built(model, seed := covering().index(model))
    result, problem = swaylab.run(**keys), problem_of(**keys)
    json.dumps(result.to_dict(), allow_nan=False)
    assert result._repr_html_() and result.cost <= 2
    if pairs_of(model) & APART:
        return
    chance = model["chance"] * (0.5 if model["defense"] == "literacy" else 1)
    protected = [5] if model["defense"] in ("fixed", "warning") else []
    problem = problem.changed(protected=protected, chance=chance)
    if model["defense"] == "takedown":
        problem = swaylab.make("defense", "takedown", after=3).protect(problem, swaylab.Context())
    fresh = Session(resolve(keys)).holdout(problem)
    scenarios = [Scenario(model, casts, problem, fresh.keys[0], lane) for lane in range(SCENARIOS)]
    other = np.random.default_rng(seed).permutation(problem.eligible.copy())[:4].tolist()
    each = np.tile(votes, (SCENARIOS, 1))
    for lane, one in enumerate(scenarios if model["turnout"] else ()):
        turnout = problem.world.worlds.of(fresh.keys).turnout[lane].astype(int)
        each[lane] *= [turnout[v % 2, x[0]] if (x := one.drawn(v)) else 1 for v in range(VOTERS)]
    before, found, drawn = (
        np.array([counted(model, x.ballots(plan), each[x.lane]) for x in scenarios], float)
        for plan in ([], problem.moves.find(result.moves).tolist(), other)
    )
    ends = fresh.outcomes(other)
    assert np.array_equal([ends.margin, ends.success], drawn.T, equal_nan=True)
    assert np.array_equal(ends.gain, (drawn - before)[:, 0], equal_nan=True)
    assert result.pov.mean == pytest.approx(found[:, 1].mean())
    assert not result.mov or result.mov.mean == pytest.approx((found - before)[:, 0].mean())


@pytest.mark.parametrize("model", covering()[::2], ids=label)
def test_a_table_of_worlds_is_the_mixture_of_its_worlds(model, tmp_path):
    worlds = [(0.5, 0.3, 1), (0.3, 1, 0.4), (0.2, 1.9, 1.5)]
    rows = ["chance,spread,persuasion", *(",".join(map(str, world)) for world in worlds)]
    (tmp_path / "worlds.csv").write_text("\n".join(rows))
    keys = built(model | {"turnout": False, "reaction": None, "knowledge": "full"}, 1)[0]
    keys["scenarios"] = 2048 if model["diffusion"] in ("threshold", *TALKS) else 8192
    law = {"plugin": "table", "path": tmp_path / "worlds.csv"}
    exact, mixed = (
        problem_of(**keys | x).changed(protected=[5]) for x in ({}, {"uncertainty": law})
    )
    plan = np.random.default_rng(0).permutation(exact.eligible.copy())[:3]
    found, chance = mixed.validation.outcomes(plan), exact.world.chance
    drawn = mixed.world.worlds.of(mixed.validation.keys).spread
    for share, spread, persuasion in worlds:
        alone = exact.changed(weight_factor=spread, chance=np.minimum(chance * persuasion, 1))
        own, wanted = found[drawn == spread], alone.sample.outcomes(plan)
        assert len(own.guide) / len(drawn) == pytest.approx(share, abs=0.05)
        for one, other in ((own.guide, wanted.guide), (own.reached, wanted.reached)):
            error = np.sqrt(max(one.var(), other.var()) * (1 / len(one) + 1 / len(other)))
            assert abs(one.mean() - other.mean()) <= 4.5 * error + 1e-9


@pytest.mark.parametrize("model", covering()[3::8], ids=label)
def test_its_audit_leaves_out_only_what_has_no_meaning(model):
    keys = built(model | {"solver": "degree"}, 0)[0] | {"sensitivity": [2], "persuasion": [0.5]}
    keys["max_budget"] = keys.pop("budget")
    audit = swaylab.audit(**keys, proof_seconds=1)
    assert (audit.tipping_budget or 0) <= 2
    left_out = [note for note in audit.notes if note.startswith("Left out")]
    assert all(note.endswith("these moves act only through the spread.") for note in left_out)


@pytest.mark.parametrize("pair", REFUSED, ids=lambda pair: label(dict(pair)))
def test_each_refusal_names_its_cause(pair):
    plain = {name: values[0] for name, values in FEATURES.items()}
    with pytest.raises(
        swaylab.SwaylabError, match=f"(cannot take|attack.memory) .*{REFUSED[pair]}"
    ):
        swaylab.run(**built(plain | dict(pair), 0)[0])
