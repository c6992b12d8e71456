"""Waiting for tasks on a cluster, with a stand-in for squeue and for the clock."""

import os
import sys
from types import SimpleNamespace

import pytest
from omegaconf import OmegaConf

from swaylab.study.sweep import launch, tasks

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
RUNNING = "test -e running && echo 77; true"


@pytest.fixture
def wait(tmp_path, monkeypatch):
    """Whether the end of task 77 was seen, and when the waiting ended."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(tasks, "time", clock)

    def call(squeue, ends=3000, jobs=lambda now: 1, **options):
        def sleep(_):
            clock.now += 100
            assert clock.now < 10_000, "it waits for ever"
            if clock.now >= ends:
                (tmp_path / "running").unlink(missing_ok=True)

        clock.sleep = sleep
        (tmp_path / "running").touch()
        (tmp_path / "squeue").write_text(f"#!/bin/sh\n{squeue}\n")
        (tmp_path / "squeue").chmod(0o755)
        options |= {"submitit_folder": f"{tmp_path}/logs/%j", "array_parallelism": 1}
        started, _ = launch._prepare_tasks(OmegaConf.create(options), tmp_path, 1)
        (started.logs / "77_0").mkdir(parents=True)
        return started.wait(lambda: True, lambda: jobs(clock.now)), clock.now

    return call


def test_a_users_filters_hide_no_task(wait, monkeypatch):
    monkeypatch.setenv("SQUEUE_PARTITION", "other")
    assert wait(f'test -z "$SQUEUE_PARTITION" && {RUNNING}') == (True, 3000)


def test_the_cluster_that_has_the_tasks_is_asked(wait):
    squeue = f'case "$*" in *--clusters=far*) echo CLUSTER: far; {RUNNING};; esac'
    assert wait(squeue, additional_parameters={"clusters": "far"}) == (True, 3000)


@pytest.mark.parametrize("squeue", ["true", "exit 1"])
def test_unseen_tasks_are_waited_for_while_jobs_end(wait, squeue):
    assert wait(squeue, jobs=lambda now: 5 - now // 600) == (True, 3000)


@pytest.mark.parametrize("squeue", ["true", "exit 1", "test -e running && echo 77"])
def test_without_any_sign_the_waiting_ends_and_claims_nothing(wait, squeue):
    assert wait(squeue, ends=100) == (False, 1000)
