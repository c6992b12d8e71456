import dataclasses
import json
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import swaylab
from elections import election, problem_of, random_election, repeatable
from swaylab.config.settings import resolve
from swaylab.model.estimates import mean_of, share_of
from swaylab.study.assembly.problem import build
from swaylab.study.session import Session

PLANNERS = [name for name in swaylab.plugins()["solver"] if name != "fixed"]
LINE = [(voter, voter + 1, 0.5) for voter in range(5)]
BEHIND = [[1, 0]] * 5 + [[0, 1]]


def test_the_built_in_example_is_a_close_race_that_the_attack_turns():
    result = swaylab.run()
    assert -0.02 * result.network.voters < result.election.margin < 0
    assert 0.5 < result.pov.low < result.pov.high < 1


@pytest.mark.parametrize(
    "keys",
    [
        {"solver": "search", "objective": "pov_constructive"},
        {"solver": "search", "rule": "copeland"},
        {"solver": "search", "diffusion": "complex_contagion"},
        {
            "solver": "greedy",
            "network": {"plugin": "barabasi_albert", "voters": 50_000, "degree": 12},
            "scenarios": 256,
        },
        {"solver": "enumerate_threshold", "diffusion": "lt"},
        {"solver": "highs", "scenarios": 10},
        {"solver": "ris"},
        {"defense": {"plugin": "best_response", "budget": 2, "rounds": 1}},
    ],
)
def test_threads_never_change_a_result(keys):
    keys = {"network": {"voters": 150}, "scenarios": 130, "holdout": 700, "budget": 3} | keys
    one, two, three = (repeatable(swaylab.run(**keys, threads=n)) for n in (1, 2, 3))
    assert one == two == three


def test_the_holdout_is_the_same_for_every_solver_and_seen_by_none():
    planned = swaylab.run(solver="greedy", scenarios=64)
    given = swaylab.run(solver={"plugin": "fixed", "seeds": planned.seeds}, scenarios=500)
    assert (planned.mov, planned.pov, planned.election) == (given.mov, given.pov, given.election)
    session = Session(resolve({}))
    problem = build(session).problem
    keys = [s.keys for s in (problem.sample, problem.validation, session.holdout(problem))]
    assert len(set(np.concatenate(keys))) == sum(map(len, keys))


def test_a_plan_that_fits_its_sample_gets_a_note():
    def noted(scenarios):
        notes = swaylab.run(solver="greedy", scenarios=scenarios).notes
        return any("Trust the fresh figure" in note for note in notes)

    assert noted(3)
    assert not noted(4096)


def test_intervals_are_students_and_wilsons():
    values = np.outer([1, -1], np.random.default_rng(0).normal(size=6)).ravel() + 3  # no skew
    wanted = stats.ttest_1samp(values, 0).confidence_interval()
    assert (mean_of(values).low, mean_of(values).high) == pytest.approx(tuple(wanted))
    for wins in (0, 3, 20):
        found = share_of(np.arange(20) < wins)
        wanted = stats.binomtest(wins, 20).proportion_ci(method="wilson")
        assert (found.low, found.high) == pytest.approx(tuple(wanted))


@pytest.mark.parametrize("solver", PLANNERS)
@pytest.mark.parametrize(
    ("keys", "mov", "pov", "note"),
    [
        (election(LINE, BEHIND, 2) | {"budget": 0}, 0, 0, ""),
        (election(LINE, BEHIND, 2) | {"budget": 99}, 10, 1, "exceeds the 6 voters"),
        (election([], BEHIND, 2) | {"budget": 6}, 10, 1, ""),
        (election(LINE, BEHIND, 2) | {"weights": {"p": 0}, "budget": 6}, 10, 1, ""),
        (election([*LINE, (5, 0, 1)], BEHIND, 2) | {"weights": {"p": 1}, "budget": 1}, 10, 1, ""),
        (election(LINE, [[0, 1]] * 6, 2), 0, 1, "already succeeds"),
        (election(LINE, [[1, 2, 0]] * 6, 3), 0, 0, "Nobody is persuadable"),
        (election(LINE, [[1, 2, 0]] * 5 + [[2, 0, 1]], 3) | {"budget": 6}, 1, 0, "would fail"),
    ],
)
def test_edge_cases_get_a_sensible_answer(solver, keys, mov, pov, note):
    result = swaylab.run(**keys, solver=solver, holdout=100)
    assert (result.mov.mean, result.pov.mean) == (mov, pov)
    assert note in " ".join(result.notes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"solver": "gredy"}, "Unknown solver 'gredy'. Did you mean greedy?"),
        ({"solver": {"plugin": ["a"]}}, "Unknown solver"),
        ({"rule": {"plugin": "scoring", "vector": [1e200, 1, 0]}}, "within a million"),
        ({"solver": {"validation": 10**13}, "scenarios": 64}, "fewer scenarios"),
        ({"budgit": 3}, "Did you mean budget?"),
        ({"weights.q": 0.1}, "Valid: p."),
        ({"weights": {"p": 1.5}}, "weights.p must lie between 0 and 1"),
        ({"weights": {"p": float("nan")}}, "weights.p must be a number"),
        ({"preferences": {"candidates": 1}}, "preferences.candidates must be from 2"),
        ({"target": "a"}, "Unknown target 'a'. Did you mean A?"),
        ({"budget": -1}, "budget must be 0 or more"),
        ({"budget": 2.5}, "budget must be a whole number"),
        ({"network": "no/such.csv"}, "such.csv"),
        ({"solver": "fixed"}, "needs a value for solver.seeds"),
        ({"solver": {"plugin": "fixed", "seeds": ["w1"]}}, "Unknown voter in solver.seeds 'w1'"),
        ({"solver": {"plugin": "fixed", "seeds": "v1"}}, "must be a list"),
        ({"rule": "runoff"}, "Objectives that can: pov_constructive, pov_destructive"),
        ({"rule": swaylab.make("attack", "shift")}, "an instance of swaylab.Rule"),
    ],
)
def test_a_mistake_gets_one_clear_message(keys, message):
    with pytest.raises(swaylab.SwaylabError) as error:
        swaylab.run(**keys)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"scenarios": 10**7, "solver": "greedy"}, "Lower scenarios"),
        ({"holdout": 10**9}, "Lower holdout"),
        ({"network": {"voters": 10**8}}, "Lower network.voters"),
    ],
)
def test_a_run_that_will_not_fit_is_refused_with_the_estimate(monkeypatch, keys, advice):
    monkeypatch.setenv("SWAYLAB_MEMORY_GB", "4")
    with pytest.raises(swaylab.SwaylabError, match=rf"would need about [\d,.]+ GB.*{advice}"):
        swaylab.run(**keys | {"network": keys.get("network", {"voters": 5000})})


def test_the_default_target_is_the_runner_up_or_the_leader():
    keys = election([], [[2, 0, 1]] * 4 + [[1, 0, 2]] * 3 + [[0, 1, 2]] * 2, 3) | {"target": None}
    assert swaylab.run(**keys).election.target == "B"
    assert swaylab.run(**keys, objective="mov_destructive").election.target == "C"
    # B overtakes C once A has dropped out.
    assert swaylab.run(**keys, rule="runoff", objective="pov_destructive").election.target == "B"


def test_ballots_are_joined_to_the_network_by_id():
    network = swaylab.Network.from_edges(["a", "relay", "b"], [0, 1], [1, 2], directed=True)
    ballots = swaylab.Ballots(("X", "Y"), np.array([[1, 0], [1, 0], [0, 1]]), ("b", "hermit", "a"))
    keys = {"network": network, "preferences": ballots, "weights": {"p": 1}}
    result = swaylab.run(**keys, solver={"plugin": "fixed", "seeds": ["a"]})
    assert (result.network.voters, dict(result.election.scores)) == (4, {"X": 1, "Y": 2})
    assert result.mov.mean == 2
    assert "1 voter(s) have a ballot but are not in the network" in result.notes[0]
    assert "1 node(s) have no ballot" in result.notes[1]


def test_ids_that_barely_overlap_are_an_error_with_examples():
    network = swaylab.Network.from_edges(["7", "8", "10"], [0], [1], directed=True)
    ballots = swaylab.Ballots(("X", "Y"), np.array([[1, 0]] * 3), ("007", "008", "10"))
    with pytest.raises(swaylab.SwaylabError, match=r"network: '7', '8'.*ballots: '007', '008'"):
        swaylab.run(network=network, preferences=ballots)


def test_a_result_is_saved_whole_never_overwritten_and_enough_to_repeat(tmp_path):
    result = swaylab.run(solver="greedy", holdout=200, output=tmp_path, **{"weights.p": 0.05})
    assert swaylab.Result.load(tmp_path) == result
    stored = json.loads((tmp_path / "result.json").read_text())
    again = swaylab.run(**stored["config"], output=tmp_path)
    assert repeatable(again) == repeatable(result)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["result.1.json", "result.json"]
    assert swaylab.run(**result.config).mov == result.mov


def test_a_result_from_a_later_format_is_refused(tmp_path):
    (tmp_path / "result.json").write_text('{"format": 2}')
    with pytest.raises(swaylab.SwaylabError, match="Upgrade swaylab"):
        swaylab.Result.load(tmp_path)


def test_values_cannot_be_changed():
    result, problem = swaylab.run(**random_election(0)), problem_of()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.seeds = ()
    with pytest.raises(AttributeError):
        result.sample.value = 1
    with pytest.raises(ValueError, match="read-only"):
        problem.network.heads[0] = 1


def test_from_python_nothing_is_printed_or_written_and_imports_are_light(tmp_path):
    script = (
        "import sys, swaylab; swaylab.plugins()\n"
        "heavy = {'numba', 'igraph', 'scipy', 'matplotlib', 'hydra', 'highspy'} & {*sys.modules}\n"
        "assert not heavy, heavy\n"
        "swaylab.run(solver='greedy', holdout=64)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, done.stderr, list(tmp_path.iterdir())) == (0, "", "", [])


def test_candidates_may_be_named_like_the_parts_of_an_estimate():
    keys = election([], [[0, 1, 2]], 3) | {"target": "low"}
    keys["preferences"] = swaylab.Ballots(("low", "mean", "high"), np.array([[1, 0, 2]]))
    result = swaylab.run(**keys)
    assert (result.election.scores["mean"], result.holdout.scores["low"]) == (1, 1)
