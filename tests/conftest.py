import gc
import os
import signal
from functools import cache
from unittest.mock import patch

import pytest
from omegaconf import OmegaConf

from swaylab.cli.compose import Composer
from swaylab.plugin.registry import installed
from swaylab_plugins.solvers.milp import gurobi

why_not_gurobi = cache(gurobi.missing)
CALLERS_OWN = (
    *("COLUMNS", "LINES", "FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"),
    *("SWAYLAB_DATA", "SWAYLAB_MEMORY_GB", "PYTHONDONTWRITEBYTECODE"),
)
# One worker compiles the kernels for the docs, while the other runs what needs few of them.
# Short files come last, so that no worker is left alone with a long one.
ORDER = (
    *("project/test_docs.py", "files/", "networks/", "preferences/", "project/"),
    *("sweeps/", "solvers/", "plugin/", "study/", "exact/", "influence/", "report/"),
)
CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


def pytest_configure(config):
    gc.set_threshold(50_000)  # as the command does
    # A shell starts background jobs with Ctrl-C ignored, and many tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # What swaylab prints follows the shell and the terminal. The tests and docs show bash's form.
    os.environ.update(SHELL="/bin/bash", TERM="xterm")
    # An idle thread of NumPy's BLAS spins, on the core of another worker.
    os.environ.update(OPENBLAS_NUM_THREADS="1")
    for name in CALLERS_OWN:
        os.environ.pop(name, None)
    config.addinivalue_line("markers", "gurobi: needs a Gurobi licence that has not expired")
    config.addinivalue_line("markers", "all_cores: needs the cores of the other workers too")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(f"tests/{x}") for x in ORDER])
    # The collector would otherwise walk the tests and all their imports again and again.
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def composed_once():
    """Hydra takes 0.1 s to compose the defaults, and hundreds of commands ask for just those."""
    compose, known = Composer.compose, {}

    def remembered(composer, more):
        if more or composer.overrides or composer._extra:
            return compose(composer, more)
        if composer.name not in known:
            known[composer.name] = compose(composer, more)
            OmegaConf.set_readonly(known[composer.name], True)
        return known[composer.name]

    with patch.object(Composer, "compose", remembered):
        yield


@pytest.fixture(autouse=True, scope="module")
def built_in_plugins_only():
    """A file of plugins stays loaded for later calls, and any file of tests may come next."""
    yield
    for source in list(installed().loaded):
        installed()._unload(source)


def pytest_runtest_setup(item):
    # The licence that comes with gurobipy expires.
    if (item.get_closest_marker("gurobi") or "gurobi" in item.name) and why_not_gurobi():
        pytest.skip(why_not_gurobi())
    # A run starts a thread for each core that it sees, so workers that saw them all would fight.
    if CORES and (worker := getattr(item.config, "workerinput", None)):
        share = CORES[int(worker["workerid"][2:]) :: worker["workercount"]]
        os.sched_setaffinity(0, CORES if item.get_closest_marker("all_cores") else share or CORES)
