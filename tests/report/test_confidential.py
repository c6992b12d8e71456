"""People publish output folders, and their inputs are confidential."""

import json
import re
import zlib
from pathlib import Path

import pytest

import swaylab
from report.reading import Page, figures

VOTERS = 16  # few enough for a map that could name them all
INPUTS = "network=file", "network.path=edges.csv", "network.nodes=nodes.csv", "preferences=file"
KEYS = *INPUTS, "preferences.path=ballots.csv", "target=B", "scenarios=64", "holdout=200"
QUICK = *KEYS, "solver=greedy", "defense=degree", "defense.budget=2"


@pytest.fixture
def command(swaylab_command):
    """Each id and attribute is marked. One node has no ballot, and one voter is no node."""
    ids = [f"person{n}x" for n in range(VOTERS + 1)]
    edges = [f"{ids[n]},{ids[(n + step) % VOTERS]}" for n in range(VOTERS) for step in (1, 3)]
    nodes = [f"{ids[n]},secret{n % 3}x,{77000 + n}" for n in range(VOTERS)]
    ballots = [f"{ids[n]},{'BAC' if n % 3 == 0 else 'ABC'}" for n in range(1, VOTERS + 1)]
    ballots = [re.sub("(.)(.)(.)$", r"\1,\2,\3", row) for row in ballots]
    for name, rows in {
        "edges": ["source,target", *edges],
        "nodes": ["id,faith,income", *nodes],
        "ballots": ["voter,rank1,rank2,rank3", *ballots],
    }.items():
        Path(f"{name}.csv").write_text("\n".join(rows) + "\n")
    return swaylab_command


def texts(folder):
    for path in (path for path in Path(folder).rglob("*") if path.is_file()):
        data = path.read_bytes()
        for stream in re.findall(rb"stream\n(x.*?)\nendstream", data, re.DOTALL):
            data += zlib.decompress(stream).replace(b"\0", b"")
        yield path, re.sub(r"base64,[^\"]*", "", data.decode("latin-1"))


def planned(data):
    """The ids in every plan and defense."""
    if isinstance(data, dict):
        own = [data.get(key) or [] for key in ("seeds", "protected")]
        named = {name for names in own if isinstance(names, list) for name in names}
        return named.union(*map(planned, data.values()))
    return set().union(*map(planned, data)) if isinstance(data, list) else set()


def lengths(data):
    """Those of all lists of texts: a ballot for each voter would be one."""
    items = data.values() if isinstance(data, dict) else data if isinstance(data, list) else ()
    own = [len(data)] if isinstance(data, list) and {*map(str, data)} <= {*"ABC", ""} else []
    return own + [length for item in items for length in lengths(item)]


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ((*QUICK, "budget=2"), 0),
        (("audit", *QUICK, "sensitivity=[]", "persuasion=[]", "yardsticks=false"), 0),
        (
            ("-m", *QUICK, "budget=1", "lever.cost=1,faith", "rival=none,fixed", "rival.seeds=[x]"),
            1,
        ),
    ],
    ids=["run", "audit", "sweep"],
)
def test_no_file_tells_of_a_voter_but_for_the_ids_in_a_plan(command, words, status):
    command(*words, "output=out", status=status)
    command("report", "out")
    stored = [json.loads(path.read_text()) for path in Path("out").rglob("*.json")]
    assert 0 < len(allowed := planned(stored)) < VOTERS - 4
    assert max(lengths(stored)) <= 3
    for path, text in texts("out"):
        assert set(re.findall(r"person\d+x", text)) <= allowed, path
        assert not re.search(r"secret|(?<![\w.])770\d\d\b|Prefers", text), path
        assert path.parent.name != "figures" or not re.search(r"person\d", text)


def test_the_map_is_made_from_the_inputs_while_they_are_at_hand(command):
    command(*QUICK, "output=out")
    command("report", "out")
    assert {"network", "budget"} <= figures("out")
    assert "map" not in json.loads(Path("out/result.json").read_text())["figures"]
    Path("ballots.csv").rename("elsewhere.csv")
    command("report", "out")
    assert "The map is made from the inputs, which cannot be loaded again" in Page("out").text
    assert {"network", "budget"} & figures("out") == {"budget"}


def test_attributes_are_shown_on_request(command):
    command(*QUICK, "budget=1", "show_attributes=[faith]", "output=out")
    command("report", "out", "color=income")
    (added,) = swaylab.Result.load("out").figures.contributions
    ((name, value),) = [(one.name, one.value) for one in added.attributes]
    assert (name, value in Page("out").text, "income" in Page("out").labels()) == (
        "faith",
        True,
        True,
    )
    assert "Did you mean faith" in command(*QUICK, "show_attributes=[fait]", status=2).err
