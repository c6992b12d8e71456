"""The shapes of the stored files, so that a damaged one is refused by name and not half read.

A dict gives an object's keys: `key?` may be absent, `*` stands for every key, and others are let
through. A list gives the shape of each item, a set the texts allowed, and `(shape, None)` allows
null. Keys that came after the first release are optional.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from swaylab.support.errors import SwaylabError

FORMAT = 1
_WORDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}
_NUMBER = float, None
_ESTIMATE = {"mean": float, "low": float, "high": float}
_PARTS = "network weights preferences diffusion attack rule objective solver defense lever? rival?"
_CONFIG = {kind: {"plugin": str} for kind in _PARTS.split()} | {
    "holdout": (int, None),
    "random_seed": int,
}
_STATUSES = {"optimal", "time_limit", "interrupted", "heuristic"}
_MOVES = {"moves?": ([{}], None), "cost?": _NUMBER}
_STORED = {
    "notes": [str],
    "network": {"voters": int, "arcs": int},
    "election": {
        **{"target": str, "scores": {"*": float}, "scores_are": str, "direction": str},
        **{"margin": _NUMBER, "success": bool, "ballots": float, "persuadable": float},
    },
    "seconds": {"*": float},
    "config": _CONFIG,
    "inputs": {"*": str},
    "versions": {"*": str},
    "lever?": {"verb": str, "noun": str, "plural": str, "priced": bool, "sources": [str]},
    "rival?": ({"seeds": [str], "message": str}, None),
    "interrupted?": bool,
}
_POINT = {"mov": (_ESTIMATE, None), "pov": _ESTIMATE}
_SCORED = {"seeds": [str], "value": _ESTIMATE, **_POINT, **_MOVES}
_MAP = {"ids": [str], "chances": [float], "tails": [int], "heads": [int]}
_COLORS = {
    **{"rival?": ([float], None), "warning?": ([float], None), "choices?": [str]},
    "attributes?": [{"name": str, "values": [str]}],
}
_RESULT = {
    **_SCORED,
    **_STORED,
    "config": {**_CONFIG, "budget": float},
    "sample": {"value": float, "bound": _NUMBER, "status": _STATUSES, "scenarios": int},
    "holdout": {
        **{"scenarios": int, "persuaded": _ESTIMATE, "scores": ({"*": float}, None)},
        "margins": ({"values": [float], "counts": [int]}, None),
    },
    "guarantee?": ({"text": str}, None),
    "defense?": ({"protected": [str], "without": _SCORED, "reduction": _ESTIMATE}, None),
    "figures?": (
        {"scenarios": int, "curve": [{"seeds": int, **_POINT}], "map": _MAP | _COLORS},
        None,
    ),
    "baseline?": ({"margin": (_ESTIMATE, None), "pov": _ESTIMATE}, None),
    "districts?": ([{"name": str, "before": {"*": float}, "after": {"*": float}}], None),
    "certificate?": ({"confidence": float, "upper": float, "lead": _NUMBER, "text": str}, None),
}
_FINDING = {
    **{"tipping_budget": _NUMBER, "seeds": ([str], None), "pov": (_ESTIMATE, None), **_MOVES},
    **{"everyone_succeeds": bool, "impossible": bool, "curve": [{"budget": float, **_POINT}]},
}
_BOUNDED = {**_FINDING, "lower_bound": ({"seeds": float, "scenarios": int}, None)}
_AUDIT = {
    "level": float,
    **_BOUNDED,
    **_STORED,
    "sensitivity": [{"factor": float, "notes": [str], **_FINDING}],
    "defense": ({"protected": [str], "without": _BOUNDED}, None),
    "findings": [str],
    "certified?": ({"confidence": float, "seeds": _NUMBER, "on_average": _NUMBER}, None),
}
_SWEEP = {
    "format": int,
    "report": {},
    "jobs": [
        {"id": str, "config": {}, "inputs": {"*": str}, "fault?": (str, None), "audit?": bool}
    ],
}
_SHAPES = {"result.json": _RESULT, "audit.json": _AUDIT, "sweep.json": _SWEEP}


def read(file: Path, advice: str = "") -> Any:
    """The content of a JSON file of swaylab, unless it is from a later release."""

    def refuse(word: str) -> None:
        raise ValueError(f"it holds {word}")

    try:
        data = json.loads(file.read_bytes(), parse_constant=refuse)
    except (OSError, ValueError, RecursionError) as error:
        raise SwaylabError(f"Cannot read {file}: {error}.{advice}") from None
    version = data.get("format") if isinstance(data, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise SwaylabError(f"{file} has format {version}. Upgrade swaylab to read it.")
    return data


def check(data: Any, name: str, file: Path, advice: str = "") -> None:
    """Refuse the content of a file that should be a result.json, an audit.json or a sweep.json."""
    misfit = next(_misfits(data, _SHAPES[name], ""), None)
    if not misfit and name == "result.json":
        misfit = next(_disagreements(data), None)
    if misfit:
        raise SwaylabError(f"{file} is not a {name} of swaylab: {misfit}.{advice}")


def _disagreements(result: dict[str, Any]) -> Iterator[str]:
    holdout, figures = result["holdout"], result.get("figures")
    if holdout["scores"] and holdout["scores"].keys() != result["election"]["scores"].keys():
        yield "holdout.scores and election.scores name different candidates"
    margins = holdout["margins"]
    values, counts = (margins["values"], margins["counts"]) if margins else ((), ())
    if len(values) != len(counts):
        yield "the lists of holdout.margins differ in length"
    if figures:
        ids, chances, tails, heads = (figures["map"][key] for key in _MAP)
        inside = all(0 <= voter < len(ids) for voter in (*tails, *heads))
        if not inside or (len(ids), len(tails)) != (len(chances), len(heads)):
            yield "the lists of figures.map do not fit each other"


def _misfits(value: Any, shape: Any, place: str) -> Iterator[str]:
    """Each way in which the value is not of that shape, in words."""
    if isinstance(shape, tuple):
        if value is not None:
            yield from _misfits(value, shape[0], place)
    elif isinstance(shape, dict) and isinstance(value, dict):
        for name, inner in shape.items():
            for key in value if name == "*" else [name.rstrip("?")]:
                where = f"{place}.{key}" if place else key
                if key in value:
                    yield from _misfits(value[key], inner, where)
                elif not name.endswith("?"):
                    yield f"it lacks {where}"
    elif isinstance(shape, list) and isinstance(value, list):
        for at, item in enumerate(value):
            yield from _misfits(item, shape[0], f"{place}[{at}]")
    elif isinstance(shape, set):
        if not isinstance(value, str) or value not in shape:
            yield f"{place} should be one of {', '.join(sorted(shape))}"
    elif isinstance(shape, dict | list):
        yield f"{place or 'it'} should be {'a list' if isinstance(shape, list) else 'an object'}"
    elif not (type(value) is shape or (shape, type(value)) == (float, int)):
        yield f"{place} should be {_WORDS[shape]}"
