"""One policy's cash flows, from the code that projects the whole book."""

import math

import pandas as pd

from tarifa.adequacy.gross_premium.cells import Cells
from tarifa.adequacy.gross_premium.floors import floor_values
from tarifa.adequacy.gross_premium.outlook import Curve, Outlook
from tarifa.adequacy.gross_premium.plan_blocks import PlanBook
from tarifa.adequacy.gross_premium.plan_results import PlanResults
from tarifa.adequacy.gross_premium.tables import CELL, RATES
from tarifa.assumptions.basis_rows import read_bases
from tarifa.load.mortality_tables import mortality_tables
from tarifa.pricing.tariff_on_sale import Tariffs
from tarifa.publish.reports.published_close import Row, grouped
from tarifa.studies.saved_tables import own_tables
from tarifa.warehouse.build import Build

from .policy import Policy

_NO_END = 9999


def project(policy: Policy, row: Row) -> PlanResults:
    """`row` is the policy's in `adequacy.policies`."""
    connection = policy.close.connection
    tables = mortality_tables(connection) | own_tables(connection)
    book = PlanBook(policy.company, row["plan"], tables, Tariffs.read(Build(connection)))
    outlook = _outlook(policy, row["plan"])
    blocks = book.blocks(Cells.of(_cells(row)), outlook)
    fund = row["fund"] * outlook.exchange_rates[row["currency"]]
    return PlanResults(blocks, [floor_values(book, block) for block in blocks], fund)


def _outlook(policy: Policy, code: str) -> Outlook:
    close = policy.close
    rates = grouped(close.rows(f"from {RATES} where plan = ? order by year", code), "currency")
    return Outlook(
        read_bases(close.connection, "best_estimate")[code],
        {
            currency: Curve(tuple(r["discount_rate"] for r in rows), rows[0]["by_policy_year"])
            for currency, rows in rates.items()
        },
        {currency: rows[0]["exchange_rate"] for currency, rows in rates.items()},
        tuple(row["inflation"] for row in rates[close.currency]),
        policy.exchange_rate(policy.plan["currency"]),
    )


def _cells(row: Row) -> pd.DataFrame:
    """As in `staging.projection_cells`. The row's premium already stands in for one not stated."""
    weights = {_NO_END: 1.0}
    if (months := row["cover_months"]) is not None:
        whole = math.floor(months)
        weights = {whole: 1 - months + whole, whole + 1: months - whole}
    names = ("sum_assured", "policies", "premium", "fee", "endowment", "unpriced_sum")
    amounts = {name: row.get(name) or 0.0 for name in names}
    shares = {"after": 1 - row["month_elapsed"], "before": row["month_elapsed"]}
    overdue = {
        "overdue_premium": amounts["premium"] * row["overdue_share"],
        "overdue_unpriced_sum": 0.0,
        "overdue_fee": row["overdue_fee"],
    }
    return pd.DataFrame(
        {name: row.get(name) for name in CELL}
        | {"last_month": last_month, **overdue}
        | {
            f"{name}_{position}": amount * weight * share
            for name, amount in amounts.items()
            for position, share in shares.items()
        }
        for last_month, weight in weights.items()
        if weight
    )
