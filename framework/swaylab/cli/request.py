"""What a command line asks for, once its YAML files are composed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import yaml
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import OmegaConf

from swaylab.cli.arguments import Arguments
from swaylab.cli.compose import Composer, plain, translated
from swaylab.cli.typed import Typed, beside
from swaylab.config.limits import check_interpolations
from swaylab.plugin import options
from swaylab.report.layout import Layout
from swaylab.study.sweep.grid import Grid, flattened, named_cases, values_of
from swaylab.support.errors import SwaylabError, unknown

_HYDRAS_FOLDERS = [
    f"{name}/${{now:%Y-%m-%d}}/${{now:%H-%M-%S}}" for name in ("outputs", "multirun")
]


@dataclass(frozen=True)
class Request:
    jobs: list[dict[str, Any]]
    sweep: bool
    audit: bool
    report: dict[str, Any]


def read(arguments: Arguments, composer: Composer) -> Request:
    hydra, audit = composer.config.hydra, arguments.command == "audit"
    params = plain(hydra.sweeper).get("params") or {}
    typed, listed = Typed.of(composer.words), composer.given({}).get("cases")
    cases = {} if listed is None or "cases" in typed.removed else named_cases(listed)
    sweep = arguments.multirun or hydra.mode == RunMode.MULTIRUN
    sweep |= bool((params or cases) and not hydra.mode)
    if sweep and arguments.command == "fit":
        raise SwaylabError("swaylab fit makes one fit, and this experiment is a sweep.")
    if hydra.runtime.choices["hydra/sweeper"] != "basic":
        raise SwaylabError(
            "swaylab sweeps over a grid. For another hydra/sweeper, call swaylab.run from a "
            "@hydra.main program of your own: see swaylab.register_configs."
        )
    if not sweep and hydra.runtime.choices["hydra/launcher"] != "basic":
        raise SwaylabError("A launcher runs the jobs of a sweep. Add -m, or drop hydra/launcher.")
    swept = Typed.of(f"{key}={_text(value)}" for key, value in params.items() if sweep)
    typed.check_removed(composer.given({}) | swept.texts)
    folder = plain(hydra.sweep if sweep else hydra.run)["dir"]

    def base(choices: Mapping[str, str]) -> dict[str, Any]:
        given = composer.given(choices)
        given.pop("cases", None)
        given["plugins"] = list(composer.plugins)
        if folder not in _HYDRAS_FOLDERS:
            given["output"] = given.get("output") or folder
        return beside(composer.folder, typed.without_removed(given))

    preset = beside(composer.folder, typed.without_removed(swept.layer(sweep=True)))
    asked = typed.layer(sweep=sweep)
    report = _report(base({}) | preset | asked)
    if "cases" in asked:
        raise SwaylabError("cases belong in an experiment file. Give it as +experiment=FILE.")
    cases = {name: beside(composer.folder, case) for name, case in cases.items() if sweep}
    grid = Grid(_run(asked), _run(preset), lambda choices: _run(base(choices)), audit, cases)
    first, *others = grid.combinations()
    hydra.job.override_dirname = ",".join(sorted(w for w in composer.words if "${" not in w))
    first = _resolved(first | {"report": report}, composer)
    report = first.pop("report")
    # A sweep has one folder, even if its name holds the time of day.
    jobs = [first, *(_resolved(job | {"output": first["output"]}, composer) for job in others)]
    return Request(jobs, sweep, audit, report)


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


def _run(layer: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in layer.items() if not key.startswith("report.")}


def _report(layer: Mapping[str, Any]) -> dict[str, Any]:
    types, found = options.annotations(Layout), {}
    for key in sorted(layer.keys() - _run(layer).keys()):
        if (name := key.removeprefix("report.")) not in types:
            raise unknown("key", key, [f"report.{name}" for name in types])
        (found[name],) = values_of(layer[key], types[name])
    return found


def _text(value: Any) -> str:
    """A value of hydra.sweeper.params as it would be typed; YAML has already read `25`."""
    if isinstance(value, list):
        return f"[{','.join(map(_text, value))}]"
    return "null" if value is None else str(value)


def _resolved(job: dict[str, Any], composer: Composer) -> dict[str, Any]:
    """Fill in interpolations such as ${budget}. Most jobs have none, and skip OmegaConf."""
    if "${" not in repr(job):
        return job
    check_interpolations(flattened(job))
    with translated():
        # Hydra's own keys lie in a parent, which interpolations reach.
        if "${hydra" in repr(job):
            HydraConfig.instance().set_config(composer.config.copy())
            whole = OmegaConf.create(job | {"hydra": plain(composer.config.hydra)})
            return plain(OmegaConf.create(job, parent=whole), resolve=True)
        return plain(OmegaConf.create(job), resolve=True)
