"""Ctrl-C keeps the plan."""

import signal

import pytest

import swaylab
from swaylab.config.settings import resolve
from swaylab.study.run.execute import execute

KEYS = {"network": {"voters": 200}, "solver": "greedy", "scenarios": 64, "threads": 1}


def pressed_at(words, times=1, **keys):
    """The result of a run in which Ctrl-C comes with that progress message."""
    seen = []

    def listen(text, fraction):
        if text.startswith(words):
            seen.append(text)
            if len(seen) == times:
                signal.raise_signal(signal.SIGINT)

    return execute(resolve(KEYS | keys), listen, with_figures=True)


def test_while_scoring_the_plan_is_scored_on_the_scenarios_done_so_far():
    result = pressed_at("Scoring", times=3, holdout=100_000)
    done = result.holdout.scenarios
    whole = swaylab.run(**KEYS, holdout=done)
    assert 64 < done < 100_000
    assert (result.interrupted, whole.interrupted) == (True, False)
    assert (result.seeds, result.mov, result.pov) == (whole.seeds, whole.mov, whole.pov)
    assert f"interrupted after {done:,}" in " ".join(result.notes)


@pytest.mark.parametrize("words", ["Protecting", "Revising"])
def test_while_defending_the_attack_without_the_defense_is_kept(words):
    result = pressed_at(words, defense={"plugin": "best_response", "rounds": 1}, holdout=500)
    assert (result.interrupted, result.defense) == (True, None)
    assert result.mov == swaylab.run(**KEYS, holdout=500).mov
    assert "the race without it" in " ".join(result.notes)


def test_while_scoring_the_second_attack_the_two_stay_paired():
    result = pressed_at("Scoring", times=5, defense="degree", holdout=3 * 4096)
    whole = swaylab.run(**KEYS, defense="degree", holdout=result.holdout.scenarios)
    assert result.interrupted
    assert result.holdout.scenarios < 3 * 4096
    assert result.defense.reduction == whole.defense.reduction


def test_before_there_is_a_plan_it_just_stops():
    with pytest.raises(KeyboardInterrupt):
        pressed_at("Loading")
