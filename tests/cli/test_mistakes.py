from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("solver=gredy", "Did you mean greedy?"),
        ("budgt=3", "Did you mean budget?"),
        ("p=0.2", "Did you mean weights.p?"),
        ("weights.q=0.2", "Valid: p."),
        ("network.path=edges.csv", "option of network=file"),
        ("weights.p=1.5", "between 0 and 1"),
        ("budget=muchos(é", "must be a number"),
        ("budget=1,2", "add -m"),
        ("solver=greedy,degree", "add -m"),
        ("solver=fixed", "needs a value for solver.seeds"),
        ("target=Z", "Valid: A, B, C"),
        ("target=${nothing}", "'nothing' not found"),
        ("target=${", "Cannot compose"),
        ("network=file network.path=absent.csv", "absent.csv"),
        ("+experiment=tabel1", "Did you mean table1"),
        ("+experiment=absent.yaml", "no experiment file"),
        ("hydra.nothing=1", "hydra.nothing"),
        ("~budgt", "Did you mean budget?"),
        ("~solver=greedy", "it is search"),
        ("+colour=red", "Unknown key 'colour'"),
        ("weights={q:1}", "Valid: p."),
        ("rule=glob(b*,exclude=borda) -m", "Unknown rule"),
        ("rule=glob(*)", "add -m"),
        ("-m budget=glob(*)", "not a list"),
        ("-sc", "install=bash"),
        ("hydra/launcher=jobli -m", "Did you mean joblib?"),
        ("~budgt", "Did you mean budget?"),
        ("~solver=greedy", "it is search"),
        ("+colour=red", "Unknown key 'colour'"),
        ("weights={q:1}", "Valid: p."),
        ("rule=glob(b*,exclude=borda) -m", "Unknown rule"),
        ("rule=glob(*)", "add -m"),
        ("-m budget=glob(*)", "not a list"),
        ("-sc", "install=bash"),
        ("hydra/launcher=joblib", "Add -m"),
        ("--multrun", "Did you mean --multirun?"),
        ("--cfg nothing", "job"),
        ("--config-dir absent", "not a folder"),
        ("plugin", "Did you mean plugins?"),
        ("budget=1 2", "KEY=VALUE"),
        ("plugins solvr", "Did you mean solver"),
        ("fetch netsciense", "Did you mean netscience?"),
        ("fetch communities", "nothing to download"),
        ("report", "swaylab report DIR"),
        ("report .", "holds no result.json"),
        ("repeat absent", "no result.json"),
        ("audit budget=3", "max_budget"),
        ("-m budget=range(0)", "no jobs"),
        ("-m budget=range(1000) random_seed=range(2000)", "Split it up"),
        ("-m budget=interval(1,2)", "not a list"),
        ("-m weights.p=2,3", "between 0 and 1"),
        ("-m solver=greedy,degree solver.caps=3", "enumerate_threshold"),
        ("-m solver=greedy solver.highs.gap=0.1", "no job has solver=highs"),
        ("-m budget=1,2 report.rows=[budgt]", "Did you mean budget?"),
    ],
)
def test_a_mistake_gets_one_message_and_leaves_nothing(swaylab_command, words, expected):
    said = swaylab_command(*words.split(), status=2)
    (message,) = said.err.splitlines()
    assert expected in message
    assert not said.out
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("budget: [1", "line 1"),
        ("- 1", "keys and values"),
        ("budgt: 1", "Did you mean budget?"),
        ("solver: {caps: 3}", "enumerate_threshold"),
        ("defaults:\n  - override /solver: gredy", "greedy"),
        ("hydra: {sweeper: {params: {budgt: '1,2'}}}", "Did you mean budget?"),
        ("hydra: {mode: SOMETIMES}", "SOMETIMES"),
    ],
)
def test_a_mistake_in_an_experiment_file_gets_one_message(swaylab_command, text, expected):
    Path("mine.yaml").write_text(text)
    (message,) = swaylab_command("+experiment=mine.yaml", status=2).err.splitlines()
    assert expected in message
