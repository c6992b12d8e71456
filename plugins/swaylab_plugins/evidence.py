"""What was seen of real messages."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from swaylab import Array, Context, Evidence, Network, Observed, Plugin, SwaylabError
from swaylab_plugins.files.options import LogOptions, OnDisk
from swaylab_plugins.files.reader import Reader
from swaylab_plugins.files.table import Table, first_use, shown
from swaylab_plugins.files.text import key
from swaylab_plugins.files.times import TIME, read_times

_ROLES = {
    "cascade": re.compile(r"(cascade|message|post|item|thread|story|url|hashtag)(id)?"),
    "voter": re.compile(r"(voter|user|node|person|account|author)(id)?"),
    "time": TIME,
}
_STRANGERS = 0.05  # the greatest share of a log's voters who may be missing from the network


@dataclass(frozen=True)
class NoEvidence(Evidence):
    """Nothing was observed, so there is nothing to fit."""

    def observed(self, network: Network, context: Context) -> None:
        return None


@dataclass(frozen=True)
class Reach(Evidence):
    """A message from one random seed reaches this many `voters` on average, the seed included."""

    voters: float

    def observed(self, network: Network, context: Context) -> Observed:
        if not 1 <= self.voters <= network.voters:
            raise SwaylabError(
                f"evidence.voters counts the seed too, so it must be from 1 to the network's "
                f"{network.voters:,} voters, not {self.voters:g}."
            )
        return Observed(mean=self.voters)


@dataclass(frozen=True, kw_only=True)
class Cascades(LogOptions, OnDisk, Evidence):
    """A log with the rows cascade,voter,time. `columns` names those three, if they are others.

    The log kept only cascades of `smallest` voters or more: by default, as many as its smallest
    has. A cascade's starters are its voters who have no arc from an earlier one. The other options
    are as for a network.
    """

    smallest: int | None = None
    kind = "evidence"

    def observed(self, network: Network, context: Context) -> Observed:
        cascade, names, voter, times = self._read(context)
        number = {name: at for at, name in enumerate(network.ids)}
        # A column of numbers that has gaps is saved as 7.0.
        known = np.array([number.get(x, number.get(x.removesuffix(".0"), -1)) for x in names])
        if (strangers := known < 0).mean() > _STRANGERS:
            raise SwaylabError(
                f"{strangers.sum():,} of the {len(names):,} voters of {self.path} are not in the "
                f"network, such as {shown([names[at] for at in np.flatnonzero(strangers)[:7]])}. "
                f"The network has ids such as {shown(network.ids[:3])}."
            )
        if strangers.any():
            context.note(
                f"{strangers.sum():,} voter(s) of the log are not in the network, and reach nobody."
            )
        known[strangers] = network.voters + np.arange(strangers.sum())
        order = np.lexsort((times, known[voter], cascade))
        cascade, voter, times = cascade[order], known[voter][order], times[order]
        first = np.append(True, (np.diff(cascade) != 0) | (np.diff(voter) != 0))
        if not first.all():
            context.note(
                f"{(~first).sum():,} row(s) repeat a voter in a cascade. The earliest counts."
            )
        cascade, voter, times = (
            np.unique(cascade[first], return_inverse=True)[1],
            voter[first],
            times[first],
        )
        sizes, inside = np.bincount(cascade), voter < network.voters
        if self.smallest is not None and not 1 <= self.smallest <= sizes.min():
            raise SwaylabError(
                f"evidence.smallest must be from 1 to {sizes.min():,}, the size of the log's "
                f"smallest cascade, not {self.smallest}."
            )
        own = np.split(
            np.flatnonzero(inside), np.searchsorted(cascade[inside], np.arange(1, len(sizes)))
        )
        starters, level = zip(
            *(_starters(network, voter[rows], times[rows]) for rows in own), strict=True
        )
        if sum(level):
            context.note(
                f"{sum(level):,} starter(s) have an arc from a voter with the very same time. If "
                "the log's times are too coarse to order those, the fit is too low."
            )
        outsiders = np.bincount(cascade, ~inside).astype(int)
        return Observed(
            sizes=sizes,
            starters=starters,
            outsiders=outsiders,
            smallest=self.smallest or int(sizes.min()),
        )

    def _read(self, context: Context) -> tuple[Array, list[str], Array, Array]:
        """Each row's cascade; the voters' ids; and each row's place among those, and its time."""
        reader = Reader(self.path, self, context)
        wanted = set(map(key, self.columns or ()))

        def is_header(row: list[str]) -> bool:
            named = sum(any(role.fullmatch(key(cell)) for cell in row) for role in _ROLES.values())
            return named > 1 or set() < wanted <= {key(x) for x in row if not x.isdigit()}

        body = reader.headed(is_header, optional=True)
        columns = self._columns(body)
        body = reader.with_ids(body, columns[1:2])
        coded = [body.coded(at) for at in columns]
        for role, (words, codes) in zip(_ROLES, coded, strict=True):
            for row in np.flatnonzero(np.array([x in ("", *self.blanks) for x in words])[codes])[
                :1
            ]:
                raise body.fault(row, f"lacks its {role}.")
        (cascades, cascade), (names, voter), (words, codes) = coded
        times = read_times(words, reader.options, first_use(codes, body.where))
        # In the order of their names, so that the order of the rows changes nothing.
        return np.argsort(np.argsort(cascades))[cascade], names, voter, times[codes]

    def _columns(self, body: Table) -> list[int]:
        if self.columns is not None and len(self.columns) == 3:
            return [body.find(name, "evidence.columns") for name in self.columns]
        found = [
            [at for at, x in enumerate(body.names) if role.fullmatch(key(x))]
            for role in _ROLES.values()
        ]
        if self.columns is None and all(len(own) == 1 for own in found):
            return [own[0] for own in found]
        if self.columns is None and not body.names and body.width == 3:
            return [0, 1, 2]
        raise SwaylabError(
            f"{body.where()}: a log has the columns cascade, voter and time. Name those three, in "
            "that order, in evidence.columns."
        )


def _starters(network: Network, voters: Array, times: Array) -> tuple[Array, int]:
    """The starters among sorted voters, and how many have an arc from a voter of equal time."""
    arcs, tails = network.arcs_from(voters)
    heads = np.searchsorted(voters, network.heads[arcs]).clip(max=len(voters) - 1)
    within = voters[heads] == network.heads[arcs]
    tails, heads = tails[within], heads[within]
    starts = np.ones(len(voters), bool)
    starts[heads[times[tails] < times[heads]]] = False
    return voters[starts], int(starts[np.unique(heads[times[tails] == times[heads]])].sum())


PLUGINS: dict[str, type[Plugin]] = {"none": NoEvidence, "cascades": Cascades, "reach": Reach}
