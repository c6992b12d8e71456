"""Rows of text cells that remember where they came from."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from swaylab import Array, Context, SwaylabError, setting, unknown
from swaylab_plugins.files import limits
from swaylab_plugins.files.cells import Cells
from swaylab_plugins.files.text import key, spelling

BREAK = "\v"  # stands for a line break inside a cell
TOP = 30  # a header lies within this many rows
FLAGS = {"true": 1, "yes": 1, "t": 1, "y": 1, "1": 1, "false": 0, "no": 0, "f": 0, "n": 0, "0": 0}
Coded = tuple[list[str], Array]  # distinct words, and each cell's position among them
Column = Callable[[], Coded]  # split only when someone asks
_SCIENTIFIC = re.compile(r"\d(?:[.,](\d+))?[eE]\+(\d{1,9})")
_NUMBER = re.compile(r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?( ?%)?", re.ASCII)


def number(text: str) -> float | None:
    """The value of 0.25, 0,25, 2.5e-1 or 25%. None for anything else."""
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.replace(",", ".").replace("−", "-").rstrip("% "))
    return value / 100 if text.endswith("%") else value


def has_digits(cell: str) -> bool:
    """Whether it is a number, with or without marks between its thousands."""
    return number(re.sub(r"(?<=\d)[,. '\u2019](?=\d)", "", cell)) is not None


def amount(word: str) -> float | None:
    """A number, with true as 1, and false and an empty cell as 0."""
    return FLAGS.get(word.casefold() or "0", number(word))


def first_use(codes: Array, where: Callable[[int], str]) -> Callable[[int], str]:
    """Locates a word of a coded column by the first row that has it. `where` locates a row."""
    return lambda code: where(int(np.argmax(codes == code)))


def coded(texts: Sequence[str]) -> Coded:
    seen: dict[str, int] = {}
    codes = [seen.setdefault(text, len(seen)) for text in texts]
    return list(seen), np.array(codes, np.int32)


def renumbered(keys: Array) -> tuple[Array, Array]:
    """Where each distinct key first stands, in that order, and each key's position among those."""
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[inverse]


def shown(words: Sequence[str], most: int = 6) -> str:
    """The first few, for a message."""
    return ", ".join(word or "''" for word in words[:most]) + ", …" * (len(words) > most)


def spelled_out(words: Sequence[str], codes: Array) -> list[str]:
    return list(map(words.__getitem__, codes.tolist()))


@dataclass(frozen=True, eq=False)
class Table:
    """Row r is `widths[r]` cells from `firsts[r]` on. Blank rows and trailing blanks are gone."""

    origin: str  # as in "edges.csv, line"
    cells: Cells
    firsts: Array
    widths: Array
    lines: Array
    separator: str
    comments: tuple[str, ...] = ()  # those above the first row, without their mark
    names: Sequence[str] = ()  # of the columns, once the header is set aside
    below: Sequence[str] = ()  # what further rows of the header call each column
    head: int = 0  # the header's line
    size: str = ""  # the number of nodes, if a size line was set aside
    rounded: tuple[int, ...] = ()  # the columns whose large whole numbers have lost digits

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Array | slice) -> Table:
        firsts, widths, lines = self.firsts[rows], self.widths[rows], self.lines[rows]
        return replace(self, firsts=firsts, widths=widths, lines=lines)

    @property
    def width(self) -> int:
        return max(len(self.names), int(self.widths.max(initial=0)))

    def where(self, row: int | None = None) -> str:
        """The place of a row, or else of the table's beginning."""
        return f"{self.origin} {self.head or self.lines[0] if row is None else self.lines[row]}"

    def fault(self, row: int, text: str) -> SwaylabError:
        return SwaylabError(f"{self.where(row)}: {self.quote(row)} {text}".strip())

    def quote(self, row: int) -> str:
        """The start of a row, for a message."""
        text = (self.separator if self.separator in ",;|" else " ").join(self.row(row))
        text = " ".join(text.split())
        return f"'{text[:60]}{'…' if len(text) > 60 else ''}'"

    def row(self, row: int) -> list[str]:
        return self.cells[self.firsts[row] : self.firsts[row] + self.widths[row]].texts()

    def top(self, rows: int = TOP) -> list[list[str]]:
        return [self.row(row) for row in range(min(rows, len(self)))]

    def preview(self) -> list[list[str]]:
        return [list(self.names)] * bool(self.names) + self.top(5)

    def columns(self, *columns: int) -> Cells:
        """The cells of these columns, row by row. Rows that stop short give empty ones."""
        wanted = np.array(columns, np.int32)
        if len(self) and self.widths.min() > wanted.max(initial=0):
            return self.cells[(self.firsts[:, None] + wanted).ravel()]
        present = (wanted < self.widths[:, None]).ravel()
        cells = self.cells[(self.firsts[:, None] + wanted).ravel() * present]
        return replace(cells, starts=cells.starts * present, ends=cells.ends * present)

    def spread(self) -> tuple[Array, Array, Cells]:
        """The row and the column of each cell that is not empty, and those cells."""
        rows = np.repeat(np.arange(len(self), dtype=np.int32), self.widths)
        leads = np.cumsum(self.widths, dtype=np.int32) - self.widths
        places = np.arange(len(rows), dtype=np.int32) - leads[rows]
        cells = self.cells[self.firsts[rows] + places]
        filled = cells.ends > cells.starts
        return rows[filled], places[filled], cells[filled]

    def coded(self, *columns: int) -> Coded:
        return self.columns(*columns).distinct()

    def others(self, *used: int) -> dict[str, Column]:
        """The remaining columns, by their labels."""
        rest = sorted(set(range(min(self.width, limits.COLUMNS))) - set(used))
        return {self.label(at): partial(self.coded, at) for at in rest}

    def every(self) -> dict[str, Column]:
        """Each column, by its label and by its number."""
        numbers = {str(at + 1): partial(self.coded, at) for at in range(min(self.width, 1000))}
        return (named := self.others()) | {n: numbers[n] for n in numbers if n not in named}

    def find(self, name: str, option: str) -> int:
        """The position of the column that an option gives by its header or its number from 1."""
        for spelled in (str, key):
            found = [at for at, n in enumerate(self.names) if n and spelled(n) == spelled(name)]
            if len(found) > 1 and not limits.is_count(name):
                raise SwaylabError(f"Several columns are called '{name}'. Give {option} a number.")
            if len(found) == 1:
                return found[0]
        if name not in (numbers := [str(at + 1) for at in range(self.width)]):
            raise unknown(f"column for {option}:", name, list(filter(None, self.names)) or numbers)
        return int(name) - 1

    def named(self, name: str | None) -> int | None:
        """The position of the column with this header, if there is one."""
        known = name and spelling(name, self.names)
        return self.names.index(known) if known else None

    def label(self, at: int) -> str:
        """What `find` knows this column by."""
        name = self.names[at] if at < len(self.names) else ""
        return name if name and self.names.count(name) == 1 else str(at + 1)

    def body(
        self,
        title: int,
        header: bool,
        context: Context,
        option: str = "",
        declared: bool = False,
        names: Sequence[str] = (),
    ) -> Table:
        """The rows below any title and header. Repeats of the header are left out.

        Where an `option` lists the columns to read, all need names until it is `declared`. `names`
        take the place of the header's own.
        """
        if title + header >= len(self):
            raise SwaylabError(f"{self.where(0)}: there are no rows below the header.")
        if title:
            context.note(f"{self.where(0)}: skipped {title} row(s) of title.")
        names, body = list(names) or self.row(title), self[title + header :]
        if not header:
            return body
        limits.count(str(len(names)), "columns", limits.COLUMNS, self.where(title))
        # The last name spares nearly all rows the comparison.
        last = self.firsts[title] + self.widths[title] - 1
        alike = body.cells.resemble(last, body.firsts + body.widths - 1)
        rows = np.flatnonzero((body.widths == len(names)) & alike)
        for column, name in enumerate(names):
            texts, codes = body[rows].coded(column)
            rows = rows[np.array([t.casefold() == name.casefold() for t in texts], bool)[codes]]
        if 0 < rows.size < len(body):
            context.note(f"{body.where(rows[0])}: skipped {rows.size:,} repeat(s) of the header.")
            body = body[np.delete(np.arange(len(body)), rows)]
        room = self._room(title)
        if room <= len(names) and body.has_row_names(names):
            context.note(f"{body.where(0)}: took the first cells for row names, as R writes them.")
            names = ["", *names]
        if (wider := np.flatnonzero(body.widths > len(names))).size:
            # Past the header's last separator, a cell may have been split and pushed the others
            # along. In a sheet that cannot happen.
            split = wider[(body.widths[wider] > room) & (not self.origin.endswith("row"))]
            if option and len(split):
                split = split[body._pushed(split, len(names))]
            if len(split) or (option and not declared):
                row = (split if len(split) else wider)[0]
                notes = f" If the rest are notes, list the columns to read in {option}."
                raise body.fault(
                    row,
                    f"has {body.widths[row]} cells, and the header has {len(names)}. Name every "
                    f"column, and quote cells that hold the separator.{notes * (not len(split))}",
                )
            context.note(f"{body.where(wider[0])}: {wider.size:,} row(s) fill unnamed columns.")
            named = body[wider].columns(*range(len(names)))
            only_notes = (named.ends == named.starts).reshape(len(wider), -1).all(axis=1)
            if only_notes.sum() < len(body):
                body = body[np.delete(np.arange(len(body)), wider[only_notes])]
            names = names + [""] * (body.width - len(names))
        return replace(body, names=names, head=int(self.lines[title]))

    def _pushed(self, rows: Array, named: int) -> Array:
        """bool[rows]: whether the last cell is like those of the `named` columns, unlike a note."""
        known = set(self.coded(*range(named))[0])
        lasts = self.cells[self.firsts[rows] + self.widths[rows] - 1].texts()
        spaced = self.separator == " "  # there, any name of two words is split
        return np.array([spaced or cell in known or number(cell) is not None for cell in lasts])

    def _room(self, row: int) -> int:
        """The cells of a row that is not the last, with the empty ones at its end."""
        blank_lines = 0 if self.separator == " " else self.lines[row + 1] - self.lines[row] - 1
        return int(self.firsts[row + 1] - self.firsts[row] - blank_lines)

    def filled_down(self, columns: int) -> Table:
        """In the first `columns`, an empty cell repeats the one above it."""
        starts, ends = self.cells.starts.copy(), self.cells.ends.copy()
        for column in range(columns):
            at = self.firsts[self.widths > column] + column
            above = np.maximum.accumulate(np.arange(len(at)) * (ends[at] > starts[at]))
            starts[at], ends[at] = starts[at[above]], ends[at[above]]
        return replace(self, cells=replace(self.cells, starts=starts, ends=ends))

    def is_quoted(self, row: int) -> bool:
        return bool(self.cells.marked(self.cells.starts[self.firsts[row]] - 1, '"'))

    def has_row_names(self, names: list[str]) -> bool:
        """R's header lacks a cell for them. They are the rows' numbers, or a matrix's names."""
        firsts = self[:1000].columns(0).texts()
        if not names[0] or self.width != len(names) + 1:
            return False
        if not {*firsts} - {*names} or (self.is_quoted(0) and len({*firsts}) == len(firsts)):
            return bool((self.widths > len(names)).mean() > 0.5)
        counted = firsts == [str(row + 1) for row in range(len(firsts))]
        return counted and (len(firsts) >= 8 or not {*firsts} & {*self[:8].columns(1).texts()})

    def ids(self, columns: Sequence[int], advice: str, gaps: bool = False) -> Coded:
        """The distinct ids in these columns, and int[rows, columns]. `gaps` allows empty ones."""
        for at in set(columns).intersection(self.rounded):
            raise SwaylabError(
                f"{self.where()}: '{self.label(at)}' stores ids above 16,777,216 as float, which "
                "rounds neighbors to one. Make them again as long, double or text."
            )
        names, codes = self.coded(*columns)
        whole = {}
        for code in [
            at for at, name in enumerate(names) if not name or "+" in name or BREAK in name
        ]:
            name = names[code]
            digits = _SCIENTIFIC.fullmatch(name)
            if digits and int(digits[2]) <= min(len(digits[1] or ""), 14):  # as NumPy saves them
                whole[name] = f"{number(name):.15g}"
            elif digits or BREAK in name or not (name or gaps):
                fault = "has a line break in an id. Check its quotes." if name else "lacks an id."
                if digits:
                    fault = "has an id that was rounded as a number. Export the ids as text."
                row = int(np.argmax(codes == code)) // len(columns)
                raise self.fault(row, fault if name else f"{fault} {advice}")
        if whole:
            names, renamed = coded([whole.get(name, name) for name in names])
            codes = renamed[codes]
        return names, codes.reshape(-1, len(columns))

    def in_groups(self, group: int | None, names: list[str], codes: Array) -> Coded:
        """The ids that `ids` gave, each as GROUP:ID by its row's cell in the column `group`."""
        if group is None:
            return names, codes
        groups, own = self.ids([group], "Every row needs a value for network.group.")
        for code in (at for at, name in enumerate(groups) if ":" in name):
            raise self.fault(int(np.argmax(own == code)), "has a colon in its group. Remove it.")
        pairs = own.astype(np.int64) * len(names) + codes
        first, inverse = renumbered(pairs.ravel())
        found = [divmod(pair, len(names)) for pair in pairs.ravel()[first].tolist()]
        if all(names[at].startswith(f"{groups[g]}:") for g, at in found):
            return names, codes
        ids, merged = coded([names[at] and f"{groups[g]}:{names[at]}" for g, at in found])
        return ids, merged[inverse].reshape(codes.shape)

    def unique_ids(
        self, column: int, what: str, advice: str, group: int | None = None, kind: str = ""
    ) -> list[str]:
        """A column of ids in which none repeats, or none within a value of the column `group`."""
        names, codes = self.in_groups(group, *self.ids([column], advice))
        for row in np.flatnonzero(codes[:, 0] != np.arange(len(self)))[:1]:
            earlier = codes[row, 0]
            hint = self._parting(column, codes[:, 0], kind) if kind and group is None else ""
            raise SwaylabError(
                f"{self.where(row)}: the {what} '{names[earlier]}' is listed twice, here and at "
                f"{self.where(earlier)}. Keep one of the two. {hint}{advice}".strip()
            )
        return names

    def _parting(self, column: int, ids: Array, kind: str) -> str:
        """Names the column with the fewest values within each of which no id repeats."""
        sizes = {}
        for at in sorted(set(range(min(self.width, 100))) - {column}):
            words, groups = self.coded(at)
            pairs = groups.astype(np.int64) * len(self) + ids
            if all(words) and len(words) < len(self) == len(np.unique(pairs)):
                sizes[self.label(at)] = words
        if not (name := min(sizes, key=lambda name: len(sizes[name]), default=None)):
            return ""
        return (
            f"The column '{name}' ({shown(sizes[name])}) tells such rows apart. If ids start again "
            f"in each group, set {setting('network.group', name)}. To keep the rows of one value, "
            f"set {setting(kind + 'where', [f'{name}={sizes[name][0]}'])}. "
        )
