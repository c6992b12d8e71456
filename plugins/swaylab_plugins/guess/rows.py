"""What networks and ballots share: words for no answer, and question text under a header."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from swaylab import Context, SwaylabError
from swaylab_plugins.files.options import TableOptions
from swaylab_plugins.files.table import Table, number
from swaylab_plugins.files.text import EMPTY, key

# The words for an empty cell that only programs write, and that mean nothing else.
MISSING = ("NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "\\N", ".")
OVERVOTE = re.compile(r"over[ _-]?vote[ds]?", re.I)
UNDERVOTE = re.compile(r"under[ _-]?voted?", re.I)
NO_ANSWER = re.compile(
    r"(i )?(don.?t|do not|did not|didn.?t|would not|wouldn.?t|won.?t|will not) (know|vote|say).*"
    r"|dk(/\w+)?|refus(ed|al)\b.*|declined?\b.*|undecided|unsure|not (sure|asked|applicable|voting)"
    r"|(would )?(prefer|rather) not\b.*|no (answer|response|opinion|vote|one|preference)|nobody"
    r"|(under|over) ?vote|non.?voter?|abstained|abstention|spoil(t|ed)|invalid|unknown",
    re.I,
)
_OWNERS = ("voter", "node", "vertex", "", "respondent", "user", "participant", "person")
ID_NAMES = [owner + end for end in ("id", "", "name") for owner in _OWNERS if owner + end]
ID_NAMES.sort(key=lambda name: (not name.startswith("voter"), not name.startswith("node")))
_QUESTION = re.compile(r'\w ?\?|^\{"|^(please|select|rank|choose|who|which|what) \w+ ', re.I)


def is_blank(word: str, options: TableOptions) -> bool:
    return word in options.blanks or bool(EMPTY.fullmatch(word) or NO_ANSWER.fullmatch(word))


def with_commented_header(body: Table, fits: Callable[[list[str]], object]) -> Table:
    """SNAP and NumPy write the names of the columns in the last comment."""
    last = "".join(body.comments[-1:])
    names = [name.strip() for name in last.split(body.separator.strip(" ") or None)]
    return replace(body, names=names) if len(names) == body.width and fits(names) else body


def tool_rows(body: Table) -> int:
    """Under its header, Qualtrics writes the questions and then a row of its own ids."""
    marked = (any(cell.startswith('{"ImportId"') for cell in row) for row in body.top(3))
    return next((at for at, found in enumerate(marked, 1) if found), 0)


def answers(body: Table, options: TableOptions, context: Context) -> Table:
    """The body without the rows to `skip`. Survey tools put their questions in such rows."""
    if key((last := body.row(len(body) - 1))[0]) in ("total", "totals", "sum", "average", "mean"):
        alone = body.columns(0, 1).texts().count(last[0]) == 1
        if alone and options.where is None and not getattr(options, "counted", False):
            advice = f"Delete it or, if it is a voter's, set {options.say(where=[])}."
            raise body.fault(len(body) - 1, f"looks like a row of totals. {advice}")
    if options.skip and options.skip < (asked := tool_rows(body)):
        fault = f"is still part of the header. Set {options.say(skip=asked)}."
        raise body.fault(asked - 1, fault)
    if options.skip is not None:
        if options.skip >= len(body):
            raise SwaylabError(f"{options.say(skip=options.skip)} leaves no rows. Lower it.")
        if options.skip:
            context.note(f"{body.where(0)}: skipped {options.skip:,} row(s) under the header.")
        return body[options.skip :]
    top = body.top(100 if body.names and body.width < 1000 else 0)
    asked = tool_rows(body) or next(
        (at for at in range(len(top)) if not _asks(top[at], top[at + 1 :])), 0
    )
    # Questions without a question mark are still prose above single words.
    surveyed = getattr(options, "format", "nominations") == "nominations" and len(top) > 4
    if surveyed and _is_unlike(top[0], top[1:]) and not any(map(number, top[0])):
        first, *below = (sum(cell.count(" ") for cell in row) for row in top)
        asked = asked or int(first > max(below))
    if asked:
        raise body.fault(
            0,
            f"looks like the text of questions. Set {options.say(skip=asked)} to drop it, or "
            f"{options.say(skip=0)} to read it.",
        )
    return body


def _is_unlike(row: list[str], below: list[list[str]]) -> bool:
    return bool(below) and not any({*row} & {*other} - {""} for other in below)


def _asks(row: list[str], below: list[list[str]]) -> bool:
    """Whether the row has a question above short answers, unlike a column of free text."""
    for at in (at for at, cell in enumerate(row) if _QUESTION.search(cell)):
        replies = ["".join(other[at : at + 1]) for other in below[2:] or below[-1:]]
        if not any(_QUESTION.search(reply) or reply.count(" ") > 4 for reply in replies):
            return _is_unlike(row, below)
    return False
