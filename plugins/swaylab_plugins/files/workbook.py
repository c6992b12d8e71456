"""Excel workbooks. Each sheet becomes tab-separated text, and is then read like any other."""

from __future__ import annotations

import csv
import re
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from datetime import datetime
from io import BytesIO, StringIO
from typing import Any

from swaylab import Context, SwaylabError, unknown
from swaylab_plugins.files import limits
from swaylab_plugins.files.source import Source
from swaylab_plugins.files.split import split
from swaylab_plugins.files.table import TOP, Table
from swaylab_plugins.files.text import key, plain

_ROWS = 2**20  # Excel's own limit
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


class Workbook:
    def __init__(self, source: Source) -> None:
        # Pure Python, unlike the faster readers, which a far-off cell makes abort the process.
        import openpyxl

        self.name = source.name
        with self._guarded():
            _inspect(source)
            book = openpyxl.load_workbook(
                BytesIO(source.data), read_only=True, data_only=True, keep_links=False
            )
            self._sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}

    def named(self, keys: Collection[str]) -> str | None:
        """The first sheet with one of these names, in any case."""
        return next((title for title in self._sheets if key(title) in keys), None)

    def choose(
        self, wanted: str | None, fits: Callable[[str, Table], bool], kind: str, context: Context
    ) -> str:
        """The sheet asked for, or the only one with content, or the only one that `fits`."""
        if wanted is not None:
            title = wanted if wanted in self._sheets else self.named([key(wanted)])
            if title is None:
                raise unknown(f"sheet of {self.name}:", wanted, self._sheets)
            return title
        tops = {title: self.table(title, 10 * TOP) for title in self._sheets}
        used = [title for title, top in tops.items() if len(top)]
        if not used:
            raise SwaylabError(f"{self.name} is empty.")
        if len(used) == 1:
            return used[0]
        fitting = [title for title in used if fits(title, tops[title])]
        if len(fitting) != 1:
            listed = ", ".join(fitting or used)
            raise SwaylabError(f"{self.name} has the sheets {listed}. Choose with {kind}.sheet.")
        context.note(f"{self.name}: read the sheet '{fitting[0]}'. {kind}.sheet picks another.")
        return fitting[0]

    def only_sheet(self, advice: str) -> str:
        used = [title for title in self._sheets if len(self.table(title, 10 * TOP))]
        if len(used) != 1:
            raise SwaylabError(f"{self.name} has {len(used)} sheets with content. {advice}")
        return used[0]

    def origin(self, title: str) -> str:
        return f"{self.name}, sheet '{title}', row"

    def table(self, title: str, rows: int | None = None) -> Table:
        return split(self.text(title, rows), "\t", self.origin(title))

    def text(self, title: str, rows: int | None = None) -> bytes:
        """A line for each row of the sheet, or of its first `rows`."""
        text, cells = StringIO(), 0
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        with self._guarded():
            sheet = self._sheets[title]
            sheet.reset_dimensions()  # some programs declare too few rows
            for at, row in enumerate(sheet.iter_rows(max_row=rows)):
                cells += len(row)
                if at >= _ROWS or cells > limits.SHEET_CELLS or text.tell() > limits.BYTES // 8:
                    raise SwaylabError(
                        f"{self.origin(title)} {at + 1}: the sheet is past the limit of "
                        f"{limits.SHEET_CELLS:,} cells or 250 MB of text. Save it as CSV."
                    )
                writer.writerow(["" if cell.value is None else _shown(cell) for cell in row])
        return plain(text.getvalue()).encode(errors="replace") + b"\n"

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
            try:
                yield
            except SwaylabError:
                raise
            except Exception as error:  # a damaged part surfaces as nearly any exception
                raise SwaylabError(
                    f"{self.name} cannot be read as an Excel workbook ({error}). "
                    "Save it again as .xlsx, or as CSV."
                ) from None


def _inspect(source: Source) -> None:
    """Refuse XML entities, and formulas without a value, which would pass for empty cells."""
    with zipfile.ZipFile(BytesIO(source.data)) as archive:
        for entry in archive.infolist():
            with archive.open(entry) as stream:
                part = stream.read(entry.file_size)
            if b"<!ENTITY" in part.replace(b"\0", b""):
                raise SwaylabError(f"{source.name} declares XML entities, which are refused.")
            if b"<f" in part and (formula := _UNCALCULATED.search(part)):
                raise SwaylabError(
                    f"{source.name}: the formula in cell {formula[1].decode()} was never "
                    "calculated. Open the workbook in a spreadsheet and save it."
                )


def _shown(cell: Any) -> str:
    """The cell as its author saw it, where that decides an id: 7 and 007, never 7.0."""
    value = cell.value
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and value % 1 == 0:
        if abs(value) >= 1e15 and isinstance(value, float):
            return f"{value:e}"  # its last digits are lost, and should not be made up
        digits = cell.number_format
        return str(int(value)).zfill(0 if digits.strip("0") else len(digits))
    return re.sub(r"[\x00-\x1f]+", " ", str(value))
