import signal
from functools import cache

import pytest

from swaylab_plugins.solvers.milp import gurobi

why_not_gurobi = cache(gurobi.missing)


def pytest_configure(config):
    # A shell starts background jobs with Ctrl-C ignored, and many tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    config.addinivalue_line("markers", "gurobi: needs a Gurobi licence that has not expired")


def pytest_runtest_setup(item):
    # The licence that comes with gurobipy expires.
    if (item.get_closest_marker("gurobi") or "gurobi" in item.name) and why_not_gurobi():
        pytest.skip(why_not_gurobi())
