"""Any text file as clean UTF-8, so that no reader meets a second encoding or line ending."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import TypeVar

from swaylab import Context, SwaylabError, unknown
from swaylab_plugins.files import limits
from swaylab_plugins.files.source import Source

Value = TypeVar("Value")
_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["'](?!utf)([\w-]+)""", re.I)
_CONTROLS = bytes([*range(9), *range(14, 32)])
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060]")
_WIDE_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")


def decode(source: Source, encoding: str | None, kind: str, context: Context) -> bytes:
    """UTF-8 in which every line ends with a line feed. `kind` prefixes options in messages."""
    name, data = source.name, source.data
    if source.is_workbook:
        raise SwaylabError(f"{name} is a workbook, where a text file is needed.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise SwaylabError(f"{name} is an old or encrypted workbook. Save it as .xlsx or CSV.")
    if encoding or not data.isascii() or b"\0" in data[:4]:
        data = _tidy(_text(source, encoding, kind, context), name, context).encode(errors="replace")
    data = data.rstrip(b"\x1a")  # the end-of-file mark of DOS
    _refuse_binary(data, name)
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


def _text(source: Source, encoding: str | None, kind: str, context: Context) -> str:
    name, data = source.name, source.data
    marked = (meaning for mark, meaning in _MARKS.items() if data.startswith(mark))
    encoding = next(marked, None) or encoding or _unmarked_utf16(data)
    if encoding is None:
        try:
            return data.decode()
        except UnicodeDecodeError as error:
            encoding = _legacy(source, error.start, kind, context)
    try:
        return data.decode(encoding)
    except LookupError:
        raise SwaylabError(
            f"{name}: the encoding '{encoding}' is unknown. Set {kind}.encoding, as in utf-8."
        ) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise SwaylabError(
            f"{name}, line {line}: this is not {encoding} text. Mend it, or set {kind}.encoding."
        ) from None


def _unmarked_utf16(data: bytes) -> str | None:
    """UTF-16 shows in the zero byte that goes with each ASCII character."""
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(source: Source, fault: int, kind: str, context: Context) -> str:
    """The encoding of a file that stops being UTF-8 at byte `fault`."""
    name, data = source.name, source.data
    _refuse_binary(data, name)
    if declared := _DECLARED.match(data):
        return declared[1].decode()
    line = data.count(b"\n", 0, fault) + 1
    if not data.decode(errors="ignore").isascii():
        raise SwaylabError(
            f"{name}, line {line}: this is not UTF-8, though other parts of the file are. "
            f"Save it in one encoding, or set {kind}.encoding."
        )
    context.note(
        f"{name}, line {line}: this is not UTF-8, so the file was read as Windows-1252. "
        f"Set {kind}.encoding if names look wrong."
    )
    return "cp1252"


def _tidy(text: str, name: str, context: Context) -> str:
    text = re.sub("[\x85\u2028\u2029]", "\n", text.replace("\ufeff", ""))
    tidied = plain(text)
    if tidied != text:
        context.note(f"{name}: composed accents, and evened out special or invisible spaces.")
    return tidied


def _refuse_binary(data: bytes, name: str) -> None:
    pieces = (data[at : at + 2**20] for at in range(0, len(data), 2**20))
    if any(len(piece.translate(None, _CONTROLS)) < len(piece) for piece in pieces):
        line = data.count(b"\n", 0, min(at for c in _CONTROLS if (at := data.find(c)) >= 0)) + 1
        raise SwaylabError(
            f"{name}, line {line}: this holds control characters or binary data. "
            "Export the file as plain text."
        )
