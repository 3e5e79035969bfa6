"""What a published warehouse holds about one policy."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from tarifa.publish.reports.published_close import PublishedClose, Row
from tarifa.publish.reports.stored_settings import company_with_plan
from tarifa.settings import Company

_LISTINGS = ("policies", "extracts", "movements", "claims")


@dataclass(frozen=True)
class Policy:
    close: PublishedClose
    id: str

    @property
    def as_of(self) -> date:
        day: date = self.close.run["as_of"]
        return day

    @cached_property
    def filed(self) -> dict[str, list[Row]]:
        """Its rows in each kind of file."""
        return {
            kind: self._rows(f"raw.{kind}", "file, line") if kind in self._listings else []
            for kind in _LISTINGS
        }

    @cached_property
    def rejected(self) -> list[Row]:
        """Every fault of the rejected rows that are known to be its own."""
        has_id = "policy_id" in self._columns("audit.rejected_rows")
        return self.close.rows(
            f"""select file, line, column_name, value, reason from audit.rejected_rows semi join (
                from audit.rejected_rows
                where (column_name = 'policy_id' and value = $1) {"or policy_id = $1" * has_id}
            ) using (file, line) order by all""",
            self.id,
        )

    @cached_property
    def unnamed_rejections(self) -> int:
        """How many rows were rejected with no record of whose they are."""
        has_id = "policy_id" in self._columns("audit.rejected_rows")
        named = "column_name = 'policy_id'" + " or policy_id is not null" * has_id
        query = f"""select count(*) as n from (select file, line from audit.rejected_rows
            group by all having not coalesce(bool_or({named}), false))"""
        return int(self.close.rows(query)[0]["n"])

    @cached_property
    def history(self) -> list[Row]:
        return self._rows("studies.policy_history", "sequence")

    @cached_property
    def valued(self) -> Row | None:
        return next(iter(self._rows("reserves.policies")), None)

    @cached_property
    def unvalued(self) -> Row | None:
        return next(iter(self._rows("reserves.unvalued")), None)

    @cached_property
    def projected(self) -> Row | None:
        rows = [] if self.is_first_release else self._rows("adequacy.policies")
        return next(iter(rows), None)

    @cached_property
    def booked(self) -> Row | None:
        """On the best-estimate basis."""
        table = "reserves.technical_policies"
        return next(iter(self._rows(table)), None) if self.close.has(table) else None

    @cached_property
    def is_first_release(self) -> bool:
        """Such a close projected by year, and did not keep what it projected from."""
        return "month" not in self._columns("adequacy.policies")

    @cached_property
    def riders(self) -> list[str]:
        return self._ids("base_policy_id = $1", ("policies", "extracts"))

    def similar_ids(self) -> list[str]:
        """The ids that differ in case, quotes or leading zeros, and a policy number's covers."""
        bare = """ltrim(upper(trim({}, ' ''"')), '0')"""
        number = "policy_number" if "policy_number" in self._columns("raw.claims") else "policy_id"
        alike = f"{bare.format('$1')} in ({bare.format('policy_id')}, {bare.format(number)})"
        return self._ids(alike, _LISTINGS)

    @cached_property
    def plan(self) -> Row:
        """The row of `raw.plans` that it is valued on."""
        return self.close.rows("from raw.plans where plan = ?", self.history[-1]["plan"])[0]

    @cached_property
    def company(self) -> Company:
        return company_with_plan(self.close, self.plan["plan"])

    def index_on(self, name: str | None, day: date) -> float | None:
        rows = self.close.rows(
            """select value from raw.indices where upper(index_name) = upper(?) and date <= ?
            order by date desc limit 1""",
            name,
            min(day, self.as_of),
        )
        return rows[0]["value"] if rows else None

    def exchange_rate(self, currency: str | None) -> float:
        is_foreign = currency != self.close.currency
        return (self.index_on(currency, self.as_of) if is_foreign else None) or 1.0

    @cached_property
    def _listings(self) -> list[str]:
        query = "from audit.tables where table_name = ?"
        return [kind for kind in _LISTINGS if self.close.rows(query, f"raw.{kind}")]

    def _ids(self, condition: str, kinds: tuple[str, ...]) -> list[str]:
        query = " union ".join(
            f"select distinct policy_id from raw.{kind} where {condition}"
            for kind in kinds
            if kind in self._listings
        )
        return [row["policy_id"] for row in self.close.rows(f"{query} order by 1", self.id)]

    def _rows(self, table: str, order: str = "policy_id") -> list[Row]:
        return self.close.rows(f"from {table} where policy_id = ? order by {order}", self.id)

    def _columns(self, table: str) -> list[str]:
        return [row["column_name"] for row in self.close.rows(f"describe from {table}")]
