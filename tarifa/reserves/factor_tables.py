"""The tables of each plan's values on its technical basis."""

from dataclasses import replace
from functools import partial

from tarifa.warehouse.columns import (
    AGE,
    CELL,
    CLASS,
    ISSUE_AGE,
    OWN_TERMS,
    PLAN,
    POLICY_YEAR,
    RATED,
)
from tarifa.warehouse.declarations import Column, Table, number

_private = partial(number, published=False)
_RISK_CLASS = Column("risk_class", "VARCHAR", "Sex, smoker status and own terms.", published=False)

FACTORS = Table(
    "reserves",
    "factors",
    "reserves",
    "Values per thousand of sum assured on each plan's technical basis.",
    (*CELL, "policy_year", "own_term", "own_premium_term"),
    (
        *RATED,
        POLICY_YEAR,
        Column("cover_years", "INTEGER", "From issue to the end of cover, at this age."),
        Column("premium_years", "INTEGER", "The years of premiums, at this age."),
        number("death_rate", "q, per unit."),
        number("death_benefit", "Paid on a death in the year."),
        number("survival_benefit", "Paid at the end of the year to those alive."),
        number("premium_pattern", "The multiple of the plan's premium that is due in the year."),
        number("net_premium", "The valuation premium due at the start of the year."),
        number("initial_reserve", "Just after that premium, and any survival payment then due."),
        number("mean_reserve", "Half-way from the initial reserve to the terminal one."),
        number("terminal_reserve", "At the year's end, before any survival payment; not floored."),
        number("surrender_value", "At the end of the year."),
        number("paid_up_sum", "The sum assured that the surrender value buys."),
        number("paid_up_endowment", "The pure endowment that it buys beyond the full sum."),
        Column("extended_years", "INTEGER", "Or the whole years of full death cover that it buys."),
        Column("extended_days", "INTEGER", "The days of cover after those years."),
        number("extended_endowment", "The pure endowment that it buys beyond the whole cover."),
        number("initial_single_premium", "The value of the benefits left at the year's start."),
        number("single_premium", "The same at its end."),
        number("initial_survival_benefit", "The survival payment at the year's start."),
        *OWN_TERMS,
        _RISK_CLASS,
        _private("initial_surrender_value", "That of the year before, less any payment since."),
        _private("survival", "The chance of living to the year's start."),
        _private("initial_discount", "The value at issue of 1 on survival to the year's start."),
        _private("terminal_discount", "The same, to its end."),
        _private("maturity_discount", "The same, to the end of the term if that is still to come."),
        _private("initial_claims", "The value at issue of the deaths from the year's start on."),
        _private("terminal_claims", "The same, from its end."),
        _private("initial_costs", "Future administration, per unit of loading."),
        _private("terminal_costs", "The same at the end of the year."),
        _private("initial_loadings", "Future loadings, per unit of loading."),
        _private("terminal_loadings", "The same at the end of the year."),
        _private("refunded_premium", "The net level premium, where a death is refunded premiums."),
        _private("refund_death_benefit", "What each further 1 of premium adds to that refund."),
        _private("refund_net_premium", "And to the net premium."),
        _private("refund_initial_reserve", "And to the initial reserve."),
        _private("refund_terminal_reserve", "And to the terminal reserve."),
    ),
)

FUNDS = Table(
    "reserves",
    "funds",
    "reserves",
    "Values per thousand of the sum at issue, fund included, of variable and unit-linked plans.",
    (*CELL, "issue_month", "policy_year", "own_term", "own_premium_term"),
    (
        *RATED,
        Column("issue_month", "DATE", "On the fund's index: its first day. Empty on fund.growth."),
        POLICY_YEAR,
        number("fund_return", "Per unit. It and the closing values are empty in the open year."),
        number("initial_face", "The face at the start of the year; 1,000 if unit-linked."),
        number("face", "The same after the reset at the year's end."),
        number("initial_fund", "The units' value just after the year's allocation."),
        number("fund", "Their value at the year's end."),
        number("death_benefit", "For a death in the year, paid at its end."),
        number("reserve", "At the end of the year."),
        number("surrender_value", "At the end of the year."),
        number("paid_up_sum", "The face, or if unit-linked the fund, that this value buys."),
        number("floor_cost", "The value at issue of what the floor adds to the year's claims."),
        *OWN_TERMS,
        _RISK_CLASS,
        _private("initial_price", "What a paid-up benefit moves with, at the year's start."),
    ),
)

COMMUTATION = Table(
    "reserves",
    "commutation",
    "reserves",
    "Commutation columns on each plan's technical basis, from a radix of 100,000.",
    ("plan", "sex", "smoker", "issue_age", "age"),
    (
        PLAN,
        *CLASS,
        replace(ISSUE_AGE, description="Of a select life; empty on the ultimate rates."),
        replace(AGE, description="Attained age."),
        number("qx", "The death rate."),
        number("survivors", "l."),
        number("deaths", "d."),
        number("d_x", "D: the survivors, discounted to age 0."),
        number("n_x", "N: the sum of D from this age on."),
        number("s_x", "S: the sum of N."),
        number("c_x", "C: the deaths, discounted from the year's end to age 0."),
        number("m_x", "M: the sum of C."),
        number("r_x", "R: the sum of M."),
    ),
)
