"""Inputs in the shapes of surveys and statistics programs give the right election, or a hint."""

import csv
import io
import json
import re
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import swaylab
from files.reading import as_csv, keys, refusal
from swaylab import SwaylabError

DATA = Path(__file__).parents[1] / "data"
CASES, FIELD, OFFICIAL = (
    json.loads((DATA / f"input_{n}.json").read_text("utf-8"))
    for n in ("cases", "field", "official")
)
NAMES = {"ann": "Zoë Day", "bob": "李", "cy": "O'Neil", "Reed": "Müller", "Stone": "de la Peña"}
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])


def rewritten(case, pattern, change):
    return json.loads(
        re.sub(
            pattern, change, json.dumps(case, ensure_ascii=False).replace("\\n", "\\u000a ")
        ).replace("\\u000a ", "\\n")
    )


def varied(case, how):
    """The case's files as bytes, and the case with any new names."""
    if how == "names":
        case = rewritten(case, rf"\b({'|'.join(NAMES)})\b", lambda name: NAMES[name[0]])
    files = {}
    for name, text in case["files"].items():
        if name.endswith(".csv") and how in (";", "\t"):
            text = as_csv(csv.reader(io.StringIO(text)), delimiter=how)
        if how == "case" and "ann" not in text.split("\n")[0] and "Reed" not in text.split("\n")[0]:
            text = text.split("\n")[0].upper() + text[text.index("\n") :]
        files[name] = text.replace("\n", "\r\n").encode(how) if "utf" in how else text.encode()
    return files, case


def run(words, **given):
    quick = {"solver": "degree", "budget": 1, "scenarios": 64, "holdout": 4096, "threads": 1}
    return swaylab.run(**quick | keys(words) | given)


def is_right(result, right):
    found = {"voters": result.network.voters, "arcs": result.network.arcs}
    found |= {"scores": dict(result.election.scores), "winners": sorted(result.election.winners)}
    found["mov"] = result.mov and result.mov.mean
    slack = result.mov and 2 * (result.mov.high - result.mov.mean) + 1e-9
    return all(
        found[k] == (pytest.approx(v, abs=slack) if k == "mov" else v) for k, v in right.items()
    )


@pytest.mark.parametrize("how", ["as given", "names", ";", "\t", "case", "utf-16", "utf-8-sig"])
@pytest.mark.parametrize("case", CASES + FIELD, ids=lambda case: case["name"])
def test_declared_is_right_and_bare_is_right_or_hints(case, how, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files, case = varied(case, how)
    for name, data in files.items():
        Path(name).write_bytes(data)
    assert is_right(run(case["bare"] + case["options"]), case["right"])
    try:
        result = run(case["bare"])
        said = "" if is_right(result, case["right"]) else " ".join(["Wrong.", *result.notes])
    except SwaylabError as error:
        said = str(error)
    assert not said or (case["hint"] and case["hint"] in said), said


@pytest.mark.parametrize("how", ["as given", ";", "utf-16"])
@pytest.mark.parametrize("case", OFFICIAL, ids=lambda case: case["name"])
def test_official_returns_are_right_or_stop_and_name_the_key(case, how, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in varied(case, how)[0].items():
        Path(name).write_bytes(data)
    assert is_right(run(case["bare"] + case["options"]), case["right"])
    if case["hint"]:
        assert case["hint"] in refusal(run, case["bare"])


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv], ids=["pandas", "polars"])
@each_case
def test_a_table_in_memory_gives_what_its_file_gives(case, read, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in case["files"].items():
        Path(name).write_text(text)
    words = case["bare"] + case["options"]
    paths = {key: v for key, v in keys(words).items() if str(v).endswith(".csv")}
    tables = {key.removesuffix(".path"): read(path) for key, path in paths.items()}
    file = run(words)
    memory = run([word for word in words if word.split("=")[0] not in paths], **tables)
    for field in ("seeds", "mov", "network", "election"):
        assert getattr(memory, field) == getattr(file, field)
