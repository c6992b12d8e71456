import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cli.driving import swaylab_command  # noqa: F401
from swaylab.plugin.registry import installed
from sweeps.outside import Logged


@pytest.fixture
def logged(monkeypatch):
    """Offers solver=logged in this process."""
    monkeypatch.setitem(installed().classes["solver"], "logged", Logged)


@pytest.fixture
def swaylab_process(tmp_path, monkeypatch):
    """Runs swaylab as a program, with solver=logged installed as a package of its own."""
    site = tmp_path / "site"
    (info := site / "outside-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: outside\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[swaylab]\noutside = outside\n")
    shutil.copy(Path(__file__).with_name("outside.py"), site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)

    def call(*words, status=0):
        command = [sys.executable, "-m", "swaylab", *words]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return call
