"""Each month or year of the ledgers and the claims, against those before it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from statistics import median

from tarifa.load import inputs
from tarifa.load.previous_inputs import PREVIOUS_FILES, PREVIOUS_YEARS, YEARS
from tarifa.load.readers.values.dates import month_end
from tarifa.messages import listed, tr
from tarifa.warehouse.build import Build

from .comparisons import Comparison

_LOOKED_BACK = 6
"""The periods whose median is what is usual."""
_MOST_TIMES = 20
"""A bonus or a devaluation moves a total by far less, and cents or thousands by far more."""
_LOST_SHARE = 0.25
_CLAIMS_FOR_A_SIZE, _CLAIMS_A_MONTH = 5, 10

_NOT_MONTHLY = f"""file not in (select file from {inputs.EXPENSE_ENTRIES}
    union select file from {inputs.INVESTMENT_BALANCES})"""
# Claims, surrenders and maturities come too unevenly for a ledger's month to be judged by them.
_PARTS = f"""
    select 'expenses' as kind, item as series, 1 as step, 12 * year + month as period,
        concat_ws(' ', account, cost_center) as part, sum(abs(amount))::double as amount,
        min(file) as file
    from {inputs.EXPENSE_ENTRIES}
    where item in ('expenses', 'commissions', 'premiums') and month <= 12 group by all
    union all
    select 'investments', 'investments', 1, 12 * year + month, coalesce(asset_class, ''),
        sum(closing_assets), min(file)
    from {inputs.INVESTMENT_BALANCES} where lower(asset_class) is distinct from 'total' group by all
    union all
    select 'expenses', 'yearly expenses', 12, 12 * year + 12, cost_center, sum(amount), min(file)
    from {inputs.EXPENSES} where {_NOT_MONTHLY} group by all
    union all
    select 'investments', 'yearly investments', 12, 12 * year + 12, coalesce(asset_class, ''),
        sum(closing_assets), min(file)
    from {inputs.INVESTMENTS} where {_NOT_MONTHLY} group by all"""
_CLAIMS = f"""
    select 12 * year(reported) + month(reported) as period, count(*) as claims, min(file) as file,
        median(amount) as size, sum(amount) as amount
    from {inputs.CLAIM_AMOUNTS} where amount > 0 and reported <= ?
    group by period order by period"""
_RESTATED = f"""
    select kind, min(new.file) as file, min(year) as year, sum(abs(new.amount - old.amount))
        as gap, arg_min(old.amount, year) as was, arg_min(new.amount, year) as now
    from {PREVIOUS_YEARS} as old join {YEARS} as new using (kind, year)
    where new.amount / nullif(old.amount, 0) not between 1 / {_MOST_TIMES} and {_MOST_TIMES}
    group by kind order by kind"""


@dataclass
class _Period:
    file: str
    parts: dict[str, float] = field(default_factory=dict)

    @property
    def total(self) -> float:
        return sum(self.parts.values())


def compare_totals(build: Build) -> Iterator[Comparison]:
    as_of = build.company.as_of
    ledgers: dict[tuple[str, str, int], dict[int, _Period]] = defaultdict(dict)
    for row in build.records(f"from ({_PARTS}) order by all"):
        if _end(row["period"]) <= as_of:
            periods = ledgers[row["kind"], row["series"], row["step"]]
            periods.setdefault(row["period"], _Period(row["file"])).parts[row["part"]] = row[
                "amount"
            ]
    for (kind, series, step), periods in ledgers.items():
        # A year that is left out of a yearly file, or between two monthly ones, draws a warning.
        years = {(period - 1) // 12 for period in periods}
        for period in range(min(periods) + step, max(periods) + 1, step):
            earlier = [p for p in periods if p < period][-_LOOKED_BACK:]
            if (period - 1) // 12 in years:
                now = periods.get(period, _Period(periods[earlier[-1]].file))
                result = Comparison(kind, series, _end(period), "rows", now.file, _end(earlier[-1]))
                yield from _judged(result, now, [periods[p] for p in earlier])
    yield from _claims(build)
    yield from _restated(build)


def _end(period: int) -> date:
    return month_end((period - 1) // 12, (period - 1) % 12 + 1)


def _judged(result: Comparison, now: _Period, earlier: Sequence[_Period]) -> Iterator[Comparison]:
    """Accounts that change their numbers leave the total as it was, and are no break."""
    usual = median(period.total for period in earlier)
    regular = set.intersection(*(set(period.parts) for period in earlier)) - now.parts.keys()
    lost = sum(median(period.parts[name] for period in earlier) for name in regular)
    if len(earlier) > 1 and min(lost, usual - now.total) > _LOST_SHARE * usual:
        message = tr(
            "{file} has nothing at {date} for these, which each earlier period had: {names}. They "
            "usually come to {amount:,.0f}.",
            file=now.file,
            date=result.date,
            names=listed(name or result.series for name in sorted(regular)),
            amount=lost,
        )
        yield replace(result, passed=False, message=message, at_stake=lost)
        return
    yield result
    yield _scaled(result, now.total, usual, earlier[-1].total, abs(now.total - usual))


def _scaled(result: Comparison, now: float, usual: float, last: float, gap: float) -> Comparison:
    """A new level is a break once, when it is first reached."""
    result = replace(result, test="amounts")
    if not now or any(
        not old or 1 / _MOST_TIMES <= now / old <= _MOST_TIMES for old in (usual, last)
    ):
        return result
    message = tr(
        "{file} has amounts of about {now:,.0f} at {date}, where {usual:,.0f} is usual ({series}). "
        "They look like another unit, such as cents or thousands.",
        file=result.file,
        date=result.date,
        series=result.series,
        now=now,
        usual=usual,
    )
    return replace(result, passed=False, message=message, at_stake=gap)


def _claims(build: Build) -> Iterator[Comparison]:
    """By month of report. `audit.reach` judges the months after the last claim."""
    months = {row["period"]: row for row in build.records(_CLAIMS, build.company.as_of)}
    for period in range(min(months, default=0) + _LOOKED_BACK, max(months, default=0) + 1):
        earlier = [months[p] for p in range(period - _LOOKED_BACK, period) if p in months]
        sized = [month["size"] for month in earlier if month["claims"] >= _CLAIMS_FOR_A_SIZE]
        if len(sized) < _LOOKED_BACK / 2:
            continue
        now = months.get(period)
        file = (now or earlier[-1])["file"]
        result = Comparison("claims", "reports", _end(period), "rows", file, _end(period - 1))
        if not now and (usual := median(month["claims"] for month in earlier)) >= _CLAIMS_A_MONTH:
            message = tr(
                "{file} has no claim reported in the month to {date}, where {usual:,.0f} are "
                "usual.",
                file=file,
                date=result.date,
                usual=usual,
            )
            amount = median(month["amount"] for month in earlier)
            result = replace(result, passed=False, message=message, at_stake=amount)
        yield result
        if now and now["claims"] >= _CLAIMS_FOR_A_SIZE:
            gap = abs(now["size"] - median(sized)) * now["claims"]
            yield _scaled(result, now["size"], median(sized), sized[-1], gap)


def _restated(build: Build) -> Iterator[Comparison]:
    """A whole file in another unit agrees with itself, and only the previous close shows it."""
    since = build.scalar(f"select max(as_of) from {PREVIOUS_FILES}")
    for row in build.records(_RESTATED):
        message = tr(
            "{file} gives {now:,.0f} for {year}, and the close at {since} had {was:,.0f}.",
            file=row["file"],
            year=row["year"],
            now=row["now"],
            was=row["was"],
            since=since,
        )
        result = Comparison(
            row["kind"], "years", build.company.as_of, "amounts", row["file"], since
        )
        yield replace(result, passed=False, message=message, at_stake=row["gap"])
