import json
import signal
import sys
from pathlib import Path

import pytest

import swaylab
from cli.driving import SMALL, rows, saved, write_election

SWEEP = "-m", *SMALL, "solver=logged", "budget=1,2,3,4", "output=s"


def done():
    return [int(line.split()[0]) for line in Path("log").read_text().splitlines()]


def statuses():
    return [row["status"] for row in rows("s")]


@pytest.mark.skipif(sys.platform == "win32", reason="there is no SIGKILL")
def test_a_killed_sweep_resumes_with_nothing_lost_or_done_twice(swaylab_process):
    Path("3.kill").touch()
    swaylab_process(*SWEEP, status=-signal.SIGKILL)
    before = {path: path.read_bytes() for path in Path("s").glob("jobs/*/result.json")}
    assert len(before) == 2
    assert "2 done already, 2 to do" in swaylab_process(*SWEEP).stderr
    assert done() == [1, 2, 3, 4]
    assert statuses() == ["done"] * 4
    assert all(path.read_bytes() == content for path, content in before.items())


@pytest.mark.parametrize("order", ["2.stop", "2.swallow"])
def test_ctrl_c_stops_the_sweep_though_the_solver_catches_it(swaylab_command, logged, order):
    Path(order).touch()
    assert "To resume" in swaylab_command(*SWEEP, status=130).err
    assert statuses() == ["done", "pending", "pending", "pending"]
    swaylab_command(*SWEEP)
    assert done() == [1, 2, 3, 4]


def test_a_failed_job_is_recorded_while_the_others_go_on(swaylab_command, logged):
    Path("2.fail").touch()
    assert "1 job failed: ZeroDivisionError: a bug" in swaylab_command(*SWEEP, status=1).err
    assert statuses() == ["done", "failed", "done", "done"]
    assert rows("s")[1]["error"] == "ZeroDivisionError: a bug"
    error = Path("s/jobs", rows("s")[1]["job"], "error.txt")
    assert "Traceback" in error.read_text()
    swaylab_command(*SWEEP)
    assert done() == [1, 3, 4, 2]
    assert not error.exists()


def test_an_impossible_combination_fails_alone(swaylab_command):
    swaylab_command("-m", *SMALL, "solver=degree", "rule=runoff,borda", "output=s", status=1)
    assert statuses() == ["failed", "done"]
    assert "has no margin" in rows("s")[0]["error"]


def test_a_damaged_result_is_redone_and_kept(swaylab_command, logged):
    swaylab_command(*SWEEP)
    folder = Path("s/jobs", rows("s")[0]["job"])
    (folder / "result.json").write_text("{")
    swaylab_command(*SWEEP)
    assert done() == [1, 2, 3, 4, 1]
    assert (folder / "result.1.json").read_text() == "{"


def test_a_wider_sweep_or_other_threads_reuse_what_is_done(swaylab_command, logged):
    swaylab_command(*SWEEP)
    swaylab_command(*SWEEP, "budget=range(1,6)", "threads=2")
    assert done() == [1, 2, 3, 4, 5]


def test_a_changed_option_or_input_never_reuses_a_result(swaylab_command, logged):
    sweep = "-m", *write_election(".", list("abcd"), "XY"), "solver=logged", "budget=1", "output=s"
    swaylab_command(*sweep)
    (first,) = rows("s")
    write_election(".", list("abcde"), "XY")
    assert "results.1.csv" in swaylab_command(*sweep).err
    assert [row["voters"] for row in rows("s")] == ["5"]
    swaylab_command(*sweep, "weights.p=0.2")
    assert done() == [1, 1, 1]
    assert saved(f"s/jobs/{first['job']}")["network"]["voters"] == 4


def test_a_folder_of_a_later_format_is_left_alone(swaylab_command, logged):
    Path("s").mkdir()
    Path("s/sweep.json").write_text(json.dumps({"format": 2}))
    assert "Upgrade" in swaylab_command(*SWEEP, status=2).err
    assert saved("s", "sweep.json") == {"format": 2}


@pytest.mark.filterwarnings("ignore:.*cannot be compared")
def test_a_second_sweep_in_the_folder_is_refused_until_the_first_ends(swaylab_command, logged):
    said = []

    def second():
        said.append(swaylab_command(*SWEEP, "budget=5", status=2).err)

    class Busy(swaylab.Solver):
        def solve(self, problem, context):
            second()
            return swaylab.Plan([])

    swaylab.sweep(solver=Busy(), holdout=10, output="s")
    assert "Another sweep is running" in said[0]
    assert statuses() == ["done"]
    swaylab_command(*SWEEP, "budget=5")


def test_a_table_that_is_open_elsewhere_stops_nothing(swaylab_command, logged, monkeypatch):
    swaylab_command(*SWEEP, "budget=9")
    with monkeypatch.context() as patch:
        for name in ("replace", "rename"):

            def as_on_windows(source, target, move=getattr(Path, name)):  # noqa: B008
                if "results.csv" in (source.name, Path(target).name):
                    raise PermissionError(13, "Access is denied")
                return move(source, target)

            patch.setattr(Path, name, as_on_windows)
        assert "Saved s/results.new.csv" in swaylab_command(*SWEEP).err.replace("\\", "/")
    assert Path("s/results.new.csv").read_text().count(",done,") == 4
    swaylab_command(*SWEEP)
    assert sorted(path.name for path in Path("s").glob("*.csv")) == ["results.1.csv", "results.csv"]
    assert done() == [9, 1, 2, 3, 4]
