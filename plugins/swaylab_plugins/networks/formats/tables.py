"""Edge lists, adjacency lists and nominations. Every option is settled by now."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial

import numpy as np

from swaylab import Context, SwaylabError
from swaylab_plugins.files.limits import is_count
from swaylab_plugins.files.options import NetworkOptions
from swaylab_plugins.files.table import Column, Table, coded
from swaylab_plugins.networks.formats import remarks
from swaylab_plugins.networks.listing import Listing, blanked, by_name, numbered, taken

_ENTRY = re.compile(r"'([^']+)': (?:np\.\w+\()?([^,)}]*)")


def edgelist(body: Table, ends: list[int], options: NetworkOptions, context: Context) -> Listing:
    """A row is an edge."""
    advice = f"If such a row is no tie, set {options.say(blank=[])}."
    if not body.names:
        advice += " If each row is a node and its neighbors, set network.format=adjacency."
    ids, pairs = body.ids(ends, advice, gaps=options.blank is not None)
    origin, lines = body.origin, body.lines  # so that `where` does not keep the text alive
    directed, values = remarks.directions(body, context), _values(body, ends)
    listing = Listing(ids, pairs, lambda edge: f"{origin} {lines[edge]}", directed, {}, values)
    listing = _without_blanks(remarks.applied(listing, body, context), options, context)
    return replace(listing, ids=listing.ids + _isolated(body, listing.ids, context))


def adjacency(body: Table, _: list[int], options: NetworkOptions, context: Context) -> Listing:
    """A row is a node and then its neighbors."""
    for row in np.flatnonzero(body.cells.ends[body.firsts] == body.cells.starts[body.firsts])[:1]:
        raise body.fault(row, "lacks its first id.")
    rows, places, cells = body.spread()
    # Some write `node: neighbors`.
    colon = np.frombuffer(cells.data, np.uint8)[cells.ends - 1] == ord(":")
    cells.ends[colon & (places == 0) & (cells.ends - cells.starts > 1)] -= 1
    ids, codes = cells.distinct()
    for code in (at for at, node in enumerate(ids) if re.search(r"^[{\[]|^(:|->)$|.:.* ", node)):
        raise SwaylabError(
            f"{body.where(rows[np.argmax(codes == code)])}: '{ids[code]}' is no id. An adjacency "
            "list holds only ids, with one kind of separator between them."
        )
    edges = rows[places > 0]
    pairs = np.column_stack([codes[places == 0][edges], codes[places > 0]])
    listing = Listing(ids, pairs, lambda e: body.where(edges[e]), remarks.directions(body, context))
    return _without_blanks(listing, options, context)


def nominations(
    body: Table, columns: list[int], options: NetworkOptions, context: Context
) -> Listing:
    """A row is a respondent: an id, those whom they name, and attributes."""
    voters = body.unique_ids(columns[0], "respondent", "Name the ids first in network.columns.")
    for word in set(options.blanks).intersection(voters):
        raise body.fault(voters.index(word), "has an id that network.blank calls empty.")
    if len({voter.removesuffix(".0") for voter in voters}) < len(voters):
        raise SwaylabError(f"{body.where()}: two respondents have ids such as 7 and 7.0. Mend one.")
    context.reserve(40 * len(body) * len(columns), "These nominations", "Use fewer columns.")
    words, named = body.ids(columns[1:], "", gaps=True)
    rows, places = np.nonzero(np.array([word != "" for word in words])[named])
    ids, codes = coded(voters + words)
    pairs = np.column_stack([rows, codes[len(voters) :][named[rows, places]]])
    others = body.others(*columns)
    answered = np.append(np.arange(len(voters)), np.full(len(ids) - len(voters), -1))
    attributes, values = taken(others, answered), taken(others, rows)
    listing = Listing(ids, pairs, lambda edge: body.where(rows[edge]), 1, attributes, values)
    return _without_blanks(listing, options, context)


def _without_blanks(listing: Listing, options: NetworkOptions, context: Context) -> Listing:
    ids = listing.ids
    if options.blank is None and options.format != "nominations":
        return listing
    # A column of numbers that has gaps is saved as 7.0, and a full one as 7.
    if not all(node.endswith(".0") for node in ids if node and node not in options.blanks):
        ids = [n[:-2] if n.endswith(".0") and is_count(n[:-2].lstrip("-")) else n for n in ids]
    if (ids := blanked(ids, options.blanks)) == listing.ids and all(ids):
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
    rest = [at for at in range(min(body.width, 1000)) if at not in ends]
    values = body.others(*ends)
    if not body.names and 2 in rest:
        values = {"weight": values["3"]} | values
    return values | {
        str(at + 1): partial(body.coded, at) for at in rest if str(at + 1) not in values
    }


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
