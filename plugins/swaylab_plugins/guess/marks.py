"""Clear Ballot's cast vote records: a column of 0 and 1 for each contest, candidate and rank."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from swaylab import SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.options import BallotOptions
from swaylab_plugins.files.table import Coded, Table, coded, shown
from swaylab_plugins.files.text import pick

MARK = re.compile(
    r"Choice[\w ]+:(?P<contest>.+?):(?:(?P<rank>[1-9]\d{0,2}):(?=.*:.*:))?"
    r"(?:[^:]*?(?P<seats>\d{1,4})|[^:]*):(?P<name>[^:]+):[^:]*",
    re.I,
)


def has_marks(names: Sequence[str]) -> bool:
    return any(map(MARK.fullmatch, names))


def contest(body: Table, options: BallotOptions) -> list[int]:
    """The columns of the only contest, or of the one that `columns` names."""
    found: dict[str, list[int]] = {}
    for at, mark in enumerate(map(MARK.fullmatch, body.names)):
        if mark:
            found.setdefault(mark["contest"], []).append(at)
    if options.columns and len(options.columns) == 1:
        return pick(found, options.columns[0], "contest for preferences.columns:")
    every = [at for own in found.values() for at in own]
    chosen = [body.find(name, "preferences.columns") for name in options.columns or ()] or every
    if not chosen or not any({*chosen} <= {*own} for own in found.values()):
        raise SwaylabError(
            f"{body.where()}: this holds {len(found)} contests in Clear Ballot's form "
            f"({shown([*found], 20)}). Choose one, as in {options.say(columns=[*found][:1])}."
        )
    return chosen


def ranks(body: Table, columns: Sequence[int], options: BallotOptions) -> tuple[Coded, int | None]:
    """The cells of a table with a column for each rank, and the number of seats.

    Its words are the candidates, then `overvote` and the empty cell.
    """
    marks = [mark for at in columns if (mark := MARK.fullmatch(body.names[at]))]
    names, owners = coded([mark["name"].strip() for mark in marks])
    places = [int(mark["rank"] or 1) - 1 for mark in marks]
    limits.count(str(len(names)), "candidates", limits.CANDIDATES, body.where())
    cells = np.full((len(body), max(places) + 1), len(names) + 1, np.int16)
    for at, owner, place in zip(columns, owners, places, strict=True):
        words, codes = body.coded(at)
        for code in (
            c for c, w in enumerate(words) if w not in ("", "0", "1", "0.0", "1.0", *options.blanks)
        ):
            raise SwaylabError(
                f"{body.where(int((codes == code).argmax()))}: '{words[code]}' is no 0 or 1."
            )
        rows = np.array([word in ("1", "1.0") for word in words])[codes]
        cells[rows, place] = np.where(
            np.isin(cells[rows, place], (owner, len(names) + 1)), owner, len(names)
        )
    return ([*names, "overvote", ""], cells), int(marks[0]["seats"] or 0) or None
