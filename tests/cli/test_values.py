from pathlib import Path

import pytest

from swaylab.cli.values import read

NAMES = tuple[str, ...]


@pytest.mark.parametrize(
    ("text", "annotation", "expected"),
    [
        ("007,1.10,true", str, ["007", "1.10", "true"]),
        ("Smith, Jo,Lee (a,b)", str, ["Smith, Jo", "Lee (a,b)"]),
        ("'a,b',c\\,d", str, ["a,b", "c,d"]),
        ("O'Neil,d'Arc", str, ["O'Neil", "d'Arc"]),
        ("null,'null'", str | None, [None, "null"]),
        ("C:\\data\\a.csv", Path, ["C:\\data\\a.csv"]),
        ("[007, é],[]", NAMES, [["007", "é"], []]),
        ('["Lee, Al",b]', NAMES, [["Lee, Al", "b"]]),
        ("range(1,7,2)", int, [1, 3, 5]),
        ("0.1,1e-2", float, [0.1, 0.01]),
        ("[2,1,0],[1,1,0]", tuple[float, ...], [[2, 1, 0], [1, 1, 0]]),
    ],
)
def test_a_sweep_is_cut_into_values_of_the_keys_type(text, annotation, expected):
    assert read("key", text, annotation, sweep=True) == expected


def test_a_comma_in_an_existing_path_is_no_sweep(tmp_path):
    path = tmp_path / "a,b.csv"
    path.touch()
    assert read("key", str(path), Path, sweep=True) == [str(path)]
