"""The tables computed on top of the studies: summaries, graduations and acquisition costs."""

from dataclasses import replace

from tarifa.warehouse.columns import AGE, MORTALITY_TABLE, PLAN, POLICY_YEAR, YEAR
from tarifa.warehouse.declarations import Column, Table, number


def _estimate(name: str, description: str) -> tuple[Column, ...]:
    return (
        number(name, description),
        number(f"{name}_low", "The lower end of its confidence interval."),
        number(f"{name}_high", "The upper end."),
    )


def _table(name: str, description: str, grain: tuple[str, ...], *columns: Column) -> Table:
    return Table("studies", name, "studies", description, grain, columns)


_CUT = (
    Column(
        "dimension", "VARCHAR", "total, age_band, policy_year, plan, sex, smoker, year or yours."
    ),
    Column("position", "INTEGER", "Orders the dimension's levels."),
    Column("level", "VARCHAR", "The dimension's value; empty for policies that have none."),
)
_CREDIBILITY = (
    number("credibility", "Z by limited fluctuation."),
    number("amount_credibility", "The same, lowered for the spread of the sums."),
)

MORTALITY_SUMMARY = _table(
    "mortality_summary",
    "Mortality by one dimension at a time. Each basis and dimension covers the whole study.",
    ("basis", "dimension", "position"),
    Column("basis", "VARCHAR", "A table's name, or pricing for each plan's own assumptions."),
    *_CUT,
    number("exposure", "Policy years exposed."),
    Column("deaths", "BIGINT", "Reported by the valuation date."),
    number("completed_deaths", "With those estimated to be still unreported."),
    *_estimate("rate", "Completed deaths over exposure."),
    number("compared_deaths", "The completed deaths of the lives that have a rate on this basis."),
    number("expected_deaths", "Their exposure times that rate."),
    *_estimate("actual_to_expected", "Compared over expected deaths."),
    number("exposure_amount", "Exposure times the sum assured."),
    number("completed_amount", "The sums assured of the completed deaths."),
    *_estimate("amount_rate", "The rate by amount."),
    number("compared_amount", "The sums assured of the compared deaths."),
    number("expected_amount", "Those of the expected deaths."),
    *_estimate("amount_actual_to_expected", "The ratio by amount."),
    *_CREDIBILITY,
)

LAPSE_SUMMARY = _table(
    "lapse_summary",
    "Lapses of complete policy years, by one dimension at a time; age is at issue.",
    ("dimension", "position"),
    *_CUT,
    number("exposure", "Policy years exposed."),
    Column("lapses", "BIGINT", "Gross of reinstatements."),
    *_estimate("gross_rate", "Those over exposure."),
    Column("net_lapses", "BIGINT", "Not reinstated by the valuation date."),
    *_estimate("rate", "Those over exposure."),
    number("expected_lapses", "On each plan's own pricing assumptions."),
    *_estimate("actual_to_expected", "The net lapses of policies with a plan, over those."),
    number("exposure_amount", "Exposure times the sum assured."),
    number("net_lapse_amount", "The sums assured of the net lapses."),
    *_estimate("amount_rate", "The net rate by amount."),
    number("expected_amount", "The sums assured of the expected lapses."),
    *_estimate("amount_actual_to_expected", "The ratio by amount."),
    *_CREDIBILITY,
)

OWN_TABLES = _table(
    "own_tables",
    "The company's graduated tables, beside the crude rates at the ages that have data.",
    ("mortality_table", "age"),
    replace(MORTALITY_TABLE, description="OWN_WHITTAKER or OWN_MAKEHAM."),
    replace(AGE, description="Attained age."),
    number("qx", "The graduated rate."),
    number("exposure", "Policy years exposed."),
    number("deaths", "With those estimated to be still unreported."),
    number("crude_rate", "Deaths over exposure."),
    number("crude_low", "The lower end of its confidence interval."),
    number("crude_high", "The upper end."),
)

GRADUATION_FIT = _table(
    "graduation_fit",
    "Each graduation's parameters and tests of fit.",
    ("mortality_table", "statistic"),
    MORTALITY_TABLE,
    Column("statistic", "VARCHAR", "chi_square, signs, runs, or a parameter's name."),
    number("value", "For signs, the positive deviations; for runs, their runs."),
    number("p_value", "Of a test; empty if the data is too thin for it."),
    Column("passed", "BOOLEAN", "Whether the fit is accepted at the study's confidence."),
)

ACQUISITION = _table(
    "acquisition_costs",
    "Commissions and bonuses by the plans' scales, on the premiums due in each calendar year.",
    ("year", "plan", "premium_years", "policy_year"),
    YEAR,
    PLAN,
    Column("premium_years", "INTEGER", "The years of premiums, which pick the scale."),
    replace(POLICY_YEAR, description="Counted from 1, at issue or the last renewal."),
    number("premiums", "In the reporting currency, at that year's average exchange rate."),
    number("commission_rate", "Empty if the plan has no commission setting."),
    number("commission", "The premiums times that rate."),
)

COMMISSIONS_PAID = _table(
    "commissions_paid",
    "The commissions in the accounts, against the scales.",
    ("year", "plan"),
    YEAR,
    replace(PLAN, description="Empty for all plans together."),
    number("paid", "From the accounts."),
    number("by_scale", "Empty if a plan with premiums due has no commission setting."),
    number("ratio", "Paid over that."),
)
