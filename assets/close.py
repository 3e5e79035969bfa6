"""The resource that says which close is running, and holds its build open."""

from calendar import monthrange
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date
from pathlib import Path

import dagster as dg
from pydantic import Field, PrivateAttr

from tarifa.errors import DataError
from tarifa.expectations import gates
from tarifa.messages import tr
from tarifa.messages.folders import speaking_for
from tarifa.publish.catalog import TABLES
from tarifa.settings import SETTINGS_FILE, parse, read_text
from tarifa.settings.operations import Engine
from tarifa.settings.values import Section
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.folder import OutFolder

MONTH = "%Y-%m"
AS_OF_TAG = "tarifa/as_of"
"""A run's valuation date, where that is not the last day of its partition."""
SCHEDULED_TAG = "tarifa/scheduled"
"""On a run that opens a month unasked. It stops if the files are those of an earlier month."""
COMPANY_TAG, OUT_TAG = "tarifa/company", "tarifa/out"
_WAIT_SECONDS = 6 * 3600


def valuation_date(tags: Mapping[str, str]) -> date | None:
    """That of a run with these tags. A run of checks alone has none."""
    month = tags.get("dagster/partition") or tags.get("dagster/asset_partition_range_start")
    if month is None:
        return None
    if tags.get("dagster/asset_partition_range_end", month) != month:
        raise DataError(tr("A run closes one month. Launch a backfill for several."))
    if tags.get(AS_OF_TAG, "").startswith(month):
        return date.fromisoformat(tags[AS_OF_TAG])
    first = date.fromisoformat(f"{month}-01")
    return first.replace(day=monthrange(first.year, first.month)[1])


class _EngineAlone(Section, extra="ignore"):
    engine: Engine = Engine()


class Close(dg.ConfigurableResource["Close"]):
    company: str = Field(description="The company's folder.")
    out: str = Field(description="The output folder.")
    engine: str | None = Field(
        None, description="duckdb or spark; by default that of company.toml."
    )
    memory_limit: str | None = Field(
        None, description="Such as 3GB; by default that of company.toml."
    )

    _tags: Mapping[str, str] = PrivateAttr(default_factory=dict)
    _held: ExitStack = PrivateAttr(default_factory=ExitStack)
    _build: Build | None = PrivateAttr(None)

    @property
    def folder(self) -> OutFolder:
        return OutFolder(Path(self.out))

    @property
    def valuation_date(self) -> date | None:
        return valuation_date(self._tags)

    def engine_over(self, settings: Engine) -> Engine:
        given = {"name": self.engine, "memory_limit": self.memory_limit}
        values = dict(settings) | {k: v for k, v in given.items() if v}
        if values["name"] == "spark":
            # They may be secret, so the build does not store them.
            text = read_text(Path(self.company) / SETTINGS_FILE)
            values["spark_config"] = parse(_EngineAlone, SETTINGS_FILE, text).engine.spark_config
        return Engine.model_validate(values)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["Close"]:
        self._tags = context.run.tags if context.run else {}
        if context.run and context.instance:
            whose = {COMPANY_TAG: self.company, OUT_TAG: self.out}
            context.instance.add_run_tags(context.run.run_id, whose)
        # The command line has the lock already. A run from the UI waits its turn.
        with speaking_for(Path(self.company)), self.folder.locked(_WAIT_SECONDS), self._held:
            yield self

    def start(self, settings: Engine) -> Build:
        self._held.close()
        self._build = self._held.enter_context(Build.start(self.folder, TABLES))
        self._build.limit_memory(self.engine_over(settings).memory_limit)
        return self._build

    @contextmanager
    def loaded(self) -> Iterator[Build]:
        """The inputs last loaded, if they are this run's month's."""
        if self._build is None:
            self._build = self._held.enter_context(Build.resume(self.folder))
            self._build.limit_memory(self.engine_over(self._build.company.engine).memory_limit)
        held, wanted = self._build.company.as_of, self.valuation_date
        if wanted and held.strftime(MONTH) != wanted.strftime(MONTH):
            raise DataError(
                tr(
                    "The inputs last loaded are those of {day}. Run the whole close for {month} "
                    "first.",
                    day=held,
                    month=wanted.strftime(MONTH),
                )
            )
        with self._build.session() as build:
            yield build

    @contextmanager
    def build(self, sources: Sequence[Table | str] = ()) -> Iterator[Build]:
        """Blocking checks hold only within a run, so an asset run alone asks for the gates."""
        with self.loaded() as build:
            build.require([gates.STEP, *map(str, sources)])
            yield build
