"""Guesses how a file was saved: its sheet, separator and comments."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable
from io import BytesIO
from itertools import islice

from swaylab import Context, SwaylabError
from swaylab_plugins.files.options import SEPARATORS
from swaylab_plugins.files.table import Table, number
from swaylab_plugins.files.workbook import Workbook

_SAMPLE = 200
_COMMENT = re.compile(rb"[ \t]*(#|%|// )")
_GLUED = re.compile(rb"[ \t]*[#%][^\s#%,;|]")  # as in #vote, which may as well be an id
_PREAMBLE = re.compile(rb"(?:[ \t]*+(?:(?:#|%|// ).*)?\n)*+")
_SPACED_THOUSANDS = re.compile(r"(?<![^\t])\d{1,3}( \d{3})+(?![^\t])")
_NETWORKX = re.compile(r"\S+ \S+ \{.*\}")


def sheet(book: Workbook, fits: Callable[[str, Table], bool], kind: str, context: Context) -> str:
    """The only sheet with content, or else the only one that `fits`."""
    tops = book.filled()
    fitting = [title for title, top in tops.items() if len(tops) == 1 or fits(title, top)]
    if not tops:
        raise SwaylabError(f"{book.name} is empty.")
    if len(fitting) != 1:
        advice = f"Choose with {kind}.sheet." if kind else "Save the one that you mean as CSV."
        raise SwaylabError(f"{book.name} has the sheets {', '.join(fitting or tops)}. {advice}")
    if len(tops) > 1:
        other = f" {kind}.sheet picks another." if kind else ""
        context.note(f"{book.name}: read the sheet '{fitting[0]}'.{other}")
    return fitting[0]


def _sample(text: bytes) -> list[str]:
    for skip in (_COMMENT.match, lambda line: False):
        lines = (line for line in BytesIO(text) if line.strip(b" \t,;\n") and not skip(line))
        if sample := [line[:9999].decode(errors="ignore") for line in islice(lines, _SAMPLE)]:
            return [line.strip(" \n").split(" # ")[0] for line in sample]
    return []


def separator(text: bytes, origin: str, kind: str) -> str:
    """The mark that splits the most lines. Space is the last resort, as names hold spaces."""
    lines = _sample(text)
    if any(map(_NETWORKX.fullmatch, lines)):
        return " "
    bare = [_bare(line) for line in lines]
    counts = {mark: sum(mark in line for line in bare) for mark in "\t;,|"}
    best = max(counts, key=counts.__getitem__)
    spaced = sum(" " in line and best not in line for line in bare)
    if not counts[best] or (spaced > counts[best] and best not in bare[-1]):
        return " "
    words = [line.split() for line in bare[len(bare) > 1 :]]
    if best == "\t":
        numeric = all(number(word) is not None for row in words for word in row)
        if all(line.count("\t") > 1 for line in bare):  # 1 234 is then one cell
            bare = [_SPACED_THOUSANDS.sub("0", line) for line in bare]
        return " " if numeric and any(re.search(r"\d +[-\d]", line) for line in bare) else best
    if best == "," and all(_has_decimal_commas(row) for row in words):
        return " "
    tied = {m: len({line.count(m) for line in bare}) for m in ";,|" if counts[m] == counts[best]}
    steady = [mark for mark, widths in tied.items() if widths == min(tied.values())]
    if len(steady) > 1:
        names = [name for name, mark in SEPARATORS.items() if mark in steady]
        advice = f"Set {kind}.separator to one of them." if kind else "Put each cell in quotes."
        raise SwaylabError(f"{origin} 1: the separator may be {' or '.join(names)}. {advice}")
    return steady[0]


def _bare(line: str) -> str:
    """A line without the marks that cannot be separators: quoted, padding or decimal."""
    line = re.sub(r"\t?([,;])\t?", r"\1", re.sub(r'"[^"]*"', "x", line).strip())
    if ";" in line or "\t" in line:
        return re.sub(r"(?<![^;\t]) *+-?\d++,\d++(?:[eE][-+]?\d++)?[ %]*+(?![^;\t])", "0", line)
    return line


def _has_decimal_commas(words: list[str]) -> bool:
    """As in `a b 0,5`."""
    ids, values = words[:2], words[2:]
    return bool(values) and "," not in "".join(ids) and None not in map(number, values)


def comments(
    text: bytes, origin: str, separator: str, forced: bool | None, kind: str, context: Context
) -> tuple[bytes, tuple[str, ...], bool | None]:
    """The text with its comments emptied, those at its top, and the option that says as much."""
    if forced is False:
        return text, (), False
    top = next(_PREAMBLE.finditer(text)).end()
    more = any(text.find(mark, top) >= 0 for mark in (b"#", b"%", b"// "))
    scanned = len(text) if more else top
    mark = re.escape(separator.encode())
    # Quoted cells are matched only to be stepped over: a line inside one is no comment.
    padding = b"" if separator == " " else b" *+"
    quoted = rb'(?:^|(?<=%b))%b"(?:[^"]|"")*+"|' % (mark, padding) if b'"' in text else b""
    inline = rb"|[ \t]# .*" if separator == " " else b""
    pattern = re.compile(rb"%b(^[ \t]*+(?:#|%%|// ).*%b)" % (quoted, inline), re.M)
    found = [match for match in pattern.finditer(text, 0, scanned) if match[1]]

    def line(match: re.Match[bytes]) -> str:
        return f"{origin} {text.count(10, 0, match.start()) + 1}"

    def row(match: re.Match[bytes]) -> list[str]:
        content = match[1][:9999].decode(errors="ignore").strip()
        cells = csv.reader([content], delimiter=separator, skipinitialspace=True)
        return content.split() if separator == " " else next(cells)

    skipped: bool | None = True if found else forced
    doubtful = [] if forced else [m for m in found if _GLUED.match(m[1]) and len(row(m)) > 1]
    if separator == " ":
        widths = {len(sampled.split()) for sampled in _sample(text[top:] or text)}
        doubtful = [match for match in doubtful if len(row(match)) in widths]
    if doubtful:
        elsewhere = re.search(rb'[^\s#%%]%b *+"?[#%%]\w' % mark, text[: top + 99_999])
        if elsewhere or 2 * len(doubtful) > max(text.count(b"\n"), 4):
            context.note(f"{line(doubtful[0])}: read rows that begin with # or % as data.")
            found = sorted(set(found) - set(doubtful), key=re.Match.start)
            skipped = None if found else False
        elif late := [match for match in doubtful if match.start() >= top]:
            raise SwaylabError(
                f"{line(late[0])}: '{row(late[0])[0]}' may begin a comment or be an id. Set "
                f"{kind}.comments=true to skip such rows, or {kind}.comments=false to read them."
            )
        else:
            context.note(
                f"{line(doubtful[0])}: took this row for a comment. "
                f"If it begins with an id, set {kind}.comments=false."
            )
    if late := [match for match in found if match.start() >= top]:
        context.note(f"{line(late[0])}: skipped {len(late):,} comment(s) among the rows.")
    ends = [0, *(match.end() for match in found)]
    starts = [*(match.start() for match in found), len(text)]
    kept = b"".join(text[end:start] for end, start in zip(ends, starts, strict=True))
    above = [match[1].decode().strip().lstrip("#%/ \t") for match in found if match.start() < top]
    return kept, tuple(above), skipped
