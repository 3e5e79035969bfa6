"""What the company's last close booked on top of each plan's best estimate."""

from tarifa.warehouse.build import Build
from tarifa.warehouse.columns import PLAN
from tarifa.warehouse.declarations import Table, number
from tarifa.warehouse.sql import Connection, scalar

_SOURCE = "reserves.technical_plans"
ADDED = ("receivables", "risk_margin", "floor_added")

PREVIOUS_BOOKING = Table(
    "raw",
    "previous_booking",
    "load",
    f"The previous close's {_SOURCE}, if it booked a best estimate.",
    (),
    (PLAN, *(number(name, "As published then.") for name in ADDED)),
    published=False,
)


def copy_previous_booking(build: Build, close: Connection) -> None:
    if scalar(close, "select count(*) from audit.tables where table_name = ?", _SOURCE):
        rows = close.execute(f"select {', '.join(PREVIOUS_BOOKING.column_names)} from {_SOURCE}")
        build.append(PREVIOUS_BOOKING, rows.to_arrow_table())
