"""Tiny elections with partial knowledge or a policy, whose answers were found by enumeration."""

import json
from pathlib import Path

import pytest
import yaml

import swaylab
from elections import agrees

CASES = json.loads((Path(__file__).parents[1] / "data" / "exact_worlds.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: "+".join(case["features"]))
def test_a_run_gives_the_exact_answer(case, tmp_path, monkeypatch):
    for name, text in case["files"].items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    keys = {key: yaml.safe_load(text) for key, text in (x.split("=") for x in case["args"])}
    result, right = swaylab.run(**keys, holdout=40_000), case["right"]
    assert agrees(result.mov, right["mov"])
    if "moves" in right:
        assert sorted(result.seeds) == right["moves"]
        assert agrees(result.believed.mov, right["believed"])
    else:
        assert agrees(result.defense.without.mov, right["without"])
