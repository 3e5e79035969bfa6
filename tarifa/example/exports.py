"""The drawn book as an administration system exports it: extracts and endorsements.

It shares nothing with the models that derive a history from extracts, so it can test them.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import pyarrow as pa

from tarifa.settings import Company
from tarifa.warehouse.sql import connect, literal

from .book import Book

# A death is captured when it is reported, and the end or renewal of a term on the day.
# The rest waits up to nine days, the same for all of a policy's, so they stay in order.
_ENDORSEMENTS = """
    create temp table endorsements as
    select policy_id, movement, date as effective,
        coalesce(reported_date, if(renewable or movement in ('expiry', 'maturity'),
            date, date + right(policy_id, 1)::int)) as captured,
        movements.sum_assured, movements.annual_premium, expiry_date as extended_to
    from movements join policies using (policy_id)
    union all by name
    select policy_id, 'issue' as movement, issue_date as effective, issue_date as captured,
        sum_assured
    from policies"""

_IN_FORCE = ("issue", "renewal", "reinstatement", "paid_up", "extended_term")

# A paid-up row keeps its last premium, which an expense reserve is a share of. A policy sold
# after $sold_after is listed even if it has left, or no extract would ever show its plan and age.
_EXTRACT = f"""
    with latest as (
        select policy_id,
            arg_max(movement, (effective, movement = 'death'))
                filter (movement <> 'sum_change') as movement,
            max(effective) filter (movement <> 'sum_change') as effective,
            arg_max(sum_assured, (effective, movement = 'paid_up')) as sum_assured,
            arg_max(annual_premium, effective) as annual_premium,
            max(extended_to) as extended_to,
            count(*) filter (movement = 'renewal') as renewals
        from endorsements where captured <= $day group by policy_id
    )
    select policy_id, issue_date, plan, issue_age, sex, smoker,
        if(movement in ('issue', 'renewal', 'reinstatement'), 'active', movement) as status,
        if(movement in {_IN_FORCE}, null, effective) as exit_date,
        latest.sum_assured, frequency,
        round(coalesce(latest.annual_premium, policies.annual_premium)
            * (1 + coalesce(surcharge, 0)) / frequency, 2) as premium,
        least(paid_to, next_due(issue_date, 12 // frequency, $day)) as paid_to,
        extended_to, {{channel}}
    from policies
    join latest using (policy_id)
    left join surcharges using (frequency)
    where if(movement in {_IN_FORCE},
        $day < if(renewable, issue_date + to_years(1 + renewals::int), term_end),
        issue_date > $sold_after)
    order by policy_id"""

_CAPTURED = """
    select * exclude (annual_premium) from endorsements
    where captured between $first and $last and year(captured) <= $year
    order by captured, policy_id, effective, movement"""

_NEXT_DUE = """
    create temp macro due(issued, step, day, later) as
        (issued + to_months((date_diff('month', issued, day) // step + later)::int *
        step::int))::date;
    create temp macro next_due(issued, step, day) as
        due(issued, step, day, (due(issued, step, day, 0) <= day)::int)"""


def month_ends(last: date, count: int) -> list[date]:
    """The ends of `count` months in a row, up to `last`."""
    days = [last]
    while len(days) < count:
        days.append(days[-1].replace(day=1) - timedelta(days=1))
    return days[::-1]


def usual_dates(company: Company, first_year: int) -> list[date]:
    """Each year's end from the first sales on, and each month's in the last quarter."""
    years = range(first_year, company.as_of.year)
    return [*(date(year, 12, 31) for year in years), *month_ends(company.as_of, 3)]


def write_exports(
    folder: Path,
    book: Book,
    ledger: dict[str, pa.Table],
    days: Sequence[date],
    *,
    in_force_only: bool,
) -> None:
    """`ledger` has the movements, and the policies with their sales channel last."""
    shares, as_of = book.company.instalments.by_frequency(), book.company.as_of
    renewable = book.policies.on_plans(lambda plan: plan.renew_to_age)
    tables = ledger | {
        "policies": ledger["policies"]
        .append_column("term_end", pa.array(book.fates.term_end))
        .append_column("renewable", pa.array(renewable)),
        "surcharges": pa.table({"frequency": list(shares), "surcharge": list(shares.values())}),
    }
    extract = _EXTRACT.format(channel=ledger["policies"].column_names[-1])
    with connect() as connection:
        for name, table in tables.items():
            connection.register(name, table)
        connection.execute(f"{_ENDORSEMENTS}; {_NEXT_DUE}")

        def write(name: str, query: str, **values: object) -> None:
            path = (folder / name).absolute()
            path.parent.mkdir(exist_ok=True)
            connection.execute(f"copy ({query}) to {literal(path)}", values)

        for before, day in pairwise([date.min, *days]):
            name = f"{day:%Y%m}" if (day + timedelta(days=1)).day == 1 else day.isoformat()
            sold_after = day if in_force_only else before
            write(f"extracts/in_force_{name}.csv", extract, day=day, sold_after=sold_after)
        first = min(days) + timedelta(days=1)
        # Each file takes a moment to read, so the years before the last two share one.
        for year in range(max(first.year, as_of.year - 2), as_of.year + 1):
            name = f"to_{year}" if first.year < year else str(year)
            write(
                f"endorsements/endorsements_{name}.csv",
                _CAPTURED,
                first=first,
                last=as_of,
                year=year,
            )
            first = date(year + 1, 1, 1)
