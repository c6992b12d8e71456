import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

import swaylab
from elections import CASES, case_keys, election, every_plan, problem_of, random_election
from swaylab.config.settings import resolve
from swaylab.study.run.execute import execute

MODELS = json.loads((Path(__file__).parents[1] / "data" / "exact_models.json").read_text())
ADDITIVE = [case for case in CASES if case["rule"] in ("plurality", "borda", "veto", "approval")]
REFUSED = {"messages", "cut_ties", "add_ties", "districts", "dhondt"}  # ties start anywhere there
# The empty plan gains nothing, so that no bound is raised to meet it.
POOR = {"solver": {"plugin": "fixed", "seeds": []}, "holdout": 256, "certify": True}


@pytest.mark.parametrize("number", range(0, len(ADDITIVE), 2))
def test_upper_is_at_least_the_enumerated_optimum(number):
    case = ADDITIVE[number]
    for measure, best in case["best"].items():
        keys = case_keys(case) | {"objective": f"{measure}_{case['direction']}"}
        found = swaylab.run(**keys | POOR, random_seed=number).certificate
        assert found.upper >= best - 1e-9
        if measure == "mov" and len(case["candidates"]) == 2:
            assert found.upper == found.lead <= 1.15 * best


@pytest.mark.parametrize("case", MODELS[:20], ids=lambda case: "+".join(case["features"]))
def test_the_wider_models_are_certified_or_given_a_reason(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in case["files"].items():
        Path(name).write_text(text)
    keys = {key: yaml.safe_load(text) for key, text in (x.split("=") for x in case["args"])}
    for measure, best in case["best"].items():
        result = swaylab.run(**keys | POOR, objective=f"{measure}_{case['direction']}")
        if REFUSED & set(case["features"]):
            assert result.certificate is None
            assert any(note.startswith("There is no certificate: it") for note in result.notes)
        else:
            assert result.certificate.upper >= best - 1e-9


@pytest.mark.parametrize("direction", ["constructive", "destructive"])
@pytest.mark.parametrize(
    "model",
    [
        {"rival": {"plugin": "degree", "budget": 1}},
        {"rival": {"plugin": "degree", "budget": 1, "message": "against:B"}},
        {"attack": "abstain", "rule": "borda"},
        {"lever": {"plugin": "add_ties", "sources": ["v0"], "p": 0.5}},
        {"attack": {"chance": 0.5}, "diffusion": {"steps": 1}},
    ],
)
def test_lead_bounds_the_expected_count_of_every_plan(model, direction):
    keys = random_election(4, voters=10, arcs=16) | model
    keys |= {"budget": 2, "objective": f"mov_{direction}"}
    found, problem = swaylab.run(**keys | POOR).certificate, problem_of(**keys, scenarios=8192)
    ends = problem.sample.compare(every_plan(problem.eligible, 2))
    margins = problem.election.margins(np.array([each.scores.mean(axis=0) for each in ends]))
    best = margins.max() - margins[0]
    assert best - 0.05 <= found.lead <= 1.5 * best + 0.5
    assert found.upper >= max(each.gain.mean() for each in ends) - 0.05


def test_a_giant_cascade_is_certified_tightly_whatever_the_threads():
    keys = {"network": {"plugin": "barabasi_albert", "voters": 150, "degree": 8}, "budget": 4}
    keys |= {"weights": {"p": 0.4}, "preferences": {"candidates": 2}, "solver": "greedy"}
    one, two = (swaylab.run(**keys, certify=True, threads=count) for count in (1, 2))
    assert one.certificate == two.certificate
    assert one.mov.mean < one.certificate.upper < 1.03 * one.mov.mean
    assert one.certificate.text.startswith("With 95% confidence, no plan of 4 seeds gains more")


def test_a_bound_on_pov_that_says_nothing_says_so():
    keys = election([], [[1, 0]] * 9, 2) | {"objective": "pov_constructive", "certify": True}
    empty = {"plugin": "fixed", "seeds": ["v0"]}
    assert "says nothing" in swaylab.run(**keys, budget=5, solver=empty).certificate.text
    short = swaylab.run(**keys, budget=2).certificate
    assert short.upper == pytest.approx(4 / 10, abs=0.01)
    assert "says nothing" not in short.text


def test_a_certificate_out_of_time_still_holds_and_says_so():
    hurried = swaylab.run(certify=True, proof_seconds=0, solver="random")
    assert hurried.certificate.upper > swaylab.run(solver="greedy").mov.high
    assert any("proof_seconds" in note for note in hurried.notes)


def test_ctrl_c_while_certifying_keeps_the_result():
    def listen(text, _):
        if text.startswith("Certifying: sampling"):
            raise KeyboardInterrupt

    keys = random_election(0) | {"solver": "degree"}
    result = execute(resolve(keys | {"certify": True}), listen, with_figures=False)
    assert (result.interrupted, result.certificate) == (True, None)
    assert result.mov == swaylab.run(**keys).mov


def hub(path, audience):
    """v0 reaches v9 over arcs with these chances, and `audience` are the arcs among 300 more."""
    stops = [0, *range(1, len(path)), 9]
    arcs = [*zip(stops, stops[1:], path, strict=False), *audience]
    return election(arcs, [[1, 0]] * 310, 2) | {"solver": {"plugin": "fixed", "seeds": ["v0"]}}


STAR = [(9, leaf, 1) for leaf in range(10, 310)]
CROWD = [(a, 9 + (7 * a + 13 * b) % 301, 0.2) for a in range(9, 310) for b in range(15)]


@pytest.mark.parametrize(
    ("path", "audience"), [([1e-4], STAR), ([0.01, 0.01], STAR), ([1e-4], CROWD)]
)
def test_a_rare_large_cascade_is_covered_or_flagged(path, audience):
    keys = hub(path, audience)
    whole = swaylab.run(**keys | {"solver": {"plugin": "fixed", "seeds": ["v9"]}}).mov.mean
    true, flags = 2 + 2 * path[0] * (len(path) - 1) + 1e-4 * whole, 0
    for seed in range(8):
        result = swaylab.run(**keys, random_seed=seed)
        flags += (flagged := any("rare" in note for note in result.notes))
        assert flagged or result.mov.low <= true <= result.mov.high
    assert flags


@pytest.mark.parametrize(
    "keys",
    [
        hub([0], STAR),
        hub([0.05], STAR),
        {"solver": "random"},
        {"solver": "random", "network": "barabasi_albert", "budget": 1},
        {"solver": "degree", "weights": "in_degree", "diffusion": "lt", "holdout": 200},
    ],
)
def test_an_ordinary_run_has_no_such_note(keys):
    assert not any("rare" in note for note in swaylab.run(**keys).notes)


@pytest.mark.parametrize("price", ["", "0"])
def test_a_voter_who_is_not_for_sale_needs_no_price(price):
    keys = election([(0, 1, 0.5)], [[1, 0]] * 4, 2) | {"lever": {"cost": "price", "among": "sold"}}
    attributes = {"price": ("1.5", "2", "0.5", price), "sold": tuple("1110")}
    keys["network"] = replace(keys["network"], attributes=attributes)
    result = swaylab.run(**keys, budget=2, solver="ris", certify=True)
    assert sorted(result.seeds) == ["v0", "v2"]
    assert 5 <= result.certificate.upper <= 5.2
