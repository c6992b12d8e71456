"""Guesses a network's format and, for a table, its title, header and columns."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from swaylab import Context, SwaylabError
from swaylab_plugins.files.limits import is_count
from swaylab_plugins.files.options import NetworkOptions
from swaylab_plugins.files.table import Table, number
from swaylab_plugins.files.text import key
from swaylab_plugins.guess import headers, surveys
from swaylab_plugins.guess.headers import VALUE, is_alike, named_ends
from swaylab_plugins.guess.rows import answers, with_commented_header

_SIGNS = {
    "json": rb'\A\s*+\{\s*+"',
    "graphml": rb"(?s)\A\s*+(<.*)?<(\w+:)?graphml[\s>]",
    "gexf": rb"(?s)\A\s*+(<.*)?<(\w+:)?gexf[\s>]",
    "mtx": rb"(?i)^[ \t]*%+ *MatrixMarket",
    "pajek": rb"(?i)^[ \t]*\*(vertices|network)\b",
    "gml": rb'(?i)(^|["\d][ \t])[ \t]*+graph\s*+\[',
}
_SUFFIXES = {".gml": "gml", ".adjlist": "adjacency", ".adj": "adjacency"}
_FOREIGN = re.compile(
    rb"\s*(?:(?P<XML_or_HTML><[?!a-zA-Z][^\n]*>\s*<)|(?P<JSON>[\[{]\s*[\[{\"])"
    rb"|(?P<DOT>(?:strict )?(?:di)?graph[^\n,]*\{)|(?P<UCINET_DL>(?i:dl)(?:\s|,)+(?i:n) ?=)"
    rb"|(?P<GDF>nodedef>)|(?P<VNA>\*(?i:node|tie) data)|(?P<PrefLib># FILE NAME:)"
    rb"|(?P<DIMACS>(?:c\b.*\n\s*+)*+p [a-z]+ +\d+ +\d+\s+[cnea] ))"
)
_EDGE_SHEETS = ("edges", "links", "ties", "edgelist", "edgetable", "network")
_FRACTION = re.compile(r"-?\d*[.,]0*[1-9]\d*|\d([.,]\d+)?[eE]-\d+")
_TIME = re.compile(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d\d|\d\d?:\d\d:\d\d$")
_CLOCK = re.compile(r"^\d{4}|\d[:/]\d")
_SIF = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}  # Cytoscape's kinds of interaction
_ADJACENCY = "If each row is a node and its neighbors, set network.format=adjacency."
_BETWEEN = "If the ends are the first and third cells, set network.columns=[1,3]."
# Marks that would pass for ids. Each is matched against a row's first two cells, on two lines.
_MARKS = {
    r".*\n[-–—=<>:~→←↔⇒]+$": _BETWEEN,
    r"[(\[{]+[^()\[\]{}\n]*\n": "Remove the brackets.",
    r".*:\n|\d+: ": _ADJACENCY,
    r"(?s).*(->|<-|\s--|--\s|[→←↔])": "Put only a comma between the two ends.",
}


def file_format(text: bytes, name: str, suffix: str) -> str | None:
    """The format by the file's content, or else its name. None leaves it to the rows."""
    for form in (form for form, sign in _SIGNS.items() if re.search(sign, text[:20_000], re.M)):
        return form
    if foreign := _FOREIGN.match(text[:20_000]):
        raise SwaylabError(
            f"{name}, line 1: this looks like {str(foreign.lastgroup).replace('_', ' ')}, which is "
            "not read as a network. Export an edge list, GraphML or networkx's JSON."
        )
    return _SUFFIXES.get(suffix) if text else None


def holds_edges(title: str, top: Table) -> bool:
    return key(title) in _EDGE_SHEETS or any(map(named_ends, top.top()))


def layout(
    table: Table, options: NetworkOptions, known: headers.Known, context: Context
) -> tuple[NetworkOptions, Table]:
    """The options with `format`, `title`, `header` and `columns`, and the rows that they leave."""
    form: Any = options.format
    if form is None and any(re.match(r"GMT \w{3} \w{3} .* \d{4}$", c) for c in table.comments):
        context.note(f"{table.origin} 1: read an adjacency list, as networkx writes it.")
        form = "adjacency"
    if form in (None, "matrix") and not options.columns and (top := headers.matrix(table, options)):
        if form is None:
            context.note(f"{table.where(0)}: read an adjacency matrix, from row to column.")
        form, (title, header) = "matrix", top
    elif form in ("adjacency", "matrix"):
        options.refuse_unused(f"the format {form}", "columns")
        title, header = options.title or 0, headers.adjacency(table, options, known)
    elif form == "nominations":
        title, header = surveys.top(table, options)
    else:
        surveys.check(table, options, context)
        title, header = headers.edges(table, options, known, context)
    size = table.row(title) if header and title < len(table) else [""]
    if form == "adjacency" or (form in (None, "edgelist") and all(map(is_count, size))):
        # Such a header names no columns.
        body, sized = table.body(title, False, context), headers.is_size(size)
        if header:
            what = "the size of the network" if sized else "the header"
            context.note(
                f"{body.where(0)}: took this row for {what}. If it is an edge, set "
                "network.header=false."
            )
            body = replace(body[1:], size=size[0] * sized, head=int(body.lines[0]))
    else:
        body = table.body(title, header, context, "network.columns", bool(options.columns))
    if not len(body):
        raise SwaylabError(f"{table.where(0)}: there are no rows below the header.")
    if not body.names and form in (None, "edgelist"):
        body = with_commented_header(body, named_ends)
    body, columns = answers(body, options, context), options.columns
    if form in (None, "edgelist"):
        form, columns = "edgelist", columns or tuple(map(body.label, _ends(body, options, context)))
    elif form == "nominations" and not columns:
        columns = tuple(map(body.label, surveys.columns(body, options, context)))
    return replace(options, format=form, title=title, header=header, columns=columns), body


def _ends(body: Table, options: NetworkOptions, context: Context) -> tuple[int, int]:
    """The columns of tail and head."""
    names = list(body.names) if options.header is not False else []
    named = named_ends(names)
    first = headers.first_column(names)
    group = body.find(str(options.group), "network.group") if options.group else None
    one, other, *_ = (at for at in range(first, first + 3) if at != group)
    ends = named or (one, other)
    sure = bool(named) or (other < len(names) and is_alike([names[one], names[other]]))
    if ends == (0, 1):
        _check_notation(body[:1000], sure)
        if not sure:
            _check_first_column(body, options)
    sample = body[:1000].columns(*ends).texts()
    valued = [] if named else [at for at, cell in enumerate(sample) if _FRACTION.fullmatch(cell)]
    if valued:
        raise body.fault(valued[0] // 2, f"has a value in place of an id. {_advice(body, options)}")
    if len(body) > 1 and sample[::2] == sample[1::2]:
        pairs = body.coded(*ends)[1]
        if (pairs[::2] == pairs[1::2]).all():
            fault = (
                "joins a node to itself, as all rows do. A table of nodes goes in network.nodes."
            )
            raise body.fault(0, f"{fault} {_advice(body, options)}")
    if names and not sure:
        tail, head = map(body.label, ends)
        if len(names) > ends[1] + 1:
            counted = (np.diff([number(cell) or 0 for cell in sample[:198:2]]) == 1).all()
            if (
                (counted and not first and key(tail) in ("id", "edge", "edgeid"))
                or any(VALUE.fullmatch(key(name)) for name in (tail, head))
                or any(is_alike(names[at : at + 2]) for at in range(min(len(names), 1000)))
                or {*body.coded(ends[0])[0]}.isdisjoint(body.coded(ends[1])[0])
            ):
                raise SwaylabError(
                    f"{body.where(0)}: '{tail}' and '{head}' do not look like the two ends of "
                    f"edges. {_advice(body, options)}"
                )
        context.note(
            f"{body.where(0)}: read edges from '{tail}' to '{head}'. network.columns picks others."
            + " For a survey, set network.format=nominations." * (len(names) > 2)
        )
    elif not (
        names or options.format or options.group or "".join(body.row(0)[2:3]).startswith("{")
    ):
        _check_widths(body, context)
    return ends


def guess_clock(body: Table, used: list[int | None]) -> str | None:
    """A column that holds dates or seconds since 1970, or that rises in ticks and has no name."""
    for at in (at for at in range(min(body.width, 8)) if at not in used):
        cells = body[:200].columns(at).texts()
        if all(map(_TIME.match, cells)):
            return body.label(at)
        if not body.names and all(is_count(cell) and len(cell) < 19 for cell in cells):
            ticks = np.diff(times := np.array(cells, np.int64))
            if times.min() > 5e8 or ((ticks >= 0).all() and np.count_nonzero(ticks) > 3):
                return body.label(at)
    return None


def check_adjacency(body: Table, options: NetworkOptions) -> None:
    """With a name and a code for each area, as the US Census lists them, both would be voters."""
    gaps = "" in body[:100].columns(0).texts()
    if gaps and (ends := _later_ends(body)) and ends[1] > 2:
        columns = list(map(body.label, ends))
        option = options.say(format="edgelist", columns=columns, fill_down=True)
        raise body.fault(0, f"seems to give each node a name and an id. Set {option}.")


def _check_first_column(body: Table, options: NetworkOptions) -> None:
    """Times, groups and names in the first column would pass for voters."""
    if not (ends := _later_ends(body)):
        return
    option, firsts = options.say(columns=list(map(body.label, ends))), body.coded(0)[0]
    if "" in firsts:
        option += f" {options.say(fill_down=True)}"
    text = (
        f"{body.where(0)}: the first cell of {body.quote(0)} looks like a time or a label, not an "
        f"end of the edge. Set {option}, or network.columns=[1,2] if the first two cells are the "
        "ends."
    )
    if "" not in firsts and 5 * len(firsts) <= len(body) and not any(map(_CLOCK.search, firsts)):
        option = options.say(group=body.label(0))
        text += f" If it is a group in which ids start again, set {option}."
    # A tree with whole weights looks the same, but has one row for each of its heads.
    heads = body.coded(1)[0]
    tree = len(heads) == len(body) and len({*firsts} - {*heads}) < 2
    if not tree or _TIME.match(firsts[0]):
        raise SwaylabError(text)


def _later_ends(body: Table) -> tuple[int, int] | None:
    """The ends of a table that begins with something else, as the log `time one other` does."""
    if body.width < 3 or any(re.match(r"a?sym\b", comment) for comment in body.comments):
        return None  # KONECT puts the ends first
    sample = body[:: 1 + len(body) // 5000]
    row, values = body.row(0), [set(sample.coded(at)[0]) - {""} for at in range(min(body.width, 6))]
    timed = next((at for at, cell in enumerate(row[:3]) if not _TIME.match(cell)), 0)
    if timed and timed + 1 < body.width:
        return timed, timed + 1
    first, second = values[:2]

    def shared(one: set[str], other: set[str]) -> float:
        return len(one & other) / (len(one | other) or 1)

    for at, later in enumerate(values[2:], 2):
        common = len(second & later)
        alike = common > 3 and shared(second, later) > max(0.25, 2 * shared(first, second))
        if alike or (first.isdisjoint(second | later) and common > max(1, len(second) / 2)):
            return 1, at
    if len(first) < 8 or not all(is_count(cell) and len(cell) < 19 for cell in first):
        return None
    # A clock never runs back. It ticks in steps that ids do not keep, or counts from 1970.
    times = np.array([int(cell or 0) for cell in sample.columns(0).texts()])
    ticking = np.gcd.reduce(np.diff(times)) > 1 or 1e9 < times[0] <= times[-1] < times[0] * 1.2
    apart = 2 * len(first & second) < len(first) or 2 * len(first & second) < len(second)
    named = not any(map(_FRACTION.fullmatch, values[2])) and len(values[2]) > 1
    return (1, 2) if (np.diff(times) >= 0).all() and ticking and apart and named else None


def _advice(body: Table, options: NetworkOptions) -> str:
    """Names the pair of columns that share the most values, as the two ends of edges do."""
    values = [set(body[:5000].coded(at)[0]) - {""} for at in range(min(body.width, 30))]

    def shared(pair: tuple[int, int]) -> tuple[bool, float]:
        one, other = (values[at] for at in pair)
        names = [body.label(at) for at in pair]
        plain = not any(VALUE.fullmatch(key(name)) for name in names)
        return is_alike(names), plain * len(one & other) / (len(one | other) or 1)

    best = max(combinations(range(len(values)), 2), key=shared, default=None)
    ends = options.say(columns=list(map(body.label, best))) if best and any(shared(best)) else None
    return (
        f"The likeliest ends are {ends}. " if ends else "No two columns share an id. "
    ) + "network.columns names any others. For a survey, set network.format=nominations."


def _check_notation(sample: Table, headed: bool) -> None:
    """Stop at `1 -> 2`, `(1, 2)`, `1: 2`, SIF's `1 pp 2` and DIMACS's `e 1 2`."""
    first, second, third = (sample.columns(at).texts() for at in range(3))
    pairs = list(map("{}\n{}".format, first, second))
    marked = (m for m in _MARKS if 2 * sum(bool(re.match(m, pair)) for pair in pairs) > len(pairs))
    advice = _MARKS.get(next(marked, ""))
    tails, heads, extras = set(first), set(second), set(third) - {""}
    if extras and not headed and not advice:
        worded = all(number(cell) is None for cell in extras)
        # The weights of a star may equal some ids, but only whole ones that vary pass for them.
        like_ids = tails & extras and (worded or (len(extras) > 1 and all(map(is_count, extras))))
        between = heads.isdisjoint(tails | extras) and all(number(cell) is None for cell in heads)
        tagged = [b + c for a, b, c in zip(first, second, third, strict=True) if a in ("e", "a")]
        dimacs = tagged and tails <= {*"cpnea"} and all(map(is_count, tagged))
        if between and (heads <= _SIF or like_ids):
            advice = _BETWEEN
        elif dimacs or (worded and tails.isdisjoint(heads | extras) and heads & extras):
            advice = "If the ends follow a tag, keep only such rows and set network.columns=[2,3]."
    if advice:
        raise sample.fault(
            0,
            f"may not begin with the two ids of an edge. {advice} If its first two cells are the "
            "ids as written, set network.columns=[1,2].",
        )


def _check_widths(body: Table, context: Context) -> None:
    """Without a header, further cells may be values, more neighbors or parts of names."""
    if body.width == 2:
        return
    extra = body[body.widths > 2][:1000]
    valued = body.width == 3 and any(map(_FRACTION.fullmatch, extra.columns(2).texts()))
    advice = f"{_ADJACENCY} To read the first two cells of each row, set network.format=edgelist."
    for row in np.flatnonzero(body.widths != body.widths[0])[: not valued]:
        fault = f"has {body.widths[row]} cells, and the first row has {body.widths[0]}."
        raise body.fault(row, f"{fault} {advice} Quote names that hold the separator.")
    if body.separator == " " and all(word[:1].isalpha() for word in extra.columns(2, 3).texts()):
        raise body.fault(0, f"may be names with spaces, which need quotes or commas. {advice}")
    # In an adjacency list each node has one row, whose further cells are other nodes.
    rows = [] if valued or any(re.match(r"a?sym\b", c) for c in body.comments) else extra.top(200)
    if len(rows) > 1 and len({row[0] for row in rows}) == len(rows):
        ids, later = set(body.coded(0, 1)[0]), {cell for row in rows for cell in row[2:]}
        if all(len({*row}) == len(row) for row in rows) and 2 * len(later & ids) > len(later):
            raise body.fault(0, f"may be an edge with values, or a node's neighbors. {advice}")
    if not body.comments:
        context.note(
            f"{body.where(0)}: read a row's first two cells as its ends; see network.columns."
        )
