"""The Society of Actuaries' tables: XTbML, and its CSV export."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from tarifa.load.readers import limits
from tarifa.load.readers.source import NATIVE, Source, shown
from tarifa.load.readers.values.spellings import spelling

from .sheet import Sheet

Rate = tuple[int, str, str, str]
"""A line, and the text of its age, its duration (or none) and its rate."""

_NOT_MORTALITY = (
    "projection scale|improvement|termination|lapse|persistency|selection factor|claim cost|"
    "continuance|remarriage|recovery"
)


@dataclass
class Block:
    """One of the file's tables."""

    line: int
    axes: list[str] = field(default_factory=list)
    scaling: str = "0"
    rates: list[Rate] = field(default_factory=list)


def xtbml_rates(source: Source) -> list[Rate]:
    return _chosen(source, *_Xtbml(source).parsed())


def csv_rates(sheet: Sheet) -> list[Rate]:
    blocks: list[Block] = []
    content, durations = "", None
    for line, cells in sheet.every_row():
        label, values = spelling(cells[0]) if cells else "", [shown(c) for c in cells[1:] if c]
        if label == "content type":
            content = " ".join(values)
        elif label == "table":
            blocks.append(Block(line))
            durations = None
        elif blocks and label == "scaling factor":
            blocks[-1].scaling = "".join(values)
        elif blocks and label.endswith("axisname"):
            blocks[-1].axes = values
        elif blocks and label == "row column":
            durations = values if len(blocks[-1].axes) > 1 else [""]
        elif durations and any(cells):
            rates = zip(durations, cells[1:], strict=False)
            blocks[-1].rates += [(line, cells[0], duration, q) for duration, q in rates if q]
    return _chosen(sheet.source, content, blocks)


def _chosen(source: Source, content: str, blocks: list[Block]) -> list[Rate]:
    """A table by age; or a select table by age and duration, followed by its ultimate table."""
    if re.search(_NOT_MORTALITY, spelling(content)):
        raise source.fault(f"it is no mortality table: its content is '{content}'.")
    if (number := source.options.column or "").isdecimal() and 1 <= int(number) <= len(blocks):
        blocks = [blocks[int(number) - 1]]
    shapes = [
        tuple(spelling(axis).split()[-1] if axis else "" for axis in block.axes) for block in blocks
    ]
    if shapes not in ([("age",)], [("age", "duration"), ("age",)]) or not all(
        b.rates for b in blocks
    ):
        found = "; ".join(
            f"{n}: by {' and '.join(b.axes) or 'nothing'}" for n, b in enumerate(blocks, 1)
        )
        advice = (
            " " + source.advice("column", '"1", or another number,')
            if shapes.count(("age",)) > 1
            else ""
        )
        raise source.fault(
            "it is not shaped as a mortality table, which has rates by age, or select rates by "
            f"age and duration with ultimate ones. Its tables are {found or 'none'}.{advice}"
        )
    for block in blocks:
        if block.scaling.strip("0. ") and source.options.per_thousand is None:
            advice = source.advice("per_thousand", "true or false")
            raise source.fault(
                f"its scaling factor is {block.scaling}, not 0. {advice}", block.line
            )
    return [rate for block in blocks for rate in block.rates]


class _Xtbml:
    """expat itself, which gives each value's line and lets any entity be refused unexpanded."""

    def __init__(self, source: Source) -> None:
        self.source, self.content = source, ""
        self.blocks: list[Block] = []
        self.path: list[tuple[str, str]] = []
        self.text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._open
        self.parser.EndElementHandler = self._close
        self.parser.CharacterDataHandler = self.text.append
        self.parser.StartDoctypeDeclHandler = lambda *_: self._refuse(
            "it declares a document type or entities, which are never expanded"
        )

    def parsed(self) -> tuple[str, list[Block]]:
        try:
            self.parser.Parse(self.source.path.read_bytes().lstrip(b" \t\r\n"), True)
        except expat.ExpatError as error:
            raise self.source.fault(
                f"not valid XML: {expat.ErrorString(error.code)}.", error.lineno
            ) from None
        except (LookupError, ValueError) as error:
            raise self.source.fault(
                f"its encoding cannot be read: {error}. Save it as UTF-8."
            ) from None
        return self.content, self.blocks

    def _refuse(self, cause: str) -> None:
        raise self.source.fault(f"{cause}.", self.parser.CurrentLineNumber)

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if not self.path and name != "XTbML":
            self._refuse(f"it is XML but not XTbML: its root is <{name}>")
        self.path.append((name, attributes.get("t", "").strip()))
        self.text.clear()
        if len(self.path) > limits.XML_DEPTH:
            self._refuse(f"it is nested over {limits.XML_DEPTH} deep, which is the limit")
        if name == "Table":
            self.blocks.append(Block(self.parser.CurrentLineNumber))
        if name == "AxisDef" and self.blocks:
            self.blocks[-1].axes.append(attributes.get("id", ""))

    def _close(self, _: str) -> None:
        (name, position), text = self.path.pop(), "".join(self.text).strip()
        self.text.clear()
        if name == "ContentType":
            self.content = text
        elif self.blocks and name == "ScalingFactor":
            self.blocks[-1].scaling = text
        elif self.blocks and self.blocks[-1].axes and name == "AxisName":
            self.blocks[-1].axes[-1] = text
        elif self.blocks and name == "Y" and text:
            age, *duration = [*(t for _, t in self.path if t), position]
            rate = (self.parser.CurrentLineNumber, age, "".join(duration), NATIVE + text)
            self.blocks[-1].rates.append(rate)
