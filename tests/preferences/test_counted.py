"""Returns by area, ballots with a count, approvals and the files of STV counts."""

import pytest

import swaylab
from files.reading import cast, counted, crowd, followed, refusal, write

BLT = "3 2\n2 1 2 0\n1 2 0\n1 3 0\n0\n"


def votes(path, **options):
    return [count for *_, count in cast(path, layout="counts", **options)[0]]


def preflib(path):
    return swaylab.make("preferences", "preflib", path=path).ballots(crowd(4), swaylab.Context())


def test_returns_get_advice_until_they_are_read(tmp_path):
    path = write(tmp_path, "state,fips,A,B,total,pct_A\nAL,01,30,10,41,73.2\nAL,02,0,20,20,0\n")
    assert "preferences.layout=counts" in refusal(cast, path)
    options = {"layout": "counts", "voter": "fips"}
    options |= followed(refusal(cast, path, **options), "columns")
    assert cast(path, **options)[0] == [("01", "A", 30), ("01", "B", 10), ("02", "B", 20)]


@pytest.mark.parametrize("options", [{}, {"layout": "counts"}])
def test_a_row_for_each_area_and_candidate_needs_only_its_count(tmp_path, options):
    path = write(tmp_path, 'area,party,votes\nn,A,"1,200"\nn,B,30\ns,A,4\n')
    ballots, _ = cast(path, **followed(refusal(cast, path, **options), "count"))
    assert ballots == [("n", "A", 1200), ("n", "B", 30), ("s", "A", 4)]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ('"1,234",900', [1234, 900]),
        ('"1,234,567","1,234"', [1234567, 1234]),
        ("1 234,1'000", [1234, 1000]),
        ("1.234,0.5", [1.234, 0.5]),
    ],
)
def test_marks_between_thousands(tmp_path, row, expected):
    assert votes(write(tmp_path, f"id,A,B\nn,{row}\n")) == expected


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [("id;A;B\nn;1,234;7\n", 1234, 1.234), ("id,A,B\nn,1.234,7\n", 1.234, 1234)],
)
def test_a_mark_that_may_be_either_asks(tmp_path, text, point, comma):
    path = write(tmp_path, text)
    assert votes(path, **followed(refusal(votes, path), "decimal")) == [point, 7]
    assert votes(path, decimal="comma") == [comma, 7]


def test_a_count_beside_semicolons_is_not_taken_for_a_fraction(tmp_path):
    path = write(tmp_path, "id;vote;n\na;A;1.200\nb;B;7\n")
    assert "preferences.decimal" in refusal(cast, path, count="n")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("id,A,B\nn,1,2\ns,-3,4\n", {"layout": "counts"}, "line 3, in 'A': '-3' is no count"),
        ("id,vote,n\na,A,1\nb,B,-1\n", {"count": "n"}, "line 3, in 'n': '-1' is no count"),
        ("id,vote,n\na,A,1\nb,B,\n", {"count": "n"}, "line 3: 'n' is empty"),
        ("id,A,B\nn,1,2\nTotal,1,2\n", {"layout": "counts"}, "line 3: the votes of Total"),
        ("id,A,B\nn,1,234,9\n", {"layout": "counts", "columns": ["A", "B"]}, "line 2: 'n,1,234,9'"),
        ("id,A,B\nn,1,0\ns,2,1\n", {"layout": "approvals"}, "line 3: 'A' has '2'"),
    ],
    ids=range(6),
)
def test_a_bad_count_names_its_row(tmp_path, text, options, message):
    assert message in refusal(cast, write(tmp_path, text), **options)


def test_node_attributes_hold_returns_and_weights():
    network = crowd(2, A=["1,200", "0"], B=["30", ""], vote=["A", "B"], w=["0.5", "-2"])

    def read(**options):
        plugin = swaylab.make("preferences", "attribute", **options)
        return counted(plugin.ballots(network, swaylab.Context()))

    assert read(counts=["B", "A"]) == [("v0", "A", 1200), ("v0", "B", 30), ("v1", "", 0)]
    assert "Node 'v1', in 'w'" in refusal(read, name="vote", count="w")


@pytest.mark.parametrize("text", ["rank1,rank2,count\nA,B,3\nB,A,1\n", "freq,A,B\n3,1,2\n1,2,1\n"])
def test_anonymous_ballots_are_dealt_as_often_as_they_are_counted(tmp_path, text):
    path = write(tmp_path, text)
    count = followed(refusal(cast, path, anonymous=True), "count")
    assert sorted(b[1] for b in cast(path, anonymous=True, **count)[0]) == ["AB"] * 3 + ["BA"]


def test_approvals_take_the_usual_marks(tmp_path):
    path = write(tmp_path, "id,A,B,C\nn,1,0,yes\ns,,X,no\ne,0,0,0\n")
    assert [names for _, names, _ in cast(path, layout="approvals")[0]] == ["AC", "B", ""]


def test_candidates_who_are_equal_in_last_place_are_unlisted(tmp_path):
    path = write(tmp_path, "id,A,B,C\nn,3,1,3\ns,1,2,2\ne,3,3,3\nw,3,2,1\n")
    assert [names for _, names, _ in cast(path)[0]] == ["B", "A", "", "CBA"]


@pytest.mark.parametrize(
    "text",
    [
        "id,rank1,rank2,rank3\nn,A,overvote,D\ns,B,C,D\n",
        "id,ranking\nn,A>B=C>D\ns,B>C>D\n",
        "id,A,B,C,D\nn,1,2,2,3\ns,,1,2,3\n",
    ],
)
def test_a_ballot_may_end_at_an_overvote(tmp_path, text):
    path = write(tmp_path, text)
    ballots, _ = cast(path, **followed(refusal(cast, path), "overvotes"))
    assert [names for _, names, _ in ballots] == ["A", "BCD"]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (BLT + '"A ""Red"""\n"B"\n"C"\n"Ward"\n', 'A "Red"'),
        (BLT + '"A "Al" Lee"\n"B"\n"C"\n"Ward"\n', 'A "Al" Lee'),
        (BLT + '"A" "Red"\n"B" "Blue"\n"C" ""\n"Ward"\n', "A"),
        (BLT + '"A" "B" "C" "Ward"\n', "A"),
        (BLT + '"A", "B", "C"\n"Ward"\n', "A"),
        (BLT + '"A" "B" "C"\n"Ward"\n"Source"\n', "A"),
        (BLT + '"A" "Red"\n"B"\n"C" "Blue"\n"Ward"\n', "A"),
        (BLT + '"A" "B"\n"C"\n"Ward"\n', "A"),
        (BLT + "".join(f"# ALTERNATIVE NAME {n}: {c}\n" for n, c in enumerate("ABC", 1)), "A"),
        ((BLT + "A (Red)\nB\nC\nWard\n").replace("\n", ",\n"), "A (Red)"),
    ],
    ids=range(10),
)
def test_blt_names(tmp_path, text, first):
    assert preflib(write(tmp_path, text, "ward.blt")).candidates == (first, "B", "C")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BLT.replace("1 3 0", "-1 3 0") + "A\nB\nC\n", "line 4: a count"),
        (BLT[:-2], "cut short"),
        (BLT + '"A" "Red" "B" "Blue" "C" "Tan"\n', "not clear which"),
    ],
    ids=["negative", "cut", "parties"],
)
def test_a_damaged_blt_file_is_refused(tmp_path, text, message):
    assert message in refusal(preflib, write(tmp_path, text, "ward.blt"))


def test_a_blt_file_gives_stv_its_seats(tmp_path):
    path = write(tmp_path, "3 2\n5 1 0\n4 2 0\n1 3 0\n0\nA\nB\nC\n", "ward.blt")
    keys = {"network": crowd(10), "preferences": path, "rule": "stv", "solver": "degree"}
    keys |= {"objective": "pov_constructive", "budget": 1, "scenarios": 64, "holdout": 64}
    assert list(swaylab.run(**keys).election.winners) == ["A", "B"]
    assert list(swaylab.run(**keys | {"rule.seats": 1}).election.winners) == ["A"]


def test_the_first_category_of_a_cat_file_is_approved_even_if_empty(tmp_path):
    names = "".join(f"# ALTERNATIVE NAME {n}: {c}\n" for n, c in enumerate("ABC", 1))
    ballots = preflib(write(tmp_path, names + "1: {}, {1, 2}\n1: 2, 3\n2: {1, 3}, {}\n", "a.cat"))
    assert ballots.approvals
    assert sorted("".join(sorted(b[1])) for b in counted(ballots)) == ["", "AC", "AC", "B"]


def test_spaces_between_thousands_split_no_cell_of_a_table_with_tabs(tmp_path):
    assert votes(write(tmp_path, "id\tA\tB\n01\t1 234\t9\n02\t5\t\uff17\n"))[::3] == [1234, 7]
    assert votes(write(tmp_path, "id\tA\tB\n01\t1 234\t9\n")) == [1234, 9]


def test_a_node_or_an_attribute_that_holds_totals_is_refused():
    votes = {"A": ["90", "40", "70", "200"], "B": ["30", "80", "10", "120"]}
    network = crowd(4, **votes, all=["120", "120", "80", "320"])

    def read(**options):
        plugin = swaylab.make("preferences", "attribute", **options)
        return sum(count for *_, count in counted(plugin.ballots(network, swaylab.Context())))

    options = followed(refusal(read, counts=["A", "B", "all"]), "counts")
    assert read(**options, **followed(refusal(read, **options), "where")) == 320
    assert read(**options, where=[]) == 640
