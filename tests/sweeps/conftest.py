import os
import subprocess
import sys

import pytest

from cli.driving import swaylab_command  # noqa: F401
from swaylab.plugin.registry import installed
from sweeps.outside import Logged, install


@pytest.fixture
def logged(monkeypatch):
    """Offers solver=logged in this process."""
    monkeypatch.setitem(installed().classes["solver"], "logged", Logged)


@pytest.fixture
def swaylab_process(tmp_path, monkeypatch):
    """Runs swaylab as a program, with solver=logged installed as a package of its own."""
    monkeypatch.setenv("PYTHONPATH", str(install(tmp_path)), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)

    def call(*words, status=0):
        command = [sys.executable, "-m", "swaylab", *words]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return call
