"""A stored file that is valid JSON of the wrong shape gets a message, never a traceback."""

import json
import re
import shutil
from pathlib import Path

import pytest

import swaylab
from cli.driving import swaylab_command  # noqa: F401

STORED = Path(__file__).parents[1] / "data" / "format_1"
FILES = {"run": "result.json", "audit": "audit.json", "sweep": "sweep.json"}


def damaged(value):
    """Copies of the value with one thing in it removed, or replaced by another kind of thing."""
    yield from (other for other in (None, "x") if type(other) is not type(value))
    if isinstance(value, dict):
        for key, item in value.items():
            yield {k: v for k, v in value.items() if k != key}
            yield from (value | {key: other} for other in damaged(item))
    elif isinstance(value, list) and value:
        yield value[1:]
        yield from ([other, *value[1:]] for other in damaged(value[0]))


@pytest.mark.parametrize("folder", FILES)
def test_any_damage_is_harmless_or_refused(folder, tmp_path, monkeypatch):
    file = shutil.copytree(STORED / folder, tmp_path / folder) / FILES[folder]
    monkeypatch.setattr("swaylab.report.style.render", lambda *_: {"svg": b""})  # for speed
    monkeypatch.setattr("os.fsync", lambda _: None)
    refused = 0
    for data in damaged(json.loads(file.read_text("utf-8"))):
        file.write_text(json.dumps(data))
        try:
            swaylab.write_report(file.parent)
        except swaylab.SwaylabError:
            refused += 1
    assert refused > 20


@pytest.mark.parametrize(
    ("command", "folder", "key", "expected"),
    [
        ("report", "run", "election", "election should be an object"),
        ("repeat", "run", "config", "config should be an object"),
        ("repeat", "audit", "curve", "curve should be a list"),
        ("report", "sweep", "jobs", "jobs should be a list"),
    ],
)
def test_the_message_names_the_place(swaylab_command, command, folder, key, expected):  # noqa: F811
    file = shutil.copytree(STORED / folder, Path(folder)) / FILES[folder]
    file.write_text(json.dumps(json.loads(file.read_text("utf-8")) | {key: 5}))
    said = swaylab_command(command, file if command == "repeat" else folder, status=2)
    assert re.search(f"{FILES[folder]} is not .*{expected}", said.err)
