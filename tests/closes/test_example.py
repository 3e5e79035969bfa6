"""The example company, closed once from an empty folder, and twice more with other rates."""

import shutil
import tomllib
from typing import get_args

import duckdb
import numpy as np
import pandas as pd
import pytest

from tarifa import data
from tarifa.schema import STAGES, TABLES
from tarifa.settings import Plan
from tests.harness import Close, close, tarifa, write_company

PLANTED_TEXT = (data.FOLDER / "example" / "planted.toml").read_text()
PLANTED = tomllib.loads(PLANTED_TEXT)
SIGMAS = 3.3  # one estimate in a thousand falls outside


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("empty")
    result = tarifa("run", cwd=folder)
    assert (result.returncode, result.stderr) == (0, "")
    return Close(folder / "out", result.stdout)


def test_every_stage_runs_and_every_table_is_published(example):
    stages = example.frame("from audit.stages")
    assert stages.stage.tolist() == list(STAGES)
    assert stages.skip_reason.isna().all()
    sizes = example.frame("select schema_name || '.' || table_name as name, * from duckdb_tables()")
    assert set(sizes.name) == {str(table) for table in TABLES if table.published}
    empty = set(sizes.query("estimated_size == 0").name)
    assert empty == {"audit.rejected_rows", "reserves.unvalued"}
    warned = example.frame("from audit.warnings").table_name.tolist()
    assert warned == ["adequacy.sufficiency", "studies.mortality"]
    assert (example.out / "closes" / "2024-12-31" / "warehouse.duckdb").exists()


def test_the_warehouse_stands_alone_and_explains_itself(example):
    assert example.value("select count(*) from duckdb_views() where not internal") == 0
    for catalog in ("duckdb_tables()", "duckdb_columns()"):
        assert example.frame(f"from {catalog} where not internal").comment.fillna("").all()
    tags = example.value("select tags::varchar from duckdb_databases() where not internal")
    assert "v1.0.0" in tags


def test_the_output_shows_progress_and_a_summary(example):
    lines = example.stdout.splitlines()
    assert [line.split()[1] for line in lines if line.startswith("[")] == list(STAGES)
    booked = example.value("select sum(booked_reserve) from reserves.policies")
    for text in ("synthetic", "A/E", "First-year lapse", "yield", "Tariff change", "IBNR"):
        assert text in example.stdout
    for text in (f"{booked:,.0f} MXN", "sufficien", "adequate", "warehouse.duckdb"):
        assert text in example.stdout
    assert len(lines) < 30


def test_checks_of_all_three_tools_passed(example):
    checks = example.frame("from audit.checks")
    assert checks.passed.all()
    assert set(checks.tool) == {"great_expectations", "dbt", "tarifa"}
    assert "exposure_from_2020_to_2022" in set(checks.name)
    assert example.value("select rows from audit.inputs where file = 'policies.csv'") == 50_000


def test_mortality_and_selection_are_recovered(example):
    rows = example.frame(
        "select least(policy_year, 5), sum(deaths) as deaths, sum(expected_deaths) as table "
        "from studies.mortality group by 1 order by 1"
    )
    planted = rows.table * PLANTED["mortality"] * np.array([*PLANTED["selection"], 1])
    assert (abs(rows.deaths - planted) < SIGMAS * np.sqrt(planted)).all()
    assert abs(rows.deaths.sum() - planted.sum()) < SIGMAS * np.sqrt(planted.sum())
    assert rows.table.sum() - rows.deaths.sum() > SIGMAS * np.sqrt(planted.sum())


def test_lapses_are_recovered(example):
    rows = example.frame(
        """select least(policy_year, 8), sum(net_lapses) as lapses, sum(exposure) as exposure
        from studies.lapse join (
            select plan, min(premium_years) as paying from reserves.factors group by plan
        ) using (plan)
        where complete_year and policy_year < paying group by 1 order by 1"""
    )
    rates = np.array(PLANTED["lapse"])
    error = np.sqrt(rates * (1 - rates) / rows.exposure)
    assert (abs(rows.lapses / rows.exposure - rates) < SIGMAS * error).all()


@pytest.mark.parametrize(
    ("center", "function", "driver", "counting_noise"),
    [
        ("underwriting", "first_year", "policies", 0),
        ("sales", "first_year", "premium", 0),
        ("servicing", "renewal", "policies", 0),
        ("head_office", "renewal", "thousands", 0),
        # Costs follow reports and the driver follows deaths: some 12 cross each end of the window.
        ("claims", "claims", "deaths", 24**0.5 / 470),
    ],
)
def test_unit_costs_are_recovered(example, center, function, driver, counting_noise):
    found = example.value(
        "select sum(unit_cost * volume) / sum(volume) from studies.unit_costs "
        f"where function = '{function}' and driver = '{driver}'"
    )
    error = np.hypot(0.02 / np.sqrt(5), counting_noise)
    assert found == pytest.approx(PLANTED["costs"][center], rel=SIGMAS * error)


def test_yields_are_recovered(example):
    rows = example.frame("from studies.investment_yield").groupby("asset_class").hardy_yield.mean()
    for name, asset in PLANTED["assets"].items():
        assert rows[name] == pytest.approx(asset["hardy_yield"], abs=SIGMAS * 0.003 / np.sqrt(5))


def test_claims_of_the_ledger_and_of_the_claims_file_agree(example):
    claims = example.value("select sum(amount) from raw.claims where year(occurred) >= 2020")
    level = "plan in ('DOT20', 'OV', 'TEMP20', 'UDI20', 'USD20')"
    on_level_plans = example.value(
        "select sum(amount) from raw.claims semi join "
        f"(from raw.policies where {level}) using (policy_id) where year(occurred) >= 2020"
    )
    studied = example.value(f"select sum(death_amount) from studies.mortality where {level}")
    assert studied == pytest.approx(on_level_plans)
    assert example.value("select sum(latest) from reserves.ibnr") == pytest.approx(claims)


def test_every_family_is_priced_beside_its_tariff_and_has_policies(example):
    rows = example.frame("from pricing.rates").merge(example.frame("from raw.tariffs"), how="outer")
    assert rows.current_premium.to_numpy() == pytest.approx(rows.premium)
    assert (rows.tariff_premium > 0).all()
    assert rows.method.nunique() == 5
    plans = example.frame("from raw.plans")
    assert set(example.frame("from reserves.policies").plan) == set(rows.plan) == set(plans.plan)
    assert set(plans.kind) == set(get_args(Plan.model_fields["kind"].annotation))


def test_every_walk_adds_up(example):
    cell = ["plan", "age", "sex", "smoker"]
    walk, rates = example.frame("from pricing.walk"), example.frame("from pricing.rates")
    rows = rates.merge(walk.groupby(cell, dropna=False).change.sum().reset_index(), on=cell)
    assert len(rows) == len(rates)
    assert rows.change.to_numpy() == pytest.approx(rows.tariff_premium - rows.current_premium)


@pytest.mark.parametrize(
    ("plan", "sex", "smoker"),
    [("DOT20", "M", "no"), ("PREF10", "F", "yes"), ("UDI20", "F", "no"), ("TEMP_TO65", "M", "no")],
)
def test_a_quote_uses_the_published_basis(example, plan, sex, smoker):
    options = ["--age", 55, "--sum", 1e5, "--sex", sex, "--smoker", smoker, "--out", example.out]
    result = tarifa("quote", example.out / ".tarifa" / "example", plan, *options)
    rate = example.value(
        f"select tariff_premium from pricing.rates where plan = '{plan}' and age = 55 "
        f"and coalesce(sex, '{sex}') = '{sex}' and coalesce(smoker, '{smoker}') = '{smoker}'"
    )
    assert "the close at 2024-12-31" in result.stdout
    assert f" {100 * rate:,.2f}\n" in result.stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("premium_share = 0.05", "premium_share = 0.1", "the close at 2024-12-31"),
        ("interest = 0.06\n", "interest = 0.07\n", "have changed since"),
        ("Example Life", "Other Life", "another company"),
    ],
)
def test_a_quote_after_an_edit_is_never_stale(example, tmp_path, old, new, message):
    text = (data.FOLDER / "example" / "company.toml").read_text().replace(old, new)
    company = write_company(tmp_path, text, policies="policy_id,issue_date\n")
    result = tarifa("quote", company, "DOT20", "--age", 40, "--sum", 1000, "--out", example.out)
    assert message in result.stdout + result.stderr
    rate = example.value(
        "select tariff_premium from pricing.rates where plan = 'DOT20' and age = 40"
    )
    assert f"{rate:.4f}" not in result.stdout


@pytest.mark.parametrize(
    ("old", "new", "plan", "direction"),
    [
        ("lapse = [0.30, 0.17,", "lapse = [0.50, 0.30,", "TEMP20", 1),
        ("hardy_yield = 0.074", "hardy_yield = 0.10", "DOT20", -1),
    ],
)
def test_experience_moves_the_tariff_and_not_the_factors(
    example, tmp_path, old, new, plan, direction
):
    planted = tmp_path / "planted.toml"
    planted.write_text(PLANTED_TEXT.replace(old, new))
    assert tarifa("init", tmp_path / "company", "--planted", planted).returncode == 0
    other = close(tmp_path / "company", tmp_path / "out")
    rates = f"select tariff_premium from pricing.rates where plan = '{plan}' and age <= 40"
    change = other.frame(rates) / example.frame(rates) - 1
    assert (direction * change.tariff_premium > 0.02).all()
    factors = "from reserves.factors"
    pd.testing.assert_frame_equal(other.frame(factors), example.frame(factors), check_exact=True)


def test_sql_prints_tables_and_csv(example):
    query = "select '000123' as id, count(*) as n from raw.policies"
    assert tarifa("sql", query, "--out", example.out, "--csv").stdout == "id,n\n000123,50000\n"
    aligned = tarifa("sql", query, "--out", example.out)
    assert aligned.stdout.splitlines()[-1].split() == ["000123", "50000"]
    assert "synthetic" in aligned.stderr
    for bad in ("select nothing", "drop table raw.policies", ""):
        refused = tarifa("sql", bad, "--out", example.out)
        assert (refused.returncode, "Traceback" in refused.stderr) == (1, False)


FAULTS = {
    "every_policy_has_a_history": "delete from studies.policy_history where policy_id like '%07'",
    "deaths_fall_in_cover": "update studies.policy_history set ended_by = 'lapse'",
    "deaths_reconcile": "update studies.mortality set deaths = 0 where policy_year = 3",
    "lapses_reconcile": "delete from studies.lapse where policy_year = 3",
    "costs_reconcile": "update studies.unit_costs set cost = cost + 0.01 where driver = 'deaths'",
    "in_force_reconciles": "update reserves.policies set reserve = null where policy_year = 3",
    "unvalued_policies_are_tolerated": "insert into reserves.unvalued (policy_id) "
    "values ('SYN0000001')",
    "renewals_follow_a_term": "update raw.movements set movement = 'renewal' "
    "where movement = 'sum_change'; update studies.policy_history set opened_by = 'renewal' "
    "where opened_by = 'sum_change'",
} | {
    f"{table.split('.')[1]}_grain": f"insert into {table} from {table} limit 1"
    for table in (
        "studies.policy_history",
        "studies.mortality",
        "studies.lapse",
        "studies.unit_costs",
        "studies.investment_yield",
        "reserves.policies",
    )
}


def test_every_dbt_test_fails_on_a_bad_row(example, tmp_path):
    work = example.out / ".tarifa"
    compiled = {path.stem: path for path in (work / "dbt/target/compiled").rglob("*.sql")}
    names = example.frame("from audit.checks where tool = 'dbt' and name not like 'exposure%'").name
    assert set(names) == set(FAULTS)
    with duckdb.connect(shutil.copy(work / "build.duckdb", tmp_path)) as connection:
        for name, fault in FAULTS.items():
            connection.execute(f"begin; {fault}")
            assert connection.execute(compiled[name].read_text()).fetchall(), name
            connection.rollback()
