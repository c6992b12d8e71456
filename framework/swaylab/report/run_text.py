"""A run in words."""

from __future__ import annotations

from swaylab.report.blocks import Section, Table, counted, interval, is_chance, listed, value_form
from swaylab.store.result import Result
from swaylab.store.stored import Stored
from swaylab.support.words import number, percent

_STATUS = {
    "optimal": "optimal on this sample. No plan does better on these scenarios, within the "
    "solver's tolerance; on fresh ones another plan may.",
    "time_limit": "stopped at the time limit, with the best plan found so far.",
    "interrupted": "interrupted, with the best plan found so far.",
    "heuristic": "heuristic. The plan is not proven to be the best.",
}


def summary(result: Result, most: int | None = 40) -> list[Section]:
    """The whole run, with at most `most` names in a list."""
    sections = [race(result), _attack(result, most), _sample(result)]
    return [*sections, _defense(result, most)] if result.defense else sections


def race(stored: Stored) -> Section:
    """The election before any attack."""
    election, config = stored.election, stored.config
    after = stored.holdout.scores if isinstance(stored, Result) else None
    shown = leaders(stored)
    unit = "Score" if election.scores_are == "scores" else election.scores_are.capitalize()
    rows = [
        [
            f"{name} (target)" if name == election.target else name,
            number(election.scores[name]),
            *([f"{after[name]:,.1f}"] if after else []),
        ]
        for name in shown
    ]
    aim = "win" if election.direction == "constructive" else "lose"
    blocks: list[str | Table] = [
        f"{counted(stored.network.voters, 'voter')} and {counted(stored.network.arcs, 'arc')}; "
        f"{counted(election.ballots, 'ballot')}, counted by {config.rule.plugin}.",
        Table(["Candidate", f"{unit} before", *(["Expected after"] if after else [])], rows),
    ]
    if hidden := len(election.scores) - len(shown):
        blocks.append(f"Not shown: {counted(hidden, 'lower candidate')}.")
    blocks.append(
        f"The attacker wants {election.target} to {aim} outright{_start(stored)}. "
        f"The message would change the count of {counted(election.persuadable, 'ballot')}."
    )
    return Section("The race", blocks)


def leaders(stored: Stored) -> list[str]:
    """The candidates worth showing, best first. The target is always among them."""
    scores, target = stored.election.scores, stored.election.target
    ranked = sorted(scores, key=lambda name: -scores[name])
    return [name for place, name in enumerate(ranked) if place < 15 or name == target]


def _start(stored: Stored) -> str:
    election = stored.election
    if election.success:
        return ", which is already so"
    if election.margin is None:
        return ""
    if election.margin == 0:
        return ", and starts from a tie"
    return f", and starts {number(-election.margin)} behind"


def _attack(result: Result, most: int | None) -> Section:
    rows = [["Chance of success", interval(result.pov, percent)]]
    if result.mov:
        rows.insert(0, ["Margin gained", interval(result.mov)])
    if result.value not in (result.mov, result.pov):
        rows.append([result.config.objective.plugin, interval(result.value)])
    rows.append(["Voters persuaded", interval(result.holdout.persuaded)])
    seeds = counted(len(result.seeds), "seed voter")
    return Section(
        "The attack, against the defense" if result.defense else "The attack",
        [
            f"{seeds}: {listed(result.seeds, most)}" if result.seeds else "No seed voters.",
            Table(
                [f"On {result.holdout.scenarios:,} fresh scenarios", "Mean (95% interval)"], rows
            ),
        ],
    )


def _sample(result: Result) -> Section:
    sample, config, form = result.sample, result.config, value_form(result)
    text = (
        f"On its own sample of {counted(sample.scenarios, 'scenario')}, the plan of "
        f"solver={config.solver.plugin} scores {form(sample.value)} ({config.objective.plugin})."
    )
    if sample.bound is not None:
        text += f" Upper bound: no plan scores more than {form(sample.bound)} on that sample."
    blocks = [text, f"Status: {_STATUS[sample.status]}"]
    if result.guarantee and result.guarantee.get("text"):
        blocks.append(f"Guarantee: {result.guarantee.text}")
    return Section("The solver", blocks)


def _defense(result: Result, most: int | None) -> Section:
    assert result.defense
    defense, without = result.defense, result.defense.without
    rows = [["Chance of success", interval(without.pov, percent), interval(result.pov, percent)]]
    if result.mov:
        rows.insert(0, ["Margin gained", interval(without.mov), interval(result.mov)])
    if is_chance(result):
        points = interval(defense.reduction, lambda share: f"{100 * share:.1f}")
        effect = f"chance by {points} percentage points"
    else:
        effect = f"value by {interval(defense.reduction)}"
    return Section(
        "The defense",
        [
            f"defense={result.config.defense.plugin} protects "
            f"{counted(len(defense.protected), 'voter')}: {listed(defense.protected, most)}",
            Table(["", "Without the defense", "With the defense"], rows),
            f"It lowers the attacker's {effect}. The solver is asked again, knowing who is "
            "protected.",
        ],
    )
