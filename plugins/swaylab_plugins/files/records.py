"""Small tables of voter ids, such as a plan, as one dict a row."""

from __future__ import annotations

import os
from itertools import zip_longest
from pathlib import Path

from swaylab import Context, SwaylabError
from swaylab_plugins.files.delimited import read_text
from swaylab_plugins.files.source import read
from swaylab_plugins.files.text import decode
from swaylab_plugins.files.workbook import Workbook

_UTF8_CSV = "Save it as UTF-8 text, with commas between the cells."


def read_records(path: Path, key: str, context: Context) -> list[dict[str, str]]:
    """The rows under the first, keyed by its words in lower case. `key` is the path's option."""
    try:
        source = read(Path(os.path.expanduser(path)), context)
        if source.is_workbook:
            book = Workbook(source)
            table = book.table(book.only_sheet("Keep one."))
        else:
            text = decode(source, None, key, context)
            # A header of one word has no separator to find, and ids may hold spaces.
            lone = len(text.lstrip().split(b"\n", 1)[0].replace(b",", b" ").split()) == 1
            lone &= not any(mark in text.lstrip().split(b"\n", 1)[0] for mark in b",;|")
            table = read_text(
                text, f"{source.name}, line", "\t" if lone else None, False, key, context
            )
    except SwaylabError as error:
        said = str(error)
        if f"{key}." in said:  # this file has no options of its own
            said = f"{said.split('. ')[0]}. {_UTF8_CSV}"
        raise SwaylabError(f"{key}: {said}") from None
    names = [name.lower() for name in table.row(0)]
    if len(set(names)) < len(names):
        raise SwaylabError(f"{key}: {table.where(0)}: two columns have one name. Keep one.")
    body = table.below(0, context)
    return [dict(zip_longest(names, row, fillvalue="")) for row in body.top(len(body))]
