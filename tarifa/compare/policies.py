"""The policies whose booked reserve moved. Only the few that are shown leave DuckDB."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from tarifa.publish.reports.published_close import Row
from tarifa.warehouse.sql import connect, literal, records

from .side import Side
from .totals import HALF_A_CENT

_NOT_INPUTS = {
    *("file", "line", "policy_id", "policy_number", "certificate", "cover", "extract_date", "book"),
    *("sequence", "valid_from", "valid_to", "opened_by", "ended_by", "ended_with_base"),
}


class Moved(NamedTuple):
    kinds: list[Row]
    """The count and the reserves of the policies that are new, gone, changed and the same."""
    largest: list[Row]


def moved_policies(a: Side, b: Side, most: int) -> Moved:
    # Through files, since DuckDB may refuse to attach a warehouse that the process has open.
    with TemporaryDirectory() as folder, connect() as connection:
        connection.execute(f"set temp_directory = {literal(folder)}")
        old, new = (literal(Path(folder) / f"{name}.parquet") for name in "ab")
        for side, file in ((a, old), (b, new)):
            side.connection.execute(f"copy ({_booked(side)}) to {file}")
        connection.execute(
            f"""create view pairs as
            select policy_id, coalesce(b.plan, a.plan) as plan,
                a.amount as before, b.amount as after,
                abs(coalesce(b.amount, 0) - coalesce(a.amount, 0)) as size,
                case when a.policy_id is null then 'new' when b.policy_id is null then 'gone'
                    when size >= {HALF_A_CENT} then 'changed' else 'same' end as kind
            from read_parquet({old}) as a full join read_parquet({new}) as b using (policy_id)"""
        )
        kinds = """select kind, count(*) as policies, fsum(before) as before, fsum(after) as after
            from pairs group by kind
            order by list_position(['new', 'gone', 'changed', 'same'], kind)"""
        largest = f"from pairs where kind <> 'same' order by size desc, policy_id limit {most}"
        return Moved(records(connection, kinds), records(connection, largest))


def _booked(side: Side) -> str:
    if side.booking_basis == "best_estimate":
        table, amount = "reserves.technical_policies", "reserve"
    else:
        table, amount = "reserves.policies", "booked_reserve + coalesce(expense_reserve, 0)"
    return f"select policy_id, plan, {amount} as amount from {side.source(table)}"


class Records:
    """What one close holds about a few policies."""

    def __init__(self, side: Side, ids: list[str]) -> None:
        self._side, self._ids = side, ", ".join(map(literal, ids))
        self.as_of = side.run["as_of"]
        self._read: dict[str, list[Row]] = {}

    def rows(self, table: str, policy_id: str) -> list[Row]:
        if "policy_id" not in self._side.columns.get(table, ()):
            return []
        if table not in self._read:
            query = f"from {self._side.source(table)} where policy_id in ({self._ids})"
            self._read[table] = self._side.rows(query)
        return [row for row in self._read[table] if row["policy_id"] == policy_id]

    def last_span(self, policy_id: str) -> Row:
        spans = self.rows("studies.policy_history", policy_id)
        return max(spans, key=lambda span: span["sequence"], default={})

    def inputs(self, policy_id: str) -> Row:
        """Its terms at the valuation date, over its latest line in the files."""
        lines = [r for r in self.rows("raw.extracts", policy_id) if r["extract_date"] <= self.as_of]
        lines.sort(key=lambda row: row["extract_date"], reverse=True)
        filed = next(iter(lines or self.rows("raw.policies", policy_id)), {})
        terms = filed | self.last_span(policy_id)
        return {name: value for name, value in terms.items() if name not in _NOT_INPUTS}

    def events(self, kind: str, policy_id: str) -> Counter[frozenset[tuple[str, Any]]]:
        """Its movements or claims, wherever they stand in the files."""
        return Counter(
            frozenset((k, v) for k, v in row.items() if v is not None and k not in _NOT_INPUTS)
            for row in self.rows(f"raw.{kind}", policy_id)
        )


def changed_inputs(a: Records, b: Records, policy_id: str) -> Iterator[tuple[str, Any, Any]]:
    old, new = a.inputs(policy_id), b.inputs(policy_id)
    for name in old | new:
        if old.get(name) != new.get(name):
            yield name, old.get(name), new.get(name)
