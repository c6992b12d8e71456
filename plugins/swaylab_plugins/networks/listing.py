"""Nodes and edges as an input lists them, on their way to a `Network`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from swaylab import Array, Context, Network, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.counts import read_numbers
from swaylab_plugins.files.options import NetworkOptions
from swaylab_plugins.files.table import Coded, Column, coded, first_use, spelled_out
from swaylab_plugins.files.text import key, pick, spelling
from swaylab_plugins.files.times import TIME, read_times
from swaylab_plugins.guess.rows import MISSING

UNSAID = -1
DISPUTED = -2  # a comment speaks of direction, and does not settle it
_WEIGHT = re.compile(r"(edge)?(weight|p|prob(ability)?|value|strength|sign|rating)s?")
_NO_TIME = "NA", "N/A", "NaN", "NaT", "NULL"
_DIRECTION = (
    "Set network.directed=true if a row is one arc, or network.directed=false if it is two."
)


@dataclass(frozen=True, eq=False)
class Listing:
    """`ends` is int[edges, 2], positions in `ids`. `attributes` are of nodes, `columns` of edges.

    `directed` is what the input says of all edges or of each: 1, 0, UNSAID or DISPUTED. Where ids
    have the form GROUP:ID, `group` is the name of the groups' column. `clock` is a column whose
    cells look like times.
    """

    ids: list[str]
    ends: Array
    where: Callable[[int], str]
    directed: int | Array = UNSAID
    attributes: Mapping[str, Column] = field(default_factory=dict)
    columns: Mapping[str, Column] = field(default_factory=dict)
    group: str | None = None
    doubts: Mapping[str, str] = field(default_factory=dict)
    clock: str | None = None

    def own_id(self, node: str) -> str:
        """An id without its group."""
        return node.partition(":")[2] if self.group else node

    def keeping(self, kept: Array) -> Listing:
        """The same nodes, with the edges where `kept` is true."""
        rows, where = np.flatnonzero(kept), self.where
        return replace(
            self,
            ends=self.ends[rows],
            where=lambda edge: where(rows[edge]),
            directed=self.directed if isinstance(self.directed, int) else self.directed[rows],
            columns=taken(self.columns, rows),
        )

    def renamed(self, names: Sequence[str]) -> Listing:
        """Nodes with one name merge, and those with none are left out with their edges."""
        ids, codes = coded(["", *names])
        attributes = taken(self.attributes, np.unique(codes, return_index=True)[1][1:] - 1)
        ends = codes[1:][self.ends] - 1
        whole = replace(self, ids=ids[1:], ends=ends, attributes=attributes)
        return whole.keeping((ends[:, 0] >= 0) & (ends[:, 1] >= 0))

    def network(self, name: str, options: NetworkOptions, context: Context) -> Network:
        said, directed = np.broadcast_to(self.directed, len(self.ends)), options.directed
        if directed is not None and (said == (not directed)).any():
            context.note(
                f"{name} has {'un' * directed}directed edges, which were read as "
                f"{'un' * (not directed)}directed."
            )
        unsure = directed is None and bool((said < 0).any())
        if unsure and (said == DISPUTED).any() and self._ways(np.ones(len(self.ends)))[0]:
            raise SwaylabError(f"{name}: its comments leave the direction in doubt. {_DIRECTION}")
        numbers = _Numbers(self, options, unsure)
        for title in filter(_WEIGHT.fullmatch, map(key, self.columns)) if unsure else ():
            values = None
            with suppress(SwaylabError):  # a bad value matters only once it is asked for
                values = numbers.read(title)
            if values is not None:
                self.refuse_two_ways(title, values)
        size = len(self.ids) * len(self.attributes) * 16
        context.reserve(size, f"The node attributes of {name}", "Export fewer of them.")
        attributes, emptied = self._texts(options, context)
        network = Network.from_edges(
            self.ids,
            self.ends[:, int(options.reverse)],
            self.ends[:, 1 - options.reverse],
            directed=said == 1 if directed is None else directed,
            attributes=attributes,
            columns=numbers,
            where=self.where,
            times=numbers.times,
            drop_isolated=options.drop_isolated,
            context=context,
        )
        clock = next((name for name in self.columns if TIME.fullmatch(key(name))), self.clock)
        return replace(network, group=self.group, emptied=emptied, doubts=self.doubts, clock=clock)

    def refuse_two_ways(self, column: str, values: Array) -> None:
        """A tie with a value for each way is a pair of arcs, and then so may the others be."""
        lone, unequal = self._ways(np.nan_to_num(values))
        if lone and unequal.size:
            raise SwaylabError(
                f"{self.where(unequal[0])}: the way back has another '{column}', so these may be "
                f"arcs. {_DIRECTION}"
            )

    def _ways(self, values: Array) -> tuple[bool, Array]:
        """Whether some edge is listed one way only, and the edges whose way back differs."""
        tails, heads = self.ends.T.astype(np.int64)
        arcs, first, arc = np.unique(tails << 32 | heads, return_index=True, return_inverse=True)
        totals, wanted = np.bincount(arc, values), heads[first] << 32 | tails[first]
        back = np.searchsorted(arcs, wanted) % max(len(arcs), 1)
        listed = arcs[back] == wanted
        return not listed.all(), np.sort(first[listed & ~np.isclose(totals, totals[back], 1e-9, 0)])

    def _texts(
        self, options: NetworkOptions, context: Context
    ) -> tuple[dict[str, list[str]], dict[str, dict[str, str]]]:
        """Each attribute's text for each node, and the `Network.emptied` of them."""
        missing = [] if options.blank in ((), []) else sorted({*MISSING} - {*options.blanks})
        attributes, declared, emptied = {}, [], {}
        columns = dict(self.attributes)
        if self.group:
            columns[self.group] = lambda: coded([node.partition(":")[0] for node in self.ids])
        for title, column in columns.items():
            words, codes = column()
            # 0 may stand for nobody among the ids, and yet be a group.
            blanks = [w for w in options.blanks if title != self.group or w in MISSING]
            declared += [title] * any(word in words for word in blanks)
            attributes[title] = spelled_out(blanked(words, blanks + missing), codes)
            found = [words.index(word) for word in missing if word in words]
            if (nodes := np.flatnonzero(np.isin(codes, found))).size:
                emptied[title] = {self.ids[node]: words[codes[node]] for node in nodes}
        if declared:
            context.note(f"network.blank also emptied cells of {', '.join(declared[:20])}.")
        if emptied:
            context.note(
                f"Read words for a missing value as empty in {', '.join([*emptied][:20])}. If "
                "they are names, set network.blank=[]."
            )
        return attributes, emptied


@dataclass(frozen=True, eq=False)
class _Numbers(Mapping[str, Array]):
    """float[edges] by name, in any case. Columns stay text until a weighting asks for one."""

    listing: Listing
    options: NetworkOptions
    unsure: bool  # of the direction
    parsed: dict[str, Array] = field(default_factory=dict)

    def __iter__(self) -> Iterator[str]:
        return iter(self.listing.columns)

    def __len__(self) -> int:
        return len(self.listing.columns)

    def __contains__(self, name: object) -> bool:
        return spelling(str(name), self.listing.columns) is not None

    def __getitem__(self, name: str) -> Array:
        if name not in self.parsed:
            values = self.read(name)
            if self.unsure:
                self.listing.refuse_two_ways(name, values)
            self.parsed[name] = values
        return self.parsed[name]

    def times(self, name: str) -> Array:
        (words, codes), where = pick(self.listing.columns, name)(), self.listing.where
        used, codes = np.unique(codes, return_inverse=True)  # a row that was dropped may hold junk
        words = blanked([words[at] for at in used.tolist()], [*self.options.blanks, *_NO_TIME])
        values = read_times(words, self.options, first_use(codes, where))
        return np.asarray(values[codes])

    def read(self, name: str) -> Array:
        (words, codes), where = pick(self.listing.columns, name)(), self.listing.where
        words = blanked(words, self.options.blanks)
        values = read_numbers(words, self.options, first_use(codes, where))
        for edge in np.flatnonzero((np.isnan(values) & list(map(bool, words)))[codes])[:1]:
            raise SwaylabError(
                f"{where(edge)}: '{name}' is '{words[codes[edge]]}', which is not a number. Mend "
                "it, or choose another column with weights.name."
            )
        return np.asarray(values[codes])


def as_written(network: Network, attribute: str) -> Sequence[str]:
    """An attribute with its words such as NA, for those who have their own way with them."""
    values = pick(network.attributes, attribute)
    words = network.emptied.get(spelling(attribute, network.attributes) or "")
    return list(map(words.get, network.ids, values)) if words else values


def blanked(words: list[str], blanks: list[str]) -> list[str]:
    empty = set(blanks)
    return ["" if word in empty else word for word in words] if empty else words


def taken(columns: Mapping[str, Column], rows: Array) -> dict[str, Column]:
    """These rows of each column. Row -1 is an empty cell."""

    def part(column: Column) -> Coded:
        words, codes = column()
        return [*words, ""], np.append(codes, len(words))[rows]

    return {name: partial(part, column) for name, column in columns.items()}


def by_name(records: Sequence[Mapping[Any, Any]]) -> dict[str, Column]:
    """Records of attributes, one a node or an edge, as a column for each name."""

    def column(name: object) -> Coded:
        values = (record.get(name) for record in records)
        return coded(
            ["" if v is None or (isinstance(v, float) and v != v) else str(v) for v in values]
        )

    names = dict.fromkeys(name for record in records for name in record)
    return {str(name): partial(column, name) for name in names}


def numbered(size: str, first: int, where: str, context: Context) -> list[str]:
    """The ids of the nodes that an input declares only by their number."""
    voters = limits.count(size, "nodes", limits.VOTERS, where)
    context.reserve(200 * voters, f"{where}: {voters:,} nodes", "Check that number.")
    return list(map(str, range(first, first + voters)))
