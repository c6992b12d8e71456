"""A second process compiles the kernels that a first run needs last."""

import json
import os
import subprocess
import sys

import numba
import pytest

import swaylab
from swaylab.engine import ahead

# Prints the kernels that this process compiled itself, and how many processes it left running.
COMMAND = """
import json, sys, psutil
from numba.core import event
from swaylab.cli import main
with event.install_recorder("numba:compile") as recorder:
    {before}
    status = main(sys.argv[1:])
names = [seen.data["dispatcher"].py_func.__name__ for _, seen in recorder.buffer]
print(json.dumps([status, names, len(psutil.Process().children())]))
"""
SMALL = {"network": {"voters": 60}, "holdout": 64}


def first_run(folder, *words, before=""):
    words = "network.voters=60", "holdout=64", "threads=2", f"output={folder / 'run'}", *words
    done = subprocess.run(
        [sys.executable, "-c", COMMAND.format(before=before), *words],
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")},
        capture_output=True,
        text=True,
    )
    assert "Traceback" not in done.stderr
    status, compiled, left = json.loads(done.stdout.splitlines()[-1])
    assert (status, left) == (0, 0)
    return set(compiled), json.loads((folder / "run" / "result.json").read_text("utf-8"))


@pytest.mark.parametrize("name", ahead.listed())
def test_the_list_has_the_types_that_a_run_uses(name):
    swaylab.run(**SMALL)
    kernel, types = ahead.signature(name, ahead.listed()[name])
    assert types in kernel.signatures, "bring conf/kernels.json up to date"


def test_a_first_run_leaves_the_listed_kernels_to_the_helper_and_gives_the_same_result(tmp_path):
    compiled, result = first_run(tmp_path)
    assert "_spread" in compiled
    assert not compiled & {name.partition(":")[2] for name in ahead.listed()}
    usual = swaylab.run(**SMALL)
    assert (result["seeds"], result["mov"]["mean"]) == (list(usual.seeds), usual.mov.mean)


def test_a_run_that_needs_none_of_them_ends_the_helper(tmp_path):
    first_run(tmp_path, "solver=degree")


def test_a_helper_that_fails_costs_only_time(tmp_path):
    broken = "import shutil; sys.executable = shutil.which('false') or 'missing'"
    compiled, _ = first_run(tmp_path, "solver=highs", "scenarios=4", before=broken)
    assert "reach_groups" in compiled


def test_a_users_own_numba_code_is_left_alone():
    @numba.njit
    def doubled(number):
        with numba.objmode(result="int64"):
            result = 2 * number
        return result

    with ahead.helped():
        assert doubled(4) == 8
