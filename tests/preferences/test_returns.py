"""Returns and cast vote records in the forms that officials publish. Advice is followed."""

import json
import zipfile
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import swaylab
from files.reading import as_csv, cast, counted, crowd, followed, refusal, workbook, write

LONG = {"voter": "precinct", "columns": ["party"], "count": "votes"}
PARTIES = ["Oak", "Elm", "Ash"]
VOTES = np.random.default_rng(0).integers(20, 900, (12, 3))
AREAS = [f"P{n}" for n in range(12)]
RIGHT = dict(zip(PARTIES, VOTES.sum(axis=0).tolist(), strict=True))
ROWS = [
    (a, p, n)
    for a, own in zip(AREAS, VOTES, strict=True)
    for p, n in zip(PARTIES, own, strict=True)
]


def chain(ids=AREAS):
    return swaylab.Network.from_edges(ids, range(len(ids) - 1), range(1, len(ids)), directed=False)


def totals(path, network=None, **options):
    found = Counter()
    for _, name, count in cast(path, network or chain(), **options)[0]:
        found[name] += count * bool(name)
    return dict(+found)


def advised(path, words, network=None, **options):
    """The totals, after a refusal for each of these words whose advice was followed."""
    for word in words.split():
        options |= followed(refusal(totals, path, network, **options), word)
    return totals(path, network, **options)


def table(tmp_path, header, rows, **dialect):
    return write(tmp_path, as_csv([header.split(","), *rows], **dialect))


@pytest.mark.parametrize("column", ["office", "Amt"])
@pytest.mark.parametrize("first", ["where sum", "sum"])
def test_offices_with_ways_of_voting(tmp_path, column, first):
    rows = [(a, "MAYOR", p, m, n) for a, p, v in ROWS for m, n in (("DAY", v - 9), ("MAIL", 9))]
    rows += [(a, "CLERK", p, "DAY", 50 + at) for at, a in enumerate(AREAS) for p in ("Lea", "Roe")]
    path = table(tmp_path, f"precinct,{column},party,mode,votes", rows)
    given = {"sum": True} if first == "sum" else {}
    assert f"'{column}' (MAYOR, CLERK)" in refusal(totals, path, **LONG, **given)
    assert advised(path, "where" if given else first, **LONG, **given) == RIGHT


def test_a_sum_of_ways_of_voting_does_not_add_up_offices_too(tmp_path):
    rows = [(a, o, p, m, v + len(m)) for a, p, v in ROWS for o in "AB" for m in ("DAY", "MAIL")]
    path = table(tmp_path, "precinct,office,party,mode,votes", rows)
    assert "several races" in refusal(totals, path, **LONG, sum=True)
    assert advised(path, "sum", **LONG, sum=["office"])["Oak"] == 4 * RIGHT["Oak"] + 12 * 14


@pytest.mark.parametrize("column", ["gender", "bloc", "writein"])
def test_what_describes_a_candidate_is_no_race(tmp_path, column):
    rows = [(a, p, at // 2, 10 + at) for a in AREAS for at, p in enumerate("ABCD")]
    assert totals(table(tmp_path, f"precinct,party,{column},votes", rows), **LONG)["D"] == 13 * 12


@pytest.mark.parametrize("only", [(), ("P3",)])
def test_a_way_of_voting_that_is_the_total_is_left_out_or_kept_alone(tmp_path, only):
    ways = [(a, p, m, n) for a, p, v in ROWS for m, n in (("a", v - 9), ("alle", v), ("b", 9))]
    rows = [row for row in ways if row[0] not in only or row[2] == "alle"]
    assert advised(table(tmp_path, "precinct,party,mode,votes", rows), "where", **LONG) == RIGHT


def test_repeats_that_nothing_tells_apart_are_added_unless_they_are_independents(tmp_path):
    path = table(tmp_path, "precinct,party,votes", [("P0", "A", 5), ("P0", "A", 7), ("P0", "B", 2)])
    assert totals(path, **LONG) == {"A": 12, "B": 2}
    path = table(
        tmp_path, "precinct,party,votes", [("P0", "Ind", 5), ("P0", "Ind", 7), ("P0", "B", 2)]
    )
    assert advised(path, "apart", **LONG) == {"Ind": 7, "Ind 2": 5, "B": 2}


def test_independents_keep_their_own_ways_of_voting(tmp_path):
    people = [("Oak", "Reed", 50), ("Ind", "Vale", 20), ("Ind", "Holt", 30), ("Elm", "Lea", 9)]
    rows = [
        (a, p, who, m, v + len(m)) for a in AREAS[:2] for p, who, v in people for m in ("d", "mm")
    ]
    path = table(tmp_path, "precinct,party,name,mode,votes", rows)
    found = totals(path, **LONG, sum=True, apart=["Ind"])
    assert found == {"Oak": 206, "Ind": 126, "Ind 2": 86, "Elm": 42}


@pytest.mark.parametrize("form", ["wide", "long"])
@pytest.mark.parametrize("order", ["after", "before", "last", "scattered"])
@pytest.mark.parametrize("network", [chain(), chain(AREAS[1:])], ids=["whole", "island"])
def test_subtotals_are_found_wherever_they_stand(tmp_path, form, order, network):
    rows = []
    for region, own in enumerate([slice(0, 5), slice(5, 11), slice(11, 12)]):
        parts = [(a, region, *v) for a, v in zip(AREAS[own], VOTES[own], strict=True)]
        whole = [(f"90{region}", region, *VOTES[own].sum(axis=0))]
        rows += whole + parts if order == "before" else parts + whole
    rows += [("99", 9, *VOTES.sum(axis=0))]
    if order in ("last", "scattered"):
        rows.sort(key=lambda row: row[0][0] != "P" if order == "last" else row[2] % 7)
    if form == "wide":
        path, options = (
            table(tmp_path, "id,land,Oak,Elm,Ash", rows),
            {"layout": "counts", "columns": PARTIES},
        )
    else:
        rows = [(a, r, p, v) for a, r, *own in rows for p, v in zip(PARTIES, own, strict=True)]
        path, options = table(tmp_path, "precinct,land,party,votes", rows), LONG
    assert advised(path, "where", network, **options) == RIGHT


def test_an_area_with_ties_is_no_total_and_one_without_may_be_declared_none(tmp_path):
    path = table(tmp_path, "id,A,B", [("P0", 100, 50), ("P1", 70, 20), ("P2", 170, 70)])
    assert totals(path, layout="counts") == {"A": 340, "B": 140}
    assert advised(path, "sum", chain(AREAS[:2]), layout="counts") == {"A": 340, "B": 140}


def test_chance_finds_no_total_among_many_small_areas(tmp_path):
    votes = np.random.default_rng(1).poisson(np.arange(20_000)[:, None] % 7 * [9, 5] + 1)
    path = table(tmp_path, "id,A,B", [(at, *own) for at, own in enumerate(votes)])
    assert totals(path, layout="counts")["A"] == votes[:, 0].sum()


def test_independents_in_wards_with_several_seats_are_not_merged(tmp_path):
    people = [("Oak", "f"), ("Oak", "m"), ("Oak", "m"), ("Elm", "f"), ("Elm", "f"), ("Elm", "m")]
    rows = [
        ("P0", p, f"n{at}", sex, 10 + at)
        for at, (p, sex) in enumerate([*people, *[("Ind", "f")] * 2])
    ]
    path = table(tmp_path, "precinct,party,name,sex,votes", rows)
    assert totals(path, **LONG, sum=True, apart=["Ind"]) == {
        "Oak": 33,
        "Elm": 42,
        "Ind": 17,
        "Ind 2": 16,
    }


def test_a_condition_holds_for_another_spelling_of_its_value(tmp_path):
    rows = [("P0", "Mayor", "A", 5), ("P0", "MAYOR.", "B", 3), ("P0", "Clerk", "A", 9)]
    path = table(tmp_path, "precinct,office,party,votes", rows)
    assert totals(path, **LONG, where="office=Mayor") == {"A": 5, "B": 3}


def test_a_candidate_who_is_the_total_of_the_others(tmp_path):
    rows = [(a, sum(v), *v) for a, v in zip(AREAS, VOTES, strict=True)]
    path = table(tmp_path, "id,Summa,Oak,Elm,Ash", rows)
    assert advised(path, "columns", layout="counts") == RIGHT
    assert advised(path, "columns", layout="counts", columns=["Summa", *PARTIES]) == RIGHT
    for name in ("Summa", "BALLOTS CAST"):
        path = table(
            tmp_path, "precinct,party,votes", [*ROWS, *((a, name, n) for a, n, *_ in rows)]
        )
        assert advised(path, "where", **LONG) == RIGHT


def test_a_header_of_three_rows_with_merged_cells(tmp_path):
    names = ["Wahlberechtigte", "Gültige", *PARTIES]
    head = [
        ["Wahl 2021"],
        ["Nr", "Gebiet", "gehört zu", *(cell for name in names for cell in (name, "", "", ""))],
        ["", "", "", *["Erststimmen", "", "Zweitstimmen", ""] * 5],
        ["", "", "", *["Endgültig", "Vorperiode"] * 10],
    ]

    def row(number, land, votes):
        counts = [2 * sum(votes), sum(votes), *votes]
        return [
            number,
            f"Gebiet {number}{land}",
            land,
            *(k * n for n in counts for k in (2, 3, 1, 4)),
        ]

    rows = [row(n + 1, n // 6 + 1, VOTES[n]) for n in range(12)]
    rows = [*rows[:6], row(1, 99, VOTES[:6].sum(0)), *rows[6:], row(2, 99, VOTES[6:].sum(0))]
    path = write(tmp_path, as_csv([*head, *rows, row(99, "", VOTES.sum(0))], delimiter=";"))
    network = chain([str(n + 1) for n in range(12)])
    said = refusal(totals, path, network, layout="counts")
    options = followed(said[said.index("Zweitstimmen Endgültig") :], "columns")
    assert advised(path, "where", network, layout="counts", **options) == RIGHT


@pytest.mark.parametrize(
    "head",
    [
        "Place,Votes,,\narea,Oak,Elm,Ash",
        "area,Votes,Votes,Votes\n,Oak,Elm,Ash",
        ",Left,,Right\narea,Oak,Elm,Ash",
        "area,Oak,Elm,Ash\n,votes,votes,votes",
        "Results,final\narea,Oak,Elm,Ash",
    ],
)
@pytest.mark.parametrize("book", [False, True])
def test_a_header_of_two_rows(tmp_path, head, book):
    rows = [row.split(",") for row in head.split("\n")]
    rows += [[a, *v] for a, v in zip(AREAS, VOTES.tolist(), strict=True)]
    assert (
        totals(write(tmp_path, workbook(a=rows) if book else as_csv(rows)), layout="counts")
        == RIGHT
    )


def test_numbered_areas_in_the_last_column_are_those_of_the_network(tmp_path):
    path = table(tmp_path, "Oak,Elm,Ash,nr", [(*v, at) for at, v in enumerate(VOTES)])
    assert totals(path, chain(list(map(str, range(12)))), layout="counts") == RIGHT


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("age>30", "bc"),
        (["age>=30", "age<50"], "ab"),
        ("town=Le Mans, Sarthe", "a"),
        ("Town = 'le mans, sarthe'", "a"),
        ("town!=", "ab"),
        ("age=40.0", "b"),
        ("asked", "ac"),
        ("5", "ac"),
    ],
)
def test_every_table_takes_the_same_conditions(tmp_path, where, kept):
    text = 'id,vote,age,town,asked\na,A,30,"Le Mans, Sarthe",1\nb,B,40,Pau,no\nc,A,50,,yes\n'
    path, votes = write(tmp_path, text), {"candidates": ["A", "B"]}
    assert "".join(b[0] for b in cast(path, columns=["vote"], where=where, **votes)[0]) == kept
    edges = swaylab.make(
        "network", "file", path=path, columns=["id", "vote"], where=where, directed=True
    )
    network = edges.load(swaylab.Context())
    assert "".join(network.ids[tail] for tail in network.tails) == kept
    ties = write(tmp_path, "from,to\na,b\nb,c\n", "ties.csv")
    network = swaylab.make("network", "file", path=ties, nodes=path, node_where=where).load(
        swaylab.Context()
    )
    assert [n for n, vote in zip("abc", network.attributes["vote"], strict=True) if vote] == [*kept]
    if where != "5":
        network = swaylab.make("network", "file", path=ties, nodes=path).load(swaylab.Context())
        source = swaylab.make("preferences", "attribute", name="vote", where=where, **votes)
        voted = counted(source.ballots(network, swaylab.Context()))
        assert [n for n, ballot in zip("abc", voted, strict=True) if ballot[1]] == [*kept]


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("party=Okk", "which holds Oak, Elm, Ash"),
        ("parti=Oak", "Did you mean party"),
        ("votes>many", "needs a number"),
        ("party>3", "line 2: 'party' is 'Oak'"),
        (["party=Oak", "party=Elm"], "leaves no row"),
    ],
)
def test_a_faulty_condition_is_refused(tmp_path, where, message):
    assert message in refusal(
        totals, table(tmp_path, "precinct,party,votes", ROWS), **LONG, where=where
    )


def test_a_table_in_memory_is_filtered_as_its_file():
    frame = pd.DataFrame(
        [(*row, year) for row in ROWS for year in (2020, 2024)],
        columns=["precinct", "party", "votes", "year"],
    )
    keys = {f"preferences.{k}": v for k, v in (LONG | {"where": ["year=2024"]}).items()}
    result = swaylab.run(
        network=chain(), preferences=frame, solver="degree", budget=1, holdout=2, **keys
    )
    assert dict(result.election.scores) == RIGHT


@pytest.mark.parametrize("rank", ["Mayor {}th Choice (57{})", "Mayor Choice {} of 2 Citywide"])
def test_an_es_and_s_export(tmp_path, rank):
    ranks = [rank.format(n, n) for n in (2, 1)]
    rows = [(7, "Ward 1", "CAN 1", "B", "A"), (8, "Ward 2", "CAN 2", "A", "undervote")]
    head = ["Cast Vote Record", "Precinct", "Ballot Style", *ranks]
    path = write(tmp_path, workbook(a=[head, *rows]))
    for options in ({}, {"anonymous": True}, {"anonymous": True, "layout": "ranks"}):
        assert totals(path, crowd(2), **options) == {"AB": 1, "A": 1}
    more = [name.replace("Mayor", "Clerk") for name in ranks]
    path = write(tmp_path, as_csv([head + more, *((*row, "X", "Y") for row in rows)]))
    assert advised(path, "columns", crowd(2)) == {"AB": 1, "A": 1}


def test_a_clear_ballot_export(tmp_path):
    marks = [
        (race, rank, name)
        for race in ("Council, 1", "Mayor")
        for name in "ABC"
        for rank in (1, 2, 3)
    ]
    head = [
        f"Choice_{ord(n)}_1:{race}:{rank}:Number of Winners 2:{n}:NON" for race, rank, n in marks
    ]
    ballots = [["B", "A", ""], ["C", "AB", "B"], ["", "A", "A"]]
    rows = [
        [at, 7, *(int(n in own[rank - 1]) for _, rank, n in marks)]
        for at, own in enumerate(ballots)
    ]
    path = write(tmp_path, as_csv([["RowNumber", "PrecinctID", *head], *rows]))
    assert "(Council, 1, Mayor)" in refusal(cast, path)
    options = {"columns": ["Council, 1"], "repeats": "first"}
    assert advised(path, "overvotes", crowd(3), **options) == {"BA": 1, "C": 1, "A": 1}
    assert advised(path, "blank", crowd(3), **options) == {"BA": 1, "CB": 1, "A": 1}
    source = swaylab.make("preferences", "file", path=path, overvotes="cut", **options)
    assert source.ballots(crowd(3), swaylab.Context()).seats == 2


def test_a_dominion_export_is_named(tmp_path):
    text = json.dumps({"Version": "5.10", "ElectionId": "City", "Sessions": [{"TabulatorId": 1}]})
    with zipfile.ZipFile(tmp_path / "cvr.zip", "w") as archive:
        archive.writestr("CvrExport_1.json", text)
        archive.writestr("ContestManifest.json", "{}")
    for path in (write(tmp_path, text), tmp_path / "cvr.zip"):
        assert "Dominion JSON export of cast vote records, which is not read" in refusal(cast, path)


@pytest.mark.parametrize(
    ("skips", "found"), [(None, "AB AB A AB"), (1, "A A  AB"), (2, "AB A  AB")]
)
def test_skipped_ranks_end_a_ballot(tmp_path, skips, found):
    path = write(tmp_path, "id,rank1,rank2,rank3,rank4\na,A,,B,\nb,A,,,B\nc,,,A,\nd,A,A,A,B\n")
    assert " ".join(b[1] for b in cast(path, skips=skips, repeats="first")[0]) == found


def test_dealing_keeps_the_winner_or_stops(tmp_path):
    def winners(text, voters, seed, rule):
        given = {"plugin": "file", "path": write(tmp_path, text), "anonymous": True, "count": "n"}
        keys = {"solver": "degree", "budget": 1, "scenarios": 2, "holdout": 2, "random_seed": seed}
        keys |= {"rule": rule, "objective": "pov_constructive"}
        return list(swaylab.run(network=crowd(voters), preferences=given, **keys).election.winners)

    close = "rank1,rank2,n\nA,B,400\nB,A,305\nC,B,295\n"
    assert [winners(close, 7, seed, "instant_runoff") for seed in range(8)] == [["B"]] * 8
    assert [winners(close, 7, seed, "plurality") for seed in range(8)] == [["A"]] * 8
    tied = "rank1,n\nA,500001\nB,500000\n"
    assert "network.voters=1000001" in refusal(winners, tied, 4, 0, "plurality")


def test_ids_that_two_files_spell_differently_are_refused(tmp_path):
    given = {
        "plugin": "file",
        "path": table(tmp_path, "id,vote", [(1001, "A"), (20, "B"), (30, "A")]),
    }
    said = refusal(swaylab.run, network=chain(["01001", "20", "30"]), preferences=given)
    assert "'1001' has a ballot and no node, and the node '01001'" in said


def test_no_note_quotes_a_voter(tmp_path):
    ties = write(tmp_path, "Poll of qa\nqa,qb,1\nqb,QB,1\nqb,qc,1\nqc,qa,1\nqc,qz,1\n", "ties.csv")
    nodes = write(tmp_path, "who,town\nqa,qtown\nqb,NA\nqy,qtown\n", "nodes.csv")
    votes = write(tmp_path, "Poll\nid,rank1,rank2\nqx,q?,q?\nqa,,A\nqb,a,B\nqc,,\nqw,B,A\n")
    result = swaylab.run(
        network={"plugin": "file", "path": ties, "nodes": nodes},
        preferences={"plugin": "file", "path": votes, "skip": 1, "candidates": ["A", "B"]},
        **{"solver": "degree", "budget": 1, "holdout": 2},
    )
    assert len(result.notes) > 10
    assert not [note for note in result.notes if "q" in note.lower() or "NA" in note]
