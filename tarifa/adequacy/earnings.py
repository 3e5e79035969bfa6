"""Where the result since the opening date came from, measured against the technical basis."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta
from typing import Any, TypeAlias

from tarifa.load import context
from tarifa.load.missing_inputs import no_valuation
from tarifa.messages import tr
from tarifa.reserves import tables as reserves
from tarifa.warehouse.build import Build, SkipStep

from .period_accounts import period_accounts
from .plan_shares import accounts_by_plan
from .tables import EARNINGS, PLAN_EARNINGS

_SURRENDERS = (
    "lapse",
    "surrender",
    "cancelled",
    "rider_cancelled",
    "reinstatement",
    "paid_up",
    "extended_term",
)
_ALTERATIONS = ("plan_change", "sum_up", "sum_down", "correction")
_UNEXPLAINED_POSITION = 8  # users' queries may rely on it
_RESTATEMENTS = ("restatement", "first_extract")
_GROWTH = ("issue", "renewal", "reserve_growth")
_PAID = ("commissions", "expenses", "claims", "surrenders", "maturities")
_ITEMS_OF = {
    "mortality": ("claims",),
    "interest": ("income",),
    "expenses": ("premiums", "commissions", "expenses"),
    "surrenders": ("surrenders",),
    "maturities": ("maturities",),
}
_DAY = timedelta(days=1)

_Amounts: TypeAlias = Mapping[str, float]
"""A name that is absent gives 0."""


def write_earnings(build: Build) -> None:
    with build.step(EARNINGS, PLAN_EARNINGS):
        _require_period(build)
        amounts = period_accounts(build)
        cash, moved = accounts_by_plan(build, amounts), _reserve_movements(build)
        due = {row.pop("plan"): row for row in build.records(f"from {reserves.TECHNICAL_FLOWS}")}
        terms = {row["plan"]: row for row in build.records(f"from {context.PLANS}")}
        if any(each.taken_as_to_date for each in amounts):
            received = sum(each.amount for each in amounts if each.item == "premiums")
            _warn_of_a_whole_year(build, received, sum(row["premiums"] for row in due.values()))
        unallocated, lines = cash.get(None, {}), []
        for plan in sorted({*cash, *moved} or {None}, key=str):
            own = defaultdict(float, due.get(plan, {}))
            rows = _lines(terms.get(plan, {}), defaultdict(float, cash[plan]), moved[plan], own)
            for row in rows:
                lacking = any(unallocated.get(item) for item in _ITEMS_OF.get(row["source"], ()))
                row |= {"plan": plan, "complete": not lacking}
            lines += rows
        build.append(PLAN_EARNINGS, lines)
        build.connection.execute(
            f"""insert into {EARNINGS} by name
            select position, source, total(columns('^(provided|needed|gain)$'))
            from {PLAN_EARNINGS} group by position, source order by position"""
        )


def _require_period(build: Build) -> None:
    company = build.company
    first_day = company.opening_date + _DAY
    if reason := no_valuation(build):
        raise SkipStep(reason)
    if first_day.day != 1 or (company.as_of + _DAY).day != 1:
        raise SkipStep(tr("sources of earnings need an opening and a close at a month's end"))
    observed = build.scalar(f"select observed_from from {context.SETTINGS}") or first_day
    if max(observed, company.study.observed_from or first_day) > first_day:
        raise SkipStep(tr("sources of earnings need the whole book from {day}", day=first_day))


def _lines(
    terms: Mapping[str, Any], cash: _Amounts, moved: Mapping[str, _Amounts], due: _Amounts
) -> list[dict[str, Any]]:
    """One plan's sources, and what they leave of its result."""
    sources = _sources(terms, cash, moved, due)
    rows: list[dict[str, Any]] = [
        {"source": name, "provided": provided, "needed": needed, "gain": provided - needed}
        for name, (provided, needed) in sources.items()
    ]
    result = cash["premiums"] + cash["income"] - sum(cash[item] for item in _PAID)
    result -= sum(moved["booked_reserve"].values()) + sum(moved["expense_reserve"].values())
    rest = {"source": "unexplained", "gain": result - sum(row["gain"] for row in rows)}
    rows.insert(_UNEXPLAINED_POSITION - 1, rest)
    return [row | {"position": position} for position, row in enumerate(rows, start=1)]


def _sources(
    terms: Mapping[str, Any], cash: _Amounts, moved: Mapping[str, _Amounts], due: _Amounts
) -> dict[str, tuple[float, float]]:
    """What the basis or the reserves provided, and what was needed."""

    def added(*movements: str, to: str = "booked_reserve") -> float:
        return sum(moved[to][name] for name in movements)

    growth = added(*_GROWTH, to="reserve")
    # Those earned and still unearned; or those of the years begun, less what is still to come.
    if terms.get("valuation") == "receipt":
        net_premiums = due["net_premiums"] + added(*_GROWTH)
    else:
        net_premiums = due["net_premiums"] - (growth - added(*_GROWTH))
    # A unit-linked plan's survival payments are its allocations, which stay in its reserve.
    if terms.get("kind") in ("variable_life", "unit_linked"):
        interest, annuities = growth - due["net_premiums"] + due["expected_strain"], 0.0
    else:
        interest, annuities = due["required_interest"], due["survival_payments"]
    restated_expenses = added(*_RESTATEMENTS, to="expense_reserve")
    expense_reserve = sum(moved["expense_reserve"].values()) - restated_expenses
    return {
        "mortality": (due["expected_strain"], cash["claims"] + added("death")),
        "interest": (cash["income"], interest),
        "expenses": (
            cash["premiums"] - net_premiums - added("not_taken"),
            cash["commissions"] + cash["expenses"] + expense_reserve,
        ),
        "surrenders": (0.0 - added(*_SURRENDERS), cash["surrenders"]),
        "maturities": (annuities - added("maturity", "expiry"), cash["maturities"]),
        "alterations": (0.0, added(*_ALTERATIONS)),
        "currency": (0.0, added("currency_revaluation")),
        "restatement": (0.0, added(*_RESTATEMENTS) + restated_expenses),
    }


def _reserve_movements(build: Build) -> dict[str | None, dict[str, dict[str, float]]]:
    """By plan, measure and movement."""
    moved: dict[str | None, dict[str, dict[str, float]]] = defaultdict(
        lambda: defaultdict(lambda: defaultdict(float))
    )
    for row in build.records(
        f"""select plan, movement, total(columns('reserve$')) from {reserves.MOVEMENTS}
        where section not in ('opening', 'closing') group by plan, movement order by all"""
    ):
        plan, movement = row.pop("plan"), row.pop("movement")
        for measure, amount in row.items():
            moved[plan][measure][movement] = amount
    return moved


def _warn_of_a_whole_year(build: Build, received: float, due: float) -> None:
    """Fees and surcharges can add a fifth to the premiums due."""
    if due and received > 1.2 * due:
        build.warn(
            EARNINGS,
            tr(
                "The accounts have premiums of {received:,.0f}, but only {due:,.0f} fell due since "
                "the opening date. If they run past the valuation date, the sources of earnings "
                "are wrong. Export the accounts up to that date only.",
                received=received,
                due=due,
            ),
            at_stake=received - due,
        )
