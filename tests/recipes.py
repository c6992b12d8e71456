"""The cookbook's classes, taken from the page."""

import ast
import re
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def recipes():
    page = (DOCS / "cookbook.md").read_text("utf-8")
    tree = ast.parse("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)))
    tree.body = [n for n in tree.body if isinstance(n, ast.Import | ast.ImportFrom | ast.ClassDef)]
    exec(compile(tree, "cookbook.md", "exec"), scope := {"__name__": __name__})
    return scope


PAGE = recipes()
