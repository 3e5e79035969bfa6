"""A published close, as its documents read it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from tarifa.messages import chosen_language, translated
from tarifa.warehouse.folder import published
from tarifa.warehouse.sql import Connection, has_table, records

from .wording import Words, number

Row = dict[str, Any]

SAMPLE = "abs(age - 40), age, sex nulls first, smoker nulls first"  # english
"""The order whose first cell stands for its plan in charts and worked examples."""

# The close of an earlier version does not say which priors are defaults.
_DEFAULTS = """
    select basis, assumption, plan, bool_and(origin = 'prior') as alone
    from (from assumptions.basis union all by name select null::boolean as is_default where false)
    group by all having bool_or(is_default and origin <> 'override') order by all"""


class PublishedClose:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        (self.run,) = self.rows("from audit.run")
        self.settings: dict[str, Any] = json.loads(self.run["settings"])
        self.currency: str = self.run["currency"]
        self.words = Words(chosen_language() or self.settings["reports"]["language"])
        self._has: dict[str, bool] = {}

    @classmethod
    @contextmanager
    def at(cls, warehouse: Path) -> Iterator["PublishedClose"]:
        with published(warehouse) as connection:
            yield cls(connection)

    def rows(self, query: str, *parameters: object) -> list[Row]:
        return records(self.connection, query, *parameters)

    def has(self, table: str) -> bool:
        if table not in self._has:
            self._has[table] = has_table(self.connection, table)
        return self._has[table]

    @cached_property
    def history(self) -> list[Row]:
        """The headline figures, ending with this close's."""
        return self.rows("from history.closes where as_of <= ? order by as_of", self.run["as_of"])

    @cached_property
    def failed_checks(self) -> list[Row]:
        """Each check that some of a plan's new rates fail. An earlier version's close has none."""
        if not self.history[-1].get("rates_checked"):
            return []
        return self.rows(
            """select plan, name as tariff_check, count(*) as rates_failing, min(age) as youngest,
                max(age) as oldest, any_value(accepted_because) as reason
            from pricing.checks where not passed group by all order by all"""
        )

    @cached_property
    def defaults(self) -> list[Row]:
        """Each plan's assumptions that start from a default, and whether it is used `alone`."""
        return self.rows(_DEFAULTS) if self.has("assumptions.basis") else []

    @property
    def opening_date(self) -> date:
        """That of the movement report."""
        stated = self.settings.get("reserves", {}).get("opening_date")
        return date.fromisoformat(stated) if stated else date(self.run["as_of"].year - 1, 12, 31)

    def money(self, amount: float, sign: str = "") -> str:
        return f"{number(amount, sign=sign)}\u00a0{self.currency}"

    @property
    def label(self) -> str:
        marked = f" ({self.words('synthetic')})" * bool(self.run["synthetic"])
        return f"{self.run['company']}{marked}"

    @property
    def standing(self) -> str:
        """Draft or signed. An earlier version's close is a draft until it is signed."""
        words, run = self.words, self.run
        text = words("draft")
        if run.get("signed_by"):
            text = words("signed", by=run["signed_by"], day=words.date(run["signed_at"].date()))
        if run.get("signed_despite"):
            text += " " + words("signed_despite")
        if reason := run.get("reopened_because"):
            text += " " + words("reopened", reason=reason)
        return text

    def skip_reason(self, table: str) -> str | None:
        """A close of an earlier version stored it in English, whatever its language."""
        (row,) = self.rows("from audit.tables where table_name = ?", table)
        return row["skip_reason"] and translated(row["skip_reason"])


def column(rows: list[Row], name: str, scale: float = 1.0) -> list[float]:
    """For a chart, where NaN leaves a gap."""
    return [float("nan") if row[name] is None else scale * row[name] for row in rows]


def grouped(rows: list[Row], *names: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        key = tuple(row[name] for name in names)
        groups.setdefault(key if len(names) > 1 else key[0], []).append(row)
    return groups


def sample_rows(rows: str) -> str:
    """Those of each plan's first cell in the order of `SAMPLE`.

    The cell is found on its key alone, as ranking whole rows would hold them all in memory.
    """
    return f"""(select whole.* from (from {rows}) as whole semi join (
        from (select distinct plan, age, sex, smoker from {rows})
        qualify row_number() over (partition by plan order by {SAMPLE}) = 1
    ) as first on whole.plan = first.plan and whole.age = first.age
        and whole.sex is not distinct from first.sex
        and whole.smoker is not distinct from first.smoker)"""


def plans_own(table: str) -> str:
    """The rows of a table of reserves that are on the plans' terms, and not on a policy's."""
    # A close that was published before there were own terms lacks the columns.
    return f"""(from (from reserves.{table} union all by name
        select null as own_term, null as own_premium_term where false)
        where own_term is null and own_premium_term is null)"""
