"""Any text file as clean UTF-8, so that no reader meets a second encoding or line ending."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import TypeVar

from swaylab import Context, SwaylabError, unknown
from swaylab_plugins.files import limits
from swaylab_plugins.files.source import Source

Value = TypeVar("Value")
# What programs put in a cell to say that it is empty, and what people answer in place of a name.
EMPTY = re.compile(
    r"n/?a|<na>|nan|null|none|nil|blank|missing|skip(ped)?|abstain|\\n"
    r"|[-–—.?_]+|0|-\d+|#[a-z/0]+[!?]?",
    re.I,
)
_CONTROLS = bytes([*range(9), *range(14, 32)])
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060]")
_WIDE_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")


def decode(source: Source, encoding: str | None, kind: str, context: Context) -> bytes:
    """UTF-8 in which every line ends with a line feed. `kind` prefixes options in messages."""
    name, data = source.name, source.data
    codec: str = json.detect_encoding(data)  # which of UTF-8, UTF-16 and UTF-32, for any text
    codec = encoding if encoding and codec == "utf-8" else codec
    if codec != "utf-8" or not data.isascii():
        try:
            text = data.decode(codec)
        except (LookupError, UnicodeError) as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            option = f", or name its code page, as in {kind}.encoding=cp1252 for Western Windows"
            raise SwaylabError(
                f"{name}, line {line}: this is not '{codec}', but other text or binary data. "
                f"Save all of the file as UTF-8{f'{option} (or cp1251, gbk, …)' * bool(kind)}."
            ) from None
        text = re.sub("[\x85\u2028\u2029]", "\n", text.replace("\ufeff", ""))
        if (tidied := plain(text)) != text:
            context.note(f"{name}: composed accents, and evened out special or invisible spaces.")
        data = tidied.encode(errors="replace")
    data = data.rstrip(b"\x1a")  # the end-of-file mark of DOS
    if found := [at for control in _CONTROLS if (at := data.find(control)) >= 0]:
        raise SwaylabError(
            f"{name}, line {data.count(10, 0, min(found)) + 1}: this holds control characters or "
            "binary data. Export the file as plain text."
        )
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data or data.isspace():
        raise SwaylabError(f"{name} is empty.")
    if len(data) > limits.BYTES:
        raise SwaylabError(f"{name} is larger than the limit of {limits.BYTES:,} bytes.")
    return data if data.endswith(b"\n") else data + b"\n"


def plain(text: str) -> str:
    """Text in which names that look the same are the same."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _WIDE_SPACE.sub(" ", _INVISIBLE.sub("", text)))


def key(name: str) -> str:
    """A header without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def spelling(name: str, names: Iterable[str]) -> str | None:
    """The one of `names` that is `name`, exactly or else but for case and spaces."""
    known = list(names)
    if name in known:
        return name
    alike = [other for other in known if key(other) == key(name)]
    return alike[0] if len(alike) == 1 else None


def pick(named: Mapping[str, Value], name: str, what: str = "node attribute") -> Value:
    """The entry that an option names, in any case."""
    if (known := spelling(name, named)) is None:
        raise unknown(what, name, named)
    return named[known]


def as_text(value: object) -> str:
    """A value from a sheet or a table as its author saw it: 7 and never 7.0, and empty for NaN."""
    if isinstance(value, float):
        if value % 1 == 0:  # from 1e15 on its last digits are lost, and should not be made up
            return str(int(value)) if abs(value) < 1e15 else f"{value:e}"
        return str(value) if value == value else ""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bytes):  # some programs store a Parquet file's text so
        value = value.decode(errors="backslashreplace")
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    text = str(value).upper() if isinstance(value, bool) else str(value)
    return text if text.isprintable() else re.sub(r"[\x00-\x1f]+", " ", text)
