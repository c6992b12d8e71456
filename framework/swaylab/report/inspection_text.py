"""What `swaylab inspect` says."""

from __future__ import annotations

from collections import Counter

from swaylab.report.blocks import Block, Section, TextTable
from swaylab.study.inspection import Counts, Inspection
from swaylab.support.context import Reading
from swaylab.support.errors import setting
from swaylab.support.words import counted, percent

_COLUMNS, _LETTERS, _CANDIDATES = 10, 24, 40


def summary(inspection: Inspection) -> list[Section]:
    sections = [_reading(reading) for reading in inspection.readings if reading.rows]
    if isinstance(inspection.found, Counts):
        sections += _counts(inspection.found)
    if inspection.notes:
        notes = [f"- {note}" for note in inspection.notes]
        sections.append(Section("Dropped, merged or assumed", notes))
    return sections


def stated(inspection: Inspection) -> str:
    """The guesses as settings, on one line that can be pasted."""
    guesses = {key: value for read in inspection.readings for key, value in read.guesses.items()}
    words = " ".join(setting(key, value) for key, value in guesses.items())
    return f"To state every guess outright, add:\n  {words}" if words else "Nothing was guessed."


def _reading(reading: Reading) -> Section:
    # Of a wide table, the few columns that were chosen matter more than the many that were not.
    roles, uses = reading.roles, Counter(reading.roles)
    shown = sorted(sorted(range(len(roles)), key=lambda at: uses[roles[at]])[:_COLUMNS])
    cells = [["".join(row[at : at + 1]) for at in shown] for row in reading.rows]
    rows = [[c if len(c) <= _LETTERS else f"{c[: _LETTERS - 1]}…" for c in row] for row in cells]
    blocks: list[Block] = [TextTable([roles[at] for at in shown], rows, len(shown))]
    if len(roles) > len(shown):
        blocks.append(f"And {counted(len(roles) - len(shown), 'more column')}.")
    return Section(reading.title, blocks)


def _counts(counts: Counts) -> list[Section]:
    ballots = counts.ballots
    network = (
        f"{counted(counts.voters, 'voter')}, of whom {counts.isolated:,} have no tie, and "
        f"{counted(counts.arcs, 'arc')}, {'directed' if counts.directed else 'two to an edge'}."
    )
    ordered = sorted(counts.firsts.items(), key=lambda first: -first[1])
    rows = [[name, _votes(votes), percent(votes / ballots)] for name, votes in ordered]
    cast, whose = f"{_votes(ballots)} ballot{'s' * (ballots != 1)}", "ballots"
    if ballots != counts.voting:
        cast, whose = f"{cast} from {counted(counts.voting, 'voter')}", "voters with one"
    column = "approvals" if counts.approvals else "first preferences"
    blocks: list[Block] = [
        f"{cast}, and {counted(counts.voters - counts.voting, 'voter')} with none."
        + " Ballots are uncertain, so these are expected counts." * counts.uncertain,
        TextTable(["candidate", column, "share"], rows[:_CANDIDATES]),
        *[f"And {len(rows) - _CANDIDATES:,} more."] * (len(rows) > _CANDIDATES),
        f"Persuadable by {counts.aim}: {counts.persuadable:,}, which is "
        f"{percent(counts.persuadable / counts.voting)} of the {whose}.",
    ]
    return [Section("Network", [network]), Section("Ballots", blocks)]


def _votes(votes: float) -> str:
    return f"{votes:,.2f}".rstrip("0").rstrip(".")
