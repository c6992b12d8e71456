"""Fills the HTML templates. Every value is escaped, so a user's names stay text."""

from __future__ import annotations

from functools import cache
from itertools import groupby
from typing import Any

import jinja2

from swaylab.report.blocks import Plot, TextTable, printable


def filled(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> jinja2.Environment:
    jinja = jinja2.Environment(
        loader=jinja2.PackageLoader("swaylab.report", "templates"),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    jinja.tests.update(table=lambda b: isinstance(b, TextTable), plot=lambda b: isinstance(b, Plot))
    jinja.filters["spans"] = lambda names: [(name, len(list(run))) for name, run in groupby(names)]
    return jinja
