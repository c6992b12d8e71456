"""Small elections under each of the wider models."""

from dataclasses import dataclass, replace

import numpy as np

import swaylab
from elections import election, random_parts

VOTERS, COUNT = 12, 70
NAMES = "ABCD"


@dataclass(frozen=True)
class Everything(swaylab.Lever):
    """Each move reaches two voters, adds a tie, cuts one and silences a voter."""

    def moves(self, campaign, context):
        network, rng = campaign.network, np.random.default_rng(0)
        cut = rng.integers(network.arcs, size=6)
        return swaylab.Moves(
            network,
            {"move": list("uvwxyz")},
            reaches=rng.integers(VOTERS, size=(6, 2)),
            adds=rng.integers(VOTERS, size=(6, 2)),
            cuts=np.column_stack([network.tails[cut], network.heads[cut]]),
            silences=rng.integers(VOTERS, size=6),
            chance=0.6,
            step=1,
            sources=[2],
        )


@dataclass(frozen=True)
class Channels(swaylab.Lever):
    """Each move reaches three voters, by chance."""

    def moves(self, campaign, context):
        audiences = np.random.default_rng(1).integers(VOTERS, size=(8, 3))
        return swaylab.Moves(
            campaign.network, {"on": list("stuvwxyz")}, reaches=audiences, chance=0.5
        )


RIVAL = {"rival": {"plugin": "fixed", "seeds": ["v4", "v7"], "message": "for:B"}}
WARNING = {"defense": {"plugin": "degree", "spreads": True}}
MESSAGES = {"lever": {"plugin": "messages", "messages": ["against:B", "for:A", "for:C"]}}
FROM_SOURCES = {"lever": {"plugin": "add_ties", "sources": ["v0", "v1"], "p": 0.5}}
COVERAGES = {
    "deadline": {"diffusion.steps": 2},
    "no steps": {"diffusion.steps": 0} | FROM_SOURCES,
    "chance": {"attack.chance": 0.6},
    "uncertain": {"uncertain": True, "attack": "graded"},
    "rival": RIVAL | {"attack.chance": 0.7, "uncertain": True},
    "warning": WARNING | {"diffusion": "lt"},
    "three sides": RIVAL | WARNING | {"diffusion.steps": 3, "attack": "graded"},
    "ties from sources": FROM_SOURCES,
    "ties in a race": FROM_SOURCES | RIVAL | {"diffusion.steps": 3},
    "channels": {"lever": Channels(), "attack.chance": 0.8},
    "channels in a race": {"lever": Channels()} | RIVAL,
}
MODELS = COVERAGES | {
    "messages": MESSAGES,
    "messages by chance": MESSAGES | {"attack": "graded", "uncertain": True},
    "messages in a race": MESSAGES | RIVAL | WARNING | {"attack.chance": 0.8},
    "cuts": {"lever": {"plugin": "cut_ties", "sources": ["v0"]}} | RIVAL,
    "everything": {"lever": Everything()} | RIVAL | WARNING | {"diffusion.steps": 4},
}
LATE, LOG = {"lever.at": [0, 2]}, {"log": True, "diffusion": "contacts"}
COVERAGES_IN_TIME = {
    "late seeds, late rival": LATE | RIVAL | {"rival.at": 1, "diffusion.steps": 4},
    "late rival, warning": RIVAL | WARNING | {"rival.at": 2},
    "late ties in a race": FROM_SOURCES | RIVAL | {"lever.at": [0, 3], "rival.at": 1},
    "sharing": {"diffusion.sharing": 0.6},
    "sharing over ties": FROM_SOURCES | RIVAL | {"diffusion.sharing": 0.6, "diffusion": "lt"},
    "log": LOG,
    "log, late and shared": LOG | LATE | {"diffusion.sharing": 0.7, "diffusion.steps": 4},
    "log, late ties": LOG | LATE | FROM_SOURCES | {"diffusion.sharing": 0.7},
}
RANGES = {"plugin": "ranges", "spread": [0.5, 2], "persuasion": [0.3, 1.2], "polls": 0.1}
UNCERTAIN = {
    "ranges": {"uncertainty": RANGES},
    "ranges, lt": {
        "uncertainty": RANGES | {"spread": [0.3, 1]},
        "diffusion": "lt",
        "uncertain": True,
    },
    "ranges, ties in a race": {"uncertainty": RANGES, "attack.chance": 0.9} | FROM_SOURCES | RIVAL,
}
IN_TIME = COVERAGES_IN_TIME | {
    "forgetting": LATE | RIVAL | {"attack.memory": 0.6, "diffusion.steps": 3},
    "log in a race": LOG | RIVAL | {"rival.at": 1},
    "late cuts": MODELS["cuts"] | {"lever.at": [1, 2]},
    "late messages": MESSAGES | LATE | {"diffusion.steps": 3},
    "late zealots": LATE | RIVAL | {"diffusion": "majority", "diffusion.steps": 3, "rival.at": 1},
}


def as_log(keys):
    """The same election, in which each arc is two contacts at steps from 1 to 5."""
    network, rng = keys["network"], np.random.default_rng(0)
    ends, count = np.tile([network.tails, network.heads], 2), 2 * network.arcs
    columns = {"weight": rng.choice([0.3, 0.8], count), "when": 10 * rng.integers(5, size=count)}
    log = swaylab.Network.from_edges(network.ids, *ends, directed=True, columns=columns)
    return keys | {"network": replace(log, attributes=network.attributes, clock="when")}


def keys_of(model, seed):
    """The keys, and each voter's ballots with their chances, likeliest first."""
    _, ballots, _ = parts = random_parts(seed, voters=VOTERS, arcs=30, candidates=4, short=True)
    keys = election(*parts) | {"rule": "borda", "scenarios": COUNT} | model
    casts = [[(1.0, ballot)] for ballot in ballots]
    if keys.pop("uncertain", False):
        for voter in range(0, VOTERS, 2):
            casts[voter] = [(0.5, [voter % 4, 3 - voter % 4]), (0.3, [3, 0, 2, 1])]
        rows = [(f"v{v}", p, b) for v, own in enumerate(casts) for p, b in own]
        padded = np.array([[*b, *[-1] * (4 - len(b))] for _, _, b in rows])
        ids, chances, _ = zip(*rows, strict=True)
        keys["preferences"] = swaylab.Ballots(tuple(NAMES), padded, ids, np.array(chances))
    return as_log(keys) if keys.pop("log", False) else keys, casts


def priced(keys):
    """The same election, with seeds that cost from 0.5 to 1.7."""
    network = keys["network"]
    prices = tuple(str(0.5 + 0.3 * (voter % 5)) for voter in range(network.voters))
    return keys | {"network": replace(network, attributes={"price": prices}), "lever.cost": "price"}
