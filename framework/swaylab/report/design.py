"""The finished jobs of a sweep, and the keys that vary among them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from swaylab.config.keys import KEYS
from swaylab.report.blocks import level
from swaylab.report.over_seeds import Pair
from swaylab.report.race_text import contested
from swaylab.store.jobs import Entry, columns

Levels = tuple[Any, ...]  # a value for each of some keys
_WORDS = {"weights.p": "spreading probability", "attack.chance": "chance of persuasion"}


@dataclass(frozen=True)
class Run:
    """A finished job, with its `Result` or `Audit`. `name` is that of its series."""

    keys: Mapping[str, Any]
    name: str
    result: Any


def _by_outcome(runs: list[Run]) -> list[Run]:
    """Where defenses are compared, a run's value is its final margin and not its gain.

    A defense moves the empty plan's margin too, so it may lower the gain and help the attacker.
    """
    gains = [run.result for run in runs if getattr(run.result, "measure", None) == "gain"]
    if len({repr(x.config.defense) for x in gains}) < 2 or not any(map(contested, gains)):
        return runs
    return [
        replace(run, result=replace(run.result, value=run.result.margin, measure="margin"))
        if run.result.measure == "gain"
        else run
        for run in runs
    ]


class Design:
    """The jobs as series, one for each value of the key `series`, such as each solver.

    A series' name includes those of its options that vary. `factors` are the other keys that
    vary, but for `random_seed`. The key `case` stands for all the keys that the cases set.
    """

    def __init__(self, entries: Sequence[Entry], series: str = "") -> None:
        entries = [entry for entry in entries if not entry.job.fault]
        configs = [_keys(entry) for entry in entries]
        varying = _swept(configs)
        # Defenses are compared at equal budgets.
        tuning = [k for k in varying if k.startswith(f"{series}.") and k != "defense.budget"]
        self.series, self.compares = series, series in varying or bool(tuning)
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
        if series.partition(".")[0] in ("defense", "case") or not self.compares:
            self.runs = _by_outcome(self.runs)
        self.names = list(dict.fromkeys(run.name for run in self.runs))
        # Protecting nobody is what the defenses are measured against, whatever their budget.
        policies = series in ("defense", "case")
        defended = {run.name for run in self.runs if not policies or run.result.defense}
        self.names.sort(key=lambda name: series == "defense" and name in defended)
        self._settings: dict[str, dict[Levels, dict[Levels, Run]]] = {n: {} for n in self.names}
        for run in self.runs:
            matched = tuple(
                key
                for key in (*self.factors, "random_seed")
                if key in run.keys and (key != "defense.budget" or run.name in defended)
            )
            alike = self._settings[run.name].setdefault(matched, {})
            alike[tuple(map(run.keys.get, matched))] = run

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
        own = [run for run in runs if run.name in (one, other)]
        found = [(run, self._twin(run, other)) for run in own if run.name == one]
        pairs = [(ours.result, theirs.result) for ours, theirs in found if theirs]
        found = [(run, self._twin(run, one)) for run in own if run.name == other and not pairs]
        # Twins that share all their keys were found above, so these differ in which keys they have.
        return pairs or [(ours.result, theirs.result) for theirs, ours in found if ours]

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

    def _twin(self, run: Run, name: str) -> Run | None:
        """That series' run in the same setting. A key that the series lacks does not matter."""
        twins = (
            runs.get(tuple(map(run.keys.get, keys))) for keys, runs in self._settings[name].items()
        )
        return next(filter(None, twins), None)


def compared(entries: Sequence[Entry]) -> list[Design]:
    """The comparisons that the sweep makes: of cases, of solvers, and of defenses."""
    designs = (Design(entries, series) for series in ("case", "solver", "defense"))
    return [design for design in designs if design.compares and len(design.names) > 1]


def case_keys(entries: Sequence[Entry]) -> dict[str, dict[str, Any]]:
    """For each case, the keys that tell it from the others. Empty if the sweep has no cases."""
    configs = [_keys(entry) for entry in entries if not entry.job.fault]
    swept, cases = _swept(configs), {keys["case"]: keys for keys in configs if "case" in keys}
    telling = set(varying_keys(configs)) - set(swept)

    def tells(key: str, keys: Mapping[str, Any]) -> bool:
        idle = key.startswith("defense.") and keys["defense"] == KEYS["defense"].default
        differs = key in telling or key.partition(".")[0] in telling
        return differs and not idle and key not in swept and keys[key] is not None

    return {name: {k: keys[k] for k in keys if tells(k, keys)} for name, keys in cases.items()}


def _swept(configs: Sequence[Mapping[str, Any]]) -> list[str]:
    """The keys that vary within a case, after `case` itself."""
    cases: dict[Any, list[Mapping[str, Any]]] = {}
    for config in configs:
        cases.setdefault(config.get("case"), []).append(config)
    # Objectives have their own units, so they are kept apart even where the cases set them.
    across = [key for key in varying_keys(configs) if key in ("case", "objective")]
    within = [key for group in cases.values() for key in varying_keys(group)]
    return list(dict.fromkeys([*across, *within] if len(cases) > 1 else within))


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


def in_words(key: str) -> str:
    return f"{_WORDS[key]} ({key})" if key in _WORDS else key


def short(key: str) -> str:
    """An option without its part, unless it would pass for the attacker's budget."""
    return key if key.endswith(".budget") else key.rpartition(".")[2]


def grouped(runs: Iterable[Run], keys: Sequence[str]) -> dict[Levels, list[Run]]:
    groups: dict[Levels, list[Run]] = {}
    for run in runs:
        groups.setdefault(tuple(run.keys.get(key) for key in keys), []).append(run)
    return groups


def _keys(entry: Entry) -> dict[str, Any]:
    """The job's case and config, with values that can be hashed."""
    case = entry.job.case
    named = {} if case is None else {"case": case if isinstance(case, str) else f"Case {case}"}
    return named | {
        key: level(value) if isinstance(value, list | dict) else value
        for key, value in columns(entry.job.config).items()
    }
