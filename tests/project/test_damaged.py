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
        ("report", "run", "election", "Expected `object`, got `int` - at `election`"),
        ("repeat", "run", "config", "Expected `object`, got `int` - at `config`"),
        ("repeat", "audit", "curve", "Expected `array`, got `int` - at `curve`"),
        ("report", "sweep", "jobs", "Expected `array`, got `int` - at `jobs`"),
    ],
)
def test_the_message_names_the_place(swaylab_command, command, folder, key, expected):  # noqa: F811
    file = shutil.copytree(STORED / folder, Path(folder)) / FILES[folder]
    file.write_text(json.dumps(json.loads(file.read_text("utf-8")) | {key: 5}))
    said = swaylab_command(command, file if command == "repeat" else folder, status=2)
    assert re.search(f"{FILES[folder]} is not .*{expected}", said.err)


def rewritten(folder, change):
    data = json.loads((STORED / "run" / "result.json").read_text("utf-8"))
    change(data)
    (folder / "result.json").write_text(json.dumps(data))
    return folder


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda data: data["figures"]["curve"][1]["pov"].pop("low"), r"`low`.*curve\[1\]\.pov"),
        (lambda data: data["network"].update(voters=True), "got `bool` - at `network.voters`"),
        (lambda data: data["sample"].update(status="\ud800"), "is not a result.json"),
        (lambda data: data.update(more=json.loads("[" * 40 + "]" * 40)), "nested over 40 levels"),
        (lambda data: data.update(format=2, sample=None), "has format 2. Upgrade swaylab"),
    ],
)
def test_damage_deep_in_a_file_is_refused(change, expected, tmp_path):
    with pytest.raises(swaylab.SwaylabError, match=f"result.json.*{expected}"):
        swaylab.Result.load(rewritten(tmp_path, change))


def test_unknown_keys_are_let_through_and_whole_numbers_stay_whole(tmp_path):
    rewritten(tmp_path, lambda data: data.update(new=1) or data["sample"].update(new=2, value=3))
    sample = swaylab.Result.load(tmp_path).sample
    assert (sample.new, repr(sample.value)) == (2, "3")
