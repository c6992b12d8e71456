"""Finds a ranking or a tie that is written as one name, as in ABC, A-B-C or A/B."""

from __future__ import annotations

import re
from collections import Counter
from string import ascii_uppercase

_JOINT = re.compile(r"\s(?:and|or|then)\s|[-–—\s/\\&+_:]+")


def find(words: list[str], lone: bool) -> str | None:
    """The first word that seems to hold several names. `lone`: no ballot has a second choice."""
    parts = {word: [part for part in _JOINT.split(word) if part] for word in words}
    for word, own in parts.items():
        known = [part in parts and part != word for part in own]
        if any(known) and (all(known) or re.search("[/&+].", word)):
            return word
        # After Z, lettered candidates go on as AA, AB, …
        if len(words) <= 26 and len(word) > 1 and word.isalpha() and {*word} <= parts.keys():
            return word
    return (_spaced(parts) or _glued(words)) if lone else None


def _spaced(parts: dict[str, list[str]]) -> str | None:
    """Rankings use the same few parts again and again. Most names have a part of their own."""
    uses = Counter(part for own in parts.values() for part in set(own))
    long = [word for word, own in parts.items() if len(own) > 1]
    reused = [word for word in long if all(uses[part] > 1 for part in parts[word])]
    letters = "".join(uses)
    if long and len(letters) == len(uses) and (letters.isalpha() or letters.isdigit()):
        return long[0]
    return reused[0] if 4 * len(reused) > 3 * len(long) else None


def _glued(words: list[str]) -> str | None:
    """Unlike acronyms, rankings of letters are anagrams, or draw on a short alphabet."""
    long = [word for word in words if len(word) > 1]
    if not long or any(len({*word}) < len(word) for word in words):
        return None
    text = "".join(words)
    alphabet = "".join(sorted({*text.upper()}))
    short = ascii_uppercase.startswith(alphabet) or len(words) > len(alphabet)
    lettered = text.isalpha() and (text.isupper() or text.islower())
    anagrams = sum(count for count in Counter(map(frozenset, long)).values() if count > 1)
    return long[0] if (lettered and short) or 4 * anagrams > 3 * len(words) else None
