"""PrefLib's anonymous ballots, dealt to the voters of the network."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import accumulate, chain
from pathlib import Path

import numpy as np

from swaylab import Ballots, Context, Network, Preferences, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.memory import remembered
from swaylab_plugins.files.options import BallotOptions
from swaylab_plugins.files.reader import Reader
from swaylab_plugins.preferences.profile import Profile

_TYPES = ("soc", "soi", "toc", "toi", "cat")
_FIELD = re.compile(r"#\s*([A-Za-z][A-Za-z ]*+)(\d*)\s*:(.*)")
_GROUP = r"(?:\d++|\{(?:\d++(?:,\d++)*+)?\})"
_ORDER = re.compile(rf"(?:{_GROUP}(?:,{_GROUP})*+,?)?")
_OLD = re.compile(rb"\s*\d+[ \t]*\n\s*[01] *,[^\n]*\n\s*[12] *,")
_BLT = re.compile(
    rb"(?s)\s*+(#[^\n]*\s*+)*+\d+[ \t]+\d+[ \t,]*(#[^\n]*)?\n.*\n[ \t]*0[ \t,]*(#[^\n]*)?\n\s*+\D"
)
_QUOTED = re.compile(r'"((?>""|.)*?)"(?=[\s,;]|$)')
_NAMED = re.compile(r"#\s*(?:alternative|candidate)?\s*(?:name)?\s*(\d+)\s*[:=]\s*(.+)", re.I)
Lines = list[tuple[str, str]]  # where each is, and its text


def is_preflib(suffix: str, text: bytes) -> bool:
    current = re.search(rb"(?im)^ *# *(NUMBER ALTERNATIVES|ALTERNATIVE NAME \d+) *:", text[:9999])
    return suffix[1:] in (*_TYPES, "blt") or bool(current or _OLD.match(text) or _BLT.match(text))


@dataclass(frozen=True)
class Preflib(Preferences):
    """A PrefLib file (.soc, .soi, .toc, .toi or .cat) or a .blt file, dealt to the voters.

    Where ballots and voters differ in number, they are dealt in proportion. Ties within a
    ballot are broken at random. A .cat file's first category is the approved set, and a .blt
    file gives the seats for `rule=stv`.
    """

    path: Path
    encoding: str | None = None

    def ballots(self, network: Network, context: Context) -> Ballots:
        return remembered(self, self.inputs(), self._parse, context).ballots(network, context)

    def _parse(self, context: Context) -> Profile:
        source = Reader(self.path, BallotOptions(encoding=self.encoding), context)
        text = source.text.decode()
        numbered = enumerate(map(str.strip, text.split("\n")), 1)
        lines = [(f"{source.name}, line {at}", line) for at, line in numbered if line]
        if not lines:
            raise SwaylabError(f"{source.name} holds no text. For a table, set preferences=file.")
        source.record(None, {}, "")
        if _BLT.match(source.text + b"." * (source.suffix == ".blt")):  # it may end with its 0
            names, orders, seats = _blt(lines, context)
            return replace(_profile(names, orders, lines[0][0], context), seats=seats or None)
        if source.suffix == ".blt" and re.fullmatch(r"\d+\s+\d+", lines[0][1]):
            raise SwaylabError(f"{lines[-1][0]}: no line of 0 ends the ballots. Is it cut short?")
        names, declared, orders = (_current if lines[0][1][0] == "#" else _old)(lines)
        marks = r"(?im)^ *# *(DATA TYPE *: *cat|NUMBER CATEGORIES|CATEGORY NAME)"
        if approvals := source.suffix == ".cat" or bool(re.search(marks, text)):
            first = re.search(r"(?i)CATEGORY NAME 1 *: *(.*\S)", text)
            called = f", '{first[1]}'," if first else ""
            context.note(f"{source.name}: read the first category{called} as the approved set.")
        profile = _profile(names, orders, lines[0][0], context, approvals)
        total = 0 if profile.counts is None else int(profile.counts.sum())
        if declared and limits.count(declared[1], "voters", limits.BALLOTS, declared[0]) != total:
            raise SwaylabError(
                f"{declared[0]}: {declared[1]} voters are declared, and the orders add up to "
                f"{total:,}. Is the file cut short?"
            )
        return profile


def _current(lines: Lines) -> tuple[dict[str, str], tuple[str, str] | None, Lines]:
    """The candidates' names by number, the declared voters, and the lines of orders."""
    names: dict[str, str] = {}
    size = declared = None
    for where, line in lines:
        if not (field := _FIELD.match(line)):
            continue
        name, value = field[1].strip().upper(), field[3].strip()
        if name == "DATA TYPE" and value.lower() not in _TYPES:
            raise SwaylabError(f"{where}: '{value}' is not one of {', '.join(_TYPES)}.")
        if name == "NUMBER ALTERNATIVES":
            size = limits.count(value, "candidates", limits.CANDIDATES, where)
        elif name == "NUMBER VOTERS":
            declared = where, str(limits.count(value, "voters", limits.BALLOTS, where))
        elif name == "ALTERNATIVE NAME":
            if field[2] in names:
                raise SwaylabError(f"{where}: candidate {field[2]} is named twice.")
            names[field[2]] = value
    names = names or {str(at + 1): "" for at in range(size or 0)}
    if size not in (None, len(names)):
        raise SwaylabError(f"{lines[0][0]}: {size} candidates are declared and {len(names)} named.")
    return names, declared, [line for line in lines if line[1][0] != "#"]


def _old(lines: Lines) -> tuple[dict[str, str], tuple[str, str] | None, Lines]:
    """The same from the format before 2022: a count, the names, the totals, the orders."""
    if not limits.is_count(lines[0][1]):
        raise SwaylabError(
            f"{lines[0][0]}: this is not PrefLib. For a row a voter, set preferences=file."
        )
    size = limits.count(lines[0][1], "candidates", limits.CANDIDATES, lines[0][0])
    pairs = (line.partition(",") for _, line in lines[1 : size + 1])
    names = {number.strip(): name.strip() for number, _, name in pairs}
    where, totals = lines[min(size + 1, len(lines) - 1)]
    if len(names) != size or not re.fullmatch(r"\d+ *, *\d+ *, *\d+", totals):
        raise SwaylabError(f"{where}: expected {size} candidates and then a line of three totals.")
    return names, (where, totals.split(",")[1].strip()), lines[size + 2 :]


def _blt(lines: Lines, context: Context) -> tuple[dict[str, str], Lines, int]:
    """A BLT file's names, orders and seats: sizes, withdrawals, ballots ending in 0, 0, names."""
    lines = [(where, line.rstrip(", \t")) for where, line in lines]  # a spreadsheet's padding
    bare = ((where, re.sub(r'^([^"#]*)#.*|#[^"]*$', r"\1", line).strip()) for where, line in lines)
    (start, sizes), *rest = (line for line in bare if line[1])
    size = limits.count(sizes.split()[0], "candidates", limits.CANDIDATES, start)
    end = [line for _, line in rest].index("0")
    below = [_names(line) for _, line in rest[end + 1 :]]
    listed = list(chain(*below))
    # The names run on from line to line, or else each begins a line and has its party beside it.
    widths = list(map(len, below))
    beyond = [width for width, upto in zip(widths, accumulate(widths), strict=True) if upto > size]
    running, lined = sum(beyond) == len(beyond), len(below) >= size
    if len(listed) > size + 1 and lined and not running:
        listed = [line[0] for line in below]
    elif len(listed) > size + 1 and (not running or (lined and max(widths) == 2)):
        raise SwaylabError(
            f"{rest[end + 1][0]}: it is not clear which of these {len(listed)} names are the "
            f"{size} candidates'. Put each candidate on a line, alone."
        )
    remarked = {match[1]: match[2] for _, line in lines if (match := _NAMED.fullmatch(line))}
    numbers = [str(number) for number in range(1, size + 1)]
    # With names in comments, what follows the ballots is the title.
    if remarked.keys() == {*numbers} and (len(listed) < size or rest[end + 1][1][0] != '"'):
        listed = [_names(remarked[number])[0] for number in numbers]
    if len(listed) < size:
        raise SwaylabError(f"{start}: {size} candidates are declared and {len(listed)} named.")
    for where, line in rest[:end]:
        if line[0] == "-" and not re.fullmatch(r"(-\d+\s*)+" + "0?" * (where == rest[0][0]), line):
            raise SwaylabError(f"{where}: a count cannot be negative. Withdrawals are as in -2 -3.")
    withdrawn = [n for _, line in rest[:end] if line[0] == "-" for n in re.findall(r"-(\d+)", line)]
    if withdrawn:
        context.note(f"{start}: left out {len(withdrawn):,} candidate(s) who withdrew.")
    orders = []
    for where, line in (line for line in rest[:end] if line[1][0] != "-"):
        count, *ranks = re.sub(r"^\(.*?\)(?=.)", "", line).split()
        if ranks[-1:] != ["0"]:
            raise SwaylabError(f"{where}: expected a count, candidates and 0, as in 12 1 3 0.")
        groups = ([n for n in r.split("=") if n not in ("-", *withdrawn)] for r in ranks[:-1])
        orders.append((where, f"{count}:" + ",".join(f"{{{','.join(g)}}}" for g in groups)))
    names = {n: name for n, name in zip(numbers, listed, strict=False) if n not in withdrawn}
    return names, orders, limits.count(sizes.split()[1], "seats", limits.BALLOTS, start)


def _names(line: str) -> list[str]:
    """The quoted names on a line, in which "" is a quote. An unquoted line is one name."""
    quoted = _QUOTED.findall(line) if line[0] == '"' else []
    if quoted and line[-1] == '"' and _QUOTED.sub("", line).strip(" \t,;"):  # as "Ann "Nan" Reed"
        quoted = [line[1:-1]]
    return [name.replace('""', '"') for name in quoted] or [line]


def _profile(
    names: dict[str, str], lines: Lines, start: str, context: Context, approvals: bool = False
) -> Profile:
    if not 2 <= len(names) <= limits.CANDIDATES:
        raise SwaylabError(
            f"{start}: {len(names):,} candidates are named, and the limits are 2 and "
            f"{limits.CANDIDATES:,}."
        )
    position = {number: at for at, number in enumerate(names)}
    tally: Counter[tuple[tuple[int, ...], ...]] = Counter()
    for where, line in lines:
        count, order, *_ = *re.split("[:,]", line, maxsplit=1), ""
        order = re.sub(r"\s*([,{}])\s*", r"\1", " ".join(order.split()))
        if not _ORDER.fullmatch(order):
            raise SwaylabError(f"{where}: expected a count and an order, as in 12: 1,{{2,3}},4.")
        listed = re.findall(r"\d+", order)
        for stranger in (number for number in listed if number not in position):
            raise SwaylabError(f"{where}: there is no candidate {stranger}.")
        if len(set(listed)) < len(listed):
            twice = Counter(listed).most_common(1)[0][0]
            raise SwaylabError(f"{where}: candidate {twice} is ranked twice. Keep one of the two.")
        if approvals:  # the first category, which may be empty
            order = "".join(re.findall(_GROUP, order)[:1])
        groups = (
            tied or single
            for tied, single in re.findall(r"\{(.+?)\}|(\d+)", order.replace("{}", ""))
        )
        ballot = tuple(tuple(sorted(position[n] for n in group.split(","))) for group in groups)
        tally[ballot] += limits.count(count.strip(), "voters", limits.BALLOTS, where)
    if not 0 < tally.total() <= limits.BALLOTS:
        raise SwaylabError(
            f"{start}: there are {tally.total():,} ballots, and the limits are 1 and "
            f"{limits.BALLOTS:,}."
        )
    context.reserve(2 * len(tally) * len(names), "These ballots", "Use a smaller file.")
    orders = sorted(tally)
    levels = np.full((len(orders), len(names)), len(names), np.int16)
    for row, ballot in zip(levels, orders, strict=True):
        for level, group in enumerate(ballot):
            for candidate in group:
                row[candidate] = level
    counts = np.array([tally[order] for order in orders])
    return Profile(_distinct(names, context), levels, counts, approvals=approvals)


def _distinct(names: dict[str, str], context: Context) -> tuple[str, ...]:
    bare = {n: re.sub(r'^"(.*)"$', r"\1", name).strip() or n for n, name in names.items()}
    uses = Counter(bare.values())
    if len(uses) < len(bare):
        context.note("Candidates who share a name were told apart by their numbers.")
    return tuple(name if uses[name] == 1 else f"{name} ({n})" for n, name in bare.items())
