"""Displays, plots and reports of results that were never saved."""

import gc
import io
import pickle
import weakref
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import swaylab
from report.reading import Page, figures

QUICK = {"solver": "greedy", "scenarios": 64, "holdout": 200, "threads": 1}
SMALL = QUICK | {"network": {"voters": 60, "degree": 4}}
NAMES = "<script>x</script>", "$\\frac$", "_b"


def ring(voters):
    ids = np.arange(voters)
    return swaylab.Network.from_edges(ids, ids, (ids + 1) % voters, directed=False)


@pytest.fixture(scope="module")
def found():
    rankings = np.array([[1, 0, 2]] * 5 + [[0, 1, 2]] * 2 + [[2, 1, 0]])
    keys = QUICK | {"network": ring(8), "preferences": swaylab.Ballots(NAMES, rankings)}
    return {
        "run": swaylab.run(**keys, target=NAMES[0], budget=2),
        "audit": swaylab.audit(**keys, target=NAMES[0], sensitivity=[], prover=None),
        "sweep": swaylab.sweep({"target": NAMES, "defense": ["none", "degree"]}, **keys, budget=2),
        "audits": swaylab.sweep({"target": NAMES}, **keys, audit=True, sensitivity=[], prover=None),
    }


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("run", ["standings", "margin", "budget", "network"]),
        ("audit", ["assumptions", "tipping"]),
        ("sweep", ["paired", "means"]),
        ("audits", ["tipping"]),
    ],
)
def test_it_displays_plots_and_reports_without_output(found, kind, names, tmp_path):
    style = dict(matplotlib.rcParams)
    cell = Page(html=found[kind]._repr_html_())
    assert NAMES[0] in cell.text
    assert not cell.tags & {"script", "img"}
    assert "weight of 0.1" in cell.text
    swaylab.write_report(found[kind], tmp_path / "new")
    assert figures(tmp_path / "new") == set(names)
    assert all(isinstance(found[kind].plot(name), Figure) for name in names)
    with pytest.raises(swaylab.SwaylabError, match=f"Valid: {', '.join(names)}"):
        found[kind].plot("pie")
    assert dict(matplotlib.rcParams) == style


def test_names_stay_text_in_a_figure_that_the_user_saves(found):
    file = io.StringIO()
    found["run"].plot("network", color="first_choice").savefig(file, format="svg")
    assert f"Prefers {NAMES[1]}</text>" in file.getvalue()
    assert found["run"].plot("standings")._repr_png_()[0].startswith(b"\x89PNG")


def curve(result):
    return [axes.lines[0].get_xydata().tolist() for axes in result.plot("budget").axes]


def test_figures_made_later_are_those_of_a_run_with_output(tmp_path):
    keys = SMALL | {"defense": "degree", "weights.p": 0.3}
    later, saved = swaylab.run(**keys), swaylab.run(**keys, output=tmp_path)
    (job,) = swaylab.sweep({"budget": [5]}, **keys).results
    assert later.figures is None
    assert curve(saved) == curve(later) == curve(pickle.loads(pickle.dumps(later))) == curve(job)


def test_a_job_of_a_sweep_has_its_map_though_its_data_was_in_memory(found):
    assert found["sweep"].results[0].plot("network").axes


def test_figures_are_not_made_from_files_that_have_changed(tmp_path):
    edges = tmp_path / "edges.csv"
    edges.write_text("source,target\na,b\nb,c\n")
    (job,) = swaylab.sweep({"budget": [1]}, network=edges, **QUICK).results
    edges.write_text("source,target\na,b\na,c\n")
    with pytest.raises(swaylab.SwaylabError, match="changed"):
        job.plot("network")
    assert "changed" in Page(swaylab.write_report(job, tmp_path).parent).text


@pytest.fixture(scope="module")
def loaded():
    """A result that must load its election again."""
    return pickle.loads(pickle.dumps(swaylab.run(**SMALL | {"weights.p": 0.2})))


def moved(estimate, widths):
    """The estimate, moved by that many half-widths of its interval."""
    shift = widths * (estimate.high - estimate.mean)
    return swaylab.Estimate(estimate.mean + shift, estimate.low + shift, estimate.high + shift)


@pytest.mark.parametrize("key", ["value", "mov"])
def test_only_another_versions_result_may_differ_and_only_by_sampling_error(loaded, key):
    near, far = (replace(loaded, **{key: moved(getattr(loaded, key), by)}) for by in (1, 4))
    earlier = {**loaded.versions, "swaylab": "0.3.0"}
    assert replace(near, versions=earlier).plot("network").axes
    for result in (near, replace(far, versions=earlier)):
        with pytest.raises(swaylab.SwaylabError, match="no longer scores what it did"):
            result.plot("network")


def test_figures_are_not_made_from_another_election(loaded):
    scores = {name: score + 1 for name, score in loaded.election.scores.items()}
    for changes in (
        {"network": {**loaded.network, "arcs": loaded.network.arcs + 1}},
        {"election": {**loaded.election, "scores": scores}},
    ):
        with pytest.raises(swaylab.SwaylabError, match="no longer what they were"):
            replace(loaded, **changes).plot("network")


def test_what_makes_the_map_is_neither_compared_nor_stored_nor_pickled(found):
    run = found["run"]
    assert run.plot("network").axes
    assert run.figures is None and "_make_figures" not in run.to_dict()
    copied = pickle.loads(pickle.dumps(run))
    assert copied == run
    with pytest.raises(swaylab.SwaylabError, match="given in memory"):
        copied.plot("network")


def test_a_result_lets_go_of_a_large_network_and_still_has_its_map():
    network = ring(40_000)
    result = swaylab.run(**QUICK | {"solver": "degree"}, network=network)
    network = weakref.ref(network)
    gc.collect()
    assert network() is None
    assert "2,000 of the 40,000 voters" in result.plot("network").get_supxlabel()


def test_write_report_takes_a_folder_or_a_result_and_a_folder(found, tmp_path):
    for arguments in [(found["run"],), (tmp_path, tmp_path), (3, tmp_path), ()]:
        with pytest.raises(swaylab.SwaylabError, match="Call write_report"):
            swaylab.write_report(*arguments)
    found["audit"].save(tmp_path)
    assert swaylab.write_report(folder=tmp_path).is_file()
