"""Pajek. Each section has its own direction, and nodes are known by their numbers.

igraph would give all sections the direction of the last.
"""

from __future__ import annotations

import re

from swaylab import Context
from swaylab_plugins.files.table import number
from swaylab_plugins.networks.formats.records import Records
from swaylab_plugins.networks.listing import Listing, numbered

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_DIRECTED = {"*arcs": 1, "*edges": 0, "*arcslist": 1, "*edgeslist": 0, "*matrix": 1}
_KIND = "relation number"
_OTHER_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read(text: bytes, name: str, context: Context) -> Listing:
    records = Records(name)
    section, aside, relation = "", False, "1"
    titles: dict[str, str] = {}
    matrix: list[tuple[int, str]] = []
    for line, content in enumerate(text.decode().split("\n"), 1):
        words: list[str] = content.split()
        if '"' in content:
            words = [a or b for a, b in _WORD.findall(content)]
        if not words or words[0].startswith(("%", "#")):
            continue
        if words[0].startswith("*"):
            _add_matrix(records, matrix, relation)
            section, relation = words[0].lower().split(":")[0], "1"
            if said := re.search(r':\s*(\d+)\s*"?([^"]*)', content):
                relation = said[1]
                titles[relation] = said[2].strip() or titles.get(relation, relation)
            aside = section in _OTHER_OBJECTS or (aside and section == "*vertices")
            if aside:
                context.note(f"{name}: left out Pajek's partitions and vectors.")
            elif section == "*vertices":
                if records.nodes:
                    raise records.fault(line, "a second network begins. Keep one in the file.")
                size, mode = [*words, "", ""][1:3]
                if mode.isdigit() and mode not in ("0", size):
                    raise records.fault(
                        line,
                        "this network is two-mode, as of people and events, which do not vote. "
                        f"Project it onto the people, or delete the '{mode}' if all nodes vote.",
                    )
                records.nodes = {n: {} for n in numbered(size, 1, f"{name}, line {line}", context)}
            elif section not in (*_DIRECTED, "*network"):
                raise records.fault(line, f"the Pajek section '{words[0]}' is unknown.")
        elif aside:
            continue
        elif section == "*vertices":
            _label(records, line, words)
        elif section == "*matrix":
            matrix += ((line, word) for word in words)
        elif section.endswith("list"):
            for head in words[1:]:
                records.edge(
                    line, _node(words[0]), _node(head), _DIRECTED[section], {_KIND: relation}
                )
        elif section in _DIRECTED:
            own = words.pop(0)[:-1] if words[0].endswith(":") else relation
            tail, head, weight = [*words, "", "", ""][:3]
            values = {_KIND: own} | ({} if number(weight) is None else {"weight": weight})
            records.edge(line, _node(tail), _node(head), _DIRECTED[section], values)
        else:
            raise records.fault(line, "a Pajek file begins with *Vertices. Check network.format.")
    _add_matrix(records, matrix, relation)
    for values in records.edges:
        values["relation"] = titles.get(values[_KIND], values[_KIND])
    records.default_weight(context)
    return records.listing(context)


def _node(word: str) -> str:
    return word.lstrip("0") or word


def _label(records: Records, line: int, words: list[str]) -> None:
    values = records.nodes.get(_node(words[0]))
    if values is None:
        raise records.fault(line, f"'{words[0]}' is no number from 1 to {len(records.nodes):,}.")
    if values:
        raise records.fault(line, f"the node '{words[0]}' is listed twice. Keep one of the two.")
    if len(words) > 1:
        values["label"] = words[1].strip()


def _add_matrix(records: Records, entries: list[tuple[int, str]], relation: str) -> None:
    """Turn the entries gathered so far into arcs, and empty the list."""
    size = len(records.nodes)
    if entries and len(entries) != size**2:
        raise records.fault(entries[0][0], f"this matrix is not {size:,} by {size:,}.")
    for at, (line, word) in enumerate(entries):
        if (value := number(word)) is None:
            raise records.fault(line, f"'{word}' is not a number.")
        if value:
            values = {"weight": word, _KIND: relation}
            records.edge(line, str(at // size + 1), str(at % size + 1), 1, values)
    entries.clear()
