"""What a command line asks for, once its YAML files are composed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import yaml
from hydra.types import RunMode
from omegaconf import OmegaConf

from swaylab.cli.arguments import Arguments
from swaylab.cli.compose import Composer, plain, translated
from swaylab.cli.grid import Grid
from swaylab.support.errors import SwaylabError


@dataclass(frozen=True)
class Request:
    jobs: list[dict[str, Any]]
    sweep: bool
    report: dict[str, Any]


def read(arguments: Arguments, composer: Composer) -> Request:
    hydra, audit = composer.config.hydra, arguments.command == "audit"
    sweeper = plain(hydra.sweeper)
    params = {key.lstrip("+"): _text(v) for key, v in (sweeper.get("params") or {}).items()}
    sweep = arguments.multirun or hydra.mode == RunMode.MULTIRUN or bool(params and not hydra.mode)
    if sweep and audit:
        raise SwaylabError("An audit cannot be swept. Run swaylab audit once for each setting.")
    if hydra.runtime.choices["hydra/sweeper"] != "basic":
        raise SwaylabError("swaylab sweeps over a grid, and takes no other hydra/sweeper.")
    if not sweep and hydra.runtime.choices["hydra/launcher"] != "basic":
        raise SwaylabError("A launcher runs the jobs of a sweep. Add -m, or drop hydra/launcher.")
    grid = Grid(
        composer.given, composer.typed, params if sweep else {}, composer.folder, sweep, audit
    )
    first, *others = grid.jobs()
    first = _resolved(first)
    # A sweep has one folder, even if its name holds the time of day.
    jobs = [first, *(_resolved(job | {"output": first["output"]}) for job in others)]
    reports = [job.pop("report", {}) for job in jobs]
    return Request(jobs, sweep, reports[0])


def as_yaml(request: Request, composer: Composer, which: str) -> str:
    """What --cfg prints."""
    shown = {} if which == "job" else {"hydra": plain(composer.config.hydra)}
    if which != "hydra":
        shown |= request.jobs[0] | ({"report": request.report} if request.report else {})
    heading = f"# The first of {len(request.jobs):,} combinations\n" if request.sweep else ""
    data = plain(OmegaConf.create(shown))
    if "hydra" in data:
        data["hydra"]["mode"] = "MULTIRUN" if request.sweep else "RUN"
    return heading + yaml.safe_dump(data, sort_keys=False, allow_unicode=True)


def _text(value: Any) -> str:
    """A value of hydra.sweeper.params as it would be typed; YAML has already read `25`."""
    if isinstance(value, list):
        return f"[{','.join(map(_text, value))}]"
    return "null" if value is None else str(value)


def _resolved(job: dict[str, Any]) -> dict[str, Any]:
    """Fill in interpolations such as ${budget}. Most jobs have none, and skip OmegaConf."""
    if "${" not in repr(job):
        return job
    with translated():
        return plain(OmegaConf.create(job), resolve=True)
