"""The finished jobs of a sweep, and the keys that vary among them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from swaylab.model.estimates import Estimate, mean_of
from swaylab.report.blocks import is_chance, level
from swaylab.store.jobs import Entry, columns
from swaylab.store.result import StoredResult
from swaylab.support.arrays import Array

Levels = tuple[Any, ...]  # a value for each of some keys
Pair = tuple[StoredResult, StoredResult]


@dataclass(frozen=True)
class Run:
    """A finished job, with its `Result` or `Audit`. `name` is that of its series."""

    keys: Mapping[str, Any]
    name: str
    result: Any


class Design:
    """The jobs as series, one for each value of the key `series`, such as each solver.

    A series' name includes those of its options that vary. `factors` are the other keys that
    vary, but for `random_seed`.
    """

    def __init__(self, entries: Sequence[Entry], series: str = "") -> None:
        entries = [entry for entry in entries if not entry.job.fault]
        configs = [_hashable(columns(entry.job.config)) for entry in entries]
        varying = varying_keys(configs)
        # Defenses are compared at equal budgets.
        tuning = [k for k in varying if k.startswith(f"{series}.") and k != "defense.budget"]
        self.series = series
        self.factors = [key for key in varying if key not in (series, "random_seed", *tuning)]
        # Files are told apart by their names, where that is enough.
        paths = {path for entry in entries for path in entry.job.inputs}
        names = {path: Path(path).name for path in paths}
        self._short = names if len(set(names.values())) == len(names) else {}
        self.runs = []
        for entry, keys in zip(entries, configs, strict=True):
            own = [
                f"{key.partition('.')[2]}={'null' if keys[key] is None else level(keys[key])}"
                for key in tuning
                if key in keys
            ]
            name = " ".join([self.label([series], (keys.get(series),)), *own])
            self.runs += [Run(keys, name, entry.found)] if entry.found else []
        self.names = list(dict.fromkeys(run.name for run in self.runs))
        # Protecting nobody is what the defenses are measured against, whatever their budget.
        defended = {run.name for run in self.runs if series != "defense" or run.result.defense}
        self._idle = {self._setting(r): r.result for r in self.runs if r.name not in defended}
        self.names.sort(key=lambda name: name in defended)

    def name(self, value: Any) -> str:
        return self._short.get(value) or level(value)

    def label(self, keys: Sequence[str], levels: Levels) -> str:
        """Words for a setting: a plugin's name speaks for itself, and a number needs its key."""
        return ", ".join(
            self.name(value)
            if isinstance(value, str) and key != "target"
            else f"{short(key)} {self.name(value)}"
            for key, value in zip(keys, levels, strict=True)
            if value is not None
        )

    def levels(self, key: str) -> list[Any]:
        return [value for (value,) in grouped(self.runs, [key])]

    def x_key(self) -> str | None:
        """The budget, else a number, else a name. Objectives have their own units, so not those."""

        def merit(key: str) -> tuple[bool, bool, int]:
            return key == "budget", are_numbers(self.levels(key)), len(self.levels(key))

        return max((key for key in self.factors if key != "objective"), key=merit, default=None)

    def pairs(self, runs: Iterable[Run], one: str, other: str) -> list[Pair]:
        """The results of two series on the same elections and scenarios."""
        found = []
        for twins in grouped(runs, [*self.factors, "random_seed"]).values():
            results = {run.name: run.result for run in twins}
            theirs = results.get(other) or self._idle.get((other, *self._setting(twins[0])[1:]))
            if one in results and theirs:
                found.append((results[one], theirs))
        return found

    def matches(self, references: Sequence[str]) -> list[tuple[str, str]]:
        """The (series, reference) pairs to compare; without references, every pair."""
        named = [s for name in references for s in self.names if s.split()[0] == name]
        if not named or self.series != "solver":
            # Too many pairs would bury the answer.
            bases = self.names[: len(self.names) if len(self.names) <= 4 else 1]
            return [(s, base) for at, base in enumerate(bases) for s in self.names[at + 1 :]]
        return [
            (solver, base)
            for at, base in enumerate(named)
            for solver in self.names
            if solver not in named[: at + 1]
        ]

    def _setting(self, run: Run) -> Levels:
        keys = [key for key in (*self.factors, "random_seed") if key != "defense.budget"]
        return run.name, *map(run.keys.get, keys)


def compared(entries: Sequence[Entry]) -> list[Design]:
    """The comparisons that the sweep makes: of solvers, and of defenses."""
    designs = (Design(entries, series) for series in ("solver", "defense"))
    return [design for design in designs if len(design.names) > 1]


def varying_keys(configs: Sequence[Mapping[str, Any]]) -> list[str]:
    """An option that merely comes and goes with its plugin does not count as varying."""
    seen: dict[tuple[str, Any], set[Any]] = {}
    for config in configs:
        for key, value in config.items():
            owner = config[key.partition(".")[0]] if "." in key else None
            seen.setdefault((key, owner), set()).add(level(value))
    return list({key: None for (key, _), values in seen.items() if len(values) > 1})


def are_numbers(levels: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in levels)


def keeps_scale(key: str) -> bool:
    """Whether results that differ in this key belong on one axis."""
    return key.partition(".")[0] not in ("network", "preferences", "rule", "objective")


def short(key: str) -> str:
    """An option without its part, unless it would pass for the attacker's budget."""
    return key if key.endswith(".budget") else key.rpartition(".")[2]


def grouped(runs: Iterable[Run], keys: Sequence[str]) -> dict[Levels, list[Run]]:
    groups: dict[Levels, list[Run]] = {}
    for run in runs:
        groups.setdefault(tuple(run.keys.get(key) for key in keys), []).append(run)
    return groups


def average(estimates: Sequence[Estimate], *, chance: bool = False) -> Estimate:
    """The mean over `random_seed`. A lone run keeps the interval from its holdout."""
    if len(estimates) == 1:
        return estimates[0]
    found = mean_of(np.array([estimate.mean for estimate in estimates]), stretched=False)
    return Estimate(found.mean, max(found.low, 0), min(found.high, 1)) if chance else found


def mean_value(runs: Sequence[Run]) -> Estimate:
    return average([run.result.value for run in runs], chance=is_chance(runs[0].result))


def differences(pairs: Sequence[Pair]) -> Array:
    return np.array([ours.value.mean - theirs.value.mean for ours, theirs in pairs])


def mean_difference(pairs: Sequence[Pair]) -> Estimate | None:
    """Over `random_seed`. A lone pair adds its intervals, which holds at any correlation."""
    if len(pairs) != 1:
        return mean_of(differences(pairs), stretched=False) if pairs else None
    ours, theirs = (result.value for result in pairs[0])
    return Estimate(ours.mean - theirs.mean, ours.low - theirs.high, ours.high - theirs.low)


def _hashable(config: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: level(value) if isinstance(value, list | dict) else value
        for key, value in config.items()
    }
