"""Bounds on what a file may hold or declare, well above real use."""

from __future__ import annotations

from swaylab import SwaylabError

BYTES = 2_000_000_000  # below 2**31, so that int32 can index any text
EXPANSION = 200  # how many times its own size a file may unpack to,
ANY_EXPANSION = 64_000_000  # unless it stays below this many bytes
VOTERS = 20_000_000
BALLOTS = 1_000_000_000  # PrefLib's are counted and never held one by one
CANDIDATES = 1000
COLUMNS = 20_000
SHEET_CELLS = 50_000_000
OPTIONS = {"columns": COLUMNS} | dict.fromkeys(
    ("title", "skip", "blank", "relation", "candidates"), 1000
)


def is_count(text: str) -> bool:
    return text.isascii() and text.isdigit()


def count(text: str, what: str, most: int, where: str) -> int:
    """A number that a file declares, checked before anything of that size is built."""
    if not is_count(text):
        raise SwaylabError(f"{where}: expected the number of {what}, and found '{text[:40]}'.")
    if len(text) > 30 or int(text) > most:
        raise SwaylabError(f"{where}: {text[:30]} {what} are more than the limit of {most:,}.")
    return int(text)
