"""Tiny elections under the wider models, whose answers were found by enumeration."""

import json
from pathlib import Path

import pytest
import yaml

import swaylab
from elections import agrees

DATA = Path(__file__).parents[1] / "data"
CASES = [
    case
    for name in ("models", "opinions", "systems", "time", "uncertainty")
    for case in json.loads((DATA / f"exact_{name}.json").read_text())
]
NOT_LINEAR = {"messages", "cut_ties", "add_ties", "districts", "dhondt", "complex"}
NOT_LINEAR |= {"voter", "majority", "friedkin_johnsen", "sainte_lague", "stv", "instant_runoff"}
NOT_LINEAR |= {"memory", "takedown"}
HOLDOUT = 40_000


def name(case):
    return f"{'+'.join(case['features'])}-{case['direction']}" if isinstance(case, dict) else case


cases = pytest.mark.parametrize("case", CASES, ids=name)
aims = pytest.mark.parametrize(
    ("case", "measure"),
    [(case, key) for case in CASES for key in ("mov", "pov") if case["best"][key] is not None],
    ids=name,
)


@pytest.fixture
def run(case, tmp_path, monkeypatch):
    for name, text in case["files"].items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    pairs = (argument.split("=") for argument in case["args"])
    keys = {key: yaml.safe_load(text) for key, text in pairs} | {"holdout": HOLDOUT}
    if "baseline" in case:  # threads only get in each other's way on six voters
        keys |= {"holdout": HOLDOUT // 4, "threads": 1}

    def run(measure, **more):
        return swaylab.run(**keys, objective=f"{measure}_{case['direction']}", **more)

    return run


@cases
def test_a_given_plan_scores_its_exact_values(case, run):
    measure = "pov" if case["given"]["mov"] is None else "mov"
    result = run(measure, solver={"plugin": "fixed", "plan": "plan.csv"})
    assert agrees(result.mov, case["given"]["mov"])
    assert agrees(result.pov, case["given"]["pov"])
    for key, exact in case.get("baseline", {}).items():
        assert agrees(result.baseline[key], exact)
    header, *rows = (line.split(",") for line in case["files"]["plan.csv"].split())
    assert [dict(move) for move in result.moves] == [
        dict(zip(header, r, strict=True)) for r in rows
    ]


@aims
def test_search_reaches_the_optimum(case, run, measure):
    assert agrees(run(measure).value, case["best"][measure])


@aims
def test_highs_proves_the_optimum_of_a_linear_model_and_refuses_the_rest(case, run, measure):
    features = set(case["features"])
    settled = measure == "pov" and features & {"lot", "order"}
    if NOT_LINEAR & features or {"contacts", "rival"} <= features or settled:
        with pytest.raises(swaylab.SwaylabError, match="solver=highs cannot take this problem"):
            run(measure, solver="highs")
        return
    result = run(measure, solver="highs", scenarios=128)
    assert result.sample.status == "optimal"
    if not agrees(result.value, case["best"][measure]):  # too few to tell the best plans apart
        result = run(measure, solver={"plugin": "highs", "time_limit": 3}, scenarios=16_384)
    assert agrees(result.value, case["best"][measure])
