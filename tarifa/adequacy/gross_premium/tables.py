"""The tables of the gross premium valuation."""

from dataclasses import replace

from tarifa.warehouse.columns import (
    AGE,
    CLASS,
    CURRENCY,
    EXTRA_MORTALITY,
    OWN_TERMS,
    PLAN,
    POLICY_ID,
    STATUS,
)
from tarifa.warehouse.declarations import Column, Table, number

RESERVE_ADEQUACY = Table(
    "adequacy",
    "reserves",
    "adequacy",
    "The gross premium valuation of each plan, against the reserves held.",
    ("plan", "scenario"),
    (
        PLAN,
        Column("scenario", "VARCHAR", "base, or one of adequacy.shocks."),
        number("booked_reserve", "The total of the plan's policy reserves."),
        number("expense_reserve", "The total of its expense reserves."),
        number("sufficiency_reserve", "What the sufficiency factor adds to them."),
        number("best_estimate", "The value of future outgo less premiums, in this scenario."),
        number("loss", "That, less the base scenario's."),
        number("capital", "The root of the squares of the worst loss on each of three risks."),
        number("risk_margin", "The cost of holding that capital. It is the same in each scenario."),
        number("deficiency", "By how much those two pass the three reserves, in this scenario."),
        Column("adequate", "BOOLEAN", "Whether the plan has no deficiency in the base scenario."),
        number(
            "funds", "The part of the best estimate that is funds at today's price, and floors."
        ),
        number("overdue_premiums", "The part that is unpaid instalments, less their costs."),
        number("overdue_gross", "Those instalments before their costs, as an amount owed."),
    ),
)

_ITEMS = (
    number("premiums", "Received, with surcharges and fees."),
    number("claims", "Death benefits."),
    number("surrenders", "Paid."),
    number("survival_payments", "Maturities, annuities and allocations to units."),
    number("dividends", "Paid."),
    number("commissions", "By the plan's scale."),
    number("expenses", "All but commission."),
    number("funds", "Units, variable faces' excess and floors, taken at today's value at once."),
    number("net_outgo", "All of those, less the premiums."),
    number("present_value", "Of the net outgo. These add up to the best estimate."),
)

CASH_FLOWS = Table(
    "adequacy",
    "cash_flows",
    "adequacy",
    "The base scenario's expected cash flows, in the reporting currency.",
    ("plan", "year"),
    (PLAN, Column("year", "INTEGER", "1 is the twelve months after the valuation date."), *_ITEMS),
)

PUBLISHED_MONTHS = 60
MONTHLY_CASH_FLOWS = Table(
    "adequacy",
    "monthly_cash_flows",
    "adequacy",
    "The first five years of those cash flows, by month.",
    ("plan", "month"),
    (PLAN, Column("month", "INTEGER", "Counted from 1, after the valuation date."), *_ITEMS),
)

RATES = Table(
    "adequacy",
    "rates",
    "adequacy",
    "The rates at which each plan's cash flows are discounted. They run on with their last year's.",
    ("plan", "currency", "year"),
    (
        PLAN,
        replace(CURRENCY, description="That of the cash flows."),
        Column("year", "INTEGER", "Counted from 1, from the valuation date or by policy year."),
        Column("by_policy_year", "BOOLEAN", "Whether the years are a policy's own."),
        number("discount_rate", "For that year alone."),
        number("inflation", "Of the reporting currency; empty for another."),
        number("exchange_rate", "At the valuation date."),
    ),
)

_COHORT_NUMBER = Column("cohort", "INTEGER", "That of `staging.projection_cohorts`.")
_COHORT = (
    *CLASS,
    STATUS,
    CURRENCY,
    replace(AGE, description="Age at issue, or at the last renewal."),
    *(
        replace(column, description=f"{column.description} 0 is the plan's.")
        for column in OWN_TERMS
    ),
    EXTRA_MORTALITY,
    Column("frequency", "INTEGER", "Premium payments a year."),
    Column("years_before_term", "INTEGER", "Those from its issue to its last renewal."),
    Column("month", "INTEGER", "The whole months that its term has run."),
    number(
        "face", "Of variable life with a floor: per unit, at its last anniversary. Otherwise 0."
    ),
    number("fund_earned", "That fund's return since."),
)

BEST_ESTIMATES = Table(
    "adequacy",
    "policies",
    "adequacy",
    "Each projected policy's share of the base scenario, and what it was projected from.",
    ("policy_id",),
    (
        POLICY_ID,
        PLAN,
        number("best_estimate", "The value of its future outgo less premiums."),
        *_COHORT,
        number("month_elapsed", "The share of the next month that has passed."),
        number("cover_months", "For extended term, from the term's start to its expiry."),
        number("sum_assured", "Projected. In its own currency, like the amounts after it."),
        number("policies", "1, or 0 for a rider, which bears no costs per policy."),
        number("premium", "Yearly. That of the tariff on sale, if the policy states none."),
        number("fee", "Yearly."),
        number("endowment", "A pure endowment bought on conversion."),
        number("overdue_share", "The share of this year's premium that is due and unpaid."),
        number("overdue_fee", "This year's fee, if it is unpaid."),
        number("fund", "What its holder owns outright, beyond the policy that is projected."),
        replace(_COHORT_NUMBER, published=False),
        number("exchange_rate", "At the valuation date.", published=False),
    ),
)

_CELL = (PLAN, *_COHORT, Column("last_month", "INTEGER", "That of extended-term cover, or 9999."))
CELL = [column.name for column in _CELL]
CELL_KEY = ["cohort", "month", "face", "fund_earned", "last_month"]


_AT = {
    "after": "Just after the last monthly date.",
    "before": "Just before the next.",
    "premium": "Due and unpaid.",
    "fee": "Due and unpaid.",
}


def _by_position(*measures: str) -> tuple[Column, ...]:
    names = (f"{measure}_{position}" for measure in measures for position in ("after", "before"))
    overdue = ("overdue_premium", "overdue_fee")
    return tuple(number(name, _AT[name.rpartition("_")[2]]) for name in (*names, *overdue))


_MEASURES = ("sum_assured", "policies", "premium", "fee", "endowment")

PROJECTION_CELLS = Table(
    "staging",
    "projection_cells",
    "adequacy",
    "The policies to project, added up in their own currencies, now and at the previous close.",
    (),
    (
        Column("is_closing", "BOOLEAN", "Otherwise it stands at the previous close."),
        Column("fate", "VARCHAR", "Between the two: stays, altered, left or new."),
        _COHORT_NUMBER,
        *_CELL,
        *_by_position(*_MEASURES, "unpriced_sum"),
        number("overdue_unpriced_sum", "Of the policies that state no premium."),
        number("fund", "What the holders own outright."),
    ),
    published=False,
)

UNIT_VALUES = Table(
    "staging",
    "unit_values",
    "adequacy",
    "For each of today's cells, the best estimate of one unit of each amount.",
    (),
    (
        *(column for column in (_COHORT_NUMBER, *_CELL) if column.name in CELL_KEY),
        *_by_position(*_MEASURES),
        number("tariff", "The premium of a policy that states none."),
    ),
    published=False,
)

CHANGES = Table(
    "adequacy",
    "changes",
    "adequacy",
    "The analysis of change: from the previous close's best estimate to this one's. On the "
    "best-estimate basis, from one long-term reserve to the other.",
    ("plan", "position"),
    (
        PLAN,
        Column("position", "INTEGER", "The step's place."),
        Column("step", "VARCHAR", "opening, each cause in turn, unexplained, and closing."),
        number("amount", "The steps before the closing add up to it."),
    ),
)
