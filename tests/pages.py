"""Read the pages that a close writes, and those of the manual."""

import re
from html.parser import HTMLParser
from pathlib import Path

ROOT = Path(__file__).parent.parent


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.rows, self._texts, self._open = [], set(), [], [], None
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(" ".join(self._texts).replace("\u2212", "-").split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= set(attributes)
        self._open = tag
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._open = None

    def handle_data(self, data):
        if self._open != "style":
            self._texts.append(data)
        if self._open in ("td", "th"):
            self.rows[-1][-1] += data.replace("\u2212", "-")

    def row(self, label):
        return next(cells[1:] for cells in self.rows if cells[0] == label)


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", page(name), flags=re.DOTALL)
    assert found
    return found
