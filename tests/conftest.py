import os
import signal
from functools import cache

import pytest

from swaylab_plugins.solvers.milp import gurobi

why_not_gurobi = cache(gurobi.missing)
CALLERS_OWN = (
    *("COLUMNS", "LINES", "FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"),
    *("SWAYLAB_DATA", "SWAYLAB_MEMORY_GB"),
)


def pytest_configure(config):
    # A shell starts background jobs with Ctrl-C ignored, and many tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # What swaylab prints follows the shell and the terminal. The tests and docs show bash's form.
    os.environ.update(SHELL="/bin/bash", TERM="xterm")
    for name in CALLERS_OWN:
        os.environ.pop(name, None)
    config.addinivalue_line("markers", "gurobi: needs a Gurobi licence that has not expired")


def pytest_runtest_setup(item):
    # The licence that comes with gurobipy expires.
    if (item.get_closest_marker("gurobi") or "gurobi" in item.name) and why_not_gurobi():
        pytest.skip(why_not_gurobi())
