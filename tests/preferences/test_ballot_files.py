import numpy as np
import pytest

import swaylab
from files.reading import as_csv, crowd, named, workbook, write
from swaylab import SwaylabError
from swaylab_plugins import preferences

CANDIDATES = ["Ann Lee", "c2", "c10", "Ray, Bo", "Zoë"]


def read(tmp_path, content, **options):
    context = swaylab.Context()
    plugin = swaylab.make("preferences", "file", path=write(tmp_path, content), **options)
    return plugin.ballots(crowd(1), context), "\n".join(context.notes)


def summary(tmp_path, content, **options):
    ballots, _ = read(tmp_path, content, **options)
    rows = zip(ballots.voters, named(ballots), strict=True)
    return " ".join(f"{voter}:{'>'.join(ranking)}" for voter, ranking in rows)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", [",", ";", "\t", "utf-16", "workbook"])
@pytest.mark.parametrize("layout", ["ranks", "order", "candidates"])
def test_random_ballots_come_back_as_written(tmp_path, layout, form, seed):
    rng = np.random.default_rng(seed)
    voters = ("007", "7", "NA", "José", *(f"v{n}" for n in range(20)))
    rankings = [rng.permutation(CANDIDATES)[: rng.integers(6)].tolist() for _ in voters]
    if layout == "ranks":
        header, cells = [f"Rank {n}" for n in range(1, 6)], rankings
    elif layout == "order":
        header, cells = ["Ranking"], [[" > ".join(ranking)] for ranking in rankings]
    else:
        header = rng.permutation(CANDIDATES).tolist()
        cells = [[r.index(c) + 1 if c in r else None for c in header] for r in rankings]
    rows = [["Poll of March"], [], [" Voter", *header]]
    rows += ([voter, *row] for voter, row in zip(voters, cells, strict=True))
    if form == "workbook":
        content = workbook(Notes=[["Thank you"]], Sheet2=rows)
    else:
        content = as_csv(rows).encode(form) if len(form) > 1 else as_csv(rows, delimiter=form)
    ballots, _ = read(tmp_path, content)
    assert (ballots.voters, named(ballots)) == (voters, rankings)
    assert list(ballots.candidates) == CANDIDATES


@pytest.mark.parametrize(
    "text",
    [
        "x,A,B\ny,B\n",
        "x,A>B\ny,B\n",
        "x A B\ny B\n",
        "rank2,voter,rank1\nB,x,A\n,y,B\n",
        "id,age,1st choice,2nd choice\nx,40,A,B\ny,50,,B\n",
        "id,voter,First,Second\n1,x,A,B\n2,y,B,\n",
        "who,top,bottom\nx,A,B\ny,B,\n",
        "voter,2,1\nx,B,A\ny,,B\n",
        "Name,Spring poll\nvoter,rank1,rank2\nx,A,B\ny,B,\n",
        "# voter,B,A\nx,2,1\ny,1,\n",
        "voter,B,A,town\nx,2.0,1.0,Oslo\ny,1.0,NA,Rome\n",
        ",voter,rank1,rank2\n0,x,A,B\n1,y,B,\n",
    ],
)
def test_the_layout_is_detected(tmp_path, text):
    assert summary(tmp_path, text) == "x:A>B y:B"


@pytest.mark.parametrize(
    ("text", "line", "option", "found"),
    [
        ("voter,1,2,3\nx,2,3,1\n", 1, {"layout": "ranks"}, "x:2>3>1"),
        ("voter,1,2,3\nx,2,3,1\n", 1, {"layout": "candidates"}, "x:3>1>2"),
        ("voter,r1,r2,r3\nx,2,3,1\n", 1, {"layout": "ranks"}, "x:2>3>1"),
        ("voter,rank1,rank2\nx,A,B\ny,B,NA\n", 3, {"blank": "NA"}, "x:A>B y:B"),
        ("voter,rank1,rank2\nx,A,NA\n", 2, {"candidates": ["A", "NA"]}, "x:A>NA"),
        ("voter,rank1,rank2\nx,A,B\ny,a\n", 3, {"candidates": ["A", "B"]}, "x:A>B y:A"),
        ("voter,rank1,rank2\nx,NA,B\ny,A,B\n", 2, {"blank": "NA"}, "x:B y:A>B"),
        ("voter,A,B\nx,1,0\n", 2, {"blank": 0}, "x:A"),
        ("voter,A,B,age\nx,2,1,40\n", 2, {"candidates": ["A", "B"]}, "x:B>A"),
        ("wave,who,rank1\n1,x,A\n1,y,B\n", 3, {"voter": "who"}, "x:A y:B"),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(tmp_path, text, line, option, found):
    with pytest.raises(SwaylabError, match=f"line {line}: .*preferences.{next(iter(option))}"):
        read(tmp_path, text)
    assert summary(tmp_path, text, **option) == found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("voter,rank1\nx,A\ny,B\n\nx,A\n", "line 5: the voter 'x' is listed twice.*line 2"),
        ("voter,rank1,rank2\nx,A,B\ny,B,B\n", "line 3: the candidate 'B' is ranked twice"),
        ("voter,order\nx,A>B>A\n", "line 2: the candidate 'A' is ranked twice"),
        ("voter,order\nx,A>B=C\n", "line 2.*tie"),
        ("voter,order\nx,A B C\ny,B A C\n", "line 3.*A>B>C"),
        ('voter,order\nx,"A,B"\ny,C\n', "line 2.*ranking"),
        ("voter,A,B\nx,1,1\n", "line 2.*same rank"),
        ("rank1,rank2\nA,B\n", "line 1: no column holds the voters"),
        ("voter,rank1,rank3\nx,A,B\n", "line 1: the ranks are rank1, rank3"),
        ("voter,rank1,rnak2\nx,A,B\ny,B,A\n", "line 1.*'rnak2' holds candidates"),
        ("voter,top,town\nx,A,Oslo\ny,B,Rome\n", "line 1.*shares no name"),
        ("voter,rank1\n,A\n", "line 2.*lacks an id"),
        ("who,1,2\nx,1,2\ny,2,1\n", "line 1.*preferences.header"),
        ("voter,rank1\n" + "".join(f"{n},c{n}\n" for n in range(1001)), "1,001 candidate"),
        ("# NUMBER ALTERNATIVES: 2\n1: 1,2\n", "preferences=preflib"),
    ],
    ids=lambda text: text[:30],
)
def test_faulty_ballots_are_refused(tmp_path, text, message):
    with pytest.raises(SwaylabError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("header", ["voter,ranking\n", ""])
@pytest.mark.parametrize("arrow", ["->", " -> ", "-->", " => ", "→"])
def test_arrows_rank(tmp_path, header, arrow):
    text = f"{header}x,A>B>C-D\ny,B>A\n".replace(">", arrow)
    assert summary(tmp_path, text) == "x:A>B>C-D y:B>A"


def test_a_listed_name_keeps_its_last_dash(tmp_path):
    text = "voter,ranking\nx,A->B\ny,B>A-\n"
    with pytest.raises(SwaylabError, match=r"line 3: .*preferences\.candidates"):
        read(tmp_path, text)
    assert summary(tmp_path, text, candidates=["A-", "B"]) == "x:A->B y:B>A-"


@pytest.mark.parametrize("titles", ["party,vote", "worst,best", "2016,2020", "q3,q7"])
def test_columns_that_name_no_ranks_need_the_layout(tmp_path, titles):
    text = f"voter,{titles}\nx,A,B\ny,B,A\n"
    with pytest.raises(SwaylabError, match=r"line 1: .*preferences\.layout=ranks"):
        read(tmp_path, text)
    assert summary(tmp_path, text, layout="ranks") == "x:A>B y:B>A"


@pytest.mark.parametrize("titles", ["1st,2nd", "pref_1,pref_2", "r1,r2", "Q4_1,Q4_2", "best,worst"])
def test_columns_that_name_ranks_need_no_option(tmp_path, titles):
    assert summary(tmp_path, f"voter,{titles}\nx,A,B\ny,B,A\n") == "x:A>B y:B>A"


def lone_column(names):
    return "voter,ranking\n" + "".join(f"v{at},{name}\n" for at, name in enumerate(names))


@pytest.mark.parametrize(
    "cells",
    [
        "ABC,BAC",
        "ABC,CA",
        "XYZ,ZYX",
        "123,213",
        "A-B-C,B-A-C",
        "A B C,C A,B",
        "A B C,C A",
        "Ann Bo Cy,Cy Ann,Bo",
        "Ann-Bo,Bo-Ann",
        "A/B,A,B",
    ],
)
def test_a_name_that_looks_like_several_must_be_listed(tmp_path, cells):
    names = cells.split(",")
    with pytest.raises(SwaylabError, match=r"line 2: .*preferences\.candidates"):
        read(tmp_path, lone_column(names))
    assert named(read(tmp_path, lone_column(names), candidates=names)[0]) == [[n] for n in names]


def test_a_tie_among_ranks_is_no_candidate(tmp_path):
    with pytest.raises(SwaylabError, match="line 3: 'A/B' may be one name or several"):
        read(tmp_path, "voter,rank1,rank2\nx,A,B\ny,A/B,C\n")


@pytest.mark.parametrize(
    "cells",
    [
        "Ann Lee,Lee Ann Roy",
        "Ann Lee,Lee Ann Roy,Roy Day",
        "Smith,Smith-Jones,Amy,May",
        "Party A,Party B,Party C",
        "SPD,PDS,CDU/CSU,FDP",
        "SPD,CDU,CSU,FDP",
        ",".join(map(str, range(1, 33))),
    ],
)
def test_names_may_share_words_and_letters(tmp_path, cells):
    names = cells.split(",")
    assert named(read(tmp_path, lone_column(names))[0]) == [[name] for name in names]


def test_what_was_assumed_is_noted(tmp_path):
    ballots, notes = read(tmp_path, "voter,rank1,rank2,age\nx,Other,B,3\ny,,B,4\nz,,,5\n")
    assert named(ballots) == [["Other", "B"], ["B"], []]
    for note in (
        "'Other' for a candidate",
        "1 ballot(s) skip",
        "1 ballot(s) are empty",
        "out: age",
    ):
        assert note in notes


def test_listed_candidates_keep_their_order_even_if_unranked(tmp_path):
    ballots, _ = read(tmp_path, "voter,rank1\nx,A\n", candidates=["C", "A", "B"])
    assert (ballots.candidates, ballots.rankings.tolist()) == (("C", "A", "B"), [[1, -1, -1]])


def test_paths_and_ballots_are_adapted(tmp_path):
    def ballots(value):
        return preferences.adapt(value).ballots(crowd(1), swaylab.Context())

    table = ballots(write(tmp_path, "voter,order\nx,B>A\n"))
    dealt = ballots(str(write(tmp_path, "2\n1,A\n2,B\n1,1,1\n1,2,1\n")))
    assert named(table) == named(dealt) == [["B", "A"]]
    assert (table.voters, dealt.voters) == (("x",), None)
    assert ballots(table) is table
    assert preferences.adapt("malows") is None
