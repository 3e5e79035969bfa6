"""Where the year's result came from, measured against the technical basis."""

from collections import defaultdict
from datetime import date

from tarifa.load import context, inputs
from tarifa.load.missing_inputs import no_valuation
from tarifa.reserves import tables as reserves
from tarifa.studies import tables as studies
from tarifa.warehouse.build import Build, SkipStep

from .tables import EARNINGS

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
_GROWTH = ("issue", "renewal", "not_taken", "reserve_growth")
_FUNDS = (
    f"plan in (select plan from {context.PLANS} where kind in ('variable_life', 'unit_linked'))"
)


def write_earnings(build: Build) -> None:
    with build.step(EARNINGS):
        company = build.company
        if reason := no_valuation(build):
            raise SkipStep(reason)
        if (company.opening_date, company.as_of) != (
            date(company.as_of.year - 1, 12, 31),
            date(company.as_of.year, 12, 31),
        ):
            raise SkipStep("sources of earnings are for a close over one calendar year")
        if (company.study.observed_from or date.min) > date(company.as_of.year, 1, 1):
            raise SkipStep("study.observed_from leaves no whole calendar year")
        if build.scalar(f"select observed_from > opening_date + 1 from {context.SETTINGS}"):
            raise SkipStep("the extracts do not cover a whole calendar year")
        cash, moved, due = _cash(build), _reserve_movements(build), _technical(build)

        def released(*movements: str) -> float:
            return -sum(moved["reserve"][name] for name in movements)

        deferred = sum(moved["reserve"].values()) - sum(moved["booked_reserve"].values())
        expense_reserve = sum(moved["expense_reserve"].values())
        credited = sum(moved["on_funds"][name] for name in _GROWTH) - due["fund_growth"]
        # What the basis or the reserves provided, and what was needed.
        sources = {
            "mortality": (due["expected_strain"], cash["claims"] - released("death")),
            "interest": (cash["income"], due["required_interest"] + credited),
            "expenses": (
                cash["premiums"] - due["net_premiums"] + deferred,
                cash["commissions"] + cash["expenses"] + expense_reserve,
            ),
            "surrenders": (released(*_SURRENDERS), cash["surrenders"]),
            "maturities": (
                released("maturity", "expiry") + due["survival_payments"],
                cash["maturities"],
            ),
            "alterations": (0.0, -released(*_ALTERATIONS)),
            "currency": (0.0, -released("currency_revaluation")),
        }
        rows = [
            {"source": name, "provided": provided, "needed": needed, "gain": provided - needed}
            for name, (provided, needed) in sources.items()
        ]
        income = cash["premiums"] + cash["income"]
        result = (
            2 * income
            - sum(cash.values())
            - sum(moved["booked_reserve"].values())
            - expense_reserve
        )
        explained = sum(provided - needed for provided, needed in sources.values())
        rows.append({"source": "unexplained", "gain": result - explained})
        build.append(EARNINGS, [row | {"position": n} for n, row in enumerate(rows, start=1)])


def _cash(build: Build) -> dict[str, float]:
    year = build.company.as_of.year
    rows = build.records(
        f"""select item, total(amount) as amount from (
            select year, item, amount from {inputs.ACCOUNTS}
            union all select year, 'income', net_income from {inputs.INVESTMENTS}
            union all select year, 'expenses', if(function = 'unallocated', 0, cost::double)
            from {studies.EXPENSE_ALLOCATIONS}
        ) where year = ? group by item order by item""",
        year,
    )
    cash = {row["item"]: row["amount"] for row in rows}
    needed = {
        "premiums": "premiums in the accounts",
        "income": "investments",
        "expenses": "allocated expenses",
    }
    if absent := [words for item, words in needed.items() if item not in cash]:
        raise SkipStep(f"sources of earnings need {year}'s {' and '.join(absent)}")
    if absent := [item for item in inputs.ACCOUNT_ITEMS if item not in cash]:
        build.warn(EARNINGS, f"The accounts have no {', '.join(absent)} for {year}, taken as 0.")
    return dict.fromkeys(inputs.ACCOUNT_ITEMS, 0.0) | cash


def _reserve_movements(build: Build) -> dict[str, dict[str, float]]:
    """By measure and movement."""
    moved: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in build.records(
        f"""select movement, total(columns('reserve$')), total(if({_FUNDS}, reserve, 0)) as on_funds
        from {reserves.MOVEMENTS} where section not in ('opening', 'closing') group by movement
        order by movement"""
    ):
        movement = row.pop("movement")
        for measure, amount in row.items():
            moved[measure][movement] = amount
    return moved


def _technical(build: Build) -> dict[str, float]:
    """A unit-linked plan's survival payments are its allocations, which stay in its reserve."""
    (row,) = build.records(
        f"""select total(columns('net_premiums|required_interest|expected_strain')),
            total(if({_FUNDS}, 0, survival_payments)) as survival_payments,
            total(if({_FUNDS}, net_premiums + required_interest - expected_strain, 0))
                as fund_growth
        from {studies.FLOWS} where year = ?""",
        build.company.as_of.year,
    )
    return {name: amount or 0.0 for name, amount in row.items()}
