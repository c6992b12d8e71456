"""What results and audits share: a read-only record, and its JSON file."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, ClassVar, Self

from swaylab.model.estimates import Estimate
from swaylab.store.outputs import without_outputs
from swaylab.store.shapes import CONFIG, FORMAT, NUMBER, check, read, refuse, shape_of, shaped
from swaylab.support.files import retire_page, write_atomically

_BY_CANDIDATE = (
    "scores",
    "before",
    "after",
    "by_round",
)  # no estimates, though one may be called "mean"
_SEEDS = {"verb": "pick", "noun": "seed", "plural": "seeds", "priced": False, "sources": ()}
_LEVER = {"verb": str, "noun": str, "plural": str, "priced": bool, "sources": [str]}
_SUPPORT = {"scores": {"*": float}, "by_round": {"*": [float]}}
_TALK = {"rounds": [int], "scenarios": int, "without": _SUPPORT, "attacked": _SUPPORT}
_ELECTION = {
    **{"target": str, "scores": {"*": float}, "scores_are": str, "direction": str},
    **{"margin": NUMBER, "success": bool, "ballots": float, "persuadable": float},
    **{"winners?": [str], "drawn?": [str], "empty_seats?": int, "coalition?": [str]},
}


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
class Stored:
    """What results and audits share: their provenance, and a JSON file of the same shape."""

    FILE: ClassVar[str]

    notes: tuple[str, ...] = field(metadata=shaped([str]))
    network: Record = field(metadata=shaped({"voters": int, "arcs": int}))
    election: Record = field(metadata=shaped(_ELECTION))
    seconds: Record = field(metadata=shaped({"*": float}))
    config: Record = field(metadata=shaped(CONFIG))
    inputs: Record = field(metadata=shaped({"*": str}))
    versions: Record = field(metadata=shaped({"*": str}))
    lever: Record = field(default_factory=lambda: Record(_SEEDS), metadata=shaped(_LEVER))
    rival: Record | None = field(
        default=None, metadata=shaped(({"seeds": [str], "message": str}, None))
    )
    talk: Record | None = field(default=None, metadata=shaped((_TALK, None)))
    """Under opinion dynamics: the count after the talk and by round, `without` and `attacked`."""
    interrupted: bool = field(default=False, metadata=shaped(bool))
    exhausted: bool = field(default=False, metadata=shaped(bool))
    """Whether the solver ran out of effort, so that more might find a stronger attack."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "config", without_outputs(self.config))
        for item in fields(self):
            object.__setattr__(self, item.name, _frozen(getattr(self, item.name)))

    def to_dict(self) -> dict[str, Any]:
        """The content of the file, as plain data."""
        shared = {item.name for item in fields(Stored)}
        names = sorted((item.name for item in fields(self)), key=lambda name: name in shared)
        return {"format": FORMAT} | {name: _thawed(getattr(self, name)) for name in names}

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the file into `folder`. One already there is kept under a numbered name."""
        path = Path(folder) / self.FILE
        text = json.dumps(self.to_dict(), indent=1, ensure_ascii=False, allow_nan=False)
        retire_page(path.parent)
        write_atomically(path, text + "\n", keep_old=True)
        return path

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read the file, or the one in that folder."""
        file = Path(path) / cls.FILE if Path(path).is_dir() else Path(path)
        check(data := read(file), shape_of(cls), cls.FILE, file)
        refuse(cls._disagreements(data), cls.FILE, file)
        data = cls._migrated(data)
        return cls(**{item.name: data[item.name] for item in fields(cls) if item.name in data})

    @staticmethod
    def _migrated(data: dict[str, Any]) -> dict[str, Any]:
        """The content of a file, with the keys that an earlier release did not write."""
        return data

    @staticmethod
    def _disagreements(data: dict[str, Any]) -> Iterator[str]:
        """The ways in which fields that each have their shape do not fit together."""
        talk, names = data.get("talk") or {}, data["election"]["scores"].keys()
        for side in (talk["without"], talk["attacked"]) if talk else ():
            lengths = {len(talk["rounds"]), *map(len, side["by_round"].values())}
            if not side["scores"].keys() == side["by_round"].keys() == names or len(lengths) > 1:
                yield "talk lacks a candidate or a round"
