"""Ballots from a table with a row for each voter."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from swaylab import Array, Ballots, Context, Network, Preferences, SwaylabError, places, setting
from swaylab_plugins.files.memory import remembered
from swaylab_plugins.files.options import BallotOptions, OnDisk
from swaylab_plugins.files.reader import Reader
from swaylab_plugins.files.table import Coded, Table, number, spelled_out
from swaylab_plugins.guess import ballots as guess
from swaylab_plugins.guess import marks
from swaylab_plugins.guess.candidates import in_order
from swaylab_plugins.preferences import counted, layouts
from swaylab_plugins.preferences.preflib import is_preflib
from swaylab_plugins.preferences.profile import Profile

_ROLES = {
    "ranks": "rank {}",
    "order": "ranking",
    "candidates": "its rank",
    "ratings": "rating",
    "counts": "votes",
    "approvals": "approval",
    "marks": "mark",
}


@dataclass(frozen=True, kw_only=True)
class BallotsFile(BallotOptions, OnDisk, Preferences):
    """A table with a row for each voter, joined to the network by the voter's id.

    The `columns` that hold the ballot have the `layout` `ranks` (names, from the best), `order`
    (A>B>C in one column), `candidates` (each one's rank from 1), `ratings` (higher is better),
    `counts` (each one's votes in an area), `approvals` (1 or 0 for each) or `marks` (Clear
    Ballot's). Options left null are guessed, and `swaylab inspect` shows how. `voter` is the column
    of ids; `anonymous` rows have none, and are dealt to the voters. `candidates` lists every
    candidate, and any other name is then an error. `blank` words stand for an empty cell.
    `repeats=first` keeps the better place of a candidate ranked twice. With `chance`, a column of
    probabilities, a voter may have a row for each possible ballot. `title` rows lie above the
    `header`, and `skip` rows below it are dropped. Only the rows `where` all conditions hold are
    read, as in [office=Mayor,mode!=TOTAL]. With `count`, a column, each row stands for that many
    ballots and a voter may have several rows; `sum` adds up those that repeat a ballot, and a name
    in `apart` stands for separate candidates. `decimal` settles a count such as 1,300.
    `overvotes=cut` ends a ballot at its first overvote, and `skips` at that many skipped ranks in a
    row. `labels=false` reads a Stata or SPSS file's codes.
    """

    def ballots(self, network: Network, context: Context) -> Ballots:
        def parse(own: Context) -> Ballots | Profile:
            return _parse(self.path, self, network, own)

        known = network.group, network.other_ids, hash(network.ids), self.counted and network.arcs
        found = remembered((self, known), self.inputs(), parse, context)
        return found.ballots(network, context) if isinstance(found, Profile) else found


@dataclass(frozen=True, eq=False, kw_only=True)
class GivenTable(BallotOptions, Preferences):
    """A pandas or Polars table, with the options of a file."""

    table: Any

    def ballots(self, network: Network, context: Context) -> Ballots:
        found = _parse(self.table, self, network, context)
        return found.ballots(network, context) if isinstance(found, Profile) else found


def _parse(
    given: Any, declared: BallotOptions, network: Network, context: Context
) -> Ballots | Profile:
    reader = Reader(given, declared, context)
    if is_preflib(reader.suffix, reader.text):
        raise SwaylabError(f"{reader.name} is a PrefLib or BLT file. Set preferences=preflib.")
    options, body = guess.layout(
        reader.table(guess.holds_ballots), reader.options, network, context
    )
    if options.layout == "marks":
        columns = marks.contest(body, options)
    else:
        columns = [body.find(name, "preferences.columns") for name in options.columns or ()]
    roles = {at: _ROLES[str(options.layout)].format(n) for n, at in enumerate(columns, 1)}
    voters, chances = _voters(body, options, network, roles)
    context.reserve(40 * len(body) * len(columns), "These ballots", "Use fewer columns.")
    try:
        names, rankings, values, seats = _ballots(body, columns, options, context)
        weights = _weights(body, rankings[:, 0] >= 0, options, roles, context)
    except SwaylabError:
        if voters and options.count:  # the fault may lie in a race that is not wanted
            every, cells = np.arange(len(body)), body.coded(columns[0])
            counted.returns(body, options, voters, every, cells, np.ones(len(body))).refuse_races()
        raise
    reader.options = replace(options, candidates=names)
    rows, votes = np.arange(len(body)), weights
    if empty := np.count_nonzero(rankings[:, 0] < 0):
        context.note(f"{reader.name}: {empty:,} ballot(s) are empty and cast no vote.")
    if options.layout == "counts":
        rows, rankings, votes = layouts.from_votes(values, context)
        votes = votes if weights is None else votes * weights[rows]
    if voters and votes is not None and chances is None and options.layout != "ratings":
        cast = np.flatnonzero((rankings[:, 0] >= 0) & (votes > 0))
        kinds = counted.kinds(names, rankings[cast], options)
        found = counted.returns(body, options, voters, rows[cast], kinds, votes[cast])
        if options.apart:
            found, names, rankings = counted.parted(found, rankings)
        found.check(network)
    reader.record(body, roles, "left out")
    ids = voters and tuple(spelled_out(voters[0], voters[1][rows]))
    approvals, rated = options.layout == "approvals", options.layout == "ratings"
    if ids and not rated:
        return Ballots(
            names, rankings, ids, chances, counts=votes, approvals=approvals, seats=seats
        )
    levels = layouts.from_ratings(values) if rated else places(rankings)
    ratings = layouts.scaled(values) if rated else None
    if ids:
        return Profile(names, levels, None, ids, chances, ratings, votes)
    if votes is not None and not votes.any():
        raise SwaylabError(f"{body.where()}: every count is 0, so there is no ballot to deal.")
    order = np.lexsort(rankings.T[::-1])
    counts = np.ones(len(body), np.int64) if votes is None else votes[order]
    ratings = None if ratings is None else ratings[order]
    return Profile(names, levels[order], counts, ratings=ratings, approvals=approvals, seats=seats)


def _weights(
    body: Table, voting: Array, options: BallotOptions, roles: dict[int, str], context: Context
) -> Array | None:
    if options.count is None:
        return None
    roles[at := body.find(options.count, "preferences.count")] = "count"
    return layouts.weights(body.coded(at), body.label(at), voting, options, body.where, context)


def _ballots(
    body: Table, columns: list[int], options: BallotOptions, context: Context
) -> tuple[tuple[str, ...], Array, Array, int | None]:
    """The candidates, a ranking for each row, any numbers as float[rows, candidates], and seats."""
    if options.layout in ("ranks", "order", "marks"):
        names, seats = options.candidates, None
        if options.layout == "marks":
            (words, cells), seats = marks.ranks(body, columns, options)
            names = names or in_order([w for w in words[:-2] if w not in options.blanks])
            words[-2] *= bool((cells == len(words) - 2).any())
        elif options.layout == "order":
            words, cells = layouts.split_orders(body, columns[0], options.candidates or (), context)
        else:
            words, cells = body.coded(*columns)
        cells = cells.reshape(len(body), -1)
        found = layouts.ranked(words, cells, names, options, body.where, context)
        return *found, np.empty(0), seats
    titles = guess.titles(body, columns)
    names, owners = layouts.candidates_of(
        titles, options.candidates, body.where(), "preferences.columns", context
    )
    if options.layout == "counts":
        given = layouts.counts(body.coded(*columns), titles, options, body.where, whole=True)
        layouts.refuse_total_columns(given, [*map(body.label, columns)], options, "columns")
    elif options.layout == "approvals":
        given = layouts.approved(body, columns, options)
    else:
        given = layouts.numbers(body, columns, options, context)
    tallied = options.layout in ("counts", "approvals")
    values = np.full((len(body), len(names)), 0.0 if tallied else np.nan)
    values[:, owners] = given
    if options.layout == "candidates":
        return names, layouts.from_ranks(body, values, options, context), values, None
    listed = values > 0 if tallied else ~np.isnan(values)
    rankings = np.argsort(-values, axis=1, kind="stable")
    if tallied:
        rankings[~np.take_along_axis(listed, rankings, axis=1)] = -1
    rankings[~listed.any(axis=1)] = -1
    return names, rankings, values, None


def _voters(
    body: Table, options: BallotOptions, network: Network, roles: dict[int, str]
) -> tuple[Coded | None, Array | None]:
    """Each row's voter and chance, where it has them. Their columns join `roles`."""
    if options.voter is None:
        return None, None
    if network.other_ids:
        raise SwaylabError(
            f"The ballots may name the nodes by their ids or by their {network.other_ids}, which "
            f"differ. Set {setting('network.ids', network.other_ids)} or network.ids=id."
        )
    group = body.named(network.group)
    roles[owner := body.find(options.voter, "preferences.voter")] = "voter"
    roles |= {} if group is None else {group: "group"}
    advice = (
        "If the ids are in another column, set preferences.voter, and if there are none, "
        "preferences.anonymous=true."
    )
    if options.layout == "candidates":
        advice += " If the numbers are votes, set preferences.layout=counts."
    if options.chance is None and not options.counted:
        advice += (
            " If a column says how many ballots a row stands for, name it in preferences.count."
        )
        ids = body.unique_ids(owner, "voter", advice, group, "preferences.")
        return (ids, np.arange(len(ids))), None
    ids, owners = body.in_groups(group, *body.ids([owner], advice))
    voters = ids, owners[:, 0]
    if options.chance is None:
        return voters, None
    roles[column := body.find(options.chance, "preferences.chance")] = "chance"
    words, codes = body.coded(column)
    chances = np.array(list(map(number, words)), float)[codes]
    for row in np.flatnonzero(np.isnan(chances))[:1]:
        raise SwaylabError(
            f"{body.where(row)}: the chance of a ballot of voter '{ids[owners[row, 0]]}' is "
            f"'{words[codes[row]]}'. Give a number from 0 to 1."
        )
    return voters, chances
