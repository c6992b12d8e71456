"""The options that apply to every format: which edges are ties, and what the voters are called."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from swaylab import Context, SwaylabError, unknown
from swaylab_plugins.files.options import NetworkOptions
from swaylab_plugins.files.table import Table, spelled_out
from swaylab_plugins.files.text import key, pick, spelling
from swaylab_plugins.files.where import kept
from swaylab_plugins.guess.ties import relations
from swaylab_plugins.networks.listing import Listing, taken


def ties(listing: Listing, options: NetworkOptions, context: Context) -> Listing:
    """The edges of the chosen `relation`, `where` the conditions hold. Every node stays."""
    if options.relation:
        wanted = [options.relation] if isinstance(options.relation, str) else options.relation
        found, rows = relations(listing), np.zeros(len(listing.ends), bool)
        for name in wanted:
            hits = [(w, codes) for w, codes in found.values() if spelling(name, filter(None, w))]
            if not hits:
                raise unknown(
                    "network.relation", name, [n for w, _ in found.values() for n in w if n]
                )
            words, codes = hits[0]
            rows |= codes == words.index(spelling(name, words) or name)
        context.note(f"Left out {(~rows).sum():,} edge(s) of other relations.")
        listing = listing.keeping(rows)
    if options.where:
        rows = kept(listing.columns, len(listing.ends), listing.where, options, context)
        listing = listing.keeping(rows)
    return listing


def with_nodes(
    listing: Listing, body: Table, column: int, encoding: str | None, context: Context
) -> Listing:
    """Add a node table's attributes, and after the other nodes, those that no edge names."""
    advice, group = "If the ids are elsewhere, set network.node_id.", body.named(listing.group)
    ids = body.unique_ids(column, "node", advice, group, "network.node_")
    if listing.group and not all(":" in node for node in ids):
        raise SwaylabError(
            f"{body.where()}: with network.group, the node table needs a column "
            f"'{listing.group}' too, or ids of the form GROUP:ID."
        )
    linked, row_of = set(listing.ids), {node: row for row, node in enumerate(ids)}
    added = [node for node in ids if node not in linked]
    for one, other in ((linked - row_of.keys(), added), (added, linked)) if encoding else ():
        for node in {n.encode().decode(str(encoding), "replace") for n in one}.intersection(other):
            raise SwaylabError(
                f"'{node}' is UTF-8 that was read as {encoding}. Save the edges and the node table "
                "both as UTF-8, and leave out network.encoding."
            )
    if lacking := len(linked) + len(added) - len(ids):
        context.note(f"{lacking:,} node(s) have edges but no row in the node table.")
    if added:
        context.note(f"{len(added):,} node(s) of the node table have no edges.")
    everyone = listing.ids + added
    old = taken(listing.attributes, np.append(np.arange(len(linked)), np.full(len(added), -1)))
    new = taken(
        body.others(column, column if group is None else group),
        np.array([row_of.get(node, -1) for node in everyone]),
    )
    for name in (name for name in new if name in old):
        context.note(f"{body.where()}: the node table replaces the attribute '{name}'.")
    doubts = {node: text for node, text in listing.doubts.items() if node not in row_of}
    return replace(listing, ids=everyone, attributes=old | new, doubts=doubts)


def named_by(listing: Listing, attribute: str, name: str) -> Listing:
    """The same nodes with a node attribute for their ids."""
    if key(attribute) == "id" and spelling(attribute, listing.attributes) is None:
        return listing
    values = spelled_out(*pick(listing.attributes, attribute, "node attribute for network.ids:")())
    if listing.group:
        pairs = zip(listing.ids, values, strict=True)
        values = [value and f"{node.partition(':')[0]}:{value}" for node, value in pairs]
    owners: dict[str, str] = {}
    for node, value in zip(listing.ids, values, strict=True):
        if not value or owners.setdefault(value, node) != node:
            fault = f"the same {attribute} as '{owners[value]}'" if value else f"no {attribute}"
            raise SwaylabError(f"{name}: node '{node}' has {fault}. Leave out network.ids.")
    return replace(listing, ids=values)
