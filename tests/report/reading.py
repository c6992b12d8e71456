"""Reads pages and figures back."""

import base64
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree


class Page(HTMLParser):
    def __init__(self, folder=None, html=None):
        super().__init__()
        self.tags, self.links, self.tables, self.text, self._cell = set(), [], [], "", False
        self.feed(html or Path(folder, "report.html").read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]
        self._cell = tag in ("td", "th")
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif self._cell:
            self.tables[-1][-1].append("")

    def handle_endtag(self, tag):
        self._cell = False

    def handle_data(self, data):
        self.text += data
        if self._cell:
            self.tables[-1][-1][-1] += data

    def labels(self):
        images = (base64.b64decode(link.partition(",")[2]) for link in self.links)
        return {text for image in images for text in ElementTree.fromstring(image).itertext()}

    def table(self, column):
        return next(table for table in self.tables if column in table[0])


def figures(folder):
    return {path.stem for path in Path(folder, "figures").glob("*.pdf")}
