"""Networks as field studies and map makers publish them. Advice is tested by following it."""

import json

import networkx as nx
import numpy as np
import pytest

import swaylab
from files.reading import arcs, as_csv, cast, followed, load, refusal, write

VILLAGES = [(village, one, one % 9 + 1) for village in range(3) for one in range(1, 10)]
CENSUS = (
    "Ash\t01\tAsh\t01\n\t\tElm\t02\n\t\tOak\t03\nElm\t02\tAsh\t01\n\t\tElm\t02\nOak\t03\tAsh\t01\n"
)


def contacts(network, **options):
    chances = swaylab.make("weights", "counts", p=0.5, **options).assign(network, swaylab.Context())
    return dict(zip(arcs(network), np.log2(1 / (1 - chances)).round().tolist(), strict=True))


@pytest.mark.parametrize("name", ["village", "network", "dorf"])
def test_ids_that_start_again_stop_until_they_are_parted_or_not(tmp_path, name):
    path = write(tmp_path, as_csv([("from", "to", name), *((a, b, g) for g, a, b in VILLAGES)]))
    network, notes = load(path, **followed(refusal(load, path), "group"))
    assert (network.voters, network.ids[0], network.attributes[name][-1]) == (27, "0:1", "2")
    assert "relations" not in notes
    assert load(path, group=False, relation=[])[0].voters == 9
    assert load(path, where=f"{name}=1", drop_isolated=True)[0].voters == 9


def test_a_column_that_describes_one_end_is_no_group(tmp_path):
    rows = [(a, b, a % 3) for a in range(9) for b in range(a)]
    assert "group" not in load(write(tmp_path, as_csv([("from", "to", "class"), *rows])))[1]


def test_groups_hold_in_the_node_table_and_the_ballots(tmp_path):
    ties = write(tmp_path, as_csv([("village", "from", "to"), *VILLAGES]))
    rows = [(village, one, "AB"[village % 2]) for village, one, _ in VILLAGES]
    people = write(tmp_path, as_csv([("Village", "id", "vote"), *rows[::-1]]), "people.csv")
    network, _ = load(ties, nodes=people, **followed(refusal(load, ties, nodes=people), "group"))
    assert "".join(network.attributes["vote"]) == "A" * 9 + "B" * 9 + "A" * 9
    assert cast(people, network)[0][0] == ("2:9", "A", 1)


def test_0_may_be_a_group_and_also_stand_for_nobody(tmp_path):
    path = write(tmp_path, "site,id,friend\n0,1,2\n0,2,0\n1,1,0\n1,2,1\n")
    network, _ = load(path, format="nominations", columns=["id", "friend"], group="site", blank="0")
    assert arcs(network) == [("0:1", "0:2"), ("1:2", "1:1")]
    assert network.attributes["site"] == ("0", "0", "1", "1")


@pytest.mark.parametrize("layout", [nx.adjacency_data, nx.node_link_data])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_json_gives_the_graph_that_networkx_wrote(tmp_path, layout, kind):
    graph = kind([(5, 0), (5, 0), (0, 1)])
    graph.add_node(9, votes=12.0, share=float("nan"), geometry={"type": "Point"})
    network, _ = load(write(tmp_path, json.dumps(layout(graph))))
    assert contacts(network) == {
        (str(a), str(b)): graph.number_of_edges(a, b) for a in graph for b in graph[a]
    }
    assert dict(network.attributes) == {"votes": ("", "", "", "12"), "share": ("",) * 4}


@pytest.mark.parametrize("time", ["{}0", "13000000{:02}", "2020-01-01 10:{:02}:00"])
def test_the_times_of_a_log_are_no_voters(tmp_path, time):
    rows = (f"{time.format(at)} {101 + at % 5} {101 + (at + 1) % 5}\n" for at in range(10, 40))
    path = write(tmp_path, "".join(rows))
    network, _ = load(path, **followed(refusal(load, path), "columns"))
    assert (network.voters, set(contacts(network).values())) == (5, {6})


def test_a_tree_with_whole_weights_is_no_log(tmp_path):
    rows = (f"{node // 8} {node} {node * 7 % 30 + 1}\n" for node in range(1, 40))
    assert load(write(tmp_path, "".join(rows)))[0].arcs == 78


def test_rows_are_not_counted_where_a_column_may_count_them(tmp_path):
    network, _ = load(write(tmp_path, "from,to,calls\na,b,3\na,b,1\n"), directed=True)
    assert contacts(network, **followed(refusal(contacts, network), "name")) == {("a", "b"): 4}
    assert contacts(network, name=None) == {("a", "b"): 2}


@pytest.mark.parametrize("header", ["who,whom", "pupil,tutor"])
def test_a_first_row_that_names_nobody_in_the_node_table_is_a_header(tmp_path, header):
    nodes = write(tmp_path, "pupil,age\nann,1\nbob,2\ncy,3\n", "nodes.csv")
    path = write(tmp_path, f"{header}\nann,bob\nbob,cy\n")
    assert load(path, nodes=nodes)[0].ids == ("ann", "bob", "cy")


@pytest.mark.parametrize("text", ["from,to,,\na,b,,ask\nb,c,,\n,,,x\n", "from,to\na,b,ask\nb,c\n"])
def test_notes_do_not_stop_declared_columns(tmp_path, text):
    path = write(tmp_path, text)
    assert "network.columns" in refusal(load, path)
    assert load(path, columns=["from", "to"])[0].ids == ("a", "b", "c")


def test_a_name_that_was_split_is_no_note(tmp_path):
    path = write(tmp_path, "from,to\nLee, Ann,bob\nbob,cy\n")
    assert "quote cells" in refusal(load, path, columns=["from", "to"])


@pytest.mark.parametrize(
    ("written", "read"),
    [
        (r'"say \"hi\""', 'say "hi"'),
        (r'"[\"a\", \"b\"]"', '["a", "b"]'),
        ('"a \\"b\\"\nc"', 'a "b"\nc'),
        (r'"C:\dir\"', "C:\\dir\\"),
        (r'"5\" disk" path "D:\"', '5" disk'),
    ],
)
def test_gml_strings_may_hold_quotes_or_end_in_a_backslash(tmp_path, written, read):
    path = write(tmp_path, f'graph [\nnode [ id 0 label {written} ]\nnode [ id 1 label "z" ]\n]')
    assert load(path)[0].attributes["label"] == (read, "z")


def test_the_kinds_of_gexf_edges_are_relations(tmp_path):
    edges = '<edge source="a" target="b" kind="kin"/><edge source="b" target="a" kind="work"/>'
    path = write(tmp_path, f'<gexf><graph><node id="a"/><node id="b"/>{edges}</graph></gexf>')
    chosen = followed(refusal(load, path), "relation")
    assert arcs(load(path, directed=True, **chosen)[0]) == [("a", "b")]


def test_a_survey_tools_three_header_rows_get_advice(tmp_path):
    marks = ['{"ImportId":"QID1"}'] * 3
    rows = [["id", "f1", "f2"], ["You", "One", "Two"], marks, "abc", "bca", "cab"]
    path = write(tmp_path, as_csv(rows))
    options = followed(refusal(load, path), "format")
    options |= followed(refusal(load, path, **options), "skip")
    assert load(path, **options)[0].ids == ("a", "b", "c")


@pytest.mark.parametrize(
    ("text", "options", "word"),
    [
        (CENSUS, {}, "columns"),
        (CENSUS, {"columns": ["2", "4"]}, "fill_down"),
        (CENSUS, {"format": "adjacency"}, "format"),
        ("from,to\n01,02\n,03\n02,01\n", {}, "fill_down"),
        ("01,02\n,03\n02,01\n", {"format": "adjacency"}, "fill_down"),
    ],
    ids=range(5),
)
def test_an_area_that_is_named_once_for_its_neighbors_gets_advice(tmp_path, text, options, word):
    path = write(tmp_path, text)
    network, _ = load(path, **options | followed(refusal(load, path, **options), word))
    assert arcs(network) == [("01", "02"), ("01", "03"), ("02", "01"), ("03", "01")]


@pytest.mark.parametrize("group", [None, "area"])
def test_a_district_named_na_wins_a_seat_only_if_it_is_said_to_be_a_name(tmp_path, group):
    path = write(tmp_path, "id,friend,area,vote\na,b,NA,A\nb,a,NA,A\nc,d,EU,B\nd,c,EU,B\n")

    def seats(**options):
        survey = {"format": "nominations", "columns": ["id", "friend"], "group": group}
        return swaylab.run(
            network={"plugin": "file", "path": path, **survey, **options},
            preferences={"plugin": "attribute", "name": "vote"},
            rule={"plugin": "districts", "attribute": "area"},
            **{"solver": "degree", "budget": 1, "scenarios": 64, "holdout": 64},
        ).election.scores

    assert dict(seats(**followed(refusal(seats), "blank"))) == {"A": 1, "B": 1}


@pytest.mark.parametrize(
    ("ids", "links", "found"),
    [
        ([0, 1, 2], None, "01"),
        ([10, 30, 20], None, "1030"),
        ([2, 0, 1], "ids", "01"),
        ([2, 0, 1], "positions", "20"),
    ],
)
def test_json_links_are_ids_or_positions(tmp_path, ids, links, found):
    graph = {
        "directed": True,
        "nodes": [{"id": n} for n in ids],
        "links": [{"source": 0, "target": 1}],
    }
    path = write(tmp_path, json.dumps(graph))
    assert "".join(*arcs(load(path, links=links)[0])) == found
    assert not links or f"network.links={links}" in refusal(load, path)


def test_labels_that_are_the_ids_of_others_stop_ballots_by_id(tmp_path):
    path = write(tmp_path, "\n".join(nx.generate_gml(nx.Graph([(2, 0), (0, 1)]))))
    votes = write(tmp_path, "id,vote\n0,A\n1,B\n", "votes.csv")
    assert "network.ids=label or network.ids=id" in refusal(cast, votes, load(path)[0])
    for ids in ("label", "id"):
        assert len(cast(votes, load(path, ids=ids)[0])[0]) == 2


@pytest.mark.parametrize("start", [100, 1_600_000_000])
def test_times_in_the_last_column_are_no_counts(tmp_path, start):
    path = write(tmp_path, "".join(f"a {'bc'[at % 2]} {start + 20 * at}\n" for at in range(6)))
    network, _ = load(path, directed=True)
    assert contacts(network, **followed(refusal(contacts, network), "name")) == {
        ("a", "b"): 3,
        ("a", "c"): 3,
    }


def test_a_survey_of_several_waves_is_filtered_before_its_ids_are_checked(tmp_path):
    path = write(tmp_path, "wave,id,friend\n1,a,b\n1,b,\n2,a,\n2,b,a\n")
    survey = {"format": "nominations", "columns": ["id", "friend"]}
    assert arcs(load(path, **survey, **followed(refusal(load, path, **survey), "where"))[0]) == [
        ("a", "b")
    ]


@pytest.mark.parametrize("key", ["network.nodes", "preferences"])
def test_na_at_both_ends_is_a_voter_only_if_another_table_knows_it(tmp_path, key):
    def voters(people):
        keys = {"network": write(tmp_path, "from,to\na,NA\nNA,b\na,b\n"), "solver": "degree"}
        keys[key] = write(tmp_path, "id,vote\na,A\nb,B\n" + people, "people.csv")
        return swaylab.run(**keys, budget=1, holdout=2).network.voters

    assert voters("NA,A\n") == 3
    assert "network.blank=NA" in refusal(voters, "")
