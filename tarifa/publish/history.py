"""This close's headline figures, beside those of the closes before it."""

# english: all, as it is SQL

import shutil
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

from tarifa.adequacy import tables as adequacy
from tarifa.adequacy.booking.tables import TECHNICAL
from tarifa.adequacy.gross_premium.tables import RESERVE_ADEQUACY
from tarifa.adequacy.risk_premiums_tables import RISK_PREMIUMS
from tarifa.assumptions import tables as assumptions
from tarifa.pricing import tables as pricing
from tarifa.quality.tables import CONTINUITY, INPUTS, REACH
from tarifa.reserves import ibnr_tables as claims
from tarifa.reserves import tables as reserves
from tarifa.settings import Company
from tarifa.studies import tables as studies
from tarifa.warehouse import audit
from tarifa.warehouse.build import Build, Rows
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.folder import OutFolder, published, run_of
from tarifa.warehouse.ownership import is_same_company, latest_close
from tarifa.warehouse.sql import (
    Connection,
    add_missing_columns,
    connect,
    definitions,
    has_table,
    records,
)

from . import tables as history
from .balances import booked_balances, booked_recoverables

_TARIFF_CHANGE = (
    "total(tariff_premium / current_premium) / count(current_premium) - 1 as tariff_change"
)
_RATES = "count(distinct (plan, age, sex, smoker))"
_IF_KNOWN = f"if(exists (from {studies.EXIT_CAUSES} where not %s_are_known), null, 1)"
_BY_TABLE = {
    INPUTS: """sum(rows_rejected) as rows_rejected,
        total(sum_assured_rejected) as sum_assured_rejected""",
    REACH: """nullif(array_to_string(list_sort(list(distinct file || ' (' || reaches || ')')
        filter (is_stale)), ', '), '') as stale_files""",
    CONTINUITY: """nullif(array_to_string(list_sort(list(distinct file || ' (' || test || ')')
        filter (not passed and accepted_because is null)), ', '), '') as broken_files,
        count(accepted_because) as breaks_accepted""",
    studies.POLICY_HISTORY: """if(count(*) > 0, count(*) filter (valid_to is null), null)
        as policies_in_force""",
    studies.MORTALITY: f"""sum(deaths) as deaths,
        total(completed_deaths) / nullif(total(exposure), 0) * {_IF_KNOWN % "deaths"}
        as crude_mortality,
        total(if(expected_deaths is null, null, completed_deaths))
        / nullif(total(expected_deaths), 0) * {_IF_KNOWN % "deaths"} as actual_to_expected""",
    studies.INVESTMENT_YIELD: """arg_max(hardy_yield, year) filter (asset_class = 'total')
        as hardy_yield""",
    pricing.RATES: _TARIFF_CHANGE,
    pricing.CHECKS: f"""{_RATES} as rates_checked,
        {_RATES} filter (not passed and accepted_because is null) as rates_failing,
        {_RATES} filter (accepted_because is not null) as rates_accepted""",
    reserves.POLICY_RESERVES: """total(booked_reserve) as booked_reserve,
        total(expense_reserve) as expense_reserve,
        nullif(count(*) filter (counts_as = 'policy'), 0) as basic_policies,
        nullif(count(*) filter (counts_as = 'certificate'), 0) as certificates,
        nullif(count(*) filter (counts_as = 'rider'), 0) as riders""",
    adequacy.SUMMARY: """total(if(reserve = 'ibnr', amount, null)) as ibnr,
        total(amount) as total_reserve, nullif(total(recoverable), 0) as recoverable,
        total(if(reserve = 'claims_payable', amount, null)) as claims_payable""",
    adequacy.NET_PREMIUM_SUMMARY: """total(amount) as net_premium_total,
        total(if(reserve = 'sufficiency', amount, null)) as sufficiency_reserve,
        count(*) filter (reserve = 'deficiency') as plans_valued""",
    TECHNICAL: """total(if(line = 'unexpired_risk', reserve, null)) as unexpired_risk,
        total(risk_margin) as booked_margin, total(floor_added) as floor_added,
        bool_or(margin_is_estimate) as margin_is_estimate""",
    adequacy.SUFFICIENCY: "max(factor) filter (chosen) as sufficiency_factor",
    RISK_PREMIUMS: """case when not bool_and(sufficient) then false
            else bool_and(sufficient) filter (plan_group is null) end as risk_premiums_sufficient,
        max(ratio) filter (plan_group is null) as claims_to_risk_premiums,
        count(plan_group) filter (sufficient is not null) as groups_tested,
        count(plan_group) filter (not sufficient) as groups_insufficient,
        count(plan_group) filter (sufficient is null) as groups_untested""",
    adequacy.PREMIUM_ADEQUACY: """count(*) as rates_tested,
        count(*) filter (not adequate) as rates_inadequate""",
    RESERVE_ADEQUACY: """total(if(scenario = 'base', deficiency, null)) as deficiency,
        total(if(scenario = 'base', best_estimate, null)) as best_estimate,
        total(if(scenario = 'base', risk_margin, null)) as risk_margin,
        count(*) filter (scenario = 'base') as plans_projected,
        count(*) filter (scenario = 'base' and not adequate) as plans_deficient""",
}
_HEADLINES = {str(table): f"select {figures} from {table}" for table, figures in _BY_TABLE.items()}
_HEADLINES[str(studies.LAPSE)] = f"""
    select sum(net_lapses) / nullif(total(lapse_exposure), 0) * {_IF_KNOWN % "lapses"}
        as first_year_lapse
    from {studies.CELLS}
    where period = 'study' and policy_year = 1 and complete_year and not is_rider
    and is_paid_up is not true"""
_SUMS = ("sum_assured", "annual_premium", "booked_reserve", "expense_reserve")

_THIS_CLOSE = {
    history.CLOSES: f"from (select company, synthetic, "
    f"settings->>'$.booking.basis' as booking_basis from {audit.RUN}), "
    + ", ".join(f"({query})" for query in _HEADLINES.values()),
    history.PLANS: f"""
        from (select plan, count(*) as policies, {", ".join(f"total({n}) as {n}" for n in _SUMS)}
            from {reserves.POLICY_RESERVES} group by plan)
        full join (select plan, best_estimate, risk_margin, deficiency
            from {RESERVE_ADEQUACY} where scenario = 'base') using (plan)
        full join (select plan, {_TARIFF_CHANGE} from {pricing.RATES} group by plan)
            using (plan)""",
    history.ASSUMPTIONS: f"select {', '.join(history.ASSUMPTIONS.column_names[1:])} "
    f"from {assumptions.BASIS}",
    history.IBNR: f"from {claims.IBNR_TOTALS}",
}
_DERIVED = {history.RESERVES: booked_balances, history.RECOVERABLES: booked_recoverables}
"""Worked out from each close's other tables, since an earlier version's close lacks these."""
TABLES: tuple[Table, ...] = (*_THIS_CLOSE, *_DERIVED)


def headlines(build: Build, table_name: str) -> dict[str, Any]:
    """The columns of `history.closes` that come from this table."""
    return build.records(_HEADLINES[table_name])[0] if table_name in _HEADLINES else {}


def write_history(build: Build, out: OutFolder, lost: Iterable[date]) -> None:
    """Each earlier close's rows come from its own file, so a rerun of it shows from now on.

    The rows of the `lost` closes come from the latest one's history.
    """
    for table, query in _THIS_CLOSE.items():
        build.connection.execute(
            f"delete from {table}; insert into {table} by name "
            f"select run.as_of, figures.* from {audit.RUN} as run, ({query}) as figures"
        )
    for table, rows_of in _DERIVED.items():
        build.connection.execute(f"delete from {table}")
        build.append(table, rows_of(build.connection))
    company = build.company
    for path in out.closes_before(company.as_of):
        for table, rows in _rows_of(path, company):
            build.append(table, rows)
    lost = [day for day in lost if day < company.as_of]
    if lost and (latest := latest_close(out, company)):
        with published(latest["path"]) as source:
            for table in (table for table in TABLES if has_table(source, table)):
                carried = source.execute(f"from {table} where list_contains(?, as_of)", [lost])
                build.append(table, carried.to_arrow_table())


def write_latest(close: Path, out: OutFolder, company: Company, *, is_new: bool = True) -> None:
    """The next `warehouse.duckdb`, beside the folder of this drafted close.

    It is a copy of that close, or else of a later one with this one added to its history.
    """
    latest, draft = latest_close(out, company), close.parent.with_name(close.name)
    is_latest = latest is None or latest["as_of"] <= company.as_of
    shutil.copyfile(latest["path"] if latest and not is_latest else close, draft)
    if is_latest and is_new:
        return
    sources = [close]
    # A kept close has the history of the day that it ran, and an earlier date may have run since.
    if is_latest or (latest and latest["path"] != out.warehouse):
        kept = (out.close(day) for day in out.kept_dates() if day != company.as_of)
        sources += filter(run_of, kept)
    with connect(draft) as target:
        for source in sources:
            for table, rows in _rows_of(source, company):
                _replace_rows(target, table, rows, source.parent.name)
        target.execute("checkpoint")


def _rows_of(close: Path, company: Company) -> list[tuple[Table, Rows]]:
    """What a close adds to each table of the history. Another company's adds nothing."""
    with published(close) as source:
        if not is_same_company(records(source, f"from {audit.RUN}")[0], company):
            return []
        own = f"from {{}} semi join {audit.RUN} using (as_of)"
        found = [(t, source.execute(own.format(t)).to_arrow_table()) for t in _THIS_CLOSE]
        return found + [(table, rows_of(source)) for table, rows_of in _DERIVED.items()]


def _replace_rows(target: Connection, table: Table, rows: Rows, as_of: str) -> None:
    # The later close may be from an earlier version, with fewer columns or tables.
    target.execute(f"create table if not exists {table} ({definitions(table.columns)})")
    add_missing_columns(target, table, table.columns)
    target.execute(f"delete from {table} where as_of = ?::date", [as_of])
    Build(target).append(table, rows)
    target.execute(
        f"""create or replace temp table merged as from {table};
        delete from {table};
        insert into {table} from merged order by {", ".join(table.grain)}"""
    )
