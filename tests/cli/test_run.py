import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml

import swaylab
from cli.driving import QUICK, SMALL, rows, saved, write_election
from swaylab.plugin.registry import installed
from swaylab.store.audit import StoredAudit
from swaylab.store.result import StoredResult


def test_the_command_line_and_python_agree(swaylab_command):
    swaylab_command(*QUICK, "random_seed=3", "weights.p=0.3", "output=a")
    result = swaylab.run(
        network={"voters": 60, "degree": 4},
        weights={"p": 0.3},
        solver="greedy",
        budget=2,
        scenarios=64,
        holdout=200,
        random_seed=3,
    ).to_dict()
    for key in ("seeds", "mov", "pov", "sample", "config"):
        assert saved("a")[key] == result[key]


def test_the_summary_gives_the_saved_numbers_and_notes_go_to_standard_error(swaylab_command):
    said = swaylab_command(*QUICK, "defense=degree", "defense.budget=3", "output=a")
    result = saved("a")
    assert ", ".join(result["seeds"]) in said.words
    assert ", ".join(result["defense"]["protected"]) in said.words
    for mov in (result["mov"], result["defense"]["without"]["mov"]):
        assert f"({mov['low']:.2f} to {mov['high']:.2f})" in said.words
    assert result["notes"]
    assert all(note in said.err and note not in said.words for note in result["notes"])


def test_optimal_is_said_of_the_sample(swaylab_command):
    said = swaylab_command(*SMALL, "solver=highs", "budget=2", "scenarios=8")
    assert "optimal on this sample" in said.words
    assert "Upper bound" in said.words


def test_a_rule_without_a_margin_shows_only_the_chance(swaylab_command):
    said = swaylab_command(*QUICK, "rule=instant_runoff", "objective=pov_constructive")
    assert "Chance of success" in said.out
    assert "Margin gained" not in said.out


def test_each_run_without_output_gets_its_own_folder(swaylab_command):
    errors = swaylab_command(*QUICK).err + swaylab_command(*QUICK).err
    files = list(Path("runs").glob("*/result.json"))
    assert len(files) == 2
    assert all(str(file) in errors for file in files)


def test_the_result_is_shown_when_runs_cannot_be_written(swaylab_command):
    Path("runs").write_text("in the way")
    said = swaylab_command(*QUICK)
    assert "Margin gained" in said.out
    assert "was not saved" in said.err


def test_an_earlier_result_is_kept(swaylab_command):
    swaylab_command(*QUICK, "output=a")
    assert "result.1.json" in swaylab_command(*QUICK, "budget=1", "output=a").err
    assert len(saved("a", "result.1.json")["seeds"]) == 2


@pytest.mark.parametrize("target", ["007", "1.10", "true", "NA", "Núñez, José (Ind.)", "[b]O'Neil"])
def test_names_and_paths_need_no_inner_quotes(swaylab_command, target):
    voters = ["007", "7", "1.10", "true", "NA", "Zoë (2)", "d'Arc"]
    keys = write_election("données (2024), v=1 #2", voters, [target, "other"])
    seeds = "solver.seeds=[007,1.10,true,NA,Zoë (2),d'Arc]"
    said = swaylab_command(*keys, f"target={target}", "solver=fixed", seeds, "output=1.10")
    assert saved("1.10")["election"]["target"] == target
    assert saved("1.10")["seeds"] == ["007", "1.10", "true", "NA", "Zoë (2)", "d'Arc"]
    assert f"{target} (target)" in said.out


def test_cfg_prints_the_resolved_config_and_runs_nothing(swaylab_command):
    said = swaylab_command("--cfg", "job", "budget=7", "defense.budget=${budget}", "target=007")
    config = yaml.safe_load(said.out)
    assert (config["defense"]["budget"], config["target"]) == (7, "007")
    assert config["weights"] == {"plugin": "uniform", "p": 0.1}
    assert not list(Path().iterdir())


@dataclass(frozen=True)
class Stopped(swaylab.Solver):
    keeps_plan: bool = True

    def solve(self, problem, context):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            if not self.keeps_plan:
                raise SystemError("as compiled code reports it") from None
        return swaylab.Plan([0], status="interrupted")


def test_ctrl_c_keeps_the_best_plan_or_ends_quietly(swaylab_command, monkeypatch):
    monkeypatch.setitem(installed().classes["solver"], "stopped", Stopped)
    swaylab_command(*SMALL, "solver=stopped", "output=a", status=130)
    assert saved("a")["sample"]["status"] == "interrupted"
    said = swaylab_command(*SMALL, "solver=stopped", "solver.keeps_plan=false", status=130)
    assert said.err == "Interrupted.\n"


def test_the_module_runs_as_a_program_and_draws_nothing_unasked(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "swaylab", *QUICK]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "Chance of success" in done.stdout
    assert "matplotlib.figure" not in done.stderr


@pytest.mark.parametrize("command", ["run", "audit"])
def test_work_marked_interrupted_is_saved_but_is_no_sweeps_answer(
    swaylab_command, monkeypatch, command
):
    kind = StoredResult if command == "run" else StoredAudit
    usual = kind.__init__
    monkeypatch.setattr(
        kind, "__init__", lambda self, **k: usual(self, **k | {"interrupted": True})
    )
    words = command, *SMALL, "solver=degree", *["prover=null"] * (command == "audit")
    assert "Interrupted" in swaylab_command(*words, "output=a", status=130).err
    assert saved("a", kind.FILE)["interrupted"]
    swaylab_command(*words, "-m", "output=s", status=130)
    assert [row["status"] for row in rows("s")] == ["pending"]
