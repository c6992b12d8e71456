"""What a release wrote must open in every later one. Never regenerate these files."""

import json
import re
import shutil
from pathlib import Path

import pytest

import swaylab
from cli.driving import swaylab_command  # noqa: F401

STORED = Path(__file__).parents[1] / "data" / "format_1"
FOLDERS = ["run", "audit", "run_0_2", "audit_0_2", "run_0_3", "audit_0_3"]  # bare names are 0.1.0


def holds(whole, part):
    """Whether `whole` is `part`, with any further keys."""
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_file_opens_whole_and_its_config_still_runs(folder, tmp_path):
    kind = swaylab.Result if "run" in folder else swaylab.Audit
    written = json.loads((STORED / folder / kind.FILE).read_text("utf-8"))
    opened = kind.load(STORED / folder)
    assert holds(opened.to_dict(), written)
    assert kind.load(opened.save(tmp_path)) == opened
    again = getattr(swaylab, folder.partition("_")[0])(**opened.config)
    assert again.network.voters == written["network"]["voters"]


@pytest.mark.parametrize("folder", [*FOLDERS, "sweep"])
def test_a_folder_gets_its_report(folder, tmp_path):
    page = swaylab.write_report(shutil.copytree(STORED / folder, tmp_path / folder))
    assert "data:image/svg+xml" in page.read_text("utf-8")


def test_a_run_of_seeds_alone_gets_its_moves_and_what_it_assumed():
    run = swaylab.Result.load(STORED / "run")
    for plan in (run, run.defense.without):
        assert [move.voter for move in plan.moves] == list(plan.seeds)
        assert plan.cost == len(plan.seeds) > 0
    assert [point.cost for point in run.figures.curve] == [x.seeds for x in run.figures.curve]
    assert (run.lever.noun, run.measure, run.defense.policy) == ("seed", "gain", False)
    assert (run.config.lever.plugin, run.config.knowledge.plugin) == ("seeds", "full")
    assert run.margin.mean == run.election.margin + run.mov.mean
    assert run.election.winners is run.defense.without.margin is None  # not recorded


def test_beside_a_rival_the_final_margin_counts_from_the_empty_plans():
    run = swaylab.Result.load(STORED / "run_0_2")
    assert run.baseline.margin.mean != run.election.margin
    assert run.margin.mean == run.baseline.margin.mean + run.mov.mean


def test_each_race_of_an_audit_gets_the_later_keys():
    audit = swaylab.Audit.load(STORED / "audit")
    without = audit.defense.without
    for race in (audit, without, *audit.sensitivity):
        assert [move.voter for move in race.moves] == list(race.seeds)
        assert (race.close_calls, race.exhausted) == ((), False)
    assert (without.certified, without.persuasion, without.yardsticks) == (None, (), None)
    assert swaylab.Audit.load(STORED / "audit_0_2").certified.no_budget is None


def test_a_map_of_the_first_release_says_what_it_lacks(tmp_path):
    run = swaylab.Result.load(STORED / "run")
    assert "6,000" not in run.plot("network").get_supxlabel()
    with pytest.raises(swaylab.SwaylabError, match=r"Unknown color 'first_choice'.*Valid: reach\."):
        run.plot("network", color="first_choice")
    data = json.loads((STORED / "run" / "result.json").read_text("utf-8"))
    data["figures"]["map"] |= {"tails": [0] * 6000, "heads": [1] * 6000}
    (tmp_path / "result.json").write_text(json.dumps(data))
    assert "only 6,000 of the ties" in swaylab.Result.load(tmp_path).plot("network").get_supxlabel()


def test_a_sweep_that_was_given_no_title_is_named_by_what_it_compares():
    assert "Margin gained" in swaylab.Sweep.load(STORED / "sweep")._repr_html_().split("</p>")[0]


@pytest.mark.parametrize("folder", ["run", "audit"])
def test_repeat_does_not_compare_what_was_not_recorded(swaylab_command, folder):  # noqa: F811
    said = swaylab_command("repeat", STORED / folder, "output=again").err
    verdict = said.rpartition("This ")[2]
    assert "the saved result" in verdict
    assert not re.search("baseline|measure|certified|lever", verdict)
