"""The values of plans with a fund, at the assumed growth and on the fund's own prices."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

import numpy as np
from numpy.typing import ArrayLike

from tarifa.load import inputs
from tarifa.load.missing_inputs import NO_PLANS
from tarifa.load.readers.values.dates import month_start
from tarifa.messages import tr
from tarifa.plans.arrow_rows import Rows, batches, by_year
from tarifa.plans.guaranteed_values import fund_values
from tarifa.plans.product import Floats, Product
from tarifa.settings import SettingError
from tarifa.warehouse.build import Build, SkipStep

from .factor_tables import FUNDS
from .products import products_in_use

_STALE = timedelta(days=31)


def write_funds(build: Build) -> None:
    with build.step(FUNDS), batches(build.append) as add:
        if not build.company.plans:
            raise SkipStep(str(NO_PLANS))
        codes = [code for code, plan in build.company.plans.items() if plan.fund]
        for product in products_in_use(build, codes):
            if fund := product.plan.fund:
                assumed = np.full(product.contract.years, product.fund_growth)
                add(FUNDS, _rows(product, fund_values(product, assumed)))
                for rows in _on_prices(build, product, fund.index) if fund.index else ():
                    add(FUNDS, rows)


def _rows(product: Product, values: Mapping[str, object], kept: ArrayLike = True) -> Rows:
    own = dict(zip(("own_term", "own_premium_term"), product.own_terms, strict=True))
    return by_year(product, {"risk_class": product.key, **own, **values}, kept)


def _on_prices(build: Build, product: Product, index: str) -> Iterator[Rows]:
    """Each issue month's years so far, priced at the last value of each anniversary's month."""
    prices, as_of = _monthly_prices(build, product, index), build.company.as_of
    years = np.arange(product.contract.years + 1)
    for month in _issue_months(build, product.code):
        anniversaries = month + 12 * years
        known: Floats = np.array([prices.get(key, np.nan) for key in anniversaries.tolist()])
        values = fund_values(product, known[1:] / known[:-1] - 1)
        if product.plan.kind == "unit_linked":
            values["initial_price"] = known[:-1]
        begun = (anniversaries <= _month(as_of)) & ~np.isnan(known.cumsum())
        yield _rows(product, values | {"issue_month": month_start(month)}, begun[:-1])


def _monthly_prices(build: Build, product: Product, index: str) -> dict[int, float]:
    as_of = build.company.as_of
    rows = build.records(
        f"select date, value from {inputs.INDICES} where index_name = ? and date <= ? order by 1",
        index,
        as_of,
    )
    if not rows or as_of - rows[-1]["date"] >= _STALE or min(r["value"] for r in rows) <= 0:
        cause = tr(
            "indices/ needs a series '{index}' of prices above 0, up to the month to {as_of}",
            index=index,
            as_of=as_of,
        )
        raise SettingError((*product.plan.key, "fund", "index"), cause)
    # The valuation date's month may have no value yet.
    return {_month(row["date"]): row["value"] for row in rows} | {_month(as_of): rows[-1]["value"]}


def _issue_months(build: Build, code: str) -> list[int]:
    rows = build.records(
        f"""select distinct date_trunc('month', issue_date) as day from {inputs.POLICIES}
        where issue_date <= $2 and (plan = $1 or policy_id in (
            select policy_id from {inputs.MOVEMENTS}
            where plan = $1 and greatest(date, reported_date) <= $2))
        union select date_trunc('month', issue_date) from {inputs.EXTRACTS}
        where issue_date <= $2 and plan = $1
        order by 1""",
        code,
        build.company.as_of,
    )
    return [_month(row["day"]) for row in rows]


def _month(day: date) -> int:
    return 12 * day.year + day.month - 1
