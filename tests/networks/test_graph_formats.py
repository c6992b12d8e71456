import pytest

from files.reading import arcs, load, weights, write
from swaylab import SwaylabError

MIXED = {
    "pajek": '*Vertices 3\n1 "a b"\n*Arcs :1 "likes"\n1 2\n*Edges\n2 3 c Blue\n',
    "pajek lists": "*Network n\n*vertices 3\n*Edgeslist\n2 3\n*Arcslist\n1 2\n",
    "pajek matrix": "*Vertices 3\n*Matrix\n0 1 0\n0 0 1\n0 1 0\n*Partition p\n*Vertices 3\n1\n1\n2",
    "gml": """graph [ node [ id 1 graphics [ id 9 ] ] node [ id 2 label "] edge [" ] # remark ]
        node [ id 3 ] edge [ source 1 target 2 ] edge [ source 2 target 3 directed 0 ]
        directed 1 ]""",
    "graphml": """<graphml><graph edgedefault="directed"><edge source="1" target="2"/>
        <node id="1"><graph edgedefault="directed"><node id="2"/></graph></node><node id="3"/>
        <edge source="2" target="3" directed="false"/></graph></graphml>""",
    "gexf": """<gexf><graph defaultedgetype="directed"><nodes><node id="1"/><node id="2"/>
        <node id="3"/></nodes><edges><edge source="1" target="2"/>
        <edge source="2" target="3" type="mutual"/></edges></graph></gexf>""",
    "gephi": "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n",
}


@pytest.mark.parametrize("form", MIXED)
def test_each_edge_keeps_its_own_direction(tmp_path, form):
    network, _ = load(write(tmp_path, MIXED[form]))
    assert sorted(arcs(network)) == [("1", "2"), ("2", "3"), ("3", "2")]


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8-sig", "utf-16"])
def test_gml_is_decoded_first(tmp_path, encoding):
    text = 'graph [ node [ id 5 label "José &amp; R&D" ] ]'
    network, _ = load(write(tmp_path, text.encode(encoding)), encoding="latin-1")
    assert (network.ids, network.attributes["label"]) == (("5",), ("José & R&D",))


def test_xml_keeps_its_declared_encoding_and_its_defaults(tmp_path):
    text = """<?xml version="1.0" encoding="ISO-8859-2"?><graphml>
        <key id="d" for="edge" attr.name="Weight"><default>0.5</default></key>
        <graph edgedefault="directed"><node id="Łódź"/><node id="b"/>
        <edge source="b" target="Łódź"/>
        <edge source="Łódź" target="b"><data key="d">0.1</data></edge></graph></graphml>"""
    network, _ = load(write(tmp_path, text.encode("iso-8859-2")))
    assert weights(network) == {("b", "Łódź"): 0.5, ("Łódź", "b"): 0.1}


def test_labels_that_are_other_nodes_ids_are_noted(tmp_path):
    path = write(tmp_path, 'graph [ node [ id 0 label "1" ] node [ id 1 label "2" ] ]')
    assert "network.ids=label" in load(path)[1]
    assert load(path, ids="label")[0].ids == ("1", "2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "line 3.*listed twice"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3.*'2'"),
        ("graph [\nnode [ id 1 ]\nnode [ id", "line 3"),
        ("graph [ node [ id 1 ] ]\ngraph [ ]", "line 2.*second graph"),
        ("graph [ node [ id 1 ] ]\nedge [ source 1 target 1 ]", "line 2.*outside"),
        ('<graphml><graph>\n<node id="a"/>\n<edge', "line 3.*cut short"),
        ("<graphml><graph>\n<hyperedge/></graph></graphml>", "line 2.*hyperedges"),
        ("<graphml><graph/>\n<graph/></graphml>", "line 2.*second graph"),
        ("*Vertices 2\n*Arcs\n0 1\n", "line 3.*'0'"),
        ("%%MatrixMarket matrix\n3 3 2\n1 2\n", "line 2.*cut short"),
        ("%%MatrixMarket matrix\n3 3 1\n1 4\n", "line 3.*outside"),
        ("%%MatrixMarket matrix\n2 3 1\n1 2\n", "line 2.*2 by 3"),
    ],
)
def test_a_faulty_graph_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(SwaylabError, match=f"data.txt, {message}"):
        load(write(tmp_path, text))


def test_an_option_that_would_do_nothing_is_refused(tmp_path):
    with pytest.raises(SwaylabError, match=r"network\.header does not apply"):
        load(write(tmp_path, MIXED["gml"]), header=True)
