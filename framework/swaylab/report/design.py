"""The finished jobs of a sweep, and the keys that vary among them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from swaylab.model.estimates import Estimate, mean_of
from swaylab.plugin.options import plain
from swaylab.report.blocks import is_chance
from swaylab.store.jobs import Entry, columns
from swaylab.store.result import Result
from swaylab.support.arrays import Array

Levels = tuple[Any, ...]  # a value for each of some keys
Pair = tuple[Result, Result]


@dataclass(frozen=True)
class Run:
    """A finished job. In `keys`, the solver's name includes those of its options that vary."""

    keys: Mapping[str, Any]
    result: Result


class Design:
    """`factors` are the keys that vary, but for the solver and `random_seed`."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        entries = [entry for entry in entries if not entry.job.fault]
        configs = [_hashable(columns(entry.job.config)) for entry in entries]
        varying = varying_keys(configs)
        tuning = [key for key in varying if key.startswith("solver.")]
        self.runs = []
        for entry, keys in zip(entries, configs, strict=True):
            if entry.result:
                own = [
                    f"{key[7:]}={'null' if keys[key] is None else level(keys[key])}"
                    for key in tuning
                    if key in keys
                ]
                self.runs.append(
                    Run(keys | {"solver": " ".join([keys["solver"], *own])}, entry.result)
                )
        self.factors = [key for key in varying if key not in ("solver", "random_seed", *tuning)]
        self.solvers = [name for (name,) in grouped(self.runs, ["solver"])]
        # Files are told apart by their names, where that is enough.
        paths = {path for entry in entries for path in entry.job.inputs}
        names = {path: Path(path).name for path in paths}
        self._short = names if len(set(names.values())) == len(names) else {}

    def name(self, value: Any) -> str:
        return self._short.get(value) or level(value)

    def label(self, keys: Sequence[str], levels: Levels) -> str:
        """Words for a setting: a plugin's name speaks for itself, and a number needs its key."""
        return ", ".join(
            self.name(value)
            if isinstance(value, str) and key != "target"
            else f"{key.rpartition('.')[2]} {self.name(value)}"
            for key, value in zip(keys, levels, strict=True)
            if value is not None
        )

    def pairs(self, runs: Iterable[Run], solver: str, other: str) -> list[Pair]:
        """The results of two solvers on the same elections and scenarios."""
        found = []
        for twins in grouped(runs, [*self.factors, "random_seed"]).values():
            results = {run.keys["solver"]: run.result for run in twins}
            if solver in results and other in results:
                found.append((results[solver], results[other]))
        return found

    def matches(self, references: Sequence[str]) -> list[tuple[str, str]]:
        """The (solver, reference) pairs to compare; without references, every pair."""
        named = [s for name in references for s in self.solvers if s.split()[0] == name]
        if not named:
            # Too many pairs would bury the answer.
            bases = self.solvers[: len(self.solvers) if len(self.solvers) <= 4 else 1]
            return [(s, base) for at, base in enumerate(bases) for s in self.solvers[at + 1 :]]
        return [
            (solver, base)
            for at, base in enumerate(named)
            for solver in self.solvers
            if solver not in named[: at + 1]
        ]


def varying_keys(configs: Sequence[Mapping[str, Any]]) -> list[str]:
    """An option that merely comes and goes with its plugin does not count as varying."""
    seen: dict[tuple[str, Any], set[Any]] = {}
    for config in configs:
        for key, value in config.items():
            owner = config[key.partition(".")[0]] if "." in key else None
            seen.setdefault((key, owner), set()).add(level(value))
    return list({key: None for (key, _), values in seen.items() if len(values) > 1})


def grouped(runs: Iterable[Run], keys: Sequence[str]) -> dict[Levels, list[Run]]:
    groups: dict[Levels, list[Run]] = {}
    for run in runs:
        groups.setdefault(tuple(run.keys.get(key) for key in keys), []).append(run)
    return groups


def average(estimates: Sequence[Estimate], *, chance: bool = False) -> Estimate:
    """The mean over `random_seed`. A lone run keeps the interval from its holdout."""
    if len(estimates) == 1:
        return estimates[0]
    found = mean_of(np.array([estimate.mean for estimate in estimates]))
    return Estimate(found.mean, max(found.low, 0), min(found.high, 1)) if chance else found


def mean_value(runs: Sequence[Run]) -> Estimate:
    return average([run.result.value for run in runs], chance=is_chance(runs[0].result))


def differences(pairs: Sequence[Pair]) -> Array:
    return np.array([ours.value.mean - theirs.value.mean for ours, theirs in pairs])


def level(value: Any) -> str:
    """A key's value as it would be typed, or a dash where a job has no such key."""
    if value is None or isinstance(value, str):
        return "–" if value is None else value
    return json.dumps(plain(value), ensure_ascii=False).removesuffix(".0")


def _hashable(config: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: level(value) if isinstance(value, list | dict) else value
        for key, value in config.items()
    }
