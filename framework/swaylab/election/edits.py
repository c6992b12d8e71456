"""Every ballot that a voter may come to hold, and the chances of getting from one to the next.

Edits come in layers: a voter's own uncertainty first, then one for each message. In a layer that
reaches them, a voter flips one coin, which picks at most one of the edits of the ballot they hold.
A `bloc` is votes of one voter that always hold the same ballot: usually the voter's one vote.
A `node` is a bloc together with a ballot. The first nodes are the blocs as they start, and of
those, node v is voter v's main one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from swaylab.model.lottery import Lottery, branches
from swaylab.support.arrays import Array, distinct_rows

Edit: TypeAlias = Callable[[Array, Array], Lottery]
_Question: TypeAlias = tuple[Array, Array, Array, Array]  # the first arguments of `_edited`


class _Changes(NamedTuple):
    """Node `sources[i]` takes the ballot `rankings[i]`, within the bounds of a `Branch`."""

    sources: Array
    rankings: Array
    low: Array
    high: Array
    first: Array
    last: Array


class Layer(NamedTuple):
    """Edit i takes node `sources[i]` to `targets[i]` if its voter's coin lies in [low, high).

    `before` and `after` are rows of `Edits.rankings`. `targets` is empty if no layer builds on it.
    """

    voters: Array
    sources: Array
    targets: Array
    before: Array
    after: Array
    low: Array
    high: Array
    blocs: Array
    votes: Array | None
    """The votes that each edit moves, unless that is always 1."""


@dataclass(frozen=True, eq=False)
class Edits:
    """The distinct `rankings`, each node's voter, bloc and ballot, and the layers so far."""

    rankings: Array
    voters: int
    owners: Array
    blocs: Array
    ballots: Array
    counts: Array | None = None
    """The votes of each bloc, unless each voter is a bloc of one vote."""
    layers: tuple[Layer, ...] = ()
    partial: bool = False
    """Whether a layer moves only a share of some voter's votes."""
    origins: Array | None = None
    """If it matters, each node's first choice before any campaign. Nodes then differ by it too."""

    @classmethod
    def none(
        cls, rankings: Array, owners: Array | None = None, counts: Array | None = None
    ) -> Edits:
        """Blocs with these ballots, int[blocs, candidates], before anything happens."""
        distinct, ballots = distinct_rows(rankings)
        blocs = np.arange(len(rankings), dtype=np.int32)
        owners = blocs if owners is None else owners.astype(np.int32)
        return cls(distinct, int(owners.max()) + 1, owners, blocs, ballots.astype(np.int32), counts)

    @property
    def starting(self) -> int:
        """The number of blocs."""
        return self.voters if self.counts is None else len(self.counts)

    def then(
        self,
        edit: Edit,
        *,
        last: bool = False,
        share: Array | None = None,
        anonymous: bool = False,
        divisible: bool = False,
    ) -> Edits:
        """With one more layer, which moves that `share` of each voter's votes.

        `edit` is asked about one possible ballot of each voter at a time, and given their numbers.
        If it is `anonymous`, it is asked about all at once. No later layer meets the ballots that a
        `last` one leaves. Where votes are `divisible`, a lottery by vote splits blocs.
        """
        if anonymous:
            everyone = np.arange(len(self.owners), dtype=np.int32)
            questions: Iterable[_Question] = [
                (everyone, everyone, self.rankings[self.ballots], self.owners)
            ]
        else:
            questions = map(self._in_turn, self._turns())
        parts = [part for question in questions for part in _edited(*question, edit, divisible)]
        edits, changes = self, _Changes(*map(_joined, zip(*parts, strict=True)))
        if divisible and (changes.last - changes.first < 1).any():
            edits, changes = self._divided(changes)
        return edits._with_layer(changes, last, share)

    def with_origins(self) -> Edits:
        """The same, where all later layers are campaigns."""
        return replace(self, origins=self.rankings[self.ballots, 0])

    def _with_layer(self, changes: _Changes, last: bool, share: Array | None) -> Edits:
        sources, new, low, high, *_ = changes
        rankings, row = distinct_rows(np.concatenate([self.rankings, new]))
        row = row.astype(np.int32)
        renamed, after = row[: len(self.rankings)], row[len(self.rankings) :]
        layers = [x._replace(before=renamed[x.before], after=renamed[x.after]) for x in self.layers]
        owners, blocs, ballots = self.owners, self.blocs, renamed[self.ballots]
        voters = owners[sources]
        votes = None if self.counts is None else self.counts[blocs[sources]]
        if partial := share is not None and bool((share != 1).any()):
            votes = _of(np.asarray(share), voters) * (1 if votes is None else votes)
        own = voters if self.counts is None else blocs[sources]
        layer = Layer(voters, sources, sources[:0], ballots[sources], after, low, high, own, votes)
        origins = self.origins
        if not last:
            blocs, ballots = np.append(blocs, own), np.append(ballots, after)
            codes = blocs.astype(np.int64) * len(rankings) + ballots
            if origins is not None:
                origins = np.append(origins, origins[sources])
                codes = codes * (rankings.shape[1] + 1) + origins
            _, first, same = np.unique(codes, return_index=True, return_inverse=True)
            kept = np.sort(first)  # old nodes come first, and so keep their numbers
            targets = np.searchsorted(kept, first[same[len(self.owners) :]]).astype(np.int32)
            blocs, ballots, layer = blocs[kept], ballots[kept], layer._replace(targets=targets)
            owners = blocs if self.counts is None else owners[blocs]
            origins = None if origins is None else origins[kept]
        more = self.counts, (*layers, layer), self.partial or partial, origins
        return Edits(rankings, self.voters, owners, blocs, ballots, *more)

    def with_empty_first(self) -> Edits:
        """The same, where row 0 of `rankings` is the empty ballot."""
        voting = self.rankings[:, 0] >= 0
        row = (np.cumsum(voting) * voting).astype(np.int32)
        rankings = np.vstack([np.full_like(self.rankings[:1], -1), self.rankings[voting]])
        layers = tuple(x._replace(before=row[x.before], after=row[x.after]) for x in self.layers)
        return replace(self, rankings=rankings, ballots=row[self.ballots], layers=layers)

    def _turns(self) -> Iterator[Array]:
        """All nodes, in as few sets as can be without a voter twice in one."""
        yield self.owners[: self.voters]
        left = np.arange(self.voters, len(self.owners), dtype=np.int32)
        while len(left):
            first = np.unique(self.owners[left], return_index=True)[1]
            yield left[first]
            left = np.delete(left, first)

    def _in_turn(self, nodes: Array) -> _Question:
        voters, held = self.owners[nodes], np.array(self.ballots[: self.voters])
        held[voters] = self.ballots[nodes]
        return nodes, voters, self.rankings[held], self.owners[: self.voters]

    def _divided(self, changes: _Changes) -> tuple[Edits, _Changes]:
        """Blocs cut wherever a change starts or ends, and the changes to those whole pieces."""
        assert self.counts is not None
        every, changed = np.arange(self.starting), self.blocs[changes.sources]
        cuts = np.append(np.zeros(self.starting), [changes.first, changes.last])
        pieces = np.unique(np.column_stack([np.append(every, [changed, changed]), cuts]), axis=0)
        parents, starts = pieces[pieces[:, 1] < 1].T
        ends = np.where(np.roll(starts, -1) > 0, np.roll(starts, -1), 1)
        order = np.argsort(starts > 0, kind="stable")  # a bloc's first piece keeps its number
        parents, starts, sizes = parents[order].astype(int), starts[order], (ends - starts)[order]

        def copies(blocs: Array) -> tuple[Array, Array]:
            """Each of these rows once for each piece of its bloc, and that piece."""
            from scipy import sparse

            of_bloc = sparse.csr_array((np.ones(len(parents)), (parents, range(len(parents)))))
            rows, piece = of_bloc[blocs].nonzero()
            return rows, piece.astype(np.int32)

        def code(nodes: Array, piece: Array) -> Array:
            """Sorts the new nodes: first the pieces as they start, in their order."""
            later = np.where(nodes < self.starting, 0, nodes.astype(np.int64))
            return np.asarray(later * len(parents) + piece)

        nodes, blocs = copies(self.blocs)
        codes, order = np.unique(code(nodes, blocs), return_index=True)
        nodes, blocs, layers = nodes[order], blocs[order], []

        def node(old: Array, piece: Array) -> Array:
            return np.searchsorted(codes, code(old, piece)).astype(np.int32)

        for layer in self.layers:
            rows, piece = copies(layer.blocs)
            moved = Layer(*(x[rows] if len(x) else x for x in map(np.asarray, layer)))
            layers.append(
                moved._replace(
                    sources=node(moved.sources, piece),
                    targets=node(moved.targets, piece[: len(moved.targets)]),
                    blocs=piece,
                    votes=moved.votes * sizes[piece],
                )
            )
        rows, piece = copies(changed)
        within = (changes.first[rows] <= starts[piece]) & (starts[piece] < changes.last[rows])
        changes = _Changes(*(column[rows[within]] for column in changes))
        edits = replace(
            self,
            owners=self.owners[nodes],
            blocs=blocs,
            ballots=self.ballots[nodes],
            counts=self.counts[parents] * sizes,
            layers=tuple(layers),
            origins=None if self.origins is None else self.origins[nodes],
        )
        return edits, changes._replace(sources=node(changes.sources, piece[within]))


def _edited(
    nodes: Array, rows: Array, before: Array, owners: Array, edit: Edit, divisible: bool
) -> Iterator[_Changes]:
    """The changes to these nodes. Each has a row of `before`, and each such row an owner."""
    before.flags.writeable = False
    yield _Changes(nodes[:0], before[:0], *np.zeros((4, 0)))
    for after, low, high, first, last in branches(edit(before, owners), divisible=divisible):
        changes = ((after != before).any(axis=1) & (high > low) & (last > first))[rows]
        own = rows[changes]
        yield _Changes(nodes[changes], after[own], *(_of(x, own) for x in (low, high, first, last)))


def _of(values: Array, voters: Array) -> Array:
    return values[voters] if values.ndim else np.broadcast_to(values, voters.shape)


def _joined(parts: Iterable[Array]) -> Array:
    """A lone part stays as it is, since a broadcast one takes no memory."""
    every = list(parts)
    full = [part for part in every if len(part)]
    return full[0] if len(full) == 1 else np.concatenate(every)
