"""The tables of the pricing stage."""

from tarifa.warehouse.columns import CELL, CURRENT_PREMIUM, METHOD, PLAN, POLICY_YEAR, RATED
from tarifa.warehouse.declarations import Column, Table, number

_PREMIUM = number("premium", "Yearly, per thousand.")
_PROFIT = number("profit", "The value at issue of the profits to the horizon, per thousand.")
_MEASURES = (
    _PROFIT,
    number("margin", "That profit as a share of the value of the premiums."),
    number("internal_rate", "Their rate of return; empty unless they repay an opening loss."),
    Column("break_even_year", "INTEGER", "From which their running value is never negative."),
    number("first_year_strain", "The first year's book loss, per thousand."),
    number("whole_term_profit", "The profit over the whole cover, per thousand."),
)


def _table(name: str, description: str, grain: tuple[str, ...], *columns: Column) -> Table:
    return Table("pricing", name, "pricing", description, (*CELL, *grain), (*RATED, *columns))


RATES = _table(
    "rates",
    "The new tariff beside the one on sale, and its profit on the pricing basis.",
    (),
    METHOD,
    number("net_premium", "The net level premium on the technical basis, per thousand."),
    number("tariff_premium", "The new yearly premium per thousand; with bands, the basic rate."),
    number("half_yearly_premium", "Each instalment; empty for a single premium."),
    number("quarterly_premium", "Each instalment; empty for a single premium."),
    number("monthly_premium", "Each instalment; empty for a single premium."),
    CURRENT_PREMIUM,
    Column("horizon", "INTEGER", "The years of profit that the method counts."),
    *_MEASURES,
    number("policy_fee", "Added to each year's premium, per policy, in the plan's currency."),
    number("raised_by", "The part of tariff_premium that was added to pass the checks."),
    number("floor_cost", "The value at issue charged for a variable life floor, per thousand."),
)

CHECKS = _table(
    "checks",
    "Whether each new rate is fit to file. Amounts are per thousand.",
    ("name",),
    Column("name", "VARCHAR", "The check."),
    Column("passed", "BOOLEAN", "Whether the rate passes. Accepting a failure does not change it."),
    Column("detail", "VARCHAR", "What was compared, in words."),
    number("margin", "By how much it passes, or fails if negative; empty with nothing to test."),
    number("passing_premium", "The least rate, from the tariff up, that passes; empty if none."),
    Column("accepted_because", "VARCHAR", "The plan's reason for accepting a failure."),
)

BANDS = _table(
    "bands",
    "The rate for each slice of the sum assured, on plans with size bands.",
    ("above",),
    number("above", "Where the slice starts, in the plan's currency."),
    number("up_to", "Where it ends; empty for the last."),
    _PREMIUM,
)

METHODS = _table(
    "methods",
    "Each method's premium and its equation, with its profit on the plan's pricing basis.",
    ("method",),
    METHOD,
    Column("chosen", "BOOLEAN", "Whether it gives the plan's tariff."),
    number("premium", "Per thousand: (benefits + expenses + profit_loading) / annuity."),
    number("benefits", "The value of all benefits and reserves held, as the method sees them."),
    number("expenses", "The value of the expenses per thousand and per policy, less fees."),
    number("profit_loading", "The part of the target that is not a share of the premium."),
    number("annuity", "The value of a premium of 1, net of everything that is a share of it."),
    *_MEASURES,
    Column("reason", "VARCHAR", "Why the method gives no premium, if it gives none."),
)

WORKSHEETS = _table(
    "worksheets",
    "The profit test of each new rate on the pricing basis. Amounts are per thousand.",
    ("policy_year",),
    POLICY_YEAR,
    Column("in_horizon", "BOOLEAN", "Whether the method counts this year."),
    number("death_rate", "q."),
    number("lapse_rate", "w."),
    number("interest", "i, the rate earned."),
    number("premium", "G H: due at the start of the year."),
    number("premium_expense", "c: a share of the premium, commission included."),
    number("unit_expense", "g: the expenses per thousand and per policy."),
    number("death_benefit", "S."),
    number("surrender_value", "R."),
    number("terminal_reserve", "V, on the technical basis."),
    number("in_force", "The chance of being in force at the year's start."),
    number("weight", "F: that chance, discounted to issue."),
    number("value_of_premiums", "With the policy fee. At issue, like each value after it."),
    number("value_of_premium_expenses", "Commission included."),
    number("value_of_unit_expenses", "Those per thousand and per policy."),
    number("value_of_deaths", "With their expenses, refunds and part-dividends."),
    number("value_of_surrenders", "With their expenses."),
    number("value_of_survival_payments", "At the year's start; a maturity is in the reserve."),
    number("value_of_dividends", "Paid at the year's end."),
    number("value_of_reserve_increase", "These add up to the value of the last reserve."),
    number("value_of_profit", "F B: the premiums less the other values."),
    number("book_profit", "B: at the year's start, for each policy then in force."),
    number("running_profit", "The value of the profits so far."),
    number("asset_share", "A: at the year's end, for each policy then in force; empty if none."),
    number("policy_fee", "On a policy of the average sum; empty if the plan has none."),
)

WALK = _table(
    "walk",
    "From the tariff on sale to the new one, in steps that add up to the change.",
    ("position",),
    Column("position", "INTEGER", "The step's place."),
    Column(
        "step", "VARCHAR", "unexplained, mortality, lapse, expenses, interest, method or checks."
    ),
    number("change", "In the yearly premium per thousand."),
    number("premium", "After the step."),
)

SENSITIVITIES = _table(
    "sensitivities",
    "The new tariff's profit when one assumption of the pricing basis moves.",
    ("assumption", "shock"),
    Column("assumption", "VARCHAR", "mortality, lapse, expenses, interest or inflation."),
    number("shock", "A share of the assumption; for interest and inflation, added to it."),
    _PROFIT,
    number("profit_change", "From the profit with no shock."),
    number("premium", "The premium that would meet the target; empty if none would."),
)

COMMISSIONS = Table(
    "pricing",
    "commissions",
    "pricing",
    "Each plan's commission scale, as shares of the premium.",
    ("plan", "premium_years", "policy_year"),
    (
        PLAN,
        Column("premium_years", "INTEGER", "The years of premiums, which pick the scale."),
        POLICY_YEAR,
        number("agent", "The agent's."),
        number("promoter", "The promoter's."),
        number("bonus", "Bonuses."),
        number("commission", "Their total."),
    ),
)

LEDGER = _table(
    "cohort_ledger",
    "A cohort at the new tariff. From premium to reserve: per thousand in force at a year's start.",
    ("policy_year",),
    POLICY_YEAR,
    number("policies", "In force at the year's start."),
    number("premium", "At the average rate of the cohort's sum assured, with the policy fee."),
    number("commission", "By the plan's scale."),
    number("reinsurance_premium", "On the reinsured share of the amount at risk."),
    number("expenses", "All but commission."),
    number("invested_premium", "The premium less those three, with a year's interest."),
    number("retained_mortality", "The deaths' amount at risk, less the reinsurer's share."),
    number("reserves_on_death", "The rest of their benefit; 0 in the classic layout."),
    number("surrenders", "Paid at the year's end."),
    number("other_costs", "Dividends, refunds, and the expenses of deaths and lapses."),
    number("invested_reserve", "The opening reserve less any survival payment, with interest."),
    number("reserve", "The terminal reserve."),
    number("profit", "At the year's end, of all the policies, if each is for one thousand."),
    number("profit_share", "Of their premiums; empty in a year with none."),
    number("fund", "Their profits so far, with interest."),
    number("fund_change", "Over the year."),
)

_CALENDAR_YEAR = Column("calendar_year", "INTEGER", "Counted from 1, the first year of sales.")
_OFFICE = (
    number("policies", "In force at the year's start, new business included."),
    number("premiums", "In the plan's currency, like every amount after it."),
    number("interest", "Earned in the year."),
    number("claims", "Death benefits."),
    number("commissions", "By the plan's scale."),
    number("expenses", "All but commission."),
    number("surrenders", "Paid at the year's end."),
    number("survival_payments", "Annuities, allocations and maturities."),
    number("dividends", "Paid at the year's end."),
    number("reserve", "At the year's end: after its lapses, or before them if classic."),
    number("reserve_increase", "Over the year."),
    number("surplus", "Premiums and interest, less the outgoings and the reserve's increase."),
)

OFFICE_COHORTS = _table(
    "office_cohorts",
    "The model office, cohort by cohort. Each age and class is an office of its own.",
    ("cohort", "calendar_year"),
    Column("cohort", "INTEGER", "The calendar year in which it was sold."),
    _CALENDAR_YEAR,
    *_OFFICE,
)

OFFICE = _table(
    "model_office",
    "The model office's totals. Each age and class is an office of its own.",
    ("calendar_year",),
    _CALENDAR_YEAR,
    *_OFFICE,
)
