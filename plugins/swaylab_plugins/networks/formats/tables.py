"""Edge lists, adjacency lists and nominations. Every option is settled by now."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial

import numpy as np

from swaylab import Context, SwaylabError
from swaylab_plugins.files.limits import is_count
from swaylab_plugins.files.options import NetworkOptions
from swaylab_plugins.files.table import Coded, Column, Table, coded, number, spelled_out
from swaylab_plugins.guess.networks import guess_clock
from swaylab_plugins.networks.formats import remarks
from swaylab_plugins.networks.listing import Listing, blanked, by_name, numbered, taken

_ENTRY = re.compile(r"'([^']+)': (?:np\.\w+\()?([^,)}]*)")
_FILL = "If an empty first id repeats the one above, set network.fill_down=true."


def edgelist(body: Table, ends: list[int], options: NetworkOptions, context: Context) -> Listing:
    """A row is an edge."""
    advice = f"If such a row is no tie, set {options.say(blank=[])}."
    tails = body[:1000].columns(ends[0]).texts()
    if tails[0] and not all(tails):
        advice = f"{_FILL} {advice}"
    elif not body.names:
        advice += " If each row is a node and its neighbors, set network.format=adjacency."
    ids, pairs = body.ids(ends, advice, gaps=options.blank is not None)
    column, group = _group(body, ends, options)
    if group:
        ids, pairs = body.in_groups(column, _cleaned(ids, options), pairs)
    origin, lines = body.origin, body.lines  # so that `where` does not keep the text alive
    directed, values = remarks.directions(body), _values(body, ends)
    listing = Listing(ids, pairs, lambda e: f"{origin} {lines[e]}", directed, {}, values, group)
    listing = _without_blanks(remarks.applied(listing, body, context), options, context)
    clock = guess_clock(body, [*ends, column])
    return replace(listing, ids=listing.ids + _isolated(body, listing.ids, context), clock=clock)


def adjacency(body: Table, _: list[int], options: NetworkOptions, context: Context) -> Listing:
    """A row is a node and then its neighbors."""
    for row in np.flatnonzero(body.cells.ends[body.firsts] == body.cells.starts[body.firsts])[:1]:
        raise body.fault(row, f"lacks its first id. {_FILL}")
    rows, places, cells = body.spread()
    # Some write `node: neighbors`.
    colon = cells.marked(cells.ends - 1, ":")
    cells.ends[colon & (places == 0) & (cells.ends - cells.starts > 1)] -= 1
    ids, codes = cells.distinct()
    for code in (at for at, node in enumerate(ids) if re.search(r"^[{\[]|^(:|->)$|.:.* ", node)):
        raise SwaylabError(
            f"{body.where(rows[np.argmax(codes == code)])}: '{ids[code]}' is no id. An adjacency "
            "list holds only ids, with one kind of separator between them."
        )
    edges = rows[places > 0]
    pairs = np.column_stack([codes[places == 0][edges], codes[places > 0]])
    listing = Listing(ids, pairs, lambda e: body.where(edges[e]), remarks.directions(body))
    return _without_blanks(listing, options, context)


def nominations(
    body: Table, columns: list[int], options: NetworkOptions, context: Context
) -> Listing:
    """A row is a respondent: an id, those whom they name, and attributes."""
    column, group = _group(body, columns, options)
    advice = "Name the ids first in network.columns."
    voters = body.unique_ids(columns[0], "respondent", advice, column, "network.")
    own = body.columns(columns[0]).texts() if group else voters
    for word in set(options.blanks).intersection(own):
        raise body.fault(own.index(word), "has an id that network.blank calls empty.")
    if len({voter.removesuffix(".0") for voter in voters}) < len(voters):
        raise SwaylabError(f"{body.where()}: two respondents have ids such as 7 and 7.0. Mend one.")
    context.reserve(40 * len(body) * len(columns), "These nominations", "Use fewer columns.")
    words, named = body.ids(columns[1:], "", gaps=True)
    if group:
        names, cells = body.ids(columns, "", gaps=True)
        words, cells = body.in_groups(column, _cleaned(names, options), cells)
        voters, named = spelled_out(words, cells[:, 0]), cells[:, 1:]
    rows, places = np.nonzero(np.array([word != "" for word in words])[named])
    ids, codes = coded(voters + words)
    pairs = np.column_stack([rows, codes[len(voters) :][named[rows, places]]])
    others = body.others(*columns)
    answered = np.append(np.arange(len(voters)), np.full(len(ids) - len(voters), -1))
    attributes, values = taken(others, answered), taken(others, rows)
    listing = Listing(ids, pairs, lambda edge: body.where(rows[edge]), 1, attributes, values, group)
    return _without_blanks(listing, options, context)


def _group(body: Table, used: list[int], options: NetworkOptions) -> tuple[int | None, str | None]:
    """The position of the column `network.group`, and the name that other tables know it by."""
    if not options.group:
        return None, None
    if (column := body.find(str(options.group), "network.group")) in used:
        raise SwaylabError("network.group is one of network.columns. The groups need their own.")
    return column, "".join(body.names[column : column + 1]) or "group"


def _cleaned(ids: list[str], options: NetworkOptions) -> list[str]:
    """The ids with blank words empty."""
    if options.blank is None and options.format != "nominations":
        floats = {node[:-2] for node in ids if node.endswith(".0")}
        if not floats or floats.isdisjoint(ids):
            return ids
    # A column of numbers that has gaps is saved as 7.0, and a full one as 7.
    if not all(node.endswith(".0") for node in ids if node and node not in options.blanks):
        ids = [n[:-2] if n.endswith(".0") and is_count(n[:-2].lstrip("-")) else n for n in ids]
    return blanked(ids, options.blanks)


def _without_blanks(listing: Listing, options: NetworkOptions, context: Context) -> Listing:
    if (ids := _cleaned(listing.ids, options)) == listing.ids and all(ids):
        return listing
    kept = listing.renamed(ids)
    if dropped := len(listing.ends) - len(kept.ends):
        context.note(f"Left out {dropped:,} tie(s) with a blank end.")
    return kept


def _values(body: Table, ends: list[int]) -> dict[str, Column]:
    """The other columns, by header and by number. An unnamed third one is also `weight`."""
    if not body.names and "".join(body.row(0)[2:3]).startswith("{"):
        # networkx writes `a b {'weight': 0.5}`. Nothing is evaluated.
        return by_name([dict(_ENTRY.findall(" ".join(row))) for row in body.top(len(body))])
    numbers = {str(at + 1) for at in ends}.difference(body.names)
    values = {name: column for name, column in body.every().items() if name not in numbers}
    if not body.names and "3" in values:
        return {"weight": partial(_weights, body)} | values
    return values


def _weights(body: Table) -> Coded:
    """An unnamed third column, unless it looks like a clock: vast, or rising from row to row."""
    words, codes = body.coded(2)
    values = np.array([number(word) or 0 for word in words[:1000]])
    rising = len(values) > 3 and (np.diff(values) > 0).all() and (np.diff(codes) >= 0).all()
    if np.median(values) > 1e6 or (rising and values[-1] > 20) or re.match(r"\d+[-:/]\d", words[0]):
        raise SwaylabError(
            f"{body.where(0)}: the third column may hold times. To count each row as one contact, "
            "set weights.name=null. If it holds the weights, set weights.name=3."
        )
    return words, codes


def _isolated(body: Table, ids: list[str], context: Context) -> list[str]:
    """The nodes that a size line declares and no edge names."""
    if int(body.size or 0) <= len(ids):
        return []
    first, where = 0 if "0" in ids else 1, body.where()
    declared = numbered(body.size, first, where, context)
    if not (named := set(ids)) <= set(declared):
        context.note(f"{where}: left out {len(declared) - len(ids):,} node(s) that have no id.")
        return []
    if first and body.size not in named:
        context.note(f"{where}: took the nodes to be numbered from 1, since no edge names 0.")
    return [node for node in declared if node not in named]
