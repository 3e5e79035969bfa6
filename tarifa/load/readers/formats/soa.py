"""The Society of Actuaries' tables: XTbML, and its CSV export."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from tarifa.load.readers import limits
from tarifa.load.readers.source import NATIVE, Source, shown
from tarifa.load.readers.values.spellings import spelling
from tarifa.messages import Later, joined, tr, translated

from .sheet import Sheet

Rate = tuple[int, str, str, str]
"""A line, and the text of its age, its duration (or none) and its rate."""

_NOT_MORTALITY = (  # english
    "projection scale|improvement|termination|lapse|persistency|selection factor|claim cost|"
    "continuance|remarriage|recovery"
)
_NAMED_OTHERWISE = "remarriage|adjustment factors|factoring out|claim cost"
"""In the names of tables whose content type is that of a mortality table."""
_XML_FAULTS = (
    Later("syntax error"),
    Later("no element found"),
    Later("not well-formed (invalid token)"),
    Later("unclosed token"),
    Later("mismatched tag"),
    Later("duplicate attribute"),
    Later("junk after document element"),
    Later("undefined entity"),
)
"""The usual ones, in expat's words, which `translated` looks up."""


class Published(NamedTuple):
    rates: list[Rate]
    is_life_table: bool
    select_ages: str | None


@dataclass
class Block:
    """One of the file's tables."""

    line: int
    axes: list[str] = field(default_factory=list)
    scaling: str = "0"
    rates: list[Rate] = field(default_factory=list)
    description: str = ""

    @property
    def shape(self) -> tuple[str, ...]:
        names = ("".join(spelling(axis).split()[-1:]) for axis in self.axes)
        return tuple("duration" if name == "duation" else name for name in names)  # as published

    @property
    def durations(self) -> set[str]:
        return {duration for _, _, duration, _ in self.rates}

    @property
    def ages(self) -> list[int]:
        return sorted({int(age) for _, age, _, _ in self.rates if age.isdecimal()})

    def at(self, duration: str) -> list[Rate]:
        return [(line, age, duration, q) for line, age, _, q in self.rates]


def xtbml_rates(source: Source) -> Published:
    return _chosen(source, *_Xtbml(source).parsed())


def csv_rates(sheet: Sheet) -> Published:
    blocks: list[Block] = []
    content, name, durations = "", "", None
    for line, cells in sheet.every_row():
        label, values = spelling(cells[0]) if cells else "", [shown(c) for c in cells[1:] if c]
        if label == "content type":
            content = " ".join(values)
        elif label == "table name":
            name = " ".join(values)
        elif blocks and label == "table description":
            blocks[-1].description = " ".join(values)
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
    return _chosen(sheet.source, content, name, blocks)


def _chosen(source: Source, content: str, name: str, blocks: list[Block]) -> Published:
    """A table by age; or a select table by age and duration, followed by its ultimate table."""
    if re.search(_NOT_MORTALITY, spelling(content)):
        raise source.fault(
            tr("it is no mortality table: its content is '{content}'.", content=content)
        )
    if re.search(_NAMED_OTHERWISE, spelling(name)):
        raise source.fault(tr("it is no mortality table: its name is '{name}'.", name=name))
    if _is_abridged(blocks):
        raise source.fault(
            tr(
                "it is abridged: most of its ages are in groups. Give a yearly rate for each age, "
                "since none is interpolated."
            )
        )
    if (number := source.options.column or "").isdecimal() and 1 <= int(number) <= len(blocks):
        blocks = [blocks[int(number) - 1]]
    if not (rates := _joined(blocks)):
        found = "; ".join(_described(n, block) for n, block in enumerate(blocks, 1))
        advice = (
            " " + source.advice("column", tr('"1", or another number,'))
            if sum(block.shape == ("age",) for block in blocks) > 1
            else ""
        )
        tables = (
            tr("Its tables are {tables}.", tables=found) if found else tr("Its tables are none.")
        )
        raise source.fault(
            tr(
                "it is not shaped as a mortality table, which has rates by age, or select rates by "
                "age and duration with ultimate ones. {tables}{advice}",
                tables=tables,
                advice=advice,
            )
        )
    for block in blocks:
        if block.scaling.strip("0. ") and source.options.per_thousand is None:
            advice = source.advice("per_thousand", tr("true or false"))
            raise source.fault(
                tr(
                    "its scaling factor is {factor}, not 0. {advice}",
                    factor=block.scaling,
                    advice=advice,
                ),
                block.line,
            )
    by_attained_age = "[x-t]+t" in blocks[0].description.replace(" ", "")
    return Published(
        rates, spelling(content) == "life table", "attained" if by_attained_age else None
    )


def _described(number: int, block: Block) -> str:
    text = tr("{number}: by nothing", number=number)
    if block.axes:
        text = tr("{number}: by {axes}", number=number, axes=joined(block.axes))
    return text + f" ({block.description[:120]})" * bool(block.description)


def _is_abridged(blocks: list[Block]) -> bool:
    """Whether the blocks are one table: single ages for infants, and then groups."""
    if len(blocks) < 2 or any(b.shape != ("age",) or not b.ages for b in blocks):
        return False
    first, last = blocks[0].ages, blocks[-1].ages
    return first[-1] < last[0] and last[-1] - last[0] >= 2 * len(last)


def _joined(blocks: list[Block]) -> list[Rate]:
    """The rates, or none if the blocks do not make one table."""
    if not blocks or not all(block.rates for block in blocks):
        return []
    *select, ultimate = blocks
    if ultimate.shape != ("age",):
        # British tables give the ultimate part one duration, which is past the select ones.
        repeated = any(block.durations & ultimate.durations - {""} for block in select)
        if (
            ultimate.shape != ("age", "duration")
            or not select
            or repeated
            or len(ultimate.durations) > 1
        ):
            return []
    if len(select) == 1 and select[0].shape == ("age",):
        said = "select age" in spelling(select[0].description) and "ultimate age" in spelling(
            ultimate.description
        )
        return select[0].at("1") + ultimate.at("") if said else []
    ages = [age for block in select for age in block.ages]
    if any(block.shape != ("age", "duration") for block in select) or len(ages) > len(set(ages)):
        return []
    rates = [r for b in select for r in (b.at("1") if b.durations == {""} else b.rates)]
    return rates + ultimate.at("")


class _Xtbml:
    """expat itself, which gives each value's line and lets any entity be refused unexpanded."""

    def __init__(self, source: Source) -> None:
        self.source, self.content, self.name = source, "", ""
        self.blocks: list[Block] = []
        self.path: list[tuple[str, str]] = []
        self.text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._open
        self.parser.EndElementHandler = self._close
        self.parser.CharacterDataHandler = self.text.append
        self.parser.StartDoctypeDeclHandler = lambda *_: self._refuse(
            tr("it declares a document type or entities, which are never expanded")
        )

    def parsed(self) -> tuple[str, str, list[Block]]:
        try:
            self.parser.Parse(self.source.path.read_bytes().lstrip(b" \t\r\n"), True)
        except expat.ExpatError as error:
            raise self.source.fault(
                tr("not valid XML: {cause}.", cause=translated(expat.ErrorString(error.code))),
                error.lineno,
            ) from None
        except (LookupError, ValueError) as error:
            raise self.source.fault(
                tr("its encoding cannot be read: {cause}. Save it as UTF-8.", cause=error)
            ) from None
        return self.content, self.name, self.blocks

    def _refuse(self, cause: str) -> None:
        raise self.source.fault(f"{cause}.", self.parser.CurrentLineNumber)

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if not self.path and name != "XTbML":
            self._refuse(tr("it is XML but not XTbML: its root is <{root}>", root=name))
        self.path.append((name, attributes.get("t", "").strip()))
        self.text.clear()
        if len(self.path) > limits.XML_DEPTH:
            self._refuse(
                tr("it is nested over {limit} deep, which is the limit", limit=limits.XML_DEPTH)
            )
        if name == "Table":
            self.blocks.append(Block(self.parser.CurrentLineNumber))
        if name == "AxisDef" and self.blocks:
            self.blocks[-1].axes.append(attributes.get("id", ""))

    def _close(self, _: str) -> None:
        (name, position), text = self.path.pop(), "".join(self.text).strip()
        self.text.clear()
        if name == "ContentType":
            self.content = text
        elif name == "TableName":
            self.name = text
        elif self.blocks and name == "TableDescription":
            self.blocks[-1].description = text
        elif self.blocks and name == "ScalingFactor":
            self.blocks[-1].scaling = text
        elif self.blocks and self.blocks[-1].axes and name == "AxisName":
            self.blocks[-1].axes[-1] = text
        elif self.blocks and name == "Y" and text:
            age, *duration = [*(t for _, t in self.path if t), position]
            rate = (self.parser.CurrentLineNumber, age, "".join(duration), NATIVE + text)
            self.blocks[-1].rates.append(rate)
