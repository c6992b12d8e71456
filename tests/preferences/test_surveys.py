"""Votes among other columns, ratings, cast vote records and uncertain ballots."""

from collections import Counter

import numpy as np
import pytest

import swaylab
from files.reading import PUBLIC, crowd, followed, named, needs_public_data, write
from swaylab import SwaylabError


def read(tmp_path, text, voters=1, seed=0, plugin="file", **options):
    context = swaylab.Context(rng=np.random.default_rng(seed))
    source = swaylab.make("preferences", plugin, path=write(tmp_path, text), **options)
    ballots = source.ballots(crowd(voters), context)
    return ["".join(ranking) for ranking in named(ballots)], "\n".join(context.notes)


@pytest.mark.parametrize(
    ("text", "options", "word", "found"),
    [
        ("id,party,vote\nx,A,B\ny,B,A\n", {}, "columns", "B A"),
        ("id,town,vote\nx,Oslo,B\ny,Rome,A\n", {"layout": "ranks"}, "columns", "B A"),
        ("id,rank1,rnak2\nx,A,B\ny,B,A\n", {}, "columns", "AB BA"),
        ("id,vote\nx,A\ny,Don't know\nz,B\nw,Prefer not to say\n", {}, "blank", "A  B "),
        ("id,vote\nx,A\ny,NA\nz,B\nw,Refused\n", {"blank": "NA"}, "blank", "A  B "),
        ("id,vote\nx,A\ny,C\n", {"candidates": ["A", "B"]}, "blank", "A "),
        ("id,rank1,rank2,rank3\nx,B,A,B\ny,A,A,A\n", {}, "repeats", "BA A"),
        ("id,A,B\nx,7,90\ny,50,0\n", {}, "layout=rat", "BA AB"),
        ("id,A,B\nx,0.5,-1\ny,1.5,2.5\n", {}, "layout=rat", "AB BA"),
        ("id,A,B,age\nx,7,9,30\n", {"layout": "ratings"}, "columns", "BA"),
        ("id,A,B\nx,7,DK\ny,1,2\n", {"layout": "ratings"}, "blank", "A BA"),
        (
            'id,Q1\nName,Who gets your vote?\n{"Id":1},{"Id":2}\nx,A\ny,B\nz,A\n',
            {},
            "skip",
            "A B A",
        ),
        ("Poll\nx,A,B\ny,B,A\n", {}, "title", "AB BA"),
        ("rank1,rank2\nA,B\n", {}, "anonymous", "AB"),
        ("n,rank1,rank2\n5,A,B\n", {"anonymous": True}, "columns", "AB"),
    ],
)
def test_the_advice_of_an_error_or_a_note_works(tmp_path, text, options, word, found):
    try:
        said = read(tmp_path, text, **options)[1]
    except SwaylabError as error:
        said = error
    assert " ".join(read(tmp_path, text, **options | followed(said, word))[0]) == found


def test_numbered_questions_take_the_listed_candidates(tmp_path):
    options = {"layout": "candidates", "columns": ["Q4_1", "Q4_2"], "candidates": ["B", "A"]}
    assert read(tmp_path, "id,Q4_1,Q4_2\nx,Second choice,1st\n", **options)[0] == ["AB"]


def test_equal_ratings_fall_evenly_and_by_the_seed(tmp_path):
    text = "id,A,B,C,D\n" + "".join(f"v{n},5,9,5,\n" for n in range(2000))
    ballots, notes = read(tmp_path, text, layout="ratings")
    assert Counter(ballots) == pytest.approx({"BAC": 1000, "BCA": 1000}, abs=80)
    assert "ties at random in 2,000 ballot(s)" in notes
    assert ballots == read(tmp_path, text, layout="ratings")[0]
    assert ballots != read(tmp_path, text, layout="ratings", seed=1)[0]


@pytest.mark.parametrize("voters", [6, 25])
def test_anonymous_rows_preflib_and_blt_are_dealt_alike(tmp_path, voters):
    names = "".join(f"# ALTERNATIVE NAME {n}: {name}\n" for n, name in enumerate("ABC", 1))
    expected = read(tmp_path, names + "3: 2,1\n1: 1\n2: 3,2\n", voters, plugin="preflib")[0]
    rows = "ranking\nC>B\nB>A\nA\nB>A\nC>B\nB>A\n"
    blt = '4 1\n-4\n3 4 2 1 0\n(x) 1 1 0\n2 3 - 2 0 # last\n0\n"A"\n"B"\n"C"\n"D"\n"Title"\n'
    assert read(tmp_path, rows, voters, anonymous=True)[0] == expected
    assert read(tmp_path, blt, voters, plugin="preflib")[0] == expected


def test_a_voter_may_have_a_row_for_each_possible_ballot(tmp_path):
    path = write(tmp_path, "voter,p,vote\nx,0.25,A\nx,50%,B\ny,1,A\n")
    source = swaylab.make("preferences", "file", path=path, chance="p")
    ballots = source.ballots(crowd(1), swaylab.Context())
    assert (ballots.voters, ballots.chances.tolist()) == (("x", "x", "y"), [0.25, 0.5, 1])
    with pytest.raises(SwaylabError, match="line 3: the chance of a ballot of voter 'y' is ''"):
        read(tmp_path, "voter,p,vote\nx,1,A\ny,,B\n", chance="p")


def test_an_attribute_is_a_vote():
    network = crowd(4, party=["1", "0", "", "refused"])
    with pytest.raises(SwaylabError, match="voter 'v3'") as refusal:
        swaylab.make("preferences", "attribute", name="Party").ballots(network, swaylab.Context())
    source = swaylab.make(
        "preferences", "attribute", name="Party", **followed(refusal.value, "blank")
    )
    assert named(source.ballots(network, swaylab.Context())) == [["1"], ["0"], [], []]


@pytest.mark.parametrize(
    ("values", "options", "count"), [("LRL", {}, 2), ("LRC", {}, 3), ("LRL", {"candidates": 4}, 4)]
)
def test_homophily_invents_no_third_party_unasked(values, options, count):
    source = swaylab.make("preferences", "homophily", attribute="side", **options)
    assert len(source.ballots(crowd(3, side=list(values)), swaylab.Context()).candidates) == count


@needs_public_data
def test_the_cast_vote_record_of_minneapolis():
    path, options = PUBLIC / "formats" / "minneapolis-2013-mayor.csv.gz", {}
    for word in "anonymous", "blank", "repeats", None:
        try:
            source = swaylab.make("preferences", "file", path=path, **options)
            ballots = source.ballots(crowd(80_101), swaylab.Context())
        except SwaylabError as error:
            options |= followed(error, word)
    firsts = Counter(ballots.rankings[:, 0].tolist())
    assert (firsts[-1], firsts[ballots.candidates.index("BETSY HODGES")]) == (686, 28_962)


@pytest.mark.parametrize("row", ["2.5;1,300", "2,5;1.300"])
def test_a_rating_that_may_be_thousands_is_refused(tmp_path, row):
    with pytest.raises(SwaylabError, match="fraction or thousands"):
        read(tmp_path, f"id;A;B\nx;{row}\n", layout="ratings")


def test_a_rating_far_off_the_scale_may_be_a_code(tmp_path):
    text = "id,A,B\nx,3,99\ny,1,5\nz,4,2\n"
    with pytest.raises(SwaylabError) as refusal:
        read(tmp_path, text, layout="ratings")
    assert read(tmp_path, text, layout="ratings", **followed(refusal.value, "blank"))[0][0] == "A"
    assert read(tmp_path, text, layout="ratings", blank=[])[0][0] == "BA"


def test_a_first_row_that_names_a_voter_is_no_header(tmp_path):
    assert read(tmp_path, "v0,C\nv1,A\nv2,B\n", voters=3)[0] == ["C", "A", "B"]
