"""A program written against a release keeps working, and keeps its numbers."""

import subprocess
import sys
from pathlib import Path

# As printed by commit c3c4565.
RELEASED = """\
n15 n8 n29 2.749333 0.018000 2.749333
n1 n15 n22 0.931250 0.000000 0.931250
v1 v2 2.520000 0.000300 2.520000
n1 n23
"""


def test_a_program_with_a_plugin_of_each_released_kind_prints_what_it_did(tmp_path):
    program = Path(__file__).with_name("released_program.py")
    ended = subprocess.run([sys.executable, program, tmp_path], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    assert ended.stdout == RELEASED
