"""What a stored result, a config or a signal must not be able to do."""

import json
import signal
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

import swaylab
from cli.driving import QUICK, SMALL, saved

BARE = "sensitivity=[]", "persuasion=[]", "yardsticks=false"


@pytest.mark.parametrize(
    "planted",
    [
        {"output": "a"},
        {"solver": {"plugin": "highs", "export": "mine.lp"}},
        {"solver": {"plugin": "highs", "highs": {"export": "mine.lp"}}},
        {"solver": {"plugin": "highs"}, "solver.highs.export": "mine.lp"},
        {"solver": {"plugin": "greedy", "export": "mine.lp"}},
    ],
    ids=str,
)
def test_a_stored_result_never_decides_where_to_write(swaylab_command, planted):
    swaylab_command(*QUICK, "scenarios=8", "output=a")
    data = saved("a")
    Path("a/result.json").write_text(
        text := json.dumps(data | {"config": data["config"] | planted})
    )
    Path("mine.lp").write_text("mine")
    swaylab_command("repeat", "a", "solver=highs")
    assert "mine.lp" not in str(swaylab.Result.load("a").config)
    assert (Path("a/result.json").read_text(), Path("mine.lp").read_text()) == (text, "mine")
    assert len([*Path("runs").glob("*/result.json")]) == 1
    swaylab_command("repeat", "a", "solver=highs", "solver.export=typed.lp")
    assert Path("typed.lp").exists()


def test_repeat_tells_rounding_from_a_difference(swaylab_command):
    swaylab_command(*QUICK, "output=a")
    for factor, said in (
        (1 + 1e-13, "the same as"),
        (1 + 1e-6, "differs from the saved result in"),
    ):
        data = saved("a")
        data["mov"]["high"] *= factor
        Path("b.json").write_text(json.dumps(data))
        assert said in swaylab_command("repeat", "b.json").err


def doubling(item):
    rows = [f"k{n + 1}: &k{n + 1} [{', '.join([item.format(n)] * 9)}]" for n in range(12)]
    return "\n".join(["k0: &k0 [a]", *rows])


NAMES = ["target", "rule.attribute", "rule.within", "lever.among", "rival.message", "knowledge.by"]
CHAIN = {a: ("${" + b + "}") * 30 for a, b in pairwise(NAMES)}
CHAIN |= {"knowledge.by": "a", "knowledge": "partial", "rule": "districts"}


@pytest.mark.parametrize("found_by_hydra", [False, True])
@pytest.mark.parametrize(
    ("text", "said"),
    [
        (doubling("*k{}"), "aliases may add at most 5,000 values"),
        ("a: &a [*a]", "aliases may add at most"),
        ("a: " + "[" * 3000 + "]" * 3000, "nested at most 20 levels"),
        ("".join(f"{' ' * n}a:\n" for n in range(3000)), "nested at most 20 levels"),
        ("k0: &k0 []\n" + "".join(f"k{n + 1}: &k{n + 1} [*k{n}]\n" for n in range(60)), "nested"),
        ("target: " + "${oc.env:" * 3000 + "}" * 3000, "nested at most 20 levels"),
        (json.dumps(CHAIN), "Interpolations such as ${key} may add at most"),
    ],
    ids=["aliases", "circle", "brackets", "indents", "deep aliases", "resolvers", "interpolations"],
)
def test_a_config_beyond_the_limits_is_refused(swaylab_command, text, said, found_by_hydra):
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/x.yaml").write_text(f"# @package _global_\n{text}\n")
    words = (
        ("-cd", "conf", "+experiment=x")
        if found_by_hydra
        else ["+experiment=conf/experiment/x.yaml"]
    )
    assert said in swaylab_command(*words, status=2).err


def test_ordinary_aliases_work_and_deep_words_and_results_are_refused(swaylab_command):
    Path("x.yaml").write_text(
        "cases:\n  a: &a {budget: 1, rule: borda}\n  b: {<<: *a, budget: 2}\n"
    )
    assert "The first of 2" in swaylab_command("+experiment=x.yaml", "--cfg", "job").out
    assert "nested" in swaylab_command("solver.seeds=" + "[" * 3000 + "]" * 3000, status=2).err
    swaylab_command(*QUICK, "output=a")
    text = json.dumps(saved("a")).replace(
        '"config": {', '"config": {"a": ' + "[" * 500 + "]" * 500 + ","
    )
    Path("a/result.json").write_text(text)
    assert "nested" in swaylab_command("repeat", "a", status=2).err


def test_sigterm_saves_what_an_audit_has_found(swaylab_command, monkeypatch):
    monkeypatch.setattr(
        "swaylab.study.audit.spread.lone_seed", lambda *_: signal.raise_signal(signal.SIGTERM)
    )
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)  # as in a batch job
    try:
        swaylab_command("audit", *SMALL, "solver=greedy", *BARE, "output=a", status=130)
    finally:
        signal.signal(signal.SIGINT, usual)
    audit = swaylab.Audit.load("a")
    assert audit.interrupted and audit.tipping_budget
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


PROGRAM = """
import dataclasses, signal, swaylab

@dataclasses.dataclass
class Slow(swaylab.Solver):
    def solve(self, problem, context):
        with swaylab.Clock() as clock:
            signal.raise_signal(signal.SIGTERM)
            assert clock.stop()
        return swaylab.Plan([0], status=clock.status)

swaylab.run(network={"voters": 60}, solver=Slow(), holdout=64, output="a")
print("It went on.")
"""


def test_in_a_program_sigterm_waits_for_the_result_to_be_saved(tmp_path):
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout) == (-signal.SIGTERM, b"")
    assert swaylab.Result.load(tmp_path / "a").sample.status == "interrupted"
