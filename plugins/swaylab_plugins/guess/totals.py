"""Finds by arithmetic the areas, or the candidates, whose votes are the total of others'.

An entry gives the `votes` of a `unit` in one `part`: an area's for a candidate, or the reverse.
Units are numbered as the file lists them.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from swaylab import Array

_WORK = 2_000_000  # the runs that are tried, beyond those next to a unit


def of_areas(
    unit: Array, part: Array, votes: Array, stray: Array, groups: Iterable[Array]
) -> Array:
    """bool[areas]. Only those that are `stray` can be totals. Each of `groups` is int[areas]."""
    found, odds, marks = _sums(unit, part, votes, groups)
    sizes = np.bincount(unit, votes)
    levels = marks[~stray].sum() * np.arange(1, 5, dtype=np.uint64)
    found = stray & (found | (stray.mean() < 0.5 and marks[stray].sum() in levels))
    # Among many small areas, a few match by chance. Real totals are large, or hold much together.
    if sizes[found].sum() < sizes.sum() / 5 or odds[found].max() < np.log(2 * len(found)):
        found &= odds > np.log(10 * len(found))
    found |= found.any() & stray & np.isin(marks, marks[~stray])  # a region of one area
    # A grand total may hold a few votes that belong to no area.
    top = sizes.argmax()
    excess = np.abs(np.bincount(part, np.where(unit == top, votes, -votes * ~found[unit]))).sum()
    close = len(found) > 3 and max(excess, 5) < sizes[top] / 20
    found[top] |= stray[top] and close and np.ptp(part[unit == top]) > 0
    return np.asarray(found)


def of_candidates(unit: Array, part: Array, votes: Array) -> Array:
    """bool[candidates]. The same number in every area shows a total only if it comes last."""
    found, odds, _ = _sums(unit, part, votes, ())
    for at in np.flatnonzero(found[:-1]):
        found[at] = np.ptp(votes[unit == at]) > 0
    return np.asarray(found & (odds > np.log(20)))


def of_columns(votes: Array) -> Array:
    """The same for float[areas, candidates]."""
    areas, candidates = np.indices(votes.shape).reshape(2, -1)
    return of_candidates(candidates, areas, np.nan_to_num(votes).ravel())


def _sums(unit: Array, part: Array, votes: Array, groups: Iterable[Array]) -> tuple[Array, ...]:
    """For each unit: whether it is the sum of the rest, of a run of them or of a group; the log of
    the odds against that by chance; and 64 bits that add up as its votes do in every part.
    """
    pairs, entry = np.unique(unit.astype(np.int64) << 32 | part, return_inverse=True)
    unit, part, votes = pairs >> 32, pairs & 0xFFFFFFFF, np.bincount(entry, votes)
    cents = np.rint(100 * votes)
    salts = np.random.default_rng(0).integers(2**64, size=part.max() + 1, dtype=np.uint64)
    sizes, marks = np.bincount(unit, cents), _added(unit, cents.astype(np.uint64) * salts[part])
    found = np.zeros(len(sizes), bool)
    for group in groups:
        whole, members = _added(group, marks), np.bincount(group)
        found |= np.isin(marks, whole[members > 1])
        found |= (2 * marks == whole[group]) & (members[group] > 2)
    for _ in range(4):  # totals of totals
        left = np.flatnonzero(~found & (sizes > 0))
        if len(left) < 3 or not (more := _runs(sizes[left], marks[left])).any():
            break
        found[left[more]] = True
    return found & (np.bincount(unit, votes > 0) > 1), np.bincount(unit, np.log1p(votes) / 2), marks


def _added(group: Array, marks: Array) -> Array:
    whole = np.zeros(group.max() + 1, np.uint64)
    np.add.at(whole, group, marks)
    return whole


def _runs(sizes: Array, marks: Array) -> Array:
    reach, added = np.append(0, np.cumsum(sizes)), np.append(np.uint64(0), np.cumsum(marks))
    every, largest = np.arange(len(sizes)), np.argsort(-sizes)[: 1 + _WORK // len(sizes)]

    def sums_from(start: Array, unit: Array) -> Array:
        end = np.searchsorted(reach, reach[start] + sizes[unit]).clip(max=len(sizes))
        return np.asarray((added[end] - added[start] == marks[unit]) & (end - start > 1))

    found = sums_from(np.searchsorted(reach, reach[:-1] - sizes), every)
    found[largest] |= sums_from(every, largest[:, None]).any(axis=1)
    return np.asarray(found | sums_from(every + 1, every) | (2 * marks == added[-1]))
