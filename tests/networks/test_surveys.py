"""Nominations, matrices and the options that choose ties."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import swaylab
from files.reading import arcs, followed, load, weights, write
from swaylab import SwaylabError
from swaylab_plugins import networks
from swaylab_plugins.files.records import read_records

SURVEY = "id,age,pal1,pal2\nann,30,bob,cy\nbob,40,cy,\ncy,50,,ann\ndee,20,ann,\n"
NAMED = "ann>bob ann>cy bob>cy cy>ann dee>ann"
PAIRS = "".join(f"{a},{b},{int(a + b in 'ab cd')}\n" for a in "abcd" for b in "abcd")
PAJEK = '*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Arcslist :2 "hates"\n2 3\n*Arcs\n2: 3 1\n'


def ties(tmp_path, text, **options):
    network, _ = load(write(tmp_path, text), **{"directed": True} | options)
    return " ".join(sorted(f"{tail}>{head}" for tail, head in arcs(network)))


def in_memory(given, **options):
    source = networks.adapt(given)
    return type(source)(**vars(source) | options).load(swaylab.Context())


@pytest.mark.parametrize(
    ("text", "options", "word", "found"),
    [
        (SURVEY, {}, "format=nom", NAMED),
        ("ego,alter\n1,2.0\n2,\n3,1.0\n", {}, "blank", "1>2 3>1"),
        ('"V1" "V2"\n"1" 1 3\n"2" 3 2\n', {}, None, "1>3 3>2"),
        (SURVEY, {"columns": [1, 2]}, "format=nom", NAMED),
        (SURVEY.replace(",\n", ",no one\n"), {"format": "nominations"}, "blank", NAMED),
        (
            SURVEY.replace("\n", "\nName,Age,Who?,And?\n", 1),
            {"format": "nominations"},
            "skip",
            NAMED,
        ),
        (
            "id,f1,f2\n1,2.0,-9.0\n2,3.0,1.0\n3,1.0,\n",
            {"format": "nominations"},
            "blank",
            "1>2 2>1 2>3 3>1",
        ),
        ("from,to\na,b\nc,\n", {}, "blank", "a>b"),
        ("from,to\na,b\nc,NA\nb,null\n", {}, "blank", "a>b"),
        ("from,to,tie\n" + PAIRS, {}, "where", "a>b c>d"),
        (PAIRS, {}, "where", "a>b c>d"),
        ("from,to,met\na,b,TRUE\nb,c,FALSE\nc,d,no\n", {}, "where", "a>b"),
        ("from,to,met\na,b,1\nb,c,NA\n", {"where": "met"}, "blank", "a>b"),
        ("from,to,type\na,b,kin\nb,c,foe\n", {}, "relation", "a>b"),
        (PAJEK, {}, "relation", "1>2"),
        (PAJEK, {}, r"relation=\[", "1>2 2>3 3>1"),
        (",a,b,c\na,-,1,?\nb,0,-,1\nc,0,0,-\n", {}, "blank", "a>b b>c"),
        ("0,1,0\n0,0,1\n0,0,0\n", {}, "format", "1>2 2>3"),
        ("day,caller,called\n1,5,6\n2,6,7\n", {}, "columns", "5>6 6>7"),
        ("0.5,a,b\n0.2,b,c\n", {}, "columns", "a>b b>c"),
        (
            "from,to\n李明,王芳\n".encode("gbk") + "陆小,李明\n".encode("gbk"),
            {"encoding": "gbk"},
            None,
            "李明>王芳 陆小>李明",
        ),
        (PAJEK, {"relation": 2}, None, "2>3 3>1"),
        (
            SURVEY,
            {"format": "nominations", "reverse": True},
            None,
            "ann>cy ann>dee bob>ann cy>ann cy>bob",
        ),
    ],
)
def test_the_advice_of_an_error_or_a_note_works(tmp_path, text, options, word, found):
    try:
        said = load(write(tmp_path, text), **options)[1]
    except SwaylabError as error:
        said = error
    assert ties(tmp_path, text, **options | (followed(said, word) if word else {})) == found


def test_a_survey_keeps_its_order_its_attributes_and_those_who_are_only_named(tmp_path):
    network, notes = load(
        write(tmp_path, SURVEY + "eve,NA,zed\n"), format="nominations", blank="NA"
    )
    assert network.ids == ("ann", "bob", "cy", "dee", "eve", "zed")
    assert dict(network.attributes) == {"age": ("30", "40", "50", "20", "", "")}
    assert network.directed
    assert "1 who are named have no row." in notes


def test_a_node_table_names_the_column_that_fits(tmp_path):
    path, nodes = write(tmp_path, "from,to\na,b\n"), write(tmp_path, "name,tag\nAl,a\nBo,b\n", "n")
    with pytest.raises(SwaylabError) as refusal:
        load(path, nodes=nodes)
    network, _ = load(path, nodes=nodes, **followed(refusal.value, "node_id"))
    assert network.attributes["name"] == ("Al", "Bo")


def random_matrix(seed, size=7):
    rng = np.random.default_rng(seed)
    matrix = np.round(rng.random((size, size)), 3) * (rng.random((size, size)) < 0.4)
    np.fill_diagonal(matrix, 0)
    return np.maximum(matrix, matrix.T) if seed % 2 else matrix


def entries(matrix, names):
    return {(str(names[i]), str(names[j])): matrix[i, j] for i, j in np.argwhere(matrix)}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("names", [list("gfedcba"), range(7), range(11, 18)])
def test_matrices_come_back_however_they_are_labeled(tmp_path, seed, names):
    matrix = random_matrix(seed)
    frame = pd.DataFrame(matrix, names, names)
    texts = [
        frame.to_csv(),
        frame.to_csv(index=False),
        frame.to_csv(header=False),
        frame.to_string(),
    ]
    for text in [*texts, frame.iloc[:, ::-1].to_csv(), frame.replace(0, None).to_csv(sep=";")]:
        network, _ = load(write(tmp_path, text))
        assert (weights(network), network.directed) == (entries(matrix, names), not seed % 2)
    assert weights(in_memory(frame)) == entries(matrix, names)
    dense = io.BytesIO()
    scipy.io.mmwrite(dense, matrix)
    for text in frame.to_csv(header=False, index=False), dense.getvalue():
        assert weights(load(write(tmp_path, text))[0]) == entries(matrix, range(1, 8))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("form", ["dense", "bsr", "coo", "csc", "csr", "dia", "dok", "lil"])
def test_arrays_and_sparse_matrices(seed, form):
    matrix = random_matrix(seed)
    for kind in scipy.sparse.coo_array, scipy.sparse.coo_matrix:
        given = kind(matrix).todense() if form == "dense" else kind(matrix).asformat(form)
        assert weights(in_memory(given)) == entries(matrix, range(7))
    result = swaylab.run(network=given, weights="column", solver="degree", budget=1, holdout=64)
    assert result.network.arcs == np.count_nonzero(matrix)
    assert result.config["network"]["graph"] == "<Matrix>"


def test_other_things_in_memory_take_the_options_of_a_file():
    stored_zero = scipy.sparse.coo_array(([1, 0, 1, -1], ([0, 1, 2, 2], [1, 2, 0, 0])), (3, 3))
    assert arcs(in_memory(stored_zero)) == [("0", "1")]
    assert arcs(in_memory(nx.DiGraph([("a", "b")]), reverse=True)) == [("b", "a")]
    rows = np.array([[5, 6], [6, 7], [7, 8]])
    assert arcs(in_memory(rows, directed=True)) == [("5", "6"), ("6", "7"), ("7", "8")]
    survey = pd.read_csv(io.StringIO(SURVEY), index_col="id")
    assert in_memory(survey, format="nominations").arcs == 5
    with pytest.raises(SwaylabError, match=r"network\.reverse does not apply"):
        in_memory(in_memory(rows), reverse=True)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.broadcast_to(True, (10**6, 10**6)), "GB of memory"),
        (scipy.sparse.coo_array((10**9, 10**9)), "limit of 20,000,000"),
        (np.ones((4, 5)), "square"),
        (np.eye(3) * 1j, "real numbers"),
    ],
    ids=["dense", "sparse", "oblong", "complex"],
)
def test_a_matrix_that_cannot_be_a_network_is_refused(given, message):
    with pytest.raises(SwaylabError, match=message):
        in_memory(given)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("%%MatrixMarket matrix array real general\n900000 900000\n1\n", "GB of memory"),
        ("%%MatrixMarket matrix array real general\n2 2\n1\n", "cut short"),
        (",x,y,z,w\na,0,1,0,1\nb,1,0,0,1\nc,0,1,0,0\nd,0,1,1,0\n", "name the same voters"),
        (",v,w,x,y,z\na,0,1,0,1,1\nb,1,0,0,1,0\nc,0,1,1,0,0\n", "square"),
        ("*Vertices 4 2\n*Edges\n1 3\n", "two-mode"),
        (b"PAR1\x15\x04\x15", "Parquet.*damaged"),
        (b"ARROW1\0\0", "Arrow.*read_feather"),
        (b"<stata_dta><header>", "Stata.*damaged"),
        (b"$FL2@(#) SPSS DATA FILE", "SPSS.*damaged"),
        ("from,to\n陆小,李明\n".encode("gbk"), "line 2: this is not 'utf-8'.*gbk"),
    ],
)
def test_what_is_not_read_is_named(tmp_path, content, message):
    with pytest.raises(SwaylabError, match=message):
        load(write(tmp_path, content))


def test_konect_rows_of_minus_one_remove_an_edge_unless_they_are_signs(tmp_path):
    rows = "1 2 1 5\n2 3 1 6\n1 2 -1 7\n3 4 1 9\n3 4 -1 8\n"
    assert ties(tmp_path, "% asym dynamic\n" + rows) == "2>3 3>4"
    assert ties(tmp_path, "% asym signed\n" + rows) == "1>2 2>3 3>4"


def test_yeds_groups_are_no_voters_and_its_labels_are_read(tmp_path):
    node = '<node id="{}"><data key="d"><y:ShapeNode><y:NodeLabel>{}<y:x/></y:NodeLabel>'
    ann, bob = (node.format(*n) + "</y:ShapeNode></data></node>" for n in ("1A", "2B"))
    text = f"""<graphml><graph><node id="0" yfiles.foldertype="group"><graph>{ann}</graph></node>
        {bob}<edge source="1" target="2"/></graph></graphml>"""
    assert load(write(tmp_path, text), ids="label")[0].ids == ("A", "B")


def test_counts_add_up_and_serve_both_arcs(tmp_path):
    network, _ = load(write(tmp_path, "from,to,n\na,b,2\na,b,1\nb,c,0\n"))
    with pytest.raises(SwaylabError, match="weights=counts"):
        swaylab.make("weights", "column", name="n").assign(network, swaylab.Context())
    chances = swaylab.make("weights", "counts", name="n", p=0.5).assign(network, swaylab.Context())
    assert chances.tolist() == [0.875, 0.875, 0, 0]


@pytest.mark.parametrize("option", [{"skip": -1}, {"title": 10**10}, {"blank": list(range(1001))}])
def test_options_have_limits(tmp_path, option):
    with pytest.raises(SwaylabError, match=f"network.{next(iter(option))} .*1,000"):
        load(tmp_path, **option)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Voter\n", []),
        ("Voter\nAnn Lee\n#7\n", [{"voter": "Ann Lee"}, {"voter": "#7"}]),
        ("from; To\na;b\nc\n", [{"from": "a", "to": "b"}, {"from": "c", "to": ""}]),
    ],
)
def test_records(tmp_path, text, rows):
    assert read_records(write(tmp_path, text.encode("utf-16")), "k", swaylab.Context()) == rows
