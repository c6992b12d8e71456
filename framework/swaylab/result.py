"""What a run returns and writes."""

from __future__ import annotations

import json
import math
import os
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from statistics import NormalDist
from typing import Any, ClassVar, Self

from swaylab.arrays import Array
from swaylab.errors import SwaylabError

FORMAT = 1
_Z = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Estimate:
    """A mean with its 95% interval."""

    mean: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        spec = spec or ".4g"
        return f"{self.mean:{spec}} ({self.low:{spec}} to {self.high:{spec}})"


def mean_of(values: Array) -> Estimate:
    """Student's interval for the mean of two or more independent values."""
    from scipy.special import stdtrit

    mean = float(values.mean())
    half = float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1)) / math.sqrt(len(values))
    return Estimate(mean, mean - half, mean + half)


def share_of(successes: Array) -> Estimate:
    """Wilson's interval for a probability."""
    count, share = len(successes), float(successes.mean())
    pull = _Z**2 / count
    center = (share + pull / 2) / (1 + pull)
    half = _Z * math.sqrt(share * (1 - share) / count + pull / (4 * count)) / (1 + pull)
    return Estimate(share, center - half if share > 0 else 0.0, center + half if share < 1 else 1.0)


def mov_of(gains: Array) -> Estimate | None:
    """The mean margin gained. None under a rule without scores, whose gains are NaN."""
    return None if math.isnan(gains[0]) else mean_of(gains)


class Record(Mapping[str, Any]):
    """A read-only mapping whose keys are also attributes: `result.sample.value`."""

    def __init__(self, items: Mapping[str, Any]) -> None:
        self.__dict__["_items"] = {
            # Under "scores" are candidates' names, which might be "mean", "low" and "high".
            key: Record(value) if key == "scores" and value else _frozen(value)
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

    notes: tuple[str, ...]
    network: Record
    election: Record
    seconds: Record
    config: Record
    inputs: Record
    versions: Record

    def __post_init__(self) -> None:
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
        write_atomically(path, text + "\n", keep_old=True)
        return path

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read the file, or the one in that folder."""
        file = Path(path) / cls.FILE if Path(path).is_dir() else Path(path)
        try:
            data = json.loads(file.read_bytes())
        except (OSError, ValueError) as error:
            raise SwaylabError(f"Cannot read {file}: {error}") from None
        version = data.get("format") if isinstance(data, dict) else None
        if isinstance(version, int) and version > FORMAT:
            raise SwaylabError(f"{file} has format {version}. Upgrade swaylab to read it.")
        try:
            return cls(**{item.name: data[item.name] for item in fields(cls) if item.name in data})
        except TypeError:
            raise SwaylabError(f"{file} is not a {cls.FILE} of swaylab.") from None


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Stored):
    """A plan and its score on the holdout. The fields are the keys of result.json."""

    FILE: ClassVar[str] = "result.json"

    seeds: tuple[str, ...]
    mov: Estimate | None
    pov: Estimate
    value: Estimate
    sample: Record
    holdout: Record
    guarantee: Record | None = None
    defense: Record | None = None
    figures: Record | None = None

    def __repr__(self) -> str:
        margin = f"mov={self.mov}, " if self.mov else ""
        return f"Result({len(self.seeds)} seeds, {margin}pov={self.pov:.3f})"


def write_atomically(path: Path, text: str, *, keep_old: bool = False) -> None:
    """Write all of `text` or nothing. With `keep_old`, an older file becomes NAME.1.json, …"""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as folder:
            draft = Path(folder) / "draft"
            with draft.open("w", encoding="utf-8", newline="") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            if keep_old and path.exists():
                path.rename(next_backup(path))
            draft.replace(path)
    except OSError as error:
        raise SwaylabError(
            f"Cannot write {path}: {error.strerror}. Choose another output."
        ) from None


def next_backup(path: Path) -> Path:
    number = 1
    while (backup := path.with_suffix(f".{number}{path.suffix}")).exists():
        number += 1
    return backup


def check_writable(folder: Path) -> None:
    """Fail before the work, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise SwaylabError(
            f"Cannot write to {folder}: {error.strerror}. Choose another output."
        ) from None
