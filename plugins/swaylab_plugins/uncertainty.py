"""What nobody knows: laws of the spread, of persuasion and of turnout."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swaylab import (
    Array,
    Campaign,
    Context,
    Factors,
    Plugin,
    SwaylabError,
    Uncertainty,
    Worlds,
    unknown,
)
from swaylab_plugins.files.counts import read_numbers
from swaylab_plugins.files.options import OnDisk, TableOptions
from swaylab_plugins.files.reader import Reader
from swaylab_plugins.files.table import Table, first_use
from swaylab_plugins.files.text import key, spelling

_MOST = 1e6  # of any factor


@dataclass(frozen=True)
class NoUncertainty(Uncertainty):
    """One world, as in the paper: the ballots, the weights and persuasion are exactly known."""

    def worlds(self, campaign: Campaign, context: Context) -> None:
        return None


@dataclass(frozen=True)
class Ranges(Uncertainty):
    """Independent laws. The factors `spread` and `persuasion` are log-uniform in [LOW,HIGH].

    Under a polling error of `polls`, each candidate's turnout is log-normal, so that the lead
    between two even candidates has about that standard deviation, as a share of their votes. Each
    group of voters `by` an attribute has a further error of the size `local`.
    """

    spread: tuple[float, ...] | None = None
    persuasion: tuple[float, ...] | None = None
    polls: float = 0.0
    local: float = 0.0
    by: str | None = None

    def __post_init__(self) -> None:
        for name in ("spread", "persuasion"):
            ends = getattr(self, name)
            if ends is not None and not (len(ends) == 2 and 0 < ends[0] <= ends[1] <= _MOST):
                raise SwaylabError(
                    f"uncertainty.{name} is [LOW,HIGH], two factors with 0 < LOW ≤ HIGH ≤ "
                    f"{_MOST:g}, not {list(ends)}."
                )
        for name in ("polls", "local"):
            if not 0 <= (size := getattr(self, name)) <= 1:
                raise SwaylabError(
                    f"uncertainty.{name} is a share of the votes from 0 to 1, such as 0.05 for "
                    f"five points, not {size:g}."
                )
        if bool(self.local) and self.by is None:
            raise SwaylabError(
                "uncertainty.local needs uncertainty.by, the attribute of the groups."
            )

    def assumption(self) -> str | None:
        said = [
            f"The polls err by {100 * self.polls:g} points of the lead (one standard deviation)."
        ] * bool(self.polls)
        if self.local:
            said.append(
                f"Each {self.by} has a polling error of its own, of {100 * self.local:g} points."
            )
        for ends, what in (
            (self.spread, "The weights are"),
            (self.persuasion, "The chance of yielding is"),
        ):
            said += (
                [f"{what} multiplied by an unknown factor from {ends[0]:g} to {ends[1]:g}."]
                if ends
                else []
            )
        return " ".join(said) or "Nothing is uncertain."

    def worlds(self, campaign: Campaign, context: Context) -> Worlds | None:
        candidates, groups, count = len(campaign.candidates), None, 1
        if self.by is not None:
            names = campaign.network.texts(self.by, "uncertainty.by", campaign.rankings[:, 0] >= 0)
            if self.local:
                groups = np.unique(names.astype(str), return_inverse=True)[1]
                count = int(groups.max()) + 1
        if not (self.spread or self.persuasion or self.polls or self.local):
            context.note(
                "uncertainty=ranges has no effect without spread, persuasion, polls or local."
            )
            return None

        def draw(rng: np.random.Generator, worlds: int) -> Factors:
            # Each factor has the same random numbers, whichever others vary.
            spread, persuasion = map(
                _log_uniform, (self.spread, self.persuasion), rng.random((2, worlds))
            )
            shared = _error(self.polls, rng.standard_normal((worlds, 1, candidates)))
            turnout = shared * _error(self.local, rng.standard_normal((worlds, count, candidates)))
            return Factors(spread, persuasion, turnout if self.polls or self.local else None)

        spread, persuasion = (ends[1] if ends else 1 for ends in (self.spread, self.persuasion))
        return Worlds(draw, groups=groups, most_spread=spread, most_persuasion=persuasion)


def _log_uniform(ends: tuple[float, ...] | None, uniform: Array) -> Array | None:
    return None if ends is None else np.minimum(ends[0] * (ends[1] / ends[0]) ** uniform, ends[1])


def _error(size: float, normal: Array) -> Array:
    return np.asarray(np.exp(np.sqrt(2) * size * normal - size**2))


@dataclass(frozen=True, kw_only=True)
class TableOfWorlds(TableOptions, OnDisk, Uncertainty):
    """A row for each world, such as a draw from a forecast or from `swaylab fit`.

    Its columns are any of chance, which is equal by default, and the factors spread, persuasion and
    turnout:NAME for a candidate. `columns` keeps only those named. The other options are as for a
    network.
    """

    kind = "uncertainty"

    def assumption(self) -> str:
        return f"The world is one of those in {self.path.name}, and nobody knows which."

    def worlds(self, campaign: Campaign, context: Context) -> Worlds | None:
        values = self._read(campaign.candidates, context)
        count = len(next(iter(values.values())))
        chances = values.pop("chance", np.full(count, 1 / count))
        # Three chances that are written as 0.33 still sum to 1.
        if abs((total := chances.sum()) - 1) > 0.0101:
            raise SwaylabError(f"{self.path}: the chances sum to {total:g}, and must sum to 1.")
        used = chances > 0
        varying = {name: x[used] for name, x in values.items() if (x[used] != 1).any()}
        if not varying:
            context.note(f"Every factor in {self.path.name} is 1, so nothing is uncertain.")
            return None
        ones, ends = np.ones(used.sum()), np.cumsum(chances[used] / total)
        turnout = np.column_stack([varying.get(f"turnout:{x}", ones) for x in campaign.candidates])
        table = (
            varying.get("spread"),
            varying.get("persuasion"),
            turnout if (turnout != 1).any() else None,
        )

        def draw(rng: np.random.Generator, worlds: int) -> Factors:
            rows = np.searchsorted(ends[:-1], rng.random(worlds), "right")
            return Factors(*(None if column is None else column[rows] for column in table))

        spread, persuasion = (1 if column is None else float(column.max()) for column in table[:2])
        return Worlds(draw, most_spread=spread, most_persuasion=persuasion)

    def _read(self, candidates: tuple[str, ...], context: Context) -> dict[str, Array]:
        """Each column, under its proper name."""
        reader = Reader(self.path, self, context)
        body = reader.headed(lambda row: any(map(_is_factor, row)))
        names, values = ["chance", "spread", "persuasion"], dict[str, Array]()
        chosen = [body.find(name, "uncertainty.columns") for name in self.columns or ()]
        for at in chosen or range(body.width):
            if not (title := "".join(body.names[at : at + 1])) and not (
                at and any(body.coded(at)[0])
            ):
                continue  # a table's own numbers for its rows, or nothing
            if (name := spelling(title, names)) is None:
                if not key(title).startswith("turnout"):
                    raise SwaylabError(
                        f"{reader.name}: the column '{title}' is none of chance, spread, "
                        "persuasion and turnout:NAME. To leave it out, list the others in "
                        "uncertainty.columns."
                    )
                given = title.strip()[len("turnout") :].strip(" :._")
                if (candidate := spelling(given, candidates)) is None:
                    raise unknown(
                        f"candidate in the column '{title}' of {reader.name}:", given, candidates
                    )
                name = f"turnout:{candidate}"
            if name in values:
                raise SwaylabError(f"{reader.name} has two columns for {name}. Keep one.")
            values[name] = _numbers(body, at, name, reader.options)
        return values


def _numbers(body: Table, column: int, name: str, options: TableOptions) -> Array:
    words, codes = body.coded(column)
    values = read_numbers(words, options, first_use(codes, body.where))[codes]
    for row in np.flatnonzero(~((values >= 0) & (values <= _MOST)))[:1]:
        raise SwaylabError(
            f"{body.where(row)}: {name} is '{words[codes[row]]}', and must be a number from 0 to "
            f"{_MOST:g}."
        )
    return np.asarray(values)


def _is_factor(title: str) -> bool:
    return key(title) in ("chance", "spread", "persuasion") or key(title).startswith("turnout")


PLUGINS: dict[str, type[Plugin]] = {"none": NoUncertainty, "ranges": Ranges, "table": TableOfWorlds}
