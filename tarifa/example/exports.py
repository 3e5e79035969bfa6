"""The drawn book as an administration system exports it: extracts and endorsements.

It shares nothing with the models that derive a history from extracts, so it can test them.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

import pyarrow as pa

from tarifa.settings import Company
from tarifa.warehouse.sql import Connection, literal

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

# A paid-up row keeps its last premium, which an expense reserve is a share of.
_EXTRACT = """
    with latest as (
        select policy_id,
            arg_max(movement, (effective, movement = 'death'))
                filter (movement <> 'sum_change') as movement,
            arg_max(sum_assured, (effective, movement = 'paid_up')) as sum_assured,
            arg_max(annual_premium, effective) as annual_premium,
            max(extended_to) as extended_to,
            count(*) filter (movement = 'renewal') as renewals
        from endorsements where captured <= $day group by policy_id
    )
    select policy_id, issue_date, plan, issue_age, sex, smoker,
        if(movement in ('paid_up', 'extended_term'), movement, 'active') as status,
        latest.sum_assured, frequency,
        round(coalesce(latest.annual_premium, policies.annual_premium)
            * (1 + coalesce(surcharge, 0)) / frequency, 2) as premium,
        least(paid_to, next_due(issue_date, 12 // frequency, $day)) as paid_to,
        extended_to, channel
    from policies
    join latest using (policy_id)
    left join surcharges using (frequency)
    where movement in ('issue', 'renewal', 'reinstatement', 'paid_up', 'extended_term')
        and $day < if(renewable, issue_date + to_years(1 + renewals::int), term_end)
    order by policy_id"""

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


def usual_dates(company: Company) -> list[date]:
    """Each year's end from the eve of the study, and each month's in the last year."""
    days = month_ends(company.as_of, 12 * company.study.years + 1)
    return [*days[:-12:12], *days[-12:]]


def write_exports(
    connection: Connection,
    folder: Path,
    company: Company,
    ledger: dict[str, pa.Table],
    days: Sequence[date],
) -> None:
    """`ledger` has the movements, and the policies with their `term_end` and `renewable`."""
    shares = company.instalments.by_frequency()
    surcharges = pa.table({"frequency": list(shares), "surcharge": list(shares.values())})
    for name, table in (ledger | {"surcharges": surcharges}).items():
        connection.register(name, table)
    connection.execute(f"{_ENDORSEMENTS}; {_NEXT_DUE}")

    def write(name: str, query: str, **values: object) -> None:
        path = (folder / name).absolute()
        path.parent.mkdir(exist_ok=True)
        connection.execute(f"copy ({query}) to {literal(path)}", values)

    for day in days:
        write(f"extracts/in_force_{day:%Y%m}.csv", _EXTRACT, day=day)
    first = min(days) + timedelta(days=1)
    for year in range(first.year, company.as_of.year + 1):
        write(
            f"endorsements/endorsements_{year}.csv",
            """select * exclude (annual_premium) from endorsements
            where captured between $first and $last and year(captured) = $year
            order by captured, policy_id, effective, movement""",
            first=first,
            last=company.as_of,
            year=year,
        )
