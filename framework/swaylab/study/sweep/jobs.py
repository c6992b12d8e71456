"""A sweep's jobs, and the ids that keep a stale result from being reused."""

from __future__ import annotations

import hashlib
import json
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from swaylab.config.settings import SHARED, resolve
from swaylab.plugin import options
from swaylab.plugin.interfaces import KINDS, Plugin
from swaylab.plugin.registry import installed
from swaylab.store.jobs import Job
from swaylab.store.paths import replaced
from swaylab.support.errors import SwaylabError
from swaylab.support.fingerprint import fingerprint, holds_only


@dataclass
class Agenda:
    """The distinct jobs. `keys` has each one's keys by its id, with any objects among them."""

    jobs: list[Job] = field(default_factory=list)
    keys: dict[str, Mapping[str, Any]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def plan(combinations: Iterable[Mapping[str, Any]], *, audit: bool = False) -> Agenda:
    """A job for each distinct combination. A mistake that spoils every job is raised at once."""
    checksums: dict[tuple[Path, ...], dict[str, str]] = {}
    jobs: dict[tuple[object, ...], Job] = {}
    agenda = Agenda()
    objects = _Objects(agenda.notes)
    for combination in combinations:
        keys = dict(combination)
        case = keys.pop("case", None)
        try:
            settings = resolve(keys, audit=audit)
            if (paths := settings.files()) not in checksums:
                checksums[paths] = settings.inputs()
            config, inputs = settings.config(), checksums[paths]
            held = objects.held(settings.parts, keys)
            # An input is known by its name and its content, wherever it lies.
            names = {path: f"{Path(path).name} {checksum}" for path, checksum in inputs.items()}
            files = dict.fromkeys(names.values())
            identity = replaced(config, names), files, settings.versions(), *[held] * bool(held)
            job = Job(_digest(*identity), config, inputs, None, audit, case)
        except SwaylabError as error:
            config = options.plain({k: keys[k] for k in keys if k not in SHARED})
            held = objects.held({key: keys[key] for key in config}, keys)
            job = Job(_digest(config, held), config, {}, str(error), audit, case)
        if (row := (job.id, case, *job.inputs)) not in jobs:
            jobs[row] = job if job.fault else objects.labelled(job, held)
            agenda.keys[job.id] = keys
    if all(job.fault for job in jobs.values()):
        raise SwaylabError(next(iter(jobs.values())).fault)
    agenda.jobs = list(jobs.values())
    return agenda


class _Objects:
    """Tells apart the parts that live in memory, which a config can only name by their types."""

    def __init__(self, notes: list[str]) -> None:
        self._notes = notes
        self._digests: dict[int, tuple[object, str]] = {}  # the object is kept, to keep its id
        self._alike: dict[str, dict[str, int]] = {}

    def held(self, parts: Mapping[str, Any], keys: Mapping[str, Any]) -> dict[str, str]:
        """A digest of each part that its name and options do not rebuild."""
        found = {}
        for key, part in parts.items():
            pieces = _pieces(key, part, given=isinstance(keys.get(key), Plugin))
            if objects := [self._digest(key, item) for item in pieces if not _is_plain(item)]:
                found[key] = _digest({key: objects})
        return found

    def labelled(self, job: Job, held: Mapping[str, str]) -> Job:
        """The job with #2, #3, … after the name of a part that an earlier one shares."""
        config = dict(job.config)
        for kind, digest in held.items():
            alike = self._alike.setdefault(f"{kind}={config[kind]['plugin']}", {})
            if (number := alike.setdefault(digest, len(alike) + 1)) > 1:
                config[kind] = config[kind] | {"plugin": f"{config[kind]['plugin']}#{number}"}
        return replace(job, config=config)

    def _digest(self, key: str, value: object) -> str:
        if id(value) not in self._digests:
            if not (digest := fingerprint(value)):
                self._notes.append(
                    f"The {key} holds something that cannot be compared with an earlier sweep's, "
                    "such as an open file, so its jobs are done again each time."
                )
            self._digests[id(value)] = value, digest or uuid.uuid4().hex
        return self._digests[id(value)][1]


def _pieces(kind: str, part: Any, *, given: bool) -> list[Any]:
    """All that a part is made of. An adapter wraps the same large graph anew for each job."""
    if not isinstance(part, KINDS.get(kind, ())):
        return [part]
    cls, names = type(part), options.defaults(type(part))
    pieces = [options.value_of(part, name) for name in names]
    if cls not in installed().classes[kind].values():
        pieces.append(cls)
    # Only an instance that the user built can hold more than follows from its options.
    return [*pieces, part] if given and not holds_only(part, names) else pieces


def _is_plain(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    if isinstance(value, dict):
        return all(isinstance(key, str) and _is_plain(item) for key, item in value.items())
    return value is None or isinstance(value, str | int | float | Path)


def _digest(*identity: Mapping[str, Any]) -> str:
    # The letter keeps a spreadsheet from reading a name such as 12e45 as a number.
    return "j" + hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:16]
