"""Stops at returns that would be added up wrongly: several races, repeated rows and totals."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, islice

import numpy as np

from swaylab import Array, Network, SwaylabError
from swaylab_plugins.files.options import BallotOptions
from swaylab_plugins.files.table import Coded, Column, renumbered, shown, spelled_out
from swaylab_plugins.files.text import key
from swaylab_plugins.guess import totals

_RACE = re.compile(r"(office|contest|race|election|stage|year|stimme|wahl)(name|id|type|art)?")
_TRAIT = re.compile("part[yei]|candidat|name|gender|sex|incumb|write|bloc|coalition|allian|elected")
_TOTAL = re.compile(
    r"(?i)\W*((grand|state|county|national)?\W*(totals?|sum)|(state|nation) ?wide)\W*"
)
_INDEPENDENT = re.compile(r"ind(ep(endent)?s?)?|non.?partisan|unaffiliated|einzelbewerber\w*", re.I)


@dataclass(frozen=True, eq=False)
class Returns:
    """An entry for each count above 0: its row of the table, its `area`, `ballot` and `votes`.

    `ids` spell the areas, and `names` the ballots that are one name in one column. `columns` are
    all but those of the ballots and the counts.
    """

    rows: Array
    area: Array
    ballot: Array
    votes: Array
    ids: Sequence[str]
    names: Sequence[str]
    columns: Mapping[str, Column]
    where: Callable[[int], str]
    options: BallotOptions

    def check(self, network: Network) -> None:
        if not len(self.rows):
            return
        if self.options.layout == "counts":
            self.refuse_total_areas(self.rows, network)
        else:
            self.refuse_races()
        self._refuse_total_parts()
        self._refuse_repeats()
        if self.options.layout != "counts":
            self.refuse_total_areas(self.area, network)
            self._refuse_total_candidates()

    def places(self, own: Array) -> Array:
        """For the entries `own` of one name: each one's place in its area, from the most votes.

        Where the other ballots have a row for each way of voting, a candidate's rows are those
        that agree in the remaining columns.
        """
        person, pair = np.arange(own.sum()), _groups(self.area, self.ballot)
        # The ways of voting are common to an area's candidates, and tell each one's rows apart.
        codes = {name: self._coded[name][1] for name in self._varying(pair)}
        ways = [
            n
            for n in self._varying(pair, ~own)
            if _count(~own, self.area, codes[n]) <= 0.6 * _count(~own, pair, codes[n])
        ]
        if ways and _count(~own, pair, *map(codes.__getitem__, ways)) > 0.95 * (~own).sum():
            person = _groups(pair[own], *(codes[name][own] for name in codes if name not in ways))
            if _count(own, pair, *codes.values()) < own.sum():
                raise self._fault(
                    own.argmax(),
                    f"preferences.apart needs a column that names the candidates, as each has a "
                    f"row for each of {self._values(ways[0])}. Add one.",
                )
        votes, area = np.bincount(person, self.votes[own]), np.zeros(person.max() + 1, int)
        area[person] = self.area[own]
        order = np.lexsort((-votes, area))
        return np.asarray((np.argsort(order) - np.searchsorted(area[order], area))[person])

    def refuse_races(self) -> None:
        """A race is named so, or has several candidates in an area, who stand in no other."""
        for name in (name for name in self._varying(self.area) if name not in self._summed):
            (words, codes), named = self._coded[name], _RACE.fullmatch(key(name))
            trait = _TRAIT.search(key(name)) or {"true", "yes"} & {*map(str.lower, words[:3])}
            if not named and (trait or len(words) > 500 or self.options.candidates):
                continue
            shared = np.bincount(self.ballot, codes != codes[_leaders(self.ballot)]) > 0
            found = self.votes[~shared[self.ballot]].sum() > 0.8 * self.votes.sum()
            if named:  # `sum` may have been set for another column's sake
                repeats = _groups(self._pair, codes).max() + 1 < len(codes)
                found = found or repeats or self.options.sum is not True
            elif found:
                race = _leaders(_groups(self.area, codes))
                fought = np.unique(race[self.ballot != self.ballot[race]])
                found = np.bincount(self.area[fought], minlength=1).max() > 1
            if found:
                raise self._fault(
                    0,
                    f"the column {self._values(name)} seems to hold several races. Choose one, as "
                    f"in {self._say_one(name)}. If all are one race, set {self._say_sum(name)}.",
                )

    def refuse_total_areas(self, units: Array, network: Network, escape: str = "") -> None:
        """`units` are the areas or, where each has a row, the rows. No total has ties."""
        tied, voter = np.zeros(network.voters, bool), str(self.options.voter)
        tied[network.tails] = tied[network.heads] = True
        linked, (first, unit) = set(compress(network.ids, tied.tolist())), renumbered(units)
        ids = spelled_out(self.ids, area := self.area[first])
        stray = np.array([name not in linked for name in ids]) | (np.bincount(area)[area] > 1)
        if voter in self._summed or not stray.any():
            return
        groups = (codes[first] for words, codes in self._coded.values() if len(words) < len(ids))
        found = totals.of_areas(unit, self.ballot, self.votes, stray, groups)
        found[[at for at in np.flatnonzero(stray) if _TOTAL.fullmatch(ids[at])]] = True
        if not found.any():
            return
        best: list[str] = []  # of the column with the fewest values that only the totals have
        for name, (words, codes) in sorted(self._coded.items(), key=lambda c: c[0] != voter):
            values = np.unique(codes[found[unit]])
            if len(values) < (len(best) or 999) and not np.isin(codes[~found[unit]], values).any():
                best = [f"{name}!={word}" for word in spelled_out(words, values)]
        raise self._fault(
            first[found.argmax()],
            f"the votes of {shown([*compress(ids, found)])} look like totals of other rows. "
            + (f"Set {self.options.say_where(*best)}." if best else "Delete those rows.")
            + f" If they are no totals, {escape or 'set ' + self._say_sum(voter)}.",
        )

    def _refuse_total_parts(self) -> None:
        """One value, as the way of voting TOTAL, has half the votes of each area and ballot."""
        whole = np.bincount(self._pair, self.votes)[self._pair]
        for name in self._tellers:
            words, codes = self._coded[name]
            own = np.bincount(part := _groups(self._pair, codes), self.votes)[part]
            halves = np.isclose(2 * own, whole, 1e-9, 0) & (own > 3)
            hits = np.bincount(codes, halves * self.votes)
            hits *= hits > 0.8 * np.bincount(codes, (own < whole) * self.votes)
            if hits.max() < self.votes.sum() / 100 or halves.sum() < 2 or (hits > 0).sum() > 2:
                continue
            # Some areas may report the total alone, or only its parts.
            total, alone = hits.argmax(), np.unique(codes[own >= whole])
            advice = "Delete it where an area has both"
            if total not in alone:
                advice = f"Set {self.options.say_where(f'{name}!={words[total]}')}"
                advice += f" {self._say_sum(name) if self._summed else 'preferences.sum=true'}"
            elif len(alone) == 1:
                advice = f"Set {self.options.say_where(f'{name}={words[total]}')}"
            raise self._fault(
                np.argmax(halves & (codes == total)),
                f"in the column {self._values(name)}, '{words[total]}' is the total of the others. "
                f"{advice}. If it is no total, set {self._say_sum(name)}.",
            )

    def _refuse_repeats(self) -> None:
        again = np.flatnonzero(_leaders(self._pair) != np.arange(len(self.rows)))
        if self.options.sum is True or not again.size:
            return
        repeated = spelled_out(self.names, np.unique(self.ballot[again])) if self.names else []
        several, tellers = list(filter(_INDEPENDENT.fullmatch, repeated)), self._tellers
        if not (tellers or several or (self.options.count is None and not self._summed)):
            return
        text = f"'{self.ids[self.area[again[0]]]}' has several rows for one ballot."
        if (few := 0 < 2 * len(repeated) <= len(np.unique(self.ballot))) or several:
            apart = [*(self.options.apart or ()), *(repeated if few and not several else several)]
            text += f" If they are separate candidates, set {self.options.say(apart=apart[:20])}."
        adding = self._say_sum(tellers[0]) if self._summed and tellers else "preferences.sum=true"
        text += f" To add them up, as for ways of voting, set {adding}."
        if tellers:
            text += (
                f" They differ in {' and '.join(map(self._values, tellers[:3]))}. To keep one "
                f"value, set {self._say_one(tellers[0])}. If ids start again under each, name the "
                "column in network.group."
            )
        raise self._fault(again[0], text)

    def _refuse_total_candidates(self) -> None:
        if not self.names or self.options.candidates:
            return
        (first, unit), (column,) = renumbered(self.ballot), self.options.columns or ()
        found = first[totals.of_candidates(unit, self.area, self.votes)]
        if odd := spelled_out(self.names, self.ballot[found]):
            raise self._fault(
                found[0],
                f"the votes of {shown(odd)} are the total of other candidates'. Set "
                f"{self.options.say_where(*(f'{column}!={name}' for name in odd))}. If that is "
                "chance, list them all in preferences.candidates.",
            )

    @cached_property
    def _coded(self) -> dict[str, Coded]:
        found = ((name, *self.columns[name]()) for name in islice(self.columns, 100))
        return {name: (words, codes[self.rows]) for name, words, codes in found if len(words) > 1}

    @cached_property
    def _summed(self) -> tuple[str, ...]:
        """The columns whose values the user wants added up, whatever they look like."""
        return self.options.sum if isinstance(self.options.sum, tuple) else ()

    @cached_property
    def _pair(self) -> Array:
        summed = (self._coded[name][1] for name in self._summed if name in self._coded)
        return _groups(self.area, self.ballot, *summed)

    @cached_property
    def _tellers(self) -> list[str]:
        """The columns that tell apart the rows of one area and ballot."""
        return self._varying(self._pair) if self._pair.max() + 1 < len(self.rows) else []

    def _varying(self, groups: Array, among: Array | slice = slice(None)) -> list[str]:
        """The columns that differ within some group, with the likeliest reasons first."""
        leaders, order = _leaders(groups[among]), {}
        for name, (words, codes) in self._coded.items():
            if differing := np.count_nonzero(codes[among] != codes[among][leaders]):
                order[name] = not _RACE.fullmatch(key(name)), len(words) > 30, -differing
        return sorted(order, key=order.__getitem__)

    def _fault(self, entry: int | np.integer, text: str) -> SwaylabError:
        return SwaylabError(f"{self.where(self.rows[entry])}: {text}")

    def _values(self, name: str) -> str:
        words, codes = self._coded[name]
        return f"'{name}' ({shown(spelled_out(words, np.unique(codes)), 12)})"

    def _say_one(self, name: str) -> str:
        words, codes = self._coded[name]
        return self.options.say_where(f"{name}={words[np.bincount(codes).argmax()]}")

    def _say_sum(self, name: str) -> str:
        return self.options.say(sum=[*self._summed, name])


def _groups(first: Array, *others: Array) -> Array:
    """A number from 0 for each combination of these numbers."""
    for other in others or [first]:
        first = np.unique(first.astype(np.int64) << 32 | other, return_inverse=True)[1]
    return first


def _count(among: Array, *keys: Array) -> int:
    """The number of combinations among these entries."""
    return int(_groups(*(numbers[among] for numbers in keys)).max(initial=-1)) + 1


def _leaders(groups: Array) -> Array:
    """For each entry, the first of its group."""
    first = np.full(groups.max(initial=0) + 1, len(groups))
    np.minimum.at(first, groups, np.arange(len(groups)))
    return np.asarray(first[groups])
