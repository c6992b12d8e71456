"""What results, audits and fits share: a read-only record, and its JSON file."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Annotated, Any, ClassVar, NotRequired, Self

from swaylab.model.estimates import Estimate
from swaylab.store import migration, schema
from swaylab.store.outputs import without_outputs
from swaylab.store.paths import located, portable
from swaylab.store.schema import FORMAT, keys
from swaylab.support.files import retire_page, write_atomically

_BY_CANDIDATE = (
    "scores",
    "before",
    "after",
    "by_round",
)  # no estimates, though one may be called "mean"
Scores = dict[str, float]
Object = dict[str, Any]
POINT: dict[str, Any] = {"mov": Estimate | None, "pov": Estimate}
_ATTRIBUTE: Any = keys(name=str, value=str)
_ADDED: Any = keys({"ties": int, "attributes": list[_ATTRIBUTE]}, mov=Estimate | None, pov=float)
CONTRIBUTIONS: Any = list[_ADDED] | None
_PART = keys(plugin=str)
_KINDS = "network weights preferences diffusion attack rule objective solver defense"
_LEVER = keys(verb=str, noun=str, plural=str, priced=bool, sources=list[str])
_SUPPORT = keys(scores=Scores, by_round=dict[str, list[float]])
_MADE: Any = keys(step=int, count=int)
_TIMELINE = keys(scenarios=int, steps=list[int], reached=dict[str, list[float]], moves=list[_MADE])
_DETECTION = keys(chance=Estimate, step=Estimate | None, by_step=list[float])
_ATTACK: Any = keys(chance=float, moves=list[Object])
_DEFENSE: Any = keys(chance=float, voters=list[str])
_OPEN = keys(value=Estimate, voters=list[str]) | None
_GAME = keys(
    {"value": Estimate, "in_the_open": _OPEN, "budget": float},
    **{"role": str, "gap": float, "exhausted": bool, "interrupted": bool},
    **{"attacker": list[_ATTACK], "defender": list[_DEFENSE]},
)
_TALK = keys(rounds=list[int], scenarios=int, without=_SUPPORT, attacked=_SUPPORT)
_ELECTION = keys(
    dict.fromkeys(["winners", "drawn"], list[str] | None)
    | {"empty_seats": int | None, "coalition": list[str]},
    **{"target": str, "scores": Scores, "scores_are": str, "direction": str},
    **{"margin": float | None, "success": bool, "ballots": float, "persuadable": float},
)


def config_keys(**more: Any) -> Any:
    """The type of a stored config."""
    later = dict.fromkeys(
        ["lever", "rival", "reaction", "uncertainty", "knowledge", "evidence"], _PART
    )
    parts = dict.fromkeys(_KINDS.split(), _PART)
    return keys(later, **parts, holdout=int | None, random_seed=int, **more)


class Record(Mapping[str, Any]):
    """A read-only mapping whose keys are also attributes: `result.sample.value`."""

    def __init__(self, items: Mapping[str, Any]) -> None:
        self.__dict__["_items"] = {
            key: Record(value)
            if key in _BY_CANDIDATE and isinstance(value, Mapping)
            else _frozen(value)
            for key, value in items.items()
        }

    def __getitem__(self, key: str) -> Any:
        return self.__dict__["_items"][key]

    def __iter__(self) -> Iterator[str]:
        return map(str, self.__dict__["_items"])

    def __len__(self) -> int:
        return len(self.__dict__["_items"])

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(key) from None

    def __setattr__(self, key: str, value: Any) -> None:
        raise AttributeError("A result cannot be changed.")

    def __repr__(self) -> str:
        return repr(self.__dict__["_items"])


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        if value.keys() == {"mean", "low", "high"}:
            return Estimate(**value)
        return Record(value)
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def _thawed(value: Any) -> Any:
    if isinstance(value, Estimate):
        return asdict(value)
    if isinstance(value, Mapping):
        return {key: _thawed(item) for key, item in value.items()}
    return list(map(_thawed, value)) if isinstance(value, tuple) else value


@dataclass(frozen=True, kw_only=True, repr=False)
class Filed:
    """What results, audits and fits share: their provenance, and a JSON file of the same shape."""

    FILE: ClassVar[str]

    notes: tuple[str, ...]
    network: Annotated[Record, keys(voters=int, arcs=int)]
    seconds: Annotated[Record, dict[str, float]]
    config: Annotated[Record, config_keys()]
    inputs: Annotated[Record, dict[str, str]]
    versions: Annotated[Record, dict[str, str]]
    plugins: tuple[str, ...] = ()
    """The files and modules that the key `plugins` loaded. They are no part of `config`, so that
    nothing which is stored can have code loaded."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "config", without_outputs(self.config))
        for item in fields(self):
            object.__setattr__(self, item.name, _frozen(getattr(self, item.name)))

    def to_dict(self) -> dict[str, Any]:
        """The content of the file, as plain data."""
        names = sorted(schema.names(type(self)), key=schema.names(Stored).__contains__)
        return {"format": FORMAT} | {name: _thawed(getattr(self, name)) for name in names}

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the file into `folder`. One already there is kept under a numbered name."""
        path = Path(folder) / self.FILE
        data = portable(self.to_dict(), self.inputs, path.parent)
        text = json.dumps(data, indent=1, ensure_ascii=False, allow_nan=False)
        retire_page(path.parent)
        write_atomically(path, text + "\n", keep_old=True)
        return path

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read the file, or the one in that folder."""
        file = Path(path) / cls.FILE if Path(path).is_dir() else Path(path)
        data = schema.checked(file, schema.of_fields(cls), cls.FILE)  # type: ignore[arg-type]
        for fault in cls._disagreements(data):
            raise schema.damaged(file, cls.FILE, fault)
        migration.migrate(data, cls.FILE)
        data = located(data, data["inputs"], file.parent)
        return cls(**{name: data[name] for name in schema.names(cls) if name in data})

    @staticmethod
    def _disagreements(data: dict[str, Any]) -> Iterator[str]:
        """The ways in which fields that each have their type do not fit together."""
        return iter(())


@dataclass(frozen=True, kw_only=True, repr=False)
class Stored(Filed):
    """What results and audits share."""

    election: Annotated[Record, _ELECTION]
    lever: Annotated[Record, NotRequired[_LEVER]]
    rival: Annotated[Record | None, keys(seeds=list[str], message=str) | None] = None
    talk: Annotated[Record | None, _TALK | None] = None
    """Under opinion dynamics: the count after the talk and by round, `without` and `attacked`."""
    timeline: Annotated[Record | None, _TIMELINE | None] = None
    """Where time matters to a message: the mean voters `reached` by each side after the `steps`."""
    detection: Annotated[Record | None, _DETECTION | None] = None
    """Where a reaction watches for the attack: the `chance` that it is detected, the mean `step` if
    it is, and the chance `by_step` of the timeline."""
    game: Annotated[Record | None, _GAME | None] = None
    """Where both sides mix: the `attacker`'s and the `defender`'s plans with their chances, and the
    `gap`. A run adds its `value`, and that `in_the_open`; an audit, the `budget` played."""
    interrupted: bool = False
    exhausted: bool = False
    """Whether the solver ran out of effort, so that more might find a stronger attack."""

    @staticmethod
    def _disagreements(data: dict[str, Any]) -> Iterator[str]:
        talk, names = data.get("talk") or {}, data["election"]["scores"].keys()
        for side in (talk["without"], talk["attacked"]) if talk else ():
            lengths = {len(talk["rounds"]), *map(len, side["by_round"].values())}
            if not side["scores"].keys() == side["by_round"].keys() == names or len(lengths) > 1:
                yield "talk lacks a candidate or a round"
        if line := data.get("timeline"):
            curves = [*line["reached"].values(), (data.get("detection") or {}).get("by_step")]
            if any(curve is not None and len(curve) != len(line["steps"]) for curve in curves):
                yield "timeline or detection lacks a step"
