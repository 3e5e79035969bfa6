"""Stage 7."""

from tarifa.adequacy import tables as adequacy
from tarifa.adequacy.adoption_cost import write_adoption_cost
from tarifa.adequacy.adoption_tables import ADOPTION_COST
from tarifa.adequacy.back_test import write_yearly_back_test
from tarifa.adequacy.back_test_tables import BACK_TEST
from tarifa.adequacy.booking import tables as booking
from tarifa.adequacy.booking.step import write_booking_inputs
from tarifa.adequacy.earnings import write_earnings
from tarifa.adequacy.expected_flows import write_expected_flows
from tarifa.adequacy.expected_flows_tables import ACTUAL_FLOWS, EXPECTED_FLOWS
from tarifa.adequacy.gross_premium import tables as projection
from tarifa.adequacy.gross_premium.changes import write_changes
from tarifa.adequacy.gross_premium.step import unreconciled_plans, write_gross_premium_valuation
from tarifa.adequacy.premiums import write_premium_adequacy
from tarifa.adequacy.risk_premiums import write_risk_premiums
from tarifa.adequacy.risk_premiums_tables import RISK_PREMIUMS
from tarifa.adequacy.sufficiency import write_sufficiency
from tarifa.assumptions import tables as assumptions
from tarifa.load import inputs
from tarifa.load import previous_valuation as previous
from tarifa.load.previous_booking import PREVIOUS_BOOKING
from tarifa.messages import Later
from tarifa.pricing import tables as pricing
from tarifa.reserves import tables as reserves
from tarifa.reserves.factor_tables import FACTORS
from tarifa.reserves.ibnr_tables import IBNR, IBNR_PAYMENTS
from tarifa.studies import tables as studies

from .factories import python_asset, python_check

sufficiency = python_asset(
    write_sufficiency,
    [adequacy.SUFFICIENCY, adequacy.SUFFICIENCY_RESERVES],
    [adequacy.CLAIM_CELLS, adequacy.IN_FORCE_CELLS, studies.PRICE_LEVELS],
)

risk_premiums = python_asset(
    write_risk_premiums,
    [RISK_PREMIUMS],
    [studies.CELLS, studies.EXIT_CAUSES, studies.COMPLETION_DAYS, FACTORS, inputs.CLAIM_AMOUNTS],
)

premiums = python_asset(
    write_premium_adequacy, [adequacy.PREMIUM_ADEQUACY], [pricing.RATES, assumptions.BASIS]
)

gross_premium = python_asset(
    write_gross_premium_valuation,
    [
        projection.RESERVE_ADEQUACY,
        projection.CASH_FLOWS,
        projection.MONTHLY_CASH_FLOWS,
        projection.RATES,
        projection.UNIT_VALUES,
    ],
    [
        projection.PROJECTION_CELLS,
        adequacy.SUFFICIENCY_RESERVES,
        assumptions.BASIS,
        inputs.CURVES,
        inputs.TARIFFS,
    ],
)

best_estimates_reconcile = python_check(
    "best_estimates_reconcile",
    projection.RESERVE_ADEQUACY,
    Later("A plan's policies or cash flows do not add up to its best estimate."),
    unreconciled_plans,
    after=projection.BEST_ESTIMATES,
)

adoption_cost = python_asset(
    write_adoption_cost,
    [ADOPTION_COST],
    [assumptions.APPROVAL, assumptions.PROPOSED, projection.RESERVE_ADEQUACY, pricing.RATES],
)

booking_inputs = python_asset(
    write_booking_inputs,
    [booking.BOOKING_TERMS, booking.BOOKING_VALUES, booking.IBNR_RISKS, booking.SHORT_TERM_RISKS],
    [projection.RESERVE_ADEQUACY, IBNR_PAYMENTS, reserves.PAYABLES],
)

changes = python_asset(
    write_changes,
    [projection.CHANGES],
    [
        projection.RESERVE_ADEQUACY,
        previous.BEST_ESTIMATES,
        booking.TECHNICAL_PLANS,
        PREVIOUS_BOOKING,
        previous.BASIS,
        previous.RATES,
        previous.FLOWS,
    ],
)

expected_flows = python_asset(
    write_expected_flows,
    [EXPECTED_FLOWS],
    [ACTUAL_FLOWS, projection.CHANGES, previous.BEST_ESTIMATES, previous.FLOWS],
)

back_test = python_asset(
    write_yearly_back_test,
    [BACK_TEST],
    [EXPECTED_FLOWS, previous.EXPECTED_FLOWS, previous.YEAR_END_IBNR, IBNR, studies.CELLS, FACTORS],
)

earnings = python_asset(
    write_earnings,
    [adequacy.EARNINGS, adequacy.PLAN_EARNINGS],
    [
        reserves.MOVEMENTS,
        reserves.TECHNICAL_FLOWS,
        inputs.ACCOUNTS,
        inputs.EXPENSES,
        inputs.EXPENSE_ENTRIES,
        inputs.INVESTMENTS,
        inputs.INVESTMENT_BALANCES,
    ],
)
