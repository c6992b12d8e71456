"""The model that every figure rests on, in words."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from swaylab.plugin.interfaces import KINDS
from swaylab.plugin.registry import make
from swaylab.report.blocks import Section, level, listed
from swaylab.report.race_text import talks
from swaylab.support.words import chosen, counted

_NUMBER = re.compile(r"(?<![\w.])(\d+(?:[,.]\d+)*%?)(?!\w)")
_NOUNS = {
    "uncertainty": "What nobody knows is",
    "weights": "The weights are",
    "lever": "The moves are",
    "defense": "The policy is",
}


def assumed(results: Sequence[Any], most: int | None = 0) -> Section:
    """For a run or an audit, or for the jobs of a sweep. A list has at most `most` names."""
    kinds: dict[tuple[str, ...], list[list[str]]] = {}  # sentences that differ only in numbers
    for said, jobs in Counter(tuple(_sentences(found, most)) for found in results).items():
        for parts in map(_NUMBER.split, dict.fromkeys(said)):
            kinds.setdefault(tuple(parts[::2]), []).extend([parts] * jobs)
    everywhere = [_merged(alike) for alike in kinds.values() if len(alike) >= len(results)]
    some = [
        f"In {len(alike):,} of the {len(results):,} jobs: {_merged(alike)}"
        for alike in kinds.values()
        if len(alike) < len(results)
    ]
    return Section("Assumed", [" ".join(everywhere), *some] if everywhere else some)


def _merged(sentences: Sequence[Sequence[str]]) -> str:
    """One sentence, with every value that each of its numbers takes."""
    places = ([*dict.fromkeys(values)] for values in zip(*sentences, strict=True))
    return "".join(" or ".join(values[:6] + ["others"] * (len(values) > 6)) for values in places)


def _sentences(found: Any, most: int | None) -> Iterator[str]:
    config = found.config

    def names(voters: Sequence[str]) -> str:
        return f": {listed(voters, most)}" * (most != 0)

    yield of_part(config, "diffusion")
    yield of_part(config, "weights")
    steps = config.diffusion.get("steps")
    if talks(found):
        fate = (
            "never changes again" if config.diffusion.get("zealots", True) else "may change again"
        )
        yield f"Voters talk for {counted(steps, 'round')}. A seed who yields {fate}."
    elif steps is not None:
        yield f"The vote comes after {counted(steps, 'step')}."
    if isinstance(sharing := config.diffusion.get("sharing", 1), str):
        yield f"A voter passes things on at all with the chance in their attribute {sharing}."
    elif sharing != 1:
        yield f"A voter passes things on at all with a chance of {chosen(sharing)}."
    who = "A seed" if talks(found) else "A voter who is reached"
    if isinstance(chance := config.attack.get("chance", 1), str):
        yield f"{who} yields with the chance in their attribute {chance}."
    elif chance != 1:
        yield f"{who} yields with a chance of {chosen(chance)}."
    else:
        policy = found.defense and found.defense.policy
        yield f"{who} always yields (full persuasion){', but for the policy' * bool(policy)}."
    if (memory := config.attack.get("memory", 1)) != 1:
        yield (
            f"Voters forget: that chance is multiplied by {memory:g} for each step from the "
            "message's arrival to the vote."
        )
    yield of_part(config, "attack")
    if found.election.get("single_votes"):
        yield (
            "Each ballot names one candidate. Where the attack needs the unknown order of the "
            "others, every order is equally likely, and the ballot stays a single vote."
        )
    if found.election.get("weighted"):
        share = config.attack.get("share", 1)
        some = f"the share in its attribute {share}" if isinstance(share, str) else chosen(share)
        yield (
            "A voter here is a node that may hold many votes. It is reached, and yields, as a "
            f"whole, and then {'all' if share == 1 else some} of its ballots are edited."
        )
    yield of_part(config, "lever")
    if (at := config.lever.get("at", (0,))) != (0,):
        yield f"A move may be made at step {' or '.join(map(str, sorted(at)))}."
    if sources := found.lever.sources:
        voters = counted(len(sources), "voter")
        yield f"The message starts at no cost from {voters}{names(sources)}."
    if found.game:
        side = "protected voters" if found.game.role == "protected" else "rival's seeds"
        yield f"The {side} are drawn in secret, from a mix that the attacker knows."
    if rival := found.rival:
        seeds = "" if found.game and found.game.role == "rivals" else names(rival.seeds)
        yield (
            f"A rival campaign opposes the attacker's with the "
            f"message {rival.message} from {counted(len(rival.seeds), 'seed')}{seeds}."
        )
        if start := config.rival.get("at"):
            yield f"The rival starts at step {start:,}."
    if found.election.get("reaction"):
        yield of_part(config, "reaction")
    if isinstance(draws := config.rule.get("draws", "fail"), tuple):
        yield f"A draw goes to whoever is earlier in the order {listed(draws, 10)}."
    elif draws == "lot":
        yield "Draws are settled by lot."
    if varying := found.election.get("worlds", ()):
        yield of_part(config, "uncertainty")
    if "turnout" not in varying and getattr(found, "polls", None):
        yield "The ballots are taken as exact, except where a polling error is named."
    elif "turnout" not in varying:
        known = "The ballots' chances" if found.election.uncertain else "The ballots"
        yield f"{known} are taken as exact, so chances allow for no polling error."
    yield of_part(config, "knowledge")
    if found.defense and found.defense.policy:
        yield of_part(config, "defense")
    if found.defense and found.defense.protected and (price := config.defense.get("cost", 1)) != 1:
        price = f"their attribute {price}" if isinstance(price, str) else f"{price:g}"
        yield f"Protecting a voter costs {price}."
    if found.defense and found.defense.protected and config.defense.get("spreads"):
        yield "The protected voters start a warning, which competes with every campaign."


def of_part(config: Mapping[str, Any], kind: str) -> str:
    """The plugin's own sentence. Failing that, as when it is not installed, its settings."""
    options = dict(config[kind])
    name = options.pop("plugin")
    with suppress(Exception):
        plugin = make(kind, name, **options)
        # An inherited sentence describes another model.
        if "assumption" in vars(type(plugin)) and (said := plugin.assumption()):
            return str(said)
    told = *KINDS[kind].kind_options, "zealots", "sources", "budget", "spreads"
    shown = {key: level(value, 60) for key, value in options.items() if key not in told}
    values = [f"{key} {value}" for key, value in shown.items() if value not in ("–", "[]")]
    given = f", with {listed(values, None)}" * bool(values)
    return f"{_NOUNS.get(kind, f'The {kind} is')} as in the plugin {level(name)}{given}."
