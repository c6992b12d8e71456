"""Who can pass a message to whom."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from swaylab.model.attributes import marks, numbers, texts
from swaylab.support.arrays import Array, all_distinct, frozen, ranges
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError, unknown

MOST_STEPS = 2**28
_MERGED = "Merged {:,} repeated arc(s)."


@dataclass(frozen=True, eq=False)
class _Rows:
    """The edges as they were given, kept until a weighting asks for one of their columns."""

    tails: Array
    heads: Array
    mutual: Array
    columns: Mapping[str, Any]
    where: Callable[[int], str]
    times: Callable[[str], Array]


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Voters 0..n-1 and the arcs between them. Build one with `Network.from_edges`.

    `tails` and `heads` are int32[arcs], sorted by tail and then head, without loops or repeats.
    `attributes` maps a name to one text value a voter, empty where it is missing.
    `directed` says whether any edge was given as directed; if not, a tie is both of its arcs.
    Where ids have the form GROUP:ID, `group` is the attribute that holds the groups.
    `emptied` has, by attribute and id, the words such as NA that a reader took for missing values.
    `other_ids` is an attribute that gives the same ids to other voters, so that files may mean it.
    `doubts` has, for an id such as NA that may stand for nobody, the error unless it has a ballot.
    `clock` is a column of the edges that seems to hold times.

    A log, from `as_log`, has an arc for each contact, so its arcs may repeat. Arc a carries a
    message only in step `opens[a]`, and the log ends with `last_step`. Elsewhere both are None.
    """

    ids: tuple[str, ...]
    tails: Array
    heads: Array
    attributes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    _rows: _Rows | None = None
    directed: bool = field(default=True, kw_only=True)
    group: str | None = field(default=None, kw_only=True)
    other_ids: str | None = field(default=None, kw_only=True)
    doubts: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    emptied: Mapping[str, Mapping[str, str]] = field(default_factory=dict, kw_only=True)
    clock: str | None = field(default=None, kw_only=True)
    opens: Array | None = field(default=None, kw_only=True)
    last_step: int | None = field(default=None, kw_only=True)
    _listed: Array | None = field(default=None, kw_only=True)  # edges to each arc, if any has two
    _edges: Array | None = field(default=None, kw_only=True)  # in a log: 2 * edge + the way back

    @classmethod
    def from_edges(
        cls,
        ids: Sequence[str],
        tails: ArrayLike,
        heads: ArrayLike,
        *,
        directed: bool | Array,
        attributes: Mapping[str, Sequence[str]] | None = None,
        columns: Mapping[str, Any] | None = None,
        where: Callable[[int], str] = lambda edge: f"edge {edge + 1}",
        times: Callable[[str], Array] | None = None,
        drop_isolated: bool = False,
        context: Context | None = None,
    ) -> Network:
        """Clean a list of edges between positions in `ids`, noting what that changes.

        `directed` holds for all edges, or is bool[edges]. `columns` maps a name to one number an
        edge (NaN if missing) and is read only on demand. `where` locates an edge in its source.
        `times` reads a column as numbers or datetime64, where it does not hold those already.
        """
        note = (context or Context()).note
        names = tuple(map(str, ids))
        values = {name: tuple(map(str, column)) for name, column in (attributes or {}).items()}
        if not all_distinct(names):
            raise SwaylabError("Two voters of the network have the same id.")
        if any(len(column) != len(names) for column in values.values()):
            raise SwaylabError("A node attribute needs one value for each voter.")
        start, end = _positions(tails, len(names)), _positions(heads, len(names))
        if start.shape != end.shape:
            raise SwaylabError("Edges need as many tails as heads.")
        loop = start == end
        if loop.any():
            note(f"Dropped {loop.sum():,} self-loop(s).")
        if drop_isolated:
            linked = np.zeros(len(names), bool)
            linked[start[~loop]] = linked[end[~loop]] = True
            if not linked.all():
                note(f"Dropped {(~linked).sum():,} isolated node(s).")
            kept, position = linked.tolist(), np.cumsum(linked, dtype=np.int32) - 1
            names = tuple(compress(names, kept))
            values = {name: tuple(compress(column, kept)) for name, column in values.items()}
            start, end = position[start], position[end]
        if not names:
            raise SwaylabError("The network has no voters.")
        mutual = ~np.broadcast_to(np.asarray(directed, bool), start.shape) & ~loop
        codes = _codes(np.append(start[~loop], end[mutual]), np.append(end[~loop], start[mutual]))
        codes.sort()
        listed = None
        if (repeats := codes[1:] == codes[:-1]).any():
            note(_MERGED.format(repeats.sum()))
            listed = frozen(np.diff(np.flatnonzero(np.r_[True, ~repeats, True])), np.int32)
            codes = codes[np.append(True, ~repeats)]
        rows = (
            _Rows(start, end, mutual, columns, where, times or columns.__getitem__)
            if columns
            else None
        )
        second = frozen(codes, np.int32)  # the low half
        first = frozen(np.right_shift(codes, 32, out=codes), np.int32)
        one_way = bool(np.any(directed))
        known = MappingProxyType(values)
        return cls(names, first, second, known, rows, directed=one_way, _listed=listed)

    @property
    def voters(self) -> int:
        return len(self.ids)

    @property
    def arcs(self) -> int:
        return len(self.heads)

    @cached_property
    def offsets(self) -> Array:
        """int64[voters + 1]: the arcs that leave voter v are offsets[v] to offsets[v + 1]."""
        voters = np.arange(self.voters + 1, dtype=np.int32)
        return frozen(np.searchsorted(self.tails, voters), np.int64)

    @cached_property
    def symmetric(self) -> bool:
        """Whether every arc has its way back."""
        return not self.directed or np.array_equal(
            _codes(self.tails, self.heads), np.sort(_codes(self.heads, self.tails))
        )

    @property
    def out_degrees(self) -> Array:
        """int64[voters]: the arcs that leave each voter."""
        return np.diff(self.offsets)

    def find(self, ids: Sequence[str], key: str) -> Array:
        """int[ids]: the numbers of the voters with these ids. `key` names the list in errors."""
        wanted = set(ids)
        number = {name: voter for voter, name in enumerate(self.ids) if name in wanted}
        for name in ids:
            if name not in number:
                raise unknown(f"voter in {key}", name, self.ids[:100_000])
        return np.array([number[name] for name in ids], np.int64)

    def arc_numbers(self, tails: ArrayLike, heads: ArrayLike) -> Array:
        """int[pairs]: the number of the arc from each tail to its head. It must exist."""
        start, end = _positions(tails, self.voters), _positions(heads, self.voters)
        if not len(start):
            return start
        codes, wanted = np.append(_codes(self.tails, self.heads), 2**63 - 1), _codes(start, end)
        arcs = np.searchsorted(codes, wanted)
        for lost in np.flatnonzero(codes[arcs] != wanted)[:1]:
            tail, head = self.ids[start[lost]], self.ids[end[lost]]
            raise SwaylabError(f"The network has no tie from '{tail}' to '{head}'.")
        return arcs

    def with_repeats(self, arcs: Array) -> tuple[Array, Array]:
        """These `arc_numbers` with the arcs of a log that repeat them, and the place of each."""
        if self.opens is None or not len(arcs):
            return arcs, np.arange(len(arcs))
        codes = _codes(self.tails, self.heads)
        sizes = np.searchsorted(codes, codes[arcs], "right") - arcs
        return ranges(arcs, sizes), np.arange(len(arcs)).repeat(sizes)

    def arcs_from(self, voters: Array) -> tuple[Array, Array]:
        """The arcs that leave these voters, and for each the place of its tail among them."""
        starts = self.offsets[voters]
        sizes = self.offsets[voters + 1] - starts
        return ranges(starts, sizes), np.arange(len(voters)).repeat(sizes)

    def arcs_in(self, whole: Network) -> Array:
        """int[arcs]: the number of each arc in a network that has them all."""
        if self._edges is None or whole._edges is None:
            return whole.arc_numbers(self.tails, self.heads)
        order = np.argsort(whole._edges)
        return np.asarray(order[np.searchsorted(whole._edges, self._edges, sorter=order)])

    def texts(self, attribute: str, key: str, needed: ArrayLike = True) -> Array:
        """str[voters]: an attribute that no `needed` voter may lack. `key` is for errors."""
        if words := self.emptied.get(attribute):
            asked = compress(self.ids, np.broadcast_to(np.asarray(needed), self.voters))
            for voter in filter(words.__contains__, asked):
                raise SwaylabError(
                    f"Voter '{voter}' has no '{attribute}', which {key} needs. If "
                    f"'{words[voter]}' is a name, set network.blank=[]."
                )
        return texts(self.ids, self.attributes, attribute, key, needed)

    def numbers(self, given: float | str, key: str, needed: ArrayLike = True) -> Array:
        """float[voters], from one number for everyone or from the name of an attribute.

        It is NaN for a voter who is not `needed` and has no number. `key` is for errors.
        """
        return numbers(self.ids, self.attributes, given, key, needed)

    def marks(self, attribute: str, key: str) -> Array:
        """bool[voters]: those whose attribute is true or 1. `key` is for errors."""
        return marks(self.ids, self.attributes, attribute, key)

    def keeping(self, arcs: ArrayLike) -> Network:
        """The same voters with only these arcs, bool[arcs], and without the edges' columns."""
        kept = np.asarray(arcs)
        if kept.shape != (self.arcs,) or kept.dtype != bool:
            raise SwaylabError(
                f"Say whether to keep each of the {self.arcs:,} arcs, as bool[arcs]."
            )
        tails, heads = (frozen(ends[kept], np.int32) for ends in (self.tails, self.heads))
        network = replace(self, tails=tails, heads=heads, _rows=None, _listed=None, directed=True)
        network = network._contacts(kept)
        return replace(network, directed=self.directed or not network.symmetric)

    def reordered(self, order: Array) -> tuple[Network, Array]:
        """The network in which voter v is our `order[v]`, and our number for each of its arcs."""

        def column(values: Sequence[str]) -> tuple[str, ...]:
            return tuple(np.array(values, object)[order])

        number, rows = np.argsort(order).astype(np.int32), self._rows
        arcs = np.argsort(_codes(number[self.tails], number[self.heads]))
        network = replace(
            self,
            ids=column(self.ids),
            tails=frozen(number[self.tails[arcs]], np.int32),
            heads=frozen(number[self.heads[arcs]], np.int32),
            attributes=MappingProxyType({k: column(v) for k, v in self.attributes.items()}),
            _rows=rows and replace(rows, tails=number[rows.tails], heads=number[rows.heads]),
            _listed=None if self._listed is None else self._listed[arcs],
        )
        return network._contacts(arcs), arcs

    def _contacts(self, arcs: Array) -> Network:
        if self.opens is None or self._edges is None:
            return self
        return replace(self, opens=frozen(self.opens[arcs], np.int32), _edges=self._edges[arcs])

    def times(self, column: str) -> Array:
        """A number or a datetime64 for each edge as it was given. None may be missing."""
        rows = self._with(column)
        values = np.asarray(rows.times(column))
        if values.dtype.kind not in "iufM":
            raise SwaylabError(f"The edge column '{column}' must hold numbers or datetime64.")
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            raise SwaylabError(f"{rows.where(int(row))}: the time '{column}' is missing.")
        return values

    def as_log(self, steps: ArrayLike, context: Context) -> Network:
        """The log in which each edge is a contact at its step, from 1. See `times`."""
        rows, given = self._rows, np.asarray(steps)
        if rows is None or given.shape != rows.tails.shape or given.dtype.kind not in "iu":
            raise SwaylabError("A log needs a whole step for each edge, in the order of `times`.")
        if not ((given >= 1) & (given <= MOST_STEPS)).all():
            raise SwaylabError(f"The steps of a log must be from 1 to {MOST_STEPS:,}.")
        if self._listed is not None:  # they are apart again
            said = _MERGED.format(self._listed.sum() - self.arcs)
            context.notes[:] = [note for note in context.notes if note != said]
        edges = np.flatnonzero(np.column_stack([rows.tails != rows.heads, rows.mutual]))
        ends = np.column_stack([rows.tails, rows.heads]).ravel()
        edges = edges[np.argsort(_codes(ends[edges], ends[edges ^ 1]), kind="stable")]
        return replace(
            self,
            tails=frozen(ends[edges], np.int32),
            heads=frozen(ends[edges ^ 1], np.int32),
            opens=frozen(given[edges // 2], np.int32),
            last_step=int(given.max(initial=0)),
            _listed=None,
            _edges=edges,
        )

    def values(self, column: str, context: Context) -> Array:
        """float[arcs] from a column of any numbers, such as signs. Otherwise as `probabilities`."""
        most = np.finfo(float).max
        return self._by_arc(
            *self._column(column, -most, most, "a number is needed"), column, context
        )

    def probabilities(self, column: str, context: Context) -> Array:
        """float[arcs] from a column of the edges.

        An undirected edge serves both its arcs, unless the way back has a row of its own.
        """
        rows, values = self._column(column, 0, 1, "a probability lies between 0 and 1")
        return self._by_arc(rows, values, "probability", context)

    def _by_arc(self, rows: _Rows, values: Array, what: str, context: Context) -> Array:
        if self._edges is not None:
            return np.asarray(values[self._edges // 2])
        used = np.flatnonzero(rows.tails != rows.heads)
        arc = self._arcs(rows.tails[used], rows.heads[used])
        row_of = np.full(self.arcs, len(values))
        np.minimum.at(row_of, arc, used)
        for clash in np.flatnonzero(values[row_of[arc]] != values[used])[:1]:
            row, earlier = int(used[clash]), int(row_of[arc[clash]])
            raise SwaylabError(
                f"{rows.where(row)}: the arc from '{self.ids[rows.tails[row]]}' to "
                f"'{self.ids[rows.heads[row]]}' has {what} {values[row]:g} here and "
                f"{values[earlier]:g} at {rows.where(earlier)}. Keep one of the two, or choose "
                "another column with weights.name."
            )
        mutual = np.flatnonzero(rows.mutual)
        back = self._arcs(rows.heads[mutual], rows.tails[mutual])
        unlisted = row_of[back] == len(values)
        row_of[back[unlisted]] = mutual[unlisted]
        if own := np.unique(back[values[row_of[back]] != values[mutual]]).size:
            context.note(f"{own:,} arc(s) have another {what} than the way back, as listed.")
        return np.asarray(values[row_of])

    @property
    def edge_columns(self) -> tuple[str, ...]:
        """The names that `probabilities`, `counts`, `values` and `times` take."""
        return tuple(self._rows.columns) if self._rows else ()

    def counts(self, column: str | None, context: Context) -> Array:
        """float[arcs] from a column of counts. As `probabilities`, but repeated rows add up.

        Without a column each row counts 1, and an undirected row does so for both its arcs.
        """
        if column is None:
            return np.ones(self.arcs) if self._listed is None else self._listed.astype(float)
        rows, values = self._column(column, 0, np.finfo(float).max, "a count is 0 or more")
        if self._edges is not None:
            return np.asarray(values[self._edges // 2])
        used, mutual = rows.tails != rows.heads, rows.mutual
        arc = self._arcs(rows.tails[used], rows.heads[used])
        back = self._arcs(rows.heads[mutual], rows.tails[mutual])
        listed = np.bincount(arc, minlength=self.arcs)
        if repeated := np.count_nonzero(listed > 1):
            context.note(f"Added up '{column}' for {repeated:,} arc(s) that have several rows.")
        mirrored = np.bincount(back, values[mutual], self.arcs)
        totals = np.where(listed, np.bincount(arc, values[used], self.arcs), mirrored)
        if own := np.unique(back[totals[back] != mirrored[back]]).size:
            context.note(f"{own:,} arc(s) have another count than the way back, as listed.")
        return totals

    def _with(self, column: str) -> _Rows:
        if self._rows is None or column not in self._rows.columns:
            raise unknown("edge column", column, self.edge_columns)
        return self._rows

    def _column(self, column: str, least: float, most: float, rule: str) -> tuple[_Rows, Array]:
        rows = self._with(column)
        values = np.asarray(rows.columns[column], dtype=float)
        fit = (values >= least) & (values <= most) | (rows.tails == rows.heads)
        for row in np.flatnonzero(~fit)[:1]:
            found = "is missing" if np.isnan(values[row]) else f"is {values[row]:g}"
            raise SwaylabError(
                f"{rows.where(int(row))}: '{column}' {found}, but {rule}. Mend it, or choose "
                "another column with weights.name."
            )
        return rows, values

    def _arcs(self, tails: Array, heads: Array) -> Array:
        return np.searchsorted(_codes(self.tails, self.heads), _codes(tails, heads))

    def with_isolated(self, ids: Sequence[str]) -> Network:
        """This network with further voters, who have new ids, no ties and no attributes."""
        blank = ("",) * len(ids)
        padded = {name: column + blank for name, column in self.attributes.items()}
        return replace(self, ids=self.ids + tuple(ids), attributes=MappingProxyType(padded))

    def __repr__(self) -> str:
        return f"Network({self.voters:,} voters, {self.arcs:,} arcs)"


def _codes(tails: Array, heads: Array) -> Array:
    codes = tails.astype(np.int64)
    codes <<= 32
    codes |= heads
    return codes


def _positions(ends: ArrayLike, voters: int) -> Array:
    array = np.asarray(ends)
    if array.ndim != 1 or (
        array.size and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() >= voters)
    ):
        raise SwaylabError(f"The ends of edges must be positions from 0 to {voters - 1}.")
    return array.astype(np.int32)
