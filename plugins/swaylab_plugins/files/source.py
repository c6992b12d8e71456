"""A file's bytes, unpacked in memory. No member of an archive ever reaches the disk."""

from __future__ import annotations

import bz2
import gzip
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Any

from swaylab import Context, SwaylabError
from swaylab_plugins.files import limits

_STREAMS: dict[bytes, Callable[[BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
# RuntimeError is how zipfile reports a password or a feature that it lacks.
_DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError, MemoryError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
)
_PAPERWORK = re.compile(r"\.|readme|licen[cs]e|meta\.|ent\.", re.I)
_OTHER_FORMATS = {  # a file's first bytes: what it is, and how pandas reads it
    rb"ARROW1\0|FEA1\0": ("Arrow", "read_feather"),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": ("SAS", "read_sas"),
}
_DOMINION = (
    "is a Dominion JSON export of cast vote records, which is not read. Convert it to a table "
    "with a row for each ballot and a column for each rank."
)
_DATA = re.compile(r"out\..*|.*\.(gml|graphml|gexf|net|mtx|edges|[st]o[ci]|blt)", re.I)


@dataclass(frozen=True)
class Source:
    """`name` is the innermost file's, without the endings of its compression."""

    name: str
    data: bytes

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")  # any other zip archive has been opened


def as_path(value: object) -> Path | None:
    """The path that a value given in place of a plugin stands for, if it looks like one."""
    if isinstance(value, os.PathLike) or (
        isinstance(value, str) and (re.search(r"[./\\]", value) or os.path.exists(value))
    ):
        return Path(os.path.expanduser(value)).absolute()
    return None


def read_bytes(path: Path) -> bytes:
    path = Path(path)
    try:
        if path.exists() and not path.is_file():
            raise SwaylabError(f"{path} is a folder or a device. Give the path of a file.")
        if path.stat().st_size > limits.BYTES:
            raise SwaylabError(f"{path} is larger than the limit of {limits.BYTES:,} bytes.")
        return path.read_bytes()
    except OSError as error:
        raise SwaylabError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def read(path: Path, context: Context) -> Source:
    return unpack(Path(path).name, read_bytes(path), context)


def unpack(name: str, data: bytes, context: Context) -> Source:
    """Undo gzip, bzip2, xz, zip and tar, told by their content and not by their name."""
    most = min(limits.BYTES, max(limits.ANY_EXPANSION, limits.EXPANSION * len(data)))
    source = Source(name, data)
    for _ in range(4):
        try:
            inner = _open(source, most, context)
        except SwaylabError:
            raise
        except _DAMAGE as error:
            raise SwaylabError(
                f"{name} cannot be unpacked ({error}). It may be damaged: get it again."
            ) from None
        if inner is None:
            _refuse_other_formats(source)
            context.reserve(12 * len(source.data), f"Reading {name}", "Use a smaller file.")
            return source
        source = inner
    raise SwaylabError(f"{name} holds archives within archives. Unpack it first.")


def _refuse_other_formats(source: Source) -> None:
    for magic, (kind, reader) in _OTHER_FORMATS.items():
        if re.match(magic, source.data, re.S):
            raise SwaylabError(
                f"{source.name} is a {kind} file. Save it as CSV, as in Python with pandas."
                f"{reader}({source.name!r}).to_csv('data.csv', index=False), or give that table "
                "to swaylab.run."
            )
    if re.match(rb'(?s)\W*\{(?=.*"ElectionId").*"Sessions"', source.data[:2000]):
        raise SwaylabError(f"{source.name} {_DOMINION}")
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise SwaylabError(f"{source.name} is an old or locked workbook. Save it as .xlsx or CSV.")


def _open(source: Source, most: int, context: Context) -> Source | None:
    name, data = source.name, source.data
    for magic, opener in _STREAMS.items():
        if re.match(magic, data):
            with opener(BytesIO(data)) as stream:
                inner = re.sub(r"\.(gz|bz2|xz)$", "", name, flags=re.I)
                return Source(inner, _drain(stream, most, name))
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(BytesIO(data)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            _check_size(sum(entry.file_size for entry in entries), most, name)
            # zipfile bounds the output of no other method.
            if any(e.compress_type not in (0, zipfile.ZIP_DEFLATED) for e in entries):
                raise SwaylabError(f"{name} uses an unusual zip method. Unpack it first.")
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                return None
            at, inner = _choose([entry.filename for entry in entries], name, context)
            with archive.open(entries[at]) as stream:
                return Source(inner, _drain(stream, most, name))
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:512]:
        with tarfile.open(fileobj=BytesIO(data), mode="r:") as tar:
            members = [member for member in tar if member.isfile()]
            at, inner = _choose([member.name for member in members], name, context)
            return Source(inner, _drain(tar.extractfile(members[at]), most, name))
    return None


def _drain(stream: Any, most: int, name: str) -> bytes:
    whole = BytesIO()
    while piece := stream.read(1 << 22):
        whole.write(piece)
        _check_size(whole.tell(), most, name)
    return whole.getvalue()


def _check_size(size: int, most: int, name: str) -> None:
    if size > most:
        raise SwaylabError(
            f"{name} unpacks to more than {most:,} bytes, the limit for a file of its size. "
            "If you trust it, unpack it first."
        )


def _choose(paths: list[str], archive: str, context: Context) -> tuple[int, str]:
    """The position and base name of the one member that holds data."""
    names = [PurePosixPath(path.replace("\\", "/")).name for path in paths]
    if any(re.fullmatch(r"CvrExport(_\d+)?\.json", name) for name in names):
        raise SwaylabError(f"{archive} {_DOMINION}")
    useful = [(at, name) for at, name in enumerate(names) if not _PAPERWORK.match(name)]
    chosen = [member for member in useful if _DATA.fullmatch(member[1])] or useful
    if len(chosen) != 1:
        listed = ", ".join(name for _, name in chosen[:5]) or "no data"
        raise SwaylabError(f"{archive} holds {listed}. Unpack it, and give the path of one file.")
    if len(useful) > 1:
        context.note(f"{archive} holds several files, of which {chosen[0][1]} was read.")
    return chosen[0]
