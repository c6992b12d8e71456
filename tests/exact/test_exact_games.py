"""Tiny games, whose equilibria were found from the whole table of exact payoffs."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import yaml

import swaylab

CASES = json.loads((Path(__file__).parents[1] / "data" / "exact_games.json").read_text())


def every(voters, most):
    return [plan for size in range(most + 1) for plan in combinations(range(voters), size)]


@pytest.mark.parametrize(
    ("aim", "field", "error"), [("mov", "margin", 0.1), ("pov", "success", 0.025)]
)
@pytest.mark.parametrize("case", CASES, ids=lambda case: "+".join(case["features"]))
def test_no_plan_gains_against_the_reported_mixes(case, aim, field, error, tmp_path, monkeypatch):
    for name, text in case["files"].items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    keys = {key: yaml.safe_load(text) for key, text in (x.split("=") for x in case["args"])}
    keys["objective"] = f"{aim}_{case['direction']}"
    game, right = swaylab.run(**keys).game, case["equilibrium"]["margin" if aim == "mov" else aim]
    assert game.value.mean == pytest.approx(right, abs=error)

    side, change = ("defense", "protected") if "defense" in keys else ("rival", "rival")
    budget = keys.pop(f"{side}.budget")
    problem = swaylab.build_problem(**keys | {side: "none"}, scenarios=20_000)
    ids = problem.network.ids

    def payoffs(plans, voters):
        ends = problem.changed(**{change: voters}).sample.compare(plans)
        return np.array([getattr(own, field).mean() for own in ends])

    attacks = every(len(ids), keys["budget"])
    replies = sum(x.chance * payoffs(attacks, [*map(ids.index, x.voters)]) for x in game.defender)
    assert replies.max() <= right + error
    plans = [[ids.index(move["voter"]) for move in x.moves] for x in game.attacker]
    chances = [x.chance for x in game.attacker]
    assert min(payoffs(plans, own) @ chances for own in every(len(ids), budget)) >= right - error
