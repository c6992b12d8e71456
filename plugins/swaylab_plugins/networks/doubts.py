"""Notes on ids that are read as written, but may not be what their author meant."""

from __future__ import annotations

from swaylab import Context
from swaylab_plugins.files.text import key
from swaylab_plugins.networks.listing import Listing


def note_labels(listing: Listing, name: str, context: Context) -> None:
    """Warn where ballots written for the labels would quietly join the wrong nodes."""
    for attribute, texts in listing.attributes.items():
        if key(attribute) in ("label", "name"):
            ids, pairs = set(listing.ids), zip(listing.ids, texts(), strict=True)
            crossed = [(node, label) for node, label in pairs if label != node and label in ids]
            if 4 * len(crossed) > len(ids):
                context.note(
                    f"{name}: voters go by their ids, yet node '{crossed[0][0]}' has the "
                    f"{attribute} '{crossed[0][1]}', which is another's id. If the ballots use "
                    f"the {attribute}, set network.ids={attribute}."
                )


def note_lookalikes(listing: Listing, name: str, context: Context) -> None:
    """Ann and ann, or 7 and 7.0 where one column passed through floats."""
    odd = [node for node in listing.ids if node != node.casefold() or node.endswith(".0")]
    seen = {node: node for node in listing.ids} if odd else {}
    for node in odd:
        if (other := seen.setdefault(node.casefold().removesuffix(".0"), node)) != node:
            context.note(f"{name}: ids are text, so '{node}' and '{other}' are two voters.")
            return
