import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import yaml
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins

from cli.driving import rows
from swaylab.config.settings import resolve
from swaylab.study.sweep.launch import division

SWEEP = "-m", "network.voters=60", "holdout=200", "solver=logged", "budget=1,2", "random_seed=0,1"
ONE_JOB = *SWEEP, "random_seed=0", "budget=1", "network=barabasi_albert"  # igraph is slow to import


def numbers(folder):
    return [row | {"job": "", "seconds": ""} for row in rows(folder)]


@pytest.mark.all_cores
@pytest.mark.parametrize(
    ("package", "launcher"),
    [
        ("joblib", ["hydra/launcher=cores", "hydra.launcher.n_jobs=2"]),
        ("submitit", ["hydra/launcher=submitit_local"]),
    ],
)
def test_a_launcher_gives_the_serial_results_with_an_outside_plugin(
    swaylab_process, swaylab_command, logged, package, launcher
):
    pytest.importorskip(f"hydra_plugins.hydra_{package}_launcher")
    Path("e.yaml").write_text("cases: {é: {}, same: {}}", "utf-8")  # which share their jobs
    swaylab_process(*SWEEP, "+experiment=e.yaml", *launcher, "output=côté (1)")
    threads = [int(line.split()[1]) for line in Path("log").read_text().splitlines()]
    assert len(threads) == 4
    assert max(threads) <= max(resolve({}).threads // 2, 1)
    swaylab_command(*SWEEP, "+experiment=e.yaml", "output=serial")
    assert [row["case"] for row in rows("serial")] == ["é"] * 4 + ["same"] * 4
    assert numbers("côté (1)") == numbers("serial")


def test_the_slurm_preset_takes_a_sites_options(swaylab_command):
    pytest.importorskip("hydra_plugins.hydra_submitit_launcher")
    words = "-m", "hydra/launcher=slurm", "hydra.launcher.partition=short", "--cfg", "hydra"
    launcher = yaml.safe_load(swaylab_command(*words).out)["hydra"]["launcher"]
    assert launcher["_target_"].endswith("SlurmLauncher")
    assert launcher["partition"] == "short"


@pytest.mark.parametrize(
    ("options", "jobs", "shares", "threads"),
    [
        ({"n_jobs": -1}, 1000, 64, 1),
        ({"n_jobs": 4}, 1000, 16, 4),
        ({"n_jobs": -1}, 2, 2, 8),
        ({"cpus_per_task": None}, 1000, 16, 1),
        ({"cpus_per_task": 4}, 1000, 4, 4),
        ({"array_parallelism": 64, "cpus_per_task": 2}, 1000, 64, 2),
    ],
)
def test_workers_share_sixteen_cores(options, jobs, shares, threads):
    assert division(options, jobs, cores=16) == (shares, threads)


@pytest.mark.parametrize(("launcher", "extra"), [("cores", "joblib"), ("submitit_local", "slurm")])
def test_a_missing_launcher_names_its_extra(swaylab_command, monkeypatch, launcher, extra):
    Plugins.instance()  # lets the installed launchers register before they are hidden
    stored = ConfigStore.instance().repo["hydra"]
    monkeypatch.setitem(stored, "launcher", {"basic.yaml": stored["launcher"]["basic.yaml"]})
    assert f'".[{extra}]"' in swaylab_command("-m", f"hydra/launcher={launcher}", status=2).err


@pytest.mark.skipif(sys.platform == "win32", reason="there is no SIGKILL")
def test_a_killed_sweep_leaves_no_worker_running(swaylab_process):
    Path("1.hang").touch()
    words = "hydra/launcher=cores", "hydra.launcher.n_jobs=2"
    with psutil.Popen([sys.executable, "-m", "swaylab", *ONE_JOB, *words]) as sweep:
        while Path("1.hang").exists() and sweep.poll() is None:
            time.sleep(0.1)
        workers = sweep.children(recursive=True)
        sweep.kill()

    def running():
        for worker in workers:
            with suppress(psutil.NoSuchProcess):
                if worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE:
                    yield worker

    deadline = time.monotonic() + 30
    while any(running()) and time.monotonic() < deadline:
        time.sleep(0.1)
    left = list(running())
    for worker in left:
        worker.kill()
    assert len(workers) >= 2
    assert not left


@pytest.mark.skipif(sys.platform == "win32", reason="submitit needs POSIX signals")
def test_a_task_out_of_time_leaves_its_job_pending(swaylab_process):
    Path("1.late").touch()
    words = "hydra/launcher=submitit_local", "output=s"
    words += "hydra.launcher.timeout_min=5", "+hydra.launcher.max_num_timeout=0"
    said = swaylab_process(*ONE_JOB, *words, status=1)
    assert "ran out of time left 1 of the jobs" in said.stderr
    assert [row["status"] for row in rows("s")] == ["pending"]
