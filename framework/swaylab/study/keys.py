"""The keys of `run`, `audit` and `sweep`, as editors and `help()` see them."""

from __future__ import annotations

import inspect
import os
import textwrap
from collections.abc import Callable, Iterator, Sequence
from importlib import resources
from typing import Any, TypedDict, TypeVar

from swaylab.plugin.interfaces import KINDS

Function = TypeVar("Function", bound=Callable[..., Any])


class Keys(TypedDict, total=False):
    """A part is a name, an instance, a dict of options, or data that a plugin adapts."""

    network: Any
    weights: Any
    preferences: Any
    diffusion: Any
    attack: Any
    lever: Any
    rival: Any
    rule: Any
    objective: Any
    solver: Any
    defense: Any
    target: str | None
    scenarios: int | None
    holdout: int
    random_seed: int
    certify: bool
    proof_seconds: float
    threads: int | None
    output: str | os.PathLike[str] | None


class RunKeys(Keys, total=False):
    budget: float


class AuditKeys(Keys, total=False):
    level: float
    max_budget: float | None
    sensitivity: Sequence[float]
    prover: str | None


class SweepKeys(RunKeys, AuditKeys, total=False):
    pass


def explanations(file: str) -> Iterator[tuple[str, str]]:
    """Each `key=default` of a file in conf/, with its comment. So help cannot drift from them."""
    for line in (resources.files("swaylab_conf") / file).read_text("utf-8").splitlines():
        setting, _, comment = line.partition(" # ")
        if line[:1].isalpha() and not line.startswith("defaults"):
            yield setting.replace(": ", "=").replace(" ", ""), comment


def entry(name: str, text: str, indent: int) -> str:
    """A name and its explanation, as a line or two of help."""
    first, rest = f"  {name:{indent}}", " " * (indent + 2)
    return textwrap.fill(text, 98, initial_indent=first, subsequent_indent=rest) or first


def explained(keys: type, *files: str) -> Callable[[Function], Function]:
    """Adds to a function's docstring what each of its keys means, from those files in conf/."""

    def explain(function: Function) -> Function:
        lines = [inspect.cleandoc(function.__doc__ or ""), ""]
        lines += ["Parts (`swaylab.plugins()` names the plugins):"]
        for kind, base in KINDS.items():
            summary = inspect.cleandoc(base.__doc__ or "").partition("\n")[0]
            lines.append(entry(kind, summary, 14))
        lines += ["", "Other keys, with their defaults (null is None):"]
        # The later file holds where both have a key.
        known = {pair[0].partition("=")[0]: pair for file in files for pair in explanations(file)}
        lines += [entry(*known[key], 24) for key in known if key in keys.__annotations__]
        function.__doc__ = "\n".join(lines)
        return function

    return explain
