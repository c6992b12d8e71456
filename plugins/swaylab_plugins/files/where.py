"""The one filter of rows, for every table: conditions such as office=Mayor and votes>0."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Container, Mapping
from unicodedata import normalize

import numpy as np

from swaylab import Array, Context, SwaylabError
from swaylab_plugins.files.counts import read_numbers
from swaylab_plugins.files.options import Options
from swaylab_plugins.files.table import Column, Table, amount, number, shown
from swaylab_plugins.files.text import EMPTY, pick, plain

_ORDERS = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_CONDITION = re.compile(r"""(.+?)\s*(?:(!=|[<>]=?|=)=?\s*(['"]?)(.*)\3)?""", re.S)


def kept(
    columns: Mapping[str, Column],
    size: int,
    where: Callable[[int], str],
    options: Options,
    context: Context,
    option: str = "where",
) -> Array:
    """bool[size]: the rows that meet every condition of `options.where`."""
    rows, key = np.ones(size, bool), f"{options.kind}.{option}"
    parsed = [(text, *_parts(text, columns)) for text in options.conditions]
    # Comparisons come last, so that only the rows that are left need to hold numbers.
    for text, name, sign, value in sorted(parsed, key=lambda part: part[2] not in ("=", "!=")):
        words, codes = pick(columns, name, f"column for {key}:")()
        if sign in ("=", "!="):
            meets = _equal(words, value)
            if not meets.any() and sign == "=":
                raise SwaylabError(
                    f"{key}: no row has '{value}' in '{name}', which holds {shown(words, 20)}."
                )
            if not meets.any():
                context.note(f"No row is left out by the condition {text} of {key}.")
            rows &= (meets == (sign == "="))[codes]
            continue
        if (bound := number(value) if sign else 0) is None:
            raise SwaylabError(f"{key}: '{text}' needs a number after {sign}.")

        def first(code: int, codes: Array = codes, rows: Array = rows) -> str:
            return where(int(np.argmax(rows & (codes == code))))

        used, blanks = np.bincount(codes[rows], minlength=len(words)), set(options.blanks)
        words = [w if n and w not in blanks else "" for w, n in zip(words, used, strict=True)]
        values = (
            read_numbers(words, options, first) if sign else np.array([*map(amount, words)], float)
        )
        for code in np.flatnonzero(np.isnan(values)).tolist():
            if words[code] and (sign or EMPTY.fullmatch(words[code])):
                raise SwaylabError(
                    f"{first(code)}: '{name}' is '{words[code]}', and {key} needs a number. To "
                    f"leave out such rows, set {options.say_blank(words[code])}."
                )
        rows &= _ORDERS.get(sign, operator.ne)(values, bound)[codes]
    if parsed and size and not rows.any():
        raise SwaylabError(f"{key} leaves no row. A row must meet every condition.")
    if parsed:
        context.note(f"Left out {size - rows.sum():,} of {size:,} rows by {key}.")
    return rows


def is_flag(text: str) -> bool:
    """Whether a condition is a bare column name."""
    return not _parts(text, {})[1]


def fixed(body: Table, options: Options) -> list[int]:
    """The columns that the conditions leave with one value."""
    parts = (_parts(text, body.names) for text in options.conditions)
    return [body.find(name, f"{options.kind}.where") for name, sign, _ in parts if sign == "="]


def _parts(text: str, columns: Container[str]) -> tuple[str, str, str]:
    """The column, the sign and the value."""
    match = None if text in columns else _CONDITION.fullmatch(plain(text).strip())
    return (match[1], match[2] or "", match[4] or "") if match else (text, "", "")


def _equal(words: list[str], value: str) -> Array:
    """The cells with this text in any case or, if there are none, with this number."""

    def form(text: str) -> str:
        return " ".join(normalize("NFKC", text).casefold().split()).removesuffix(".0").rstrip(".")

    wanted, size = form(value), number(value)
    same = np.array([form(word) == wanted for word in words], bool)
    return (
        same if same.any() or size is None else np.array([number(w) == size for w in words], bool)
    )
