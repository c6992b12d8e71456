"""The values that edges carry. They stay text until a weighting asks for them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from swaylab import Array, SwaylabError
from swaylab_plugins.files.table import number
from swaylab_plugins.files.text import spelling

Texts = Callable[[], Sequence[str]]


class Columns(Mapping[str, Array]):
    """float[edges] by name, in any case. A missing value is NaN."""

    def __init__(self, texts: Mapping[str, Texts], where: Callable[[int], str]) -> None:
        self._texts, self._where = texts, where
        self._parsed: dict[str, Array] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._texts)

    def __len__(self) -> int:
        return len(self._texts)

    def __contains__(self, name: object) -> bool:
        return spelling(str(name), self._texts) is not None

    def __getitem__(self, name: str) -> Array:
        known = spelling(name, self._texts)
        if known is None:
            raise KeyError(name)
        if known not in self._parsed:
            self._parsed[known] = self._parse(known)
        return self._parsed[known]

    def _parse(self, name: str) -> Array:
        texts = self._texts[name]()
        values = [number(text) if text else np.nan for text in texts]
        if None in values:
            edge = values.index(None)
            raise SwaylabError(
                f"{self._where(edge)}: '{name}' is '{texts[edge]}', which is not a number. "
                "Mend it, or choose another column with weights.name."
            )
        return np.array(values, float)


def by_name(records: Sequence[Mapping[Any, Any]]) -> dict[str, Texts]:
    """Records of attributes, one a node or an edge, as a column for each name."""
    names = dict.fromkeys(name for record in records for name in record)
    return {str(name): partial(_column, records, name) for name in names}


def _column(records: Sequence[Mapping[Any, Any]], name: object) -> list[str]:
    return [as_text(record.get(name)) for record in records]


def as_text(value: object) -> str:
    missing = value is None or (isinstance(value, float) and np.isnan(value))
    return "" if missing else str(value)
