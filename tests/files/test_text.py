"""However a table was saved, it reads as the clean file does."""

import bz2
import csv
import gzip
import lzma
import unicodedata

import numpy as np
import pytest

from files.reading import as_csv, followed, load, refusal, weights, write
from swaylab import SwaylabError
from swaylab_plugins.files.cells import PADDING, Cells
from swaylab_plugins.files.split import split

CLEAN = "source,target,weight\nJosé,Ann Lee,0.5\nAnn Lee,007,0.25\n007,NA,1\nNA,7,0.125\n"
ARCS = {("José", "Ann Lee"): 0.5, ("Ann Lee", "007"): 0.25, ("007", "NA"): 1, ("NA", "7"): 0.125}
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line feed": CLEAN.strip(),
    "decimal commas": EUROPEAN,
    "decimal commas under a title": "Survey, wave 1\nMarch, 2020\n" + EUROPEAN,
    "quoted decimal commas": as_csv(csv.reader(EUROPEAN.split("\n"), delimiter=";")),
    "separator hint": "sep=;\n" + EUROPEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", " | "),
    "padding": CLEAN.replace(",", " ,\t").replace("\n", " \n "),
    "hard spaces": CLEAN.replace(",", "\u00a0,\u200b"),
    "loose accents": unicodedata.normalize("NFD", CLEAN),
    "header case": CLEAN.replace("source,target,weight", " SOURCE , Target , Weight"),
    "blank rows": "\n,,\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "title": "Who talks to whom,,\n\n" + CLEAN,
    "repeated header": CLEAN + CLEAN,
    "all quoted": as_csv(csv.reader(CLEAN.split("\n")), quoting=csv.QUOTE_ALL),
    "comments": "# made by hand\n" + CLEAN + "# the end, at last\n",
    "fenced": f"```csv\n{CLEAN}```\n",
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_network(tmp_path, form):
    network, _ = load(write(tmp_path, SAVED[form]), directed=True)
    assert network.ids == ("José", "Ann Lee", "007", "NA", "7")
    assert weights(network) == ARCS


def test_a_code_page_is_never_guessed(tmp_path):
    path = write(tmp_path, "from,to\nJosé,Zoë\n".encode("cp1252"))
    assert load(path, **followed(refusal(load, path), "encoding"))[0].ids == ("José", "Zoë")
    assert load(path, encoding="cp1251")[0].ids == ("Josй", "Zoл")


@pytest.mark.parametrize("codes", [("cp1252", "utf-8"), ("utf-8", "cp1252")])
def test_a_code_page_does_not_garble_the_other_table(tmp_path, codes):
    path = write(tmp_path, "from,to\nJosé,a\na,b\n".encode(codes[0]))
    nodes = write(tmp_path, "id\nJosé\na\nb\n".encode(codes[1]), "nodes.csv")
    assert "both as UTF-8" in refusal(load, path, nodes=nodes, encoding="cp1252")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to\nJosé,a\n".encode() + "José,b\n".encode("cp1252"), "line 3.*network.encoding"),
        (b"from,to\na,b\nc\0,d\n", "line 3.*binary"),
        ('from,to\na,"b\nc,d\n', "line 2.*quote"),
        ('from,to\n"a,b\nc",d\n', "line 2.*line break"),
        ("a,b;c\nb,c;d\n", "line 1.*network.separator"),
        ("from,to\n1.23457E+17,5\n", "line 2.*rounded"),
        ("from,to\na,b\n#c,d\nb,c\n", "line 3.*network.comments"),
        (" \n", "empty"),
    ],
)
def test_doubtful_text_is_refused_with_its_line(tmp_path, content, message):
    with pytest.raises(SwaylabError, match=f"data.txt.*{message}"):
        load(write(tmp_path, content))


def test_hashtags_are_ids_and_a_line_in_a_quoted_cell_is_no_comment(tmp_path):
    text = 'from,to,text\nann,#vote,"one\n# two"\n#vote,bob,x\n'
    assert load(write(tmp_path, text))[0].ids == ("ann", "#vote", "bob")


def test_the_comments_option_settles_a_marked_row(tmp_path):
    path = write(tmp_path, "from,to\na,b\n#c,d\n")
    assert load(path, comments=True)[0].ids == ("a", "b")
    assert load(path, comments=False)[0].ids == ("a", "b", "#c", "d")


@pytest.mark.parametrize("seed", range(20))
def test_splitting_returns_the_cells_that_the_csv_module_wrote(seed):
    rng = np.random.default_rng(seed)
    letters = list('ab é,;"' if seed % 2 else "ab é")
    rows = [
        ["".join(rng.choice(letters, rng.integers(4))) for _ in range(rng.integers(5))]
        for _ in range(60)
    ]
    quoting = csv.QUOTE_ALL if seed % 3 == 0 else csv.QUOTE_MINIMAL
    table = split(as_csv(rows, quoting=quoting).encode(), ",", "line")
    trimmed = ("\0".join(cell.strip() for cell in row).rstrip("\0") for row in rows)
    expected = {line: row.split("\0") for line, row in enumerate(trimmed, 1) if row}
    assert dict(zip(table.lines.tolist(), table.top(60), strict=True)) == expected


@pytest.mark.parametrize("longest", [3, 8, 9, 40, 300])
def test_distinct_cells_agree_with_a_dictionary(longest):
    rng = np.random.default_rng(longest)
    pool = [str(n).zfill(rng.integers(longest + 1))[-longest:] for n in range(30_000)] + [""]
    texts = [pool[at] for at in rng.integers(len(pool), size=80_000)]
    sizes = np.array(list(map(len, texts)), np.int32)
    ends = np.cumsum(sizes, dtype=np.int32)
    names, codes = Cells("".join(texts).encode() + PADDING, ends - sizes, ends).distinct()
    assert names == list(dict.fromkeys(texts))
    assert [names[code] for code in codes] == texts
