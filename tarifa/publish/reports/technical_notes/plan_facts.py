"""All that a technical note says of one plan, read from the close."""

from dataclasses import dataclass
from typing import Any

from tarifa.publish.reports.assumption_formats import in_order
from tarifa.publish.reports.published_close import (
    PublishedClose,
    Row,
    grouped,
    plans_own,
    sample_rows,
)
from tarifa.publish.reports.wording import Words
from tarifa.warehouse.large_writes import release_cache


@dataclass(frozen=True)
class NotedPlan:
    code: str
    words: Words
    company: dict[str, Any]
    settings: dict[str, Any]
    """Its section of company.toml, with the defaults."""
    extent: Row
    """Its ages, and the range of its years of cover and of premiums."""
    basis: list[Row]
    commissions: list[Row]
    factors: list[Row]
    """By policy year, at the age and class of the example, like the fields below."""
    funds: list[Row]
    rate: Row | None
    equation: Row | None
    worksheet: list[Row]
    bands: list[Row]
    failed_checks: list[Row]
    """At any age."""
    mortality: list[Row]
    """Its assumption on each basis."""

    @property
    def books_best_estimate(self) -> bool:
        return bool(self.company.get("booking", {}).get("basis") == "best_estimate")

    @property
    def terms(self) -> dict[str, Any]:
        """How it is priced: the `pricing` section over `current`."""
        stated = self.settings["pricing"] or {}
        return dict(self.settings["current"]) | {k: v for k, v in stated.items() if v is not None}

    @property
    def currency(self) -> str:
        return str(self.settings["currency"] or self.company["currency"])


def noted_plans(closed: PublishedClose) -> list[NotedPlan]:
    def by_plan(query: str) -> dict[str, list[Row]]:
        return grouped(closed.rows(query), "plan")

    def sampled(rows: str, order: str = "plan") -> dict[str, list[Row]]:
        release_cache(closed.connection)
        return by_plan(f"from {sample_rows(rows)} order by {order}")

    extents = by_plan(
        f"""select plan, [min(age), max(age)] as ages,
        [min(cover_years), max(cover_years)] as cover_years,
        [min(premium_years), max(premium_years)] as premium_years
        from {plans_own("factors")} group by plan order by plan"""
    )
    bases = grouped(in_order(closed.rows("from assumptions.basis")), "plan", "basis")
    commissions = by_plan(
        """from pricing.commissions qualify (agent, promoter, bonus) is distinct from
            lag((agent, promoter, bonus))
            over (partition by plan, premium_years order by policy_year)
        order by premium_years, policy_year"""
    )
    factors = sampled(plans_own("factors"), "policy_year")
    funds = sampled(f"{plans_own('funds')} where issue_month is null", "policy_year")
    rates, equations = sampled("pricing.rates"), sampled("pricing.methods where chosen")
    worksheets, bands = (
        sampled("pricing.worksheets", "policy_year"),
        sampled("pricing.bands", "above"),
    )
    mortality = by_plan("from assumptions.basis where assumption = 'mortality' order by basis")
    release_cache(closed.connection)
    failed = grouped(closed.failed_checks, "plan")
    return [
        NotedPlan(
            code,
            Words(closed.words.language, "note"),
            closed.settings,
            closed.settings["plans"][code],
            extent,
            bases[code, "pricing" if code in rates else "best_estimate"],
            commissions.get(code, []),
            factors[code],
            funds.get(code, []),
            rates[code][0] if code in rates else None,
            equations[code][0] if code in equations else None,
            worksheets.get(code, []),
            bands.get(code, []),
            failed.get(code, []),
            mortality[code],
        )
        for code, (extent,) in extents.items()
    ]
