"""What the tests of the readers share."""

import csv
import io
import re
import shlex
from pathlib import Path

import openpyxl
import pytest
import yaml

import swaylab

PUBLIC = Path(__file__).parents[3] / "shared"
needs_public_data = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="the public data sets are not beside the checkout"
)


def write(folder, content, name="data.txt"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", **dialect).writerows(rows)
    return text.getvalue()


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def load(path, **options):
    """The network in a file, and the notes as one text."""
    context = swaylab.Context()
    network = swaylab.make("network", "file", path=path, **options).load(context)
    return network, "\n".join(context.notes)


def arcs(network):
    return [
        (network.ids[t], network.ids[h]) for t, h in zip(network.tails, network.heads, strict=True)
    ]


def weights(network, name="weight"):
    values = network.probabilities(name, swaylab.Context()).tolist()
    return dict(zip(arcs(network), values, strict=True))


def crowd(voters, **attributes):
    """A network without edges."""
    ids = [f"v{voter}" for voter in range(voters)]
    return swaylab.Network.from_edges(ids, [], [], directed=True, attributes=attributes)


def named(ballots):
    return [[ballots.candidates[c] for c in row if c >= 0] for row in ballots.rankings.tolist()]


def advice(message, word):
    """The first settings in a message that begin with `word`, as a shell would hand them over."""
    one = r"""(?:'\w+\.\w+=[^']*'|"\w+\.\w+=[^"]*"|\w+\.\w+=(?:\[[^\]]*\]|[^\s,]*[^\s,.]))"""
    found = re.search(rf"""(?=["']?\w+\.{word}){one}(?: {one})*""", str(message))
    assert found, message
    return shlex.split(found[0])


def keys(words):
    """Settings of the command line as keys for `swaylab.run`."""
    parsed = {}
    for key, _, text in (word.partition("=") for word in words):
        listed = [item for item in text[1:-1].split(",") if item]
        plain = yaml.safe_load(text) if re.fullmatch(r"true|false|null|[\d.]+", text) else text
        parsed[key] = listed if text.startswith("[") else plain
    return parsed


def followed(message, word):
    """A reader's options from the advice in a message."""
    return {key.split(".")[1]: value for key, value in keys(advice(message, word)).items()}


def cast(path, network=None, **options):
    """The ballots in a table as (voter, names, count), and the notes as one text."""
    context = swaylab.Context()
    plugin = swaylab.make("preferences", "file", path=path, **options)
    return counted(plugin.ballots(network or crowd(4), context)), "\n".join(context.notes)


def counted(ballots):
    size = len(ballots.rankings)
    counts = [1] * size if ballots.counts is None else ballots.counts.tolist()
    names = map("".join, named(ballots))
    return list(zip(ballots.voters or [""] * size, names, counts, strict=True))


def refusal(read, *args, **options):
    with pytest.raises(swaylab.SwaylabError) as caught:
        read(*args, **options)
    return str(caught.value)
