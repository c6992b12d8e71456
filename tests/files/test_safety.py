"""Archives, workbooks and broken input end in a result or in one message."""

import gzip
import io
import pickle
import tarfile
import zipfile

import numpy as np
import openpyxl
import pytest

import swaylab
from files.reading import arcs, crowd, load, workbook, write
from swaylab import SwaylabError
from swaylab_plugins.files import limits

EDGES = "from,to\na,b\n"


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def edited(book, old, new):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    return zipped({name: part.replace(old, new) for name, part in parts.items()})


def test_an_archive_is_read_without_writing_its_members(tmp_path):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        for name in ("README", "../edges.csv"):
            member = tarfile.TarInfo(name)
            member.size = len(EDGES)
            archive.addfile(member, io.BytesIO(EDGES.encode()))
    (tmp_path / "inner").mkdir()
    path = write(tmp_path / "inner", data.getvalue(), "net.tar.gz")
    assert load(path)[0].ids == ("a", "b")
    assert sorted(tmp_path.rglob("*")) == [path.parent, path]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a.csv": EDGES, "b.csv": EDGES}), "holds a.csv, b.csv"),
        (gzip.compress(EDGES.encode())[:-6], "damaged"),
        (gzip.compress(b"1 2\n" * 100_000), "unpacks to more than"),
        (zipped({"a.csv": b"1 2\n" * 100_000}), "unpacks to more than"),
        (pickle.dumps([(1, 2)]), "binary"),
        ("*Vertices 3000000000\n*Edges\n1 2\n", "line 1.*limit of 20,000,000"),
        (f"*Vertices {'9' * 5000}\n", "line 1.*limit"),
        ("%%MatrixMarket matrix\n3000000000 3000000000 1\n1 2\n", "line 2.*limit"),
        ("from,to," + "x," * 30_000 + "\n1,2\n", "line 1.*columns.*limit"),
        ("3000000000\n1 2\n", "line 1.*limit"),
        ('<!DOCTYPE g [<!ENTITY e SYSTEM "other.txt">]><graphml>&e;</graphml>', "entities"),
        ('<!DOCTYPE g [<!ENTITY e "ee">]><gexf>&e;</gexf>', "entities"),
        ("<graphml>" + "<a>" * 5000, "nested"),
        ("graph [" + " a [" * 5000, "never closed"),
        ('{"nodes": [1, 2]}', "JSON"),
        ("<!DOCTYPE html>\n<html><p>Not found</p></html>", "HTML"),
        (b"\xd0\xcf\x11\xe0rest", "Save it as .xlsx"),
        (zipped({"[Content_Types].xml": "?"}), "Excel workbook"),
        (workbook(s=[["from", "to"], ["a", "=A1"]]), "B2 was never calculated"),
        (edited(workbook(s=[["a", "b"]]), b"<worksheet", b'<!ENTITY e "x"><worksheet'), "entities"),
        (workbook(one=[["a", "b"]], two=[["c", "d"]]), "network.sheet"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_unsafe_or_unreadable_files_are_refused(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(limits, "ANY_EXPANSION", 1000)
    with pytest.raises(SwaylabError, match=message):
        load(write(tmp_path, content))


def test_a_folder_or_a_missing_file_is_named(tmp_path):
    with pytest.raises(SwaylabError, match="is a folder"):
        load(tmp_path)
    with pytest.raises(SwaylabError, match=r"Cannot read .*absent\.csv"):
        load(tmp_path / "absent.csv")


def test_a_sheet_gives_ids_as_they_are_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in (["from", "to"], [7, 7.0], ["007", 8]):
        book.active.append(row)
    book.active["B2"].number_format = "000"
    book.save(tmp_path / "a.xlsx")
    assert arcs(load(tmp_path / "a.xlsx", directed=True)[0]) == [("7", "007"), ("007", "8")]


def test_rows_beyond_a_sheets_declared_size_are_read(tmp_path):
    book = edited(workbook(s=[["from", "to"], ["a", "b"], ["b", "c"]]), b"A1:B3", b"A1:B2")
    assert load(write(tmp_path, book))[0].ids == ("a", "b", "c")


def test_a_file_is_parsed_again_only_when_it_changes(tmp_path):
    first, again = load(write(tmp_path, EDGES)), load(write(tmp_path, EDGES))
    assert again[0] is first[0]
    assert again[1] == first[1] != ""
    assert load(write(tmp_path, "from,to\nc,d\n"))[0].ids == ("c", "d")


SAMPLES = [
    ("network", "file", 'Title\nSource,Target,Type,w\na,"b, c",Directed,0.5\nb,a,Mutual,1\n'),
    ("network", "file", "% asym\n% 3 3 3\n3 2\n1 2 0.5\n2 3 1\n"),
    ("network", "file", "# GMT Tue Mar 21 07:38:01 2017\n1: 2 3\n2 3\n3\n"),
    ("network", "file", 'graph [ directed 1 node [ id 1 label "a" ] edge [ source 1 target 1 ] ]'),
    ("network", "file", '*Vertices 2\n1 "a"\n*Arcs\n1 2 1\n*Edgeslist\n1 2\n*Matrix\n0 1\n1 0\n'),
    ("network", "file", "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0.5\n"),
    ("network", "file", '<gexf><graph><node id="a"/><edge source="a" target="a"/></graph></gexf>'),
    ("network", "file", ",a,b,c\na,0,1,0\nb,1,0,0.5\nc,0,1,0\n"),
    ("network", "file", "id,vote,f1,f2\na,A,b,c\nb,B,c,NA\nc,A,,a\n"),
    ("preferences", "preflib", '3 1\n-3\n2 1=2 3 0\n1 2 0\n0\n"A"\n"B"\n"C"\n'),
    ("preferences", "file", "voter,rank1,rank2\na,A,B\nb,B,\n"),
    ("preferences", "file", "voter,A,B\na,1,2\nb,,1\n"),
    ("preferences", "file", "a,A>B\nb,B>A\n"),
    ("preferences", "preflib", "# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 3\n2: 1,{2,3}\n1: 2\n"),
    ("preferences", "preflib", "2\n1,A\n2,B\n3,3,2\n2,1,2\n1,2\n"),
]


@pytest.mark.parametrize(("kind", "name", "text"), SAMPLES, ids=range(len(SAMPLES)))
def test_damaged_files_raise_nothing_but_the_users_error(tmp_path, kind, name, text, rounds=60):
    rng, outcomes = np.random.default_rng(0), set()
    pieces = ["", "", *'\n\n ,;\t"#%*[]{}<>:-019é²', "9" * 25]
    for _ in range(rounds):
        damaged = text
        for at in rng.integers(len(text), size=rng.integers(1, 4)):
            damaged = damaged[:at] + rng.choice(pieces) + damaged[at + rng.choice([0, 1, 5, 99]) :]
        plugin, context = swaylab.make(kind, name, path=write(tmp_path, damaged)), swaylab.Context()
        try:
            plugin.load(context) if kind == "network" else plugin.ballots(crowd(3), context)
            outcomes.add("read")
        except SwaylabError:
            outcomes.add("refused")
    assert "refused" in outcomes
