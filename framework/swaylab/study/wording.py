"""An audit's findings in plain words. What was found is kept apart from what was proven."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from swaylab.study.settings import Settings

Finding = Mapping[str, Any]


def findings(
    settings: Settings, finding: Finding, defense: Finding | None, sensitivity: Sequence[Finding]
) -> Iterator[str]:
    level, found = settings["level"], finding["tipping_budget"]
    who = "unprotected voter" if defense else "voter"
    if defense:
        yield (
            f"Without the defense, {_tips(defense['without'])}. With "
            f"{_count(len(defense['protected']), 'voter')} protected, {_tips(finding)}. "
            "What follows is about the defended race."
        )
    if found == 0:
        yield "No attack is needed: the attacker already succeeds."
    elif found:
        pov = finding["pov"]
        yield (
            f"An attack with {_count(found, 'seed')} was found. On fresh scenarios it succeeds "
            f"with probability {pov:.3f}, and the level is {level:g}."
            + (" The interval includes the level, so this is a close call." * (pov.low < level))
        )
    elif finding["impossible"]:
        yield f"No attack can succeed: even reaching every {who} would fail."
    else:
        tried = _count(finding["curve"][-1]["budget"], "seed")
        everyone = "succeed" if finding["everyone_succeeds"] else "fail too"
        yield (
            f"No attack with up to {tried} was found that succeeds with probability {level:g}. "
            f"That does not prove that there is none. Reaching every {who} would {everyone}."
        )
    if (bound := finding["lower_bound"]) and max(bound["seeds"] - 1, 0):
        yield (
            f"On a sample of {bound['scenarios']:,} scenarios, no attack with fewer than "
            f"{_count(bound['seeds'], 'seed')} can reach the level. That is proven, on that sample."
        )
    elif found and found > 1:
        yield "No lower bound was proven here, so a smaller attack may exist."
    for other in sensitivity:
        found = f"With the spreading probabilities times {other['factor']:g}, {_tips(other)}."
        yield " But note: ".join([found, " ".join(other["notes"])]) if other["notes"] else found


def _tips(finding: Finding) -> str:
    found = finding["tipping_budget"]
    if found is None:
        return "no attack can succeed" if finding["impossible"] else "no attack was found"
    return f"the race tips at {_count(found, 'seed')}" if found else "no attack is needed"


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"
