"""Reads delimited text: finds its separator and sets its comments aside."""

from __future__ import annotations

import csv
import re
from dataclasses import replace
from io import BytesIO
from itertools import islice

from swaylab import Context, SwaylabError
from swaylab_plugins.files.split import split
from swaylab_plugins.files.table import Table, number

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_SAMPLE = 200
_HINT = re.compile(rb'"?sep=([\t;,| ])"?[;,]*\n', re.I)  # Excel's first line
_COMMENT = re.compile(rb"[ \t]*(#|%|// )")
_GLUED = re.compile(rb"[ \t]*[#%][^\s#%,;|]")  # as in #vote, which may as well be an id
_PREAMBLE = re.compile(rb"(?:[ \t]*+(?:(?:#|%|// ).*)?\n)*+")
_NETWORKX = re.compile(r"\S+ \S+ \{.*\}")


def read_text(
    text: bytes,
    origin: str,
    separator: str | None,
    comments: bool | None,
    kind: str,
    context: Context,
) -> Table:
    """`separator` and `comments` are detected where None. `kind` prefixes options in messages."""
    if hint := _HINT.match(text):
        text, separator = text[hint.end() - 1 :], separator or hint[1].decode()
    separator = separator or _separator(_sample(text), origin, kind)
    above: tuple[str, ...] = ()
    if comments is not False:
        text, above = _uncomment(text, origin, separator, comments, kind, context)
    table = split(text, separator, origin)
    if not len(table):
        raise SwaylabError(f"{origin} 1: there are only comments and blank rows from here on.")
    return replace(table, comments=above)


def _sample(text: bytes) -> list[str]:
    for skip in (_COMMENT.match, lambda line: False):
        lines = (line for line in BytesIO(text) if line.strip(b" \t,;\n") and not skip(line))
        if sample := [line[:9999].decode(errors="ignore") for line in islice(lines, _SAMPLE)]:
            return [line.strip(" \n").split(" # ")[0] for line in sample]
    return []


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _separator(lines: list[str], origin: str, kind: str) -> str:
    """The mark that splits the most lines. Space is the last resort, as names hold spaces."""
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
        return " " if numeric and any(re.search(r"\d +[-\d]", line) for line in bare) else best
    if best == "," and all(_has_decimal_commas(row) for row in words):
        return " "
    tied = {m: len({line.count(m) for line in bare}) for m in ";,|" if counts[m] == counts[best]}
    steady = [mark for mark, widths in tied.items() if widths == min(tied.values())]
    if len(steady) > 1:
        names = [name for name, mark in SEPARATORS.items() if mark in steady]
        raise SwaylabError(
            f"{origin} 1: the cells could be separated by {' or by '.join(names)}. "
            f"Set {kind}.separator to one of them."
        )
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


def _uncomment(
    text: bytes, origin: str, separator: str, forced: bool | None, kind: str, context: Context
) -> tuple[bytes, tuple[str, ...]]:
    """The text with its comment lines emptied, and the comments at its top."""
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
        return content.split() if separator == " " else _cells(content, separator)

    doubtful = [] if forced else [m for m in found if _GLUED.match(m[1]) and len(row(m)) > 1]
    if separator == " ":
        widths = {len(sampled.split()) for sampled in _sample(text[top:] or text)}
        doubtful = [match for match in doubtful if len(row(match)) in widths]
    if doubtful:
        elsewhere = re.search(rb'[^\s#%%]%b *+"?[#%%]\w' % mark, text[: top + 99_999])
        if elsewhere or 2 * len(doubtful) > max(text.count(b"\n"), 4):
            context.note(f"{line(doubtful[0])}: read rows that begin with # or % as data.")
            found = sorted(set(found) - set(doubtful), key=re.Match.start)
        elif late := [match for match in doubtful if match.start() >= top]:
            raise SwaylabError(
                f"{line(late[0])}: '{row(late[0])[0]}' may begin a comment or be an id. Set "
                f"{kind}.comments=true to skip such rows, or {kind}.comments=false to read them."
            )
        else:
            context.note(
                f"{line(doubtful[0])}: took '{row(doubtful[0])[0]}' for the start of a comment. "
                f"If it is an id, set {kind}.comments=false."
            )
    if late := [match for match in found if match.start() >= top]:
        context.note(f"{line(late[0])}: skipped {len(late):,} comment(s) among the rows.")
    ends = [0, *(match.end() for match in found)]
    starts = [*(match.start() for match in found), len(text)]
    kept = b"".join(text[end:start] for end, start in zip(ends, starts, strict=True))
    above = [match[1].decode().strip().lstrip("#%/ \t") for match in found if match.start() < top]
    return kept, tuple(above)
