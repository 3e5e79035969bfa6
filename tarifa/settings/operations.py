"""When and where a close runs, and who hears of it. Nothing here changes a figure."""

import re
from datetime import date
from typing import Annotated, Literal
from urllib.parse import urlsplit
from zoneinfo import available_timezones

from pydantic import AfterValidator, Field

from .values import Listed, Name, Section

EngineName = Literal["duckdb", "spark"]


def _a_timezone(name: str) -> str:
    if name not in available_timezones():
        raise ValueError('give a time zone such as "America/Mexico_City"')
    return name


def _a_web_address(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("give an address that starts with https:// or http://")
    return url


def memory_size(text: str) -> str:
    if not re.fullmatch(
        r"(?i)([1-9][0-9]{2,5} ?Mi?B|(?=.*[1-9])[0-9]{1,4}(\.[0-9]+)? ?Gi?B)", text
    ):
        raise ValueError("give a size of 100MB or more, such as 500MB or 3GB")
    return text


class Reports(Section):
    language: Literal["en", "es"] = "en"


class Schedule(Section):
    monthly: bool = True
    day: Annotated[int, Field(ge=1, le=28)] = 1
    hour: Annotated[int, Field(ge=0, le=23)] = 6
    timezone: Annotated[str, AfterValidator(_a_timezone)] = "America/Mexico_City"
    first_close: Annotated[date, Field(strict=False, ge=date(1900, 1, 1))] | None = None
    watch_files: bool = True
    quiet_seconds: Annotated[int, Field(ge=1)] = 120


class Notify(Section):
    # Its address is a secret, so it stays out of the settings that the warehouse records.
    webhook: Annotated[str, AfterValidator(_a_web_address)] | None = Field(None, exclude=True)
    events: Listed[Literal["failure", "breach"]] = ("failure", "breach")


class Engine(Section):
    name: EngineName = "duckdb"
    memory_limit: Annotated[str, AfterValidator(memory_size)] | None = None
    spark_master: Name = "local[*]"
    spark_config: dict[str, str] = Field(default_factory=dict, exclude=True)
