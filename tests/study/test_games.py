"""Mixes under every kind of model, and what runs and audits make of a game."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pytest

import swaylab
from swaylab import Mix

SMALL = {"network.voters": 30, "network.degree": 4, "weights.p": 0.3, "scenarios": 128, "budget": 2}
SECRET = {"plugin": "equilibrium", "budget": 2}
MODELS = {
    "cascade": {},
    "deadline": {"diffusion": "lt", "diffusion.steps": 2, "attack.chance": 0.7},
    "process": {"diffusion": "complex_contagion"},
    "voter": {"diffusion": "voter", "diffusion.steps": 3},
    "sure dynamics": {"diffusion": "friedkin_johnsen", "diffusion.steps": 3},
    "cut ties": {"lever": "cut_ties", "diffusion": "voter", "diffusion.steps": 3},
    "messages": {"lever": "messages"},
    "warning": {"defense.spreads": True, "defense": "degree", "defense.budget": 0},
    "worlds": {"diffusion": "complex_contagion", "uncertainty": {"plugin": "ranges", "polls": 0.1}},
}


@pytest.mark.parametrize("role", ["protected", "rivals"])
@pytest.mark.parametrize("model", MODELS)
def test_each_scenario_ends_as_under_one_plan_of_the_mix(model, role):
    problem = swaylab.build_problem(**SMALL | MODELS[model] | {"scenarios": 2000})
    hubs = np.argsort(-problem.network.out_degrees)
    voters, attacks = [hubs[:2], hubs[2:9]], [problem.world.by_degree()[n : n + 3] for n in (0, 3)]
    key = "rival" if role == "rivals" else role
    pure = [[problem.changed(**{key: own}).sample.outcomes(x) for own in voters] for x in attacks]

    def drew_first(mixed, one, other, sign=1):
        is_one, is_other = (
            np.isclose(sign * mixed.margin, x.margin) & np.isclose(sign * mixed.gain, x.gain)
            for x in (one, other)
        )
        assert (is_one | is_other).all()
        return is_one[is_one != is_other]

    mixed = problem.against(Mix(voters, [0.25, 0.75]), role).sample.outcomes(attacks[0])
    turned = problem.opposed(Mix(attacks, [0.25, 0.75]), role, 7).sample.outcomes(voters[1])
    drawn = np.append(drew_first(mixed, *pure[0]), drew_first(turned, pure[0][1], pure[1][1], -1))
    assert len(drawn) > 200
    assert drawn.mean() == pytest.approx(0.25, abs=2 / len(drawn) ** 0.5)


@pytest.mark.parametrize("side", ["defense", "rival"])
@pytest.mark.parametrize("model", ["cascade", "process", "voter", "cut ties", "messages"])
def test_a_game_is_played_saved_and_drawn(model, side, tmp_path):
    keys = (
        SMALL | MODELS[model] | {side: SECRET | {"rounds": 3}, "solver": "greedy", "holdout": 256}
    )
    result = swaylab.run(**keys, **{f"{side}.solver": "greedy"}, output=tmp_path)
    game = result.game
    assert game.value == result.margin
    assert result.moves == game.attacker[0].moves
    for mix in (game.attacker, game.defender):
        assert sum(one.chance for one in mix) == pytest.approx(1)
    assert max(len(one.voters) for one in game.defender) <= 2
    assert swaylab.Result.load(tmp_path).game == game
    if model == "cascade":
        page = swaylab.write_report(swaylab.Result.load(tmp_path), tmp_path).read_text("utf-8")
        assert "no proof" in page
        assert "Missing figures" not in page
        assert ("ran out of rounds" in page) == game.exhausted


@dataclass(frozen=True)
class Pairs(swaylab.Solver):
    """Tries every pair among the best connected, and is stopped after some `calls`."""

    calls: int = 1000
    seen = []  # noqa: RUF012

    def solve(self, problem, context):
        self.seen.append(problem.world.play)
        if len(self.seen) > self.calls:
            raise KeyboardInterrupt
        plans = combinations(problem.world.by_degree()[:5], 2)
        return swaylab.Plan(max(plans, key=problem.sample.value))


@pytest.mark.parametrize("calls", [4, 1000])
def test_a_strangers_solver_is_the_oracle_and_an_interrupted_game_keeps_its_mixes(calls):
    Pairs.seen.clear()
    result = swaylab.run(**SMALL, defense=SECRET, solver=Pairs(calls), holdout=2000)
    assert result.game.interrupted == result.interrupted == (calls == 4)
    assert sum(map(bool, Pairs.seen)) >= 3
    if calls > 4:
        assert result.game.value.high < result.game.in_the_open.value.low


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"knowledge": "partial", "knowledge.ballots": 0.5}, "both sides know"),
        ({"rival": SECRET | {"rounds": 1}, "defense.rounds": 1}, "two sides"),
        ({"defense.solver": "serch"}, "serch"),
        ({"defense.cost": 0}, "defense.cost must be above 0"),
        ({"defense.budget": 1.5}, "whole number"),
    ],
)
def test_what_is_undefined_is_refused(keys, message):
    with pytest.raises(swaylab.SwaylabError, match=message):
        swaylab.run(**SMALL, defense=SECRET, **keys, holdout=64)


def stars(folder, leaves):
    """Hubs h0, h1, … with that many leaves each, who all back B. Nine voters apart back A."""
    ties = [f"h{hub},v{hub}_{n}" for hub, count in enumerate(leaves) for n in range(count)]
    voters = dict.fromkeys(name for tie in ties for name in tie.split(","))
    backers = [f"a{n}" for n in range(len(voters) - 9)]
    tables = {
        "edges": ["source,target", *ties],
        "nodes": ["id,price", *(f"{x},{3 if x == 'h0' else 1.25}" for x in (*voters, *backers))],
        "ballots": ["voter,ballot", *(f"{x},B>A" for x in voters), *(f"{x},A>B" for x in backers)],
    }
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(rows))
    network = {"plugin": "file", "path": folder / "edges.csv", "nodes": folder / "nodes.csv"}
    return {
        "network": network | {"directed": True},
        "preferences": folder / "ballots.csv",
        "weights.p": 1,
        "target": "A",
    }


def test_an_audit_finds_the_budget_against_a_defender_who_mixes(tmp_path):
    # Any one hub wins the race. Three of four are protected, so k hubs win with a chance of k / 4.
    keys = stars(tmp_path, [5] * 4) | {"sensitivity": [], "persuasion": [], "yardsticks": False}
    audit = swaylab.audit(**keys, defense=SECRET | {"budget": 3}, level=0.6, scenarios=256)
    assert (audit.defense.without.tipping_budget, audit.tipping_budget) == (1, 3)
    assert audit.pov.mean == pytest.approx(0.75, abs=0.05)
    assert swaylab.audit(**keys, defense="degree", **{"defense.budget": 3}).tipping_budget == 1


@pytest.mark.parametrize("name", ["degree", "random", "best_response", "equilibrium"])
def test_every_defense_keeps_to_its_costs(name, tmp_path):
    defense = {"plugin": name, "budget": 2.5, "cost": "price"}
    result = swaylab.run(**stars(tmp_path, [7, 6, 5, 4]), defense=defense, budget=3, scenarios=64)
    for voters in (
        [x.voters for x in result.game.defender] if result.game else [result.defense.protected]
    ):
        assert len(voters) == 2
        assert "h0" not in voters


def test_each_protected_voter_holds_back_what_the_attacker_would_gain_by_them(tmp_path):
    keys = stars(tmp_path, [9, 6, 4]) | {"defense": "degree", "defense.budget": 2, "budget": 1}
    defense = swaylab.run(**keys, output=tmp_path / "out").defense
    lost = {
        x: row.mov.mean for x, row in zip(defense.protected, defense.contributions, strict=True)
    }
    assert lost == {"h0": 2 * (9 - 4), "h1": 2 * (6 - 4)}
