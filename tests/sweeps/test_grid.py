import json
from pathlib import Path

import pytest

from cli.driving import QUICK, SMALL, jobs, rows, saved, write_election
from swaylab.study.settings import resolve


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
