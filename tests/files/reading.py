"""What the tests of the readers share."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest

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
