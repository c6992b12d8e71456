"""Workbooks, files of statistics programs, and the tables of other libraries."""

import json
import sys
from dataclasses import replace

import narwhals
import numpy as np
import pandas as pd
import polars as pl
import pyreadstat
import pytest
import xlsxwriter

import swaylab
from files.reading import arcs, cast, followed, load, refusal, write
from swaylab_plugins import networks
from swaylab_plugins.files.columns import table as table_of
from swaylab_plugins.files.frames import from_frame
from swaylab_plugins.files.records import read_records

SURVEY = pd.DataFrame({"id": [1.0, 2, 3], "vote": [1, 2, 9], "friend": [2, 3, 0]})
LABELS = {"vote": {1: "A", 2: "B", 9: "Refused"}, "friend": {0: "Nobody"}}
EDGES = {"from": ["a", "b"], "to": ["b", "c"]}


def written(path, **sheets):
    """A workbook as XlsxWriter saves it. A tuple is a formula and its value."""
    with xlsxwriter.Workbook(path) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for at, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(
                        at, column, *([cell[0], None, cell[1]] if type(cell) is tuple else [cell])
                    )
    return path


def saved(folder, ending, table=SURVEY, labels=LABELS):
    path = folder / f"survey.{ending}"
    if ending == "parquet":
        pl.DataFrame(table.to_dict("list")).write_parquet(path)
    else:
        getattr(pyreadstat, f"write_{ending}")(table, path, variable_value_labels=labels)
    return path


def given(table, **options):
    return swaylab.run(
        network=table, solver="degree", budget=1, scenarios=64, holdout=64, **options
    )


def test_formulas_that_were_stored_as_0_are_refused(tmp_path):
    path = written(tmp_path / "a.xlsx", edges=[["from", "to", "weight"], ["a", "b", "=1/2"]])
    assert "cell C2 was never calculated" in refusal(load, path)


def test_formulas_with_a_value_or_on_another_sheet_do_no_harm(tmp_path):
    rows = [["from", "to"], [0, ("=1+1", 2)]]
    path = written(tmp_path / "a.xlsx", edges=rows, summary=[["=COUNT(edges!A:A)"]])
    assert load(path)[0].ids == ("0", "2")


def test_a_carriage_return_in_a_cell_makes_no_second_voter(tmp_path):
    rows = [["from", "to"], ["ann\r", "bo\r\nlee"], ["bo lee", "ann"], ["ann", "a_x1234_"]]
    assert load(written(tmp_path / "a.xlsx", edges=rows))[0].ids == ("ann", "bo lee", "a_x1234_")


@pytest.mark.parametrize("ending", ["dta", "sav"])
def test_value_labels_take_the_place_of_codes(tmp_path, ending):
    path = saved(tmp_path, ending)
    expected = [("1", "A", 1), ("2", "B", 1), ("3", "", 1)]
    for blank in ("Refused", "9"):
        ballots, notes = cast(path, columns=["vote"], blank=blank)
        assert ballots == expected
    codes = cast(path, columns=["vote"], **followed(notes, "labels"))[0]
    assert [names for _, names, _ in codes] == ["1", "2", "9"]
    survey = {"format": "nominations", "columns": ["id", "friend"]}
    network, _ = load(path, **survey, **followed(refusal(load, path, **survey), "blank"))
    assert arcs(network) == [("1", "2"), ("2", "3")]


def test_codes_that_share_a_label_stay_apart(tmp_path):
    table = pd.DataFrame({"source": [1, 2], "target": [2, 3]})
    labels = {end: dict.fromkeys([1, 2, 3], "Lee") for end in table}
    assert load(saved(tmp_path, "sav", table, labels))[0].ids == ("Lee (1)", "Lee (2)", "Lee (3)")


def test_parquet_gives_whole_ids_and_text(tmp_path):
    table = pd.DataFrame({"from": [1.0, 2.0], "to": [b"2", b"1"]})
    assert load(saved(tmp_path, "parquet", table))[0].ids == ("1", "2")


@pytest.mark.parametrize("ending", ["parquet", "dta", "sav"])
def test_without_its_library_a_format_names_the_extra(tmp_path, monkeypatch, ending):
    path = saved(tmp_path, ending)
    for library in ("polars", "pyreadstat"):
        monkeypatch.setitem(sys.modules, library, None)
    assert "swaylab[tables]" in refusal(load, path)


@pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])
def test_a_narwhals_frame_is_the_table_that_it_wraps(library):
    assert given(narwhals.from_native(library.DataFrame(EDGES))).network.voters == 3


def test_a_table_that_cannot_be_taken_is_named():
    lazy = pl.LazyFrame(EDGES)
    for table in (lazy, narwhals.from_native(lazy)):
        assert "LazyFrame cannot be read" in refusal(given, table)
    for nodes in (lazy, EDGES, ["a"], pd.Series(["a"]), np.array(["a"])):
        assert "pandas or Polars" in refusal(given, pd.DataFrame(EDGES), **{"network.nodes": nodes})


def test_a_note_beside_a_plan_shifts_no_cell(tmp_path):
    path = write(tmp_path, "voter,message,\nann,for,ask first\nbob,,\n")
    rows = read_records(path, "solver.plan", swaylab.Context())
    assert rows == [{"voter": "ann", "message": "for"}, {"voter": "bob", "message": ""}]


def test_parquet_puts_a_pandas_index_first(tmp_path):
    def stored(columns, *index):
        about = {"pandas": json.dumps({"index_columns": index})}
        pl.DataFrame(columns).write_parquet(tmp_path / "a.parquet", metadata=about)
        return tmp_path / "a.parquet"

    numbers = {"kind": "range", "name": "member", "start": 7, "stop": 11, "step": 2}
    assert cast(stored({"vote": ["A", "B"]}, numbers))[0] == [("7", "A", 1), ("9", "B", 1)]
    assert arcs(load(stored(EDGES, numbers | {"name": None}), directed=True)[0])[0] == ("a", "b")
    for ends in (["caller", "called"], ["__index_level_0__", "__index_level_1__"]):
        path = stored({"n": [5, 6], ends[0]: [1, 2], ends[1]: [2, 3]}, *ends)
        assert arcs(load(path, directed=True)[0]) == [("1", "2"), ("2", "3")]


@pytest.mark.parametrize("ending", ["dta", "sav"])
@pytest.mark.parametrize("end", ["source", "target"])
def test_value_labels_on_one_end_name_the_voters_at_both(tmp_path, ending, end):
    table = pd.DataFrame({"source": [1, 2], "target": [2, 3]})
    path = saved(tmp_path, ending, table, {end: {1: "Ann", 2: "Bo", 3: "Cy"}})
    assert arcs(load(path, directed=True)[0]) == [("Ann", "Bo"), ("Bo", "Cy")]


def test_ends_that_were_encoded_apart_keep_their_own_labels(tmp_path):
    table = pd.DataFrame({"source": [1, 2], "target": [1, 2]})
    path = saved(tmp_path, "dta", table, {"source": {1: "a", 2: "b"}, "target": {1: "b", 2: "c"}})
    assert arcs(load(path, directed=True)[0]) == [("a", "b"), ("b", "c")]


def test_ids_that_single_precision_has_merged_are_refused(tmp_path):
    table = pd.DataFrame({"source": [2**24 + 1, 5], "target": [2**24, 6]})
    table.astype(float).to_stata(tmp_path / "double.dta", write_index=False)
    assert load(tmp_path / "double.dta")[0].voters == 4
    table.astype("float32").to_stata(tmp_path / "float.dta", write_index=False)
    pl.DataFrame(table.to_dict("list")).cast(pl.Float32).write_parquet(tmp_path / "float.parquet")
    for name in ("float.dta", "float.parquet"):
        assert "above 16,777,216 as float" in refusal(load, tmp_path / name)
    assert "as float" in refusal(given, table.astype("float32"))


@pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])
def test_a_long_table_of_mixed_columns_reads_as_its_file(tmp_path, library):
    rng, names = np.random.default_rng(0), [" é", "e\u0301", "a\tb", "7", None]
    columns = {
        "from": rng.choice(names, 3000).tolist(),
        "to": [*map(float, rng.integers(9, size=3000))],
    }
    pd.DataFrame(columns).to_csv(tmp_path / "a.csv", index=False, float_format="%g")
    source = networks.adapt(library.DataFrame(columns))
    found = replace(source, blank=()).load(swaylab.Context())
    assert found.ids == tuple(
        n.replace("\t", " ") for n in load(tmp_path / "a.csv", blank=[])[0].ids
    )
    assert found.arcs == 2 * (2 * 9 + 8)


def test_empty_cells_of_a_long_table_in_columns_are_not_its_first_name():
    values = ["vote" if n % 3 == 2 else None if n % 3 else f"v{n}" for n in range(3000)]
    frame = pl.DataFrame({"vote": list(map(str, range(3000))), "other": values})
    words, codes = table_of(from_frame(frame)[0], True, "row").columns(1).distinct()
    assert [words[code] for code in codes[1:]] == [value or "" for value in values]
