import inspect
import typing

import pytest

import swaylab
from swaylab.config.keys import defaults


@pytest.mark.parametrize(
    ("function", "audits"),
    [(swaylab.run, [False]), (swaylab.audit, [True]), (swaylab.sweep, [False, True])],
)
def test_editors_and_help_know_exactly_the_declared_keys(function, audits):
    keys = {key for audit in audits for part in defaults(audit) for key in part}
    (typed,) = typing.get_args(typing.get_type_hints(function)["keys"])
    assert typed.__annotations__.keys() == keys
    listed = [line.split() for line in inspect.getdoc(function).splitlines() if line[:2] == "  "]
    explained = {words[0].partition("=")[0] for words in listed if len(words) > 2}
    assert keys <= explained
