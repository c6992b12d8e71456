import json
from pathlib import Path

import pytest

from cli.driving import QUICK, SMALL, jobs, rows, saved, write_election
from swaylab.config.settings import resolve


def test_a_row_holds_the_numbers_of_the_same_single_run(swaylab_command):
    swaylab_command("-m", *QUICK, "random_seed=range(2)", "output=s")
    swaylab_command(*QUICK, "random_seed=1", "output=a")
    row, result = rows("s")[1], saved("a")
    assert json.loads(row["seeds"]) == result["seeds"]
    assert float(row["mov_low"]) == result["mov"]["low"]
    assert float(row["pov"]) == result["pov"]["mean"]
    assert float(row["sample_value"]) == result["sample"]["value"]


def test_an_option_goes_only_to_the_solvers_that_have_it(swaylab_command):
    solvers = "solver=greedy,enumerate_threshold", "solver.caps=1,2"
    swaylab_command("-m", *SMALL, *solvers, "budget=1", "output=s")
    found = [(row["solver"], row["solver.caps"]) for row in rows("s")]
    assert found == [("greedy", ""), ("enumerate_threshold", "1"), ("enumerate_threshold", "2")]


def test_an_option_can_name_its_solver():
    found = jobs("-m", "solver=search,highs", "solver.highs.time_limit=5")
    assert [job["solver"]["time_limit"] for job in found] == [None, 5]


def test_an_interpolation_follows_each_job():
    found = jobs("-m", "budget=1,2", "defense.budget=${budget}")
    assert [job["defense"]["budget"] for job in found] == [1, 2]


def test_an_experiment_file_works_from_another_folder(swaylab_command):
    write_election("étude (1)", list("abcd"), "XY")
    Path("étude (1)/mine.yaml").write_text(
        "defaults:\n  - override /network: file\n"
        "network: {path: edges.csv}\n"
        "preferences: {plugin: file, path: ballots.csv}\n"
        "holdout: 100\noutput: out\n"
        "hydra:\n  sweeper:\n    params:\n      solver: degree,random\n      budget: 1,2\n"
    )
    swaylab_command("+experiment=étude (1)/mine.yaml", "budget=3")
    found = [(row["solver"], row["budget"], row["voters"]) for row in rows("étude (1)/out")]
    assert found == [("degree", "3", "4"), ("random", "3", "4")]


def test_a_config_folder_adds_experiments_and_named_parts(tmp_path):
    files = {
        "experiment/mine.yaml": "# @package _global_\n"
        "defaults: [override /network: tiny]\nbudget: 4",
        "network/tiny.yaml": "defaults: [watts_strogatz]\nvoters: 20\nrewire: 0.5",
        "start.yaml": "defaults: [config, _self_]\nbudget: 6",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    folder = "--config-dir", str(tmp_path)
    found = jobs(*folder, "+experiment=mine", "-m", "network=tiny,erdos_renyi")
    assert [(job["network"]["voters"], job["budget"]) for job in found] == [(20, 4), (1000, 4)]
    assert jobs(*folder, "--config-name", "start")[0]["budget"] == 6


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("table1", 4 * 3 * 3 * 2 * 30 * 2),
        ("table1_quick", 72),
        ("figure1", 360),
        ("figure1_quick", 60),
    ],
)
def test_the_presets_have_the_papers_settings(name, count):
    found = jobs(f"+experiment={name}")
    assert len(found) == count
    assert {(job["target"], job["weights"]["p"], job["scenarios"]) for job in found} == {
        ("A" if name.startswith("table1") else None, 0.1, 100)
    }
    for job in {job["solver"]["plugin"]: job for job in found}.values():
        assert resolve(job).config()["solver"].get("caps", 150) == 150


def test_a_preset_says_how_to_get_its_data(swaylab_command, monkeypatch, tmp_path):
    monkeypatch.setenv("SWAYLAB_DATA", str(tmp_path))
    assert "swaylab fetch netscience" in swaylab_command("+experiment=table1_quick", status=2).err


def test_the_gurobi_preset_fits_the_bundled_licence(swaylab_command):
    swaylab_command("+experiment=gurobi_demo", "output=a")
    assert saved("a")["sample"]["status"] == "optimal"


LEVERS = """\
budget: 2
attack: {chance: 0.8}
lever:
  seeds: {cost: 0.5}
  messages: {messages: ["for:A", "against:B"], cost: 0.75}
  add_ties: {sources: [v1], p: 0.5}
hydra: {sweeper: {params: {lever: "seeds,messages,add_ties"}}}
"""


def test_an_experiment_gives_each_lever_its_own_options(swaylab_command):
    Path("levers.yaml").write_text(LEVERS)
    swaylab_command("+experiment=levers.yaml", *SMALL, "target=A", "solver=greedy", "output=s")
    seeds, messages, ties = found = rows("s")
    assert [(row["lever.cost"], row["cost"]) for row in found] == [
        ("0.5", "2.0"),
        ("0.75", "1.5"),
        ("", "2"),
    ]
    moves = [set(json.loads(row["moves"])[0]) for row in (seeds, messages, ties)]
    assert moves == [{"voter"}, {"voter", "message"}, {"from", "to"}]
    baseline = saved(f"s/jobs/{ties['job']}")["baseline"]
    assert float(ties["baseline_margin"]) == baseline["margin"]["mean"]
    assert "same as the saved" in swaylab_command("repeat", f"s/jobs/{messages['job']}").err


def test_an_option_that_takes_a_number_or_a_name_keeps_each_as_typed():
    found = jobs("-m", "lever.cost=2,0.5,prix (€),true", "rule=districts", "rule.within=borda")
    assert [job["lever"]["cost"] for job in found] == [2, 0.5, "prix (€)", "true"]
    (job,) = jobs("lever=messages", "lever.messages=[for:007,against:B]", "lever.cost=2")
    assert resolve(job).config()["lever"]["cost"] == 2
    assert job["lever"]["messages"] == ["for:007", "against:B"]


def test_the_wider_models_are_swept_and_repeated(swaylab_command):
    keys = "rival=fixed", "rival.seeds=[v1]", "rule=districts", "rule.attribute=community"
    keys += "rule.within=borda", "attack.chance=0.5", "diffusion.steps=1,null"
    keys += "lever.cost=0.5", "budget=1.5"
    swaylab_command("-m", *QUICK, *keys, "output=s")
    assert [(row["diffusion.steps"], row["cost"]) for row in rows("s")] == [
        ("1", "1.5"),
        ("", "1.5"),
    ]
    assert "same as the saved" in swaylab_command("repeat", f"s/jobs/{rows('s')[0]['job']}").err
