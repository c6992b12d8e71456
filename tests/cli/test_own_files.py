"""A model in one file, and a study that is moved with its inputs."""

import os
import shutil
from pathlib import Path

import pytest

import swaylab
from cli.driving import rows, saved, write_election
from swaylab.plugin.registry import installed

MODELS = """
from dataclasses import dataclass
from pathlib import Path

import swaylab

Path(__file__).with_name("loaded").touch()


@dataclass(frozen=True)
class Scaled(swaylab.Diffusion):
    "Every arc is live with one chance."

    share: float = 1.0

    def prepare(self, network, weights, context):
        return swaylab.LiveArcs(network, 0 * weights + self.share * SCALE)


@swaylab.hookimpl
def swaylab_register(register):
    register("scaled", Scaled)

SCALE = """
OWN = "plugins=[models.py]", "diffusion=scaled", "solver=degree", "budget=1"
SWEEP = "-m", *OWN, "diffusion.share=0.5,1", "output=out"


@pytest.fixture
def study(tmp_path, monkeypatch, swaylab_command):
    """The keys of an election in the working folder, which also holds models.py."""
    monkeypatch.setenv("HOME", str(tmp_path))
    (folder := tmp_path / "study").mkdir()
    monkeypatch.chdir(folder)
    Path("models.py").write_text(MODELS + "1")
    yield write_election(".", list("abcdef"), ["A", "B"])
    Path("models.py").unlink()
    installed().load([])  # which forgets a file that is gone


def gains(folder="out"):
    return [float(row["mov"]) for row in rows(folder)]


def test_a_sweep_never_reuses_results_from_before_an_edit(study, swaylab_command):
    swaylab_command(*SWEEP, *study, "hydra/launcher=cores", "hydra.launcher.n_jobs=2")
    assert gains()[-1] == 12
    Path("models.py").write_text(MODELS + "0")
    swaylab_command(*SWEEP, *study)
    assert gains()[-2:] == [2, 2]


def test_an_experiment_file_may_name_the_file_the_grid_and_the_launcher(study, swaylab_command):
    Path("e.yaml").write_text(
        "defaults: [override /hydra/launcher: cores]\nplugins: [models.py]\ndiffusion: scaled\n"
        "hydra: {launcher: {n_jobs: 2}, sweeper: {params: {diffusion.share: '0,1'}}}"
    )
    swaylab_command("+experiment=e.yaml", *study, *OWN[2:], "output=out")
    assert gains() == [2, 12]


def test_a_moved_study_resumes_and_repeats_but_loads_no_code_unasked(study, swaylab_command):
    swaylab_command(*SWEEP, *study)
    home = Path.home()
    for file in Path("out").rglob("*.*"):
        assert bytes(home) not in file.read_bytes(), file
    os.chdir(shutil.move(Path.cwd(), home / "elsewhere"))
    results = {file: file.stat().st_mtime_ns for file in Path("out").rglob("result.json")}
    Path("loaded").unlink()
    for place in ("out", next(iter(results)).parent):
        assert "plugins=[models.py]" in swaylab_command("repeat", place, status=2).err
    swaylab_command("report", "out")
    assert not Path("loaded").exists()
    said = swaylab_command("repeat", next(iter(results)).parent, OWN[0])
    assert "the same as the saved result" in said.err
    assert (
        "2 jobs that both sweeps finished, 0 differ" in swaylab_command("repeat", "out", OWN[0]).err
    )
    swaylab_command(*SWEEP, *study)
    assert {file: file.stat().st_mtime_ns for file in Path("out").rglob("result.json")} == results


def test_the_file_serves_the_other_commands_and_python(study, swaylab_command):
    assert "scaled" in swaylab_command("plugins", OWN[0]).out
    swaylab_command("audit", *OWN[:2], *study, "yardsticks=false", "output=audit")
    assert saved("audit", "audit.json")["tipping_budget"] == 1
    assert swaylab.run(plugins=["models.py"], diffusion="scaled", holdout=64).pov.mean == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [(None, "no file"), ("x = 1", "has no hook"), ("\n1 / 0", "line 2 failed to load")],
)
def test_a_file_that_cannot_serve_says_why(study, swaylab_command, text, message):
    if text:
        Path("bad.py").write_text(text)
    assert message in " ".join(swaylab_command("plugins=[bad.py]", status=2).err.split())


def test_build_problem_gives_the_problem_that_the_run_solves():
    keys = {"network.voters": 60, "defense": "degree", "budget": 3, "solver": "greedy"}
    problem, result = swaylab.build_problem(**keys), swaylab.run(**keys, holdout=64)
    assert {problem.network.ids[voter] for voter in problem.protected} == {
        *result.defense.protected
    }
    plan = [problem.network.ids.index(seed) for seed in result.seeds]
    assert problem.sample.value(plan) == result.sample.value
