"""PrefLib's anonymous ballots, dealt to the voters of the network."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from swaylab import Array, Ballots, Context, Network, Preferences, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.memory import remembered
from swaylab_plugins.files.source import read
from swaylab_plugins.files.text import decode

_TYPES = ("soc", "soi", "toc", "toi")
_FIELD = re.compile(r"#\s*([A-Za-z][A-Za-z ]*+)(\d*)\s*:(.*)")
_GROUP = r"(?:\d++|\{(?:\d++(?:,\d++)*+)?\})"
_ORDER = re.compile(rf"(?:{_GROUP}(?:,{_GROUP})*+,?)?")
_OLD = re.compile(rb"\s*\d+[ \t]*\n\s*[01] *,[^\n]*\n\s*[12] *,")
Lines = list[tuple[str, str]]  # where each is, and its text


def is_preflib(suffix: str, text: bytes) -> bool:
    current = re.search(rb"(?im)^ *# *(NUMBER ALTERNATIVES|ALTERNATIVE NAME \d+) *:", text[:9999])
    return suffix[1:] in _TYPES or bool(current or _OLD.match(text))


@dataclass(frozen=True, eq=False)
class Profile:
    """Distinct orders, sorted. `levels` is int[orders, candidates]: equal where they tie."""

    names: tuple[str, ...]
    counts: Array
    levels: Array


@dataclass(frozen=True)
class Preflib(Preferences):
    """A PrefLib file (.soc, .soi, .toc or .toi), whose ballots are dealt to the voters at random.

    Where ballots and voters differ in number, they are dealt in proportion. Ties within a
    ballot are broken at random.
    """

    path: Path
    encoding: str | None = None

    def ballots(self, network: Network, context: Context) -> Ballots:
        profile = remembered(self, self.inputs(), self._parse, context)
        voters, total, size = network.voters, int(profile.counts.sum()), len(profile.names)
        context.reserve(32 * voters * size, "These ballots", "Use a smaller network.")
        # Evenly spaced draws from the sorted ballots: each order, and each first choice, gets
        # its share to within one voter. Rounding the shares would starve the rare orders.
        draws = (np.arange(voters) * total + context.rng.integers(total)) // voters
        dealt = np.searchsorted(np.cumsum(profile.counts), draws, side="right")
        levels = profile.levels[context.rng.permutation(dealt)]
        rankings = np.argsort(levels + context.rng.random(levels.shape) / 2, axis=1)
        ordered = np.take_along_axis(levels, rankings, axis=1)
        scaled = " in proportion" * (total != voters)
        context.note(
            f"Dealt {total:,} anonymous ballots{scaled} to {voters:,} voters at random, "
            "without regard to the network."
        )
        ties = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] < size)
        if ties.any():
            context.note(
                f"Broke ties at random in {ties.any(axis=1).sum():,} ballot(s), of which "
                f"{ties[:, 0].sum():,} tie for first place."
            )
        return Ballots(profile.names, np.where(ordered < size, rankings, -1))

    def _parse(self, context: Context) -> Profile:
        source = read(self.path, context)
        text = decode(source, self.encoding, "preferences", context).decode()
        numbered = enumerate(map(str.strip, text.split("\n")), 1)
        lines = [(f"{source.name}, line {at}", line) for at, line in numbered if line]
        if not lines:
            raise SwaylabError(f"{source.name} is empty.")
        names, declared, orders = (_current if lines[0][1][0] == "#" else _old)(lines)
        profile = _profile(names, orders, lines[0][0], context)
        total = int(profile.counts.sum())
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


def _profile(names: dict[str, str], lines: Lines, start: str, context: Context) -> Profile:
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
    return Profile(_distinct(names, context), np.array([tally[o] for o in orders]), levels)


def _distinct(names: dict[str, str], context: Context) -> tuple[str, ...]:
    bare = {n: re.sub(r'^"(.*)"$', r"\1", name).strip() or n for n, name in names.items()}
    uses = Counter(bare.values())
    if len(uses) < len(bare):
        context.note("Candidates who share a name were told apart by their numbers.")
    return tuple(name if uses[name] == 1 else f"{name} ({n})" for n, name in bare.items())
