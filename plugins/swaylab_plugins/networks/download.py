"""The only code that opens a connection. Nothing but `swaylab fetch` imports it."""

from __future__ import annotations

import os
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path
from urllib.request import Request, urlopen

from swaylab import Context, SwaylabError

LARGEST = 50_000_000  # bytes; each data set is below 2 MB
_PATIENCE = 30  # seconds without an answer


def download(address: str, context: Context) -> bytes:
    data = bytearray()
    try:
        request = Request(address, headers={"User-Agent": "swaylab"})
        with urlopen(request, timeout=_PATIENCE) as response:
            size = response.length
            while len(data) <= LARGEST and (piece := response.read(1 << 16)):
                data += piece
                context.progress(f"Downloading {address}", len(data) / size if size else None)
    except (OSError, HTTPException, ValueError) as error:
        raise SwaylabError(f"Cannot download {address}: {error}.") from None
    if len(data) > LARGEST:
        raise SwaylabError(f"{address} sent more than {LARGEST:,} bytes.")
    if size and len(data) < size:
        raise SwaylabError(f"The download of {address} was cut short. Try again.")
    return bytes(data)


def store(data: bytes, path: Path) -> None:
    """Write the whole file or nothing."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        raise SwaylabError(
            f"Cannot write {path}: {error.strerror}. Set SWAYLAB_DATA to another folder."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()
