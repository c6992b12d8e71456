"""The count of the single transferable vote, under every way of settling draws."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from swaylab import Array, SwaylabError, kernel

_RUNNING, _WAITING, _ELECTED, _OUT = range(4)  # one who is waiting has a surplus to pass on
_WORK = 4e9  # looks at ballots, for all ways of settling the draws of one election


class _Count(NamedTuple):
    """A count under way. Candidate number `candidates` holds the exhausted ballots."""

    order: Array
    """int16[ballots, candidates + 1]."""
    used: Array
    """The ballots that were cast. `values`, `holders` and `below` have an entry for each."""
    values: Array
    holders: Array
    below: Array
    """The next ballot of the same holder's pile, or -1."""
    top: Array
    """int[candidates + 1]: the first ballot of each one's pile, or -1."""
    votes: Array
    status: Array
    barred: Array
    whole: bool
    """Whether votes come in whole numbers, so that the quota is one."""
    priority: Array
    """float[candidates]: the higher wins a draw. If it is empty, every way is followed."""


def count(
    tallies: Array,
    rankings: Array,
    seats: int,
    spared: int,
    barred: list[int],
    whole: bool,
    priority: Array | None,
    aim: tuple[int, bool],
) -> tuple[Array, Array, Array]:
    """Who is elected under every way of settling draws, who under some, and the slack of `spared`.

    With a candidate `spared`, draws are settled one way, and they are neither dropped nor elected.
    Their slack is then the most votes that they could lose and still get in, roughly.
    `aim` is a candidate or -1, and whether they are to be elected. A count stops once that fails.
    """
    (ballots, candidates), elections = rankings.shape, len(tallies)
    order = np.full((ballots, candidates + 1), candidates, np.int16)
    np.copyto(order[:, :-1], rankings, "unsafe", where=rankings >= 0)
    always, ever = np.ones((elections, candidates), bool), np.zeros((elections, candidates), bool)
    slack, cast = np.zeros(elections), np.ascontiguousarray(tallies, float)
    out = np.array(barred, np.int64)
    claims = np.zeros((elections, 0)) if priority is None else np.array(priority, float)
    if not _each(cast, order, seats, spared, out, whole, claims, aim, always, ever, slack):
        raise SwaylabError(
            "Under rule=stv, so many candidates are level that not every way of settling the draws "
            "can be followed. Use more voters or fewer candidates."
        )
    return always, ever, slack


@kernel
def _each(
    cast: Array,
    order: Array,
    seats: int,
    spared: int,
    barred: Array,
    whole: bool,
    priority: Array,
    aim: tuple[int, bool],
    always: Array,
    ever: Array,
    slack: Array,
) -> bool:
    """Each election is counted again for each way, which `picks` spell out as digits do."""
    candidates = always.shape[1]
    votes, status = np.empty(candidates + 1), np.empty(candidates + 1, np.int8)
    picks, options = np.zeros(2 * candidates + 1, np.int64), np.zeros(2 * candidates + 1, np.int64)
    used, values = np.empty(len(order), np.int64), np.empty(len(order))
    holders, below = np.empty(len(order), np.int16), np.empty(len(order), np.int32)
    top = np.empty(candidates + 1, np.int32)
    for election in range(len(cast)):
        size = 0
        for ballot in range(len(order)):
            used[size] = ballot
            size += cast[election, ballot] > 0
        state = _Count(
            order,
            used[:size],
            values[:size],
            holders[:size],
            below[:size],
            top,
            votes,
            status,
            barred,
            whole,
            priority[election],
        )
        seen, fresh, work = {np.uint64(0)}, 0, 0.0
        picks.fill(0)
        while True:
            for at in range(size):
                values[at], holders[at] = cast[election, used[at]], order[used[at], 0]
            depth, slack[election] = _once(
                state, seats, spared, picks, options, fresh, seen, always[election], ever[election]
            )
            while depth and picks[depth - 1] + 1 == options[depth - 1]:
                depth -= 1
                picks[depth] = 0
            failed = not always[election, aim[0]] if aim[1] else ever[election, aim[0]]
            if not depth or (aim[0] >= 0 and failed):
                break
            picks[depth - 1] += 1
            fresh, work = depth, work + (size + 50) * candidates * 4
            if work > _WORK:
                return False
    return True


@kernel
def _once(
    state: _Count,
    seats: int,
    spared: int,
    picks: Array,
    options: Array,
    fresh: int,
    seen: set[np.uint64],
    always: Array,
    ever: Array,
) -> tuple[int, float]:
    """One count. It gives the draws met, and stops at one that another way has led to already."""
    _, _, values, holders, below, top, votes, status, barred, whole, priority = state
    candidates = len(always)
    votes.fill(0)
    status.fill(_RUNNING)
    top.fill(-1)
    for ballot in range(len(values)):
        holder = holders[ballot]
        votes[holder] += values[ballot]
        below[ballot], top[holder] = top[holder], ballot
    valid = votes[:candidates].sum()
    quota, level = valid / (seats + 1), 1e-11 * valid
    quota, enough = (np.floor(quota + 1e-9) + 1, -level) if whole else (quota, level + 1e-300)
    for candidate in barred:
        status[candidate] = _OUT
    for candidate in barred:
        _transfer(state, candidate, 1.0)
    depth, safe, best, tied = 0, valid, -valid, np.empty(candidates, np.int64)
    while True:
        elected = running = empty = 0
        most, fewest = -np.inf, np.inf
        for candidate in range(candidates):
            if status[candidate] == _RUNNING and candidate != spared:
                if votes[candidate] >= quota + enough:
                    status[candidate] = _WAITING if votes[candidate] > quota + level else _ELECTED
                else:
                    fewest, empty = min(fewest, votes[candidate]), empty + (votes[candidate] == 0)
            most = max(most, votes[candidate]) if status[candidate] == _WAITING else most
            elected += status[candidate] == _WAITING or status[candidate] == _ELECTED
            running += status[candidate] == _RUNNING
        if spared >= 0:
            best = max(best, min(safe, votes[spared] - quota + whole))
        # Those without a vote pass none on. If they cannot all be dropped, any of them may stay.
        drawn = spared < 0 and most < 0 and elected + running - empty < seats < elected + running
        drawn &= not len(priority)
        if elected >= seats or elected + running <= seats or drawn:
            for candidate in range(candidates):
                stays = status[candidate] == _RUNNING and elected < seats
                won = stays or status[candidate] == _WAITING or status[candidate] == _ELECTED
                ever[candidate] |= won
                always[candidate] &= won and not (drawn and votes[candidate] == 0)
            return depth, best if elected >= seats else max(best, safe)
        kind, mark = (_WAITING, most) if most >= 0 else (_RUNNING, fewest)
        size = 0
        for candidate in range(candidates):
            is_level = status[candidate] == kind and abs(votes[candidate] - mark) <= level
            tied[size] = candidate
            size += is_level and candidate != spared
        chosen = tied[0]
        for other in tied[: size if len(priority) else 0]:
            if (priority[other] > priority[chosen]) == (kind == _WAITING):
                chosen = other
        if size > 1 and spared < 0 and mark > 0 and not len(priority):
            if depth >= fresh:
                known = len(seen)
                seen.add(_fingerprint(state))
                if len(seen) == known:
                    return depth, best
            chosen, options[depth] = tied[picks[depth]], size
            depth += 1
        if spared >= 0 and kind == _RUNNING:
            safe = min(safe, votes[spared] - fewest)
        status[chosen] = _ELECTED if kind == _WAITING else _OUT
        _transfer(state, chosen, 1 - quota / votes[chosen] if kind == _WAITING else 1.0)


@kernel
def _transfer(state: _Count, giver: int, fraction: float) -> None:
    order, used, values, holders, below, top, votes, status, _, _, _ = state
    ballot = top[giver]
    while ballot >= 0:
        place = 1
        while status[order[used[ballot], place]] != _RUNNING:
            place += 1
        heir, following = order[used[ballot], place], below[ballot]
        holders[ballot] = heir
        values[ballot] *= fraction
        votes[heir] += values[ballot]
        below[ballot], top[heir], ballot = top[heir], ballot, following


@kernel
def _fingerprint(state: _Count) -> np.uint64:
    """64 bits of all that the rest of a count depends on."""
    code, bits = np.uint64(1), state.values.view(np.uint64)
    for index in range(len(state.status) + len(bits)):
        ballot = index - len(state.status)
        if ballot < 0:
            code += np.uint64(state.status[index])
        else:
            code += bits[ballot] + np.uint64(state.holders[ballot])
        code = (code ^ (code >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
        code = (code ^ (code >> np.uint64(32))) * np.uint64(0x94D049BB133111EB)
    return code
