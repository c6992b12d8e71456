"""A program written against a release keeps working, and keeps its numbers."""

import subprocess
import sys
from pathlib import Path

import pytest

# As printed by the commits c3c4565 and ef5e623.
PRINTED = {
    "released_program.py": """\
n15 n8 n29 2.749333 0.018000 2.749333
n1 n15 n22 0.931250 0.000000 0.931250
v1 v2 2.520000 0.000300 2.520000
n1 n23
""",
    "released_program_0_2.py": """\
v64 v176 2 3.528000 -11.000000
v130 v44 2 0.734000 -11.000000
east west 0.83 4.998000 -11.000000
v130 v44 2 11.174000 -11.000000
v130 v44 2 0.118000 -17.960000
v181 v104 2 5.814000 -14.380000
v16 v137 v171 v86 v124 v117 v133 v120 v155 v193 10 5.960000 -4.000000
v104 v120 2 2.802000 -11.000000
v181 v104 2 1.198000 -11.000000
3.835 7.495 1.110 2.700
budget=2 Unknown rule 'bord'. Did you mean borda? Valid: borda.
""",
}


@pytest.mark.parametrize("name", PRINTED)
def test_a_program_with_a_plugin_of_each_released_kind_prints_what_it_did(name, tmp_path):
    text, program = Path(__file__).with_name(name).read_text("utf-8"), tmp_path / name
    program.write_text(text.replace("problem.course", "problem.coverage"), "utf-8")  # CHANGELOG.md
    ended = subprocess.run([sys.executable, program, tmp_path], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    assert ended.stdout == PRINTED[name]
