"""Walks XML with expat, which fetches nothing. Entity declarations are refused."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from xml.parsers import expat

from swaylab import SwaylabError
from swaylab_plugins.files.text import plain
from swaylab_plugins.networks.listing import UNSAID

_DEEPEST = 200


@dataclass(slots=True)
class Element:
    """`values` is where a reader gathers what an element's children say about it."""

    tag: str
    attributes: dict[str, str]
    line: int
    pieces: list[str] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return plain("".join(self.pieces)).strip()

    def get(self, attribute: str) -> str:
        return plain(self.attributes.get(attribute, "")).strip()

    def direction(self, attribute: str, meanings: Mapping[str, int], name: str) -> int:
        said = self.get(attribute).lower()
        if said and said not in meanings:
            raise SwaylabError(
                f"{name}, line {self.line}: {attribute} must be {' or '.join(meanings)}, "
                f"not '{said}'."
            )
        return meanings.get(said, UNSAID)


def walk(text: bytes, name: str, visit: Callable[[Element, list[Element]], None]) -> None:
    """Call `visit(element, ancestors)` as each element below the root closes."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    stack: list[Element] = []
    body = text.lstrip()  # XML allows nothing before its declaration
    skipped = text.count(b"\n", 0, len(text) - len(body))

    def fault(what: str) -> SwaylabError:
        return SwaylabError(f"{name}, line {parser.CurrentLineNumber + skipped}: {what}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > _DEEPEST:
            raise fault(f"elements are nested deeper than the limit of {_DEEPEST}.")
        stack.append(Element(tag.split(":")[-1], attributes, parser.CurrentLineNumber + skipped))

    def end(tag: str) -> None:
        element = stack.pop()
        if stack:
            visit(element, stack)

    def characters(piece: str) -> None:
        if stack[-1].pieces or not piece.isspace():
            stack[-1].pieces.append(piece)

    def refuse(*_: object) -> None:
        raise fault("XML entities are refused. Write their text in place.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise fault(f"the XML is broken or cut short ({expat.ErrorString(error.code)}).") from None
