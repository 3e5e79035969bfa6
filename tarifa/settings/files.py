"""How to read the company's files, where they leave it open, and how many bad rows to bear."""

import codecs
import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tarifa.messages import tr

from .series_layout import SeriesLayout
from .table_layout import TableLayout
from .triangle_layout import TriangleLayout
from .values import Listed, Name, Positive, Section, Share

DateOrder = Literal["day_first", "month_first", "year_first"]
_SELECT = r"(?i)(\s|\(|--.*\n|/\*[\s\S]*?\*/)*+(select|with)\b"


def _a_codec(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError(tr('give an encoding such as "cp1252", "cp850" or "mac_roman"')) from None
    return codecs.lookup(name).name


class Conventions(Section):
    date_order: DateOrder | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_a_codec)] | None = None
    # It changes no figure, so a close does not record it, and it may be raised to sign one.
    max_query_seconds: Annotated[int, Field(ge=1, le=86_400)] | None = Field(None, exclude=True)


BreakTest = Literal[
    "files",
    "columns",
    "ids",
    "exits",
    "entries",
    "amounts",
    "terms",
    "unchanged",
    "rows",
    "repeats",
]


def _a_month(text: str) -> str:
    if not re.fullmatch("[0-9]{4}-(0[1-9]|1[0-2])", text):
        raise ValueError(tr("write the month as YYYY-MM"))
    return text


def _a_reason(text: str) -> str:
    if text.strip() in ("", "REASON", "MOTIVO"):
        raise ValueError(tr("give the reason, in your own words"))
    return text


_Month = Annotated[str, AfterValidator(_a_month)]
_Reason = Annotated[str, AfterValidator(_a_reason)]


class Inputs(Conventions):
    max_rejected_rows: Annotated[int, Field(ge=0)] = 0
    max_rejected_share: Annotated[Share, Field(lt=1)] = 0.0
    max_shrinkage: Share = 0.2
    accepted_breaks: dict[_Month, dict[BreakTest, _Reason]] = Field(default_factory=dict)


def _a_cell(value: object) -> str:
    if isinstance(value, dict | list | bool) or value == "":
        raise ValueError(tr("give a text, a number or a date"))
    return str(value)


def _not_zero(value: float) -> float:
    if not value:
        raise ValueError(tr("must not be 0"))
    return value


_Item = Literal[
    "expenses", "ignore", "premiums", "commissions", "claims", "surrenders", "maturities"
]


class FileOptions(Conventions, TriangleLayout, TableLayout, SeriesLayout):
    path: Listed[Name] = ()
    sheet: Name | None = None
    column: Name | None = None
    columns: dict[str, Name] = Field(default_factory=dict)
    ignore: Listed[Name] = ()
    codes: dict[str, dict[str, Name]] = Field(default_factory=dict)
    values: dict[str, Annotated[str, BeforeValidator(_a_cell)]] = Field(default_factory=dict)
    scale: Positive | None = None
    scales: dict[str, Annotated[float, AfterValidator(_not_zero)]] = Field(default_factory=dict)
    surcharged: bool | None = None
    grown: bool | None = None
    book: Name | None = None
    widths: dict[str, Annotated[int, Field(ge=1)]] = Field(default_factory=dict)
    header: Listed[Name] = ()
    accounts: dict[Name, _Item] = Field(default_factory=dict)
    query: Name | None = None
    database: Name | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        """Here, and not on the field, since a field's error would show a pasted URL."""
        if self.database and not re.fullmatch(r"[A-Za-z_]\w*", self.database):
            raise ValueError(
                tr("database is the name of an environment variable that holds the URL")
            )
        if bool(self.query) != bool(self.database):
            raise ValueError(tr("give both query and database"))
        if self.query and (self.path or self.stated_header):
            raise ValueError(tr("a query takes no path, widths or header"))
        if self.query and not re.match(_SELECT, self.query):
            raise ValueError(tr("a query starts with select or with"))
        return self

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if self.widths and self.header:
            raise ValueError(tr("give widths or header, not both"))
        return self

    @property
    def stated_header(self) -> list[str]:
        """The names of the columns, for a file that has no header."""
        return list(self.widths or self.header)

    @property
    def is_declared(self) -> bool:
        """Whether the settings say where the file is. Otherwise it is found by its usual name."""
        return bool(self.path or self.query)
