"""Counted ballots that belong to areas: checks them, and parts candidates who share a name."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from swaylab import Array, SwaylabError
from swaylab_plugins.files.options import BallotOptions
from swaylab_plugins.files.table import Coded, Table
from swaylab_plugins.files.text import pick
from swaylab_plugins.files.where import fixed
from swaylab_plugins.guess.candidates import in_order
from swaylab_plugins.guess.returns import Returns

_SHARE = re.compile(r"-?\d*[.,]\d+(e-\d+)? ?%?")


def returns(
    body: Table, options: BallotOptions, areas: Coded, rows: Array, ballots: Coded, votes: Array
) -> Returns:
    """Entry i is the ballot `ballots[1][i]`, which row `rows[i]` gives `votes[i]` times."""

    def label(name: str) -> str:
        return body.label(body.find(name, "preferences.sum"))

    used = {label(name) for name in (*(options.columns or ()), options.count) if name}
    voter, top = label(str(options.voter)), body[:100]
    # A share follows from the votes, and is no reason for a row.
    shares = {
        n for n, own in top.others().items() if sum(map(bool, map(_SHARE.fullmatch, own()[0]))) > 9
    }
    # `where` takes several spellings for one value, so they are no reason either.
    used |= set(map(body.label, fixed(body, options)))
    others = {n: own for n, own in body.others().items() if n not in (used | shares) - {voter}}
    summed = tuple(map(label, options.sum)) if isinstance(options.sum, tuple) else options.sum
    options = replace(options, voter=voter, sum=summed)
    entries = rows, areas[1][rows], ballots[1], votes
    return Returns(*entries, areas[0], ballots[0], others, body.where, options)


def kinds(names: tuple[str, ...], rankings: Array, options: BallotOptions) -> Coded:
    """A number for each different ranking, and their names if each is one name in one column."""
    if not (rankings[:, 1] >= 0).any():
        return list(names) * (len(options.columns or ()) == 1), rankings[:, 0].astype(np.int64)
    whole = np.ascontiguousarray(rankings).view(f"V{2 * len(names)}")[:, 0]
    return [], np.unique(whole, return_inverse=True)[1]


def parted(found: Returns, rankings: Array) -> tuple[Returns, tuple[str, ...], Array]:
    """The returns, candidates and rankings, with the names in `apart` numbered in each area."""
    if not found.names:
        raise SwaylabError("preferences.apart needs one name to a row, and these are rankings.")
    names, ballot = list(found.names), found.ballot.copy()
    for name in found.options.apart or ():
        at = pick({n: at for at, n in enumerate(names)}, name, "name in preferences.apart:")
        if (own := ballot == at).any():
            place = found.places(own)
            ballot[own] = np.where(place, len(names) + place - 1, at)
            names += [f"{names[at]} {n}" for n in range(2, place.max() + 2)]
    order, choices = (
        tuple(names) if found.options.candidates else in_order(names),
        rankings[:, 0].copy(),
    )
    choices[found.rows] = ballot
    rankings = np.full((len(choices), len(names)), -1, np.int16)
    rankings[:, 0] = np.array([*map(order.index, names), -1])[choices]
    return replace(found, ballot=ballot, names=names), order, rankings
