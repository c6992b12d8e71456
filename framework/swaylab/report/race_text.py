"""What runs and audits both tell: the election before the attack."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from swaylab.report.blocks import Section, TextTable, interval, together
from swaylab.store.audit import StoredAudit
from swaylab.store.result import StoredResult
from swaylab.support.words import counted, number, percent


def race(found: StoredResult | StoredAudit) -> Section:
    election, shown = found.election, leaders(found)
    unit = "score" if election.scores_are == "scores" else election.scores_are
    before = f"Expected {unit} before" if election.uncertain else f"{unit} before"
    after = {}
    if talk := found.talk:
        before, after = f"{before} the talk", {"After it": talk.without.scores}
        if found.moves:
            after["With the attack"] = talk.attacked.scores
    elif isinstance(found, StoredResult) and found.holdout.scores:
        after["Expected after"] = found.holdout.scores
    rows = [
        [
            f"{name} (target)" if name == election.target else name,
            number(election.scores[name]),
            *(f"{scores[name]:,.1f}" for scores in after.values()),
        ]
        for name in shown
    ]
    blocks: list[str | TextTable] = [
        f"{counted(found.network.voters, 'voter')} and {counted(found.network.arcs, 'arc')}; "
        f"{counted(election.ballots, 'ballot')}, counted by {found.config.rule.plugin}.",
        TextTable(["Candidate", before.capitalize(), *after], rows),
    ]
    if hidden := len(election.scores) - len(shown):
        blocks.append(f"Not shown: {counted(hidden, 'lower candidate')}.")
    blocks += filter(None, [_winners(found)])
    swayed = f"{counted(election.persuadable, 'voter')} could be swayed, but only if reached."
    if talk:
        swayed = f"The vote comes after {counted(talk.rounds[-1], 'round')} of talk."
    blocks.append(f"The attacker wants {aim(found)}{_start(found)}. {swayed}")
    if baseline := own_baseline(found):
        margin = f"margin is {interval(baseline['margin'])} and its " * bool(baseline["margin"])
        blocks.append(
            f"If the attacker does nothing, its {margin}chance of success is "
            f"{interval(baseline['pov'], percent)}. Gains are measured from there."
        )
    return Section("The race", blocks)


def aim(found: StoredResult | StoredAudit) -> str:
    """What the attacker wants, as in "Birch to win outright"."""
    election = found.election
    gains = election.direction == "constructive"
    if allies := election.get("coalition"):
        side = "more" if gains else "fewer"
        return f"the coalition of {together(allies)} to have {side} seats than all others together"
    seats = len(election.winners or ()) + (election.empty_seats or 0)
    if election.margin is None and seats > 1:
        return f"{election.target} {'not ' * (not gains)}to be elected"
    return f"{election.target} to {'win' if gains else 'lose'}{' outright' * (not settles(found))}"


def _winners(found: StoredResult | StoredAudit) -> str:
    election, said = found.election, []
    winners, drawn = election.winners, election.drawn
    wins = "has the most seats" if election.scores_are == "seats" else "wins"
    if winners:
        said.append(f"{together(winners)} {wins if len(winners) == 1 else 'are elected'}")
    if drawn:
        said.append(f"{together(drawn)} draw")
    when = "On the expected count before" if election.uncertain else "Before"
    text = f"{when} any campaign{' or talk' * talks(found)}, {', and '.join(said)}." * bool(said)
    if empty := election.empty_seats:
        left = f"{counted(empty, 'seat')} {'is' if empty == 1 else 'are'} left empty"
        text += f" {left}, by a draw or for want of votes."
    return text


def leaders(found: StoredResult | StoredAudit) -> list[str]:
    """The candidates worth showing, best first. The target is always among them."""
    scores, target = found.election.scores, found.election.target
    ranked = sorted(scores, key=lambda name: -scores[name])
    return [name for place, name in enumerate(ranked) if place < 15 or name == target]


def contested(found: StoredResult | StoredAudit) -> bool:
    """Whether the count can differ from the standings though the attacker does nothing."""
    others = found.rival or found.lever.sources or found.election.get("reaction")
    unknown = found.election.uncertain or "turnout" in found.election.get("worlds", ())
    return bool(others or unknown or talks(found) or found.config.rule.get("draws") == "lot")


def settles(found: StoredResult | StoredAudit) -> bool:
    """Whether draws go by an order or by lot."""
    return bool(found.config.rule.get("draws", "fail") != "fail")


def talks(found: StoredResult | StoredAudit) -> bool:
    """Whether the diffusion is one of opinion dynamics."""
    return bool(found.election.get("dynamics"))


def own_baseline(found: StoredResult | StoredAudit) -> Mapping[str, Any] | None:
    """{margin, pov} of the empty plan, where the standings do not tell."""
    if not contested(found):
        return None
    if isinstance(found, StoredResult):
        return found.baseline
    return next(({"margin": None, "pov": one.pov} for one in found.curve if not one.budget), None)


def _start(found: StoredResult | StoredAudit) -> str:
    election = found.election
    if contested(found):
        return ""
    if election.success:
        return ", which is already so"
    if election.margin is None:
        return ""
    if election.margin == 0:
        return ", and starts from a draw"
    return f", and starts {number(-election.margin)} behind"
