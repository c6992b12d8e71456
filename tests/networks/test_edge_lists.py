import pytest

from files.reading import arcs, load, refusal, weights, workbook, write
from swaylab import SwaylabError


def edges(tmp_path, text, **options):
    network, _ = load(write(tmp_path, text), directed=True, **options)
    return " ".join(sorted(f"{tail}>{head}" for tail, head in arcs(network)))


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("a,b\nb,c\n", "a>b b>c"),
        ("a,b\nc,d\n", "a>b c>d"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "a>b b>a b>c c>b"),
        ("v1,v2\nv3,v4\n", "v1>v2 v3>v4"),
        ("user1,user2\nuser3,user4\n", "user1>user2 user3>user4"),
        ("V1,V2\n1,2\n", "1>2"),
        ("node1,node2\nann,bob\n", "ann>bob"),
        ("wer,wen\n1,2\n2,3\n", "1>2 2>3"),
        ("wer,wen,wie\nann,bob,1\nbob,cy,2\n", "ann>bob bob>cy"),
        ("target,source\na,b\n", "b>a"),
        ("start,end,from_id,to_id\n1,2,a,b\n", "a>b"),
        (",wer,wen\n0,a,b\n1,b,c\n", "a>b b>c"),
        ("# ToNodeId\tFromNodeId\n1\t2\n", "2>1"),
        ("Friends\n1,2\n2,3\n", "1>2 2>3"),
        ("Friends in the class\n1 2\n2 3\n", "1>2 2>3"),
        ("Friends, March\nwer,wen\n1,2\n2,3\n", "1>2 2>3"),
        ("3 2\n0 1\n1 2\n", "0>1 1>2"),
        ("3 2\n1 2 0.5\n2 3 0.5\n", "1>2 2>3"),
        ("3\n1 2\n2 3\n", "1>2 2>3"),
        ("3 1\n1 2\n2 3\n", "1>2 2>3 3>1"),
        ("9 8\n1 2\n2 3\n", "1>2 2>3 9>8"),
        ("1 2\t5\n2 3\t6\n", "1>2 2>3"),
        ("  1   2\n 10\t 3  # a remark\n", "10>3 1>2"),
        ("a b 0,5\nb c 1\n", "a>b b>c"),
        ('"a b" c\nc "d e"\n', "a b>c c>d e"),
        ("1 2\n2 3 0.5\n", "1>2 2>3"),
        ("weight,node1,node2\n1,1,2\n2,2,3\n", "1>2 2>3"),
        ("weight,node1,node2\n1,a,b\n2,b,c\n", "a>b b>c"),
        ("u,weight,v\n1,1,2\n2,2,3\n", "1>2 2>3"),
        ("0 1 2\n0 2 3\n", "0>1 0>2"),
        ("hub 1 2\nhub 2 3\n", "hub>1 hub>2"),
        ("a hub 2\nb hub 3\n", "a>hub b>hub"),
        ("1 hub 1\n2 hub 0.5\n", "1>hub 2>hub"),
        ("e 1 0.5\ne 2 0.5\n", "e>1 e>2"),
        ("(a),b (c)\nb (c),(a)\n", "(a)>b (c) b (c)>(a)"),
    ],
)
def test_titles_headers_and_size_lines_are_told_from_edges(tmp_path, text, found):
    assert edges(tmp_path, text) == found


@pytest.mark.parametrize(
    ("text", "line", "option", "found"),
    [
        ("3 2\n1 2\n2 3\n", 1, {"header": True}, "1>2 2>3"),
        ("3 2\n1 2\n2 3\n", 1, {"header": False}, "1>2 2>3 3>2"),
        ("3 40\n0 1\n1 2\n", 1, {"header": True}, "0>1 1>2"),
        ("wer,wen\n" + "ann,bob\n" * 5, 1, {"header": True}, "ann>bob"),
        ("Wave,2020\n1,2\n2,3\n3,1\n", 1, {"header": True}, "1>2 2>3 3>1"),
        ("1 2 3\n2 3\n", 2, {"format": "adjacency"}, "1>2 1>3 2>3"),
        ("1 2 3\n2 3\n", 2, {"format": "edgelist"}, "1>2 2>3"),
        ("1 2\n3\n", 2, {"format": "adjacency"}, "1>2"),
        ("a b c d\nb a c d\n", 1, {"format": "edgelist"}, "a>b b>a"),
        ("1 2 3\n2 3 1\n", 1, {"format": "adjacency"}, "1>2 1>3 2>1 2>3"),
        ("1 2 3\n2 3 1\n", 1, {"format": "edgelist"}, "1>2 2>3"),
        ("from,to,n\na,b,2\nTotal,all,2\n", 3, {"where": []}, "Total>all a>b"),
        ("from,to,met\na,b,1\nb,c,0\n", 1, {"where": []}, "a>b b>c"),
        ("from,to\na,NA\n", 1, {"blank": []}, "a>NA"),
        ("from,to\na,b\nNA,b\n", 1, {"blank": "NA"}, "a>b"),
        ("who,whom\nann,bob\nbob,cy\n", 1, {"header": True}, "ann>bob bob>cy"),
        ("0.5,a,b\n0.2,b,c\n", 1, {"columns": [2, 3]}, "a>b b>c"),
        ("day,caller,called\n1,5,6\n2,6,7\n", 2, {"columns": ["Caller", "called"]}, "5>6 6>7"),
        ("id,p,q\n1,2,3\n2,3,1\n", 2, {"columns": ["p", "q"]}, "2>3 3>1"),
        ("0,1,1\n1,0,0\n1,0,0\n", 1, {"format": "edgelist"}, "0>1 1>0"),
        ("(1, 2)\n(2, 3)\n", 1, {"columns": [1, 2]}, "(1>2) (2>3)"),
        ("1: 2\n2: 3\n", 1, {"format": "adjacency"}, "1>2 2>3"),
        ("1 -> 2\n2 -> 3\n", 1, {"columns": [1, 3]}, "1>2 2>3"),
        ("a -- b\nc -- d\n", 1, {"columns": [1, 3]}, "a>b c>d"),
        ("1 pp 2\n3 pp 4\n", 1, {"columns": [1, 3]}, "1>2 3>4"),
        ("a,likes,b\nb,knows,c\n", 1, {"columns": [1, 3]}, "a>b b>c"),
        ("e 1 2\ne 2 3\n", 1, {"columns": [2, 3]}, "1>2 2>3"),
        ("weight,p,q\n1,1,2\n2,2,3\n", 2, {"columns": ["p", "q"]}, "1>2 2>3"),
        ("w,node1,node2\n1,1,2\n2,2,3\n", 2, {"columns": [2, 3]}, "1>2 2>3"),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(tmp_path, text, line, option, found):
    with pytest.raises(
        SwaylabError, match=f"data.txt, line {line}: .*network.{next(iter(option))}"
    ):
        edges(tmp_path, text)
    assert edges(tmp_path, text, **option) == found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,weight\na,b,0,5\n", "line 2.*4 cells"),
        ("from,to\na,b\n\nb,\n", "line 4.*lacks an id"),
        ("% bip unweighted\n1 1\n1 2\n", "bipartite"),
        ("c a path\np edge 3 2\ne 1 2\ne 2 3\n", "line 1.*DIMACS"),
        ("1 ->2\n2 ->3\n", "line 1.*comma between"),
        ("id,label\na,a\nb,b\n", "network.nodes"),
        ("from,to,type\na,b,Directed\nb,c,Directd\n", "line 3.*Directd"),
    ],
)
def test_what_is_no_edge_list_is_refused(tmp_path, text, message):
    with pytest.raises(SwaylabError, match=message):
        load(write(tmp_path, text))


@pytest.mark.parametrize(
    ("comment", "count", "assumed"),
    [
        ("", 2, True),
        ("% sym unweighted", 2, False),
        ("% asym positive", 1, False),
        ("# Directed graph: a.txt", 1, False),
        ("# Undirected graph", 2, False),
        ("# This graph is not directed", 2, False),
        ("# directed: false", 2, False),
        ("# Directed by Ann Lee", 2, True),
        ("# This is a directed graph", 1, False),
        ("# Directed weighted network of e-mails", 1, False),
        ("# made undirected by hand", 2, True),
    ],
)
def test_direction_comes_from_the_comments_or_is_noted(tmp_path, comment, count, assumed):
    path = write(tmp_path, f"{comment}\n1 2\n")
    network, notes = load(path)
    assert (network.arcs, "network.directed" in notes) == (count, assumed)
    assert (load(path, directed=True)[0].arcs, load(path, directed=False)[0].arcs) == (1, 2)


@pytest.mark.parametrize(
    "comment",
    [
        "made from a directed graph",
        "Directed graph converted to undirected",
        "Directed graph (symmetrized)",
        "The original is directed, but this one is not",
        "Directed graph\n# Undirected version",
    ],
)
def test_a_remark_about_direction_settles_nothing(tmp_path, comment):
    assert "network.directed=false" in refusal(load, write(tmp_path, f"# {comment}\n1 2\n"))
    assert load(write(tmp_path, f"# {comment}\n1 2\n2 1\n"))[0].arcs == 2


def test_a_value_for_each_way_needs_the_direction_unless_every_tie_has_both(tmp_path):
    both = "from,to,weight\na,b,0.1\nb,a,0.2\n"
    assert weights(load(write(tmp_path, both))[0]) == {("a", "b"): 0.1, ("b", "a"): 0.2}
    assert "line 2: the way back" in refusal(load, write(tmp_path, both + "b,c,0.1\n"))
    network, _ = load(write(tmp_path, both.replace("weight", "trust") + "b,c,0.1\n"))
    assert "network.directed" in refusal(weights, network, "trust")


def test_a_column_that_passed_through_floats_names_the_same_voters(tmp_path):
    assert edges(tmp_path, "from,to\n1,2.0\n2,1.0\n") == "1>2 2>1"


def test_each_arc_of_a_pair_keeps_its_own_weight(tmp_path):
    network, _ = load(write(tmp_path, "a b 0.1 0.7\nb a 0.2 0.8\nb c 30% 0.9\n"), directed=False)
    assert list(weights(network).values()) == list(weights(network, "3").values())
    assert weights(network) == {("a", "b"): 0.1, ("b", "a"): 0.2, ("b", "c"): 0.3, ("c", "b"): 0.3}
    assert weights(network, "4")["b", "a"] == 0.8


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,b,0.2", "0.1 at data.txt, line 2"),
        ("b,c,2", "between"),
        ("b,c,x", "not a number"),
        ("b,c", "missing"),
    ],
)
def test_a_bad_probability_matters_only_when_asked_for(tmp_path, row, message):
    network, _ = load(write(tmp_path, f"from,to,p\na,b,0.1\n\n{row}\n"))
    with pytest.raises(SwaylabError, match=f"data.txt, line 4: .*{message}.*weights.name"):
        weights(network, "P")


def test_a_size_line_declares_isolated_nodes(tmp_path):
    path = write(tmp_path, "4 2\n0 1 1\n1 2 1\n")
    assert load(path)[0].ids == ("0", "1", "2", "3")
    assert load(path, drop_isolated=True)[0].ids == ("0", "1", "2")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("# Nodes: 9 Edges: 9\n1 2\n", "cut short"),
        ("from,to\ncy,cy.\n", "1 id(s) differ from another only in case or by a last period"),
    ],
)
def test_what_looks_wrong_is_noted(tmp_path, text, note):
    assert note in load(write(tmp_path, text))[1]


@pytest.mark.parametrize(
    ("table", "attribute"),
    [
        ("Name,side\nc,R\na,L\n", "side"),
        ("id,label,side\n1,c,R\n2,a,L\n", "side"),
        ("a L\nc R\n", "2"),
    ],
)
def test_a_node_table_adds_attributes_and_isolated_nodes(tmp_path, table, attribute):
    network, notes = load(write(tmp_path, "from,to\na,b\n"), nodes=write(tmp_path, table, "n"))
    assert (network.ids, network.attributes[attribute]) == (("a", "b", "c"), ("L", "", "R"))
    assert "1 node(s) have edges but no row" in notes


@pytest.mark.parametrize(
    ("table", "message"), [("id\na\nb\na\n", "line 4.*twice.*line 2"), ("id\n1\n2\n", "1, 2.*a, b")]
)
def test_a_node_table_that_does_not_fit_is_refused(tmp_path, table, message):
    with pytest.raises(SwaylabError, match=message):
        load(write(tmp_path, "from,to\na,b\n"), nodes=write(tmp_path, table, "n"))


def test_nodexl_gives_its_direction_and_its_vertices(tmp_path):
    book = workbook(
        Edges=[[None, None, "Visual"], ["Vertex 1", "Vertex 2", "Color", "ID"], [2, 1, None, 3]],
        Vertices=[[None, "Do Not Edit"], ["Vertex", "ID"], [1, 2], [2, 3], [5, 1]],
        Misc=[["Setting", "Value"], ["Graph Directedness", "Directed"]],
    )
    network, _ = load(write(tmp_path, book))
    assert (network.ids, arcs(network)) == (("2", "1", "5"), [("2", "1")])
