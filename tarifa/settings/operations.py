"""When and where a close runs, and who hears of it. Only the time zone can change a figure."""

import re
from contextlib import suppress
from datetime import date
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import available_timezones

from pydantic import AfterValidator, Field, model_validator

from tarifa.messages import tr

from .values import Listed, Name, Section

EngineName = Literal["duckdb", "spark"]
MessageFormat = Literal["json", "slack", "teams", "google_chat"]
DEFAULT_TIMEZONE = "America/Mexico_City"


def _a_timezone(name: str) -> str:
    if name not in available_timezones():
        raise ValueError(tr('give a time zone such as "America/Mexico_City"'))
    return name


Timezone = Annotated[str, AfterValidator(_a_timezone)]


def web_address(url: str) -> str:
    with suppress(ValueError):  # whose words would quote a part of the address
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname:
            return url
    raise ValueError(tr("give an address that starts with https:// or http://"))


def _a_variable(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", name):
        raise ValueError(tr("give the name of an environment variable that holds the address"))
    return name


def memory_size(text: str) -> str:
    if not re.fullmatch(
        r"(?i)([1-9][0-9]{2,5} ?Mi?B|(?=.*[1-9])[0-9]{1,4}(\.[0-9]+)? ?Gi?B)", text
    ):
        raise ValueError(tr("give a size of 100MB or more, such as 500MB or 3GB"))
    return text


class Reports(Section):
    language: Literal["en", "es"] = "en"


class Schedule(Section):
    monthly: bool = True
    day: Annotated[int, Field(ge=1, le=28)] = 1
    hour: Annotated[int, Field(ge=0, le=23)] = 6
    timezone: Timezone = DEFAULT_TIMEZONE
    first_close: Annotated[date, Field(strict=False, ge=date(1900, 1, 1))] | None = None
    watch_files: bool = True
    quiet_seconds: Annotated[int, Field(ge=1)] = 120
    late_days: Annotated[int, Field(ge=0, le=27)] = 5


class Notify(Section):
    # Its address is a secret, so it stays out of the settings that the warehouse records.
    webhook: Annotated[str, AfterValidator(web_address)] | None = Field(
        None, exclude=True, repr=False
    )
    webhook_variable: Annotated[str, AfterValidator(_a_variable)] | None = Field(None, exclude=True)
    format: MessageFormat | None = None
    events: Listed[Literal["failure", "breach"]] = ("failure", "breach")

    @model_validator(mode="after")
    def _one_address(self) -> Self:
        if self.webhook and self.webhook_variable:
            raise ValueError(tr("give webhook or webhook_variable, not both"))
        return self


class Engine(Section):
    name: EngineName = "duckdb"
    memory_limit: Annotated[str, AfterValidator(memory_size)] | None = None
    spark_master: Name = "local[*]"
    spark_config: dict[str, str] = Field(default_factory=dict, exclude=True, repr=False)
