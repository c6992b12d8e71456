"""A run in words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from swaylab.model.estimates import Estimate
from swaylab.report import game_text, moves
from swaylab.report.assumptions import assumed
from swaylab.report.blocks import (
    Section,
    TextTable,
    interval,
    is_chance,
    listed,
    points,
    value_form,
    value_name,
)
from swaylab.report.race_text import aim, contested, own_baseline, race
from swaylab.store.jobs import cut_short
from swaylab.store.result import StoredResult
from swaylab.support.words import counted, number, percent

_STATUS = {
    "optimal": "optimal on this sample. No plan does better on these scenarios, within the "
    "solver's tolerance; on fresh ones another plan may.",
    "time_limit": "stopped at the time limit, with the best plan found so far.",
    "interrupted": "interrupted, with the best plan found so far.",
    "heuristic": "heuristic. The plan is not proven to be the best.",
}
_DISTRICTS = 12  # the most that a terminal lists


def title(result: StoredResult) -> str:
    side = "for" if result.election.direction == "constructive" else "against"
    return f"An attack {side} {result.election.target}"


def answer(result: StoredResult) -> Section:
    """A page's first lines. A terminal needs none, since its last lines are the ones seen."""
    lever = result.lever
    plan = counted(len(result.moves), lever.noun, lever.plural)
    plan = f"a mix of plans, the likeliest of {plan}" if result.game else f"a plan of {plan}"
    said = f"With {plan}, the chance for {aim(result)} is {percent(result.pov.mean)}."
    if baseline := own_baseline(result):
        said += f" With no attack, it is {percent(baseline['pov'].mean)}."
    if result.mov:
        said += f" The plan gains a margin of {number(result.mov.mean)} on average."
    if result.defense:
        said += f" Without the defense, the chance is {percent(result.defense.without.pov.mean)}."
    return Section("The answer", [said, f"{moves.caveat(result)} A stronger attack may exist."])


def summary(result: StoredResult, most: int | None = 40) -> list[Section]:
    """The whole run, with at most `most` names in a list."""
    return [
        race(result),
        assumed([result], most),
        _attack(result, most),
        *_factors(result),
        *_districts(result, most and _DISTRICTS),
        _sample(result),
        *_defense(result, most),
        *game_text.sections(result, most),
    ]


def glance(result: StoredResult) -> list[Section]:
    """As much as a notebook's cell should show."""
    return [
        _attack(result, 10),
        *_defense(result, 10),
        *game_text.sections(result, 10),
        assumed([result], 10),
    ]


def _attack(result: StoredResult, most: int | None) -> Section:
    rows = [["Chance of success", interval(result.pov, percent)]]
    if result.mov:
        in_seats = ", in seats" * (result.election.scores_are == "seats")
        rows.insert(0, [f"Margin gained{in_seats}", interval(result.mov)])
    if result.measure is None:
        rows.append([result.config.objective.plugin, interval(result.value)])
    swayed = "Votes changed" if result.election.get("weighted") else "Voters persuaded"
    rows.append([swayed, interval(result.holdout.persuaded)])
    if detection := result.detection:
        rows.append(["Chance of detection", interval(detection.chance, percent)])
        rows += [["Step of detection, if any", interval(detection.step)]] if detection.step else []
    blocks: list[str | TextTable] = [
        moves.spelled_out(result, most),
        TextTable(
            [f"On {result.holdout.scenarios:,} fresh scenarios", "Mean (95% interval)"], rows
        ),
    ]
    if believed := result.believed:
        by_chance = is_chance(result) or not result.mov
        key, form = ("pov", percent) if by_chance else ("mov", number)
        hoped, got = (interval(found[key], form) for found in (believed, vars(result)))
        aim = "a chance of success of" if by_chance else "to gain"
        blocks.append(f"On what it believed, the attacker expected {aim} {hoped}. It got {got}.")
    if cut_short(result):
        blocks.insert(0, "This run was interrupted. Left to finish, it may find a stronger attack.")
    if result.certificate:
        blocks.append(result.certificate.text)
    return Section("The attack, against the defense" if result.defense else "The attack", blocks)


def factor_name(factor: Mapping[str, Any]) -> str:
    name, _, candidate = str(factor["name"]).partition(":")
    return name.capitalize() + f" of {candidate}" * bool(candidate)


def _factors(result: StoredResult) -> list[Section]:
    if not (factors := result.factors):
        return []
    what, form = value_name(result).lower(), value_form(result)
    said = f"No one factor explains much of how the {what} varies."
    if (first := factors[0]).share >= 0.01:
        name = factor_name(first)
        said = f"The {name[0].lower()}{name[1:]} matters most to the {what}."
    rows = [
        [
            factor_name(one),
            f"{one.share:.0%}",
            *(f"{form(x.value.mean)} at × {x.factor:.3g}" for x in (one.curve[0], one.curve[-1])),
        ]
        for one in factors[:6]
    ]
    table = TextTable(
        ["Factor", "Variance explained", "Where it is lowest", "Where it is highest"], rows
    )
    return [Section("What nobody knows", [said, table])]


def _districts(result: StoredResult, most: int | None) -> list[Section]:
    if not (districts := result.districts):
        return []
    ranked = sorted(districts, key=lambda district: -district.flips)
    rows = [
        [
            str(one.name),
            *(
                _shares(x, one.seats) if "shared" in one else _holder(x)
                for x in (one.before, one.after)
            ),
            f"{one.seats:,g}",
            percent(one.flips),
        ]
        for one in ranked[:most]
    ]
    likely = [str(one.name) for one in ranked if one.flips > 0.5]
    said = "No district changes hands more often than not."
    if likely:
        said = (
            f"More often than not, the plan flips {len(likely):,} of "
            f"{counted(len(districts), 'district')}: {listed(likely, most)}."
        )
    header = ["District", "Without the plan", "With the plan", "Seats", "Flips"]
    shown = "the mean seats" if "shared" in districts[0] else "the likeliest winners"
    blocks: list[str | TextTable] = [
        f"{said} The table gives {shown}.",
        TextTable(header, rows, labels=3),
    ]
    if rest := ranked[len(rows) :]:
        blocks.append(f"The report has the other {len(rest):,}, which flip no more often.")
    return [Section("The districts", blocks)]


def _shares(shares: Mapping[str, float], seats: float) -> str:
    held = {name: round(share * seats, 1) for name, share in shares.items()}
    return ", ".join(f"{name} {count:g}" for name, count in held.items() if count) or "nobody"


def _holder(chances: Mapping[str, float]) -> str:
    tied = round(1 - sum(chances.values()), 9)
    name, chance = max([*chances.items(), ("a draw", tied)], key=lambda pair: pair[1])
    return f"{name} ({percent(chance)})"


def _sample(result: StoredResult) -> Section:
    sample, config, form = result.sample, result.config, value_form(result)
    text = (
        f"On its own sample of {counted(sample.scenarios, 'scenario')}, the plan of "
        f"solver={config.solver.plugin} scores {form(sample.value)} ({config.objective.plugin})."
    )
    if sample.bound is not None:
        most = form(sample.bound, up=True)
        text += f" Upper bound: no plan scores more than {most} on that sample."
    if result.believed:
        text += (
            " That sample is of the world that the attacker believes in, so none of this section "
            "is about the true one."
        )
    blocks = [text, f"Status: {_STATUS[sample.status]}"]
    if result.guarantee and result.guarantee.get("text"):
        blocks.append(f"Guarantee: {result.guarantee.text}")
    return Section("The solver", blocks)


def _defense(result: StoredResult, most: int | None) -> list[Section]:
    if not (defense := result.defense):
        return []
    without = defense.without
    rows = [["Chance of success", interval(without.pov, percent), interval(result.pov, percent)]]
    if result.mov:
        rows.insert(0, ["Margin gained", interval(without.mov), interval(result.mov)])
    what = value_name(result).lower()
    if contested(result) and without.margin:
        rows.insert(1, ["Final margin", interval(without.margin), interval(result.margin)])
        what = "final margin" if result.measure == "gain" else what
    change, verb = defense.reduction, "lowers"
    if change.mean < 0:
        change, verb = Estimate(-change.mean, -change.high, -change.low), "raises"
    effect = interval(change, points if is_chance(result) else number)
    secret = bool(result.game and result.game.role == "protected")
    known = "the policy" if defense.policy else "the mix" if secret else "who is protected"
    blocks: list[str | TextTable] = [
        f"On the same scenarios, defense={result.config.defense.plugin} {verb} the attacker's "
        f"{what} by {effect}. The solver is asked again, knowing "
        f"{known}.",
        TextTable(["", "Without the defense", "With the defense"], rows),
    ]
    if protected := defense.protected:
        who = "Its likeliest plan" if secret else "It"
        blocks.append(
            f"{who} protects {counted(len(protected), 'voter')}: {listed(protected, most)}"
        )
    return [Section("The defense", blocks)]
