"""From layers of keys to their combinations: one for a run, many for a sweep."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Any

from swaylab.config.keys import TYPES, defaults
from swaylab.config.settings import SHARED
from swaylab.plugin import options
from swaylab.plugin.interfaces import KINDS, Plugin
from swaylab.plugin.registry import installed
from swaylab.support.errors import SwaylabError, unknown

MOST_JOBS = 1_000_000
Layer = Mapping[str, Any]


@dataclass(frozen=True)
class Axis:
    """The values that a key takes. `read` is told the key's type, which text needs."""

    read: Callable[[Any], Sequence[Any]]


@dataclass
class Grid:
    """Later layers win: `base`, which is told the plugins chosen, `preset`, `asked`, then a case.

    A layer gives each key one value, or an `Axis` of them. An option such as `solver.gap` goes to
    each of the sweep's solvers that has it, and `solver.NAME.gap` to one alone.
    """

    asked: Layer
    preset: Layer = field(default_factory=dict)
    base: Callable[[Mapping[str, str]], Layer] = lambda names: {}
    audit: bool = False
    cases: Mapping[str | int, Layer] = field(default_factory=dict)

    def combinations(self) -> list[dict[str, Any]]:
        """The keys of each, as `resolve` takes them, and its `case` if there are any.

        A named part is `{"plugin": name, …}`.
        """
        self._seen: dict[str, dict[str, Iterable[str]]] = {kind: {} for kind in KINDS}
        self._used: dict[str, bool] = {}
        found: list[dict[str, Any]] = []
        for name, case in self.cases.items():
            try:
                found += [keys | {"case": name} for keys in self._crossed(case, len(found))]
            except SwaylabError as error:
                raise SwaylabError(f"In the case '{name}': {error}") from None
        found = found if self.cases else self._crossed({}, 0)
        for key, used in self._used.items():
            if not used:
                self._check_unused(key)
        if not found:
            raise SwaylabError("This sweep has no jobs: one of its keys has no values.")
        return found

    def _crossed(self, case: Layer, so_far: int) -> list[dict[str, Any]]:
        """The combinations within one case."""
        chosen = {**self.preset, **self.asked}
        choices = {kind: values_of(chosen[kind], Plugin) for kind in chosen if kind in KINDS}
        for kind in (kind for kind in case if kind in KINDS):
            _check_not_swept(kind, choices.get(kind, ()))
            choices[kind] = values_of(case[kind], Plugin)
        found: list[dict[str, Any]] = []
        taken, seen = set(KINDS), dict[str, dict[str, Iterable[str]]]()
        for values in product(*choices.values()):
            parts, axes = self._axes(dict(zip(choices, values, strict=True)), case)
            for key in sorted(case.keys() - KINDS.keys(), key=lambda key: (key.count("."), key)):
                name, annotation = _address(key, parts, defaults(self.audit)[1])
                if name:
                    _check_not_swept(name, axes.get(name, ()))
                    axes[name] = values_of(case[key], annotation)
                    taken.add(key)
                else:
                    part = parts[kind := key.partition(".")[0]]
                    seen.setdefault(key, {})[_name(kind, part)] = _types(kind, part)
            if so_far + len(found) + math.prod(map(len, axes.values())) > MOST_JOBS:
                raise SwaylabError(f"This sweep has over {MOST_JOBS:,} jobs. Split it up.")
            found += [_keys(parts, zip(axes, row, strict=True)) for row in product(*axes.values())]
        for key in sorted(seen.keys() - taken):
            raise _no_option(key, seen[key])
        return found

    def _axes(self, choice: Layer, case: Layer) -> tuple[dict[str, Any], dict[str, Sequence[Any]]]:
        """The parts, and the values of every other key, for one choice of parts."""
        names, scalars = defaults(self.audit)
        own = flattened(choice)  # a part may come with options of its own
        base = self.base({k: own[k] for k in KINDS if isinstance(own.get(k), str)})
        parts = {}
        for kind in KINDS:
            value = own.get(kind)
            if value is None or isinstance(value, str):  # `base` knows what a name stands for
                value = base.get(kind) or value or names[kind]
            parts[kind] = _part(kind, value)
            self._seen[kind][_name(kind, parts[kind])] = _types(kind, parts[kind])
        axes: dict[str, Sequence[Any]] = {key: [value] for key, value in scalars.items()}
        mine = {key: own[key] for key in own if key.partition(".")[0] in self.asked}
        theirs = {key: own[key] for key in own if key not in mine}
        for layer in (base, theirs, self.preset, mine, self.asked):
            for key in sorted(layer, key=lambda key: key.count(".") > 1):
                if key in KINDS or (self.audit and key == "budget" and layer is base):
                    continue
                name, annotation = _address(key, parts, scalars)
                if name:
                    values = values_of(layer[key], annotation)
                    if len(values) != 1 or not _brought(name, case, parts):
                        axes[name] = values
                elif (layer is mine or layer is theirs) and key.count(".") == 1:
                    kind = key.partition(".")[0]
                    raise _no_option(key, {_name(kind, parts[kind]): _types(kind, parts[kind])})
                self._used[key] = self._used.get(key, False) or name is not None
        return parts, axes

    def _check_unused(self, key: str) -> None:
        """An option that no job took is a mistake, unless it belongs to a plugin now left out."""
        kind, _, option = key.partition(".")
        if key not in self.asked and ("." in option or (_owners(key) and kind in self.asked)):
            return
        if "." in option:
            name = option.partition(".")[0]
            raise SwaylabError(f"{key} has no effect, because no job has {kind}={name}.")
        raise _no_option(key, self._seen[kind])


def named_cases(given: Any) -> dict[str | int, Layer]:
    """Each case's keys, by its name. Those of a list, or of a table's rows, are numbered from 1."""
    if hasattr(given, "columns") and hasattr(given, "to_dict"):  # of pandas or Polars
        rows = given.to_dicts() if hasattr(given, "to_dicts") else given.to_dict("records")
        given = [dict(_filled(row)) for row in rows]
    if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        given = dict(enumerate(islice(given, MOST_JOBS + 1), 1))
    example = 'as in {"As it is": {}, "Less spread": {"weights.p": 0.05}}'
    if not (isinstance(given, Mapping) and given):
        raise SwaylabError(f"cases gives each case's name its keys, {example}.")
    cases: dict[str | int, Layer] = {}
    for name, keys in given.items():
        if type(name) is not int and not (isinstance(name, str) and name.strip()):
            raise SwaylabError(f"A case needs a name in quotes, not {name!r}.")
        if not isinstance(keys, Mapping | None):
            raise SwaylabError(f"The case '{name}' must hold keys and their values, {example}.")
        cases[name] = flattened(keys or {})
        if shared := cases[name].keys() & SHARED:
            raise SwaylabError(
                f"A sweep has one {min(shared)}, so the case '{name}' cannot set it."
            )
    return cases


def _filled(row: Layer) -> Iterator[tuple[str, Any]]:
    """A table's cells that are not empty. pandas makes floats of a column that has a gap."""
    for key, value in row.items():
        if isinstance(value, float):
            value = None if math.isnan(value) else int(value) if value.is_integer() else value
        if value is not None:
            yield key, value


def _check_not_swept(key: str, values: Sequence[Any]) -> None:
    if len(values) > 1:
        raise SwaylabError(f"{key} is both swept and set by the case. Drop one.")


def _brought(key: str, case: Layer, parts: Layer) -> bool:
    """Whether the case's own part brings that option, as a path or an instance does."""
    kind, _, option = key.partition(".")
    if not option or kind not in case:
        return False
    if isinstance(part := parts[kind], dict):
        return bool(part[option] != _part(kind, part["plugin"])[option])
    return isinstance(case[kind], Plugin)


def flattened(config: Mapping[str, Any]) -> dict[str, Any]:
    """A config under the keys of the command line: `solver`, `solver.gap`, `solver.NAME.gap`."""
    flat = {}
    for key, value in config.items():
        # One of SciPy's sparse formats is a dict, too.
        if (
            key not in (*KINDS, "report")
            or not isinstance(value, Mapping)
            or hasattr(value, "shape")
        ):
            flat[str(key)] = value
            continue
        for option, item in value.items():
            if isinstance(item, Mapping) and option in installed().classes.get(key, ()):
                flat |= {f"{key}.{option}.{name}": inner for name, inner in item.items()}
            else:
                flat[key if option == "plugin" else f"{key}.{option}"] = item
    return flat


def values_of(value: Any, annotation: Any) -> Sequence[Any]:
    """What a layer holds for a key of that type."""
    return value.read(annotation) if isinstance(value, Axis) else [value]


def _part(kind: str, value: Any) -> Any:
    """A named plugin with its defaults, or an instance. A path or a graph may stand for one."""
    registry = installed()
    if not isinstance(value, Plugin) and not (
        isinstance(value, str) and value in registry.classes[kind]
    ):
        part = registry.adapt(kind, value)
        if part is not None and isinstance(value, str):
            return {"plugin": registry.name_of(kind, part)} | options.describe(part)
        value = value if part is None else part
    if isinstance(value, str | int | float):
        return {"plugin": value} | options.defaults(registry.find(kind, str(value)))
    return value  # if it is no plugin, `resolve` says so


def _name(kind: str, part: Any) -> str:
    return str(part["plugin"]) if isinstance(part, dict) else installed().name_of(kind, part)


def _types(kind: str, part: Any) -> dict[str, Any]:
    cls = installed().find(kind, part["plugin"]) if isinstance(part, dict) else type(part)
    return options.annotations(cls)  # type: ignore[arg-type]


def _address(key: str, parts: Layer, scalars: Layer) -> tuple[str | None, Any]:
    """The job's key that `key` sets, and its type. None if it is meant for another plugin."""
    if key in scalars or key == "budget":  # an audit has no budget, and `resolve` says why
        return key, TYPES[key]
    kind, _, option = key.partition(".")
    if kind not in KINDS:
        if near := [f"{kind}.{key}" for kind in KINDS if key in _types(kind, parts[kind])]:
            raise SwaylabError(f"Unknown key '{key}'. Did you mean {' or '.join(near)}?")
        raise unknown("key", kind, [*KINDS, *scalars])
    meant, _, option = option.rpartition(".")
    types = _types(kind, {"plugin": meant} if meant else parts[kind])
    if meant and option not in types:
        raise unknown(f"option of {kind}={meant}:", option, types)
    applies = option in types and meant in ("", _name(kind, parts[kind]))
    return (f"{kind}.{option}", types[option]) if applies else (None, None)


def _owners(key: str) -> list[str]:
    kind, _, option = key.partition(".")
    classes = installed().classes[kind]
    return [name for name, cls in classes.items() if option in options.defaults(cls)]


def _no_option(key: str, chosen: Mapping[str, Iterable[str]]) -> SwaylabError:
    kind, _, option = key.partition(".")
    valid = {known: None for names in chosen.values() for known in names}
    error = unknown(f"option of {kind}={','.join(chosen)}:", option, valid)
    hint = f" It is an option of {kind}={' or '.join(_owners(key))}." if _owners(key) else ""
    return SwaylabError(f"{error}{hint}")


def _keys(parts: Layer, pairs: Iterator[tuple[str, Any]]) -> dict[str, Any]:
    keys = {kind: dict(part) if isinstance(part, dict) else part for kind, part in parts.items()}
    for key, value in pairs:
        kind, dot, option = key.partition(".")
        if dot and isinstance(keys[kind], dict):
            keys[kind][option] = value
        else:
            keys[key] = value
    return keys
