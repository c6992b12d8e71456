"""Guesses about a network once read: its direction, its node table, and what looks wrong."""

from __future__ import annotations

import re
from unicodedata import normalize

import numpy as np

from swaylab import Context, SwaylabError
from swaylab_plugins.files.limits import is_count
from swaylab_plugins.files.options import NetworkOptions
from swaylab_plugins.files.table import Coded, Table, amount, shown, spelled_out
from swaylab_plugins.files.text import key
from swaylab_plugins.files.where import kept
from swaylab_plugins.guess.headers import VALUE
from swaylab_plugins.guess.rows import MISSING, is_blank, tool_rows
from swaylab_plugins.networks.formats.remarks import TYPES
from swaylab_plugins.networks.listing import Listing

_IDS = ("vertex", "voter", "voterid", "nodeid", "node", "id", "userid", "user", "name", "label")
_GROUP = re.compile(
    "group|vill|school|class|site|community|cluster|team|cohort|household|city|town|network"
)
_TIE = re.compile(
    r"(is|has)?(tie|edge|link|friend|connect|contact|adjacen|nominat|know)(s|d|e?d|t)?"
)
_RELATION = re.compile(r"(edge|tie|link)?(relation(ship)?(number|type)?|layer|type|kind)|network")


def direction(
    listing: Listing, name: str, options: NetworkOptions, context: Context
) -> dict[str, bool]:
    """The option that says what is assumed. `Listing.network` stops where that is in doubt."""
    unsaid = np.broadcast_to(listing.directed, len(listing.ends)) < 0
    if options.directed is not None or not unsaid.any():
        return {}
    which = "its edges" if unsaid.all() else f"{unsaid.sum():,} of its edges"
    context.note(
        f"{name} does not say whether {which} are directed, so they were read as undirected. "
        "Set network.directed to choose."
    )
    return {"directed": False} if unsaid.all() else {}


def node_table(
    table: Table, listing: Listing, options: NetworkOptions, context: Context
) -> tuple[Table, int]:
    """The rows of nodes, and the column of their ids."""
    linked = listing.ids
    if listing.group:  # the table may give the groups apart
        linked = [*dict.fromkeys(map(listing.own_id, linked)), *linked]
    top, known, wanted = table.top(), set(linked), options.node_id
    place = int(wanted) - 1 if wanted and is_count(wanted[:9]) and len(wanted) < 9 else 0
    first = next((at for at, row in enumerate(top) if known & {*row[place : place + 1]}), len(top))
    names = [key(wanted)] if wanted and not is_count(wanted) else _IDS
    title = next((at for at, row in enumerate(top[:first]) if {*map(key, row)} & {*names}), None)
    # A first row whose values come again below is a node without edges.
    again = {*top[0][1:]} & {cell for row in top[1:] if row != top[0] for cell in row[1:]} - {""}
    if title is None and first and not is_count(top[0][0]) and not again:
        if table.width == 1 and not all(is_count(row[0]) for row in top[1:]):
            raise table.fault(0, "may be a header or a node. Begin the node table with 'id'.")
        title = next((at for at, row in enumerate(top) if len(row) > 1), 0)
        context.note(f"{table.where(title)}: took this row for the nodes' header.")
    body = table.body(title or 0, title is not None, context)
    if 0 < (asked := tool_rows(body)) < len(body):  # `skip` is for the table of ties
        context.note(f"{body.where(0)}: skipped {asked} row(s) of a survey tool's header.")
        body = body[asked:]
    keys = list(map(key, body.names))
    found = [keys.index(name) for name in _IDS if name in keys]
    found = found or [int(body.named(listing.group) == 0)]
    found = [body.find(wanted, "network.node_id")] if wanted else found

    def hits(at: int) -> int:
        return len(
            known.intersection(
                body.ids([at], "", gaps=True)[0] if at in found else body.coded(at)[0]
            )
        )

    # Edges name their nodes by id or by label, whichever the table's author used.
    column = max(found, key=hits) if len(found) > 1 else found[0]
    if column != found[0] and 2 * hits(found[0]) >= hits(column):
        column = found[0]
    if column != found[0]:
        context.note(f"{body.where()}: matched the edges to the column '{body.label(column)}'.")
    if 2 * (shared := hits(column)) < (
        fewer := min(len(body), len(known) - len(listing.ids) * bool(listing.group))
    ):
        best = max(range(min(body.width, 100)), key=hits)
        raise SwaylabError(
            f"{body.where()}: only {shared:,} of the ids in '{body.label(column)}' are in the "
            f"edges. It has {', '.join(body[:3].columns(column).texts())}, and the edges have "
            f"{', '.join(linked[:3])}. "
            + (
                f"Set {options.say(node_id=body.label(best))}."
                if 2 * hits(best) >= fewer
                else "No column fits for network.node_id, so check network.nodes."
            )
        )
    return body, column


def relations(listing: Listing) -> dict[str, Coded]:
    """The edge columns that say what kind of tie each is."""
    names = (n for n in listing.columns if _RELATION.fullmatch(key(n)) and n != listing.group)
    return {name: listing.columns[name]() for name in names}


def check_relations(listing: Listing, name: str, options: NetworkOptions) -> None:
    for words, codes in relations(listing).values() if options.relation is None else ():
        used = spelled_out(words, np.flatnonzero(np.bincount(codes)))
        kinds = [word for word in used if word and word.lower() not in TYPES]
        if len(kinds) > 1:
            raise SwaylabError(
                f"{name} holds {len(kinds):,} relations ({shown(kinds, 10)}). Choose one, "
                f"as in {options.say(relation=kinds[0])}, or merge them all with "
                f"{options.say(relation=[])}. A list merges some."
            )


def check_table(
    listing: Listing,
    body: Table,
    options: NetworkOptions,
    declared: NetworkOptions,
    context: Context,
) -> None:
    """Ends that never meet, rows that are no ties, and ids that start again."""
    if options.format != "edgelist" or not len(listing.ends):
        return
    if declared.columns and not np.isin(listing.ends[:, 0], listing.ends[:, 1]).any():
        context.note(
            f"{body.where()}: the two network.columns share no id. Do both hold voters? For a "
            "survey, set network.format=nominations."
        )
    nodes, sample = len(listing.ids), body[:: 1 + len(body) // 5000]
    ends = [body.find(name, "network.columns") for name in options.columns or ()]
    pairs = nodes * (nodes - 1) // 2
    every = nodes > 3 and len(body) in (pairs, pairs + nodes, 2 * pairs, nodes**2)
    every = every and len(np.unique(np.sort(listing.ends) @ [nodes, 1])) >= pairs
    for at in range(min(body.width, 30)) if options.where is None else ():
        name, (words, codes) = body.label(at), sample.coded(at)
        values = np.array(
            [0 if is_blank(w, options) and amount(w) is None else amount(w) for w in words], float
        )[codes]
        flags = np.isin(values, (0, 1)).all()
        if (
            at in ends
            or (at < min(ends) and name.isdigit())
            or key(name) == "directed"
            or _GROUP.search(key(name))
            or name == listing.group
        ):
            continue
        if np.isnan(values).any() or not values.any():
            continue
        if (zeros := (values == 0).mean()) and (flags or every or zeros > 0.5):
            text = (
                f"{body.where()}: '{name}' is 0 or empty in some rows. If those are no ties, set "
                f"{options.say(where=name)}."
            )
            # A weight of 0 is a tie that passes nothing on. Among other columns, a flag may as
            # well describe the tie.
            weight = VALUE.fullmatch(key(name)) or not (body.names or (every and flags))
            if not weight and (_TIE.fullmatch(key(name)) or (flags and (every or body.width == 3))):
                raise SwaylabError(f"{text} If every row is a tie, set {options.say(where=[])}.")
            context.note(f"{text} Every row was read as a tie.")
        elif (values < 0).any() and at == 2 and len(listing.ends) == len(body):
            context.note(f"{body.where()}: rows with a negative '{name}' are ties like any other.")
    if options.group is None and body.width > 2:
        if options.where and body.names:
            body = body[kept(body.every(), len(body), body.where, options, Context())]
        _check_groups(body[:: 1 + len(body) // 5000], ends, options)


def _check_groups(sample: Table, ends: list[int], options: NetworkOptions) -> None:
    """Stop at a column under whose values the same ids come again, as each village has a 1."""
    ids, pairs = sample.coded(*ends)
    numbered = any(node[-1:].isdigit() for node in ids)  # names do not start again
    for at in sorted(set(range(min(sample.width, 30))) - set(ends)):
        name, (words, groups) = key(sample.label(at)), sample.coded(at)
        other = VALUE.fullmatch(name) or (_RELATION.fullmatch(name) and name != "network")
        if other or (name.isdigit() and at == 2) or not 1 < len(words) <= len(groups) / 2:
            continue
        # Groups are named so, or lead the row, or lie in blocks. Other kinds of ties are mixed.
        blocks = np.count_nonzero(np.diff(groups)) < len(words) <= len(groups) / 3
        if not (_GROUP.search(name) or (numbered and (at < min(ends) or blocks))):
            continue
        members = np.repeat(groups.astype(np.int64), 2) * len(ids) + pairs
        # What describes one end, as the sender's class does, has one value for each of its ids.
        if any(len(np.unique(members[e::2])) == len(np.unique(pairs[e::2])) for e in (0, 1)):
            continue
        homes = np.bincount(np.unique(members) % len(ids))
        # A sample of many groups shows few of their members, so the name alone must do.
        spread = 2 * homes.max() > len(words) or _GROUP.search(name)
        if spread and 4 * np.count_nonzero(homes > 1) > len(ids):
            raise SwaylabError(
                f"{sample.where()}: ids such as '{ids[homes.argmax()]}' come again under several "
                f"values of '{sample.label(at)}' ({shown(words)}). If ids start again in each "
                f"group, set {options.say(group=sample.label(at))}. If an id is always the same "
                "voter, set network.group=false."
            )


def check_named(
    listing: Listing, body: Table, options: NetworkOptions, context: Context
) -> dict[str, str]:
    """Stop at words for nobody, and at lists of names. Returns `Network.doubts`."""
    ids, where, survey = listing.ids, body.where(), options.format == "nominations"
    sends = np.bincount(listing.ends[:, 0], minlength=len(ids)) > 0
    unheard = ids[len(body) :] if survey else spelled_out(ids, np.flatnonzero(~sends)[:5000])
    others = list(dict.fromkeys(map(listing.own_id, unheard)))
    words = [word for word in others if is_blank(word, options)]
    if not survey:  # 0 is as often a node, all ids may be negative, and NA may stand at either end
        signed = sum(node[0] == "-" for node in ids) > 3
        words = [word for word in words if word != "0" and not (signed and word[0] == "-")]
        words = sorted({*words, *set(MISSING).intersection(map(listing.own_id, ids))})
    if options.blank is not None:
        words = []
    elif options.format in ("adjacency", "matrix"):  # whoever has a row is a voter
        words = sorted({*words}.difference(body.coded(0)[0], body.names)) if words else []
    text = (
        f"may be a voter or nobody. For nobody, set {options.say_blank(*words[:20] or ['NA'])}. "
        f"For a voter, set {options.say(blank=[])}."
    )
    doubts = {word: f"{where}: '{word}' {text}" for word in words}
    for word in words:
        at = -1 if listing.group or survey else ids.index(word)
        if at < 0 or not (
            options.nodes is not None or options.sheet or (sends[at] and at in listing.ends[:, 1])
        ):
            raise SwaylabError(doubts[word])
    lists = [word for word in others if re.search("[,;|]", word)]
    known = set(map(listing.own_id, ids)) if lists else set()
    for word in (w for w in lists if len(known & {*re.findall(r"\w[^,;|'\]]*", w)}) > 1):
        raise SwaylabError(f"{where}: '{word}' holds several names. Give each a cell of its own.")
    if survey and others:
        context.note(
            f"{where}: {len(unheard):,} who are named have no row. They stay voters. List any "
            "codes for nobody in network.blank."
        )
    return doubts


def check_ids(listing: Listing, name: str, options: NetworkOptions, context: Context) -> str | None:
    """Note ids that look alike. Returns any attribute that gives the same ids to other nodes."""
    odd = [n for n in listing.ids if n != n.lower() or n.endswith(".") or not n.isascii()]
    forms = {node: normalize("NFKC", node).casefold().rstrip(".") for node in odd}
    if odd and (alike := len(listing.ids) - len({forms.get(n, n) for n in listing.ids})):
        context.note(
            f"{name}: {alike:,} id(s) differ from another only in case or by a last period. Ids "
            "are text, so those are different voters."
        )
    for attribute, column in listing.attributes.items() if not options.ids else ():
        if key(attribute) in ("label", "name"):
            ids, pairs = set(listing.ids), zip(listing.ids, spelled_out(*column()), strict=True)
            if 4 * sum(label != node and label in ids for node, label in pairs) > len(ids):
                context.note(
                    f"{name}: voters go by their ids, yet the attribute {attribute} gives those to "
                    f"other nodes. To go by it, set {options.say(ids=attribute)}."
                )
                return attribute
    return None
