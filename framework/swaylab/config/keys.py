"""Each key, declared once. The checks, the help, the reference and Hydra's defaults follow."""

# Annotations are evaluated here, as they hold the declarations.
import inspect
import json
import os
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypedDict, TypeVar, get_args

from swaylab.plugin import options
from swaylab.plugin.interfaces import KINDS
from swaylab.support.errors import SwaylabError

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Key:
    """A key's default and help. For a part, the default is a plugin's name.

    `checked_as` is the type of the setting, where editors should allow more than that.
    """

    default: Any
    help: str = ""
    least: float | None = None
    checked_as: Any = None
    in_audits: Any = None
    """The default of an audit, where it is another."""


class Keys(TypedDict, total=False):
    """A part is a name, an instance, a dict of options, or data that a plugin adapts."""

    network: Annotated[Any, Key("communities")]
    weights: Annotated[Any, Key("uniform")]
    preferences: Annotated[Any, Key("impartial")]
    diffusion: Annotated[Any, Key("icm")]
    attack: Annotated[Any, Key("shift")]
    lever: Annotated[Any, Key("seeds")]
    rival: Annotated[Any, Key("none")]
    reaction: Annotated[Any, Key("none")]
    uncertainty: Annotated[Any, Key("none")]
    rule: Annotated[Any, Key("plurality")]
    objective: Annotated[Any, Key("mov_constructive")]
    knowledge: Annotated[Any, Key("full")]
    solver: Annotated[Any, Key("search")]
    defense: Annotated[Any, Key("none")]
    evidence: Annotated[Any, Key("none")]
    plugins: Annotated[
        Sequence[str | os.PathLike[str]],
        Key((), "Python files or modules with plugins of your own", checked_as=tuple[str, ...]),
    ]
    target: Annotated[
        str | None,
        Key(
            None,
            "a candidate's name; null is the runner-up (constructive) or the leader (destructive)",
        ),
    ]
    scenarios: Annotated[
        int | None, Key(None, "the size of the solver's sample; null lets the solver choose", 1)
    ]
    holdout: Annotated[
        int | None,
        Key(
            None,
            "fresh scenarios that score the plan; null is 10,000, or fewer on a large network",
            2,
        ),
    ]
    certify: Annotated[
        bool,
        Key(
            False,
            "also bound what any plan can achieve, or an audit's least budget",
            in_audits=True,
        ),
    ]
    proof_seconds: Annotated[float, Key(60.0, "the time limit of each certificate or proof", 0)]
    show_attributes: Annotated[
        Sequence[str],
        Key(
            (),
            "voter attributes to store and show beside each seed; none are by default",
            checked_as=tuple[str, ...],
        ),
    ]
    random_seed: Annotated[int, Key(0, "feeds all randomness", 0)]
    threads: Annotated[int | None, Key(None, "null uses every core; never changes a result", 1)]
    output: Annotated[
        str | os.PathLike[str] | None, Key(None, "the folder to write to", checked_as=Path | None)
    ]


class RunKeys(Keys, total=False):
    budget: Annotated[
        float,
        Key(
            5,
            "the most that the attacker's moves may cost; a seed costs 1 unless it is priced",
            0,
            checked_as=float | int,
        ),
    ]


class AuditKeys(Keys, total=False):
    level: Annotated[float, Key(0.5, "the chance of success at which the race counts as tipped")]
    max_budget: Annotated[
        float | None,
        Key(
            None,
            "the largest budget to try; null buys every move",
            0,
            checked_as=float | int | None,
        ),
    ]
    sensitivity: Annotated[
        Sequence[float],
        Key(
            (0.5, 2.0),
            "audit again with the spreading probabilities times each of these",
            checked_as=tuple[float, ...],
        ),
    ]
    persuasion: Annotated[
        Sequence[float],
        Key(
            (0.5, 0.25),
            "audit again with the chance of yielding times each of these",
            checked_as=tuple[float, ...],
        ),
    ]
    polls: Annotated[
        float | None,
        Key(0.05, "score the audit's plans again under this polling error; null does not", 0),
    ]
    yardsticks: Annotated[
        bool, Key(True, "audit again with no spread, with no known ballots, and with no planning")
    ]
    prover: Annotated[
        str | None,
        Key(
            "auto",
            "the solver asked for a bound on one sample; auto is highs, if there is no certificate",
        ),
    ]


class SweepKeys(RunKeys, AuditKeys, total=False):
    pass


_DECLARED = {name: get_args(hint) for name, hint in SweepKeys.__annotations__.items()}
KEYS: dict[str, Key] = {name: key for name, (_, key) in _DECLARED.items()}
# The type of each key that is not a part.
TYPES = {
    name: key.checked_as or hint for name, (hint, key) in _DECLARED.items() if name not in KINDS
}


def defaults(audit: bool = False) -> tuple[dict[str, str], dict[str, Any]]:
    """The default plugin of each kind, and the other defaults as plain data."""
    values = {}
    for name in (AuditKeys if audit else RunKeys).__annotations__:
        key = KEYS[name]
        values[name] = key.in_audits if audit and key.in_audits is not None else key.default
    return {kind: values.pop(kind) for kind in KINDS}, options.plain(values)


def checked(name: str, given: Any) -> Any:
    """The value of a key that is not a part, as its type."""
    value, least = options.convert(name, given, TYPES[name]), KEYS[name].least
    if value is not None and least is not None and value < least:
        raise SwaylabError(f"{name} must be {least} or more, not {value}.")
    return value


def explanations(audit: bool) -> Iterator[tuple[str, str, str]]:
    """The name, the default as typed and the help of a run's keys, or of what an audit adds."""
    usual = defaults()[1] if audit else {}
    for name, value in defaults(audit)[1].items():
        if name not in usual or value != usual[name]:
            yield name, json.dumps(value, separators=(",", ":")).strip('"'), KEYS[name].help


def entry(name: str, text: str, indent: int) -> str:
    """A name and its explanation, as a line or two of help."""
    first, rest = f"  {name:{indent}}", " " * (indent + 2)
    return textwrap.fill(text, 98, initial_indent=first, subsequent_indent=rest) or first


def explained(keys: type) -> Callable[[Function], Function]:
    """Adds to a function's docstring what each of its keys means."""

    def explain(function: Function) -> Function:
        lines = [inspect.cleandoc(function.__doc__ or ""), ""]
        lines += ["Parts (`swaylab.plugins()` names the plugins):"]
        for kind, base in KINDS.items():
            summary = inspect.cleandoc(base.__doc__ or "").partition("\n")[0]
            lines.append(entry(kind, summary, 14))
        lines += ["", "Other keys, with their defaults (null is None):"]
        order = (False, True) if keys is AuditKeys else (True, False)  # the later one holds
        known = {row[0]: row for audit in order for row in explanations(audit)}
        for name, default, text in (known[x] for x in keys.__annotations__ if x in known):
            lines.append(entry(f"{name}={default}", text, 24))
        function.__doc__ = "\n".join(lines)
        return function

    return explain
