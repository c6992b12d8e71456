"""The habits of Hydra's users."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import swaylab
from cli.driving import QUICK, jobs, rows, saved

ROOT = Path(__file__).parents[2]


def test_info_gives_hydras_account_of_the_keys_as_typed(swaylab_command):
    text = swaylab_command("solver=greedy", "target=Núñez (1)", "--info").out
    assert "Installed Hydra Plugins" in text
    assert "solver/greedy" in text
    assert "target: Núñez (1)" in text
    assert "audit" in swaylab_command("audit", "--info", "defaults").out
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("swaylab solver=gr", "solver=greedy"),
        ("swaylab hold", "holdout="),
        ("swaylab -m solver=highs target=é solver.g", "solver.gap="),
        ("swaylab audit sens", "sensitivity."),
        ("swaylab +experiment=gur", "+experiment=gurobi_demo"),
        ("swaylab é(", ""),
    ],
)
def test_tab_completes(swaylab_command, monkeypatch, line, expected):
    monkeypatch.setenv("COMP_LINE", line)
    assert swaylab_command("-sc", "query=bash").out.strip() == expected


def test_completion_installs_for_the_command(swaylab_command):
    assert swaylab_command("-sc", "install=bash").out.endswith("completion swaylab\n")


def test_plus_sets_a_key_and_the_last_word_holds():
    (job,) = jobs("+budget=3", "++weights.p=0.3", "holdout=7", "++holdout=8", "holdout=9")
    assert (job["budget"], job["weights"]["p"], job["holdout"]) == (3, 0.3, 9)


def test_tilde_puts_a_key_back_to_its_default():
    (job,) = jobs("~scenarios", "+experiment=gurobi_demo", "~solver=gurobi", "~network.degree")
    (usual,) = jobs()
    assert (job["scenarios"], job["solver"], job["budget"]) == (None, usual["solver"], 3)
    assert job["network"] == usual["network"] | {"voters": 60, "groups": 3}
    assert len(jobs("+experiment=figure1", "~random_seed")) == 360 / 30
    assert jobs("defense=degree", "~defense") == [usual]


def test_a_dictionary_sets_options_with_names_as_typed():
    (job,) = jobs("weights={p:0.2}", "solver={plugin:fixed,seeds:[007,Zoë (2)]}")
    assert (job["weights"]["p"], job["solver"]["seeds"]) == (0.2, ["007", "Zoë (2)"])
    found = jobs("-m", "weights={p:0.2},{plugin:column,name:007},in_degree")
    assert [list(job["weights"].values()) for job in found] == [
        ["uniform", 0.2],
        ["column", "007"],
        ["in_degree"],
    ]


def test_an_option_may_itself_be_a_dictionary():
    within = "{plugin:approval,k:2}"
    (job,) = jobs("rule=districts", f"rule.within={within}")
    assert job["rule"]["within"] == {"plugin": "approval", "k": 2}
    assert jobs(f"rule={{plugin:districts,within:{within}}}") == [job]
    assert jobs("solver={search:{time_limit:2}}")[0]["solver"]["time_limit"] == 2


def test_a_glob_picks_plugins():
    def rules(text):
        return {job["rule"]["plugin"] for job in jobs("-m", f"rule={text}")}

    assert rules("glob([borda,pl*])") == {"borda", "plurality"}
    assert rules("glob(*,exclude=*runoff)") == rules("glob(*)") - {"runoff", "instant_runoff"}


def test_hydras_folders_are_output(swaylab_command):
    swaylab_command(*QUICK, "hydra.run.dir=${hydra.job.name}/é ${budget}")
    swaylab_command("-m", *QUICK, "hydra.sweep.dir=many")
    Path("mine.yaml").write_text("hydra: {run: {dir: from_file}}")
    swaylab_command(*QUICK, "+experiment=mine.yaml")
    assert saved("swaylab/é 2")["seeds"] == json.loads(rows("many")[0]["seeds"])
    assert saved("from_file")["seeds"]


def test_the_manuals_own_hydra_program_sweeps(tmp_path):
    page = (ROOT / "docs" / "experiments.md").read_text("utf-8")
    for name, text in re.findall(r"```\w+ title=(\S+)\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text)
    words = "-m", "network.voters=60", "weights.p=0.1,0.3", "holdout=200", "hydra.sweep.dir=out"
    subprocess.run([sys.executable, "study.py", *words], cwd=tmp_path, check=True)
    config = yaml.safe_load((tmp_path / "out/1/.hydra/config.yaml").read_text())
    result = swaylab.Result.load(tmp_path / "out/1")
    assert config["solver"]["plugin"] == result.config.solver.plugin == "greedy"
    keys = {"network": {"voters": 60}, "weights": {"p": 0.3}, "holdout": 200, "budget": 3}
    assert result.mov == swaylab.run(**keys, solver="greedy").mov


def test_no_private_name_of_hydra_is_used():
    private = re.compile(r"(hydra|omegaconf)[\w.]*\._|import .*\b_\w|Override\._", re.IGNORECASE)
    for file in (ROOT / "framework").rglob("*.py"):
        if "hydra" in (text := file.read_text("utf-8")):
            assert not private.search(text), file
