"""Conditions as they are typed, and accents in terminals and spreadsheets."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from files.reading import write
from swaylab.cli import main

VOTES = """area,office,mode,party,votes
é,"Mayor, City (2)",day,Zoë,5
é,"Mayor, City (2)",TOTAL,Zoë,5
b,"Mayor, City (2)",day,Ann,7
b,Clerk,day,Zoë,90
"""
KEYS = [
    *("network=file", "network.path=é.csv", "preferences=file", "preferences.path=votes.csv"),
    *("preferences.columns=[party]", "preferences.count=votes", "target=Zoë", "solver=degree"),
    *("budget=1", "scenarios=2", "holdout=2", "output=out"),
]
WHERE = "preferences.where=[office!=Clerk,mode!=TOTAL,votes>0]"


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "from,to\né,b\n", "é.csv")
    write(tmp_path, VOTES, "votes.csv")


@pytest.mark.parametrize(
    "where",
    [
        WHERE,
        "preferences.where=[office='Mayor, City (2)', mode=day]",
        "preferences.where=['office=Mayor, City (2)',mode = day]",
    ],
)
def test_conditions_need_no_quotes_and_are_repeated(where, capsys):
    assert main([*KEYS, where]) == 0
    saved = json.loads(Path("out/result.json").read_text("utf-8"))
    assert saved["election"]["scores"] == {"Ann": 7, "Zoë": 5}
    assert main(["repeat", "out"]) == 0
    assert "the same as the saved result" in capsys.readouterr().err


def test_a_sweep_over_conditions_keeps_its_accents_for_excel():
    assert main(["-m", *KEYS, f"{WHERE},[office!=Clerk,mode=day]"]) == 0
    assert Path("out/results.csv").read_bytes().startswith(b"\xef\xbb\xbfjob,")
    rows = csv.DictReader(Path("out/results.csv").read_text("utf-8-sig").splitlines())
    assert [(row["target_name"], row["margin_before"]) for row in rows] == [("Zoë", "-2.0")] * 2


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, file names are always Unicode")
def test_accents_under_an_ascii_locale():
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0"}
    for words in ([*KEYS, WHERE], ["repeat", "out"]):
        command = [sys.executable, "-m", "swaylab", *words]
        done = subprocess.run(command, env=ascii_only, capture_output=True, check=False)
        assert done.returncode == 0, done.stderr
    assert json.loads(Path("out/result.json").read_text("utf-8"))["election"]["target"] == "Zoë"
