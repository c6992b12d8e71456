"""What summaries and figures claim, against what was measured."""

import re
from dataclasses import replace
from pathlib import Path

import networkx
import numpy as np
import pytest

import swaylab
from cli.driving import QUICK, SMALL, rows, saved, write_election
from elections import election, map_of
from report.reading import Page, figures
from swaylab.study.audit.findings import findings

KEYS = {"solver": "degree", "scenarios": 64, "holdout": 200, "threads": 1}
BARE = {"sensitivity": [], "persuasion": [], "yardsticks": False}
TOWN = KEYS | {"network": {"voters": 60, "degree": 4}}


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_an_estimate_that_never_varied_is_not_given_as_certain(swaylab_command):
    keys = write_election(".", list("abc"), ["A", "B"])
    words = "-m", *keys, "weights.p=1", "solver=degree"
    assert "100% (too few runs for an interval)" in swaylab_command(*words, "random_seed=0,1").words
    said = swaylab_command(*words, "random_seed=0,1,2")
    assert "100% (92.9% to 100%)" in said.words
    assert "6 (in every scenario)" in swaylab_command(*words).words


def test_a_summary_states_its_model_and_speaks_in_the_levers_words(swaylab_command):
    model = "lever=cut_ties", "rival=degree", "attack.chance=0.5", "diffusion.steps=2"
    said = swaylab_command(*SMALL, "solver=degree", "budget=2", *model, "output=a").words
    margin = saved("a")["baseline"]["margin"]["mean"]
    (printed,) = re.findall(r"does nothing, its margin is (\S+)", said)
    assert float(printed) == pytest.approx(margin, abs=0.006)
    assumed = "weight of 0.1", "independent cascade", "chance of 50%", "2 steps", "A rival campaign"
    assert "full persuasion" not in said
    for words in ("cut 2 ties", *assumed, "full knowledge"):
        assert words in said
    figure = swaylab.Result.load("a").plot("network")
    assert "The rival's message" in [axes.get_title() for axes in figure.axes]
    assert {"Rival's seed", "Ties to cut"} <= set(legend(figure))


def test_a_summary_has_the_certificates_sentence(swaylab_command):
    said = swaylab_command(*QUICK, "certify=true", "output=a").words
    assert saved("a")["certificate"]["text"] in said


def test_priced_moves_are_told_and_drawn_in_cost():
    result = swaylab.run(**TOWN, lever={"cost": 1.25}, budget=2.6)
    assert "pick 2 seeds, at a cost of 2.5" in result._repr_html_()
    assert list(result.plot("budget").axes[0].lines[0].get_xdata()) == [0, 1.25, 2.5]


def test_districts_that_flip_are_named(swaylab_command):
    keys = write_election(".", list("abc"), ["A", "B"])
    Path("nodes.csv").write_text("id,ward\na,north\nb,south\nc,south\n")
    rule = "network.nodes=nodes.csv", "rule=districts", "rule.attribute=ward", "weights.p=0"
    said = swaylab_command(*keys, *rule, "solver=fixed", "solver.seeds=[a]", "output=a").words
    assert "flips 1 of 2 districts: north." in said
    assert "north B (100%) A (100%) 1 100%" in said
    before, after = swaylab.Result.load("a").plot("districts").axes[0].collections[1:]
    assert [list(dots.get_offsets()[:, 0]) for dots in (before, after)] == [[0, 0], [1, 0]]


def test_an_audit_claims_at_most_and_draws_only_what_it_measured():
    audit = swaylab.audit(**TOWN, sensitivity=[], prover=None)
    assert f"at most {audit.tipping_budget}" in audit._repr_html_()
    assert f"confidence none takes less than {audit.certified.seeds} seed" in audit._repr_html_()
    points = audit.plot("tipping").axes[0].lines[0]
    assert points.get_linestyle() == "None"
    assert points.get_xydata().tolist() == [[one.budget, one.pov.mean] for one in audit.curve]
    for found in (audit, swaylab.run(**TOWN)):
        assert "interrupted" not in found._repr_html_()
        assert "was interrupted" in replace(found, interrupted=True)._repr_html_()


def test_defenses_are_paired_first_and_at_each_budget_with_the_undefended(swaylab_command):
    grid = "defense=degree,none", "defense.degree.budget=3,6", "random_seed=0,1"
    assert swaylab_command("-m", *QUICK, *grid, "output=s").out.startswith("Paired differences")
    table = Page(html=swaylab.Sweep.load("s")._repr_html_()).tables[0]
    bare = np.mean([float(row["mov"]) for row in rows("s") if row["defense"] == "none"])
    assert [row[:3] for row in table[1:]] == [[size, "degree − none", "2"] for size in "36"]
    for size, _, _, difference, _ in table[1:]:
        own = np.mean([float(row["mov"]) for row in rows("s") if row["defense.budget"] == size])
        assert float(difference.split()[0]) == pytest.approx(own - bare, abs=0.006)


def test_the_map_keeps_every_tie_and_says_whom_it_hides(tmp_path):
    graph = networkx.gnm_random_graph(200, 7000, seed=0)
    graph.add_nodes_from(["x", "y"])
    for number, voter in enumerate(graph):
        graph.nodes[voter].update(age=number, side="ab"[number % 2], name=f"n{number}")
    result = swaylab.run(**KEYS, network=graph, output=tmp_path)
    assert len(map_of(result).tails) == 7000
    figure = result.plot("network", color="side")
    assert legend(figure) == ["side: a", "side: b", "Seed"]
    assert "Not drawn: 2 voters without a tie." in figure.get_supxlabel()
    assert result.plot("network", color="age").axes[1].get_xlim() == (0, 199)
    with pytest.raises(swaylab.SwaylabError, match=r"Unknown color 'name'.*age, side"):
        result.plot("network", color="name")


def test_the_map_of_a_large_network_passes_voters_without_ties(tmp_path):
    sparse = {"plugin": "erdos_renyi", "voters": 3000, "degree": 0.5}
    assert len(map_of(swaylab.run(**KEYS, network=sparse, output=tmp_path)).ids) > 1000


def test_of_a_dense_network_the_map_has_fewer_voters_and_all_their_ties(tmp_path):
    drawn = map_of(swaylab.run(**KEYS, network=networkx.complete_graph(300), output=tmp_path))
    assert len(drawn.ids) < 300
    assert len(drawn.tails) == len(drawn.ids) * (len(drawn.ids) - 1) // 2


def test_the_knowledge_preset_ends_in_one_figure(swaylab_command):
    shares = "knowledge.ties=0,1", "knowledge.ballots=0,1", "random_seed=0"
    swaylab_command("+experiment=knowledge_quick", *SMALL, *shares, "output=s")
    assert figures("s") == {"means"}
    assert {"search", "random", "knowledge.ties", "ballots 0", "ballots 1"} <= Page("s").labels()


def test_the_levers_preset_ends_in_one_figure(swaylab_command):
    swaylab_command("+experiment=levers", *SMALL, "solver=degree", "budget=2,4", "output=s")
    assert figures("s") == {"means"}
    levers = {"seeds", "messages", "add_ties", "cut_ties"}
    assert levers | {"no defense", "random defense with a warning"} <= Page("s").labels()


def test_a_defense_that_silences_a_rival_is_said_to_raise_the_margin():
    arcs = [(0, leaf, 1) for leaf in range(2, 9)] + [(1, leaf, 0.5) for leaf in range(2, 9)]
    keys = election(arcs, [[1, 0]] * 9, 2) | KEYS | {"rival": {"plugin": "fixed", "seeds": ["v0"]}}
    keys |= {"solver": {"plugin": "fixed", "seeds": ["v1"]}}
    result = swaylab.run(**keys, defense={"plugin": "fixed", "voters": ["v0"]})
    text = Page(html=result._repr_html_()).text
    (printed,) = re.findall(r"raises the attacker's final margin by (\S+)", text)
    assert float(printed) == pytest.approx(-result.defense.reduction.mean, abs=0.006)
    assert "silences 1 of the rival's 1 seeds" in text


def test_assumed_is_in_words_for_every_built_in_and_merges_a_sweeps_values():
    for kind in ("weights", "diffusion", "attack", "lever", "knowledge"):
        for name in swaylab.plugins()[kind]:
            plugin = swaylab.make(kind, name, **{"sources": ["a"]} if name == "add_ties" else {})
            assert "assumption" in vars(type(plugin))
            assert plugin.assumption().endswith(".") and "=" not in plugin.assumption()
    sweep = swaylab.sweep({"weights.p": [0.1, 0.2], "diffusion": ["icm", "lt"]}, **TOWN, budget=1)
    text = Page(html=sweep._repr_html_()).text
    assert "Every tie has a weight of 0.1 or 0.2." in text
    assert "In 2 of the 4 jobs: A message reaches a voter once the weights" in text


def test_the_map_parts_communities_and_its_frames_follow_one_cascade():
    graph = networkx.ring_of_cliques(4, 20)
    solver = {"plugin": "fixed", "seeds": ["5"]}
    result = swaylab.run(**KEYS | {"solver": solver, "weights.p": 1}, network=graph)
    labels = [text.get_text() for text in result.plot("network").axes[0].texts]
    assert sorted(labels) == ["20 voters"] * 3 + ["20 voters, 1 seed"]
    hops = list(networkx.shortest_path_length(graph, 5).values())
    first, middle, last = (axes.get_title() for axes in result.plot("cascade").axes)
    step, reached = map(int, re.findall(r"\d+", middle))
    assert (first, last) == ("At the start: 1 reached", "At the end: 80 reached")
    assert reached == sum(hop <= step for hop in hops)


def silenced_rival():
    """Protecting the rival's seed cuts the plan's gain, and leaves the attacker better off."""
    arcs = [(0, 12, 1), *((12, leaf, 1) for leaf in range(2, 12))]
    arcs += [(1, leaf, 1) for leaf in range(2, 6)]
    keys = election(arcs, [[1, 0]] * 2 + [[0, 1]] * 10 + [[1, 0]], 2) | KEYS
    keys |= {"rival": {"plugin": "fixed", "seeds": ["v0"]}}
    return keys | {"solver": {"plugin": "fixed", "seeds": ["v1"]}}


def test_a_defense_is_judged_by_the_final_margin_and_not_by_the_gain():
    defense = {"plugin": "fixed", "voters": ["v0"]}
    result = swaylab.run(**silenced_rival(), defense=defense)
    without = result.defense.without
    assert (without.mov.mean, result.mov.mean) == (10, 2)
    assert (without.margin.mean, result.margin.mean, result.defense.reduction.mean) == (-3, 9, -12)
    assert "raises the attacker's final margin by 12" in Page(html=result._repr_html_()).text
    sweep = swaylab.sweep({"defense": ["none", defense]}, **silenced_rival())
    page = Page(html=sweep._repr_html_())
    assert "difference in the attacker's final margin" in page.text
    assert page.tables[0][1][2].split()[0] == "12"
    assert sweep.plot("means").axes[0].get_xlabel() == "Final margin"


def test_best_response_does_not_help_the_attacker_to_lower_its_gain():
    keys = silenced_rival() | {"solver": "search", "budget": 1}
    assert (
        swaylab.run(**keys, defense={"plugin": "best_response", "budget": 1}).defense.reduction.mean
        >= 0
    )


def test_a_margin_that_equals_the_chance_is_still_a_margin():
    keys = election([], [[1, 2, 0]] * 3, 3) | KEYS | {"diffusion": "friedkin_johnsen"}
    result = swaylab.run(**keys, defense={"plugin": "degree", "budget": 1})
    assert result.mov == result.pov
    assert "the attacker's final margin by 0" in Page(html=result._repr_html_()).text


class Landslide(swaylab.Objective):
    constructive = True

    def values(self, outcomes):
        return outcomes.margin > 10


def test_an_audit_says_that_it_takes_only_the_direction_of_an_own_objective():
    audit = swaylab.audit(**election([], [[1, 0]] * 3, 2) | KEYS | BARE, objective=Landslide())
    assert "only the direction from objective=" in audit._repr_html_()


def test_no_point_of_another_assumption_is_drawn_in_the_box_that_is_ruled_out():
    audit = swaylab.audit(**TOWN | BARE | {"sensitivity": [4]}, defense="degree")
    ours, others = audit.plot("tipping").axes
    (box,) = [x for x in ours.collections if x.get_alpha() == 0.12]
    edge = box.get_paths()[0].vertices[:, 0].max()
    assert edge == audit.defense.without.certified.seeds - 0.5
    points = np.concatenate([x.get_xydata() for x in ours.lines if x.get_linestyle() == "None"])
    assert not ((points[:, 0] < edge) & (points[:, 1] > 0.5)).any()
    assert not [x for x in others.collections if x.get_alpha() == 0.12]


def with_prices(allowed):
    keys = election([], [[1, 0]] * 14 + [[0, 1]] * 6, 2) | KEYS | BARE | {"lever.among": "open"}
    columns = {
        "open": [int(v < allowed) for v in range(20)],
        "price": 6193 / 3000 + np.arange(20) / 7,
    }
    attributes = {name: tuple(map(str, column)) for name, column in columns.items()}
    return keys | {"network": replace(keys["network"], attributes=attributes)}


@pytest.mark.parametrize("cost", [1, "price"])
def test_where_too_few_may_be_seeds_an_audit_says_one_thing(cost):
    audit = swaylab.audit(**with_prices(2), **{"lever.cost": cost})
    text = Page(html=audit._repr_html_()).text + " ".join(audit.findings)
    assert "no budget is enough" in text
    assert not re.search("may exist|does not prove|would succeed|less than|at least", text)


def test_budgets_are_rounded_and_rounding_is_no_contradiction():
    keys = with_prices(20) | {"lever.cost": "price", "solver": "greedy", "prover": "highs"}
    keys["preferences"] = election([], [[1, 0]] * 10 + [[0, 1]] * 10, 2)["preferences"]
    audit = swaylab.audit(**keys)
    assert audit.answer.startswith("A cost of 2.06434 is enough")
    assert max(audit.certified.seeds, audit.lower_bound.seeds) <= audit.tipping_budget
    assert not any("came out as" in note for note in audit.notes)


def test_an_audits_findings_follow_from_what_it_stores(tmp_path):
    knowledge = {"plugin": "partial", "ballots": 0.5}
    made = swaylab.audit(**TOWN | BARE, knowledge=knowledge, defense="degree", output=tmp_path)
    assert made.conditions.partial_knowledge
    assert tuple(findings(swaylab.Audit.load(tmp_path))) == made.findings
