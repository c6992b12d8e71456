"""Tables that come as columns: those in memory, and Parquet, Stata and SPSS files."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from io import BytesIO
from typing import Any

import numpy as np

from swaylab import Context, SwaylabError
from swaylab_plugins.files import limits
from swaylab_plugins.files.columns import Series
from swaylab_plugins.files.options import TableOptions
from swaylab_plugins.files.source import Source
from swaylab_plugins.files.text import as_text

_FIRST_BYTES = {
    "Parquet": rb"PAR1.{0,9}[\0-\x1f]",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0",
    "SPSS": rb"\$FL[23]@",
}
_CELL_BYTES = 100  # a Python object, and then its text


def is_frame(value: object) -> bool:
    """Whether it is some library's table. None is ever imported for this."""
    return any(cls.__name__ in ("DataFrame", "LazyFrame", "Table") for cls in type(value).__mro__)


def from_frame(frame: Any) -> tuple[list[Series], bool]:
    """The columns, and whether they have names."""
    if hasattr(type(frame), "to_native"):  # narwhals wraps the table of another library
        frame = frame.to_native()
    if isinstance(frame, np.ndarray) and frame.ndim == 2:
        return [Series.of(at, column) for at, column in enumerate(frame.T)], False
    try:
        if hasattr(type(frame), "get_columns"):
            return [Series.of(column.name, column) for column in frame.get_columns()], True
        index, columns = (
            frame.index,
            [Series.of(name, frame.iloc[:, at]) for at, name in enumerate(frame.columns)],
        )
        levels = [
            Series.of(name, index.get_level_values(at)) for at, name in enumerate(index.names)
        ]
    except (AttributeError, TypeError, NotImplementedError):
        raise SwaylabError(
            f"A {type(frame).__module__}.{type(frame).__name__} cannot be read as a table. "
            "Give a pandas or Polars DataFrame, as .collect() or .to_pandas() returns."
        ) from None
    return _indexed(levels, columns)


def _indexed(index: list[Series], columns: list[Series]) -> tuple[list[Series], bool]:
    """A pandas index comes first, unless it is unnamed row numbers."""
    names = [column.name for column in columns]
    header = names != list(map(str, range(len(names))))
    if len(index) != 1:
        return index + columns, header
    top = index[0].texts(np.arange(min(len(index[0].values), max(len(names) + 1, 1000))))
    square = {*top} == {*names} and (header or len(names) > 3)  # a matrix's names
    numbers = not index[0].name and "int" in str(index[0].values.dtype).lower()
    return index * (square or not numbers) + columns, header or square


def binary_format(source: Source) -> str | None:
    return next(
        (k for k, start in _FIRST_BYTES.items() if re.match(start, source.data, re.S)), None
    )


def from_binary(
    source: Source, options: TableOptions, context: Context
) -> tuple[list[Series], bool]:
    """As `from_frame`."""
    kind = binary_format(source)
    try:
        if kind == "Parquet":
            return _parquet(source, context)
        return _statistics(source, kind == "Stata", options, context), True
    except ImportError:
        raise SwaylabError(
            f"{source.name} is in the {kind} format. To read it, run pip install 'swaylab[tables]'."
        ) from None
    except (SwaylabError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Polars is no `Exception`
        cause = str(error).partition("\n")[0]  # Polars may go on to list its query plan
        raise SwaylabError(
            f"{source.name} cannot be read as {kind} ({cause}). It may be damaged: get it "
            "again, or save it as CSV."
        ) from None


def _parquet(source: Source, context: Context) -> tuple[list[Series], bool]:
    import polars as pl

    scan = pl.scan_parquet(BytesIO(source.data))
    rows = scan.select(pl.len()).collect().item()
    _reserve(rows, len(scan.collect_schema()), source, context)
    columns = {column.name: column for column in from_frame(scan.collect())[0]}
    # pandas saves a range as its bounds alone, and any other index as the last columns.
    about, index = (
        json.loads(pl.read_parquet_metadata(BytesIO(source.data)).get("pandas", "{}")),
        [],
    )
    unnamed = [name for name in columns if re.fullmatch(r"__index_level_\d+__", name)]
    for level in about.get("index_columns", unnamed):
        if isinstance(level, str) and level in columns:
            index.append(replace(columns.pop(level), name="" if level in unnamed else level))
        elif isinstance(level, dict) and (level["name"] or rows == len(columns)):
            numbers = range(level["start"], level["stop"], level["step"])
            index += [Series.of(level["name"], np.array(numbers))] if len(numbers) == rows else []
    return _indexed(index, list(columns.values()))


def _statistics(
    source: Source, stata: bool, options: TableOptions, context: Context
) -> list[Series]:
    """Values that the file declares missing are empty."""
    import pyreadstat

    read: Any = pyreadstat.read_dta if stata else pyreadstat.read_sav
    known = {"output_format": "dict", "encoding": options.encoding}
    about = read(BytesIO(source.data), metadataonly=True, **known)[1]
    _reserve(about.number_rows or 0, about.number_columns, source, context)
    (cells, about), columns = read(BytesIO(source.data), **known), []
    for name in cells:
        column = Series.of(name, cells[name])
        given = {} if options.labels is False else about.variable_value_labels.get(name, {})
        labels = {as_text(code): label for code, label in given.items() if label}
        single = about.readstat_variable_types[name] == "float"
        rounded = single and Series.of(name, np.array(cells[name], np.float32)).rounded
        columns.append(replace(column, labels=labels, rounded=rounded))
    if labeled := [
        column.name for column in columns if column.labels.keys() & column.values.tolist()
    ]:
        advice = f" For their codes, set {options.say(labels=False)}." * bool(options.kind)
        context.note(f"{source.name}: read the value labels of {', '.join(labeled[:20])}.{advice}")
    return columns


def _reserve(rows: int, columns: int, source: Source, context: Context) -> None:
    """These formats are compressed, so a small file may hold a vast table."""
    limits.count(str(columns), "columns", limits.COLUMNS, source.name)
    advice = "Save only the columns that you need."
    context.reserve(_CELL_BYTES * rows * columns, f"Reading {source.name}", advice)
