"""All that can be declared about an input. What is left None, `guess` fills in."""

from __future__ import annotations

from dataclasses import dataclass, fields
from pathlib import Path
from typing import ClassVar, Literal, Self

from swaylab import SwaylabError, setting
from swaylab_plugins.files import limits

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
TableFormat = Literal["edgelist", "adjacency", "nominations", "matrix"]
Layout = Literal["ranks", "order", "candidates", "ratings", "counts", "approvals", "marks"]


@dataclass(frozen=True)
class OnDisk:
    path: Path


@dataclass(frozen=True, kw_only=True)
class Options:
    kind: ClassVar[str] = ""  # without one, the user has no options to set

    blank: str | tuple[str, ...] | None = None
    decimal: Literal["point", "comma"] | None = None
    where: str | tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        for name, most in limits.OPTIONS.items():
            value = getattr(self, name, None)
            if isinstance(value, int) and not 0 <= value <= most:
                raise SwaylabError(f"{self.kind}.{name} must be from 0 to {most:,}, not {value}.")
            if isinstance(value, tuple) and not len(set(value)) == len(value) <= most:
                raise SwaylabError(f"{self.kind}.{name} takes up to {most:,} entries, each once.")

    @property
    def blanks(self) -> list[str]:
        return [self.blank] if isinstance(self.blank, str) else list(self.blank or ())

    @property
    def conditions(self) -> list[str]:
        return [self.where] if isinstance(self.where, str) else list(self.where or ())

    def say_where(self, *conditions: str) -> str:
        """The option that adds these conditions."""
        return self.say(where=[*self.conditions, *conditions])

    def say(self, **values: object) -> str:
        """These options as the user would type them."""
        return " ".join(setting(f"{self.kind}.{name}", value) for name, value in values.items())

    def say_blank(self, *words: str) -> str:
        """The option that makes these words blank, too."""
        every = list(dict.fromkeys([*self.blanks, *words]))
        bare = len(every) == 1 and every[0] != "null" and every[0][0] not in "['\""
        return self.say(blank=every[0] if bare else every)

    def filled_in(self, declared: Self) -> dict[str, object]:
        """What was guessed, by full key. That no rows are skipped goes without saying."""
        values = {f.name: getattr(self, f.name) for f in fields(self)}
        new = {k: v for k, v in values.items() if getattr(declared, k) is None and v is not None}
        return {f"{self.kind}.{k}": v for k, v in new.items() if v or isinstance(v, bool)}

    def refuse_unused(self, name: str, *options: str) -> None:
        """An option that would do nothing shows that the input is not what the user thinks."""
        for option in (option for option in options if getattr(self, option) is not None):
            raise SwaylabError(f"{self.kind}.{option} does not apply to {name}. Leave it out.")


@dataclass(frozen=True, kw_only=True)
class TableOptions(Options):
    encoding: str | None = None
    sheet: str | None = None
    labels: bool | None = None
    separator: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = None
    comments: bool | None = None
    title: int | None = None
    header: bool | None = None
    skip: int | None = None
    columns: tuple[str, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class LogOptions(TableOptions):
    dates: Literal["day_first", "month_first"] | None = None


@dataclass(frozen=True, kw_only=True)
class NetworkOptions(LogOptions):
    kind = "network"

    format: Literal[TableFormat, "gml", "graphml", "gexf", "pajek", "mtx", "json"] | None = None
    directed: bool | None = None
    reverse: bool = False
    relation: str | tuple[str, ...] | None = None
    nodes: Path | None = None
    node_id: str | None = None
    node_where: str | tuple[str, ...] | None = None
    ids: str | None = None
    group: str | bool | None = None
    links: Literal["ids", "positions"] | None = None
    fill_down: bool | None = None
    drop_isolated: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.group is True:
            raise SwaylabError("network.group is the name of a column, or false for none.")
        count = 2 if self.columns is None else len(self.columns)
        if count < 2 or (count > 2 and self.format != "nominations"):
            raise SwaylabError(
                "network.columns takes two columns, as in [from,to] or [2,3]. For a column of ids "
                "and several that name others, set network.format=nominations."
            )


@dataclass(frozen=True, kw_only=True)
class BallotOptions(TableOptions):
    kind = "preferences"

    layout: Layout | None = None
    voter: str | None = None
    anonymous: bool = False
    candidates: tuple[str, ...] | None = None
    repeats: Literal["first"] | None = None
    overvotes: Literal["cut"] | None = None
    chance: str | None = None
    count: str | None = None
    sum: bool | tuple[str, ...] | None = None
    apart: tuple[str, ...] | None = None
    skips: int | None = None

    @property
    def counted(self) -> bool:
        return self.layout == "counts" or self.count is not None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.anonymous:
            self.refuse_unused("anonymous ballots", "voter", "chance", "apart")
        if self.layout == "counts":
            self.refuse_unused("preferences.layout=counts", "chance", "apart")
        elif self.count is None:
            self.refuse_unused("ballots without counts", "apart", *["sum"] * bool(self.sum))
            self.refuse_unused("ballots without counts", *["decimal"] * (not self.where))
        if self.skips is not None and self.skips < 1:
            raise SwaylabError(f"preferences.skips must be 1 or more, not {self.skips}.")
        if self.layout in ("ratings", "counts", "approvals"):
            self.refuse_unused(f"preferences.layout={self.layout}", "overvotes", "skips")
        if self.columns == ():
            raise SwaylabError("preferences.columns takes at least one column, as in [vote].")
