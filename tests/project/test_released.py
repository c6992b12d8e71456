"""A program written against a release keeps working. Each checks its own results."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("name", ["released_program.py", "released_program_0_2.py"])
def test_a_program_with_a_plugin_of_each_released_kind_runs_to_its_end(name, tmp_path):
    text, program = Path(__file__).with_name(name).read_text("utf-8"), tmp_path / name
    program.write_text(text.replace("problem.course", "problem.coverage"), "utf-8")  # CHANGELOG.md
    ended = subprocess.run([sys.executable, program, tmp_path], capture_output=True, text=True)
    assert ended.returncode == 0 and ended.stdout, ended.stderr
