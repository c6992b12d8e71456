import json
import os
import subprocess
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

import networkx
import numpy as np
import pandas
import pytest

import swaylab
from cli.driving import QUICK, SMALL, rows
from swaylab.support.fingerprint import fingerprint

KEYS = {"scenarios": 64, "holdout": 200, "threads": 1, "solver": "greedy"}
TOWN = {"network": {"voters": 60, "degree": 4}, **KEYS}
STORED = Path(__file__).parents[1] / "data" / "format_1" / "sweep"
CELL = """
import numpy as np, swaylab
def chance(): return P
class Mine(swaylab.Weights):
    def assign(self, network, context):
        return np.full(network.arcs, chance() * {factor})
"""


def ids(sweep):
    return [row["job"] for row in sweep.rows]


def test_each_row_is_that_run_and_nothing_is_written(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sweep = swaylab.sweep(vary={"budget": np.arange(1, 3), "weights.p": [0.1, 0.3]}, **TOWN)
    alone = swaylab.run(budget=2, weights={"p": 0.1}, **TOWN)
    assert [(row["budget"], row["weights.p"]) for row in sweep.rows][2] == (2, 0.1)
    assert sweep.results[2].mov == alone.mov
    assert (sweep.rows[2]["mov"], sweep.rows[2]["seeds"]) == (alone.mov.mean, list(alone.seeds))
    assert sweep.to_pandas()["budget"].tolist() == [1, 1, 2, 2]
    assert not list(Path().iterdir())
    assert capsys.readouterr() == ("", "")


def test_python_and_the_command_line_resume_each_other(swaylab_command):
    first = swaylab.sweep(vary={"budget": [1]}, output="s", **TOWN)
    assert "1 done already, 1 to do" in swaylab_command("-m", *QUICK, "budget=1,2", "output=s").err
    written = rows("s")
    again = swaylab.sweep(vary={"budget": [1, 2]}, output="s", **TOWN)
    assert rows("s") == written  # the seconds too, so nothing was done again
    assert again.rows == swaylab.Sweep.load("s").rows
    assert again.rows[0] == first.rows[0]
    assert list(again.rows[0]) == list(written[0])


def test_parts_come_as_names_options_or_instances():
    solvers = ["degree", {"plugin": "greedy", "exact": True}, swaylab.make("solver", "search")]
    keys = TOWN | {"budget": 1, "solver.time_limit": 50}
    del keys["solver"]
    found = swaylab.sweep(vary={"solver": solvers}, **keys).rows
    assert [(row["solver"], row["solver.exact"], row["solver.time_limit"]) for row in found] == [
        ("degree", None, None),
        ("greedy", True, None),
        ("search", None, 50),
    ]


def test_graphs_in_memory_are_told_apart_by_their_content(tmp_path):
    graphs = [networkx.path_graph(30), networkx.star_graph(29)]
    keys = KEYS | {"output": tmp_path, "budget": 1}
    first = swaylab.sweep(vary={"network": graphs}, **keys)
    assert len({row["network"] for row in first.rows}) == 2
    assert swaylab.sweep(vary={"network": graphs}, **keys).rows == first.rows
    graphs[0].add_edge(0, 9)
    with pytest.warns(UserWarning, match="earlier"):
        changed = swaylab.sweep(vary={"network": graphs}, **keys)
    assert [row["arcs"] for row in changed.rows] == [60, 58]
    assert ids(changed)[1] == ids(first)[1]


@pytest.mark.filterwarnings("ignore:.*earlier")
def test_an_edited_class_or_global_never_reuses_a_result(tmp_path):
    def swept(factor, chance):
        cell = {"__name__": "notebook", "P": chance}
        exec(CELL.format(factor=factor), cell)
        return swaylab.sweep(weights=cell["Mine"](), output=tmp_path, **TOWN).rows[0]

    first, edited, other = swept(1, 0.1), swept(3, 0.1), swept(1, 0.5)
    assert first["mov"] < edited["mov"] < other["mov"]
    assert swept(1, 0.1) == first


def test_state_outside_the_options_tells_instances_apart():
    class Plain(swaylab.Weights):
        def __init__(self, p):
            self.p, self.lock = p, threading.Lock() if p == 1 else None

        def assign(self, network, context):
            return np.full(network.arcs, self.p)

    def swept():
        return swaylab.sweep(vary={"weights": [Plain(0.1), Plain(0.3), Plain(1)]}, **TOWN)

    first, second = swept(), swept()
    assert len({row["mov"] for row in first.rows}) == 3
    # A lock cannot be compared, so nothing that holds one counts as the same.
    assert [a == b for a, b in zip(ids(first), ids(second), strict=True)] == [True, True, False]


@dataclass
class Box:
    content: object


def test_a_fingerprint_follows_content_and_not_the_process():
    table = pandas.DataFrame({"from": list("abc") * 999, "to": range(2997)})
    edited = table.copy()
    edited.loc[1500, "from"] = "z"
    large = np.zeros(5000)
    values = [table, edited, large, large.astype(np.float32), large.reshape(2, -1), 1, 1.0, "1"]
    assert len({fingerprint(Box(value)) for value in values} - {None}) == len(values)
    assert fingerprint(table) == fingerprint(table.copy())
    code = CELL.format(factor="len({'a', 'b', 'c'})") + (
        "P = {'x', 'y', 'z'}\n"
        "from swaylab.support.fingerprint import fingerprint\n"
        "print(fingerprint([Mine(), swaylab.Network.from_edges('ab', [0], [1], directed=True)]))"
    )
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    }
    assert len(printed) == 1
    assert b"None" not in printed.pop()


def test_a_failed_job_is_a_row_and_a_warning():
    with pytest.warns(UserWarning, match="1 of the jobs failed.*Valid: A, B, C"):
        sweep = swaylab.sweep(vary={"target": ["Z", "A"]}, **TOWN)
    assert [row["status"] for row in sweep.rows] == ["failed", "done"]
    assert sweep.results[0] is None


def test_ctrl_c_returns_the_sweep_as_it_stands(logged, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("2.stop").touch()
    with pytest.warns(UserWarning, match="Interrupted with 2"):
        sweep = swaylab.sweep(vary={"budget": [1, 2, 3]}, **TOWN | {"solver": "logged"})
    assert [row["status"] for row in sweep.rows] == ["done", "pending", "pending"]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"vary": {"budget": 5}}, "list of values for budget"),
        ({"vary": {"target": "AB"}}, "list of values for target"),
        ({"vary": {"budget": []}}, "no jobs"),
        ({"vary": [1, 2]}, "vary maps keys"),
        ({"vary": {"budgt": [1]}}, "Did you mean budget"),
        ({"vary": {"budget": [1]}, "budget": 2}, "both in vary"),
        ({"vary": {"output": ["a", "b"]}}, "one output"),
        ({"vary": {"solver": ["search", {"plugin": "degree", "time_limit": 1}]}}, "solver=degree"),
        ({"network": object()}, "not object"),
    ],
)
def test_a_mistake_is_refused_before_any_job(keys, expected):
    with pytest.raises(swaylab.SwaylabError, match=expected):
        swaylab.sweep(**keys)


def test_a_released_folder_opens_whole():
    sweep = swaylab.Sweep.load(STORED)
    for row, written in zip(sweep.rows, rows(STORED), strict=True):
        for key, text in written.items():
            value = row[key]
            assert text == (value if isinstance(value, str) else json.dumps(value)).replace(
                "null", ""
            )
    assert [len(result.seeds) for result in sweep.results] == [1, 2]


def test_audits_are_swept_alike_from_both_sides(swaylab_command):
    keys = TOWN | {"prover": None, "sensitivity": []}
    sweep = swaylab.sweep(vary={"level": [0.01, 0.9]}, audit=True, **keys)
    assert sweep.rows[1]["tipping_budget"] == swaylab.audit(level=0.9, **keys).tipping_budget
    words = "audit", "-m", *SMALL, "solver=greedy", "prover=null", "sensitivity=[]", "output=s"
    swaylab_command(*words, "level=0.01,0.9")
    budgets = [int(row["tipping_budget"]) for row in rows("s")]
    assert budgets == [audit.tipping_budget for audit in sweep.results]
    assert budgets[0] < budgets[1]
    assert "2 done already" in swaylab_command(*words, "level=0.01,0.9").err


def test_a_fingerprint_reads_a_shared_object_once():
    shared = []
    for _ in range(60):
        shared = [shared, shared]
    assert fingerprint(shared) != fingerprint([shared])
