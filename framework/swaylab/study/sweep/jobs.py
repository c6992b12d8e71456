"""A sweep's jobs, and the names that keep a stale result from being reused."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swaylab.plugin import options
from swaylab.study.settings import resolve
from swaylab.support.errors import SwaylabError


@dataclass(frozen=True)
class Job:
    """`id` is a digest of all that decides the result. `fault` says why the job cannot start."""

    id: str
    config: Mapping[str, Any]
    inputs: Mapping[str, str]
    fault: str | None = None


def plan(combinations: Iterable[Mapping[str, Any]]) -> list[Job]:
    """A job for each distinct set of keys. A mistake that spoils every job is raised at once."""
    checksums: dict[tuple[Path, ...], dict[str, str]] = {}
    jobs: dict[str, Job] = {}
    for keys in combinations:
        try:
            settings = resolve(keys)
            paths = tuple(path for part in settings.parts.values() for path in part.inputs())
            if paths not in checksums:
                checksums[paths] = settings.inputs()
            config, inputs = settings.config(), checksums[paths]
            job = Job(_digest(config, inputs, settings.versions()), config, inputs)
        except SwaylabError as error:
            config = options.plain(
                {k: v for k, v in keys.items() if k not in ("threads", "output")}
            )
            job = Job(_digest(config), config, {}, str(error))
        jobs.setdefault(job.id, job)
    if all(job.fault for job in jobs.values()):
        raise SwaylabError(next(iter(jobs.values())).fault)
    return list(jobs.values())


def columns(config: Mapping[str, Any]) -> dict[str, Any]:
    """A config under the keys of the command line."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        if isinstance(value, Mapping) and "plugin" in value:
            flat |= {key if k == "plugin" else f"{key}.{k}": v for k, v in value.items()}
        else:
            flat[key] = value
    return flat


def _digest(*identity: Mapping[str, Any]) -> str:
    # The letter keeps a spreadsheet from reading a name such as 12e45 as a number.
    return "j" + hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:16]
