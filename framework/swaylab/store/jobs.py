"""A sweep's job, and how it stands."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from swaylab.store.audit import StoredAudit
from swaylab.store.result import StoredResult
from swaylab.store.stored import Filed


@dataclass(frozen=True)
class Job:
    """`id` is a digest of all that decides the result. `fault` says why the job cannot start.

    `case` is the name or number of its case. That is only a label, so two cases may share an id.
    """

    id: str
    config: Mapping[str, Any]
    inputs: Mapping[str, str]
    fault: str | None = None
    audit: bool = False
    case: str | int | None = None


@dataclass(frozen=True)
class Entry:
    """How a job stands: with what it `found`, with an `error`, or still to do."""

    job: Job
    found: StoredResult | StoredAudit | None = None
    error: str | None = None

    @property
    def result(self) -> StoredResult | None:
        """What a finished run found."""
        return self.found if isinstance(self.found, StoredResult) else None

    @property
    def audit(self) -> StoredAudit | None:
        """What a finished audit found."""
        return self.found if isinstance(self.found, StoredAudit) else None

    @property
    def status(self) -> Literal["done", "failed", "pending"]:
        """As results.csv has it."""
        return "done" if self.found else "failed" if self.error else "pending"


def cut_short(found: Filed) -> bool:
    """Whether Ctrl-C ended it, so that it is not its job's answer."""
    planning = isinstance(found, StoredResult) and found.sample.status == "interrupted"
    return planning or getattr(found, "interrupted", False)


def columns(config: Mapping[str, Any]) -> dict[str, Any]:
    """A config under the keys of the command line."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        if isinstance(value, Mapping) and "plugin" in value:
            flat |= {key if k == "plugin" else f"{key}.{k}": v for k, v in value.items()}
        else:
            flat[key] = value
    return flat
