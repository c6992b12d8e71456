"""Reads a voter attribute that an option names, and names the voter who has no fit value."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError, unknown

Attributes = Mapping[str, Sequence[str]]
_YES, _NO = ("true", "1", "1.0", "yes"), ("false", "0", "0.0", "no")


def texts(ids: Sequence[str], known: Attributes, name: str, key: str, needed: ArrayLike) -> Array:
    if name not in known:
        hint = "" if known else " A table of voters, given as network.nodes, supplies them."
        raise SwaylabError(f"{unknown(f'voter attribute in {key}', name, known)}{hint}")
    values = np.array([text.strip() for text in known[name]], object)
    for voter in np.flatnonzero((values == "") & np.asarray(needed))[:1]:
        raise SwaylabError(f"Voter '{ids[voter]}' has no '{name}', which {key} needs.")
    return values


def numbers(
    ids: Sequence[str], known: Attributes, given: float | str, key: str, needed: ArrayLike
) -> Array:
    if given not in known and not np.isnan(_number(given)):
        return np.broadcast_to(_number(given), len(ids))
    words = texts(ids, known, str(given), key, needed)
    values = np.fromiter(map(_number, words), float, len(ids))
    for voter in np.flatnonzero(np.isnan(values) & np.asarray(needed))[:1]:
        raise SwaylabError(
            f"The '{given}' of voter '{ids[voter]}' is '{words[voter]}', and {key} needs a number."
        )
    return values


def marks(ids: Sequence[str], known: Attributes, name: str, key: str) -> Array:
    words = np.char.lower(texts(ids, known, name, key, True).astype(str))
    for voter in np.flatnonzero(~np.isin(words, _YES + _NO))[:1]:
        raise SwaylabError(
            f"The '{name}' of voter '{ids[voter]}' is '{words[voter]}', and {key} needs true, "
            "false, 1 or 0."
        )
    return np.isin(words, _YES)


def _number(text: float | str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
