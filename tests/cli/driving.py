"""Drives the command line from tests, in a folder of their own."""

import csv
import json
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import pytest

from swaylab.cli import main, request
from swaylab.cli.arguments import parse
from swaylab.cli.compose import composing
from swaylab.cli.values import written

SMALL = "network.voters=60", "network.degree=4", "scenarios=64", "holdout=200", "threads=1"
QUICK = *SMALL, "solver=greedy", "budget=2"


@dataclass
class Said:
    status: int
    out: str
    err: str

    @property
    def words(self):
        """Standard output, however it was wrapped."""
        return " ".join(self.out.split())


@pytest.fixture
def swaylab_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(*words, status=0):
        said = Said(main([str(word) for word in words]), *capsys.readouterr())
        assert said.status == status, said.err
        return said

    return call


def jobs(*words):
    arguments = parse(words)
    with composing(arguments) as composer:
        return request.read(arguments, composer).jobs


def saved(folder, name="result.json"):
    return json.loads(Path(folder, name).read_text("utf-8"))


def rows(folder):
    with Path(folder, "results.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def write_election(folder, voters, candidates):
    """A path through the voters, with the first candidate second on every ballot."""
    edges, ballots = Path(folder, "edges.csv"), Path(folder, "ballots.csv")
    first, second, *others = candidates
    tables = {
        edges: [["source", "target"], *pairwise(voters)],
        ballots: [
            ["voter", *(f"rank{place + 1}" for place in range(len(candidates)))],
            *([voter, second, first, *others] for voter in voters),
        ],
    }
    for path, table in tables.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(table)
    files = "network=file", f"network.path={edges}", "preferences=file"
    names = f"preferences.candidates=[{','.join(map(written, candidates))}]"
    return *files, f"preferences.path={ballots}", names, "scenarios=64", "holdout=200"
