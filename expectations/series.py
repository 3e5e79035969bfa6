"""Rules for the inputs that run by age or by period."""

from tarifa.load.context import EXPENSE_RULES, SETTINGS
from tarifa.load.inputs import POLICIES
from tarifa.messages import Later

from .book import A_POLICIES_FILE
from .rules import Need, Rule


def _with_step(step: str, partition: str, rows: str = "checked") -> str:
    """Adds `step`, the distance of a whole-number expression from its value in the row before."""
    window = f"over (partition by {partition} order by {step})"
    return f"(select *, {step} - lag({step}) {window} as step from {rows})"


_ULTIMATE = "(select * from checked where policy_year is null)"
_SELECT = "(select * from checked where policy_year is not null)"

# The study graduates every age of its expected table. Any other gap stops whatever meets it: see
# `MortalityTable.refuse_gaps`.
_EXPECTED = f"mortality_table in (select expected_table from {SETTINGS})"

TABLE_RULES = (
    Rule(
        "gaps",
        "no_age_is_missing",
        "age",
        Later("the age before this one is missing"),
        f"step > 1 and {_EXPECTED}",
        source=_with_step("age", "mortality_table", _ULTIMATE),
    ),
    Rule(
        "gaps",
        "no_select_year_is_missing",
        "policy_year",
        Later("the policy year before this one is missing"),
        f"coalesce(step, policy_year) > 1 and {_EXPECTED} "
        f"and age in (select issue_age from {POLICIES}) "
        f"and age + policy_year - 2 >= (select min(age) from {_ULTIMATE} where {_EXPECTED})",
        source=_with_step("policy_year", "mortality_table, age", _SELECT),
        needs=A_POLICIES_FILE,
    ),
    Rule(
        "gaps",
        "select_rates_have_ultimate_ones",
        "policy_year",
        Later("the table has no ultimate rates, which leave policy_year empty"),
        f"mortality_table not in (select mortality_table from {_ULTIMATE})",
    ),
    Rule(
        "ranges",
        "nobody_outlives_certain_death",
        "qx",
        Later("an earlier age has a rate of 1"),
        "qx < 1 and worst = 1",
        source="(select *, max(qx) over (partition by mortality_table order by age) as worst "
        f"from {_ULTIMATE})",
    ),
)

# A series' usual step is the lower median of its steps between months that have a value.
_INDEX_STEPS = _with_step("(12 * year(date) + month(date))", "index_name")
INDEX_RULES = (
    Rule(
        "gaps",
        "no_period_is_missing",
        "date",
        Later("the period before this one is missing"),
        "step > usual",
        source="(select *, quantile_disc(nullif(step, 0), 0.5) over (partition by index_name) "
        f"as usual from {_INDEX_STEPS})",
    ),
    Rule(
        "ranges",
        "prices_are_positive",
        "value",
        Later("a price index or exchange rate must be above 0"),
        f"""value <= 0 and (index_name in ('udi', 'usd', (select price_index from {SETTINGS}))
        or index_name in (select lower(currency) from {POLICIES}))""",
    ),
)

EXPENSE_LEDGER_RULES = (
    Rule(
        "keys",
        "totals_stand_alone",
        "cost_center",
        Later("a total that is not the sum of the year's other rows"),
        "lower(cost_center) in ('total', 'totales') and centers > 1",
        source="(select *, count(*) over (partition by year) as centers from checked)",
    ),
    Rule(
        "references",
        "cost_center_is_allocated",
        "cost_center",
        Later("company.toml allocates other cost_centers but not this one"),
        f"cost_center not in (select cost_center from {EXPENSE_RULES})",
        needs=Need(
            f"exists (select 1 from {EXPENSE_RULES})",
            Later("company.toml has no cost_centers to allocate the expenses"),
        ),
    ),
)

INVESTMENT_RULES = (
    Rule(
        "ranges",
        "income_is_within_the_assets",
        "net_income",
        Later("must be less than the opening and closing assets together"),
        "net_income >= opening_assets + closing_assets and net_income <> 0",
    ),
    Rule(
        "keys",
        "totals_stand_alone",
        "asset_class",
        Later("a total, or no class, that is not the sum of the year's other rows"),
        "coalesce(lower(asset_class), 'total') = 'total' and classes > 1",
        source="(select *, count(*) over (partition by year) as classes from checked)",
        fills_column=True,
    ),
)

TARIFF_RULES = (
    Rule("ranges", "premium_is_positive", "premium", Later("must be above 0"), "premium = 0"),
)
