"""Stage 8: record the close, and publish it whole or not at all."""

from collections.abc import Collection, Mapping
from datetime import UTC, datetime
from time import perf_counter

from tarifa import __version__
from tarifa.errors import DataError
from tarifa.schema import STAGES, TABLES, adequacy, audit, pricing, reserves, studies
from tarifa.warehouse import publishing
from tarifa.warehouse.build import Build, report_stage
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.sql import records

_HEADLINES = f"""
select
    (select case when count(*) > 0 then count(*) filter (valid_to is null) end
        from {studies.POLICY_HISTORY}) as policies_in_force,
    (select sum(rows_rejected) from {audit.INPUTS}) as rows_rejected,
    (select total(sum_assured_rejected) from {audit.INPUTS}) as sum_assured_rejected,
    (select sum(deaths) from {studies.MORTALITY}) as deaths,
    (select total(completed_deaths) / nullif(total(exposure), 0)
        from {studies.MORTALITY}) as crude_mortality,
    (select total(completed_deaths) / nullif(total(expected_deaths), 0) from {studies.MORTALITY}
        where expected_deaths is not null) as actual_to_expected,
    (select sum(net_lapses) / nullif(total(exposure), 0) from {studies.LAPSE}
        where policy_year = 1 and complete_year) as first_year_lapse,
    (select arg_max(hardy_yield, year) from {studies.INVESTMENT_YIELD}
        where asset_class = 'total') as hardy_yield,
    (select total(tariff_premium / current_premium) / count(current_premium) - 1
        from {pricing.RATES}) as tariff_change,
    (select total(booked_reserve) from {reserves.POLICY_RESERVES}) as booked_reserve,
    (select total(expense_reserve) from {reserves.POLICY_RESERVES}) as expense_reserve,
    (select total(amount) from {adequacy.SUMMARY} where reserve = 'sufficiency')
        as sufficiency_reserve,
    (select total(amount) from {adequacy.SUMMARY} where reserve = 'ibnr') as ibnr,
    (select total(amount) from {adequacy.SUMMARY}) as total_reserve,
    (select count(distinct plan) from {adequacy.SUMMARY}) as plans_valued,
    (select max(factor) from {adequacy.SUFFICIENCY} where chosen) as sufficiency_factor,
    (select count(*) from {adequacy.PREMIUM_ADEQUACY}) as rates_tested,
    (select count(*) from {adequacy.PREMIUM_ADEQUACY} where not adequate) as rates_inadequate,
    total(deficiency) as deficiency, total(best_estimate) as best_estimate,
    total(risk_margin) as risk_margin, count(*) as plans_projected,
    count(*) filter (not adequate) as plans_deficient
from {adequacy.RESERVE_ADEQUACY} where scenario = 'base'
"""


def publish(build: Build, out: OutFolder, lineage: Mapping[str, Collection[str]]) -> None:
    """`lineage` gives every table that a close builds, with those it is built from."""
    started = perf_counter()
    _require_whole_close(build, lineage)
    _write_run(build)
    _write_history(build, out)
    draft = publishing.new_draft(out)
    dimensions = build.company.study.dimensions
    tables = [
        t.with_dimensions(dimensions) for t in TABLES if t.published and t is not audit.STAGES
    ]
    publishing.export(build.connection, tables, draft)

    own = {"position": len(STAGES), "stage": "publish", "status": "done", "skip_reason": None}
    own["seconds"] = perf_counter() - started
    build.connection.execute(f"delete from {audit.STAGES}")
    build.append(audit.STAGES, [*build.stages(), own])
    publishing.export(build.connection, [audit.STAGES], draft)
    publishing.put_in_place(draft, out, build.company)
    report_stage(own)


def _require_whole_close(build: Build, lineage: Mapping[str, Collection[str]]) -> None:
    """Assets run one by one from the UI can skip a gate, or leave later tables out of date."""
    build.require(list(lineage))
    steps = build.steps()
    for name, sources in lineage.items():
        for source in sources:
            if steps[source]["position"] > steps[name]["position"]:
                raise DataError(f"{name} is older than {source}. Rebuild it before publishing.")
    failed = build.records(f"from {audit.CHECKS} where blocking and not passed")
    if failed:
        names = ", ".join(f"{row['table_name']} {row['name']}" for row in failed)
        raise DataError(f"The close cannot be published while these checks fail: {names}.")


def _write_run(build: Build) -> None:
    company = build.company
    row = company.model_dump(include={"as_of", "synthetic", "currency"}) | {
        "company": company.name,
        "version": __version__,
        "format_version": audit.FORMAT_VERSION,
        "settings": company.model_dump_json(),
        "published_at": datetime.now(UTC).replace(tzinfo=None),
    }
    build.connection.execute(f"delete from {audit.RUN}")
    build.append(audit.RUN, [row])


def _write_history(build: Build, out: OutFolder) -> None:
    """Each earlier close's row comes from its own file, so a rerun of it shows from now on."""
    build.connection.execute(
        f"delete from {audit.CLOSES}; insert into {audit.CLOSES} by name "
        f"select as_of, company, synthetic, headlines.* from {audit.RUN}, ({_HEADLINES}) headlines"
    )
    for path in out.closes_before(build.company.as_of):
        with published(path) as earlier:
            rows = records(earlier, f"from {audit.CLOSES} semi join {audit.RUN} using (as_of)")
        own = [row for row in rows if publishing.is_same_company(row, build.company)]
        build.append(audit.CLOSES, own)
