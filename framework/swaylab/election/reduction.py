"""Sorts the edits into classes: those that change the same tally alike, for the same side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from swaylab.election.classes import Cohorts
from swaylab.election.counting import Count, Districts
from swaylab.election.edits import Edits
from swaylab.election.turnout import Turnout
from swaylab.support.arrays import Array, distinct_numbers, distinct_rows, frozen


class Reduced(NamedTuple):
    """The attacker's classes come first."""

    base: Array
    """The tally at the start."""
    changes: Any
    """Sparse [width, classes]."""
    kinds: list[Array]
    """For each layer, the class of each of its edits."""
    sides: Array
    districts: Array
    cohorts: Cohorts | None = None


def reduced(
    count: Count,
    districts: Districts | None,
    edits: Edits,
    sides: Sequence[int],
    turnout: Turnout | None,
) -> Reduced:
    """`sides` has that of each layer. With `turnout`, edits have origins and an empty ballot."""
    from scipy import sparse

    tally, ballots = count.tally(), len(edits.rankings)
    parts, width = len(districts.names) if districts else 1, tally.shape[1]
    start = edits.ballots[: edits.starting].astype(np.int64)
    if districts:
        start += districts.of[edits.owners[: edits.starting]] * ballots
    cast = np.bincount(start, edits.counts, parts * ballots).reshape(parts, ballots)
    base = np.asarray(cast @ tally, float).ravel()
    if not edits.layers:
        return Reduced(
            base, sparse.csc_array((len(base), 0)), [], frozen((), np.int8), frozen((), int)
        )

    # First the distinct changes to a district's tally, then who makes them where.
    layers, cohort_count = list(_layers(edits, sides, turnout)), turnout.count if turnout else 1
    codes = [before.astype(np.int64) * ballots + after for _, before, after, _ in layers]
    pairs, change = distinct_numbers(np.concatenate(codes))
    changes = tally[pairs % ballots] - tally[pairs // ballots]
    if not sparse.issparse(changes) and len(pairs):
        changes, merged = distinct_rows(changes)
        change = merged[change]
    changes = sparse.csr_array(changes, dtype=float)
    changes.eliminate_zeros()
    rows, ends = max(changes.shape[0], 1), np.cumsum([len(code) for code in codes])
    change = change.astype(np.int64, copy=False)
    for (voters, *_, among), whose, own in zip(layers, sides, np.split(change, ends), strict=False):
        where = (1 - whose) * parts + (districts.of[voters] if districts else 0)
        own += rows * (where * cohort_count + among)
    used, kind = distinct_numbers(change)
    moved = np.diff(changes.indptr)[used % rows] > 0
    kind = np.where(moved, np.cumsum(moved) - 1, -1).astype(np.int32)[kind]
    place, row = np.divmod(used[moved], rows)
    place, cohort = np.divmod(place, cohort_count)
    side, district = 1 - place // parts, place % parts
    own = changes[row]
    entries = own.indices + width * district.repeat(np.diff(own.indptr))
    table = sparse.csc_array((own.data, entries, own.indptr), (parts * width, len(row)))
    cohorts = None
    if turnout:
        standing, present, votes = _standing(edits, turnout, start, tally, parts)
        table = sparse.hstack([table, standing], format="csc")
        side, district = (np.pad(x, (0, len(votes))) for x in (side, district))
        cohorts = Cohorts(turnout, np.append(cohort, present), votes)
    kinds = np.split(kind, ends)[:-1]
    return Reduced(base, table, kinds, frozen(side, np.int8), frozen(district, np.int64), cohorts)


def _layers(
    edits: Edits, sides: Sequence[int], turnout: Turnout | None
) -> Iterator[tuple[Array, Array, Array, Array | int]]:
    """The voter, the ballots before and after, and the cohort of each edit of each layer."""
    for layer, side in zip(edits.layers, sides, strict=True):
        if turnout is None or edits.origins is None:
            yield layer.voters, layer.before, layer.after, 0
        elif side:
            cohorts = turnout.cohorts(layer.voters, edits.origins[layer.sources])
            yield layer.voters, layer.before, layer.after, cohorts
        else:  # a voter who draws another ballot leaves one cohort and joins another
            voters, empty = (
                np.tile(layer.voters, 2),
                np.full_like(layer.before, edits.rankings[:, 0].argmin()),
            )
            cohorts = turnout.cohorts(
                voters, edits.rankings[np.append(layer.before, layer.after), 0]
            )
            yield voters, np.append(layer.before, empty), np.append(empty, layer.after), cohorts


def _standing(
    edits: Edits, turnout: Turnout, start: Array, tally: Any, parts: int
) -> tuple[Any, Array, Array]:
    """Sparse [width, cohorts]: the mean tally of a ballot in each; the cohorts; their votes."""
    from scipy import sparse

    blocs = slice(edits.starting)
    cohort = turnout.cohorts(edits.owners[blocs], edits.rankings[edits.ballots[blocs], 0])
    present, cohort = distinct_numbers(cohort)
    counts = np.ones(len(cohort)) if edits.counts is None else edits.counts
    votes = np.bincount(cohort, counts)
    shares = counts / np.maximum(votes, 1e-300)[cohort]
    district, ballot = np.divmod(start, len(edits.rankings))
    places, place = distinct_numbers(cohort * parts + district)
    cast = sparse.csr_array((shares, (place, ballot)), (len(places), len(edits.rankings)))
    sums = sparse.coo_array(cast @ sparse.csr_array(tally, dtype=float))
    cohort, district = np.divmod(places[sums.row], parts)
    at, shape = (
        (district * tally.shape[1] + sums.col, cohort),
        (parts * tally.shape[1], len(present)),
    )
    return sparse.csc_array((sums.data, at), shape), present, votes
